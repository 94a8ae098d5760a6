"""The best schedule that never waits on purpose.

That is the optimum where waiting cannot pay. Whoever calls it so must first show that.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from tdcheck.errors import InputError
from tdcheck.model.jobs import Job, on_instance
from tdcheck.model.numbers import Exact
from tdcheck.model.objectives import Objective
from tdcheck.model.optimum import orders
from tdcheck.model.optimum.subsets import SubsetSearch, best_priorities, good_schedule
from tdcheck.model.preemption import by_priority
from tdcheck.model.schedule import Schedule, assigned, assignments, schedule_of
from tdcheck.model.shop import LawError

MAX_JOBS = 200


@dataclass(frozen=True)
class Bracket:
    """The best schedule found, and a cost that no schedule is below, if one is known."""

    schedule: Schedule
    lower_bound: Exact | None
    optimal: bool


def optimum(jobs: Sequence[Job], objective: Objective) -> Schedule:
    """A schedule of least cost."""
    found = bracket(jobs, objective, math.inf)
    if not found.optimal:
        raise InputError(f"the exact optimum of {len(jobs)} jobs is out of reach in this model")
    return found.schedule


def check_size(jobs: Sequence[Job]) -> None:
    if len(jobs) > MAX_JOBS:
        raise InputError(f"the exact optimum takes at most {MAX_JOBS} jobs, not {len(jobs):,}")


def bracket(
    jobs: Sequence[Job], objective: Objective, seconds: float, stop: Callable[[], bool] = bool
) -> Bracket:
    """The optimum, or what is known of it when time runs out or `stop` says so."""
    check_size(jobs)
    deadline = time.monotonic() + seconds

    def over() -> bool:
        return stop() or time.monotonic() >= deadline

    if orders.applies(jobs, objective):
        search = orders.OrderSearch(jobs, objective, over)
        lower = search.solve()
        schedule = schedule_of(jobs[index] for index in search.best_order)
        return Bracket(schedule, Exact(lower, search.unit), lower == search.best)
    if jobs[0].shop.preemptive:
        return _preemptive(jobs, objective, over)
    best = good_schedule(jobs, objective, over)
    if fold := objective.fold(len(jobs), jobs[0].shop):
        try:
            best, least = SubsetSearch(jobs, objective, fold, over).improve(best)
        except LawError as error:
            raise InputError(f"{error}{on_instance(jobs)}") from error.__cause__
        return Bracket(best, least, least >= objective(best))
    cost = objective(best)
    for schedule in map(assigned, assignments(jobs)):
        if over():
            return Bracket(best, None, False)
        if (own := objective(schedule)) < cost:
            best, cost = schedule, own
    return Bracket(best, cost, True)


def _preemptive(jobs: Sequence[Job], objective: Objective, stop: Callable[[], bool]) -> Bracket:
    if not objective.is_built_in:
        raise InputError("preemption takes a built-in objective")
    shortest = by_priority(sorted(jobs, key=lambda job: job.remaining))
    if (order := best_priorities(jobs, objective, stop)) is None:
        return Bracket(shortest, None, False)
    best = by_priority(order)
    return Bracket(best, objective(best), True)
