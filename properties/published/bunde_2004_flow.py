"""1|r|ΣF: the shortest released job, where no job is over Δ times as long as another.

The bound is tight only as n grows. Four jobs come near 5/3: (r, p) = (0, 3), and three jobs of
length 1 released at ε, 1 and 2.
"""

from typing import Any

from tdcheck import Instances, Job, RatioClaim, priority_rule

DELTA = 3


@priority_rule
def shortest_released(job: Job, now: Any) -> tuple[Any, Any]:
    return job.start(now), job.alpha


def within_delta(jobs: list[Job]) -> bool:
    return max(job.alpha for job in jobs) <= DELTA * min(job.alpha for job in jobs)


claim = RatioClaim(
    "spt-flow",
    shortest_released,
    at_most=f"({DELTA} + 1)/2",
    objective="total-flow",
    when="beta == 0",
    over=Instances(premise=within_delta),
    n=4,
    title="1|r|ΣF: the shortest released job is within (Δ + 1)/2, here at Δ = 3",
    source="Bunde 2004, from abstracts",
    expected="holds",
)
