"""Preemption on one machine, where every β is 0 or every α is 0.

With β = 0 a job needs α units of time in all. With α = 0, running from s to t divides its 1 + β
by t/s, and it is done when that reaches 1.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from tdcheck.errors import InputError
from tdcheck.model.jobs import Job, completion_time
from tdcheck.model.numbers import ZERO, Number
from tdcheck.model.schedule import Piece, Schedule, retimed

# Given the released jobs, by their places in the input, and the time: the one to run.
Choice: TypeAlias = Callable[[Mapping[int, Job], Number], int]

NO_MEANING = (
    "preemption needs beta = 0 for every job, or alpha = 0 for every job: "
    "for α + β·start in general no meaning of it is agreed"
)


@dataclass(frozen=True)
class _Paused:
    """A job that was stopped at `time`, and would otherwise have ended at `end`."""

    time: Number
    end: Number

    def resumed(self, now: Number, fixed: bool) -> Number:
        return self.end + (now - self.time) if fixed else self.end * (now / self.time)

    def left_of(self, job: Job, fixed: bool) -> Job:
        if fixed:
            return job.leaving(self.end - self.time, ZERO)
        return job.leaving(ZERO, self.end / self.time - 1)


def has_fixed_times(jobs: Sequence[Job]) -> bool:
    """Whether every β is 0. If not, every α must be."""
    replace(jobs[0].shop, preemptive=True)  # it refuses a shop that has no preemption
    fixed = all(job.beta == 0 for job in jobs)
    if not (fixed or all(job.alpha == 0 for job in jobs)):
        raise InputError(NO_MEANING)
    return fixed


def preempted(jobs: Sequence[Job], choose: Choice) -> Schedule:
    """A job is chosen anew at each release and completion. Jobs are listed as they complete."""
    fixed = has_fixed_times(jobs)
    future = sorted(range(len(jobs)), key=lambda at: jobs[at].release)[::-1]
    waiting: dict[int, Job] = {}
    paused: dict[int, _Paused] = {}
    pieces: list[tuple[int, Number, Number]] = []
    done, now = [], ZERO
    while future or waiting:
        if not waiting:
            now = jobs[future[-1]].release
        while future and jobs[future[-1]].release <= now:
            job = jobs[at := future.pop()]
            waiting[at] = job.leaving(job.alpha, job.beta)
        job = jobs[at := choose(dict(sorted(waiting.items())), now)]
        fresh = completion_time(now, job.alpha, job.beta)
        end = paused[at].resumed(now, fixed) if at in paused else fresh
        if future and (release := jobs[future[-1]].release) < end:
            paused[at], end = _Paused(release, end), release
            waiting[at] = paused[at].left_of(job, fixed)
        else:
            done.append(at)
            del waiting[at]
        start = pieces.pop()[1] if pieces and pieces[-1][0] == at else now
        pieces.append((at, start, now := end))
    starts = {at: start for at, start, _ in reversed(pieces)}
    ends = {at: end for at, _, end in pieces}
    cut = [Piece(jobs[at], *times) for at, *times in pieces] if len(pieces) > len(jobs) else []
    order, begun, ended = zip(*((jobs[at], starts[at], ends[at]) for at in done), strict=True)
    return Schedule(order, begun, ended, cut=tuple(cut))


def by_priority(order: Sequence[Job]) -> Schedule:
    """The first released job of the order always runs. No schedule ends each prefix earlier."""
    return preempted(order, lambda waiting, now: min(waiting))


def following(
    jobs: Sequence[Job],
    planned: Sequence[tuple[int, Number]],
    allowed: Callable[[Job, Sequence[Job], Number], bool] = lambda *_: True,
) -> Schedule | None:
    """The schedule of these pieces, each a job's index and an end, if every choice is allowed."""
    places = {job.index: at for at, job in enumerate(jobs)}
    last = dict(planned)

    def choose(waiting: Mapping[int, Job], now: Number) -> int:
        for index, end in planned:
            if (at := places[index]) in waiting and (end > now or end == last[index]):
                if allowed(waiting[at], list(waiting.values()), now):
                    return at
                break
        raise LookupError

    try:
        return preempted(jobs, choose)
    except LookupError:
        return None


def replanned(
    schedule: Schedule, jobs: Sequence[Job | None], holds: Sequence[Number] | None = None
) -> Schedule:
    """The same plan with other jobs. A preemptive one keeps the order of its completions."""
    if schedule.cut:
        return by_priority([job for job in jobs if job is not None])
    return retimed(schedule, jobs, holds)
