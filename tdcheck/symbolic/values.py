"""Symbolic numbers and conditions that ordinary Python can compute with.

Results that do not depend on any variable come back as plain exact numbers and bools, and the
functions here take either kind.
"""

import math
import operator
from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, NoReturn, Protocol, TypeAlias, overload

from tdcheck.errors import Untraceable
from tdcheck.model.numbers import RELATIONS, Exact, Number, from_float
from tdcheck.symbolic import terms
from tdcheck.symbolic.powers import enclosures
from tdcheck.symbolic.shapes import split_cases
from tdcheck.symbolic.terms import Node, Op
from tdcheck.symbolic.transform import Point, Substitution

MAX_POWER = 200


class Oracle(Protocol):
    """An oracle decides the branches of the code being traced."""

    def branch(self, condition: Node) -> bool: ...

    def refuse(self, reason: str) -> NoReturn: ...


oracle: ContextVar[Oracle | None] = ContextVar("oracle", default=None)
# This tells whether the value that traced code is computing is only printed, and decides nothing.
only_shown: ContextVar[Callable[[], bool]] = ContextVar("only_shown", default=bool)


def refuse(reason: str) -> NoReturn:
    """Stop a trace, in a way that the traced code cannot swallow."""
    if (current := oracle.get()) is not None:
        current.refuse(reason)
    raise Untraceable(reason)


def refusal(reason: str) -> Callable[..., Any]:
    return lambda *_: refuse(reason)


def _for_show(convert: Callable[..., Any], reason: str) -> Callable[..., Any]:
    """Make a conversion that is refused unless it decides nothing. Then any value will do."""

    def apply(value: object, *arguments: Any) -> Any:
        if not only_shown.get()():
            refuse(reason)
        return convert(Exact(1) if isinstance(value, Sym) else True, *arguments)

    return apply


_TEXT = "a symbolic value is turned into text, which may decide something; only print such text"
_INTEGER = "a symbolic value is rounded or used as an integer; compare it instead"
_AS_HASH = refusal("a symbolic value is hashed; key sets and dicts by the job, or use a list")


class SymBool:
    """This condition depends on variables. Asking for its truth branches the trace."""

    __slots__ = ("node",)

    def __init__(self, node: Node) -> None:
        self.node = node

    def __bool__(self) -> bool:
        current = oracle.get()
        if current is None:
            raise Untraceable("a symbolic condition is tested outside a trace")
        return current.branch(self.node)

    def __index__(self) -> int:
        return int(bool(self))

    def indicator(self) -> "Number":
        """1 where it holds and 0 elsewhere, as one term and so without a branch."""
        return choose(self, 1, 0)

    __str__ = __repr__ = __format__ = _for_show(format, _TEXT)


Truth: TypeAlias = bool | SymBool
# Arguments pass named hypotheses where a condition is wanted, so this alias stays untyped. New code
# should use `Truth`, which mypy checks.
Condition: TypeAlias = Any


def _as_bool(operation: Callable[..., Any], reflected: bool = False) -> Callable[..., Any]:
    def apply(self: SymBool, *others: Any) -> Any:
        operands = [bool(each) if type(each) is SymBool else each for each in (self, *others)]
        return operation(*(operands[::-1] if reflected else operands))

    return apply


# Used as a number, a condition branches and is then the bool that it would have been. That is for
# users' code. Mypy does not see these operators, so in ours such arithmetic is a type error.
for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "and", "or", "xor"):
    setattr(SymBool, f"__{_name}__", _as_bool(getattr(operator, f"__{_name}__")))
    setattr(SymBool, f"__r{_name}__", _as_bool(getattr(operator, f"__{_name}__"), reflected=True))
for _name in ("lt", "le", "gt", "ge", "eq", "ne", "neg", "pos", "abs", "invert"):
    setattr(SymBool, f"__{_name}__", _as_bool(getattr(operator, _name)))
for _function in (hash, float):
    setattr(SymBool, f"__{_function.__name__}__", _as_bool(_function))


def _infinite(value: object) -> bool:
    return isinstance(value, float) and not math.isfinite(value)


def is_number(value: object) -> bool:
    return isinstance(value, Sym | SymBool | int | Fraction | float)


