"""Symbolic jobs, and symbolic orders of them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from itertools import pairwise, product
from typing import Any, TypeAlias

from tdcheck.model.fields import Field
from tdcheck.model.jobs import FACTORS, ONE, Job, later, values_of
from tdcheck.model.numbers import ZERO, Number
from tdcheck.model.objectives import MAKESPAN, Objective
from tdcheck.model.watching import attributes_of, note_read
from tdcheck.specification.facts import Model
from tdcheck.specification.instances import Instances
from tdcheck.specification.ranges import Range
from tdcheck.specification.templates import AnonymousJob, AnonymousSchedule, exact_or_none
from tdcheck.symbolic.terms import EULER
from tdcheck.symbolic.transform import Point
from tdcheck.symbolic.values import (
    Condition,
    all_of,
    any_of,
    by_cases,
    exactly,
    first_case,
    flag,
    implies,
    negation,
    real,
    refusal,
    substitution,
    term,
    value_at,
)

BETA = "beta"
# This says when a job is at each position. If positions are alike, 1 stands for them all.
Positions: TypeAlias = dict[int, Condition]
# This says when it is at each position and machine. If machines are alike, 0 stands for them all.
Places: TypeAlias = dict[tuple[int, int], Condition]


class PlacedJob(AnonymousJob):
    """This is the job at one position of a symbolic order. It is job j when `picks[j]` holds."""

    picks: Sequence[Condition]
    is_unique = False

    def __init__(self, job: Job, picks: Sequence[Condition]) -> None:
        attributes_of(self).update(attributes_of(job))
        object.__setattr__(self, "picks", picks)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PlacedJob):
            return isinstance(other, Job) and super().__eq__(other)
        return self is other or bool(self.is_same(other))

    def is_same(self, other: Job) -> Condition:
        assert isinstance(other, PlacedJob)
        return any_of(map(all_of, zip(self.picks, other.picks, strict=True)))

    def number(self, point: Point) -> int:
        """Return the number of the job that this is at a solution."""
        return next(j for j, pick in enumerate(self.picks) if value_at(point, pick))

    __hash__ = refusal("a job is hashed in a property; use a list, or schedule.position(job)")


@dataclass(frozen=True, eq=False)
class SymbolicSchedule(AnonymousSchedule):
    rates: tuple[Number, Number]  # These are the least rate and the largest.

    @property
    def beta_min(self) -> Number:
        note_read("beta")
        return self.rates[0]

    @property
    def beta(self) -> Number:
        note_read("beta")
        return self.rates[1]


@dataclass(frozen=True)
class SymbolicOrder:
    """`done[k][j]` says that job j is among the first k. `jobs[k]` is at position k, from 0."""

    done: list[list[Condition]]
    jobs: list[PlacedJob]

    @property
    def splitters(self) -> list[Condition]:
        """Return flags whose values split the orders evenly."""
        n = len(self.jobs)
        return [self.done[(n + 1) // 2][j] for j in sorted(range(n), key=lambda j: abs(j - n / 2))]


@dataclass
class Layout:
    """A layout holds the symbolic jobs of one size, numbered in the order of one schedule.

    That schedule then needs no permutation.
    `beta` is exact or symbolic, and is ignored where jobs have their own rates.
    `faults` are the cases in which the law raises an error on a job that runs.
    """

    n: int
    beta: Number
    space: Instances
    objective: Objective = MAKESPAN
    constraints: list[Condition] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.structure: list[Condition] = []  # These constraints make each order a permutation.
        self.faults: list[Condition] = []
        self.shop = self.space.shop
        self.model = Model(self.shop, self.objective, self.n, exact_or_none(self.beta))
        self.positions = range(1, 2 if self.knows(Model.ignores_position) else self.n + 1)
        self.levels = self._levels()
        self.jobs = [self._job(f"{j + 1}") for j in range(self.n)]
        self.constraints += self._premises()
        self.rates = self._rate_range()

    def knows(self, *facts: Callable[[Model], bool]) -> bool:
        """Return whether these facts are proved at every rate that a job may have."""
        models = [replace(self.model, beta=rate) for rate in self.space.rate_set] or [self.model]
        return all(fact(model) for fact in facts for model in models)

    @property
    def has_shared_rate(self) -> bool:
        return self.beta is not None

    @property
    def ends_in_order(self) -> bool:
        """Return whether the jobs of every schedule complete in the order that it lists them."""
        return self.shop.machines == 1

    def _levels(self) -> list[Number]:
        """Return the release times in rising order, if there are fewer than jobs."""
        count = self.space.release_times
        if count is None or count >= max(self.n, 2):
            return []
        levels: list[Number] = [real(f"level{i}") for i in range(count)]
        return levels if self.space.positive_releases else [ZERO, *levels[1:]]

    def take_last_release_for_unit(self) -> None:
        """Fix the last release at 1, where any scale will do. That halves the solver's time."""
        (unit,) = term(self.levels[-1]).children
        put = substitution({unit.args[0]: ONE})
        self.constraints[:] = [*map(put, self.constraints), equal(self.levels[-1], ONE)]

    def _job(self, label: str) -> Job:
        space = self.space
        # A choice among levels, unlike a variable, shares its comparisons with the other jobs'.
        levels = [(flag(f"level{i}.{label}"), each) for i, each in enumerate(self.levels)]
        release = first_case(reversed(levels)) if levels else real(f"r{label}")
        shared = self.beta if space.rates is None else None
        values = space.job_values(partial(self._variable, label), release=release, beta=shared)
        return AnonymousJob(*values, shop=self.shop)

    def _variable(self, label: str, field: Field, allowed: Range) -> Number:
        """Make a field's value. A listed one is a choice of constants, to keep products linear."""
        name = f"{field.symbol if field.is_time else field.name}{label}"
        if allowed.listed:
            return first_case((flag(f"{name}.{at}"), to) for at, to in enumerate(allowed.listed))
        if allowed.positive:
            self.constraints.append(real(name) > 0)
        return real(name)

    @property
    def used_machines(self) -> int:
        """Return how many machines matter. If they are alike, n jobs need at most n of them."""
        m = self.shop.machines
        return min(m, self.n) if self.shop.machines_are_alike else m

    def places(self, positions: Positions, machines: Sequence[Condition]) -> Places:
        """Return when a job is at each place that is possible and that the shop tells apart."""
        positions = {1: True} if len(self.positions) == 1 else positions
        machines = [True] if self.shop.machines_are_alike else machines
        every = product(positions.items(), enumerate(machines))
        places = {(k, at): all_of([there, on]) for (k, there), (at, on) in every}
        return {place: there for place, there in places.items() if there is not False}

    def end(self, job: Job, start: Number, places: Places, runs: Condition) -> Number:
        """Return the job's end from this start. An error of the law counts only if `runs` holds."""
        shop = self.shop
        for (position, _), there in places.items():
            self.faults.append(all_of([runs, there, shop.law.fails(job, start, position)]))
        return first_case((there, shop.end(job, start, *place)) for place, there in places.items())

    def _premises(self) -> list[Condition]:
        releases = [job.release for job in self.jobs]
        if self.space.positive_releases:
            premises = [release > 0 for release in releases]
        else:
            premises = [any_of(release <= 0 for release in releases)]
            alphas = [job.alpha for job in self.jobs]
            times = [sum(alphas), *releases] if self.levels else [sum(alphas + releases)]
            void = self.space.admits_void(self.jobs)
            premises.append(any_of([void, *(time > 0 for time in times)]))
        premises += [low < high for low, high in pairwise(self.levels)]
        return list(map(by_cases, premises))

    def _rate_range(self) -> tuple[Number, Number]:
        rates = [job.beta for job in self.jobs]
        if not self.space.rate_set:
            return -reduce(later, [-rate for rate in rates]), reduce(later, rates)
        taken = [(any_of(rate == value for rate in rates), value) for value in self.space.rate_set]
        return first_case(taken), first_case(reversed(taken))

    def numbering(self) -> SymbolicOrder:
        """Return the order that the jobs are numbered in."""
        done: list[list[Any]] = [[j < k for j in range(self.n)] for k in range(self.n + 1)]
        placed = [
            PlacedJob(job, [j == k for j in range(self.n)]) for k, job in enumerate(self.jobs)
        ]
        return SymbolicOrder(done, placed)

    def free_order(self, label: str, copies: bool) -> SymbolicOrder:
        """Return an order for the solver to choose.

        With `copies` each position has variables of its own. Without, its data are choices among
        the jobs', which cost nothing unless a condition uses them.
        """
        n, add = self.n, self.constraints.append
        inner = [[flag(f"{label}.done{k}.{j + 1}") for j in range(n)] for k in range(1, n)]
        done: list[list[Any]] = [[False] * n, *inner, [True] * n]
        placed = []
        for k in range(n):
            before, after = done[k], done[k + 1]
            permutation = [exactly(k + 1, after), *map(implies, before, after)]
            self.structure += permutation
            self.constraints += permutation
            # This redundant clause saves much time: one of the first k+1 jobs is still to come.
            add(any_of(map(negation, before[: k + 1])))
            picks = [all_of([now, negation(then)]) for then, now in zip(before, after, strict=True)]
            if copies:
                here = self._job(f"{k + 1}.{label}")
                for pick, job in zip(picks, self.jobs, strict=True):
                    same = all_of(map(equal, values_of(here), values_of(job)))
                    add(implies(pick, same))
            else:
                here = mixed_job(picks, self.jobs)
            placed.append(PlacedJob(here, picks))
        return SymbolicOrder(done, placed)

    def schedule(self, jobs: Sequence[Job], *columns: Sequence[Number]) -> SymbolicSchedule:
        """Build a schedule from the columns of starts, completions and machines."""
        starts, ends, on = map(tuple, columns)
        m = self.shop.machines
        return SymbolicSchedule(tuple(jobs), starts, ends, self.rates, on=on if m > 1 else (), m=m)

    def one_of(self, names: Sequence[str]) -> list[Condition]:
        """Return flags with these names, of which exactly one is constrained to hold."""
        flags = [len(names) == 1 or flag(name) for name in names]
        self.constraints.append(exactly(1, flags))
        return flags


def equal(left: Number, right: Number) -> Condition:
    """State equality as two inequalities, so that the solver never meets a disequality."""
    return all_of([left <= right, left >= right])


def equal_by_cases(variable: Number, cases: Iterable[tuple[Condition, Number]]) -> list[Condition]:
    return [implies(case, by_cases(equal(variable, value))) for case, value in cases]


def mixed(picks: Sequence[Condition], rows: Sequence[Sequence[Number]]) -> tuple[Number, ...]:
    """Return the row that is picked."""
    return tuple(first_case(zip(picks, column, strict=True)) for column in zip(*rows, strict=True))


def mixed_job(picks: Sequence[Condition], jobs: Sequence[Job]) -> Job:
    return AnonymousJob(*mixed(picks, list(map(values_of, jobs))), shop=jobs[0].shop)


def is_time(name: str) -> bool:
    """Return whether this variable is a time, and not e or a factor such as a rate."""
    return name != EULER and not name.startswith(FACTORS)
