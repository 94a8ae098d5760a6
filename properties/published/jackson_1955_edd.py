"""1‖max(C+q): the largest delivery time goes first."""

from typing import Any

from tdcheck import Instances, Job, RatioClaim, priority_rule


@priority_rule
def jackson(job: Job, now: Any) -> Any:
    return -job.delivery


claim = RatioClaim(
    "jackson",
    jackson,
    at_most=1,
    objective="max-delivery",
    when="beta == 0",
    over=Instances(release_times=1),
    title="1‖max(C+q): largest q first is optimal",
    source="Jackson 1955, from memory",
    expected="proved",
)
