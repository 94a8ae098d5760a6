"""1|r|max(C+q): of the released jobs, the one with the largest delivery time.

Tight case found: (r, p, q) = (0, 133, 2) and (1, 0, 135) give 201/102. The ratio tends to 2.
"""

from typing import Any

from tdcheck import Job, RatioClaim, Theorem, priority_rule


@priority_rule
def schrage(job: Job, now: Any) -> tuple[Any, Any]:
    return job.start(now), -job.delivery


claim = Theorem(
    "schrage",
    [
        RatioClaim("bound", schrage, at_most=2, objective="max-delivery", when="beta == 0", n=4),
        RatioClaim(
            "tight", schrage, at_least="201/102", objective="max-delivery", when="beta == 0", n=4
        ),
    ],
    title="1|r|max(C+q): Schrage's rule is within 2",
    source="Kise, Ibaraki, Mine 1979, from abstracts",
    expected="proved",
)
