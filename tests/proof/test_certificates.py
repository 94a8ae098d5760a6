"""Sums of hypotheses: what is found is checked by expansion, and what is printed is only that."""

import re
from fractions import Fraction

import pytest
from support import HAIR

from tdcheck import RatioClaim, priority_rule
from tdcheck.findings.record import plain
from tdcheck.proof.certificates.cases import refutation
from tdcheck.proof.certificates.combination import contradiction
from tdcheck.proof.certificates.prose import explained
from tdcheck.proof.kernel.certificates import Fact, Product, is_contradiction
from tdcheck.proof.ledger import Ledger, named
from tdcheck.proof.prover import prove
from tdcheck.symbolic.values import any_of, formula, real, term

beta, x, y, z = map(real, ("beta", "x", "y", "z"))


def facts(bound):
    """β ≥ 0, x ≤ y and y ≤ z, against the goal (1 + β)·x ≤ bound·(1 + β)·z."""
    polys = [beta, y - x, z - y, (1 + beta) * (x - bound * z), z]
    return [Fact(term(poly), at == 3, at, frozenset([at])) for at, poly in enumerate(polys)]


def test_a_sum_is_found_only_for_what_is_true():
    found = contradiction(facts(1), 1000)
    assert is_contradiction(found)
    assert {fact.origin for each in found for fact in each.factors} == {0, 1, 2, 3}
    assert contradiction(facts(1 - HAIR), 1000) is None


def test_expansion_rejects_a_wrong_combination():
    rate, first, second, goal, _ = facts(1)
    factors = [(goal,), (first,), (second,), (rate, first), (rate, second)]
    right = [Product(Fraction(1), each) for each in factors]
    assert is_contradiction(right)
    assert not is_contradiction(right[:-1])
    assert not is_contradiction([right[0]._replace(weight=1 + HAIR), *right[1:]])
    assert not is_contradiction([each._replace(weight=Fraction(-1)) for each in right])
    assert not is_contradiction([Product(Fraction(1), (goal._replace(strict=False),)), *right[1:]])


@pytest.mark.parametrize("most", [0, HAIR])
def test_an_equation_is_shown_by_cases(most):
    conditions = [beta >= -most, beta <= most, x > 0, any_of([beta * x != 0, x < 0])]
    found = refutation([formula(each) for each in conditions], 20)
    assert (found is None) == bool(most)


def told(hypotheses, goal):
    ledger = Ledger()
    ledger.show("step", [named(*each) for each in hypotheses.items()], goal)
    return " ".join(map(plain, explained(ledger.proof("", "").record)))


def test_only_what_is_used_is_printed():
    text = told(
        {"first": x <= y, "idle": x <= 7 * z, "second": y <= z}, beta * x + y <= beta * y + z
    )
    assert "β·(first)" in text
    assert "(second) y ≤ z" in text
    assert "idle" not in text


def test_a_step_without_a_sum_is_left_to_the_solver():
    text = told({"mean": z <= 2 * x * y}, z <= x * x + y * y)
    assert text.endswith("closed by the solver, from (mean).")


def proof_of(rule, bound):
    return [plain(line) for line in explained(prove(RatioClaim("c", rule, bound)).record)]


def test_the_proofs_for_ectf_are_short_and_name_nothing_internal():
    short, long = proof_of("ectf", "1 + 1/beta"), proof_of("ectf", "e")
    assert len(short) <= 10
    assert len(" ".join(short)) <= 800
    assert len(" ".join(long)) <= 2600
    assert "solver" not in " ".join(short)
    assert "(1+β)·(invariant 1) + β·(counting)" in " ".join(long)
    assert not re.search(r"ref_|rival|chosen|beta", " ".join(short + long))


def test_a_factor_on_both_sides_is_cancelled():
    wary = priority_rule(lambda job, now: (1 + job.beta) * job.start(now) + 1.5 * job.alpha)
    assert proof_of(wary, "1.5*(1 + 1/beta)")[1].startswith("Invariant: 2·β·E + 3·M ≤ 3·(1+β)·C.")
