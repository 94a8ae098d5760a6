"""Lemma 8: rounding releases down removes Non-Interfering's gaps and keeps its order."""

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import Any

from tdcheck import Job, Schedule, ScheduleClaim, require, schedule_of

from ..notation import Numbered


def reduced(schedule: Schedule) -> Schedule:
    """The same order, with each release lowered to the time at which the machine is free."""
    jobs, now = [], 0
    for place, job in enumerate(schedule):
        jobs.append(Job(min(job.release, now), job.alpha, job.beta, place))
        now = (1 + job.beta) * now + job.alpha
    return schedule_of(jobs)


def shorter_jobs_come_late(relation: str) -> Callable[[Schedule], Iterator[Any]]:
    def no_interference(schedule: Schedule) -> Iterator[Any]:
        s = Numbered(schedule)
        for k, later in combinations(s.positions, 2):
            if s.alpha[k] > s.alpha[later]:
                yield require(s.C[k], relation, s.r[later], f"C_{k} against r_{later}")

    return no_interference


def keeps_order_without_gaps(schedule: Schedule) -> Iterator[Any]:
    if schedule.total_idle > 0:
        lowered = reduced(schedule)
        yield require(lowered.total_idle, "==", 0, "idle time")
        yield from shorter_jobs_come_late("<=")(lowered)


claim = ScheduleClaim(
    "lemma-reduced-instance",
    keeps_order_without_gaps,
    ["non-interfering"],
    title="On the reduced instance Non-Interfering keeps its order and leaves no gap",
    shown="r_new[k] == min(r[k], sum((1 + beta)^(k-1-i)*alpha[i], i, 1, k-1)) and q_new[k] == 0",
    source="Lemma 8",
    reading="For some way to break ties. An order without gaps is a run of Non-Interfering exactly "
    "when no shorter, later job is released before a job completes.",
    expected="proved",
    steps=[
        ScheduleClaim(
            "line-457",
            shorter_jobs_come_late("<"),
            ["non-interfering"],
            title="A job completes strictly before any shorter, later job is released",
            source="l.457",
            expected="refuted",
            shown="alpha[k] <= alpha[ell] or C[k] < r[ell]",
            repair=ScheduleClaim(
                "line-457-repaired",
                shorter_jobs_come_late("<="),
                ["non-interfering"],
                title="The same, with ≤",
                expected="proved",
                shown="alpha[k] <= alpha[ell] or C[k] <= r[ell]",
            ),
        )
    ],
)
