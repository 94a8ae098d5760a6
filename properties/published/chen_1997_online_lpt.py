"""P|r|Cmax: a free machine takes the longest job that is released.

Tight case found, on two machines: (r, p) = (0, 888) twice and (1, 1776). The ratio tends to 3/2.
"""

from typing import Any

from tdcheck import Instances, Job, RatioClaim, Theorem, priority_rule


@priority_rule
def longest_released(job: Job, now: Any) -> tuple[Any, Any]:
    return job.start(now), -job.alpha


MODEL = Instances(machines=[2, 3])


claim = Theorem(
    "online-lpt",
    [
        RatioClaim("bound", longest_released, at_most="3/2", when="beta == 0", over=MODEL, n=4),
        RatioClaim("tight", longest_released, at_least="1.499", when="beta == 0", over=MODEL, n=4),
    ],
    title="P|r|Cmax: the longest released job is within 3/2",
    source="Chen, Vestjens 1997, from abstracts",
    expected="holds",
)
