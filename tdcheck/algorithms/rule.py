"""Priority rules: the unscheduled job with the smallest key runs next."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import overload

from tdcheck.algorithms.base import Algorithm, TieBreak, first, running
from tdcheck.algorithms.dispatch import fast_order
from tdcheck.algorithms.keys import Hold, Key, Yielding, dispatched, hold_of, key_parts
from tdcheck.algorithms.preemptive import PreemptiveRule
from tdcheck.errors import InputError
from tdcheck.model.jobs import Job, values_of
from tdcheck.model.objectives import MAKESPAN, Objective
from tdcheck.model.schedule import Delayed, Schedule, placed
from tdcheck.model.shop import Place, ShopState
from tdcheck.specification.functions import check_parameters, name_of
from tdcheck.symbolic.values import oracle
from tdcheck.usercode.tracing.sandbox import uncached

_FEW = 60
MAX_PLAIN_JOBS = 2000


class PriorityRule(Algorithm):
    def __init__(
        self, key: Key, yields_to: Yielding | None = None, not_before: Hold | None = None
    ) -> None:
        check_parameters(key, "job", "now")
        if yields_to is not None:
            check_parameters(yields_to, "job", "other", "now")
        if not_before is not None:
            check_parameters(not_before, "job")
        self.key, self.yields_to, self.not_before = map(uncached, (key, yields_to, not_before))
        self.name = name_of(key)

    @property
    def code(self) -> Key:
        return self.key

    @property
    def holds_back(self) -> bool:
        return self.not_before is not None

    def candidates(self, waiting: Sequence[Job], place: Place) -> list[Job]:
        """Return the jobs that tie for this place, in input order."""
        now, *where = place
        keyed = [(key_parts(self.key(job.at(*where), now)), job) for job in waiting]
        if self.yields_to is not None:
            for _, tied in groupby(sorted(keyed, key=itemgetter(0)), key=itemgetter(0)):
                if free := [job for _, job in tied if not self._yields(job, waiting, place)]:
                    return free
        least = min(key for key, _ in keyed)
        return [job for key, job in keyed if key == least]

    def _yields(self, job: Job, waiting: Sequence[Job], place: Place) -> bool:
        assert self.yields_to is not None
        now, *where = place
        others = (other.at(*where) for other in waiting if other is not job)
        return any(self.yields_to(job.at(*where), other, now) for other in others)

    def timed(self, order: Sequence[Job]) -> Schedule:
        """Return the schedule that results if the rule takes the jobs in this order."""
        if self.not_before is None:
            return placed(order)
        with running(self.not_before, order):
            held = [Delayed(job, hold_of(self, job)) for job in order]
        return placed(held)

    def run(
        self, jobs: Sequence[Job], objective: Objective = MAKESPAN, ties: TieBreak = first
    ) -> Schedule:
        waiting, order = list(jobs), []
        with running(self.key, jobs):
            if len(jobs) > _FEW and ties is first and oracle.get() is None:
                if (fast := fast_order(self, jobs)) is not None:
                    waiting, order = [], fast
                elif len(jobs) > MAX_PLAIN_JOBS:
                    raise InputError(
                        f"{self.name} must compare all jobs at each step here, and so takes at "
                        f"most {MAX_PLAIN_JOBS:,} jobs"
                    )
            state = ShopState.empty(jobs[0].shop.machines if jobs else 1)
            while waiting:
                job = ties(self.candidates(waiting, state.place()))
                waiting = [other for other in waiting if other is not job]
                order.append(job)
                state = dispatched(self, state, job)
        return self.timed(order)

    def runs(self, jobs: Sequence[Job], objective: Objective) -> Iterator[Schedule]:
        stack: list[tuple[tuple[Job, ...], list[Job], ShopState]]
        stack = [((), list(jobs), jobs[0].shop.initial())]
        while stack:
            order, waiting, state = stack.pop()
            if not waiting:
                yield self.timed(order)
                continue
            with running(self.key, jobs):
                tied = self.candidates(waiting, state.place())
                for job in {values_of(job): job for job in reversed(tied)}.values():
                    rest = [other for other in waiting if other is not job]
                    stack.append(((*order, job), rest, dispatched(self, state, job)))

    def produces(self, schedule: Schedule, jobs: Sequence[Job], objective: Objective) -> bool:
        with running(self.key, jobs):
            chosen = all(
                job in self.candidates(schedule.jobs[at:], place)
                for at, (job, place) in enumerate(zip(schedule, schedule.places, strict=True))
            )
        return chosen and schedule == self.timed(schedule.jobs)


@overload
def priority_rule(
    key: Key, /, *, yields_to: Yielding | None = None, not_before: Hold | None = None
) -> PriorityRule: ...
@overload
def priority_rule(
    *, yields_to: Yielding | None = None, not_before: Hold | None = None
) -> Callable[[Key], PriorityRule]: ...
@overload
def priority_rule(key: Key, /, *, preemptive: bool) -> Algorithm: ...
@overload
def priority_rule(*, preemptive: bool) -> Callable[[Key], Algorithm]: ...
def priority_rule(
    key: Key | None = None,
    /,
    *,
    yields_to: Yielding | None = None,
    not_before: Hold | None = None,
    preemptive: bool = False,
) -> Algorithm | Callable[[Key], Algorithm]:
    """Make an algorithm of `key(job, now)`, a number or a tuple: the smallest runs next.

    It runs on the machine that is free first, and `now` is when that is free.
    With `yields_to(job, other, now)`, a job that yields to any other unscheduled job comes
    after all those that yield to none. With `not_before(job)`, the machine waits until that time
    to start the job that was chosen. A `preemptive` rule chooses anew among the released jobs at
    each release and completion, and its key may read `job.remaining`.
    """
    if preemptive and (yields_to or not_before):
        raise InputError("a preemptive rule takes neither yields_to nor not_before")

    def make(key: Key) -> Algorithm:
        return PreemptiveRule(key) if preemptive else PriorityRule(key, yields_to, not_before)

    return make if key is None else make(key)
