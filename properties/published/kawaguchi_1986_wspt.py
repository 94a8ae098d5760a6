"""P‖ΣwC: list scheduling by Smith's ratio. The bound is tight only as m and n grow.

Case found, on two machines: p = w = 1, 1, 2, 5 gives 7/6.
"""

from typing import Any

from tdcheck import Instances, Job, RatioClaim, priority_rule


@priority_rule
def smith(job: Job, now: Any) -> Any:
    return job.alpha / job.weight


MODEL = Instances(machines=2, release_times=1, weights=[1, 2, 5])


claim = RatioClaim(
    "parallel-smith",
    smith,
    at_most="(1 + sqrt(2))/2",
    objective="weighted-completion",
    when="beta == 0",
    over=MODEL,
    n=4,
    title="P‖ΣwC: largest w/p first is within (1 + √2)/2",
    source="Kawaguchi, Kyan 1986, from abstracts",
    expected="holds",
)
