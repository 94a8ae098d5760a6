"""The runs of each kind of algorithm, on a layout of symbolic jobs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import repeat
from typing import Any

from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.choices import AnyOrder, BestOf, Optimal
from tdcheck.algorithms.preemptive import PreemptiveRule
from tdcheck.algorithms.program import Program
from tdcheck.algorithms.rule import PriorityRule
from tdcheck.algorithms.tracing import traced_rule
from tdcheck.claims.witness import Witness
from tdcheck.errors import InputError, Untraceable
from tdcheck.exact.encoding.alternatives import best_run, program_run, runs_behind
from tdcheck.exact.encoding.layout import (
    Layout,
    Order,
    equal,
    is_time,
)
from tdcheck.exact.encoding.machines import timed
from tdcheck.exact.encoding.merged import MergedRun, listing_for, merged_trace
from tdcheck.exact.encoding.preemption import (
    Preempted,
    any_preemptive,
    check_preemption,
    preemptive_run,
)
from tdcheck.exact.encoding.references import any_loads, any_schedule, only_loads_matter
from tdcheck.exact.encoding.rules import rule_run
from tdcheck.exact.shortcuts.dominance import (
    dominant_jobs_first,
    equal_jobs_in_order,
    no_better_swap,
    sorted_tails_take_time,
)
from tdcheck.exact.shortcuts.late_releases import late_runs, releases_may_be_late
from tdcheck.exact.shortcuts.recognition import rule_of
from tdcheck.model.jobs import FIELDS, Instance, Job, instance_in, values_of
from tdcheck.model.numbers import Number
from tdcheck.model.objectives import MAKESPAN, Objective
from tdcheck.model.schedule import Delayed, Schedule, assigned, assignments, placed
from tdcheck.specification.facts import Model, waiting_may_pay
from tdcheck.specification.instances import Instances
from tdcheck.specification.templates import iff, proves
from tdcheck.symbolic.shapes import is_scale_free
from tdcheck.symbolic.transform import Point
from tdcheck.symbolic.values import (
    Condition,
    Sym,
    any_of,
    formula,
    real,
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
        self.layout = layout = Layout(n, beta if space.rates is None else None, space, objective)
        layout.model.check_objective()
        if space.preemption:
            check_preemption(layout)
        if isinstance(layout.beta, Sym) and not layout.knows(Model.law_is_total):
            raise Untraceable("the law may be negative or undefined at some rates")
        self.constraints = layout.constraints
        self.fails: Condition = False
        self._optimal: list[tuple[Schedule, Objective]] = []
        self._input: Order | None = None
        # Where one program alone reads the input order, that is worked out from each solution.
        self._listing_at: Callable[[Point], list[int]] | None = None
        may_merge = costs_only and self._premise_ignores_listing
        self._merged = merged_trace(sources, layout) if may_merge else None
        if self._merged and isinstance(sources[0], Program) and (rule := rule_of(self._merged)):
            sources = (rule, *sources[1:])
        # Flags whose values share out the solutions evenly, for a split among workers.
        self.splitters: list[Condition] = []
        numbering = len(sources) - 1 if self._follows_reference(sources[0]) else 0
        self.numbered_by_reference = numbering > 0
        first = sources[0]
        self._late_releases = costs_only and numbering > 0 and releases_may_be_late(first, layout)
        if self._late_releases and isinstance(first, PriorityRule):
            order, self.schedules = late_runs(first, layout, "s1")
            self.splitters = order.splitters
        else:
            self.schedules = [
                self._run(source, f"s{at + 1}", numbered=at == numbering)
                for at, source in enumerate(sources)
            ]
        if self._merged and self._listing_at is None:
            self._listing_at = partial(listing_for, self._merged, self.schedules[0])
        self.costs = self._costs() if costs_only else tuple(map(objective, self.schedules))
        self.fails = any_of([self.fails, *layout.faults, *map(objective.fails, self.schedules)])
        self._add_premise()
        few = costs_only and objective is MAKESPAN and len(layout.levels) > 1
        self._has_unit = few and self._is_scale_free()
        if self._has_unit:
            layout.take_last_release_for_unit()

    @cached_property
    def _premise_ignores_listing(self) -> bool:
        space, jobs = self.layout.space, self.layout.jobs
        met, raises = space.premise_at(jobs)
        # A swap and a rotation generate every other listing.
        relisted = map(space.premise_at, ([*jobs[:2][::-1], *jobs[2:]], [*jobs[1:], jobs[0]]))
        return all(proves(iff(met, a)) and proves(iff(raises, b)) for a, b in relisted)

    def _add_premise(self) -> None:
        jobs = self.layout.jobs if self._premise_ignores_listing else self._listing().jobs
        met, raises = self.layout.space.premise_at(jobs)
        self.constraints.append(any_of([met, raises]))
        self.fails = any_of([self.fails, raises])

    def _listing(self) -> Order:
        """The input order, for the code that depends on it."""
        self._input = self._input or self.layout.free_order("input", copies=False)
        return self._input

    def _costs(self) -> tuple[Number, ...]:
        """The algorithm's cost or less, and the reference's or more.

        With that slack the solver need not decide which job's cost is the largest, or which of
        several runs is the best.
        """
        objective, layout, (own, reference) = self.objective, self.layout, self.schedules
        if not objective.is_proportional:
            return objective(own), objective(reference)

        def rivals(run: Schedule) -> list[Number]:
            """The cost is the largest of these."""
            last_job = objective is MAKESPAN and layout.shop.machines == 1
            if last_job or objective.fold(layout.n, layout.shop) != "max":
                return [objective(run)]
            return list(map(objective.of_job, run.jobs, run.starts, run.completions))

        mine, theirs = list(map(rivals, runs_behind(own))), rivals(reference)
        least, most = mine[0][0], theirs[0]
        if mine[1:] or mine[0][1:]:
            least = real("cost.own")
            self.constraints += [any_of(least <= cost for cost in costs) for costs in mine]
        if theirs[1:]:
            most = real("cost.reference")
            self.constraints += [cost <= most for cost in theirs]
        return least, most

    def _follows_reference(self, first: Algorithm) -> bool:
        """Whether to number the jobs in the last schedule's order, and not in the first's.

        Either is sound. The reference's order is far faster for a rule that keeps pace with it
        position by position, and far slower for the others.
        """
        if self.layout.shop.machines > 1:
            return False
        if isinstance(first, PriorityRule):
            return traced_rule(first, self.layout.beta, self.layout.shop).looks_ahead
        return isinstance(first, Optimal)

    @cached_property
    def optimality(self) -> list[Condition]:
        """No schedule beats an optimal source. There are n! or more, so they are added late."""
        if not self._optimal:
            return []
        rivals = list(map(assigned, assignments(self.layout.jobs)))
        return [cost(own) <= cost(rival) for own, cost in self._optimal for rival in rivals]

    @cached_property
    def scale_free(self) -> bool:
        """Whether any solution can be rescaled, so that one cost may be fixed at 1."""
        return self._is_scale_free()

    def _is_scale_free(self) -> bool:
        # A constant, such as a time to wait for, may occur in a cost and nowhere else.
        times = [*self.constraints, self.fails, *(cost <= real("unit") for cost in self.costs)]
        return self.objective.is_proportional and is_scale_free(map(formula, times), is_time)

    def listed_as(self, schedule: Schedule) -> list[Condition]:
        """Makes one schedule's order the input order, for the algorithms that depend on that."""
        pairs = zip(self._input.jobs if self._input else [], schedule.jobs, strict=False)
        return [listed.is_same(job) for listed, job in pairs]

    def like(self, witness: Witness) -> list[Condition]:
        """Makes the instance this witness's, or the one that stands for it."""
        numbered = witness.schedules[-1 if self.numbered_by_reference else 0]
        pairs = list(zip(self.layout.jobs, numbered.jobs, strict=True))
        if self._late_releases:
            ends = map(equal, self.schedules[-1].completions, numbered.completions)
            return [*ends, *(equal(mine.alpha, theirs.alpha) for mine, theirs in pairs)]
        unit = (self._has_unit and numbered.max_release) or 1
        return [
            equal(mine * (unit if FIELDS[name].is_time else 1), theirs)
            for pair in pairs
            for name, mine, theirs in zip(FIELDS, *map(values_of, pair), strict=True)
        ]

    def instance(self, point: Point) -> tuple[Instance, list[int]]:
        """The instance at a solution, and the numbers of its jobs in input order."""
        jobs = self.layout.jobs
        values = [[value_at(point, value) for value in values_of(job)] for job in jobs]
        if self._listing_at is not None:
            listing = self._listing_at(point)
        elif self._input is None:
            listing = sorted(range(len(jobs)), key=values.__getitem__)
        else:
            listing = [job.number(point) for job in self._input.jobs]
        return instance_in(self.layout.shop, (values[j] for j in listing)), listing

    def rerun(self, point: Point) -> None:
        """Make every run of a user's code on a solution's instance, to raise its real error."""
        jobs = self.instance(point)[0].jobs
        self.layout.space.admits(jobs)
        for source in self.sources:
            if not isinstance(source, AnyOrder | Optimal):
                list(source.runs(jobs, self.objective))
        list(map(self.objective, self.witness(point).schedules))

    def witness(self, point: Point) -> Witness:
        instance, listing = self.instance(point)
        numbered = [instance.jobs[listing.index(j)] for j in range(len(listing))]
        schedules = tuple(_replayed(each, point, numbered) for each in self.schedules)
        return Witness(instance, schedules, self.objective)

    def _run(self, source: Algorithm, label: str, numbered: bool) -> Schedule:
        layout = self.layout
        if isinstance(source, BestOf):
            return self._best_of(source, label, numbered)
        if isinstance(source, PreemptiveRule):
            schedule, fails = preemptive_run(source, layout, label)
            self.fails = any_of([self.fails, fails])
            return schedule
        if isinstance(source, Program) and self._merged:
            assert numbered
            run = MergedRun(self._merged, layout, label)
            self.fails, self._listing_at = any_of([self.fails, run.fails]), run.listing
            return run.schedule
        any_timing = isinstance(source, AnyOrder) and source.may_wait
        is_reference = self._costs_only and label == f"s{len(self.sources)}"
        if is_reference and only_loads_matter(layout):
            schedule, flags = any_loads(layout, label)
            self.splitters = self.splitters or flags
            return schedule
        copies = not (any_timing or isinstance(source, PriorityRule))
        order = layout.numbering() if numbered else layout.free_order(label, copies)
        if not (numbered or self.splitters):
            self.splitters = order.splitters
        if isinstance(source, PriorityRule):
            schedule, fails = rule_run(source, layout, order, label)
            self.fails = any_of([self.fails, fails])
            if self._costs_only and not numbered and not self.numbered_by_reference:
                self.constraints += equal_jobs_in_order(layout, order)
                self.constraints += dominant_jobs_first(source, layout, order)
            return schedule
        if isinstance(source, Program):
            schedule, fails = program_run(source, layout, order, self._listing(), label)
            self.fails = any_of([self.fails, fails])
            return schedule
        if isinstance(source, Optimal):
            return self._best_order(source.objective or self.objective, order, label)
        if not isinstance(source, AnyOrder):
            raise TypeError(f"no encoding for {type(source).__name__}")
        if not any_timing:
            return timed(layout, order.jobs, label)
        if layout.shop.preemptive:
            return any_preemptive(layout, order, label)
        # A law such as α − βs need only be defined at the times that matter.
        needless = is_reference and layout.knows(Model.waiting_never_pays)
        may_wait = not needless or layout.knows(Model.law_is_total)
        schedule = any_schedule(layout, order, label, may_wait)
        if is_reference and not numbered:
            self.constraints += no_better_swap(layout, order, schedule.completions)
            self.constraints += sorted_tails_take_time(layout, order, schedule.completions)
        return schedule

    def _best_order(self, objective: Objective, order: Order, label: str) -> Schedule:
        layout = self.layout
        if layout.shop.preemptive:
            raise InputError("the preemptive optimum can be a reference, and nothing else")
        if not layout.knows(lambda model: replace(model, objective=objective).waiting_never_pays()):
            raise waiting_may_pay(layout.shop, objective)
        if layout.shop.machines == 1:
            schedule = timed(layout, order.jobs, label)
        else:
            schedule = any_schedule(layout, order, label, may_wait=False)
        self._optimal.append((schedule, objective))
        return schedule

    def _best_of(self, source: BestOf, label: str, numbered: bool) -> Schedule:
        runs = [
            self._run(part, f"{label}.{at + 1}", numbered and at == 0)
            for at, part in enumerate(source.parts)
        ]
        self.fails = any_of([self.fails, *map(self.objective.fails, runs)])
        return best_run(self.layout, runs, label, any_tie=not self._costs_only)


def _replayed(schedule: Schedule, point: Point, jobs: Sequence[Job]) -> Schedule:
    if isinstance(schedule, Preempted):
        return schedule.replay(point, jobs)
    entries: list[Any] = [schedule.jobs, schedule.starts, schedule.on or repeat(0)]
    return placed(
        Delayed(jobs[job.number(point)], value_at(point, start), int(value_at(point, on)))
        for job, start, on in zip(*entries, strict=False)
    )
