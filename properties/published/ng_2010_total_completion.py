"""1|r, pmtn, p = βs|ΣC. Running from s to t divides a job's 1 + β by t/s."""

from typing import Any

from tdcheck import Instances, Job, RatioClaim, priority_rule


@priority_rule(preemptive=True)
def least_remaining_rate(job: Job, now: Any) -> Any:
    return job.remaining


claim = RatioClaim(
    "preemptive-rate-total",
    least_remaining_rate,
    at_most=1,
    objective="total-completion",
    over=Instances(zero_alpha=True, rates=["1/2", 1, 2]),
    n=3,
    title="1|r, pmtn, p = βⱼs|ΣC: least remaining rate is optimal",
    source="Ng, Li, Cheng, Yuan 2010, from memory",
    expected="holds",
)
