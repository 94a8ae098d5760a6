"""The numbers that a claim and its code mention. A claim is likeliest to change its truth there."""

import ast
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice, pairwise

from tdcheck.errors import InputError
from tdcheck.formulas.formula import Formula
from tdcheck.model.numbers import Exact, exact
from tdcheck.symbolic.values import approximation
from tdcheck.usercode.reach import PLAIN, reachable

_MAX_REACHED, _MAX_CONSTANTS, _MAX_BITS = 5000, 40, 80
# A constant beyond the small search's sizes gets more cases, since any one may be harmless.
_SEARCHED, _REPEATS = 6, 6
_CHEAP_SIZE = 200


def constants_of(formulas: Iterable[Formula], code: Sequence[object]) -> list[Exact]:
    """Return the distinct positive magnitudes of all constants, in the order written."""
    written = (number for formula in formulas for number in _in_formula(formula))
    found = (abs(each) for each in (*written, *islice(_in_code(code), _MAX_REACHED)))
    short = (each for each in found if max(each.as_integer_ratio()).bit_length() <= _MAX_BITS)
    return list(dict.fromkeys(filter(None, short)))[:_MAX_CONSTANTS]


def _in_formula(formula: Formula) -> Iterator[Exact]:
    """Yield the value of each part that names no variable, so that 2^6 gives 64 too."""
    parts = (each for each in ast.walk(formula.tree) if isinstance(each, ast.Constant | ast.BinOp))
    for part in sorted(parts, key=lambda each: each.col_offset):
        if not any(isinstance(each, ast.Name) for each in ast.walk(part)):
            with suppress(InputError):
                yield Exact(approximation(formula.evaluate(part, {})))


def _in_code(code: Sequence[object]) -> Iterator[Exact]:
    """Yield literals, the settings that the code reaches, and the lengths of its tables."""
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
    """Return the sizes that the constants name, the most telling first.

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
    return [size for size in dict.fromkeys(ranked) if size >= 1] + large_sizes(constants) * _REPEATS


def large_sizes(constants: Sequence[Exact]) -> list[int]:
    """Return the sizes at and just past each constant that the small search does not reach."""
    wholes = {math.floor(each) for each in constants if _SEARCHED < each <= _CHEAP_SIZE}
    return sorted({*wholes, *(each + 1 for each in wholes)}, reverse=True)


def named_rates(constants: Sequence[Exact]) -> list[Exact]:
    """Return the unusual constants, and quotients of neighbours: 13*beta == 20 names 20/13."""
    pairs = [pair for pair in pairwise(constants) if max(pair) > _SEARCHED]
    rates = [Exact(a / b) for pair in pairs for a, b in (pair, pair[::-1])]
    rates += [each for each in constants if max(each.as_integer_ratio()) > _SEARCHED]
    return list(dict.fromkeys(rates))


def around(value: Exact) -> list[Exact]:
    """Return the value, and one on each side of it."""
    return [value, Exact(value * 100 / 101), Exact(value * 101 / 100)]
