"""Priority rules: the unscheduled job with the smallest key runs next."""

import inspect
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any, overload

from tdcheck.algorithms.base import Algorithm, TieBreak, first, name_of, running
from tdcheck.algorithms.dispatch import fast_order
from tdcheck.algorithms.keys import Key, Yielding, key_parts
from tdcheck.errors import InputError
from tdcheck.model.jobs import Job, data
from tdcheck.model.numbers import ZERO, Number
from tdcheck.model.schedule import MAKESPAN, Objective, Schedule, schedule_of, waits
from tdcheck.symbolic.values import oracle
from tdcheck.usercode.calls import place_of

_FEW = 60
MAX_PLAIN_JOBS = 2000


class PriorityRule(Algorithm):
    def __init__(self, key: Key, yields_to: Yielding | None = None) -> None:
        check_parameters(key, "job", "now")
        if yields_to is not None:
            check_parameters(yields_to, "job", "other", "now")
        self.key, self.yields_to, self.name = key, yields_to, name_of(key)

    @property
    def code(self) -> Key:
        return self.key

    def candidates(self, waiting: Sequence[Job], now: Number) -> list[Job]:
        """The jobs that tie for the next place, in input order."""
        keyed = [(key_parts(self.key(job, now)), job) for job in waiting]
        if self.yields_to is not None:
            for _, tied in groupby(sorted(keyed, key=itemgetter(0)), key=itemgetter(0)):
                if free := [job for _, job in tied if not self._yields(job, waiting, now)]:
                    return free
        least = min(key for key, _ in keyed)
        return [job for key, job in keyed if key == least]

    def _yields(self, job: Job, waiting: Sequence[Job], now: Number) -> bool:
        assert self.yields_to is not None
        return any(self.yields_to(job, other, now) for other in waiting if other is not job)

    def run(
        self, jobs: Sequence[Job], objective: Objective = MAKESPAN, ties: TieBreak = first
    ) -> Schedule:
        waiting, order, now = list(jobs), [], ZERO
        with running(self.key, jobs):
            if len(jobs) > _FEW and ties is first and oracle.get() is None:
                if (fast := fast_order(self, jobs)) is not None:
                    return schedule_of(fast)
                if len(jobs) > MAX_PLAIN_JOBS:
                    raise InputError(
                        f"{self.name} must compare all jobs at each step here, and so takes at "
                        f"most {MAX_PLAIN_JOBS:,} jobs"
                    )
            while waiting:
                job = ties(self.candidates(waiting, now))
                waiting = [other for other in waiting if other is not job]
                order.append(job)
                now = job.completion(now)
        return schedule_of(order)

    def runs(self, jobs: Sequence[Job], objective: Objective) -> Iterator[Schedule]:
        stack: list[tuple[tuple[Job, ...], list[Job], Number]] = [((), list(jobs), ZERO)]
        while stack:
            order, waiting, now = stack.pop()
            if not waiting:
                yield schedule_of(order)
                continue
            with running(self.key, jobs):
                tied = self.candidates(waiting, now)
            for job in {data(job): job for job in reversed(tied)}.values():
                rest = [other for other in waiting if other is not job]
                stack.append(((*order, job), rest, job.completion(now)))

    def produces(self, schedule: Schedule, jobs: Sequence[Job], objective: Objective) -> bool:
        with running(self.key, jobs):
            return not waits(schedule) and all(
                job in self.candidates(schedule.jobs[place:], now)
                for place, (job, now) in enumerate(
                    zip(schedule.jobs, (ZERO, *schedule.completions), strict=False)
                )
            )


def check_parameters(function: Callable[..., Any], *names: str) -> None:
    try:
        inspect.signature(function).bind(*names)
    except (TypeError, ValueError):
        wanted = ", ".join(names)
        raise InputError(f"{place_of(function)}: it must be a function of ({wanted})") from None


@overload
def priority_rule(key: Key, /) -> PriorityRule: ...
@overload
def priority_rule(*, yields_to: Yielding) -> Callable[[Key], PriorityRule]: ...
def priority_rule(
    key: Key | None = None, /, *, yields_to: Yielding | None = None
) -> PriorityRule | Callable[[Key], PriorityRule]:
    """Make an algorithm of `key(job, now)`, a number or a tuple: the smallest runs next.

    With `yields_to(job, other, now)`, a job that yields to any other unscheduled job comes
    after all those that yield to none.
    """
    if key is None:
        return lambda function: PriorityRule(function, yields_to)
    return PriorityRule(key, yields_to)
