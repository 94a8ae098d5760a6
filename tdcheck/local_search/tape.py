"""Numbers that know their value and their linear form, and the tape that notes their comparisons.

Any code can be run on them. It does what it would do on the values, and leaves on the tape the
linear conditions under which it does the same again. Nothing here is trusted: it guides a search.
"""

import math
import operator
import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, Literal, NoReturn, TypeAlias

from tdcheck.errors import Untraceable
from tdcheck.local_search.linear import Constraint, Form
from tdcheck.model.numbers import ZERO, Exact, Number, from_float
from tdcheck.symbolic.values import Sym

# This column multiplies all constants, which makes every condition homogeneous.
ONE = 0
_TIE = 1e-10  # Values this near, relative to their size, are equal.
_MAX_TESTS = 500_000
_MAX_FLIPS = 100
_CONSTANTS = (int, float, Fraction)

# This says how a maximum is bounded. Only "exactly" fixes which of its sides is the larger.
Bound: TypeAlias = Literal["exactly", "below", "above"]


class Tape:
    """Weights are floats, or fractions if `exact`. `linear` says that no row is approximate."""

    def __init__(self, draw: random.Random, exact: bool = False) -> None:
        self.draw, self.exact, self.linear = draw, exact, True
        self.unit: Any = Fraction(1) if exact else 1.0
        self.values, self.hints = [1.0], [1.0]
        self.rows: list[Constraint] = []
        self.bound: Bound = "exactly"
        self.is_open = True
        self.floats = 0  # This counts the conversions of tracked numbers to floats.
        self._tests = 0
        self._flipped: set[int] = set()

    def variable(self, value: float, hint: float = 0.0) -> "Tracked":
        """Add a column, which is not negative. `hint` is how large it may become if it is 0."""
        self.values.append(value)
        self.hints.append(hint)
        return Tracked(value, {len(self.values) - 1: self.unit}, self)

    def weight(self, constant: Any) -> Any:
        if not self.exact:
            return float(constant)
        return Fraction(from_float(constant) if isinstance(constant, float) else constant)

    def of(self, number: Number) -> "Tracked":
        if type(number) is Tracked:
            return number
        if number is ZERO:
            return Tracked(0.0, {}, self)
        return Tracked(float(number), {ONE: self.weight(number)} if number else {}, self)

    def pinned(self, number: Number) -> "Tracked":
        """Return the same number as a column of its own, which keeps later rows short."""
        known = self.of(number)
        if list(known.form.values()) == [1] and ONE not in known.form:
            return known
        column = self.variable(known.value)
        self.keep(column, "==", known)
        return column

    def keep(self, left: Number, relation: Literal["<", "<=", "=="], right: Number) -> None:
        """Require this relation, whether or not the present values meet it."""
        self.rows.append((self.of(left).plus(self.of(right), -1).form, relation))

    def least(self, numbers: Sequence[Number]) -> int:
        """Return the index of the least number, and require it to stay so. Ties fall at random."""
        values = [self.of(each).value for each in numbers]
        top = min(values) * (1 + _TIE)
        at = self.draw.choice([at for at, value in enumerate(values) if value <= top])
        for other in (*numbers[:at], *numbers[at + 1 :]):
            self.keep(numbers[at], "<=", other)
        return at

    def _outcome(self, true: bool) -> bool:
        self._tests += 1
        if self._tests > _MAX_TESTS:
            self.refuse("the code compares too often")
        return true != (self._tests in self._flipped)

    def less(self, low: "Tracked", high: "Tracked") -> bool:
        gap = low.plus(high, -1)
        if not gap.form:
            return False
        true = self._outcome(gap.value < 0)
        self.rows.append((gap.form, "<" if true else ">="))
        return true

    def equal(self, left: "Tracked", right: "Tracked") -> bool:
        gap = left.plus(right, -1)
        if not gap.form:
            return True
        true = self._outcome(gap.value == 0)
        below = gap.value < 0 if gap.value else self.draw.random() < 0.5
        self.rows.append((gap.form, "==" if true else "<" if below else ">"))
        return true

    def insist(self, holds: Callable[[], bool]) -> bool:
        """Note conditions under which `holds()` is true, flipping comparisons until it is."""
        rows, tests = len(self.rows), self._tests
        for _ in range(_MAX_FLIPS):
            if met := holds():
                break
            last = max(set(range(tests + 1, self._tests + 1)) - self._flipped, default=None)
            if last is None:
                break
            self._flipped = {each for each in self._flipped if each < last} | {last}
            del self.rows[rows:]
            self._tests = tests
        self._flipped = set()
        return met

    @contextmanager
    def bounding(self, bound: Bound) -> Iterator[None]:
        self.bound = bound
        yield
        self.bound = "exactly"

    def branch(self, condition: object) -> NoReturn:
        self.refuse("the code brings symbolic values of its own")

    def refuse(self, reason: str) -> NoReturn:
        raise Untraceable(reason)


def _binary(plain: Callable[[Any, Any], Any], apply: Callable[..., Any], swap: bool = False) -> Any:
    """Make an operator of `apply` on tracked numbers, or of `plain` if one is infinite."""

    def method(self: "Tracked", other: Any) -> Any:
        if type(other) is not Tracked:
            if not isinstance(other, _CONSTANTS):
                return NotImplemented
            if not self.tape.is_open:  # A number left in a user's cache must match nothing.
                return NotImplemented
            if isinstance(other, float) and not math.isfinite(other):
                return plain(other, self.value) if swap else plain(self.value, other)
            other = self.tape.of(other)
        elif other.tape is not self.tape:
            return NotImplemented
        return apply(other, self) if swap else apply(self, other)

    return method


