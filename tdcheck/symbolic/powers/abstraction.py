"""Deciding conditions that hold powers, logarithms and floors.

Each such atom is abstracted to a variable, of which the solver knows only instances of `axioms`. A
solution that is false of the true functions calls for the instances that it breaks. So `unsat`
rests on true facts alone, and `sat` on a case that was checked with enclosures.
"""

import math
import time
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, permutations
from typing import NamedTuple

from tdcheck.errors import InputError
from tdcheck.model.numbers import ZERO, Exact
from tdcheck.symbolic import terms
from tdcheck.symbolic.powers import axioms, enclosures, functions
from tdcheck.symbolic.powers.axioms import OnCurve
from tdcheck.symbolic.solver import Answer, solve
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import Point, Substitution, walk
from tdcheck.symbolic.values import (
    E,
    Real,
    Truth,
    all_of,
    condition,
    formula,
    implies,
    number,
    real,
    term,
    value_at,
)

_PREFIX = "ghost."  # Exported problems show this name, so it must stay.
_DIGITS = 24
_MAX_ROUNDS = 60
_MAX_DEGREE = 12
_MAX_PARTS = 5
_MAX_TRIPLED = 10
_MAX_ANCHOR = 60
_ONE = Exact(1)


class Settled(NamedTuple):
    """`problem` is what the solver decided last, and `axioms` names those that occur in it."""

    answer: Answer
    problem: list[Node]
    axioms: tuple[str, ...] = ()


def settle(conditions: Sequence[Node], seconds: float | None = None) -> Settled:
    """Decide conditions as `solve` does, but allow powers, logarithms and floors in them."""
    if not any(node.op == "call" for node in walk(conditions)):
        return Settled(solve(conditions, seconds), list(conditions))
    deadline = time.monotonic() + (math.inf if seconds is None else seconds)
    abstraction = _Abstraction()
    stated = [*map(abstraction, conditions)]
    known = {formula(axiom): name for name, axiom in abstraction.definitions}
    for _ in range(_MAX_ROUNDS):
        problem = enclosures.bounded([*stated, *known], _DIGITS)
        answer = solve(problem, None if seconds is None else deadline - time.monotonic())
        if answer.point is None or _is_solution(conditions, answer.point):
            names = tuple(filter(None, dict.fromkeys(known.values())))
            return Settled(_in_given_variables(answer), problem, names)
        broken = abstraction.broken_axioms(answer.point, known)
        if not broken or time.monotonic() > deadline:
            break
        known |= broken
    return Settled(Answer("unknown"), problem)


def _in_given_variables(answer: Answer) -> Answer:
    if answer.point is None:
        return answer
    kept = {name: v for name, v in answer.point.values.items() if not name.startswith(_PREFIX)}
    return Answer("sat", Point(kept))


def _is_solution(conditions: Sequence[Node], point: Point) -> bool:
    free = [node for node in walk(conditions) if node.op in ("var", "flag") and not node.closed]
    put = Substitution(
        {}, known={node: (term if node.op == "var" else formula)(point(node)) for node in free}
    )
    try:
        return all(enclosures.decide(put(each)) for each in conditions)
    except InputError:
        return False


class _Power(NamedTuple):
    base: Real
    exponent: Real
    value: Real


