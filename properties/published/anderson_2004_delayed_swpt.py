"""1|r|ΣwC: the released job of least p/w starts once the time is at least its p.

Tight case found: one job of length 1, released at 0.
"""

from collections.abc import Iterator
from typing import Any

from tdcheck import Instances, Job, RatioClaim, Theorem, algorithm, not_before


@algorithm
def delayed_swpt(jobs: list[Job]) -> Iterator[Any]:
    waiting, now = list(jobs), 0
    while waiting:
        now = max(now, min(job.release for job in waiting))
        released = [job for job in waiting if job.release <= now]
        best = min(released, key=lambda job: (job.alpha / job.weight, job.alpha))
        if best.alpha <= now:
            yield not_before(best, now)
            waiting.remove(best)
            now += best.alpha
        else:  # wait for that time, or for the next release
            now = min([best.alpha, *(job.release for job in waiting if job not in released)])


MODEL = Instances(weights=[1, 3])


claim = Theorem(
    "delayed-swpt",
    [
        RatioClaim(
            "bound",
            delayed_swpt,
            at_most=2,
            objective="weighted-completion",
            when="beta == 0",
            over=MODEL,
            n=3,
        ),
        RatioClaim(
            "tight",
            delayed_swpt,
            at_least=2,
            objective="weighted-completion",
            when="beta == 0",
            over=MODEL,
            n=3,
        ),
    ],
    title="1|r|ΣwC: Delayed SWPT is within 2",
    source="Anderson, Potts 2004, from abstracts",
    expected="holds",
)
