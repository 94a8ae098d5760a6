"""1|p = βs|ΣC, from a positive time on: the least rate goes first."""

from typing import Any

from tdcheck import Instances, Job, RatioClaim, priority_rule


@priority_rule
def least_rate(job: Job, now: Any) -> Any:
    return job.beta


claim = RatioClaim(
    "least-rate",
    least_rate,
    at_most=1,
    objective="total-completion",
    over=Instances(release_times=1, zero_alpha=True, rates=["1/2", 1, 2]),
    n=4,
    title="1|p = βⱼs|ΣC: least β first is optimal",
    source="Mosheiov 1994, from memory",
    expected="proved",
)
