"""P‖Cmax: list scheduling, longest job first.

Tight cases found: 3, 3, 2, 2, 2 on two machines, and 5, 5, 4, 4, 3, 3, 3 on three.
"""

from typing import Any

from tdcheck import Instances, Job, RatioClaim, Theorem, priority_rule


@priority_rule
def lpt(job: Job, now: Any) -> Any:
    return -job.alpha


MODEL = Instances(machines=[2, 3], release_times=1)
BOUND = "4/3 - 1/(3*m)"


claim = Theorem(
    "graham-lpt",
    [
        RatioClaim("bound", lpt, at_most=BOUND, when="beta == 0", over=MODEL, n=7),
        RatioClaim("tight-2", lpt, at_least=BOUND, when="beta == 0 and m == 2", over=MODEL, n=5),
        RatioClaim("tight-3", lpt, at_least=BOUND, when="beta == 0 and m == 3", over=MODEL, n=7),
    ],
    title="P‖Cmax: LPT is within 4/3 − 1/(3m)",
    source="Graham 1969, from abstracts",
    expected="holds",
)
