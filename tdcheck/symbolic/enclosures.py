"""Sound reasoning about e, by rational enclosures."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, reduce
from typing import TypeAlias

from tdcheck.errors import InputError
from tdcheck.symbolic import terms
from tdcheck.symbolic.terms import EULER, Monomial, Node
from tdcheck.symbolic.transform import Substitution, walk

Interval: TypeAlias = tuple[Fraction, Fraction]

# The precisions tried in turn, in decimal digits.
PRECISIONS = (6, 24, 96, 384, 1536)


class _TooCoarse(Exception):
    """A denominator's enclosure contains 0."""


@cache
def _euler(digits: int) -> Interval:
    total, term, k = Fraction(1), Fraction(1), 0
    while term * 10**digits > 1:
        k += 1
        term /= k
        total += term
    # What is left of the series is less than its last term.
    return _outward((total, total + term), digits)


def _outward(interval: Interval, digits: int) -> Interval:
    unit = 10**digits
    low, high = interval
    return Fraction(math.floor(low * unit), unit), Fraction(math.ceil(high * unit), unit)


def _times(left: Interval, right: Interval) -> Interval:
    corners = [a * b for a in left for b in right]
    return min(corners), max(corners)


def _enclose(node: Node, digits: int) -> Interval:
    if node.op == "var":
        return _euler(digits)
    if node.op == "inv":
        low, high = _enclose(node.args[0], digits)
        if low <= 0 <= high:
            raise _TooCoarse
        return 1 / high, 1 / low
    if node.op == "max":
        first, second = (_enclose(arg, digits) for arg in node.args)
        return max(first[0], second[0]), max(first[1], second[1])
    if node.op == "ite":
        return _enclose(node.args[1 if decide(node.args[0]) else 2], digits)
    parts = [
        reduce(_times, (_enclose(atom, digits) for atom in monomial), (weight, weight))
        for monomial, weight in node.args
    ]
    return sum((low for low, _ in parts), Fraction(0)), sum((hi for _, hi in parts), Fraction(0))


def enclose(poly: Node, digits: int) -> Interval:
    """Rationals around a term in e alone."""
    for precision in (each for each in PRECISIONS if each >= digits):
        try:
            return _enclose(poly, precision)
        except _TooCoarse:
            continue
    raise InputError("a formula divides by a term in e that cannot be told from zero")


def decide(condition: Node) -> bool:
    """The truth of a condition on e alone."""
    if condition.op == "not":
        return not decide(condition.args[0])
    if condition.op in ("and", "or"):
        return (all if condition.op == "and" else any)(map(decide, condition.args))
    poly = condition.args[0]
    # Without denominators it is a polynomial in e, and so 0 only if all its terms cancel.
    while inverse := next((atom for atom in poly.children if atom.op == "inv"), None):
        negative = enclose(terms.product_of((inverse,)), 0)[0] < 0
        poly = terms.scale(terms.times_denominator(poly, inverse), -1 if negative else 1)
    for digits in PRECISIONS:
        low, high = enclose(poly, digits)
        if low > 0 or high < 0:
            return high < 0 and condition.op != "=="
        if low == high:
            return condition.op != "<"
    raise InputError(
        f"two terms in e agree to {PRECISIONS[-1]} digits and cannot be ordered; simplify them"
    )


def mentions_e(roots: Sequence[Node]) -> bool:
    return any(node.op == "var" and node.args[0] == EULER for node in walk(roots))


def relaxed(conditions: Sequence[Node], digits: int) -> list[Node]:
    """Conditions without e, satisfiable whenever the given ones are, and linear if those are.

    Each product c(e)·m becomes a new variable that lies between low·m and high·m.
    """
    if not mentions_e(conditions):
        return list(conditions)
    bounds: list[Node] = []
    stand_ins: dict[tuple[Node, Monomial], Node] = {}

    def stand_in(factor: Node, rest: Monomial) -> Node:
        other = terms.product_of(rest)
        if (value := terms.value_of(factor)) is not None:
            return terms.scale(other, value)
        if (factor, rest) not in stand_ins:
            new = stand_ins[factor, rest] = terms.variable(f"e#{len(stand_ins)}", False)
            low, high = (
                terms.subtract(new, terms.scale(other, end))
                for end in _outward(enclose(factor, digits), digits)
            )
            between = [_straddle(high, low)]
            if not terms.never_negative(other):
                between.append(_straddle(low, high))
            bounds.append(terms.connect("or", between))
        return stand_ins[factor, rest]

    def finish(poly: Node) -> Node:
        if poly.closed:
            return poly
        factors: dict[Monomial, list[tuple[Monomial, Fraction]]] = {}
        for monomial, weight in poly.args:
            rest = tuple(atom for atom in monomial if not atom.closed)
            in_e = tuple(atom for atom in monomial if atom.closed)
            factors.setdefault(rest, []).append((in_e, weight))
        return terms.add(*(stand_in(terms.polynomial(f), rest) for rest, f in factors.items()))

    # What is left of e stands inside a maximum or a choice.
    return bounded([*map(Substitution({}, finish), conditions), *bounds], digits)


def bounded(conditions: Sequence[Node], digits: int) -> list[Node]:
    """The conditions, with e as one variable inside an enclosure."""
    if not mentions_e(conditions):
        return list(conditions)
    low, high = (terms.subtract(terms.variable(EULER), terms.constant(c)) for c in _euler(digits))
    return [*conditions, _straddle(high, low)]


def _straddle(below: Node, above: Node) -> Node:
    """below <= 0 <= above."""
    return terms.connect(
        "and", [terms.compare("<=", below), terms.compare("<=", terms.scale(above, -1))]
    )
