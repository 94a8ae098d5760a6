"""Algorithms that choose among whole schedules."""

from collections.abc import Iterator, Sequence
from itertools import permutations, product

from tdcheck.algorithms.base import Algorithm, TieBreak, first
from tdcheck.errors import InputError
from tdcheck.model.jobs import Job
from tdcheck.model.objectives import MAKESPAN, Objective
from tdcheck.model.optimum.bracket import optimum
from tdcheck.model.schedule import (
    Schedule,
    assigned,
    assignments,
    by_machine,
    placed,
    retimed,
    waits,
)
from tdcheck.specification.facts import check_optimum
from tdcheck.symbolic.values import oracle, refuse

# Up to this size, `optimal` finds all its ties by enumeration.
_ENUMERABLE = 4


def _cheapest(schedules: Sequence[Schedule], objective: Objective) -> list[Schedule]:
    least = min(map(objective, schedules))
    return [schedule for schedule in schedules if objective(schedule) == least]


class BestOf(Algorithm):
    """This runs several algorithms, and keeps the cheapest schedule by the objective at hand."""

    def __init__(self, parts: Sequence[Algorithm], name: str) -> None:
        if any(part.preempts for part in parts):
            raise InputError("best_of takes no preemptive rule")
        self.parts, self.name = tuple(parts), name
        self.may_be_slow = any(part.may_be_slow for part in parts)

    @property
    def holds_back(self) -> bool:
        return any(part.holds_back for part in self.parts)

    def run(
        self, jobs: Sequence[Job], objective: Objective = MAKESPAN, ties: TieBreak = first
    ) -> Schedule:
        return ties(_cheapest([part.run(jobs, objective, ties) for part in self.parts], objective))

    def runs(self, jobs: Sequence[Job], objective: Objective) -> Iterator[Schedule]:
        for schedules in product(*(part.runs(jobs, objective) for part in self.parts)):
            yield from _cheapest(schedules, objective)

    def produces(self, schedule: Schedule, jobs: Sequence[Job], objective: Objective) -> bool:
        cost = objective(schedule)
        made = [part.produces(schedule, jobs, objective) for part in self.parts]
        return any(made) and all(
            own or any(objective(run) >= cost for run in part.runs(jobs, objective))
            for part, own in zip(self.parts, made, strict=True)
        )


def components(algorithms: Sequence[Algorithm]) -> Iterator[Algorithm]:
    """Yield the algorithms, with each `best_of` replaced by its parts at any depth."""
    for each in algorithms:
        yield from components(each.parts) if isinstance(each, BestOf) else [each]


class AnyOrder(Algorithm):
    """This stands for every order at once or, with `may_wait`, for every feasible schedule."""

    def __init__(self, name: str, may_wait: bool) -> None:
        self.name, self.may_wait = name, may_wait

    def run(
        self, jobs: Sequence[Job], objective: Objective = MAKESPAN, ties: TieBreak = first
    ) -> Schedule:
        waiting = list(jobs)
        order = [waiting.pop(ties(range(len(waiting)))) for _ in jobs]
        if not self.may_wait:
            return placed(order)
        early = by_machine(order, [ties(range(job.shop.machines)) for job in order])
        holds = (0, *early.completions, 2 * early.makespan)
        return retimed(early, early, [ties(holds) for _ in order])

    def runs(self, jobs: Sequence[Job], objective: Objective) -> Iterator[Schedule]:
        """Return only the runs that do not wait, since those that do are infinitely many."""
        if self.may_wait:
            return map(assigned, assignments(jobs))
        return map(placed, permutations(jobs))

    def produces(self, schedule: Schedule, jobs: Sequence[Job], objective: Objective) -> bool:
        return self.may_wait or schedule == placed(schedule)


class Optimal(Algorithm):
    """This takes any order of least cost, by its own objective or else by the one at hand."""

    def __init__(self, name: str, objective: Objective | None = None) -> None:
        self.name, self.objective = name, objective

    def run(
        self, jobs: Sequence[Job], objective: Objective = MAKESPAN, ties: TieBreak = first
    ) -> Schedule:
        if oracle.get() is not None:
            refuse("the optimum is computed inside traced code; ask for it as a schedule")
        if ties is first or len(jobs) > _ENUMERABLE or jobs[0].shop.preemptive:
            return optimum(jobs, self._cost(jobs, objective))
        return ties(list(self.runs(jobs, objective)))

    def runs(self, jobs: Sequence[Job], objective: Objective) -> Iterator[Schedule]:
        cost = self._cost(jobs, objective)
        yield from _cheapest(list(map(assigned, assignments(jobs))), cost)

    def _cost(self, jobs: Sequence[Job], objective: Objective) -> Objective:
        check_optimum(jobs, self.objective or objective)
        return self.objective or objective

    def produces(self, schedule: Schedule, jobs: Sequence[Job], objective: Objective) -> bool:
        cost = self._cost(jobs, objective)
        return not waits(schedule) and cost(schedule) == cost(optimum(jobs, cost))

    def worst_run(self, jobs: Sequence[Job], objective: Objective) -> Schedule:
        if self.objective in (None, objective):
            return self.run(jobs, objective)
        return super().worst_run(jobs, objective)
