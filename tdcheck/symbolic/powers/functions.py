"""Real powers, logarithms and floors of terms: a rational where that is plain, and else an atom.

Where a function is undefined its value is arbitrary: whoever applies it rules that case out first.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import reduce

from tdcheck.symbolic import terms
from tdcheck.symbolic.terms import Node

# No number is longer than this. A power with more digits but a fair size is left to enclosures.
MAX_BITS = 400_000
_MAX_EXPANDED = 4


def power(base: Node, exponent: Node) -> Node:
    """The base must not be negative."""
    fixed_base, fixed = terms.value_of(base), terms.value_of(exponent)
    if fixed == 0 or fixed_base == 1:
        return terms.constant(1)
    if fixed is not None and fixed_base is not None:
        if (value := _rational_power(fixed_base, fixed)) is not None:
            return terms.constant(value)
    elif fixed is not None and fixed in range(1, _MAX_EXPANDED + 1):
        return reduce(terms.multiply, [base] * int(fixed))
    return _applied("power", base, exponent)


def log(value: Node) -> Node:
    return terms.constant(0) if terms.value_of(value) == 1 else _applied("log", value)


def floor(value: Node) -> Node:
    fixed = terms.value_of(value)
    return _applied("floor", value) if fixed is None else terms.constant(math.floor(fixed))


FUNCTIONS: dict[str, Callable[..., Node]] = {"power": power, "log": log, "floor": floor}


def _applied(name: str, *arguments: Node) -> Node:
    """A function of a choice among constants is such a choice too."""
    for at, argument in enumerate(arguments):
        if cases := terms.table_cases(argument):
            yes, no = (
                FUNCTIONS[name](*arguments[:at], each, *arguments[at + 1 :]) for each in cases[1:]
            )
            return terms.choose(cases[0], yes, no)
    return terms.call(name, *arguments)


def _rational_power(base: Fraction, exponent: Fraction) -> Fraction | None:
    if base <= 0:
        return Fraction(0)
    top, bottom = (_whole_root(part, exponent.denominator) for part in base.as_integer_ratio())
    if not top or not bottom or abs(exponent.numerator) * max(top, bottom).bit_length() > MAX_BITS:
        return None
    return Fraction(top, bottom) ** exponent.numerator


def _whole_root(value: int, degree: int) -> int | None:
    if value == 1 or degree == 1:
        return value
    if degree >= value.bit_length():
        return None
    root = 1 << -(-value.bit_length() // degree)  # Newton's method comes down from here.
    while (better := ((degree - 1) * root + value // root ** (degree - 1)) // degree) < root:
        root = better
    return root if root**degree == value else None
