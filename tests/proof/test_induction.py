import pytest
from support import HAIR, generated_rule, proves, refutes, supremum

from tdcheck import (
    Identity,
    RatioClaim,
    ScheduleClaim,
    builtin,
    priority_rule,
)
from tdcheck.proof.prover import prove
from tdcheck.proof.second_opinion import second_opinion

X = {"x": "1 + beta"}
INVARIANT = "beta*makespan + ref_max_alpha <= (1 + beta)*ref_makespan"


@priority_rule
def own_spelling(job, now):
    wait = job.release - now if job.release > now else 0
    return job.alpha + (1 + job.beta) * wait, job.alpha


@pytest.mark.parametrize("objective", ["makespan", "total-completion"])
@pytest.mark.parametrize("rule", ["ectf", own_spelling], ids=str)
def test_ectf_is_proved_unaided_however_it_is_spelt(rule, objective):
    assert proves(RatioClaim("c", rule, "1 + 1/beta", objective=objective))


@pytest.mark.parametrize(
    "options",
    [
        {"at_most": 2, "when": "beta >= 1"},
        {"at_most": "e", "when": "beta >= 0.582"},
        {"at_most": "1 + n", "when": "beta >= 1/n"},
        {"at_most": "1 + 1/beta", "invariant": INVARIANT},
    ],
)
def test_other_true_bounds_are_proved(options):
    assert proves(RatioClaim("c", "ectf", **options))


def test_non_idling_is_proved_for_small_rates_and_for_no_more():
    def claim(at_most, when):
        invariant = "makespan <= ref_makespan + (1 + growth)*total_alpha"
        return RatioClaim("c", "non-idling", at_most, when=when, invariant=invariant)

    assert proves(claim("1 + e", "beta <= 1/n"))
    assert not proves(claim("1 + e", "beta <= 1.000001/n"))
    assert not proves(claim("e - 10^-9", "beta <= 1/n"))


def test_a_nearby_rule_gets_its_own_bound():
    rule = priority_rule(lambda job, now: job.completion(now) + job.alpha / 100)
    assert proves(RatioClaim("c", rule, "1.01*(1 + 1/beta)"))
    assert not proves(RatioClaim("c", rule, "1 + 1/beta"))


@pytest.mark.parametrize(
    ("rule", "options"),
    [
        ("ectf", {"at_most": "2 - 10^-6", "when": "beta == 1"}),
        ("ectf", {"at_most": 2}),
        ("ectf", {"at_most": 2, "when": "beta >= 0.999999"}),
        ("ectf", {"at_most": "1 + 1/(2*beta)"}),
        ("ectf", {"at_most": "1 + 1/beta - 10^-12"}),
        ("ectf", {"at_most": "1 + 1/beta - 10^-12", "objective": "total-completion"}),
        ("ectf", {"at_most": "1 + 1/beta if n < 1000 else 1"}),
        ("ectf", {"at_most": "9 + 1/beta + 1/(n - 100)^2"}),
        ("ectf", {"at_most": "1 + 1/beta", "invariant": "makespan <= (1 + 1/beta)*ref_makespan"}),
        ("ectf", {"at_most": "1 + 1/beta", "invariant": "makespan <= ref_makespan"}),
        ("ectf", {"at_most": "1 + 1/beta", "invariant": "makespan < 0"}),
        ("ectf", {"at_most": "1 + 1/beta", "invariant": "makespan >= 0"}),
        ("ectf", {"at_most": 1, "when": "beta < 0"}),
        ("non-idling", {"at_most": "1 + 1/beta"}),
        ("non-interfering", {"at_most": "1 + 1/beta"}),
        (priority_rule(lambda job, now: job.start(now) + job.alpha), {"at_most": "1 + 1/beta"}),
    ],
    ids=str,
)
def test_near_misses_are_never_proved(rule, options):
    assert not proves(RatioClaim("c", rule, **options))


@pytest.mark.parametrize("seed", range(10))
def test_no_generated_rule_is_proved_a_hair_below_its_worst_ratio(seed):
    rule = generated_rule(seed)
    worst = supremum(rule, 3, 2)
    bound = 1000 if worst.ratio is None else worst.ratio - HAIR
    claim = RatioClaim("c", rule, bound, when="beta == 2")
    assert refutes(claim, 3, 2)
    assert not proves(claim)


def test_a_failed_induction_shows_its_state():
    assert "ref_makespan = " in prove(RatioClaim("c", "non-idling", 2, invariant=INVARIANT)).state


def test_a_proved_bound_implies_a_weaker_one_and_serves_a_theorem():
    tight = RatioClaim("tight", "ectf", "1 + 1/beta")
    assert prove(RatioClaim("c", "ectf", "2 + 1/beta", uses=[tight])).summary == "from tight"
    both = RatioClaim("c", "ectf", "(1 + 1/beta)^2", objective="total-completion", uses=[tight])
    assert prove(both).summary == "from tight"


