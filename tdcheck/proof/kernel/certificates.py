"""Certificates, and their check in exact arithmetic. No solver takes part in it.

A certificate is a tree. It splits on signs until, in each case, inequalities that are known there
add up to a contradiction.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple, TypeAlias

from tdcheck.proof.kernel.logic import Sequent
from tdcheck.proof.kernel.seal import issue, require
from tdcheck.symbolic import terms
from tdcheck.symbolic.terms import Node

ANY_SIGN = frozenset((-1, 0, 1))
SIGNS = {"<": frozenset((-1,)), "<=": frozenset((-1, 0)), "==": frozenset((0,))}
# These are the signs that polynomials can still have.
_Known: TypeAlias = dict[Node, frozenset[int]]


class Fact(NamedTuple):
    """It says poly ≥ 0, or > 0 if strict. It follows from `sources`, and directly from `origin`."""

    poly: Node
    strict: bool
    origin: int
    sources: frozenset[int]

    @property
    def condition(self) -> Node:
        return terms.compare("<" if self.strict else "<=", terms.scale(self.poly, -1))


class Product(NamedTuple):
    """A positive weight times facts. All but the last speak of scalars."""

    weight: Fraction
    factors: tuple[Fact, ...]


class Split(NamedTuple):
    """Facts cite the test, or its negation, as `source`."""

    test: Node
    source: int
    yes: "Certificate"
    no: "Certificate"


class Sum(NamedTuple):
    products: tuple[Product, ...]


Certificate: TypeAlias = Split | Sum


def expanded(weight: Fraction, factors: Sequence[Fact]) -> Node:
    return reduce(terms.multiply, (each.poly for each in factors), terms.constant(weight))


def is_contradiction(products: Sequence[Product]) -> bool:
    """Whether the sum expands to 0, although no term is negative and one is positive."""
    return (
        all(each.weight > 0 for each in products)
        and any(all(factor.strict for factor in each.factors) for each in products)
        and terms.value_of(terms.add(*(expanded(*each) for each in products))) == 0
    )


def by_certificate(hypotheses: Sequence[Node], goal: Node, certificate: Certificate) -> Sequent:
    """The certificate refutes the hypotheses together with the goal's negation."""
    require(_refutes(certificate, [*hypotheses, terms.negate(goal)], {}), "a valid certificate")
    return issue(Sequent, {"hypotheses": frozenset(hypotheses), "goal": goal})


def _refutes(certificate: Certificate, conditions: list[Node], known: _Known) -> bool:
    whole = terms.connect("and", conditions)
    while (forced := _forced(whole, known)) is not None and known | forced != known:
        known = known | forced
    if forced is None:
        return True
    if isinstance(certificate, Split):
        test, _, yes, no = certificate
        sides = (yes, test), (no, terms.negate(test))
        return all(_refutes(side, [*conditions, case], known) for side, case in sides)
    facts = {fact for each in certificate.products for fact in each.factors}
    are_known = all(_forced(fact.condition, known, is_true=False) is None for fact in facts)
    return are_known and is_contradiction(certificate.products)


def _forced(condition: Node, known: _Known, is_true: bool = True) -> _Known | None:
    """The signs that follow if the condition has this truth value, or None if it cannot have it."""
    op = condition.op
    if op == "not":
        return _forced(condition.args[0], known, not is_true)
    if op in SIGNS:
        poly = condition.args[0]
        signs = known.get(poly, ANY_SIGN) & (SIGNS[op] if is_true else ANY_SIGN - SIGNS[op])
        opposite = frozenset(-each for each in signs)
        return {poly: signs, terms.scale(poly, -1): opposite} if signs else None
    if op not in ("and", "or"):
        return {}
    results = [_forced(each, known, is_true) for each in condition.args]
    parts = [each for each in results if each is not None]
    if (op == "and") == is_true:
        joined: _Known = {}
        for part in parts:
            joined |= {poly: signs & joined.get(poly, ANY_SIGN) for poly, signs in part.items()}
        return joined if len(parts) == len(results) and all(joined.values()) else None
    if not parts:
        return None
    shared = [poly for poly in parts[0] if all(poly in part for part in parts)]
    return {poly: frozenset().union(*(part[poly] for part in parts)) for poly in shared}
