"""Under learning Smith's rule is not optimal. The refutation is the published result.

Case found: (α, w) = (3, 2) and (4, 3).
"""

from typing import Any

from tdcheck import Instances, Job, RatioClaim, law, priority_rule


@law
def learning(job: Job, start: Any, position: int) -> Any:
    return job.alpha / position


@priority_rule
def smith(job: Job, now: Any) -> Any:
    return job.alpha / job.weight


claim = RatioClaim(
    "learning-smith",
    smith,
    at_most=1,
    objective="weighted-completion",
    when="beta == 0",
    over=Instances(law=learning, release_times=1),
    title="1|p = α/k|ΣwC: Smith's rule is optimal (the source shows that it is not)",
    source="Mosheiov 2001, from memory",
    expected="refuted",
)
