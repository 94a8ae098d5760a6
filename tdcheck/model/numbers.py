"""Exact numbers: reading them, computing with them, printing them."""

import math
import operator
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from tdcheck.errors import InputError, clip

# The model and users' code run on exact numbers, on symbolic ones and on the search's floats, so
# their numbers stay untyped. Code that never meets the search's uses `symbolic.values.Real`.
Number: TypeAlias = Any

MAX_DIGITS = 4000
_DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_NUMBER = re.compile(rf"([+-]?{_DECIMAL})(?:\s*/\s*({_DECIMAL}))?")

# A float with at most this many digits is as it was written. One with more may be a simple
# number that is off by a few roundings.
_SURE_DIGITS, _ROUNDINGS = 14, 4
_refusing: ContextVar[str] = ContextVar("refusing", default="")


class RoundedFloat(InputError):
    """A float stands for no plain number, where only plain numbers will do."""


def from_float(value: float) -> Fraction:
    """Find the number that a float stands for: 0.1 is 1/10, 1 + 2/3 is 5/3 and 0.1*3 is 3/10."""
    value = float(value)
    written = Fraction(repr(value))
    digits = len(Decimal(repr(value)).normalize().as_tuple().digits)
    if digits <= _SURE_DIGITS or (value.is_integer() and abs(value) <= 2**53):
        return written
    slack = _ROUNDINGS * Fraction(math.ulp(value))
    # Among fractions with longer denominators, one would be this near by chance.
    longest = max(1, min(10**4, math.isqrt(int(1 / (10**4 * slack)))))
    for simple in (Fraction(f"{value:.11e}"), written.limit_denominator(longest)):
        if abs(simple - Fraction(value)) <= slack:
            return simple
    if digits > 15 and float(simple := written.limit_denominator(10**6)) == value:
        return simple
    if advice := _refusing.get():
        raise RoundedFloat(f"the float {value!r} seems to be rounded; {advice}")
    return written


@contextmanager
def refusing_rounded(advice: str) -> Iterator[None]:
    """Where a claim is stated, a float that stands for no plain number could refute it."""
    token = _refusing.set(advice)
    try:
        yield
    finally:
        _refusing.reset(token)


def _operand(value: Any) -> Any:
    return from_float(value) if isinstance(value, float) and math.isfinite(value) else value


_Operator: TypeAlias = Callable[["Exact", Fraction | float], "Exact"]


def _arithmetic(method: Callable[..., Any]) -> _Operator:
    def apply(self: Fraction, other: Fraction | float) -> Any:
        result = method(self, _operand(other))
        if type(result) is Fraction:
            result.__class__ = Exact  # It is new, and this is three times faster than a copy.
        return result

    return apply


def _comparison(name: str) -> Callable[..., Any]:
    general, on_integers = getattr(Fraction, name), getattr(int, name)

    def apply(self: Fraction, other: Any) -> Any:
        if type(other) is not Exact:
            return general(self, _operand(other))
        (a, b), (c, d) = self.as_integer_ratio(), other.as_integer_ratio()
        return on_integers(a, c) if b == d else on_integers(a * d, c * b)

    return apply


class Exact(Fraction):
    """This fraction stays exact when it meets a float literal, as in `0.5 * job.alpha`."""

    __slots__ = ()

    # Fraction's own signatures say that a float operand gives a float, so mypy must let these be.
    __add__ = _arithmetic(Fraction.__add__)  # type: ignore[assignment]
    __radd__ = _arithmetic(Fraction.__radd__)  # type: ignore[assignment]
    __sub__ = _arithmetic(Fraction.__sub__)  # type: ignore[assignment]
    __rsub__ = _arithmetic(Fraction.__rsub__)  # type: ignore[assignment]
    __mul__ = _arithmetic(Fraction.__mul__)  # type: ignore[assignment]
    __rmul__ = _arithmetic(Fraction.__rmul__)  # type: ignore[assignment]
    __truediv__ = _arithmetic(Fraction.__truediv__)  # type: ignore[assignment]
    __rtruediv__ = _arithmetic(Fraction.__rtruediv__)  # type: ignore[assignment]
    __pow__ = _arithmetic(Fraction.__pow__)  # type: ignore[assignment]

    def __repr__(self) -> str:
        return exact_text(self)

    def __format__(self, spec: str) -> str:
        """Where digits are asked for, format it as a float, in every version of Python."""
        if re.search(r"(\.[0-9]+|[a-zA-Z%,_])$", spec):
            fits = abs(self) < 10**300
            return format(float(self) if fits else Decimal(rounded_text(self, 30)), spec)
        sign = "+" if "+" in spec and self >= 0 else ""
        return format(sign + exact_text(self), re.sub(r"^(?=[0-9])", ">", spec.replace("+", "")))

    def __index__(self) -> int:
        """This lets a law look its position up in a list, while `1 / position` stays exact."""
        if self.denominator != 1:
            raise TypeError(f"{self!r} is no whole number")
        return self.numerator

    def __neg__(self) -> "Exact":
        return Exact(super().__neg__())

    def __pos__(self) -> "Exact":
        return self

    def __abs__(self) -> "Exact":
        return Exact(super().__abs__())

    def __reduce__(self) -> tuple[type["Exact"], tuple[int, int]]:
        return Exact, (self.numerator, self.denominator)


