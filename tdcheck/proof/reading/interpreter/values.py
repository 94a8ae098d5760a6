"""What the code being read computes with."""

import ast
import operator
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product as pairs
from typing import Any, TypeAlias

from tdcheck.claims.requirement import Requirement
from tdcheck.model.numbers import Exact, Number, exact
from tdcheck.proof.failures import Stuck
from tdcheck.proof.sizes.indexed.atoms import product
from tdcheck.proof.sizes.indexed.folds import within
from tdcheck.proof.sizes.indexed.formulas import Indexed
from tdcheck.proof.sizes.indexed.paths import Paths
from tdcheck.proof.sizes.indexed.powers import raised, rounded
from tdcheck.symbolic.values import Condition, Sym, SymBool

# A sequence consists of items and blocks, in order.
Parts: TypeAlias = tuple[Any, ...]
Put: TypeAlias = Callable[[Any], Any]

OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
}
_FLOAT = "this may compute with floats, which round; use beta, B or Fraction to divide"


@dataclass(frozen=True, eq=False)
class Num:
    """A number, and the types that it may have in a real run. Only a constant is a float."""

    value: Number
    types: frozenset[type] = frozenset({Exact})


def integer(value: Number) -> Num:
    return Num(value if isinstance(value, Sym) else Exact(value), frozenset({int}))


def constant(value: int | float | Fraction) -> Num:
    return Num(value if isinstance(value, float) else Exact(value), frozenset({type(value)}))


def rational(number: Num) -> Number:
    """The value as tdcheck takes it, which reads a float as it was written."""
    return exact(number.value) if float in number.types else number.value


@dataclass(frozen=True, eq=False)
class Block:
    """For each index from low to high ≥ low - 1, it has the parts of the one case that applies."""

    index: Sym
    low: Number
    high: Number
    cases: tuple[tuple[Condition, Parts], ...]
    downwards: bool = False

    @property
    def size(self) -> Number:
        return self.high - self.low + 1

    @property
    def range(self) -> Condition:
        return within(self.low, self.index, self.high)

    @property
    def is_plain(self) -> bool:
        """Whether it has one item for each index."""
        return all(len(parts) == 1 and not isinstance(parts[0], Block) for _, parts in self.cases)

    def index_after(self, steps: Number) -> Number:
        return self.high - steps if self.downwards else self.low + steps

    def steps_to(self, index: Number) -> Number:
        return self.high - index if self.downwards else index - self.low


@dataclass(eq=False)
class Seq:
    """A list, a tuple, a range or an iterator. Only the scope that owns a list may change it."""

    kind: type
    parts: Parts
    owner: object = None


class View:
    """An object of tdcheck's, such as a job."""

    def attribute(self, name: str) -> Any:
        raise Stuck(f"the attribute {name!r} is not read")

    def parts(self) -> Parts:
        raise Stuck("this is not a sequence")

    def mapped(self, put: Put) -> "View":
        return self

    def equals(self, other: "View") -> Condition:
        raise Stuck("these objects are not compared")


@dataclass(frozen=True)
class Native:
    """A function of values that stands for one of Python's or tdcheck's."""

    run: Callable[..., Any]


class Label:
    """Text that depends on values. It can be passed on, and no more."""


def mapped(value: Any, put: Put) -> Any:
    """The value with a substitution applied throughout."""
    match value:
        case Num():
            return Num(put(value.value), value.types)
        case tuple():
            return tuple(mapped(each, put) for each in value)
        case Seq() if value.kind in (list, tuple, range):
            value.owner = None  # the copy would miss a later change
            return Seq(value.kind, mapped(value.parts, put))
        case Block():
            low, high, cases = mapped((value.low, value.high, value.cases), put)
            return replace(value, low=low, high=high, cases=cases)
        case Requirement():
            return Requirement(put(value.met), value.label, mapped(value.comparison, put))
        case View():
            return value.mapped(put)
        case Sym() | SymBool() | Fraction() | bool() | str() | Label() | None:
            return put(value)
    raise Stuck("a loop or a generator hands on a function, an iterator or an object")


def calculated(paths: Paths, kind: type, left: Num, right: Num) -> Num:
    """An arithmetic operation, where Python computes it exactly."""
    if kind not in OPERATORS:
        raise Stuck("this operator is not read")
    apply, sides = OPERATORS[kind], (left, right)
    types = frozenset(type(apply(a(1), b(1))) for a, b in pairs(left.types, right.types))
    if float in types | left.types | right.types and types != {Exact}:
        if any(isinstance(each.value, Sym) or len(each.types) > 1 for each in sides):
            raise Stuck(_FLOAT)
        result = apply(*(next(iter(each.types))(each.value) for each in sides))
        if not isinstance(result, float):
            raise Stuck(_FLOAT)
        return constant(result)
    a, b = map(rational, sides)
    if kind is ast.Pow:
        if not paths.atoms.is_whole(b):
            raise Stuck(_FLOAT)
        paths.need(left.types <= {Exact, Fraction} or b >= 0, "no power of an int is a float")
        return Num(raised(paths, a, b), types)
    if kind in (ast.Add, ast.Sub):
        return Num(apply(a, b), types)
    if kind is ast.Mult:
        return Num(product(a, b), types)
    quotient = Indexed(paths).divide(a, b)
    if kind is ast.Div:
        return Num(quotient, types)
    whole = rounded(paths.atoms, quotient)
    return Num(whole if kind is ast.FloorDiv else a - product(b, whole), types)
