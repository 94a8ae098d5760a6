"""Rough copies of witnesses, and their times and costs in floats."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from tdcheck.claims.witness import Witness
from tdcheck.findings.problem import Problem
from tdcheck.model.jobs import ONE, Job
from tdcheck.model.numbers import Exact, Number
from tdcheck.model.preemption import by_priority
from tdcheck.model.schedule import Schedule
from tdcheck.specification.functions import UserLaw, UserObjective


@dataclass(eq=False)
class RoughJob:
    """`kind` is its exact rate and weight, which are constants in an exact linear program.

    `machine` is the reference's. `waited_for`: the algorithm starts it at its release, after a gap.
    """

    release: float
    alpha: float
    delivery: float = 0.0
    machine: int = 0
    waited_for: bool = False
    kind: tuple[Exact, Exact] = (ONE, ONE)
    beta: float = field(init=False)
    weight: float = field(init=False)

    def __post_init__(self) -> None:
        self.become(self.kind)

    def become(self, kind: tuple[Exact, Exact]) -> None:
        self.kind, (self.beta, self.weight) = kind, map(float, kind)

    def copy(self) -> "RoughJob":
        twin = object.__new__(RoughJob)
        vars(twin).update(vars(self))
        return twin

    def scale(self, factor: float) -> None:
        self.release *= factor
        self.alpha *= factor
        self.delivery *= factor


@dataclass
class Sketch:
    """Jobs, and orders of them: one for each part of the algorithm, and last the reference's.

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
        """The orders, as positions in the input."""
        number = {job: at for at, job in enumerate(self.jobs)}
        return [[number[job] for job in order] for order in self.orders]


def rounded_kind(value: float) -> Exact:
    """A rate or a weight that is positive, and short to read."""
    return Exact(f"{min(max(value, 1e-6), 1e6):.2e}")


def in_time_order(schedule: Schedule, value: Callable[[Number], Any] = float) -> list[int]:
    """The order by starts; by completions if jobs are interrupted."""
    if schedule.m == 1:
        return list(schedule.order)
    timed = sorted(zip(schedule.starts, schedule.order, strict=True), key=lambda x: value(x[0]))
    return [index for _, index in timed]


def sketch_of(witness: Witness, runs: Sequence[Schedule]) -> Sketch:
    assert witness.instance is not None
    jobs = [
        RoughJob(float(j.release), float(j.alpha), float(j.delivery), kind=(j.beta, j.weight))
        for j in witness.instance.jobs
    ]
    reference = witness.schedules[-1]
    for job, gap in zip(runs[0].jobs, runs[0].gaps, strict=True):
        jobs[job.index].waited_for = gap > 0
    for job, machine in zip(reference.jobs, reference.machines, strict=True):
        jobs[job.index].machine = machine
    return Sketch(jobs, [[jobs[at] for at in in_time_order(run)] for run in (*runs, reference)])


def release_levels(jobs: Sequence[RoughJob], most: int | None) -> list[list[RoughJob]]:
    """The jobs that share a release, earliest first. The widest gaps stay, and the others close."""
    ranked = sorted(jobs, key=lambda job: job.release)
    cuts = sorted(range(1, len(jobs)), key=lambda at: ranked[at - 1].release - ranked[at].release)
    kept = sorted(cuts[: (most or len(jobs)) - 1])
    return [ranked[first:last] for first, last in pairwise([0, *kept, len(jobs)])]


class Clock:
    """Times and costs of rough jobs. Users' functions get floats here, and may fail on them."""

    def __init__(self, problem: Problem) -> None:
        self._shop, self._objective = problem.space.shop, problem.objective
        self._law = self._shop.law.function if isinstance(self._shop.law, UserLaw) else None

    def times(
        self,
        order: Sequence[RoughJob],
        assigned: bool,
        meet: Callable[[RoughJob, float], None] | None = None,
    ) -> tuple[list[float], list[float]]:
        """Starts and completions, on the jobs' machines or on whichever is free first.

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
            taken = (
                self._taken(job, start, counts[at]) if self._law else job.alpha + job.beta * start
            )
            free[at] = start + taken
            ends.append(free[at])
        return starts, ends

    def _job(self, job: RoughJob, at: int = 0) -> Job:
        data = job.release, job.alpha, job.beta
        return Job(*data, at, weight=job.weight, delivery=job.delivery, shop=self._shop)

    def _taken(self, job: RoughJob, start: float, position: int) -> float:
        assert self._law is not None
        try:
            return max(0.0, float(self._law(self._job(job), start, position)))
        except Exception:
            return job.alpha

    def cost(self, order: Sequence[RoughJob]) -> tuple[float, float]:
        """Of a reference. The second part leads on where the cost itself is level."""
        objective, shop = self._objective, self._shop
        starts, ends = self.times(order, True)
        try:
            if shop.preemptive:
                run = by_priority([self._job(job, at) for at, job in enumerate(order)])
                order, ends = [order[at] for at in run.order], list(map(float, run.completions))
            if isinstance(objective, UserObjective):
                jobs = tuple(self._job(job, at) for at, job in enumerate(order))
                on = tuple(job.machine for job in order) * (shop.machines > 1)
                run = Schedule(jobs, (*starts,), (*ends,), on=on, m=shop.machines)
                return float(objective.function(run)), sum(ends)
        except Exception:
            return math.inf, 0.0
        costs = list(map(objective.of_job, order, starts, ends))  # type: ignore[arg-type]
        if objective.fold(len(order), shop) == "sum":
            return sum(costs), 0.0
        last = {job.machine: end for job, end in zip(order, ends, strict=True)}
        return max(costs), math.hypot(*(last.values() if len(last) > 1 else costs))
