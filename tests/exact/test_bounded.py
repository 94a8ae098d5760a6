from fractions import Fraction

import pytest
from support import HAIR, refutes, searched

from tdcheck import (
    E,
    FamilyClaim,
    Identity,
    InputError,
    Instances,
    RatioClaim,
    ScheduleClaim,
    priority_rule,
    require,
    schedule_of,
)
from tdcheck.errors import Untraceable
from tdcheck.exact import decision
from tdcheck.exact.rates import betas_for, check_formulas
from tdcheck.findings.kinds import Undecided
from tdcheck.model.numbers import Exact


@pytest.mark.parametrize(
    ("name", "objective", "beta", "ratio"),
    [
        ("ectf", "makespan", "1/2", "35/18"),
        ("ectf", "total-completion", "1/10", "641/420"),
        ("non-idling", "makespan", "1", "4"),
        ("non-interfering", "total-completion", "1", "53/11"),
    ],
)
def test_a_bound_that_is_false_by_a_hair_is_refuted(name, objective, beta, ratio):
    assert not refutes(RatioClaim("c", name, ratio, objective=objective), 3, beta)
    assert refutes(RatioClaim("c", name, Fraction(ratio) - HAIR, objective=objective), 3, beta)


@pytest.mark.parametrize(
    "key",
    [
        lambda job, now: job.completion(now) + job.alpha / 1000,
        lambda job, now: job.completion(now) - job.release / 1000,
        lambda job, now: job.start(now) + job.alpha,
        lambda job, now: (1 + job.beta) * now + job.alpha,
    ],
)
def test_a_slightly_broken_ectf_loses_its_ratio(key):
    assert refutes(RatioClaim("c", priority_rule(key), "7/4"), 3, 1)


def test_bounds_with_e_are_decided_beyond_any_float():
    digits = "2.71828182845904523536028747135266249775724709369995"  # just below e
    assert not refutes(RatioClaim("c", "ectf", f"3/2*e/{digits}"), 2, 1)
    assert refutes(RatioClaim("c", "ectf", f"3/2*{digits}/e"), 2, 1)
    assert refutes(
        ScheduleClaim("c", lambda s: E * s.makespan <= Fraction(digits) * s.makespan, ["ectf"]),
        1,
        1,
    )


def test_a_bound_that_fails_in_one_narrow_window_of_beta_is_refuted():
    claim = RatioClaim("c", "ectf", "min(1 + 1/beta, 1 + 1000*max(beta - 2.71317, 2.71317 - beta))")
    assert not any(refutes(claim, 3, beta) for beta in betas_for(claim, 3))
    witness = searched(claim, 2).witness
    assert abs(witness.beta - Fraction("2.71317")) < Fraction(1, 1000)
    assert claim.judge(witness).failure


def test_a_failure_at_an_irrational_beta_is_left_open():
    assert isinstance(searched(RatioClaim("c", "ectf", 1, when="beta^2 == 2"), 2), Undecided)


def test_premises_that_nothing_meets_are_noticed():
    assert searched(RatioClaim("c", "ectf", 0, when="beta < 0"), 2).met is False
    assert (
        searched(ScheduleClaim("c", lambda s: [False] * (s.makespan < 0), ["ectf"]), 2, 1).met
        is False
    )


def test_an_optimum_is_really_optimal_and_any_order_is_not():
    def no_worse(own, best):
        return require(best.makespan, "<=", own.makespan)

    assert not refutes(ScheduleClaim("c", no_worse, ["ectf", "optimal"]), 3, 1)
    assert refutes(ScheduleClaim("c", no_worse, ["ectf", "any-order"]), 2, 1)
    assert refutes(ScheduleClaim("c", no_worse, ["optimal", "optimal-total-completion"]), 3, "1/10")


def same(one, other):
    return one is other


def test_schedules_can_be_compared_in_a_property():
    def check(schedule):
        return schedule != schedule_of(schedule.jobs) or schedule.makespan != 12345

    assert refutes(ScheduleClaim("c", check, ["ectf"]), 1, 1)


def test_a_property_of_two_schedules_that_is_false_by_a_hair_is_refuted():
    def first_job(factor):
        def check(own, best):
            return own.completions[0] <= factor * best.completions[best.position(own.jobs[0])]

        return ScheduleClaim("c", check, ["ectf", "optimal"])

    assert not refutes(first_job(1), 3, 1)
    assert refutes(first_job(1 - HAIR), 3, 1)


@pytest.mark.parametrize(
    "check",
    [
        lambda a, b: b.order == (0, 1),
        lambda a, b: b.jobs[0].index == 0,
        lambda a, b: not same(a.jobs[0], b.jobs[0]),
        lambda a, b: next(iter(set(b.jobs))) == b.jobs[0],
    ],
)
def test_a_property_cannot_lean_on_how_the_encoding_numbers_jobs(check):
    with pytest.raises(Untraceable):
        searched(ScheduleClaim("c", check, ["ectf", "optimal"]), 2, 1)


@pytest.mark.parametrize(
    ("over", "rule"),
    [
        (Instances(release_times=1), lambda job, now: job.alpha),
        (Instances(zero_alpha=True), lambda job, now: job.release),
    ],
)
def test_premises_restrict_the_instances(over, rule):
    assert not refutes(RatioClaim("c", priority_rule(rule), 1, over=over), 3, 1)
    assert refutes(RatioClaim("c", priority_rule(rule), 1), 3, 1)


@pytest.mark.parametrize(("rates", "n"), [(["1/2", 1, 2], 3), ("any", 2)])
def test_jobs_with_their_own_rates(rates, n):
    def optimal(key):
        return RatioClaim("c", priority_rule(key), 1, over=Instances(release_times=1, rates=rates))

    assert not refutes(optimal(lambda job, now: job.alpha / job.beta), n)
    assert refutes(optimal(lambda job, now: job.alpha), n)


def test_a_false_identity_gets_values():
    claim = Identity("c", "sum(a[i], i, 1, n) == a[1] + a[n]*min(n - 1, 1)", sequences="a")
    assert not refutes(claim, 2)
    assert searched(claim, 3).witness.values["a[2]"] > 0


def test_a_family_is_checked_against_the_true_optimum():
    def family(relation):
        return FamilyClaim(
            "c", "non-idling", lambda k, beta, B: [(0, B), (1, 0)], relation, scales=[2]
        )

    assert not refutes(family("optimum == 4"), 1, 1)
    assert refutes(family("optimum >= 4 + 1/10^12"), 1, 1)


def test_a_solver_out_of_time_concludes_nothing():
    with pytest.raises(decision.OutOfTime):
        decision.decide(RatioClaim("c", "non-interfering", "1025/2"), 10, Exact(1), deadline=0)


@pytest.mark.parametrize(
    "when",
    [
        "beta >= n + 1",
        "beta <= 1/n",
        "beta == 7/3",
        "beta > 1000",
        "beta^2 > 500",
        "3 < beta < 3.001",
    ],
)
def test_rates_are_chosen_inside_the_premise(when):
    claim = RatioClaim("c", "ectf", 9, when=when)
    for n in map(Exact, (1, 4)):
        assert any(claim.limit(n, beta) for beta in betas_for(claim, 4))


def test_a_division_by_zero_counts_only_inside_the_range():
    with pytest.raises(InputError, match="division by zero at beta = 7"):
        check_formulas(RatioClaim("c", "ectf", "9 + 1/(beta - 7)^2"), 3, ())
    check_formulas(RatioClaim("c", "ectf", "9 + 1/(beta - 7)", when="beta > 7"), 3, ())
