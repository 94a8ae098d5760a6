"""1|p = α + βs|Cmax, with a rate for each job: the least α/β goes first."""

from typing import Any

from tdcheck import Instances, Job, RatioClaim, priority_rule


@priority_rule
def least_ratio(job: Job, now: Any) -> Any:
    return job.alpha / job.beta


claim = RatioClaim(
    "least-ratio",
    least_ratio,
    at_most=1,
    over=Instances(release_times=1, rates="any"),
    n=2,
    title="1|p = αⱼ + βⱼs|Cmax: least α/β first is optimal",
    source="Gupta, Gupta 1988; Browne, Yechiali 1990, from abstracts",
    expected="proved",
)
