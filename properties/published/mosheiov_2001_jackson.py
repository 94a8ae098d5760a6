"""Under learning Jackson's rule is not optimal. The refutation is the published result.

Case found: (α, q) = (1, 1) and (3, 3).
"""

from typing import Any

from tdcheck import Instances, Job, RatioClaim, law, priority_rule


@law
def learning(job: Job, start: Any, position: int) -> Any:
    return job.alpha / position


@priority_rule
def jackson(job: Job, now: Any) -> Any:
    return -job.delivery


claim = RatioClaim(
    "learning-jackson",
    jackson,
    at_most=1,
    objective="max-delivery",
    when="beta == 0",
    over=Instances(law=learning, release_times=1),
    title="1|p = α/k|max(C+q): Jackson's rule is optimal (the source shows that it is not)",
    source="Mosheiov 2001, from memory",
    expected="refuted",
)
