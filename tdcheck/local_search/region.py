"""The instances near a sketch on which all code decides alike, and the worst of them.

The algorithm, the law, the objective and the premise all run on tracked numbers. What they compare
gives a linear program, whose optimum has the largest ratio against the sketch's reference.
"""

import math
import random
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from fractions import Fraction

import numpy as np

from tdcheck.algorithms.base import Algorithm, keeping_to
from tdcheck.algorithms.program import fixed_seed
from tdcheck.errors import Untraceable
from tdcheck.findings.problem import Problem
from tdcheck.local_search import steering
from tdcheck.local_search.linear import Array, LinearProgram, Rows
from tdcheck.local_search.sketch import (
    RoughClock,
    RoughJob,
    Sketch,
    in_time_order,
    release_levels,
    rounded_factor,
)
from tdcheck.local_search.tape import ONE, Tape, Tracked
from tdcheck.model.fields import Field
from tdcheck.model.jobs import FACTORS, TIMES, Job, by_name, default_name, values_of
from tdcheck.model.numbers import ZERO, Number
from tdcheck.model.preemption import by_priority, replanned
from tdcheck.model.schedule import Delayed, Schedule, placed
from tdcheck.specification.premises import premise_on
from tdcheck.specification.ranges import Range
from tdcheck.symbolic.values import oracle
from tdcheck.usercode.calls import Endless, patience


