"""What is minimised."""

from collections.abc import Callable
from functools import reduce
from typing import Any, Literal, TypeAlias

from tdcheck.errors import unknown_name
from tdcheck.model.jobs import Job, later
from tdcheck.model.numbers import ZERO, Exact, Number, total
from tdcheck.model.schedule import Schedule
from tdcheck.model.shop import Shop
from tdcheck.model.watching import listening

Fold: TypeAlias = Literal["sum", "max"]


class Objective:
    """A cost to minimise: the sum or the largest of one cost for each job.

    symbol: its name in LaTeX. total: the attribute of a schedule that holds it, if there is one.
    is_proportional: it is never negative, and grows in proportion when all times do.
    """

    def __init__(
        self,
        name: str,
        symbol: str,
        fold: Fold,
        cost: Callable[[Job, Number], Number],
        total: str = "",
        is_proportional: bool = True,
    ) -> None:
        self.name, self.symbol, self._fold, self._cost = name, symbol, fold, cost
        self.total, self.is_proportional = total, is_proportional

    @property
    def is_built_in(self) -> bool:
        """A built-in objective never falls when a job ends later; the tests prove it of each."""
        return OBJECTIVES.get(self.name) is self

    def fields_read(self) -> set[str]:
        """The watched fields that a built-in objective reads. Its cost has no branch."""
        read: set[str] = set()
        with listening(read.add):
            self._cost(Job(ZERO, ZERO, ZERO), ZERO)
        return read

    def of_job(self, job: Job, start: Number, end: Number) -> Number:
        return self._cost(job, end)

    def fold(self, n: int, shop: Shop) -> Fold | None:
        """How the costs of n jobs make up the whole; None if they are not known to."""
        return self._fold

    def __call__(self, schedule: Schedule) -> Number:
        if self.total:
            return getattr(schedule, self.total)
        costs = list(map(self._cost, schedule.jobs, schedule.completions))
        return total(costs) if self._fold == "sum" else reduce(later, costs or [ZERO])

    def fails(self, schedule: Schedule) -> Any:
        """The condition on a symbolic schedule under which computing its cost raises an error."""
        return False

    def __reduce_ex__(self, protocol: Any) -> Any:
        return objective_named, (self.name,)

    def __repr__(self) -> str:
        return f"<objective {self.name}>"


def _lateness(job: Job, end: Number) -> Number:
    return end - job.due


def _tardiness(job: Job, end: Number) -> Number:
    return later(end - job.due, ZERO)


def _is_late(job: Job, end: Number) -> Number:
    late = end > job.due
    return Exact(late) if isinstance(late, bool) else late.indicator()


MAKESPAN = Objective("makespan", "T", "max", lambda job, end: end, "makespan")
TOTAL_COMPLETION = Objective(
    "total-completion", r"\sum C", "sum", lambda job, end: end, "total_completion"
)
OBJECTIVES = {
    each.name: each
    for each in (
        MAKESPAN,
        TOTAL_COMPLETION,
        Objective("weighted-completion", r"\sum wC", "sum", lambda job, end: job.weight * end),
        Objective("total-flow", r"\sum F", "sum", lambda job, end: end - job.release),
        Objective("max-flow", r"{F_{\max}}", "max", lambda job, end: end - job.release),
        Objective("max-delivery", r"{L_{\max}}", "max", lambda job, end: end + job.delivery),
        Objective("max-lateness", r"{L_{\max}}", "max", _lateness, is_proportional=False),
        Objective("total-tardiness", r"\sum T", "sum", _tardiness),
        Objective(
            "weighted-tardiness", r"\sum wT", "sum", lambda j, end: j.weight * _tardiness(j, end)
        ),
        Objective("late-jobs", r"\sum U", "sum", _is_late, is_proportional=False),
    )
}


def objective_named(name: str) -> Objective:
    if name not in OBJECTIVES:
        raise unknown_name("objective", name, OBJECTIVES)
    return OBJECTIVES[name]
