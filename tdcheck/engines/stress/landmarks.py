"""The numbers that a claim and its code mention. A claim is likeliest to change its truth there."""

import ast
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice

from tdcheck.errors import InputError
from tdcheck.formulas.formula import Formula
from tdcheck.model.numbers import Exact, exact
from tdcheck.symbolic.values import approximation
from tdcheck.usercode.reach import PLAIN, reachable

_MAX_REACHED, _MAX_CONSTANTS, _MAX_BITS = 5000, 40, 80
# A constant beyond the small search's sizes gets more cases, since any one may be harmless.
_SEARCHED, _REPEATS = 6, 2


def constants_of(formulas: Iterable[Formula], code: Sequence[object]) -> list[Exact]:
    """Their distinct positive magnitudes, in rising order."""
    written = (number for formula in formulas for number in _in_formula(formula))
    found = (abs(each) for each in (*written, *islice(_in_code(code), _MAX_REACHED)))
    short = (each for each in found if max(each.as_integer_ratio()).bit_length() <= _MAX_BITS)
    return sorted(list(dict.fromkeys(filter(None, short)))[:_MAX_CONSTANTS])


def _in_formula(formula: Formula) -> Iterator[Exact]:
    """The value of each part that names no variable, so that 2^6 gives 64 too."""
    for part in ast.walk(formula.tree):
        is_number = isinstance(part, ast.Constant | ast.BinOp)
        if is_number and not any(isinstance(each, ast.Name) for each in ast.walk(part)):
            assert isinstance(part, ast.expr)
            with suppress(InputError):
                yield Exact(approximation(formula.evaluate(part, {})))


def _in_code(code: Sequence[object]) -> Iterator[Exact]:
    """Literals, the settings that the code reaches, and the lengths of its tables."""
    values = reachable(code)
    for value in values:
        if isinstance(value, int | Fraction) or (isinstance(value, float) and math.isfinite(value)):
            yield exact(+value)  # The sign turns a bool into a number.
        elif isinstance(value, range):
            yield from map(Exact, (value.start, value.stop))
        elif not isinstance(value, PLAIN):
            parts = next(values)  # `reachable` follows each container with its number of parts.
            if isinstance(value, list | tuple | set | frozenset):
                yield Exact(parts)


def named_sizes(constants: Sequence[Exact]) -> list[int]:
    """The sizes that the constants name, the most telling first.

    Most faults last once they have begun, so the size just past each constant comes first.
    A share such as 0.01 or 0.99 names 100.
    """
    shares = [each for each in constants if each < 1]
    named = [*constants, *(1 / each for each in shares), *(1 / (1 - each) for each in shares)]
    named += [1 / (each - 1) for each in constants if 1 < each < 2]
    wholes = sorted({math.floor(each) for each in named})
    nearby = [
        (c + 1, c, c - 1, 2 * c + 1, c // 2 + 1, math.isqrt(c) + 1, 3 * c + 1) for c in wholes
    ]
    ranked = (size for rank in zip(*nearby, strict=True) for size in rank)
    again = [size for c in wholes if c > _SEARCHED for size in (c, c + 1)]
    return [size for size in dict.fromkeys(ranked) if size >= 1] + again * _REPEATS


def around(value: Exact) -> list[Exact]:
    """The value, and one on each side of it."""
    return [value, Exact(value * 100 / 101), Exact(value * 101 / 100)]
