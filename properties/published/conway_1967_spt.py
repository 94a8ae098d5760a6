"""P‖ΣC: list scheduling, shortest job first."""

from typing import Any

from tdcheck import Instances, Job, RatioClaim, priority_rule


@priority_rule
def shortest_first(job: Job, now: Any) -> Any:
    return job.alpha


MODEL = Instances(machines=[2, 3], release_times=1)


claim = RatioClaim(
    "parallel-spt",
    shortest_first,
    at_most=1,
    objective="total-completion",
    when="beta == 0",
    over=MODEL,
    title="P‖ΣC: shortest first is optimal",
    source="Conway, Maxwell, Miller 1967, from abstracts",
    expected="holds",
)
