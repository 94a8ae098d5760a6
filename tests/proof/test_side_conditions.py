"""The prover alone gets claims that fail only at a large size or an odd rate, and true twins."""

import math

import pytest
from support import proves

from tdcheck import FamilyClaim, Identity, ScheduleClaim, require, schedule_of
from tdcheck.model.jobs import Job
from tdcheck.proof.prover import prove


@pytest.fixture(autouse=True)
def short_solver_time(monkeypatch):
    monkeypatch.setattr("tdcheck.proof.kernel.logic.SECONDS", 3.0)


@pytest.mark.parametrize(
    ("relation", "false", "true", "options"),
    [
        # SymPy's assumptions get these signs and this wholeness wrong.
        ("2/(n + j) >= {}", "1/45", "1/n", {"index": "j"}),
        ("floor(n*(4*n + 4)/5006) > n*(4*n + 4)/5006 - {}", "2/3", "1", {}),
        # A term is defined within its sum's range, and perhaps not beside it.
        ("sum(1/((i - {0})*(i - {0} + 1)), i, 1, n) < 10^6*n", "40", None, {}),
        ("sum(1/(i*(i - 1)), i, 2, n) == 1 - 1/n + {}", "max(0, n - 40)", "0", {}),
        # A series has another closed form where its ratio is 1.
        ("sum((7*beta/3)^i, i, 1, n)*(7*beta - 3)^2 {} 0", ">", ">=", {}),
        ("(beta - 1)*sum(beta^i, i, 0, n) == beta^(n+1) - {}", "min(1, 40/n)", "1", {}),
        # A floor tells nothing of a case in which its argument is undefined.
        ("(floor(1/(3*beta - 7))^2 if 3*beta != 7 else {}) >= 0", "40 - n", "n", {}),
        # An index may be shifted only by a whole number.
        ("sum(floor(i + beta), i, n, n) == floor(n + beta) + {}", "beta - floor(beta)", "0", {}),
        ("largest(i, i, 1, n) == {}", "min(n, 40)", "n", {}),
        ("max(sqrt(3), n, log(5)) >= {}", "max(1, n^2/40)", "sqrt(2)", {}),
    ],
)
def test_an_identity_is_proved_only_if_it_is_true(relation, false, true, options):
    assert not proves(Identity("false", relation.format(false), **options))
    assert true is None or proves(Identity("true", relation.format(true), **options))


def test_an_empty_sum_is_zero_whatever_its_term():
    relation = "sum(3/(45 - n), i, n, 44) == 3"
    assert not proves(Identity("false", relation, when="n <= 45"))
    assert proves(Identity("true", relation, when="n <= 44"))


@pytest.mark.parametrize(
    ("rule", "is_defined"),
    [
        ("C[i] + 1 if i > 40 else 0", False),
        ("D[i] if i > 40 else 0", False),
        ("D[i-1] if i > 40 else 0", True),
        ("0/(i - 40)", False),
    ],
)
def test_a_recurrence_must_define_every_entry(rule, is_defined):
    recurrences = {"C": rule, "D": "C[i]"}
    claim = Identity("c", "C[n] == D[n]", recurrences=recurrences, index="j", when="j > 50")
    assert proves(claim) is is_defined


def test_an_equation_is_solved_only_for_a_weight_that_is_never_zero():
    def claim(weight):
        return Identity("c", "a[n] == b[n]", sequences="a b", given=f"{weight}*(a[i] - b[i]) == 0")

    assert not proves(claim("(i - 40)"))
    assert prove(claim("(i + 40)")).engine == "sympy"


def test_the_evidence_says_whether_algebra_was_enough():
    assert prove(Identity("c", "sum(i^3, i, 1, n) == sum(i, i, 1, n)^2")).engine == "sympy"
    assert prove(Identity("c", "sum(i^3, i, 1, n) >= n")).engine == "sympy + z3"


def waiting(k, beta, B):
    return [(2 * B, 0)] * k


@pytest.mark.parametrize(
    "bounded", ["beta*floor(2/beta)", "beta*ceil(2/beta) - beta", "2 - 1/(1 + 1/beta)^k"]
)
def test_a_term_that_is_undefined_at_rate_zero_hides_no_member(bounded):
    def claim(at_zero):
        relation = f"cost >= B*({bounded} if beta > 0 else {at_zero})"
        return FamilyClaim("c", "non-idling", waiting, relation, when="beta >= 0")

    assert not proves(claim("k/25"))
    assert "^" in bounded or proves(claim("2"))


def test_a_floor_that_is_undefined_at_rate_zero_hides_no_schedule():
    def claim(share):
        def check(s):
            return require(s.makespan, ">=", s.total_alpha * (1 if s.beta > 0 else share(s.n)))

        when = "beta >= 0 and n <= (floor(9/beta) if beta > 0 else 90)"
        return ScheduleClaim("c", check, ["non-idling"], when=when)

    assert not proves(claim(lambda n: max(1, n - 40)))
    assert proves(claim(lambda n: 1))


def test_jobs_that_are_undefined_at_rate_zero_hide_no_schedule():
    def check(s):
        if s.beta > 0:
            late = schedule_of([Job(job.alpha / s.beta, job.alpha, s.beta) for job in s])
            yield require(late.makespan, ">=", 0)
        else:
            yield require(s.makespan * 40, ">=", s.total_alpha * s.n)

    assert not proves(ScheduleClaim("c", check, ["non-idling"], when="beta >= 0"))


@pytest.mark.parametrize(("offset", "is_true"), [("beta", False), ("floor(beta)", True)])
def test_a_sum_is_shifted_only_by_a_whole_number(offset, is_true):
    def rounded(k, beta, B):
        return [(0, math.floor(j + 2 + beta)) for j in range(1, k + 1)]

    earlier = "sum((1 + beta)^(k-i)*floor(i + 2 + beta), i, 1, k-1)"
    exactly = f"cost == {earlier} + k + 2 + {offset}"
    assert proves(FamilyClaim("c", "non-idling", rounded, exactly, when="beta >= 1")) is is_true


@pytest.mark.parametrize("scale", ["5 if k >= 35 else 4", "4 if k < 35 else 5"])
def test_the_conditions_of_one_case_do_not_serve_another(scale):
    def claim(base):
        relation = f"cost*({base})^k > 0"
        return FamilyClaim("c", "non-idling", waiting, relation, when="beta <= 9", scales=[scale])

    assert not proves(claim("35 - k"))
    assert proves(claim("35 + k"))
