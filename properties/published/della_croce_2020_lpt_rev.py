"""P2‖Cmax: the best of LPT and two reruns that first place its critical jobs.

No tight case is known to us. The worst of six jobs is 5, 3, 3, 3, 2, 2, which gives 10/9.
"""

from typing import Any

from tdcheck import Instances, Job, RatioClaim, algorithm


def load(jobs: list[Job]) -> Any:
    return sum(job.alpha for job in jobs)


def lpt(ranked: list[Job], first: list[Job]) -> list[list[Job]]:
    machines: list[list[Job]] = [list(first), []]
    for job in ranked:
        if job not in first:
            min(machines, key=load).append(job)
    return machines


@algorithm
def lpt_rev(jobs: list[Job]) -> list[list[Job]]:
    ranked = sorted(jobs, key=lambda job: -job.alpha)
    plain = lpt(ranked, [])
    critical = max(plain, key=load)
    after = ranked.index(critical[-1]) + 1
    reruns = lpt(ranked, critical[-1:]), lpt(ranked, ranked[after - len(critical) : after])
    return min(plain, *reruns, key=lambda machines: max(map(load, machines)))


MODEL = Instances(machines=2, release_times=1)


claim = RatioClaim(
    "lpt-rev",
    lpt_rev,
    at_most="9/8",
    when="beta == 0",
    over=MODEL,
    n=6,
    title="P2‖Cmax: LPT-REV is within 9/8",
    source="Della Croce, Scatamacchia 2020, from abstracts",
    expected="holds",
)
