"""What a law is given for a position that is not fixed, and the factors that it makes of one."""

import fractions
import math
import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import partial, reduce
from types import SimpleNamespace
from typing import Any, TypeAlias

from tdcheck.model.numbers import ZERO, Exact, Number
from tdcheck.symbolic.values import Condition, all_of, implies, real, refusal, refuse

POSITION = "law.position"
Factors: TypeAlias = dict[str, "Factor"]

_ARITHMETIC = ("add", "sub", "mul", "truediv")
_MAX_EXPONENT = 8
_ONE_BY_ONE = refusal("the position is rounded, hashed or used as an index, however late it is")


class _Varying:
    """A number that depends on the position. It is no `Sym`, so `min` and `max` give it back."""

    value: Number

    def combined(self, operation: Callable[[Any, Any], Any], other: Any) -> Any:
        return operation(self.value, plain(other))

    def compared(self, relation: Callable[[Any, Any], Any], other: Any) -> Any:
        return relation(self.value, plain(other))

    def __neg__(self) -> Any:
        return self.combined(operator.mul, -1)

    def __abs__(self) -> Any:
        return -self if self.compared(operator.lt, 0) else self

    def __bool__(self) -> bool:
        return bool(self.compared(operator.ne, 0))

    __index__ = __int__ = __float__ = __hash__ = __round__ = _ONE_BY_ONE
    __mod__ = __rmod__ = __floordiv__ = __rfloordiv__ = __divmod__ = _ONE_BY_ONE
    __str__ = __repr__ = __format__ = _ONE_BY_ONE