for _name in ("__mod__", "__rmod__", "__rpow__"):
    setattr(Exact, _name, _arithmetic(getattr(Fraction, _name)))
for _name in ("lt", "le", "gt", "ge", "eq"):
    setattr(Exact, f"__{_name}__", _comparison(f"__{_name}__"))

ZERO = Exact(0)

RELATIONS: dict[str, Callable[[Number, Number], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


def exact(value: object, what: str = "number") -> Exact:
    """Read `3`, `0.1`, `1/3` or `2e-3` exactly. `what` names the value in an error."""
    if isinstance(value, Exact):
        return value
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        return Exact(value)
    if isinstance(value, float) and math.isfinite(value):
        return Exact(from_float(value))
    text = str(value).strip().replace("−", "-")
    if not text:
        raise InputError(f"{what} is empty")
    if text.isascii() and text.isdigit() and len(text) <= MAX_DIGITS:
        return Exact(int(text))
    match = _NUMBER.fullmatch(text)
    if not match:
        hint = "write 3, 0.1, 1/3 or 2e-3" + (", with no comma" if "," in text else "")
        raise InputError(f"{what} {clip(text)!r} is not a finite number: {hint}")
    top, bottom = (_decimal(part or "1", what) for part in match.groups())
    if bottom == 0:
        raise InputError(f"{what} {clip(text)!r} divides by zero")
    return Exact(top / bottom)


def _decimal(text: str, what: str) -> Fraction:
    digits, _, exponent = text.lower().partition("e")
    if len(exponent) > 6 or len(digits) + abs(int(exponent or 0)) > MAX_DIGITS:
        raise InputError(f"{what} {clip(text, 24)!r} has more than {MAX_DIGITS} digits")
    return Fraction(text)


def non_negative(value: object, what: str) -> Exact:
    number = exact(value, what)
    if number.numerator < 0:
        raise InputError(f"{what} is {short_text(number)}, and must not be negative")
    return number


def total(values: Sequence[Number]) -> Number:
    """Add the values. Fractions are reduced once, at the end, since reducing takes the time."""
    if not all(isinstance(value, Fraction) for value in values):
        return sum(values, ZERO)
    top, bottom = 0, 1
    for value in values:
        shared = math.gcd(bottom, value.denominator)
        top = top * (value.denominator // shared) + value.numerator * (bottom // shared)
        bottom *= value.denominator // shared
    return Exact(top, bottom)


def common_unit(values: Sequence[Fraction]) -> Fraction:
    """Return the largest number of which every value is a whole multiple."""
    return Fraction(
        math.gcd(*(value.numerator for value in values)),
        math.lcm(*(value.denominator for value in values)),
    )


def exact_text(value: Fraction) -> str:
    """Write every digit. Decimal prints the integers that `str` refuses as too long."""
    top = str(Decimal(value.numerator))
    return top if value.denominator == 1 else f"{top}/{Decimal(value.denominator)}"


def rounded_text(value: Fraction, digits: int = 5) -> str:
    context = Context(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN)
    return f"{context.divide(Decimal(value.numerator), Decimal(value.denominator)):g}"


def short_text(value: Fraction) -> str:
    """Write the exact value where it is short, and otherwise a rounded one, marked as such."""
    if value.numerator.bit_length() + value.denominator.bit_length() <= 72:
        return exact_text(value)
    return "≈" + rounded_text(value, 7)


def annotated_text(value: Fraction) -> str:
    """Write a fraction with its decimal value, as in `358/57 ≈ 6.2807`."""
    text = short_text(value)
    if "/" not in text:
        return text
    # A value just short of a whole number must not look like it.
    near = (rounded_text(value, digits) for digits in range(5, 26))
    rounded = next((each for each in near if Fraction(each).denominator > 1), text)
    return f"{text} {'=' if Fraction(rounded) == value else '≈'} {rounded}"
