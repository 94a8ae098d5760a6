"""Rough copies of witnesses, and their times and costs in floats."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from tdcheck.claims.witness import Witness
from tdcheck.findings.problem import Problem
from tdcheck.model.jobs import FACTORS, FIELDS, TIMES, Job
from tdcheck.model.numbers import Exact, Number
from tdcheck.model.preemption import by_priority
from tdcheck.model.schedule import Schedule
from tdcheck.model.shop import Law, Shop
from tdcheck.specification.functions import UserLaw, UserObjective


class RoughJob:
    """A rough job has floats for its fields.

    `factors` holds its exact rate and weight, which are constants in a linear program. `machine` is
    its machine in the reference. `waited_for` says that the algorithm idles until its release.
    """

    release: float
    alpha: float
    beta: float

    def __init__(self, times: Iterable[float], factors: Iterable[Exact]) -> None:
        self.machine, self.waited_for = 0, False
        self.set_times(times)
        self.set_factors(factors)

    @property
    def times(self) -> list[float]:
        return [getattr(self, name) for name in TIMES]

    def set_times(self, times: Iterable[float]) -> None:
        vars(self).update(zip(TIMES, times, strict=True))

    def set_factors(self, factors: Iterable[Exact]) -> None:
        self.factors = tuple(factors)
        vars(self).update(zip(FACTORS, map(float, self.factors), strict=True))

    def copy(self) -> "RoughJob":
        twin = object.__new__(RoughJob)
        vars(twin).update(vars(self))
        return twin

    def scale(self, factor: float) -> None:
        self.set_times([time * factor for time in self.times])


@dataclass
class Sketch:
    """A sketch holds jobs, an order for each part of the algorithm, and last the reference's.

    No order need be one that the algorithm takes on these values; a linear program sees to that.
    With `stale`, the orders are only there to break the algorithm's ties.
    """

    jobs: list[RoughJob]
    orders: list[list[RoughJob]]
    stale: bool = False

    def copy(self) -> "Sketch":
        copies = {job: job.copy() for job in self.jobs}
        orders = [[copies[job] for job in order] for order in self.orders]
        return Sketch(list(copies.values()), orders, self.stale)

    def numbered(self) -> list[list[int]]:
        """Return the orders, as positions in the input."""
        number = {job: at for at, job in enumerate(self.jobs)}
        return [[number[job] for job in order] for order in self.orders]


def rounded_factor(value: float) -> Exact:
    """Return a rate or a weight that is positive, and short to read."""
    return Exact(f"{min(max(value, 1e-6), 1e6):.2e}")


def in_time_order(schedule: Schedule, value: Callable[[Number], Any] = float) -> list[int]:
    """Return the order by starts, or by completions if jobs are interrupted."""
    if schedule.m == 1:
        return list(schedule.order)
    timed = sorted(zip(schedule.starts, schedule.order, strict=True), key=lambda x: value(x[0]))
    return [index for _, index in timed]


def sketch_of(witness: Witness, runs: Sequence[Schedule]) -> Sketch:
    assert witness.instance is not None
    jobs = [
        RoughJob((float(getattr(job, x)) for x in TIMES), (getattr(job, x) for x in FACTORS))
        for job in witness.instance.jobs
    ]
    reference = witness.schedules[-1]
    for job, gap in zip(runs[0].jobs, runs[0].gaps, strict=True):
        jobs[job.index].waited_for = gap > 0
    for job, machine in zip(reference.jobs, reference.machines, strict=True):
        jobs[job.index].machine = machine
    return Sketch(jobs, [[jobs[at] for at in in_time_order(run)] for run in (*runs, reference)])


def release_levels(jobs: Sequence[RoughJob], most: int | None) -> list[list[RoughJob]]:
    """Group the jobs into at most `most` releases, earliest first, split at the widest gaps."""
    ranked = sorted(jobs, key=lambda job: job.release)
    cuts = sorted(range(1, len(jobs)), key=lambda at: ranked[at - 1].release - ranked[at].release)
    kept = sorted(cuts[: (most or len(jobs)) - 1])
    return [ranked[first:last] for first, last in pairwise([0, *kept, len(jobs)])]


class _RoughLaw(Law):
    """This runs a user's law on floats. Where the law fails on them, the job takes its α."""

    def __init__(self, law: UserLaw, shop: Shop) -> None:
        self._function, self._shop = law.function, shop

    def end(self, job: Any, start: Number, position: int | None) -> Number:
        try:
            return start + max(0.0, float(self._function(_job(job, self._shop), start, position)))
        except Exception:
            return start + job.alpha


def _job(job: RoughJob, shop: Shop, at: int = 0) -> Job:
    return Job(**{name: getattr(job, name) for name in FIELDS}, index=at, shop=shop)


def _in_floats(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_in_floats, value))
    return float(value) if isinstance(value, Exact) else value


class RoughClock:
    """This computes times and costs of rough jobs. Users' functions may fail on its floats."""

    def __init__(self, problem: Problem) -> None:
        shop = self._shop = problem.space.shop
        law = _RoughLaw(shop.law, shop) if isinstance(shop.law, UserLaw) else shop.law
        # An exact number of the shop's would turn the times into numbers that NumPy refuses.
        floats = {name: _in_floats(value) for name, value in vars(shop).items()}
        self._end = replace(replace(shop, **floats), law=law).end
        self._objective = problem.objective

    def times(
        self,
        order: Sequence[RoughJob],
        assigned: bool,
        meet: Callable[[RoughJob, float], None] | None = None,
    ) -> tuple[list[float], list[float]]:
        """Return starts and completions, on the jobs' machines or on whichever is free first.

        `meet` is told each job, and when its machine is free, before it starts.
        """
        free, counts = [0.0] * self._shop.machines, [0] * self._shop.machines
        starts, ends = [], []
        for job in order:
            at = job.machine if assigned else free.index(min(free))
            if meet:
                meet(job, free[at])
            starts.append(start := free[at] if free[at] > job.release else job.release)
            counts[at] += 1
            free[at] = self._end(job, start, counts[at], at)
            ends.append(free[at])
        return starts, ends

    def cost(self, order: Sequence[RoughJob]) -> tuple[float, float]:
        """Return the cost of a reference, and a second figure that breaks ties between costs."""
        objective, shop = self._objective, self._shop
        starts, ends = self.times(order, True)
        try:
            if shop.preemptive:
                run = by_priority([_job(job, shop, at) for at, job in enumerate(order)])
                order, ends = [order[at] for at in run.order], list(map(float, run.completions))
            if isinstance(objective, UserObjective):
                jobs = tuple(_job(job, shop, at) for at, job in enumerate(order))
                on = tuple(job.machine for job in order) if shop.machines > 1 else ()
                run = Schedule(jobs, (*starts,), (*ends,), on=on, m=shop.machines)
                return float(objective.function(run)), sum(ends)
        except Exception:
            return math.inf, 0.0
        costs = list(map(objective.of_job, order, starts, ends))  # type: ignore[arg-type]
        if objective.fold(len(order), shop) == "sum":
            return sum(costs), 0.0
        last = {job.machine: end for job, end in zip(order, ends, strict=True)}
        return max(costs), math.hypot(*(last.values() if len(last) > 1 else costs))
