"""The runs of each kind of algorithm, on a layout of symbolic jobs."""

from collections.abc import Sequence
from functools import cached_property
from itertools import permutations

from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.choices import AnyOrder, BestOf, Optimal
from tdcheck.algorithms.program import Program
from tdcheck.algorithms.rule import PriorityRule
from tdcheck.claims.witness import Witness
from tdcheck.engines.encoding.keys import AnonymousJob
from tdcheck.engines.encoding.layout import Layout, Order, PlacedJob, equal, is_time, mixed
from tdcheck.engines.encoding.programs import input_bindings, traced_program
from tdcheck.engines.encoding.rules import rule_run
from tdcheck.model.jobs import Instance, Job, completion_time, data
from tdcheck.model.numbers import ZERO, Number
from tdcheck.model.schedule import Objective, Schedule, not_before, schedule_of
from tdcheck.model.space import Instances
from tdcheck.symbolic.shapes import is_scale_free
from tdcheck.symbolic.transform import Point
from tdcheck.symbolic.values import (
    Condition,
    all_of,
    any_of,
    exactly,
    flag,
    formula,
    implies,
    real,
    substitution,
    value_at,
)


class Encoding:
    """Every instance of n jobs, with every run of each source.

    A solution of `constraints` is an instance with one run of each, unless `fails` holds: then
    a user's code raises an error on it. An optimal source is any order until `optimality` is added.
    """

    def __init__(
        self,
        sources: Sequence[Algorithm],
        objective: Objective,
        n: int,
        beta: Number,
        space: Instances,
    ) -> None:
        self.sources, self.objective = sources, objective
        self.layout = Layout(n, beta if space.rates is None else None, space)
        self.constraints = self.layout.constraints
        self.fails: Condition = False
        self._optimal: list[tuple[Schedule, Objective]] = []
        self._input: Order | None = None
        last = len(sources) - 1
        self.schedules = [
            self.layout.schedule(self._run(source, f"s{at + 1}", numbered=at == last))
            for at, source in enumerate(sources)
        ]

    @cached_property
    def optimality(self) -> list[Condition]:
        """No order beats an optimal source. There are n! of these, so they are added late."""
        if not self._optimal:
            return []
        rivals = [schedule_of(order) for order in permutations(self.layout.jobs)]
        return [cost(own) <= cost(rival) for own, cost in self._optimal for rival in rivals]

    @cached_property
    def scale_free(self) -> bool:
        """Whether any solution can be rescaled, so that one cost may be fixed at 1."""
        return is_scale_free(map(formula, self.constraints), is_time)

    def listed_as_numbered(self) -> list[Condition]:
        """Fixes the input order, for the algorithms that depend on it."""
        listed = self._input.jobs if self._input else []
        return [job.picks[place] for place, job in enumerate(listed)]

    def instance(self, point: Point) -> tuple[Instance, list[int]]:
        """The instance at a solution, and the numbers of its jobs in input order."""
        jobs = self.layout.jobs
        values = [[value_at(point, value) for value in data(job)] for job in jobs]
        if self._input is None:
            listing = sorted(range(len(jobs)), key=values.__getitem__)
        else:
            listing = [_picked(job, point) for job in self._input.jobs]
        return Instance(values[j] for j in listing), listing

    def rerun(self, point: Point) -> None:
        """Make every run of a user's code on a solution's instance, to raise its real error."""
        jobs = self.instance(point)[0].jobs
        for source in self.sources:
            if not isinstance(source, AnyOrder | Optimal):
                list(source.runs(jobs, self.objective))

    def witness(self, point: Point) -> Witness:
        instance, listing = self.instance(point)
        numbered = dict(zip(listing, instance.jobs, strict=True))
        schedules = tuple(
            schedule_of(
                not_before(numbered[_picked(job, point)], value_at(point, start))
                for job, start in zip(schedule.jobs, schedule.starts, strict=True)
            )
            for schedule in self.schedules
        )
        return Witness(instance, schedules, self.objective)

    def _run(self, source: Algorithm, label: str, numbered: bool) -> Schedule:
        if isinstance(source, BestOf):
            return self._best_of(source, label, numbered)
        copies = not isinstance(source, PriorityRule)
        order = self.layout.numbering() if numbered else self.layout.free_order(label, copies)
        if isinstance(source, PriorityRule):
            schedule, fails = rule_run(source, self.layout, order, label)
            self.fails = any_of([self.fails, fails])
            return schedule
        if isinstance(source, Program):
            return self._program(source, order, label)
        if isinstance(source, AnyOrder) and source.may_wait:
            return self._any_timing(order, label)
        schedule = schedule_of(order.jobs)
        if isinstance(source, Optimal):
            self._optimal.append((schedule, source.objective or self.objective))
        elif not isinstance(source, AnyOrder):
            raise TypeError(f"no encoding for {type(source).__name__}")
        return schedule

    def _any_timing(self, order: Order, label: str) -> Schedule:
        """Free start times need no case split on which bound is the tight one."""
        starts = [real(f"start{k + 1}.{label}") for k in range(len(order.jobs))]
        now, completions = ZERO, []
        for job, start in zip(order.jobs, starts, strict=True):
            self.constraints += [start >= now, start >= job.release]
            now = completion_time(start, job.alpha, job.beta)
            completions.append(now)
        return Schedule(tuple(order.jobs), tuple(starts), tuple(completions))

    def _program(self, program: Program, order: Order, label: str) -> Schedule:
        """Each path, with its inputs renamed to the positions that it gives them."""
        traced = traced_program(program, self.layout)
        n = self.layout.n
        if self._input is None:
            self._input = self.layout.free_order("input", copies=False)
        listed = self._input.jobs
        holds = [real(f"hold{k + 1}.{label}", False) if traced.waits else ZERO for k in range(n)]
        came_from = [[flag(f"{label}.from{k + 1}.{p + 1}") for p in range(n)] for k in range(n)]
        for k, here in enumerate(order.jobs):
            for p, there in enumerate(listed):
                self.constraints += [
                    implies(all_of([came_from[k][p], mine]), theirs)
                    for mine, theirs in zip(here.picks, there.picks, strict=True)
                ]
        paths = []
        for places, outcomes in traced.outcomes.items():
            put = substitution(input_bindings([order.jobs[places.index(p)] for p in range(n)]))
            cases = [
                all_of([put(each.guard), *map(equal, holds, map(put, each.holds))])
                if traced.waits
                else put(each.guard)
                for each in outcomes
            ]
            paths.append(all_of([any_of(cases), *(came_from[k][p] for k, p in enumerate(places))]))
        fails = substitution(input_bindings(list(listed)))(traced.fails)
        self.fails = any_of([self.fails, fails])
        self.constraints.append(any_of([fails, *paths]))
        return schedule_of(map(not_before, order.jobs, holds))

    def _best_of(self, source: BestOf, label: str, numbered: bool) -> Schedule:
        runs = [
            self._run(part, f"{label}.{at + 1}", numbered and at == 0)
            for at, part in enumerate(source.parts)
        ]
        kept = [flag(f"{label}.keeps{at + 1}") for at in range(len(runs))]
        jobs = []
        for rivals in zip(*(run.jobs for run in runs), strict=True):
            picks = [
                any_of(map(all_of, zip(kept, row, strict=True)))
                for row in zip(*(job.picks for job in rivals), strict=True)
            ]
            jobs.append(PlacedJob(AnonymousJob(*mixed(kept, [data(job) for job in rivals])), picks))
        starts = mixed(kept, [run.starts for run in runs])
        best = Schedule(tuple(jobs), starts, mixed(kept, [run.completions for run in runs]))
        self.constraints.append(exactly(1, kept))
        self.constraints += [self.objective(best) <= self.objective(run) for run in runs]
        return best


def _picked(job: Job, point: Point) -> int:
    assert isinstance(job, PlacedJob)
    return next(j for j, pick in enumerate(job.picks) if value_at(point, pick))
