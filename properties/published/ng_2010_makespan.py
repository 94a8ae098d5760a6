"""1|r, pmtn, p = βs|Cmax. Running from s to t divides a job's 1 + β by t/s."""

from typing import Any

from tdcheck import Instances, Job, RatioClaim, priority_rule


@priority_rule(preemptive=True)
def least_remaining_rate(job: Job, now: Any) -> Any:
    return job.remaining


MODEL = Instances(zero_alpha=True, rates=["1/2", 1, 2])


claim = RatioClaim(
    "preemptive-rate-makespan",
    least_remaining_rate,
    at_most=1,
    over=MODEL,
    n=3,
    title="1|r, pmtn, p = βⱼs|Cmax: least remaining rate is optimal",
    source="Ng, Li, Cheng, Yuan 2010, from memory",
    expected="holds",
)
