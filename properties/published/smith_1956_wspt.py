"""1‖ΣwC: the least time for each unit of weight goes first."""

from typing import Any

from tdcheck import Instances, Job, RatioClaim, priority_rule


@priority_rule
def smith(job: Job, now: Any) -> Any:
    return job.alpha / job.weight


claim = RatioClaim(
    "smith",
    smith,
    at_most=1,
    objective="weighted-completion",
    when="beta == 0",
    over=Instances(release_times=1),
    n=2,
    title="1‖ΣwC: largest w/p first is optimal",
    source="Smith 1956, from abstracts",
    expected="proved",
)
