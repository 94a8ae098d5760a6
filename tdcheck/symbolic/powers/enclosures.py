"""Sound reasoning about constants such as e and √2, by rational enclosures."""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, TypeAlias

from tdcheck.errors import TooLarge, clip
from tdcheck.model.numbers import RELATIONS
from tdcheck.symbolic import terms
from tdcheck.symbolic.powers.functions import MAX_BITS
from tdcheck.symbolic.printing.text import text_of
from tdcheck.symbolic.terms import EULER, Monomial, Node
from tdcheck.symbolic.transform import Substitution, Walker, walk

Interval: TypeAlias = tuple[Fraction, Fraction]

# These precisions, in decimal digits, are tried in turn.
PRECISIONS = (6, 24, 96, 384, 1536)
_GUARD_DIGITS = 20
_MAX_SIMPLIFIED_EXPONENT = 1000
_MAX_REMEMBERED = 4096


class _TooCoarse(Exception):
    """An enclosure is too wide for the operation that is applied to it."""


class _Inseparable(TooLarge):
    """Two constants are neither told apart nor shown to be equal."""


class _Intervals(Walker[Any]):
    """This walker encloses a constant term in one of mpmath's intervals."""

    def __init__(self, digits: int) -> None:
        from mpmath.ctx_iv import MPIntervalContext

        super().__init__()
        self._iv = iv = MPIntervalContext()
        iv.dps = digits + _GUARD_DIGITS
        # mpmath rounds exp and log outward only to about the last place, so leave it room.
        self._room = 1 + iv.mpf([-1, 1]) / 10 ** (digits + _GUARD_DIGITS // 2)

    def ends(self, poly: Node) -> Interval:
        from mpmath.libmp import to_rational

        if len(self.results) > _MAX_REMEMBERED:
            self.results.clear()
        ends = self(poly)._mpi_
        if any(abs(exponent + bits) > 2 * MAX_BITS for _, _, exponent, bits in ends):
            raise TooLarge("a value is too large, or too near 0, to compute with")
        low, high = (Fraction(*map(int, to_rational(end))) for end in ends)
        return low, high

    def visit(self, node: Node) -> Any:
        iv = self._iv
        if node.op == "poly":
            return sum(
                math.prod(map(self, monomial), start=iv.mpf(weight.numerator) / weight.denominator)
                for monomial, weight in node.args or [((), Fraction(0))]
            )
        if (plainer := _plainer(node)) is not None:
            return self(plainer)
        first, *others = list(map(self, node.children)) or [iv.e]
        if 0 in first:
            raise _TooCoarse
        if node.op == "inv":
            return 1 / first
        if node.op == "var":
            return first * self._room
        logarithm = iv.log(first) * self._room
        if node.args[0] == "log":
            return logarithm
        exponent = logarithm * others[0]
        if abs(exponent).a > MAX_BITS * math.log(2):
            size = "large" if exponent.a > 0 else "near 0"
            raise TooLarge(f"the power {clip(text_of(node))} is too {size}")
        if exponent.delta > 1:
            raise _TooCoarse
        return iv.exp(exponent) * self._room


_intervals = cache(_Intervals)


def _plainer(atom: Node) -> Node | None:
    """Return the value of an atom that only picks one, or that is applied outside its domain."""
    shape: tuple[Any, ...] = (atom.op, *atom.args)
    match shape:
        case "ite", test, yes, no:
            return yes if decide(test) else no
        case "max", left, right:
            return left if sign(terms.subtract(left, right)) > 0 else right
        case "call", "floor", value:
            return terms.constant(_floor(value))
        case "call", "power", base, exponent if sign(base) <= 0:
            return terms.constant(int(sign(exponent) == 0))
        case "call", "log", value if sign(value) <= 0:
            return terms.constant(0)
        case "inv", value if sign(value) == 0:
            return terms.constant(0)
    return None


def _floor(poly: Node) -> int:
    for digits in PRECISIONS:
        low, high = enclose(poly, digits)
        if high - low < 1:
            whole = math.floor(high)
            return whole - (sign(terms.subtract(poly, terms.constant(whole))) < 0)
    raise TooLarge(f"{clip(text_of(poly))} is too large to round")


def enclose(poly: Node, digits: int) -> Interval:
    """Return two rationals between which a constant term lies."""
    for precision in (each for each in PRECISIONS if each >= digits):
        with suppress(_TooCoarse):
            return _intervals(precision).ends(poly)
    raise TooLarge(f"{clip(text_of(poly))} needs more than {PRECISIONS[-1]} digits")


def _outward(interval: Interval, digits: int) -> Interval:
    unit = 10**digits
    low, high = interval
    return Fraction(math.floor(low * unit), unit), Fraction(math.ceil(high * unit), unit)


@lru_cache(maxsize=4096)
def sign(poly: Node) -> int:
    """Return the sign of a constant term. No enclosure shows that it is 0: that takes algebra."""
    if (value := terms.value_of(poly)) is not None:
        return (value > 0) - (value < 0)
    for digits in PRECISIONS:
        low, high = enclose(poly, digits)
        if low > 0 or high < 0 or low == high:
            return (low > 0) - (high < 0)
    if _cancels(poly):
        return 0
    raise _Inseparable(
        f"{clip(text_of(poly))} is 0 to {PRECISIONS[-1]} digits, and its sign cannot be decided; "
        "simplify it"
    )


def _cancels(poly: Node) -> bool:
    """Tell whether algebra confirms that a constant is 0, once no enclosure has told it from 0.

    Enclosures settle each choice, floor and domain first, so SymPy sees only positive bases.
    """
    import sympy as sp

    top = sp.expand(sp.numer(sp.together(_InSymPy()(poly))))
    return top == 0 or sp.simplify(sp.sqrtdenest(top)) == 0


class _InSymPy(Walker[Any]):
    def visit(self, node: Node) -> Any:
        import sympy as sp

        if node.op == "poly":
            return sp.Add(*(sp.Mul(sp.Rational(w), *map(self, m)) for m, w in node.args))
        if (plainer := _plainer(node)) is not None:
            return self(plainer)
        parts = list(map(self, node.children))
        if node.op != "call":
            return sp.E if node.op == "var" else 1 / parts[0]
        if node.args[0] == "log":
            return sp.log(*parts)
        if max(map(abs, enclose(node.args[2], PRECISIONS[0]))) > _MAX_SIMPLIFIED_EXPONENT:
            return sp.Dummy()  # SymPy would work out every digit.
        return sp.Pow(*parts)


@lru_cache(maxsize=4096)
def rational(poly: Node) -> Fraction | None:
    """Return the value of a constant term, if it is found to be rational, as log(8)/log(2) is."""
    if (value := terms.value_of(poly)) is not None:
        return value
    low, high = enclose(poly, 96)
    if high - low < Fraction(1, 10**60) and low <= (near := low.limit_denominator(10**24)) <= high:
        with suppress(_Inseparable):
            return None if sign(terms.subtract(poly, terms.constant(near))) else near
    return None


def decide(condition: Node) -> bool:
    """Tell whether a condition on constants is true."""
    if condition.op == "not":
        return not decide(condition.args[0])
    if condition.op in ("and", "or"):
        return (all if condition.op == "and" else any)(map(decide, condition.args))
    if condition.op == "exactly":
        return sum(map(decide, condition.children)) == condition.args[0]
    return RELATIONS[condition.op](sign(condition.args[0]), 0)


def mentions_e(roots: Sequence[Node]) -> bool:
    return any(node.op == "var" and node.args[0] == EULER for node in walk(roots))


def can_relax(roots: Sequence[Node]) -> bool:
    """Tell whether irrational constants occur, and no function of a variable does."""
    found = [n for n in walk(roots) if n.op == "call" or (n.op == "var" and n.closed)]
    return bool(found) and all(node.closed for node in found)


def relaxed(conditions: Sequence[Node], digits: int) -> list[Node]:
    """Return conditions that are satisfiable whenever the given ones are, and linear if those are.

    Each product of an irrational constant and m becomes a new variable between low·m and high·m.
    """
    if not can_relax(conditions):
        return list(conditions)
    bounds: list[Node] = []
    stand_ins: dict[tuple[Node, Monomial], Node] = {}

    def stand_in(factor: Node, rest: Monomial) -> Node:
        other = terms.product_of(rest)
        if (value := rational(factor)) is not None:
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
            fixed = tuple(atom for atom in monomial if atom.closed)
            factors.setdefault(rest, []).append((fixed, weight))
        return terms.add(*(stand_in(terms.polynomial(f), rest) for rest, f in factors.items()))

    # A constant that is left stands inside a maximum or a choice.
    return bounded([*map(Substitution({}, finish), conditions), *bounds], digits)


def bounded(conditions: Sequence[Node], digits: int) -> list[Node]:
    """Add to the conditions that the variable e lies inside an enclosure."""
    if not mentions_e(conditions):
        return list(conditions)
    euler = terms.variable(EULER)
    return [*conditions, within(euler, euler, digits)]


def within(value: Node, constant: Node, digits: int) -> Node:
    """Return the condition that `value` lies in an enclosure of the constant."""
    ends = _outward(enclose(constant, digits), digits)
    low, high = (terms.subtract(value, terms.constant(end)) for end in ends)
    return _straddle(high, low)


def _straddle(below: Node, above: Node) -> Node:
    """Return the condition below <= 0 <= above."""
    return terms.connect(
        "and", [terms.compare("<=", below), terms.compare("<=", terms.scale(above, -1))]
    )
