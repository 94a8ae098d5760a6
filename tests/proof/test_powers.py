import random
from fractions import Fraction
from itertools import product

import pytest
from support import proves, refutes, searched

from tdcheck import FamilyClaim, Identity, InputError, Instances, RatioClaim
from tdcheck.exact.rates import check_formulas
from tdcheck.formulas.arithmetic import Arithmetic
from tdcheck.formulas.formula import Formula
from tdcheck.model.numbers import Exact
from tdcheck.proof.prover import prove
from tdcheck.proof.second_opinion import second_opinion
from tdcheck.symbolic.powers import axioms
from tdcheck.symbolic.powers.abstraction import settle
from tdcheck.symbolic.powers.axioms import OnCurve
from tdcheck.symbolic.values import E, formula, real
from tdcheck.usercode.tracing.tracer import explore

ON = Arithmetic()


def identity(relation, when=None, **options):
    return Identity("case", relation, when=when, where={"x": "1 + beta"}, **options)


@pytest.mark.parametrize(
    ("relation", "when"),
    [
        ("x^n <= e", "n*beta <= 1"),
        ("x^(1/beta) < e < x^(1 + 1/beta)", None),
        ("x^(1/beta) <= 9/4", "beta >= 1/2"),
        ("x^(1/beta) <= 2.6", "beta >= 1/10"),
        ("x^(1/beta) <= x^ceil(1/beta)", None),
        ("1 + (1 - x^(1-n))/beta <= n", None),
        ("(1 + 1/n)^n <= (1 + 1/(n+1))^(n+1)", None),
        ("log(n+1) < sum(1/i, i, 1, n) <= 1 + log(n)", None),
        ("log(n*beta) == log(n) + log(beta)", None),
        ("2^n >= n^2", "n >= 4"),
        ("sqrt(n - 2) <= n", "n >= 2"),
        ("(2 if beta > 1 or beta < 1/2 else 3)^n >= 1 + n", None),
    ],
)
def test_inequalities_with_powers_are_proved(relation, when):
    assert proves(identity(relation, when))


@pytest.mark.parametrize(
    ("relation", "when"),
    [
        ("x^n <= e - 1e-9", "n*beta <= 1"),  # first false beyond n = 10^9
        ("x^(1/beta) <= 9/4 - 1e-12", "beta >= 1/2"),
        ("x^(1/beta) < 9/4", "beta >= 1/2"),
        ("1.001^n <= 1000*n", None),
        ("x^n > 1 + n*beta", None),
        ("sum(1/i, i, 1, n) >= 0.578 + log(n)", None),  # first false at n = 638
        ("2^n >= n^2", "n >= 3"),
        ("2^n >= n^10", "n >= 58"),
        ("sqrt(n - 3) <= n", "n >= 2"),
        ("log(1000 - n) < 7", None),
        ("(ceil(1/beta) if beta > 0 else 0) >= 1", "beta >= 0"),
    ],
)
def test_near_misses_are_never_proved(relation, when, monkeypatch):
    monkeypatch.setattr("tdcheck.proof.kernel.logic.SECONDS", 1.0)
    assert not proves(identity(relation, when))


def test_a_proof_names_its_laws_and_another_solver_confirms_it():
    proof = prove(identity("x^n >= 1 + n*beta"))
    assert any("Bernoulli" in line for line in proof.lines)
    assert [second_opinion(each) for each in proof.obligations] == [
        each.answer for each in proof.obligations
    ]


NUMBERS = [Exact(each) for each in ("-5/2", "-1", "0", "1/1000", "1/2", "1", "2", "7/3", "5")]


def test_the_laws_of_exp_are_true():
    points = [OnCurve(ON.power(E, t), t) for t in NUMBERS]
    for p, q in product(points, repeat=2):
        assert axioms.order(p, q) is axioms.tangent(p, q) is axioms.curvature(p, q) is True
    for p, q, r in product(points[1:7:2], points[4:7], points[2:7]):
        assert axioms.product(p, q, r) is True


def test_the_laws_of_powers_and_floors_are_true():
    draw = random.Random(0)
    drawn = [(Exact(draw.randint(1, 40), 9), Exact(draw.randint(-40, 40), 7)) for _ in range(30)]
    for base, exponent in [*product(NUMBERS[2:], NUMBERS), *drawn]:
        if base == 0 and exponent < 0:
            continue
        power, floor = ON.power(base, exponent), ON.floor(exponent)
        assert axioms.sign_of_power(base, exponent, power) is True
        assert axioms.bernoulli(base, exponent, 3 * power, Exact(3)) is True
        assert all(axioms.bernoulli_in_parts(base, exponent, power, k) is True for k in (2, 5))
        whole = exponent.denominator == 1
        assert axioms.growth(base, exponent, 3 * power, Exact(3), whole) is True
        assert axioms.equal_exponents(base, exponent, 3 * power, Exact(3)) is True
        assert axioms.around_e(base, exponent, power) == [True, True]
        assert axioms.reciprocal(exponent, 1 / exponent if exponent else base) is True
        assert axioms.rounding(exponent, floor) is axioms.wholeness(floor, 1) is True


