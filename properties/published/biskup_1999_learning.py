"""1|p = α·kᵃ at position k|ΣC, here with a = −1: shortest first."""

from typing import Any

from tdcheck import Instances, Job, RatioClaim, law, priority_rule


@law
def learning(job: Job, start: Any, position: Any) -> Any:
    return job.alpha / position


@priority_rule
def shortest_first(job: Job, now: Any) -> Any:
    return job.alpha


MODEL = Instances(law=learning, release_times=1)


claim = RatioClaim(
    "learning-spt",
    shortest_first,
    at_most=1,
    objective="total-completion",
    when="beta == 0",
    over=MODEL,
    title="1|p = α/k|ΣC: shortest first is optimal",
    source="Biskup 1999, from memory",
    expected="proved",
)
