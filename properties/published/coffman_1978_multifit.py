"""P2‖Cmax: first-fit decreasing, at a capacity that is found by bisection.

Case found: 6, 4, 4, 3, 3, 3 gives 7/6, which uses some of the slack 1/2^k. The jobs 3, 3, 2, 2, 2,
2 give 8/7.
"""

from typing import Any

from tdcheck import Instances, Job, RatioClaim, Theorem, algorithm

BISECTIONS = 3


def first_fit(ranked: list[Job], capacity: Any, machines: int) -> list[list[Job]] | None:
    bins: list[list[Job]] = [[] for _ in range(machines)]
    for job in ranked:
        fitting = (each for each in bins if sum(j.alpha for j in each) + job.alpha <= capacity)
        if (chosen := next(fitting, None)) is None:
            return None
        chosen.append(job)
    return bins


@algorithm
def multifit(jobs: list[Job], machines: int) -> list[list[Job]] | None:
    ranked = sorted(jobs, key=lambda job: -job.alpha)
    mean = sum(job.alpha for job in jobs) / machines
    low, high = max(mean, ranked[0].alpha), max(2 * mean, ranked[0].alpha)
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if first_fit(ranked, middle, machines) else (middle, high)
    return first_fit(ranked, high, machines)


MODEL = Instances(machines=2, release_times=1)


claim = Theorem(
    "multifit",
    [
        RatioClaim(
            "bound", multifit, at_most=f"8/7 + 1/2^{BISECTIONS}", when="beta == 0", over=MODEL, n=6
        ),
        RatioClaim("tight", multifit, at_least="8/7", when="beta == 0", over=MODEL, n=6),
    ],
    title="P2‖Cmax: MULTIFIT with k bisections is within 8/7 + 1/2^k",
    source="Coffman, Garey, Johnson 1978, from memory",
    expected="holds",
)