class SketchRegion:
    """Making a region raises `Untraceable` if some code fails on tracked numbers.

    The algorithm is not run if its `runs` on the sketch's values are given. The same seed gives the
    same region, also with `exact` coefficients. If `loose`, free rates and weights vary too.
    """

    def __init__(
        self,
        problem: Problem,
        sketch: Sketch,
        seed: int,
        runs: Sequence[Schedule] = (),
        exact: bool = False,
        loose: bool = False,
    ) -> None:
        self._problem, self._sketch, self._clock = problem, sketch, RoughClock(problem)
        self._tape = tape = Tape(random.Random(seed), exact)
        self._blocks: list[Rows] = []
        self._jobs = jobs = self._tracked_jobs(loose)
        *orders, reference = sketch.numbered()
        with _following(tape, problem.algorithm.may_be_slow):
            premise = problem.space.premise
            if callable(premise) and not tape.insist(lambda: premise_on(premise, jobs)):
                tape.refuse("the premise is not met")
            tape.linear &= not runs
            first = len(tape.rows)
            self._runs = [replanned(run, [jobs[at] for at in run.order]) for run in runs] or [
                self._run(part, order) for part, order in zip(problem.parts, orders, strict=True)
            ]
            self._decisions = range(first, len(tape.rows))
            self._gain = self._least_cost()
            self._reference, self._budget = self._reference_run(reference)

    @property
    def is_linear(self) -> bool:
        """Return whether all code was linear. If not, the program is right only near the sketch."""
        return self._tape.linear

    def _tracked_jobs(self, loose: bool) -> list[Job]:
        tape, space, sketch = self._tape, self._problem.space, self._sketch
        ends = self._clock.times(sketch.orders[-1], True)[1]
        hints = dict(zip(sketch.orders[-1], ends, strict=True))
        horizon = max(ends) or 1.0
        # Without a floor, a time that must only be positive would shrink in each program anew.
        growth = math.prod(1 + job.beta for job in sketch.jobs) * 64 * len(ends)
        self._least = max(min(filter(None, ends), default=1.0), horizon / growth, 1e-290)
        releases: dict[RoughJob, Number] = {}
        for level in release_levels(sketch.orders[-1], space.release_times):
            free = releases or space.positive_releases
            release = tape.variable(level[0].release, hints[level[0]]) if free else ZERO
            releases |= dict.fromkeys(level, release)
            if space.positive_releases:
                tape.keep(0, "<", release)

        def tracked(at: int, job: RoughJob) -> Job:
            factors = dict(zip(FACTORS, job.factors, strict=True))

            def variable(field: Field, allowed: Range) -> Number:
                value = getattr(job, field.name)
                if field.is_time:
                    return tape.variable(value, hints[job] if field.name == "alpha" else horizon)
                return tape.variable(value) if loose and not allowed.listed else factors[field.name]

            values = space.job_values(variable, release=releases[job], beta=self._problem.beta)
            return Job(**by_name(values), index=at, name=default_name(at), shop=space.shop)

        return [tracked(at, job) for at, job in enumerate(sketch.jobs)]

    def _run(self, part: Algorithm, order: Sequence[int]) -> Schedule:
        """Steer a priority rule to take the order. Other code follows the present values."""
        problem, tape = self._problem, self._tape
        if not steering.can_steer(part, problem):
            return part.run(self._jobs, problem.objective, keeping_to(order))
        jobs = [self._jobs[at] for at in order]
        return steering.steered(part, problem, jobs, self._sketch.stale, tape, self._blocks)

    def _least_cost(self) -> Number:
        objective, tape = self._problem.objective, self._tape
        with tape.bounding("below" if objective.is_proportional else "exactly"):
            costs = [tape.of(objective(run)) for run in self._runs]
        if not costs[1:]:
            return costs[0]
        least = tape.variable(max(0, min(cost.value for cost in costs)))
        for cost in costs:
            tape.keep(least, "<=", cost)
        return least

    def _reference_run(self, order: Sequence[int]) -> tuple[Schedule, Number]:
        """Return the reference and its cost. It may wait, so its starts have only lower bounds."""
        objective, tape, jobs = self._problem.objective, self._tape, self._jobs
        if jobs[0].shop.preemptive:
            schedule = by_priority([jobs[at] for at in order])
        else:
            with tape.bounding("above"):
                schedule = placed(
                    Delayed(jobs[at], ZERO, self._sketch.jobs[at].machine) for at in order
                )
        with tape.bounding("above" if objective.is_proportional else "exactly"):
            return schedule, tape.of(objective(schedule))

    def maximum(self, radius: float = math.inf) -> tuple[float, Sketch] | None:
        """Return the largest ratio and its sketch. A time moves by at most `radius` of itself."""
        tape = self._tape
        values, hints = np.array(tape.values), np.array(tape.hints)
        sizes = np.maximum(np.where(values > 0, values, hints), self._least)
        sizes[ONE] = 1.0
        forms = [self._gain.form, self._budget.form, *(form for form, _ in tape.rows)]
        self._scale_free = not any(ONE in form for form in forms) and not any(
            (block.columns == ONE).any() for block in self._blocks
        )
        rows = [*tape.rows, ({ONE: tape.unit}, ">")]
        if radius < math.inf:
            self._scale_free = False
            numbers = (value for job in self._jobs for value in values_of(job))
            for column in {column for each in numbers for column in tape.of(each).form}:
                for sign in (1, -1) if column != ONE else ():
                    limit = sign * values[column] + radius * sizes[column]
                    rows.append(({column: sign, ONE: -limit}, "<="))
        self._program = LinearProgram(rows, self._blocks, sizes, values == 0, self._least)
        solution = self._program.maximise(self._gain.form, self._budget.form)
        if solution is None or (cost := self._at(solution, self._budget)) <= 0:
            return None
        return float(self._at(solution, self._gain) / cost), self._moved_to(solution)

    def beyond(self, draw: random.Random) -> Sketch | None:
        """Return a sketch past the maximum, across a decision of the algorithm that limits it."""
        self._program.maximise(self._gain.form, self._budget.form)
        solution = self._program.beyond(self._decisions, draw)
        return None if solution is None else self._moved_to(solution)

    def _at(self, point: Array, number: Number) -> Number:
        return sum(weight * point[column] for column, weight in self._tape.of(number).form.items())

    def _moved_to(self, solution: Array) -> Sketch:
        unit = self._at(solution, self._budget) if self._scale_free else solution[ONE]
        point = (solution / unit).tolist()
        sketch = self._sketch.copy()
        for rough, job in zip(sketch.jobs, self._jobs, strict=True):
            rough.set_times(float(self._at(point, getattr(job, name))) for name in TIMES)
            rough.set_factors(
                rounded_factor(self._at(point, each)) if type(each) is Tracked else each
                for each in (getattr(job, name) for name in FACTORS)
            )
        orders = [
            [sketch.jobs[at] for at in in_time_order(run, lambda time: self._at(point, time))]
            for run in (*self._runs, self._reference)
        ]

        def note(job: RoughJob, free: float) -> None:
            job.waited_for = job.release > free * (1 + 1e-9)

        self._clock.times(orders[0], False, note)
        return Sketch(sketch.jobs, orders)

    def corners(self) -> Iterator[tuple[list[list[Fraction]], list[Fraction]]]:
        """Yield a few exact forms of the maximum: the jobs' values and the reference's starts."""
        starts = dict(zip(self._reference.order, self._reference.starts, strict=True))
        for vertex in self._program.vertices():
            vertex[ONE] = unit = Fraction(1) if self._scale_free else vertex[ONE]
            if unit:
                rows = [[self._at(vertex, v) / unit for v in values_of(job)] for job in self._jobs]
                yield rows, [self._at(vertex, starts[job.index]) / unit for job in self._jobs]


@contextmanager
def _following(tape: Tape, seeded: bool) -> Iterator[None]:
    """Run code on the tape. If `seeded`, it draws the random numbers of an exact run."""
    token = oracle.set(tape)
    try:
        with fixed_seed() if seeded else nullcontext(), patience():
            yield
    except (Exception, Endless, SystemExit) as error:
        raise Untraceable(repr(error)) from error
    finally:
        tape.is_open = False
        oracle.reset(token)
