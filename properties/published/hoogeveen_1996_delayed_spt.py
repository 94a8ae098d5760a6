"""1|r|ΣC: shortest first, where no job starts before its own length has passed.

Tight case found: one job of length 1, released at 0.
"""

from typing import Any

from tdcheck import Job, RatioClaim, Theorem, priority_rule


@priority_rule(not_before=lambda job: job.alpha)
def delayed_spt(job: Job, now: Any) -> tuple[Any, Any]:
    return max(now, job.release, job.alpha), job.alpha


claim = Theorem(
    "delayed-spt",
    [
        RatioClaim(
            "bound", delayed_spt, at_most=2, objective="total-completion", when="beta == 0", n=4
        ),
        RatioClaim(
            "tight", delayed_spt, at_least=2, objective="total-completion", when="beta == 0", n=4
        ),
    ],
    title="1|r|ΣC: Delayed SPT is within 2",
    source="Hoogeveen, Vestjens 1996, from abstracts",
    expected="proved",
)
