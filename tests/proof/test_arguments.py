"""Each argument for a ratio proves what is true, and nothing that is false by a hair."""

import pytest
from support import HAIR, proves, refutes

from tdcheck import Instances, RatioClaim, priority_rule
from tdcheck.proof.prover import prove
from tdcheck.proof.second_opinion import second_opinion

DELAYED = "delayed-shortest-first"
SUM = {"objective": "total-completion"}
POWERS = {"x": "1 + beta", "P": "x^n"}
COMMON = Instances(release_times=1)
OWN_RATES = Instances(release_times=1, rates="any")


@priority_rule
def least_wait_and_work(job, now):
    wait = job.release - now if job.release > now else 0
    return (job.alpha + (1 + job.beta) * wait) / 3, -job.release


@priority_rule
def ready_after_its_share(job, now):
    ready = max(job.release, job.alpha / (1 + job.beta))
    return (0, job.alpha, 0) if ready <= now else (1, ready, job.alpha)


@priority_rule
def delayed_longest_first(job, now):
    return max((1 + job.beta) * job.start(now), job.alpha), -job.alpha


delayed_any_tie = priority_rule(lambda job, now: max((1 + job.beta) * job.start(now), job.alpha))
delayed_by_alpha = priority_rule(lambda job, now: (max(now, job.release, job.alpha), job.alpha))
shortest = priority_rule(lambda job, now: job.alpha)
by_ratio = priority_rule(lambda job, now: job.alpha / job.beta)
first_released = priority_rule(lambda job, now: job.release)


def claim(rule, bound, options):
    return RatioClaim("c", rule, bound, **options)


@pytest.mark.parametrize(
    ("argument", "rule", "bound", "options"),
    [
        ("merge", least_wait_and_work, "e", SUM),
        ("merge", "ectf", "(1 + beta)^(1/beta)", {}),
        ("merge", "ectf", "343/150", {"when": "beta == 2/5"}),
        ("lockstep", "ectf", "1 + (1 - x/P)/beta", {"where": POWERS, **SUM}),
        ("last_block", "non-idling", "(1 + beta)^(n-1)", {}),
        ("early_and_late", DELAYED, 2, {"when": "beta >= 0"}),
        ("early_and_late", ready_after_its_share, 2, SUM),
        ("early_and_late", delayed_by_alpha, "2 + beta", {}),
        ("exchange", by_ratio, 1, {"over": OWN_RATES}),
        ("exchange", shortest, 1, {"over": COMMON, **SUM}),
        ("exchange", "ectf", 1, {"over": COMMON}),
        ("exchange", first_released, 1, {"when": "beta == 0"}),
        ("last_block", first_released, "e", {"when": "n*beta <= 1"}),
    ],
)
def test_true_bounds_are_proved_unaided(argument, rule, bound, options):
    assert prove(claim(rule, bound, options)).record.argument == argument


@pytest.mark.parametrize(
    ("nearest", "rule", "bound", "options"),
    [
        ("merge by time", "ectf", "2.71", {}),
        ("merge by time", "ectf", "2.15", {"when": "beta == 1/2"}),
        ("merge by time", "ectf", "343/150 - 10^-12", {"when": "beta == 2/5"}),
        ("merge by time", "ectf", "1 + (1 - x/P)/beta - 10^-12", {"where": POWERS}),
        ("early and late", DELAYED, "2 - 10^-9", {}),
        ("early and late", delayed_longest_first, 2, {}),
        ("early and late", delayed_any_tie, 2, SUM),
        ("exchange", shortest, 1, {"over": OWN_RATES}),
        ("exchange", by_ratio, 1, {"over": OWN_RATES, **SUM}),
        ("exchange", shortest, 1 - HAIR, {"over": COMMON}),
        ("exchange", first_released, 1, {"when": "beta <= 10^-12"}),
        ("busy block", "non-idling", "e - 10^-9", {"when": "beta <= 1/n"}),
    ],
)
def test_near_misses_are_never_proved_and_name_the_nearest_argument(nearest, rule, bound, options):
    reason = prove(claim(rule, bound, options)).reason
    assert nearest in reason.partition(" came nearest: ")[0]


def test_a_rule_a_hair_from_ectf_is_not_proved_within_e():
    rule = priority_rule(lambda job, now: job.completion(now) - job.alpha * job.beta / 10**9)
    assert not proves(claim(rule, "e", {}))


def test_rates_a_hair_apart_spoil_shortest_first():
    spoilt = claim(shortest, 1, {"over": Instances(release_times=1, rates=[1, 1 + HAIR])})
    assert "chosen.beta = " in prove(spoilt).state
    assert refutes(spoilt, 2)


def test_cvc5_confirms_the_early_and_late_steps():
    obligations = prove(claim(DELAYED, 2, {})).obligations
    assert [second_opinion(each) for each in obligations] == [each.answer for each in obligations]
