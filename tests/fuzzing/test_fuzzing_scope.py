"""The fuzzer draws its cases from where a claim's `when` is true."""

from fractions import Fraction

import pytest

from tdcheck import FamilyClaim, Identity, Instances, RatioClaim, priority_rule
from tdcheck.findings.kinds import Campaign
from tdcheck.fuzzing.claims import fuzz_claim
from tdcheck.model.numbers import Exact

longest = priority_rule(lambda job, now: -job.alpha)


def fuzzed(claim, examples=20, **options):
    """The tally, and the counterexample if there is one."""
    tally, *found = fuzz_claim(claim, Campaign(examples=examples, **options))
    return tally, found[0].witness if found else None


@pytest.mark.parametrize(
    ("when", "model"),
    [
        ("beta == 0", {}),
        ("beta == 37/41 and n == 3", {}),
        ("beta > 1000 and beta < 1001", {}),
        ("beta^2 > 2 and beta^2 < 2.001", {}),
        ("n*beta == 1/77", {}),
        ("n >= 10", {}),
        ("m == 3 and beta == 1/(70*m)", {"machines": [2, 3]}),
    ],
)
def test_every_case_meets_a_narrow_premise(when, model):
    over = Instances(release_times=1, **model)
    tally, witness = fuzzed(RatioClaim("c", "ectf", "n*(1 + beta)^n", when=when, over=over))
    assert (tally.applied, witness) == (tally.tried, None)


@pytest.mark.parametrize(
    ("when", "model"),
    [
        ("beta == 0", {}),
        ("beta_max <= 1/1000", {"rates": "any"}),
        ("beta_min < beta_max", {"rates": [1, 2]}),
    ],
)
def test_a_false_ratio_is_refuted_within_its_premise(when, model):
    over = Instances(release_times=1, **model)
    claim = RatioClaim("c", longest, 1, when=when, objective="total-completion", over=over, n=2)
    assert claim.judge(fuzzed(claim, 100, size=2)[1]).failure


@pytest.mark.parametrize(
    ("relation", "when"),
    [
        ("beta > 0", "beta >= 0"),
        ("beta < 77/13", "beta <= 77/13"),
        ("beta < 500.99", "beta > 500 and beta < 501"),
        ("n < 41", "n >= 40"),
    ],
)
def test_the_boundaries_of_a_premise_are_tried(relation, when):
    assert fuzzed(Identity("c", relation, when=when), 300)[1] is not None


def test_a_family_is_drawn_within_its_premise():
    def jobs(k, beta, B):
        return [(0, 1)] * k

    claim = FamilyClaim("c", "ectf", jobs, "cost < k", when="beta == 0 and k == 7")
    assert fuzzed(claim)[1].size == 7


def test_the_users_size_and_rates_still_bound_the_cases():
    claim = Identity("c", "n < 0", when="n >= 5 and beta >= 2")
    assert fuzzed(claim, size=4)[0].applied == 0
    assert fuzzed(claim, betas=[Exact(1)], only_betas=True)[0].applied == 0
    rates = [Exact(1), Exact(7, 3)]
    assert fuzzed(claim, betas=rates, only_betas=True)[1].values["beta"] == Fraction(7, 3)
