"""This module says what every kind of algorithm can do on exact instances."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any, TypeAlias

from tdcheck.model.jobs import Instance, Job, on_instance
from tdcheck.model.objectives import MAKESPAN, Objective
from tdcheck.model.schedule import Schedule
from tdcheck.specification.functions import objective_of
from tdcheck.symbolic.values import oracle
from tdcheck.usercode.calls import patience, place_of, reporting
from tdcheck.usercode.memory import forget
from tdcheck.usercode.reads import in_users_code

# A tie-break picks one of several equally good options.
TieBreak: TypeAlias = Callable[[Sequence[Any]], Any]

# Up to this size, a run that takes seconds is taken for a loop without end.
_SMALL = 30


def first(options: Sequence[Any]) -> Any:
    return options[0]


def keeping_to(order: Sequence[int]) -> TieBreak:
    """Break ties between jobs as this order of input positions does."""
    place = {index: at for at, index in enumerate(order)}
    return lambda tied: min(
        tied, key=lambda each: place[each.index] if isinstance(each, Job) else 0
    )


class Algorithm(ABC):
    """An algorithm schedules jobs. Where it has ties, it has several runs."""

    name: str
    may_be_slow = False  # This is true if a run may take exponential time, as arbitrary code may.
    preempts = False  # This is true if its own schedule may interrupt a job.

    @property
    def code(self) -> Callable[..., Any] | None:
        """Return the user's function behind it, if there is one."""
        return None

    @property
    def holds_back(self) -> bool:
        """Return whether it is, or has for a part, a priority rule with `not_before`."""
        return False

    def __call__(
        self, jobs: Instance | Sequence[Job], objective: Objective | str = "makespan"
    ) -> Schedule:
        """Schedule the jobs, with ties broken by input order. Other algorithms may call this."""
        if not in_users_code():
            forget()
        listed = jobs.jobs if isinstance(jobs, Instance) else tuple(jobs)
        return self.run(listed, objective_of(objective))

    @abstractmethod
    def run(
        self, jobs: Sequence[Job], objective: Objective = MAKESPAN, ties: TieBreak = first
    ) -> Schedule:
        """Run once, and let `ties` choose wherever several options are equally good."""

    @abstractmethod
    def runs(self, jobs: Sequence[Job], objective: Objective) -> Iterator[Schedule]:
        """Yield every run, up to the exchange of equal jobs."""

    def produces(self, schedule: Schedule, jobs: Sequence[Job], objective: Objective) -> bool:
        """Return whether some way to break ties gives this schedule."""
        return schedule in self.runs(jobs, objective)

    def worst_run(self, jobs: Sequence[Job], objective: Objective) -> Schedule:
        return max(self.runs(jobs, objective), key=objective)

    def __repr__(self) -> str:
        return f"<algorithm {self.name}>"


@contextmanager
def running(code: Callable[..., Any], jobs: Sequence[Job]) -> Iterator[None]:
    """Report errors and endless loops in a user's code. Inside a trace, the tracer does that."""
    if oracle.get() is not None:
        yield
        return
    with (
        reporting(place_of(code), lambda: on_instance(jobs)),
        patience() if len(jobs) <= _SMALL else nullcontext(),
    ):
        yield