def _arithmetic(
    combine: Callable[[Node, Node], Node], reflected: bool = False
) -> Callable[["Sym", "RealLike"], "Real"]:
    def apply(self: "Sym", other: Number) -> Number:
        if not is_number(other):
            return NotImplemented
        if _infinite(other):
            # Against infinity only the sign of a finite number counts.
            sign = 1.0 if self > 0 else -1.0 if self < 0 else 0.0
            operation = _WITH_INFINITY[combine]
            return operation(other, sign) if reflected else operation(sign, other)
        pair = (self.node, term(other))
        return number(combine(*(pair[::-1] if reflected else pair)))

    return apply


def _divide(top: Node, bottom: Node) -> Node:
    if condition(terms.compare("==", bottom)):
        raise ZeroDivisionError("division by zero")
    if (
        top.args
        and bottom.args
        and top is terms.scale(bottom, q := top.args[0][1] / bottom.args[0][1])
    ):
        return terms.constant(q)
    return terms.multiply(top, terms.reciprocal(bottom))


_WITH_INFINITY: dict[Callable[..., Node], Callable[[float, float], float]] = {
    terms.add: float.__add__,
    terms.subtract: float.__sub__,
    terms.multiply: float.__mul__,
    _divide: float.__truediv__,
}


def _comparison(
    op: Literal["<", "<=", "==", "!=", ">=", ">"],
) -> Callable[["Sym", "RealLike"], Truth]:
    def apply(self: "Sym", other: Number) -> Truth:
        if not is_number(other):
            return NotImplemented
        if _infinite(other):
            return RELATIONS[op](0, other)
        if op == "!=":
            return negation(self == other)
        if op in (">", ">="):
            flipped = terms.subtract(term(other), self.node)
            return condition(terms.compare("<" if op == ">" else "<=", flipped))
        return condition(terms.compare(op, terms.subtract(self.node, term(other))))

    return apply


class Sym:
    """This real number depends on variables."""

    __slots__ = ("node",)

    def __init__(self, node: Node) -> None:
        self.node = node

    __add__ = __radd__ = _arithmetic(terms.add)
    __mul__ = __rmul__ = _arithmetic(terms.multiply)
    __sub__, __rsub__ = _arithmetic(terms.subtract), _arithmetic(terms.subtract, True)
    __truediv__, __rtruediv__ = _arithmetic(_divide), _arithmetic(_divide, True)
    __lt__, __le__ = _comparison("<"), _comparison("<=")
    __gt__, __ge__ = _comparison(">"), _comparison(">=")
    __eq__, __ne__ = _comparison("=="), _comparison("!=")  # type: ignore[assignment]

    def __neg__(self) -> "Sym":
        return Sym(terms.scale(self.node, -1))

    def __pos__(self) -> "Sym":
        return self

    def __abs__(self) -> "Real":
        return self.maximum(-self)

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __pow__(self, exponent: "RealLike") -> "Real":
        if isinstance(exponent, Sym) or _infinite(exponent) or exponent != int(exponent):
            refuse("a symbolic value has a power that is no fixed whole number; compare squares")
        if (count := abs(int(exponent))) > MAX_POWER:
            refuse(f"a symbolic value has a power above {MAX_POWER}")
        power: Real = math.prod([self] * count, start=Exact(1))
        return power if exponent >= 0 else 1 / power

    def __deepcopy__(self, memo: object) -> "Sym":
        return self

    def maximum(self, other: Number) -> "Real":
        if _infinite(other):
            return other if other > 0 else self
        node = term(other)
        if self.node.closed and node.closed:
            return self if self >= other else other
        return number(terms.maximum(self.node, node))

    __str__ = __repr__ = __format__ = _for_show(format, _TEXT)
    __hash__ = _AS_HASH
    __rpow__ = refusal("a symbolic value is an exponent; only + - * / and comparisons are traced")
    __float__ = _for_show(
        float,
        "a symbolic value is turned into a float, as float() and math.sqrt() do; keep to "
        "+ - * / and comparisons (for a square root, compare the squares)",
    )
    __int__ = __floor__ = __ceil__ = __trunc__ = _for_show(int, _INTEGER)
    __round__, __index__ = _for_show(round, _INTEGER), refusal(_INTEGER)
    __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = __divmod__ = __rdivmod__ = __index__

    if not TYPE_CHECKING:  # Mypy would take every attribute to exist.

        def __getattr__(self, name: str) -> NoReturn:
            if not name.startswith("_") and hasattr(Fraction, name):
                refuse(f"a symbolic value has no .{name}; keep to + - * / and comparisons")
            raise AttributeError(f"a number has no attribute {name!r}")