@pytest.mark.parametrize("seed", range(12))
def test_the_solver_never_rules_out_a_true_value(seed):
    draw = random.Random(seed)

    def positive(depth):
        if not depth:
            return draw.choice(["b", "(1+b)", "(1/b)", "(b/2)", "(2*b+1/3)"])
        shape = draw.choice(
            ["({}^{})", "({}^-{})", "log(1+{})", "sqrt({})", "ceil({})", "exp(-{})"]
        )
        return shape.format(positive(depth - 1), positive(0))

    value, b = Formula(f"{positive(2)} - {positive(1)}", ["b"]), real("b")
    at = Exact(draw.randint(1, 12), 4)
    below = ON.floor(value({"b": at}) * 1000) / 1000
    holds = explore(lambda: below <= value({"b": b}) < below + Fraction(1, 1000)).where()
    near = [b >= at, b <= at + Fraction(1, 10)]
    assert settle([*map(formula, [holds, *near])], 0.5).answer.status != "unsat"


def test_a_zero_denominator_in_a_branch_not_taken_hides_no_case():
    claim = identity("(ceil(1/beta) if beta > 0 else 0) >= 1", "beta >= 0")
    assert searched(claim, 1).witness.beta == 0


def test_an_irrational_bound_is_decided_by_a_hair():
    # ECTF's ratio for two jobs at β = 1/2 is 5/3.
    assert refutes(RatioClaim("low", "ectf", "sqrt(25/9 - 1e-40)"), 2, "1/2")
    assert not refutes(RatioClaim("high", "ectf", "sqrt(25/9 + 1e-40)"), 2, "1/2")
    assert not refutes(RatioClaim("equal", "ectf", "log(32)/log(8)"), 2, "1/2")
    assert not refutes(RatioClaim("float", "ectf", 1 + 2 / 3), 2, "1/2")


def test_the_search_of_every_rate_finds_a_narrow_gap():
    assert not refutes(RatioClaim("true", "ectf", "(1+beta)^(1/beta)"), 2)
    gap = RatioClaim("gap", "ectf", "(2+beta)/(1+beta) + log(1 + (beta-7.3)^2) - 1e-4")
    assert abs(searched(gap, 2).witness.beta - Fraction(73, 10)) < Fraction(1, 50)


@pytest.mark.parametrize("rates", [[1, 2], "any"])
def test_bounds_in_the_jobs_own_rates(rates):
    over = Instances(rates=rates)
    assert not refutes(RatioClaim("true", "non-idling", "1 + exp(n*beta_max)", over=over), 2)
    assert refutes(RatioClaim("false", "non-idling", "sqrt(1 + beta_min)", over=over), 2)


def test_a_bound_must_be_defined_at_every_rate():
    check_formulas(RatioClaim("fine", "ectf", "1 + 1/log(1+beta)"), 2, ())
    with pytest.raises(InputError, match=r"no root.*`when`"):
        check_formulas(RatioClaim("root", "ectf", "3 + sqrt(beta - 1/20)"), 2, ())


@pytest.mark.parametrize("name", ["abs", "div", "true", "ite", "let", "exp", "sqrt", "Real"])
def test_any_name_may_be_a_variable(name):
    assert proves(Identity("true", f"{name}*n + beta > {name}", positive=[name]))
    found = searched(Identity("false", f"{name} != 7", positive=[name]), 1, 1)
    assert found.witness.values[name] == 7


def test_rounding_never_refutes_a_family():
    def family(alpha, relation, **options):
        return FamilyClaim("f", "ectf", lambda k, beta, B: [(0, alpha(k, B))], relation, **options)

    assert not refutes(family(lambda k, _: 0.1 * k, "cost == k/10"), 3, 1)
    assert refutes(family(lambda k, _: 0.1 * k, "cost == k/10 + 1e-30"), 3, 1)
    with pytest.raises(InputError, match="rounded"):
        searched(family(lambda k, _: k**0.5, "cost^2 == k"), 2, 1)
    with pytest.raises(InputError, match="rational"):
        searched(family(lambda _, B: B, "cost == B", scales=["sqrt(k)"]), 2, 1)
