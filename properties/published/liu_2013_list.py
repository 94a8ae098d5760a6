"""P|p = βs|Cmax: list scheduling, from a positive time on.

Tight case found, on two machines: the rates 1, 1, 3.
"""

from tdcheck import Instances, RatioClaim, Theorem

MODEL = Instances(machines=2, release_times=1, zero_alpha=True, rates=[1, 3])
BOUND = "(1 + beta_max)^(1 - 1/m)"


claim = Theorem(
    "proportional-list",
    [
        RatioClaim("bound", "any-order", at_most=BOUND, over=MODEL, n=4),
        RatioClaim("tight", "any-order", at_least=BOUND, over=MODEL, n=4),
    ],
    title="P|p = βⱼs|Cmax: list scheduling is within (1 + β_max)^(1 − 1/m)",
    source="Liu, Zheng, Wang, Xu 2013, from abstracts",
    expected="proved",
)
