"""Formulas: text that is parsed against an allow-list and never handed to `eval`."""

import ast
import operator
import re
import warnings
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from functools import partial, reduce
from typing import Any, TypeAlias

from tdcheck.errors import InputError, clip, unknown_name
from tdcheck.formulas.arithmetic import Arithmetic, settled
from tdcheck.model.jobs import completion_time
from tdcheck.model.numbers import Exact, Number, exact, exact_text, refusing_rounded, short_text

__all__ = ["Arithmetic", "Formula"]

MAX_LENGTH = 2000
MAX_DEPTH = 100

_SPELLINGS = {"^": "**", "β": "beta", "α": "alpha", "≤": "<=", "≥": ">=", "−": "-", "·": "*"}
_RELATIONS = {
    ast.Lt: "<", ast.LtE: "<=", ast.Eq: "==", ast.NotEq: "!=", ast.GtE: ">=", ast.Gt: ">",
}  # fmt: skip
_EXTREMES = ("min", "max")
_OF_ONE: dict[str, Callable[[Arithmetic, Number], Number]] = {
    "sqrt": lambda on, x: on.power(x, on.number(Exact(1, 2))),
    "exp": lambda on, x: on.power(on.e, x),
    "log": lambda on, x: on.log(x),
    "floor": lambda on, x: on.floor(x),
    "ceil": lambda on, x: -on.floor(-x),
}
_FUNCTIONS = (*_EXTREMES, *_OF_ONE)
_FOLDS = ("sum", "largest")


# A part of a formula comes with the names that it may use, and whether it must be a condition.
_Part: TypeAlias = tuple[ast.expr, set[str], bool]


class _FormulaError(InputError):
    """The message already quotes the formula that is at fault."""


