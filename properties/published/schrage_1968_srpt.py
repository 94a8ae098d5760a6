"""1|r,pmtn|ΣC: always run the job with the shortest remaining time."""

from typing import Any

from tdcheck import Job, RatioClaim, priority_rule


@priority_rule(preemptive=True)
def srpt(job: Job, now: Any) -> Any:
    return job.remaining


claim = RatioClaim(
    "srpt",
    srpt,
    at_most=1,
    objective="total-completion",
    when="beta == 0",
    n=4,
    title="1|r,pmtn|ΣC: SRPT is optimal",
    source="Schrage 1968, from abstracts",
    expected="holds",
)
