from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import HAIR, generated_rule

from tdcheck import (
    Identity,
    Instance,
    Instances,
    RatioClaim,
    ScheduleClaim,
    algorithm,
    builtin,
    not_before,
    priority_rule,
)
from tdcheck.findings.kinds import Campaign, Found
from tdcheck.fuzzing.agreement import check_agreement
from tdcheck.fuzzing.claims import fuzz_claim
from tdcheck.model.numbers import Exact
from tdcheck.model.objectives import TOTAL_COMPLETION
from tdcheck.strategies import instances, mutations

AT_ONE = {"betas": [Exact(1)], "only_betas": True}
SPACES = [
    Instances(),
    Instances(release_times=2),
    Instances(zero_alpha=True),
    Instances(rates=[0, 2]),
]


def found(claim, **options):
    return next(
        (each for each in fuzz_claim(claim, Campaign(**options)) if isinstance(each, Found)), None
    )


@given(st.data(), st.sampled_from(SPACES))
def test_strategies_keep_to_the_premises(data, over):
    assert over.admits(data.draw(instances(over=over)).jobs)
    assert over.admits(data.draw(mutations([Instance([(0, 8), (7, 1)], 6)], over=over)).jobs)


def test_a_bound_that_only_an_exact_tie_breaks_is_refuted():
    assert found(
        RatioClaim("c", "ectf", Fraction(3, 2) - HAIR), size=2, **AT_ONE
    ).witness.ratio == Fraction(3, 2)
    assert found(RatioClaim("c", "ectf", "3/2"), size=2, examples=200, **AT_ONE) is None
    assert not list(Path().iterdir())


def test_a_find_is_shrunk():
    witness = found(RatioClaim("c", "non-idling", "3/2"), **AT_ONE).witness
    assert witness.size <= 3
    assert all(time.denominator == 1 and time < 50 for time in witness.times)


def test_stored_witnesses_lead_to_what_fresh_cases_miss():
    def avoids_a_needle(schedule):
        return sorted(job.alpha for job in schedule) != [987654, 987654]

    claim = ScheduleClaim("c", avoids_a_needle, ["ectf"])
    assert found(claim, examples=100) is None
    assert found(claim, seeds=[Instance([(0, 987654)], 1)]).witness.size == 2


def test_an_identity_is_tried_past_the_searched_sizes():
    assert found(Identity("c", "n < 15")).witness.values["n"] == 15


@algorithm
def waits_for_the_longest(jobs):
    hold = max(job.alpha for job in jobs) / 2
    return [not_before(job, hold) for job in sorted(jobs, key=lambda job: job.release)]


@pytest.mark.parametrize(
    "rule",
    [
        *map(builtin, ("ectf", "non-idling", "non-interfering", "best-of-two", "optimal")),
        *map(generated_rule, range(4)),
        waits_for_the_longest,
    ],
    ids=repr,
)
def test_symbolic_and_real_runs_agree(rule):
    assert check_agreement(rule, Campaign(examples=40, **AT_ONE)).difference is None


@pytest.mark.parametrize("over", SPACES[1:])
def test_they_agree_under_premises_and_the_other_objective(over):
    campaign = Campaign(examples=25, size=3)
    assert (
        check_agreement(builtin("best-of-two"), campaign, TOTAL_COMPLETION, over).difference is None
    )


def test_a_difference_is_caught_in_either_direction():
    ectf, campaign = builtin("ectf"), Campaign(examples=300, size=2, **AT_ONE)
    without_ties = priority_rule(lambda job, now: (job.completion(now), job.alpha))
    assert "encoding lacks a run" in check_agreement(ectf, campaign, traced=without_ties).difference
    assert "algorithm lacks" in check_agreement(without_ties, campaign, traced=ectf).difference
