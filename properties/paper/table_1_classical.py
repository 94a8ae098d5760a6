"""Table 1's rows from earlier work: special cases in which simple rules do well."""

from tdcheck import Instances, Job, RatioClaim, priority_rule

from ..notation import Number

RATES = ["1/2", 1, 2]


@priority_rule
def by_ratio(job: Job, now: Number) -> Number:
    return job.alpha / job.beta


@priority_rule
def shortest_first(job: Job, now: Number) -> Number:
    return job.alpha


@priority_rule
def earliest_release(job: Job, now: Number) -> Number:
    return job.release


CLAIMS = [
    RatioClaim(
        "common-release-by-ratio",
        by_ratio,
        at_most=1,
        over=Instances(release_times=1, rates=RATES),
        n=4,
        title="With a common release, ordering by α/β is optimal for makespan",
        source="Table 1, linear deterioration",
        expected="proved",
    ),
    RatioClaim(
        "common-release-shortest-first",
        shortest_first,
        at_most=1,
        over=Instances(release_times=1),
        title="With a common release and one β, shortest first is optimal for makespan",
        source="Section 2.2",
        expected="proved",
    ),
    RatioClaim(
        "proportional-makespan",
        earliest_release,
        at_most=1,
        over=Instances(zero_alpha=True, rates=RATES),
        n=4,
        title="With α = 0, earliest release first is optimal for makespan",
        source="Table 1, simple deterioration",
        expected="proved",
    ),
    RatioClaim(
        "proportional-total-completion",
        "ectf",
        at_most="1 + beta_max",
        objective="total-completion",
        over=Instances(zero_alpha=True, rates=RATES),
        n=5,
        title="With α = 0, ECTF is (1 + β_max)-approximate for total completion time",
        source="Table 1, simple deterioration",
        reading="The table names no rule. ECTF is our choice, and not the cited work's. The "
        "bound is kept by up to four jobs.",
        expected="refuted",
    ),
    RatioClaim(
        "fixed-times-makespan",
        "non-idling",
        at_most=1,
        when="beta == 0",
        title="With β = 0, Non-Idling is optimal for makespan",
        source="Table 1, fixed times",
        expected="proved",
    ),
]