Real: TypeAlias = Exact | Sym
RealLike: TypeAlias = Fraction | float | Sym  # To mypy, an int is a float too.


def term(value: RealLike | SymBool) -> Node:
    if isinstance(value, Sym):
        return value.node
    if isinstance(value, SymBool):
        return terms.choose(value.node, terms.constant(1), terms.constant(0))
    return terms.constant(from_float(value) if isinstance(value, float) else value)


def formula(value: Truth) -> Node:
    if isinstance(value, SymBool):
        return value.node
    return terms.TRUE if value else terms.FALSE


def number(node: Node) -> Real:
    value = terms.value_of(node)
    return Sym(node) if value is None else Exact(value)


def condition(node: Node) -> Truth:
    return enclosures.decide(node) if node.closed else SymBool(node)


def real(name: str, non_negative: bool = True) -> Sym:
    return Sym(terms.variable(name, non_negative))


def flag(name: str) -> SymBool:
    return SymBool(terms.flag(name))


E = real(terms.EULER)


def all_of(conditions: Iterable[Truth]) -> Truth:
    return _connected("and", conditions)


def any_of(conditions: Iterable[Truth]) -> Truth:
    return _connected("or", conditions)


def _connected(op: Op, conditions: Iterable[Truth]) -> Truth:
    return condition(terms.connect(op, [formula(each) for each in conditions]))


def negation(value: Truth) -> Truth:
    return SymBool(terms.negate(value.node)) if isinstance(value, SymBool) else not value


def implies(premise: Truth, conclusion: Truth) -> Truth:
    return any_of([negation(premise), conclusion])


def exactly(count: int, conditions: Iterable[Truth]) -> Truth:
    return condition(terms.exactly(count, [formula(each) for each in conditions]))


def inverse(value: RealLike) -> Real:
    """Return 1/value, for a caller who knows that it is not 0. Unlike `/`, it does not branch."""
    return number(terms.reciprocal(term(value)))


def by_cases(value: Truth) -> Truth:
    """Rewrite the condition in the shape of `shapes.split_cases`."""
    return condition(split_cases(value.node)) if isinstance(value, SymBool) else value


def choose(test: Truth, yes: RealLike, no: RealLike) -> Real:
    return number(terms.choose(formula(test), term(yes), term(no)))


def first_case(cases: Iterable[tuple[Truth, Number]]) -> Real:
    """Return the value of the first case that applies; the last case needs no test."""
    *tested, (_, otherwise) = cases
    for test, value in reversed(tested):
        otherwise = choose(test, value, otherwise)
    return otherwise


def substitution(values: Mapping[str, RealLike]) -> Callable[[Any], Any]:
    """Return a function that puts these values for variables, in a number or a condition."""
    return Rewriting(Substitution({name: term(value) for name, value in values.items()}))


class Rewriting:
    """It applies a function of nodes to a number or a condition. A constant stays as it is."""

    def __init__(self, rewrite: Callable[[Node], Node]) -> None:
        self._rewrite = rewrite

    @overload
    def __call__(self, value: Real) -> Real: ...

    @overload
    def __call__(self, value: Truth) -> Truth: ...

    def __call__(self, value: Real | Truth) -> Real | Truth:
        if isinstance(value, SymBool):
            return condition(self._rewrite(value.node))
        return number(self._rewrite(value.node)) if isinstance(value, Sym) else value


def value_at(point: Point, value: Any) -> Any:
    if isinstance(value, SymBool):
        return point(value.node)
    return Exact(point(value.node)) if isinstance(value, Sym) else value


def approximation(value: Fraction | Sym) -> Fraction:
    """Return a rational that is very near a constant term. No verdict may rest on it."""
    return enclosures.enclose(value.node, 24)[0] if isinstance(value, Sym) else value
