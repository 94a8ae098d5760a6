"""1|r, p = βs|ΣC from time 1 on: the released job of least rate, not before 1 + β.

Tight case found: one job, released at 1.
"""

from typing import Any

from tdcheck import Instances, Job, RatioClaim, Theorem, priority_rule


@priority_rule(not_before=lambda job: 1 + job.beta)
def delayed_least_rate(job: Job, now: Any) -> tuple[Any, Any]:
    return max(now, job.release, 1 + job.beta), job.beta


def from_time_one(jobs: list[Job]) -> bool:
    return all(job.release >= 1 for job in jobs)


MODEL = Instances(zero_alpha=True, rates=["1/2", 1, 2], premise=from_time_one)


claim = Theorem(
    "delayed-least-rate",
    [
        RatioClaim(
            "bound",
            delayed_least_rate,
            at_most="1 + beta_max",
            objective="total-completion",
            over=MODEL,
            n=4,
        ),
        RatioClaim(
            "tight",
            delayed_least_rate,
            at_least="1 + beta_max",
            objective="total-completion",
            over=MODEL,
            n=4,
        ),
    ],
    title="1|r, p = βⱼs|ΣC: the delayed least rate is within 1 + β_max",
    source="Liu, Zheng, Wang, Huo 2012, from memory",
    expected="holds",
)
