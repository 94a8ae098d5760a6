"""The trusted facts about powers, logarithms and floors. Each is true of all real arguments."""

from typing import NamedTuple

from tdcheck.model.numbers import Number
from tdcheck.symbolic.values import Condition, all_of, any_of, implies


class OnCurve(NamedTuple):
    """Where `defined` holds, value = exp(log)."""

    value: Number
    log: Number
    defined: Condition = True


def sign_of_power(base: Number, exponent: Number, power: Number) -> Condition:
    return all_of(
        [
            implies(base > 0, power > 0),
            implies(all_of([base == 0, exponent > 0]), power == 0),
            implies(all_of([base == 0, exponent == 0]), power == 1),
        ]
    )


def bernoulli(base: Number, gap: Number, upper: Number, lower: Number) -> Condition:
    """For upper = lower·base^gap: the curve is below its chord from 0 to 1, and else above."""
    chord = lower * (1 + gap * (base - 1))
    flat = any_of([base == 1, gap == 0, gap == 1])
    inside = all_of([gap > 0, gap < 1])
    cases = [
        all_of([flat, upper == chord]),
        all_of([base != 1, inside, upper < chord]),
        all_of([base != 1, any_of([gap < 0, gap > 1]), upper > chord]),
    ]
    return implies(base > 0, any_of(cases))


def bernoulli_in_parts(base: Number, exponent: Number, power: Number, parts: int) -> Condition:
    """Bernoulli's inequality for base^(exponent/parts), which is exact where exponent = parts."""
    chord = 1 + exponent / parts * (base - 1)
    below = implies(all_of([exponent >= 0, exponent <= parts]), power <= chord**parts)
    above = implies(all_of([exponent >= parts, chord >= 0]), power >= chord**parts)
    return implies(base > 0, all_of([below, above]))


def _both(p: OnCurve, q: OnCurve, fact: Condition) -> Condition:
    return implies(all_of([p.defined, q.defined]), fact)


def order(p: OnCurve, q: OnCurve) -> Condition:
    """exp rises."""
    return _both(
        p, q, all_of(implies(a.log <= b.log, a.value <= b.value) for a, b in ((p, q), (q, p)))
    )


def tangent(p: OnCurve, q: OnCurve) -> Condition:
    """exp(d) > 1 + d, unless d = 0."""
    d = q.log - p.log
    return _both(p, q, any_of([q.value > p.value * (1 + d), all_of([d == 0, q.value == p.value])]))


def curvature(p: OnCurve, q: OnCurve) -> Condition:
    """For d > 0, exp(d) > 1 + d + d²/2 and (2 - d)·exp(d) < 2 + d."""
    d = q.log - p.log
    bounds = [2 * q.value > p.value * (2 + 2 * d + d * d), (2 - d) * q.value < (2 + d) * p.value]
    return _both(p, q, implies(d > 0, all_of(bounds)))


def product(p: OnCurve, q: OnCurve, r: OnCurve) -> Condition:
    """exp(s + t) = exp(s)·exp(t), and conversely."""
    adds, multiplies = p.log + q.log == r.log, p.value * q.value == r.value
    same = all_of([implies(adds, multiplies), implies(multiplies, adds)])
    return _both(p, q, implies(r.defined, same))


def rounding(value: Number, floor: Number) -> Condition:
    return all_of([floor <= value, value < floor + 1])


def wholeness(whole: Number, below: int) -> Condition:
    return any_of([whole <= below, whole >= below + 1])