class Formula:
    """A formula is a number or a condition in the given names.

    Where `sequences` is given, `a[i]`, `sum(term, i, low, high)`, `largest(term, i, low, high)`
    and `completion(start, alpha)` are allowed as well.
    """

    def __init__(
        self,
        text: object,
        names: Collection[str],
        *,
        condition: bool = False,
        sequences: Collection[str] | None = None,
    ) -> None:
        if isinstance(text, int | float | Fraction) and not isinstance(text, bool):
            with refusing_rounded("write it as text, such as '5/3', 'e' or 'sqrt(2)'"):
                text = exact_text(exact(text))
        if not isinstance(text, str):
            raise InputError(f"a formula is text, such as '1 + 1/beta', not {type(text).__name__}")
        self.text = " ".join(text.split())
        self.names: set[str] = set()
        self._sequences = sequences
        self._source = "".join(_SPELLINGS.get(char, char) for char in self.text)
        try:
            self.tree = self._parse()
            self._check(self.tree, {*names, "e"}, condition, 0)
        except InputError as error:
            raise self._error(str(error)) from None

    def __str__(self) -> str:
        return self.text

    def __call__(self, values: Mapping[str, Any], arithmetic: Arithmetic | None = None) -> Any:
        """Return the formula's value. A sequence's entry in `values` is a function of the index."""
        return self.evaluate(self.tree, values, arithmetic)

    def evaluate(
        self, part: ast.expr, values: Mapping[str, Any], arithmetic: Arithmetic | None = None
    ) -> Any:
        """Return the value of one part of `tree`."""
        try:
            return settled(_evaluate(part, values, arithmetic or Arithmetic()))
        except _FormulaError:
            raise
        except (ZeroDivisionError, InputError) as error:
            reason = "division by zero" if isinstance(error, ZeroDivisionError) else str(error)
            used = [name for name in sorted(self.names) if isinstance(values.get(name), Fraction)]
            at = ", ".join(f"{name} = {short_text(values[name])}" for name in used)
            raise self._error(f"{reason} at {at}" if at else reason) from None

    def _error(self, reason: str) -> InputError:
        return _FormulaError(f"formula {clip(self.text)!r}: {reason}")

    def comparisons(self, part: ast.expr | None = None) -> list[tuple[ast.expr, str, ast.expr]]:
        """List each `left relation right` that the condition is built from."""
        part = part or self.tree
        if isinstance(part, ast.Compare):
            relations = [_RELATIONS[type(op)] for op in part.ops]
            sides = [part.left, *part.comparators]
            return list(zip(sides, relations, sides[1:], strict=False))
        inner = [each for each in ast.iter_child_nodes(part) if isinstance(each, ast.expr)]
        return [found for each in inner for found in self.comparisons(each)]

    def _parse(self) -> ast.expr:
        if len(self._source) > MAX_LENGTH:
            raise InputError(f"it is longer than {MAX_LENGTH} characters")
        if not self._source.isascii() or "#" in self._source:
            odd = next(char for char in self._source if char == "#" or not char.isascii())
            raise InputError(f"the character {odd!r} is not allowed")
        try:
            with warnings.catch_warnings(action="ignore"):
                return ast.parse(self._source, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise InputError(
                "it cannot be read; close each bracket, and write products with * and "
                "equality with =="
            ) from None

    def _check(self, node: ast.expr, names: set[str], condition: bool, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise InputError(f"it is nested more than {MAX_DEPTH} deep")
        is_condition, parts = self._parts(node, names)
        if is_condition != condition:
            wanted = "a condition, such as beta >= 1," if condition else "a number"
            raise InputError(f"{wanted} is needed in place of {self._quote(node)}")
        for part, part_names, part_condition in parts:
            self._check(part, part_names, part_condition, depth + 1)

    def _quote(self, node: ast.expr) -> str:
        return repr(clip(self._source[node.col_offset : node.end_col_offset]))

    def _parts(self, node: ast.expr, names: set[str]) -> tuple[bool, list[_Part]]:
        """Tell whether an allowed node is a condition, and list its parts."""

        def numbers(*parts: ast.expr) -> list[_Part]:
            return [(part, names, False) for part in parts]

        match node:
            case ast.Constant(value=int() | float()) if not isinstance(node.value, bool):
                written = self._source[node.col_offset : node.end_col_offset]
                node.value = _literal(written)  # type: ignore[assignment]
                return False, []
            case ast.Name(id=name):
                if name not in names:
                    raise unknown_name("name", name, sorted(names))
                self.names.add(name)
                return False, []
            case ast.BinOp(op=ast.Add() | ast.Sub() | ast.Mult() | ast.Div() | ast.Pow()):
                return False, numbers(node.left, node.right)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
                return False, numbers(node.operand)
            case ast.UnaryOp(op=ast.Not()):
                return True, [(node.operand, names, True)]
            case ast.BoolOp():
                return True, [(value, names, True) for value in node.values]
            case ast.Compare() if all(type(op) in _RELATIONS for op in node.ops):
                return True, numbers(node.left, *node.comparators)
            case ast.IfExp():
                return False, [(node.test, names, True), *numbers(node.body, node.orelse)]
            case ast.Subscript(value=ast.Name(id=name)) if self._sequences is not None:
                if name not in self._sequences:
                    raise unknown_name("sequence", name, self._sequences)
                return False, numbers(node.slice)
            case ast.Call(func=ast.Name(id=name), keywords=[]):
                return False, self._arguments(name, node.args, names)
        raise InputError(f"{self._quote(node)} is not allowed")

    def _arguments(self, function: str, given: list[ast.expr], names: set[str]) -> list[_Part]:
        known = _FUNCTIONS if self._sequences is None else (*_FUNCTIONS, *_FOLDS, "completion")
        if function not in known:
            raise unknown_name("function", function, known)
        if function in _FOLDS:
            match given:
                case [body, ast.Name(id=index), low, high]:
                    return [
                        (body, names | {index}, False),
                        (low, names, False),
                        (high, names, False),
                    ]
            raise InputError(f"write {function}(term, i, low, high)")
        count, usage = (1, "x") if function in _OF_ONE else (2, "a, b")
        if len(given) < count or (len(given) > count and function not in _EXTREMES):
            raise InputError(f"write {function}({usage})")
        return [(part, names, False) for part in given]


def _literal(written: str) -> Exact:
    """Nobody writes 1e for e, so 1e-9 has one meaning; 2e-1 has two."""
    if (parts := re.fullmatch(r"(.+)e([+-].+)", written)) and parts[1] not in ("1", "1.0"):
        factor, rest = map(clip, parts.groups())
        raise InputError(
            f"{clip(written)!r} is ambiguous, since e is a name: write {factor}*e{rest}, "
            f"or {factor}E{rest} for a power of ten"
        )
    return exact(written, "the literal")


def _evaluate(node: ast.expr, values: Mapping[str, Any], arithmetic: Arithmetic) -> Any:
    of = partial(_evaluate, values=values, arithmetic=arithmetic)
    match node:
        case ast.Constant():
            return arithmetic.number(node.value)  # type: ignore[arg-type]
        case ast.Name(id=name):
            return values[name] if name in values else arithmetic.e  # noqa: SIM401
        case ast.BinOp():
            operations: dict[type, Callable[[Any, Any], Any]] = {
                ast.Add: operator.add,
                ast.Sub: operator.sub,
                ast.Mult: operator.mul,
                ast.Div: arithmetic.divide,
                ast.Pow: arithmetic.power,
            }
            return operations[type(node.op)](of(node.left), of(node.right))
        case ast.UnaryOp(op=ast.Not()):
            return arithmetic.negate(of(node.operand))
        case ast.UnaryOp():
            return -of(node.operand) if isinstance(node.op, ast.USub) else of(node.operand)
        case ast.BoolOp():
            return arithmetic.connect(isinstance(node.op, ast.And), map(of, node.values))
        case ast.Compare():
            sides = [of(side) for side in (node.left, *node.comparators)]
            relations = (_RELATIONS[type(op)] for op in node.ops)
            links = list(map(arithmetic.compare, relations, sides, sides[1:]))
            return links[0] if len(links) == 1 else arithmetic.connect(True, links)
        case ast.IfExp():
            return arithmetic.choose(of(node.test), lambda: of(node.body), lambda: of(node.orelse))
        case ast.Subscript(value=ast.Name(id=name)):
            return values[name](of(node.slice))
    return _evaluate_call(node, values, arithmetic)


def _evaluate_call(node: ast.expr, values: Mapping[str, Any], arithmetic: Arithmetic) -> Any:
    of = partial(_evaluate, values=values, arithmetic=arithmetic)
    match node:
        case ast.Call(func=ast.Name(id="completion"), args=[start, alpha]):
            return completion_time(of(start), of(alpha), values["beta"])
        case ast.Call(func=ast.Name(id=name), args=[only]):
            return _OF_ONE[name](arithmetic, of(only))
        case ast.Call(func=ast.Name(id="max")):
            return reduce(arithmetic.maximum, map(of, node.args))
        case ast.Call(func=ast.Name(id="min")):
            return -reduce(arithmetic.maximum, (-of(arg) for arg in node.args))
        case ast.Call(func=ast.Name(id=name), args=[body, ast.Name(id=index), low, high]):
            return arithmetic.fold(
                name, lambda at: of(body, values={**values, index: at}), of(low), of(high)
            )
    raise AssertionError("the parser let through a node that has no meaning")
