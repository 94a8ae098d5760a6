"""The runs of each kind of algorithm, on a layout of symbolic jobs."""

from collections.abc import Sequence
from functools import cached_property
from itertools import permutations

from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.choices import AnyOrder, BestOf, Optimal
from tdcheck.algorithms.program import Program
from tdcheck.algorithms.rule import PriorityRule
from tdcheck.algorithms.tracing import AnonymousJob, traced_rule
from tdcheck.claims.witness import Witness
from tdcheck.engines.encoding.layout import Layout, Order, PlacedJob, equal, is_time, mixed
from tdcheck.engines.encoding.programs import input_bindings, traced_program
from tdcheck.engines.encoding.rules import rule_run
from tdcheck.engines.encoding.shortcuts import (
    dominant_jobs_first,
    equal_jobs_in_order,
    no_better_swap,
)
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
    first_case,
    flag,
    formula,
    implies,
    inverse,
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
        costs_only: bool = False,
    ) -> None:
        """With `costs_only` the last source is a reference, and only costs will be compared.

        Solutions may then be left out where another has the same instance and costs, or a
        cheaper reference.
        """
        self._costs_only = costs_only
        self.sources, self.objective = sources, objective
        self.layout = Layout(n, beta if space.rates is None else None, space)
        self.constraints = self.layout.constraints
        self.fails: Condition = False
        self._optimal: list[tuple[Schedule, Objective]] = []
        self._input: Order | None = None
        self.free_orders: list[Order] = []
        numbering = len(sources) - 1 if self._follows_reference(sources[0]) else 0
        self.numbered_by_reference = numbering > 0
        self.schedules = [
            self.layout.schedule(self._run(source, f"s{at + 1}", numbered=at == numbering))
            for at, source in enumerate(sources)
        ]

    def _follows_reference(self, first: Algorithm) -> bool:
        """Whether to number the jobs in the last schedule's order, and not in the first's.

        Either is sound. The reference's order is far faster for a rule that keeps pace with it
        position by position, and far slower for the others.
        """
        if isinstance(first, PriorityRule):
            return traced_rule(first, self.layout.beta).looks_ahead
        return isinstance(first, Optimal)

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

    def listed_as(self, schedule: Schedule) -> list[Condition]:
        """Makes one schedule's order the input order, for the algorithms that depend on that."""
        pairs = zip(self._input.jobs if self._input else [], schedule.jobs, strict=False)
        return [listed.is_same(job) for listed, job in pairs]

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
        free_timing = isinstance(source, AnyOrder) and source.may_wait
        copies = not (free_timing or isinstance(source, PriorityRule))
        order = self.layout.numbering() if numbered else self.layout.free_order(label, copies)
        self.free_orders += [] if numbered else [order]
        if isinstance(source, PriorityRule):
            schedule, fails = rule_run(source, self.layout, order, label)
            self.fails = any_of([self.fails, fails])
            if self._costs_only and not numbered and not self.numbered_by_reference:
                self.constraints += equal_jobs_in_order(self.layout, order)
                self.constraints += dominant_jobs_first(source, self.layout, order)
            return schedule
        if isinstance(source, Program):
            return self._program(source, order, label)
        if free_timing:
            schedule = self._any_timing(order, label)
            if self._costs_only and not numbered:
                self.constraints += no_better_swap(self.layout, order, schedule.completions)
            return schedule
        schedule = schedule_of(order.jobs)
        if isinstance(source, Optimal):
            self._optimal.append((schedule, source.objective or self.objective))
        elif not isinstance(source, AnyOrder):
            raise TypeError(f"no encoding for {type(source).__name__}")
        return schedule

    def _any_timing(self, order: Order, label: str) -> Schedule:
        """Completion times with lower bounds only, so that no maximum needs a case split."""
        layout = self.layout
        now: Number = ZERO
        starts, ends = [], []
        for k, here in enumerate(order.jobs):
            end = real(f"end{k + 1}.{label}")
            if layout.beta is not None:
                self.constraints.append(end >= completion_time(now, ZERO, layout.beta))
            for job, pick, done in zip(layout.jobs, here.picks, order.done[k + 1], strict=True):
                self.constraints.append(
                    implies(pick, end >= completion_time(now, job.alpha, job.beta))
                )
                if pick is not False:
                    self.constraints.append(implies(done, end >= job.completion(ZERO)))
            each = ((end - job.alpha) * inverse(1 + job.beta) for job in layout.jobs)
            starts.append(first_case(zip(here.picks, each, strict=True)))
            ends.append(now := end)
        return Schedule(tuple(order.jobs), tuple(starts), tuple(ends))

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
