"""The trusted facts about powers, logarithms and floors. Each is true of all real arguments.

A comparison of terms multiplies through by their denominators, and so says something else where
one of them is 0. Therefore every argument passes through `guarded` before an axiom is stated of it.
"""

from collections.abc import Callable
from typing import NamedTuple

from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import Substitution, walk
from tdcheck.symbolic.values import E, Real, Truth, all_of, any_of, implies, number, term


def denominators(node: Node) -> list[Real]:
    return [number(each.args[0]) for each in walk([node]) if each.op == "inv"]


def guarded(node: Node, stand_in: Callable[[Real], Real]) -> Node:
    """Put `stand_in(q)` for each 1/q in the term. Only `reciprocal` may be stated of a stand-in."""
    return _Guard(stand_in)(node) if denominators(node) else node


class _Guard(Substitution):
    def __init__(self, stand_in: Callable[[Real], Real]) -> None:
        super().__init__({})
        self._stand_in = stand_in

    def visit(self, node: Node) -> Node:
        if node.op == "inv":
            return term(self._stand_in(number(self(node.args[0]))))
        return super().visit(node)


def reciprocal(denominator: Real, value: Real) -> Truth:
    """Nothing is said of 1/0."""
    return any_of([value * denominator == 1, denominator == 0])


class OnCurve(NamedTuple):
    """Where `defined` holds, value = exp(log)."""

    value: Real
    log: Real
    defined: Truth = True


def sign_of_power(base: Real, exponent: Real, power: Real) -> Truth:
    return all_of(
        [
            implies(base > 0, power > 0),
            implies(all_of([base == 0, exponent > 0]), power == 0),
            implies(all_of([base == 0, exponent == 0]), power == 1),
        ]
    )


def bernoulli(base: Real, gap: Real, upper: Real, lower: Real) -> Truth:
    """With upper = lower·base^gap, the curve is below its chord from 0 to 1, and else above it."""
    chord = lower * (1 + gap * (base - 1))
    flat = any_of([base == 1, gap == 0, gap == 1])
    inside = all_of([gap > 0, gap < 1])
    cases = [
        all_of([flat, upper == chord]),
        all_of([base != 1, inside, upper < chord]),
        all_of([base != 1, any_of([gap < 0, gap > 1]), upper > chord]),
    ]
    return implies(base > 0, any_of(cases))


def bernoulli_in_parts(base: Real, exponent: Real, power: Real, parts: int) -> Truth:
    """State Bernoulli's inequality for base^(exponent/parts). It is tight at exponent = parts."""
    chord = 1 + exponent / parts * (base - 1)
    below = implies(all_of([exponent >= 0, exponent <= parts]), power <= chord**parts)
    above = implies(all_of([exponent >= parts, chord >= 0]), power >= chord**parts)
    return implies(base > 0, all_of([below, above]))


def growth(base: Real, gap: Real, upper: Real, lower: Real, whole: bool) -> Truth:
    """For upper = lower·base^gap, powers rise; by Bernoulli's inequality if the gap is `whole`."""
    gain = 1 + (base - 1) * gap if whole else 1
    return implies(all_of([base >= 1, gap >= 0]), lower * gain <= upper)


def equal_exponents(base: Real, gap: Real, upper: Real, lower: Real) -> Truth:
    """For upper = lower·base^gap, the two are equal if the gap is 0."""
    return implies(all_of([base > 0, gap == 0]), lower == upper)


def around_e(base: Real, exponent: Real, power: Real) -> list[Truth]:
    """(1 + t)^(1/t) ≤ e ≤ (1 + t)^(1 + 1/t), and powers rise."""
    share = exponent * (base - 1)
    return [
        implies(all_of([base >= 1, exponent >= 0, share <= 1]), power <= E),
        implies(all_of([base >= 1, share >= 1]), base * power >= E),
    ]


def _both(p: OnCurve, q: OnCurve, fact: Truth) -> Truth:
    return implies(all_of([p.defined, q.defined]), fact)


def order(p: OnCurve, q: OnCurve) -> Truth:
    """exp rises."""
    return _both(
        p, q, all_of(implies(a.log <= b.log, a.value <= b.value) for a, b in ((p, q), (q, p)))
    )


def tangent(p: OnCurve, q: OnCurve) -> Truth:
    """exp(d) > 1 + d, unless d = 0."""
    d = q.log - p.log
    return _both(p, q, any_of([q.value > p.value * (1 + d), all_of([d == 0, q.value == p.value])]))


def curvature(p: OnCurve, q: OnCurve) -> Truth:
    """For d > 0, exp(d) > 1 + d + d²/2 and (2 - d)·exp(d) < 2 + d."""
    d = q.log - p.log
    bounds = [2 * q.value > p.value * (2 + 2 * d + d * d), (2 - d) * q.value < (2 + d) * p.value]
    return _both(p, q, implies(d > 0, all_of(bounds)))


def product(p: OnCurve, q: OnCurve, r: OnCurve) -> Truth:
    """exp(s + t) = exp(s)·exp(t), and conversely."""
    adds, multiplies = p.log + q.log == r.log, p.value * q.value == r.value
    same = all_of([implies(adds, multiplies), implies(multiplies, adds)])
    return _both(p, q, implies(r.defined, same))


def rounding(value: Real, floor: Real) -> Truth:
    return all_of([floor <= value, value < floor + 1])


def wholeness(whole: Real, below: int) -> Truth:
    return any_of([whole <= below, whole >= below + 1])
