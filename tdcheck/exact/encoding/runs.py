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
from tdcheck.exact.encoding.layout import Layout, SymbolicOrder, equal, is_time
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
from tdcheck.symbolic.values import Condition, Sym, any_of, formula, real, value_at


class Encoding:
    """An encoding describes every instance of n jobs, with every run of each source.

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
        """With `costs_only`, the last source is any schedule, and only costs will be compared.

        Solutions may then be left out where another has the same instance and costs, or a
        cheaper reference.
        """
        self._costs_only = costs_only
        self.sources, self.objective = sources, objective
        self.layout = layout = Layout(n, beta if space.rates is None else None, space, objective)
        _check_model(layout)
        self.constraints = layout.constraints
        self.fails: Condition = False
        self.splitters: list[Condition] = []  # These flags split the solutions among workers.
        self._optimal: list[tuple[Schedule, Objective]] = []
        self._input: SymbolicOrder | None = None
        # Where one program alone reads the input order, that is worked out from each solution.
        self._listing_at: Callable[[Point], list[int]] | None = None
        may_merge = costs_only and self._premise_ignores_listing
        self._merged = merged_trace(sources, layout) if may_merge else None
        self._encode_runs(*sources)
        self.costs = self._costs() if costs_only else tuple(map(objective, self.schedules))
        self._fail_if(*layout.faults, *map(objective.fails, self.schedules))
        self._add_premise()
        few_releases = costs_only and objective is MAKESPAN and len(layout.levels) > 1
        self._has_unit = few_releases and self._is_scale_free()
        if self._has_unit:
            layout.take_last_release_for_unit()

    def _encode_runs(self, first: Algorithm, *others: Algorithm) -> None:
        """Choose whose order numbers the jobs, and make a symbolic schedule for each source."""
        if self._merged and isinstance(first, Program):
            first = rule_of(self._merged) or first
        numbering = len(others) if self._follows_reference(first) else 0
        self.numbered_by_reference = numbering > 0
        may_delay = self._costs_only and self.numbered_by_reference
        self._late_releases = may_delay and releases_may_be_late(first, self.layout)
        if self._late_releases and isinstance(first, PriorityRule):
            order, self.schedules = late_runs(first, self.layout, "s1")
            self.splitters = order.splitters
        else:
            self.schedules = [
                self._run(source, f"s{at + 1}", numbered=at == numbering)
                for at, source in enumerate((first, *others))
            ]
        if self._merged and self._listing_at is None:
            self._listing_at = partial(listing_for, self._merged, self.schedules[0])

    def _fail_if(self, *conditions: Condition) -> None:
        self.fails = any_of([self.fails, *conditions])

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
        self._fail_if(raises)

    def _listing(self) -> SymbolicOrder:
        """Return the symbolic input order, which is made only if some code depends on it."""
        self._input = self._input or self.layout.free_order("input", copies=False)
        return self._input

    def _costs(self) -> tuple[Number, ...]:
        """Return a lower bound on the algorithm's cost, and an upper bound on the reference's.

        With that slack the solver need not decide which job's cost is the largest, or which of
        several runs is the best.
        """
        objective, layout, (own, reference) = self.objective, self.layout, self.schedules
        if not objective.is_proportional:
            return objective(own), objective(reference)

        def rivals(run: Schedule) -> list[Number]:
            """Return terms of which the cost is the largest."""
            last_job = objective is MAKESPAN and layout.ends_in_order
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
        """Return whether to number the jobs in the last schedule's order, and not the first's.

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
        """Say that no schedule beats an optimal source. Add these n! or more conditions late."""
        if not self._optimal:
            return []
        rivals = list(map(assigned, assignments(self.layout.jobs)))
        return [cost(own) <= cost(rival) for own, cost in self._optimal for rival in rivals]

    @cached_property
    def scale_free(self) -> bool:
        """Return whether any solution can be rescaled, so that one cost may be fixed at 1."""
        return self._is_scale_free()

    def _is_scale_free(self) -> bool:
        # A constant, such as a time to wait for, may occur in a cost and nowhere else.
        times = [*self.constraints, self.fails, *(cost <= real("unit") for cost in self.costs)]
        return self.objective.is_proportional and is_scale_free(map(formula, times), is_time)

    def listed_as(self, schedule: Schedule) -> list[Condition]:
        """Return conditions that make this schedule's order the input order."""
        pairs = zip(self._input.jobs if self._input else [], schedule.jobs, strict=False)
        return [listed.is_same(job) for listed, job in pairs]

    def like(self, witness: Witness) -> list[Condition]:
        """Return conditions that fix the instance to this witness's, or one that stands for it."""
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
        """Return the instance at a solution, and the numbers of its jobs in input order."""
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
        """Encode every run of one source. If it is `numbered`, its order is the jobs' numbering."""
        layout = self.layout
        match source:
            case BestOf():
                return self._best_of(source, label, numbered)
            case Optimal():
                order = self._order(label, numbered, copies=True)
                return self._best_order(source.objective or self.objective, order, label)
            case AnyOrder(may_wait=True):
                return self._any_schedule(label, numbered)
            case AnyOrder():
                return timed(layout, self._order(label, numbered, copies=True).jobs, label)
            case PreemptiveRule():
                schedule, fails = preemptive_run(source, layout, label)
            case PriorityRule():
                order = self._order(label, numbered, copies=False)
                schedule, fails = rule_run(source, layout, order, label)
                if self._costs_only and not numbered and not self.numbered_by_reference:
                    self.constraints += equal_jobs_in_order(layout, order)
                    self.constraints += dominant_jobs_first(source, layout, order)
            case Program() if self._merged:
                assert numbered
                run = MergedRun(self._merged, layout, label)
                schedule, fails, self._listing_at = run.schedule, run.fails, run.listing
            case Program():
                order = self._order(label, numbered, copies=True)
                schedule, fails = program_run(source, layout, order, self._listing(), label)
            case _:
                raise TypeError(f"no encoding for {type(source).__name__}")
        self._fail_if(fails)
        return schedule

    def _order(self, label: str, numbered: bool, copies: bool) -> SymbolicOrder:
        if numbered:
            return self.layout.numbering()
        order = self.layout.free_order(label, copies)
        self.splitters = self.splitters or order.splitters
        return order

    def _any_schedule(self, label: str, numbered: bool) -> Schedule:
        layout, is_reference = self.layout, self._costs_only and label == f"s{len(self.sources)}"
        if is_reference and only_loads_matter(layout):
            schedule, flags = any_loads(layout, label)
            self.splitters = self.splitters or flags
            return schedule
        order = self._order(label, numbered, copies=False)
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

    def _best_order(self, objective: Objective, order: SymbolicOrder, label: str) -> Schedule:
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
        self._fail_if(*map(self.objective.fails, runs))
        return best_run(self.layout, runs, label, any_tie=not self._costs_only)


def _check_model(layout: Layout) -> None:
    layout.model.check_objective()
    if layout.space.preemption:
        check_preemption(layout)
    if isinstance(layout.beta, Sym) and not layout.knows(Model.law_is_total):
        raise Untraceable("the law may be negative or undefined at some rates")


def _replayed(schedule: Schedule, point: Point, jobs: Sequence[Job]) -> Schedule:
    if isinstance(schedule, Preempted):
        return schedule.replay(point, jobs)
    entries: list[Any] = [schedule.jobs, schedule.starts, schedule.on or repeat(0)]
    return placed(
        Delayed(jobs[job.number(point)], value_at(point, start), int(value_at(point, on)))
        for job, start, on in zip(*entries, strict=False)
    )
