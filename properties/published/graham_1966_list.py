"""P‖Cmax: each job in turn goes to the machine that is free first.

Tight cases found: 1, 1, 2 on two machines, and 2, 2, 1, 1, 3 on three.
"""

from tdcheck import Instances, RatioClaim, Theorem

# "any-order" stands for every list.
MODEL = Instances(machines=[2, 3], release_times=1)
BOUND = "2 - 1/m"


claim = Theorem(
    "graham-list",
    [
        RatioClaim("bound", "any-order", at_most=BOUND, when="beta == 0", over=MODEL),
        RatioClaim(
            "tight-2", "any-order", at_least=BOUND, when="beta == 0 and m == 2", over=MODEL, n=3
        ),
        RatioClaim(
            "tight-3", "any-order", at_least=BOUND, when="beta == 0 and m == 3", over=MODEL, n=5
        ),
    ],
    title="P‖Cmax: list scheduling is within 2 − 1/m",
    source="Graham 1966, from abstracts",
    expected="proved",
)
