"""What a formula's operations mean on exact and symbolic numbers."""

import operator
from collections.abc import Callable, Iterable
from functools import reduce
from typing import Any

from tdcheck.errors import InputError, TooLarge
from tdcheck.model.jobs import later
from tdcheck.model.numbers import RELATIONS, ZERO, Exact, Number
from tdcheck.symbolic import terms
from tdcheck.symbolic.powers import enclosures, functions
from tdcheck.symbolic.values import MAX_POWER, E, Sym, all_of, number, refuse, term

MAX_TERMS = 10_000


def settled(value: Any) -> Any:
    """Make a constant an exact number if it is rational. One that is too large raises an error."""
    if isinstance(value, Sym) and value.node.closed:
        found = enclosures.rational(value.node)
        return value if found is None else Exact(found)
    return value


def _varies(value: Number) -> bool:
    return isinstance(value, Sym) and not value.node.closed


def _may_be_negative(value: Number) -> bool:
    return not terms.never_negative(term(value))


def _surely_positive(value: Number) -> bool:
    """A trace need not branch on the sign of a term such as 1 + β."""
    return not _may_be_negative(value) and () in dict(term(value).args)


class Arithmetic:
    """Where a symbolic value may leave an operation's domain, the trace branches.

    A subclass gives formulas another meaning. `sqrt` and `exp` reach it as `power`, and `ceil` as
    `floor`.
    """

    e: Number = E

    def number(self, value: Exact) -> Number:
        return value

    def divide(self, top: Number, bottom: Number) -> Number:
        return top / bottom

    def power(self, base: Number, exponent: Number) -> Number:
        base, exponent = settled(base), settled(exponent)
        if not isinstance(exponent, Sym) and exponent.denominator == 1:
            if _varies(base) or (base is E and abs(exponent) <= MAX_POWER):
                return base**exponent
            if base < 0:
                return self.power(-base, exponent) * (-1 if exponent % 2 else 1)
        if not _surely_positive(base):
            if _may_be_negative(base) and base < 0:
                raise InputError("a negative number has no root, and only whole powers")
            if _may_be_negative(exponent) and all_of([base == 0, exponent < 0]):
                raise ZeroDivisionError
        return settled(number(functions.power(term(base), term(exponent))))

    def log(self, value: Number) -> Number:
        if not _surely_positive(value) and value <= 0:
            raise InputError("only a positive number has a logarithm")
        return settled(number(functions.log(term(settled(value)))))

    def floor(self, value: Number) -> Number:
        return settled(number(functions.floor(term(value))))

    def maximum(self, left: Number, right: Number) -> Number:
        return later(left, right)

    def compare(self, relation: str, left: Number, right: Number) -> Any:
        return RELATIONS[relation](left, right)

    def connect(self, every: bool, conditions: Iterable[Any]) -> Any:
        return all(conditions) if every else any(conditions)

    def negate(self, condition: Any) -> Any:
        return not condition

    def choose(self, test: Any, yes: Callable[[], Number], no: Callable[[], Number]) -> Number:
        return yes() if test else no()

    def fold(self, name: str, body: Callable[[Number], Number], low: Number, high: Number) -> Any:
        """Take the `sum` or the `largest` over an index. Both start from 0."""
        first, last = self.whole(low, "a limit"), self.whole(high, "a limit")
        if last - first > MAX_TERMS:
            raise TooLarge(f"{name}() has more than {MAX_TERMS:,} terms")
        values = (body(Exact(index)) for index in range(first, last + 1))
        return reduce(operator.add if name == "sum" else later, values, ZERO)

    @staticmethod
    def whole(value: Number, what: str) -> int:
        if _varies(value):
            refuse(f"{what} depends on a variable")
        value = settled(value)
        if isinstance(value, Sym) or value.denominator != 1:
            raise InputError(f"{what} must be a whole number")
        return value.numerator
