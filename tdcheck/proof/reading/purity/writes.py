"""What one piece of source may change, and which attributes it uses."""

import ast
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from copy import copy
from functools import partial
from typing import Any

from tdcheck.errors import InputError
from tdcheck.model.jobs import FIELDS
from tdcheck.proof.reading.purity import allowed
from tdcheck.proof.reading.purity.allowed import is_among
from tdcheck.proof.reading.source import (
    Placed,
    free_reads,
    imported_by,
    parameters_of,
    quoted,
    resolved,
)
from tdcheck.usercode.sources import Definition

_IN_PLACE = {
    ast.Add: "__iadd__", ast.Sub: "__isub__", ast.Mult: "__imul__",
    ast.BitOr: "__ior__", ast.BitAnd: "__iand__", ast.BitXor: "__ixor__",
}  # fmt: skip
# These expressions give a number or a new object, and never one that exists already.
_NEW = (
    *(ast.Constant, ast.BinOp, ast.UnaryOp, ast.Compare, ast.List, ast.Dict, ast.Set),
    *(ast.ListComp, ast.DictComp, ast.SetComp),
)


class Writes:
    """It refuses at once any syntax that is not allowed, and any assignment to a shared place."""

    def __init__(self, node: Any, file: str, variables: Mapping[str, Any], is_defined: bool):
        if is_defined:
            node = copy(node)
            node.decorator_list, node.args = [], copy(node.args)
            node.args.defaults, node.args.kw_defaults = [], []
        self.tree, self._file = node, file
        self._parent = dict(_descendants(node))
        self._free = set(free_reads(node))
        self._resolved = partial(resolved, free=self._free, variables=variables)
        self.initialised: set[str] = set()  # A constructor gives its object these attributes.
        for each in (node, *self._parent):
            self._check(each)

    def place(self, node: Any) -> str:
        return f"{self._file}:{node.lineno}"

    def _check(self, node: Any) -> None:
        reason = None
        if isinstance(node, ast.Global | ast.Nonlocal):
            reason = f"{node.names[0]} is kept from one call to the next"
        elif not isinstance(node, allowed.SYNTAX):
            reason = f"{quoted(node)} is not read"
        elif isinstance(node, ast.NamedExpr) and node.target in self._free:
            reason = "this assignment is not read"
        elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            if not self._initialises(node):
                reason = f"{ast.unparse(node)} is changed, and may be kept for the next call"
            self.initialised.add(node.attr)
        if reason:
            raise Placed(f"{self.place(node)}: {reason}")

    def _initialises(self, target: ast.Attribute) -> bool:
        """Whether this is `self.x = ...` in a constructor, whose object is still new."""
        function, owner = self._function_around(target), target.value
        return (
            function is self.tree
            and getattr(function, "name", "") in ("__init__", "__post_init__")
            and isinstance(owner, ast.Name)
            and parameters_of(function)[:1] == [owner.id]
            and len(self._bindings(owner.id)) == 1
            and not isinstance(self._parent[target], ast.AugAssign)
        )

    def _function_around(self, node: ast.AST) -> Any:
        while node in self._parent:
            if isinstance(node := self._parent[node], Definition):
                return node
        return None

    def _bindings(self, name: str) -> list[ast.AST]:
        """Each node that gives a variable of this name a value."""
        return [
            node
            for node in self._parent
            if (isinstance(node, ast.Name) and node.id == name and type(node.ctx) is ast.Store)
            or any(getattr(node, field, None) == name for field in ("name", "asname", "rest"))
            or (isinstance(node, ast.arg) and node.arg == name)
        ]

    def _is_own(self, node: ast.AST, numbers: Collection[str]) -> bool:
        """Whether this is a local variable that only ever holds what the same call has made."""
        if not isinstance(node, ast.Name) or node in self._free:
            return False
        statements = [self._parent[each] for each in self._bindings(node.id)]
        return all(
            self._function_around(each) is self._function_around(node)
            and isinstance(each, ast.Assign | ast.AnnAssign | ast.AugAssign)
            and (isinstance(each, ast.AugAssign) or self._is_new(each.value, numbers))
            for each in statements
        )

    def _is_new(self, node: ast.expr | None, numbers: Collection[str]) -> bool:
        if isinstance(node, ast.Call):
            is_time = isinstance(node.func, ast.Attribute) and node.func.attr in numbers
            return is_time or is_among(self._resolved(node.func), (list, dict, set, sorted))
        return isinstance(node, _NEW) or _is_scalar(node, numbers)

    def _texts_given(self, function: ast.AST, known: Any, which: slice) -> list[str] | None:
        """Some arguments of a call, if the node is the `known` function and they are fixed text."""
        call = self._parent.get(function)
        if not isinstance(call, ast.Call) or call.func is not function:
            return None
        if self._resolved(function) is not known or any(type(n) is ast.Starred for n in call.args):
            return None
        given = call.args[which]
        texts = [n.value if type(n) is ast.Constant else self._resolved(n) for n in given]
        return list(map(str, texts)) if all(type(each) is str for each in texts) else None

    def _names_given(self, function: ast.AST) -> list[str] | None:
        """The attributes that a call of `getattr` or its like reads, if they are fixed."""
        for known, which in allowed.BY_NAME:
            if (texts := self._texts_given(function, known, which)) is not None:
                return [name for text in texts for name in text.split(".")]
        return [] if self._looked_up(function) else None

    def _looked_up(self, function: ast.AST) -> Any:
        """What a call such as `builtin("ectf")` gives, if the name is fixed and known."""
        for known in allowed.LOOKUPS:
            if names := self._texts_given(function, known, slice(None)):
                with suppress(InputError, TypeError):
                    return known(*names)
        return None

    def fetched(self) -> Iterator[tuple[Any, str]]:
        """Each value that the code imports or looks up by its name, with its place."""
        for node in self._parent:
            if isinstance(node, ast.Import | ast.ImportFrom):
                place = self.place(node)
                yield from ((value, place) for value in imported_by(node, place).values())
            elif found := self._looked_up(node):
                yield found, self.place(node)

    def reads_by_name(self, node: ast.AST) -> bool:
        return self._names_given(node) is not None

    def _uses(self) -> Iterator[tuple[str, ast.AST, ast.AST | None]]:
        """Each attribute that is read, with its node and, where that is known, its owner."""
        for node in (self.tree, *self._parent):
            if (names := self._names_given(node)) is not None:
                yield from ((name, node, None) for name in names)
            elif isinstance(node, ast.Attribute):
                yield node.attr, node, node.value
            elif isinstance(node, ast.MatchClass):
                yield from ((name, node, None) for name in node.kwd_attrs)

    def attributes(self) -> Iterator[tuple[str, str]]:
        return ((name, self.place(node)) for name, node, _ in self._uses())

    def changes(self, numbers: Collection[str]) -> Iterator[tuple[str, str]]:
        """Each method that may be called on an object that the call has not made itself.

        The attributes in `numbers` are known to hold or return numbers, which no method changes.
        """
        for name, node, owner in self._uses():
            if not (owner and self._is_own(owner, numbers)):
                yield name, self.place(node)
        for node in (self.tree, *self._parent):
            match node:
                case ast.AugAssign(_, ast.Add(), ast.Constant(int() | float())):
                    pass
                case ast.AugAssign(target, operator, value) if not _is_scalar(value, numbers):
                    if not self._is_own(target, numbers):
                        yield _IN_PLACE.get(type(operator), ""), self.place(node)
                case ast.Subscript(owner, _, ast.Store()) if not self._is_own(owner, numbers):
                    yield "__setitem__", self.place(node)

    def kept_iterators(self) -> Iterator[str]:
        """The places that make an iterator and do not use it up on the spot."""
        for node in (self.tree, *self._parent):
            is_lazy = isinstance(node, ast.GeneratorExp) or self._calls(node, allowed.LAZY)
            if isinstance(node, ast.Yield | ast.YieldFrom) or (is_lazy and not self.is_used(node)):
                yield self.place(node)

    def _calls(self, node: ast.AST | None, functions: tuple[Any, ...]) -> bool:
        return isinstance(node, ast.Call) and is_among(self._resolved(node.func), functions)

    def is_used(self, node: ast.AST) -> bool:
        """Whether an iterator or a function is used where it is made, and then dropped."""
        parent = self._parent.get(node)
        if isinstance(parent, ast.keyword):
            parent = self._parent[parent]
        if isinstance(parent, ast.For | ast.comprehension):
            return parent.iter is node
        if parent and self._calls(parent, allowed.LAZY):
            return self.is_used(parent)
        return self._calls(parent, allowed.CONSUMERS)


def _is_scalar(node: ast.expr | None, numbers: Collection[str]) -> bool:
    """Whether this is arithmetic on a job's field. No list can be extended or repeated by that."""
    match node:
        case ast.BinOp(left, _, right):
            return _is_scalar(left, numbers) or _is_scalar(right, numbers)
    return isinstance(node, ast.Attribute) and node.attr in numbers and node.attr in FIELDS


def _descendants(node: ast.AST) -> Iterator[tuple[ast.AST, ast.AST]]:
    """Each node below this one, with its parent. Annotations are left out."""
    annotations = getattr(node, "annotation", None), getattr(node, "returns", None)
    for child in ast.iter_child_nodes(node):
        if child not in annotations:
            yield child, node
            yield from _descendants(child)
