"""What is minimised."""

from collections.abc import Callable
from functools import reduce
from typing import Any, Literal, TypeAlias

from tdcheck.errors import unknown_name
from tdcheck.model.jobs import Job, later
from tdcheck.model.numbers import ZERO, Number, total
from tdcheck.model.schedule import Schedule
from tdcheck.model.shop import Shop

Fold: TypeAlias = Literal["sum", "max"]


class Objective:
    """A cost to minimise: the sum or the largest of one cost for each job.

    `total` is the attribute of a schedule that holds it, where there is one.
    """

    def __init__(
        self, name: str, fold: Fold, cost: Callable[[Job, Number], Number], total: str = ""
    ) -> None:
        self.name, self._fold, self._cost, self.total = name, fold, cost, total

    @property
    def is_built_in(self) -> bool:
        return OBJECTIVES.get(self.name) is self

    def of_job(self, job: Job, start: Number, end: Number) -> Number:
        return self._cost(job, end)

    def fold(self, n: int, shop: Shop) -> Fold | None:
        """How the costs of n jobs make up the whole; None if they are not known to."""
        return self._fold

    def __call__(self, schedule: Schedule) -> Number:
        if self.total:
            return getattr(schedule, self.total)
        costs = list(map(self._cost, schedule.jobs, schedule.completions))
        return total(costs) if self._fold == "sum" else reduce(later, costs, ZERO)

    def fails(self, schedule: Schedule) -> Any:
        """Of a symbolic schedule: when computing its cost raises an error."""
        return False

    def __reduce_ex__(self, protocol: Any) -> Any:
        return objective_named, (self.name,)

    def __repr__(self) -> str:
        return f"<objective {self.name}>"


MAKESPAN = Objective("makespan", "max", lambda job, end: end, "makespan")
TOTAL_COMPLETION = Objective("total-completion", "sum", lambda job, end: end, "total_completion")
OBJECTIVES = {
    each.name: each
    for each in (
        MAKESPAN,
        TOTAL_COMPLETION,
        Objective("weighted-completion", "sum", lambda job, end: job.weight * end),
        Objective("total-flow", "sum", lambda job, end: end - job.release),
        Objective("max-flow", "max", lambda job, end: end - job.release),
        Objective("max-delivery", "max", lambda job, end: end + job.delivery),
    )
}


def objective_named(name: str) -> Objective:
    if name not in OBJECTIVES:
        raise unknown_name("objective", name, OBJECTIVES)
    return OBJECTIVES[name]