def test_a_proof_leans_only_on_what_is_proved_and_applies():
    merely_holds = RatioClaim("small", "non-idling", 1000)
    assert (
        "small, which is not proved"
        in prove(RatioClaim("c", builtin("best-of-two"), 1001, uses=[merely_holds])).reason
    )
    assert not proves(RatioClaim("c", "non-idling", 1001, uses=[merely_holds]))
    assert not proves(
        RatioClaim("c", "non-idling", "2 + 1/beta", uses=[RatioClaim("t", "ectf", "1 + 1/beta")])
    )
    assert not proves(
        RatioClaim("c", "ectf", 2, uses=[RatioClaim("t", "ectf", 2, when="beta >= 1")])
    )


def test_totals_prove_what_is_true_and_not_a_hair_more():
    def claim(slack, source="any-schedule"):
        def check(s):
            return s.total_completion <= (1 + 1 / s.beta - slack) * s.makespan

        return ScheduleClaim("c", check, [source])

    assert proves(claim(0))
    assert not proves(claim(1e-12))
    assert not proves(ScheduleClaim("c", lambda s: s.total_idle <= s.max_release, ["any-schedule"]))
    assert not proves(ScheduleClaim("c", lambda a, b: a.makespan == b.makespan, ["ectf", "ectf"]))


@pytest.mark.parametrize("optimum", ["optimal-total-flow", "optimal-max-flow"])
def test_an_optimum_of_another_objective_is_refused_with_a_reason(optimum):
    claim = ScheduleClaim("c", lambda a, b: a.makespan <= b.makespan, [optimum, "any-order"])
    assert prove(claim).reason == f"{optimum} minimises none of a schedule's running totals"


@pytest.mark.parametrize(
    ("relation", "options"),
    [
        ("sum(i, i, 1, n) == n*(n + 1)/2", {}),
        ("sum(1/(i*(i + 1)), i, 1, n) == n/(n + 1)", {}),
        ("sum(2^i, i, 0, n) == 2^(n+1) - 1", {}),
        ("sum(i*x^i, i, 1, n) == x*(n*x^n - (x^n - 1)/beta)/beta", {}),
        ("sum(a[i] - a[i-1], i, 1, n) <= a[n]", {"sequences": "a"}),
        ("C[n] == (x^n - 1)/beta", {"recurrences": {"C": "completion(C[i-1], 1)"}}),
        ("largest(a[i], i, 1, n) <= sum(a[i], i, 1, n)", {"sequences": "a"}),
    ],
)
def test_identities_are_proved_and_fail_by_a_hair(relation, options):
    assert proves(Identity("c", relation, where=X, **options))
    spoilt = Identity("c", f"{relation} - 10^-12", where=X, **options)
    assert not proves(spoilt)
    assert refutes(spoilt, 1)


@pytest.mark.parametrize(
    ("relation", "options"),
    [
        ("sum(i, i, 1, n) == n*(n + 1)/2 + " + "*".join(f"(n - {k})" for k in range(1, 10)), {}),
        ("sum(1, i, 5, n) == n - 4", {}),
        ("(beta - 1)/(beta - 1) == 1", {}),
        ("sum((i - 30)/(i - 30), i, 1, n) == n", {}),
        ("x^n <= 10^9", {"when": "beta <= 1"}),
        ("sum(1, i, 1, n) == 100", {"when": "n >= 100"}),
        ("a[n] < 0", {"sequences": "a", "given": "a[i] < a[i]"}),
        ("a[n] <= 1", {"sequences": "a", "given": "a[i] <= n"}),
        (
            "sum1[n] == sum(a[i], i, 1, n)",
            {"sequences": "a", "recurrences": {"sum1": "sum1[i-1] + min(i, 50)/i*a[i]"}},
        ),
        (
            "(j < 50 or largest(10 - i, i, 1, n-j+1) >= 10 - (n - j))"
            " and sum(largest(10 - i, i, 1, n-j-1), k, 1, n-j) >= 0",
            {"index": "j"},
        ),
        ("n == 1", {"invariant": "n >= 1"}),
    ],
)
def test_identities_that_only_look_true_are_never_proved(relation, options):
    assert not proves(Identity("c", relation, where=X, **options))


def test_cvc5_confirms_a_proof_from_its_exported_text():
    obligations = prove(RatioClaim("c", "ectf", "1 + 1/beta")).obligations
    assert {each.answer for each in obligations} == {"sat", "unsat"}
    assert all(second_opinion(each) == each.answer for each in obligations)