class _Abstraction(Substitution):
    """This walker puts a variable for each call, and knows what is true of those variables."""

    def __init__(self) -> None:
        super().__init__({})
        self.definitions: list[tuple[str, Truth]] = []
        self._made: dict[tuple[object, ...], Real] = {}
        self._powers: list[_Power] = []
        self._floors: list[Real] = []
        self._curve = [OnCurve(_ONE, ZERO)]

    def visit(self, node: Node) -> Node:
        if node.op == "var" and node.closed:
            self._curve.append(OnCurve(E, _ONE))
        if node.op != "call":
            return super().visit(node)
        make = getattr(self, f"_{node.args[0]}")
        result = term(make(*map(self, node.children)))
        if node.closed:
            near = enclosures.within(result, terms.product_of((node,)), _DIGITS)
            self.definitions.append(("enclosures", condition(near)))
        return result

    def _new(self, key: tuple[object, ...], non_negative: bool = False) -> Real:
        self._made[key] = real(f"{_PREFIX}{key[0]}#{len(self._made)}", non_negative)
        return self._made[key]

    def _argument(self, poly: Node) -> Real:
        return number(axioms.guarded(poly, self._reciprocal))

    def _reciprocal(self, denominator: Real) -> Real:
        if (key := ("reciprocal", term(denominator))) not in self._made:
            self.definitions.append(("", axioms.reciprocal(denominator, self._new(key))))
        return self._made[key]

    def _floor(self, value: Node) -> Real:
        if (key := ("floor", value)) not in self._made:
            self._floors.append(floor := self._new(key))
            self.definitions.append(("rounding", axioms.rounding(self._argument(value), floor)))
        return self._made[key]

    def _log(self, value: Node) -> Real:
        if value is E.node:
            return _ONE
        if (key := ("log", value)) not in self._made:
            argument = self._argument(value)
            self._curve.append(OnCurve(argument, self._new(key), argument > 0))
        return self._made[key]

    def _power(self, base_term: Node, exponent_term: Node) -> Real:
        base = self._argument(base_term)
        if terms.value_of(exponent_term) == 1:
            return base
        if (key := ("power", base_term, exponent_term)) in self._made:
            return self._made[key]
        power, exponent = self._new(key, non_negative=True), self._argument(exponent_term)
        self._powers.append(_Power(base, exponent, power))
        self._curve.append(OnCurve(power, exponent * self._log(base_term), base > 0))
        self.definitions.append(("", axioms.sign_of_power(base, exponent, power)))
        # With exponent = Σ c·m and a common denominator q, power^q = Π (base^m)^(q·c).
        degree = math.lcm(*(weight.denominator for _, weight in exponent_term.args))
        counts = {monomial: int(weight * degree) for monomial, weight in exponent_term.args}
        if max(degree, *map(abs, counts.values())) <= _MAX_DEGREE:
            sides = [power**degree, _ONE]
            for monomial, count in counts.items():
                factor = self._power(base_term, terms.product_of(monomial))
                sides[count > 0] *= factor ** abs(count)
            self.definitions.append(
                ("the rules of exponents", implies(base > 0, sides[0] == sides[1]))
            )
        return power

    def broken_axioms(self, point: Point, known: dict[Node, str]) -> dict[Node, str]:
        """Return new instances that the point breaks, of the simplest kind that has any."""
        for name, instances in self._kinds(point):
            nodes = (node for node in map(formula, instances) if node not in known)
            if broken := [node for node in nodes if not point(node)]:
                return dict.fromkeys(broken, name)
        return {}

    def _kinds(self, point: Point) -> Iterator[tuple[str, Iterator[Truth]]]:
        curve = self._curve
        yield (
            "rounding",
            (axioms.wholeness(f, math.floor(value_at(point, f))) for f in self._floors),
        )
        yield "Bernoulli's inequality", (axioms.bernoulli(*each, _ONE) for each in self._powers)
        yield "monotonicity", (axioms.order(*pair) for pair in combinations(curve, 2))
        yield "exp(t) ≥ 1 + t", (axioms.tangent(*pair) for pair in permutations(curve, 2))
        yield "the rules of exponents", self._exact_values(point)
        yield "the rules of exponents", self._products()
        yield "Bernoulli's inequality", self._quotients()
        yield "second-order bounds on exp", (axioms.curvature(*p) for p in permutations(curve, 2))
        for digits in (0, 1, 2, 4, 8):
            yield "enclosures", (fact for each in curve for fact in _anchors(each, point, digits))
            yield "Bernoulli's inequality", self._in_parts(point)

    def _exact_values(self, point: Point) -> Iterator[Truth]:
        for base, exponent, value in self._powers:
            whole = value_at(point, exponent)
            if whole in range(1, _MAX_DEGREE + 1):
                yield implies(all_of([base > 0, exponent == whole]), value == base**whole)

    def _in_parts(self, point: Point) -> Iterator[Truth]:
        for power in self._powers:
            if (parts := round(value_at(point, power.exponent))) in range(2, _MAX_PARTS + 1):
                yield axioms.bernoulli_in_parts(*power, parts)

    def _products(self) -> Iterator[Truth]:
        curve = self._curve[:_MAX_TRIPLED]
        for p, q in combinations_with_replacement(curve[1:], 2):
            yield from (axioms.product(p, q, r) for r in curve if r is not p and r is not q)

    def _quotients(self) -> Iterator[Truth]:
        for p, q in permutations(self._powers, 2):
            if term(p.base) is term(q.base):
                yield axioms.bernoulli(p.base, p.exponent - q.exponent, p.value, q.value)


def _anchors(near: OnCurve, point: Point, digits: int) -> Iterator[Truth]:
    """State the tangent axiom, both ways, between `near` and round places close to it."""
    value, places = value_at(point, near.value), [value_at(point, near.log)]
    if value > 0:
        places.append(enclosures.enclose(functions.log(term(value)), _DIGITS)[0])
    for place in (Exact(round(Fraction(each), digits)) for each in places):
        if abs(place) <= _MAX_ANCHOR:
            ends = enclosures.enclose(functions.power(E.node, term(place)), _DIGITS)
            unit = Fraction(10) ** (math.floor(place / 2.3) - 2 * digits - 3)
            low, high = math.floor(ends[0] / unit) * unit, math.ceil(ends[1] / unit) * unit
            d = near.log - place
            yield implies(near.defined, near.value >= (1 + d) * low)
            yield implies(near.defined, near.value * (1 - d) <= high)
