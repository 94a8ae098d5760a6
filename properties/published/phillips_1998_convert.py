"""1|r|ΣC: run the jobs in the order in which SRPT completes them. It is tight only as n grows.

Three jobs come near 5/3: (r, p) = (0, 3469), (3467, 1) and (3468, 2).
"""

from typing import Any

from tdcheck import Instances, Job, RatioClaim, algorithm, priority_rule


@priority_rule(preemptive=True)
def srpt(job: Job, now: Any) -> Any:
    return job.remaining


@algorithm
def in_srpt_order(jobs: list[Job]) -> tuple[Job, ...]:
    return srpt(jobs).jobs


claim = RatioClaim(
    "srpt-order",
    in_srpt_order,
    at_most=2,
    objective="total-completion",
    when="beta == 0",
    over=Instances(preemption=True),
    n=3,
    title="1|r|ΣC: SRPT's order is within 2, even of the preemptive optimum",
    source="Phillips, Stein, Wein 1998, from memory",
    expected="holds",
)