def _delegating(method: str, operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda self, other: getattr(self, method)(operation, other)


def _reflected(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def apply(own: Any, other: Any) -> Any:
        return operation(other, own)

    apply.__name__ = f"r{operation.__name__}"
    return apply


for _name in _ARITHMETIC:
    setattr(_Varying, f"__{_name}__", _delegating("combined", getattr(operator, _name)))
    setattr(
        _Varying, f"__r{_name}__", _delegating("combined", _reflected(getattr(operator, _name)))
    )
for _name in ("lt", "le", "gt", "ge", "eq", "ne"):
    setattr(_Varying, f"__{_name}__", _delegating("compared", getattr(operator, _name)))


def plain(value: Any) -> Any:
    return value.value if isinstance(value, _Varying) else value


def _is_constant(value: Any) -> bool:
    return isinstance(value, int | Fraction) or (isinstance(value, float) and math.isfinite(value))


class Late(_Varying):
    """Any position from `first` on, plus `shift`.

    Beside a smaller constant it compares as a number does, so `min(position, 5)` can index a list.
    """

    def __init__(self, first: int, factors: Factors, shift: int = 0) -> None:
        self.first, self.factors, self.shift = first, factors, shift
        self.value = real(POSITION) + shift

    def combined(self, operation: Callable[[Any, Any], Any], other: Any) -> Any:
        if isinstance(other, Factor):
            return NotImplemented
        if isinstance(other, int) and operation.__name__ in ("add", "radd", "sub"):
            return Late(self.first, self.factors, operation(self.shift, other))
        return super().combined(operation, other)

    def compared(self, relation: Callable[[Any, Any], Any], other: Any) -> Any:
        if _is_constant(other) and other < self.first + self.shift:
            return relation(self.first + self.shift, other)
        return super().compared(relation, other)

    def __pow__(self, exponent: Any) -> Any:
        if not _is_constant(exponent) or exponent == int(exponent):
            return self.value ** plain(exponent)
        self.check_power(exponent)
        limit = math.inf if exponent > 0 else 0.0
        return self.factor(f"to {exponent!r}", lambda k: k**exponent, limit)

    def check_power(self, exponent: Any) -> None:
        """It must be defined, and stay within the range of floats."""
        if abs(exponent) > _MAX_EXPONENT or self.first + self.shift < 1:
            refuse(f"a power of the position has a base below 1 or exponent over {_MAX_EXPONENT}")

    def __rpow__(self, base: Any) -> Any:
        if not _is_constant(base) or base <= 0:
            refuse("the position is the exponent of something other than a positive constant")
        if base == 1:
            return Exact(1)
        return self.factor(f"over {base!r}", lambda k: base**k, math.inf if base > 1 else ZERO)

    def factor(self, name: str, function: Callable[[Exact], Any], limit: Any) -> "Factor":
        name = f"{self.shift} {name}"
        return Factor(self, name, lambda k: function(Exact(k + self.shift)), limit, reached=False)


class Factor(_Varying):
    """A monotone sequence, of which a proof knows only its first value and its limit.

    Python may round it. So arithmetic with a constant, which rounds again, makes a new sequence.
    """

    def __init__(
        self, late: Late, name: str, at: Callable[[int], Any], limit: Any, reached: bool = True
    ) -> None:
        self._late, self._name = late, name
        self.at, self._first, self._limit = at, at(late.first), limit
        self._reached = reached or self._first == limit
        known = late.factors.setdefault(name, self)
        self.variable: str = f"factor{len(late.factors)}" if known is self else known.variable
        self.value = self.named(self.variable)

    def named(self, variable: str) -> Number:
        return real(variable, non_negative=self._first >= 0 and self._limit >= 0)

    def combined(self, operation: Callable[[Any, Any], Any], other: Any) -> Any:
        if isinstance(other, Factor):
            refuse("two powers of the position are combined")
        if not _is_constant(other):
            return super().combined(operation, other)
        if operation.__name__ == "rtruediv" and not (self._first > 0 and self._limit > 0):
            refuse("a constant is divided by a power of the position that may come near 0")
        name, limit = f"{self._name} {operation.__name__} {other!r}", operation(self._limit, other)
        return Factor(self._late, name, lambda k: operation(self.at(k), other), limit)

    __pow__ = __rpow__ = refusal("a power of the position is part of another power")

    def in_order(self, earlier: Number, later: Number) -> Condition:
        """It is trusted that this holds of its values at a position and at a later one."""
        return earlier <= later if self._limit > self._first else later <= earlier

    def in_range(self, value: Number) -> Condition:
        """It is trusted that this holds of each of its values."""
        known = [self.in_order(ZERO + self._first, value)]
        if math.isfinite(self._limit):
            limit = ZERO + self._limit
            known += [self.in_order(value, limit), implies(not self._reached, value != limit)]
        return all_of(known)


def _fraction(*parts: Any) -> Any:
    if not any(isinstance(part, Late) for part in parts):
        return Fraction(*parts)
    return reduce(operator.truediv, map(plain, parts))


def _monotone(function: Callable[..., float], value: Any, *more: Any) -> Any:
    if not (isinstance(value, Late) and all(map(_is_constant, more))):
        return function(value, *more)
    value.check_power(more[0] if function is math.pow else 0)
    name, limit = f"{function.__name__} {more!r}", function(math.inf, *more)
    return value.factor(name, lambda k: function(k, *more), limit)


_MATH = {name: partial(_monotone, getattr(math, name)) for name in ("sqrt", "log", "log2", "pow")}
_STAND_INS = {
    id(Fraction): _fraction,
    id(fractions): SimpleNamespace(Fraction=_fraction),
    id(math): SimpleNamespace(**vars(math) | _MATH),
    **{id(getattr(math, name)): function for name, function in _MATH.items()},
}


@contextmanager
def accepting_late_positions(function: Callable[..., Any]) -> Iterator[None]:
    """Let the function write `Fraction(1, position)` or `math.sqrt(position)`."""
    names = getattr(function, "__globals__", {})
    replaced = {name: value for name, value in names.items() if id(value) in _STAND_INS}
    names.update({name: _STAND_INS[id(value)] for name, value in replaced.items()})
    try:
        yield
    finally:
        names.update(replaced)