class Tracked(Sym):
    """A tracked number is a `Sym`, so that it passes wherever a traced one does. It has no term."""

    __slots__ = ("form", "tape", "value")

    def __init__(self, value: float, form: Form, tape: Tape) -> None:
        self.value, self.form, self.tape = value, form, tape

    def plus(self, other: "Tracked", sign: int = 1) -> "Tracked":
        if not other.form:
            return self
        form = self.form.copy()
        for column, weight in other.form.items():
            if column not in form:
                form[column] = weight if sign > 0 else -weight
            elif abs(total := form[column] + sign * weight) > 1e-13 * abs(weight):
                form[column] = total
            else:
                del form[column]
        value = self.value + sign * other.value
        return Tracked(value if abs(value) > _TIE * abs(self.value) else 0.0, form, self.tape)

    def _scaled(self, factor: Any) -> "Tracked":
        if factor == 1:
            return self
        form = {column: weight * factor for column, weight in self.form.items()} if factor else {}
        return Tracked(self.value * float(factor), form, self.tape)

    @property
    def _is_constant(self) -> bool:
        return len(self.form) == (ONE in self.form)

    def _tangent(self, value: float, slope: float) -> "Tracked":
        """Linearise a function of this number, given its value and its slope here."""
        self.tape.linear = False
        return self._scaled(self.tape.weight(slope)).plus(self.tape.of(value - slope * self.value))

    def _times(self, other: "Tracked") -> "Tracked":
        if other._is_constant:
            return self._scaled(other.form.get(ONE, 0))
        if self._is_constant:
            return other._scaled(self.form.get(ONE, 0))
        return self._tangent(0.0, other.value).plus(other._scaled(self.tape.weight(self.value)))

    def _over(self, other: "Tracked") -> "Tracked":
        inverse = 1 / other.value
        if other._is_constant:
            return self._scaled(1 / other.form[ONE])
        return self._times(other._tangent(inverse, -inverse * inverse))

    def __pow__(self, exponent: Number) -> Number:
        power = float(exponent)
        slope = power * math.pow(self.value, power - 1) if self.value else float(power == 1)
        return self._tangent(math.pow(self.value, power), slope)

    def __rpow__(self, base: Number) -> Number:
        value = math.pow(base, self.value)
        return self._tangent(value, value * math.log(base))

    def __neg__(self) -> "Tracked":
        return self._scaled(-1)

    def maximum(self, other: Number) -> Number:
        if isinstance(other, float) and math.isinf(other):
            return other if other > 0 else self
        if other is ZERO and min(self.form.values(), default=0) >= 0:
            return self
        tape = self.tape
        high, low = self, tape.of(other)
        if not high.form:
            high, low = low, high
        if not low.form and min(high.form.values(), default=0) >= 0:
            return high
        gap = high.plus(low, -1).value
        if gap < 0 or (gap == 0 and tape.draw.random() < 0.5):
            high, low = low, high
        if tape.bound == "above" and high.value >= 0:
            top = tape.variable(high.value)
            tape.keep(high, "<=", top)
            high = top
        if tape.bound != "below":
            tape.keep(low, "<=", high)
        return high

    def __float__(self) -> float:
        self.tape.linear = False
        self.tape.floats += 1
        return self.value

    def __floor__(self) -> int:
        whole = math.floor(self.value + _TIE * abs(self.value))
        self.tape.keep(whole, "<=", self)
        self.tape.keep(self, "<", whole + 1)
        return whole

    def __ceil__(self) -> int:
        return -math.floor(-self)

    def __int__(self) -> int:
        return math.floor(self) if self.value >= 0 else math.ceil(self)

    def __round__(self, digits: int | None = None) -> Number:
        unit = 1 if digits is None else Exact(10) ** -digits
        return math.floor(self / unit + 0.5) * unit

    def __hash__(self) -> int:
        """Give all one hash, so that a set or a dict tells its keys apart by comparing them."""
        return 0

    __trunc__ = __int__


def _less(low: Tracked, high: Tracked) -> bool:
    return low.tape.less(low, high)


_OPERATIONS: dict[str, Callable[[Tracked, Tracked], Any]] = {
    "add": Tracked.plus,
    "sub": lambda a, b: a.plus(b, -1),
    "mul": Tracked._times,
    "truediv": Tracked._over,
    "floordiv": lambda a, b: math.floor(a / b),
    "mod": lambda a, b: a - b * math.floor(a / b),
}
_COMPARISONS: dict[str, Callable[[Tracked, Tracked], bool]] = {
    "lt": _less,
    "gt": lambda a, b: _less(b, a),
    "le": lambda a, b: not _less(b, a),
    "ge": lambda a, b: not _less(a, b),
    "eq": lambda a, b: a.tape.equal(a, b),
    "ne": lambda a, b: not a.tape.equal(a, b),
}
for _name, _apply in (_OPERATIONS | _COMPARISONS).items():
    setattr(Tracked, f"__{_name}__", _binary(getattr(operator, _name), _apply))
for _name, _apply in _OPERATIONS.items():
    setattr(Tracked, f"__r{_name}__", _binary(getattr(operator, _name), _apply, swap=True))
