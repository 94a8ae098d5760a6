"""1|r|max(C+q): rerun Schrage's rule, each time delaying the job that interferes.

Tight case found: (r, p, q) = (0, 200, 8), (1, 198, 208) and (2, 0, 405) give 151/102.
"""

from dataclasses import replace
from typing import Any

from tdcheck import Job, RatioClaim, Schedule, Theorem, algorithm, priority_rule, schedule_of


@priority_rule
def schrage(job: Job, now: Any) -> Any:
    return job.start(now), -job.delivery


def cost(schedule: Schedule) -> Any:
    return max(end + job.delivery for job, _, end in schedule.pieces)


def interference(schedule: Schedule) -> tuple[Job, Job] | None:
    """The critical job, and the last one of its busy block that has a smaller delivery time."""
    jobs, worst = schedule.jobs, cost(schedule)
    last = next(k for k, (job, _, end) in enumerate(schedule.pieces) if end + job.delivery >= worst)
    for k in reversed(range(last)):
        if schedule.gaps[k + 1] > 0:
            break
        if jobs[k].delivery < jobs[last].delivery:
            return jobs[last], jobs[k]
    return None


@algorithm
def potts(jobs: list[Job]) -> list[Job]:
    changed, orders = list(jobs), []
    for _ in jobs:
        schedule = schrage(changed)
        orders.append([jobs[job.index] for job in schedule])
        if (found := interference(schedule)) is None:
            break
        critical, late = found
        changed[late.index] = replace(late, release=critical.release)
    return min(orders, key=lambda order: cost(schedule_of(order)))


claim = Theorem(
    "potts",
    [
        RatioClaim("bound", potts, at_most="3/2", objective="max-delivery", when="beta == 0", n=3),
        RatioClaim(
            "tight", potts, at_least="151/102", objective="max-delivery", when="beta == 0", n=3
        ),
    ],
    title="1|r|max(C+q): Potts's algorithm is within 3/2",
    source="Potts 1980, from memory",
    expected="holds",
)
