"""Computing the values of expressions, and assigning them."""

import ast
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from tdcheck.model.numbers import Exact
from tdcheck.proof.failures import Stuck
from tdcheck.proof.reading.interpreter.library import Library
from tdcheck.proof.reading.interpreter.values import Label, Native, Num, Parts, Seq, View, constant
from tdcheck.proof.reading.source import Frame, locals_of, quoted, variables_of
from tdcheck.symbolic.values import Condition, E, negation
from tdcheck.usercode.origins import is_library
from tdcheck.usercode.sources import Definition

_RELATIONS = {
    ast.Lt: "<", ast.LtE: "<=", ast.Eq: "==", ast.NotEq: "!=", ast.GtE: ">=", ast.Gt: ">",
}  # fmt: skip
# A class whose special names are all among these has plain objects.
_PLAIN = {"init", "module", "doc", "dict", "weakref", "annotations", "firstlineno"}
_PLAIN |= {"static_attributes", "annotate_func", "annotations_cache"}


@dataclass(eq=False)
class NestedFrame(Frame):
    """Other names are looked up in `parent`, and beyond the outermost frame in `function`."""

    parent: "NestedFrame | None" = None
    yielded: Seq | None = None


@dataclass(frozen=True, eq=False)
class Closure:
    node: Definition
    frame: NestedFrame
    defaults: dict[str, Any]


@dataclass(eq=False)
class UserObject:
    """An object of a user's plain class. The scope that builds it sets each attribute once."""

    kind: type
    builder: object
    attributes: dict[str, Any] = field(default_factory=dict)


def _is_plain(kind: type) -> bool:
    special = {name[2:-2] for name in vars(kind) if name.startswith("__")}
    return kind.__bases__ == (object,) and "init" in special and special <= _PLAIN


class Expressions(Library):
    def imported(self, value: Any) -> Any:
        """What a value from outside the code is read as."""
        kind = type(value)
        if kind in (int, float, Fraction, Exact):
            return constant(value)
        if value is None or kind in (bool, str, ModuleType):
            return value
        if value is E:
            return Num(E)
        if kind in (list, tuple):
            return Seq(kind, tuple(map(self.imported, value)))
        if kind is partial:
            options = {name: self.imported(each) for name, each in value.keywords.items()}
            fixed = map(self.imported, (value.func, *value.args))
            return Native(partial(self.call, *fixed, **options))
        for known, run in self.known.items():
            if known is value:
                return Native(run)
        if kind is FunctionType and not is_library(value.__code__.co_filename):
            return value
        if kind is type and _is_plain(value):
            return value
        raise Stuck(f"{getattr(value, '__name__', f'a {kind.__name__}')} is not read")

    def _variable(self, name: str, frame: NestedFrame) -> Any:
        while name not in frame.own and frame.parent is not None:
            frame = frame.parent
        if name in frame.own:
            self.effects.see((frame, name))
            if name not in frame.values:
                raise Stuck(f"{name} has no value here that could be followed")
            return frame.values[name]
        return self.imported(variables_of(frame.function)[name])

    def assign(self, target: ast.expr, value: Any, frame: NestedFrame) -> None:
        match target:
            case ast.Name(id=name):
                self.effects.change((frame, name))
                frame.values[name] = value
            case ast.Tuple(elts=targets) | ast.List(elts=targets):
                parts = self.parts(value)
                self.paths.need(self.length(parts) == len(targets), "unpacking succeeds")
                for at, each in enumerate(targets):
                    self.assign(each, self.item(parts, Exact(at)), frame)
            case ast.Attribute(value=owner, attr=name) if not name.startswith("__"):
                built = self.value(owner, frame)
                if not isinstance(built, UserObject) or built.builder is not self.effects.current:
                    raise Stuck("an attribute is set outside __init__")
                if name in built.attributes or hasattr(built.kind, name):
                    raise Stuck("an attribute is set twice")
                built.attributes[name] = value
            case _:
                raise Stuck("this kind of assignment is not read")

    def holds(self, node: ast.expr, frame: NestedFrame) -> bool:
        return self.paths.truth(self.test(self.value(node, frame)))

    def value(self, node: ast.expr | None, frame: NestedFrame) -> Any:
        of = partial(self.value, frame=frame)
        match node:
            case None:
                return None
            case ast.Constant():
                return self.imported(node.value)
            case ast.Name() if not node.id.startswith("__"):  # a class would rename it
                return self._variable(node.id, frame)
            case ast.JoinedStr():
                for each in node.values:
                    of(each.value if isinstance(each, ast.FormattedValue) else None)
                return Label()
            case ast.BinOp() | ast.UnaryOp(op=ast.USub() | ast.Not()):
                return self._operation(node, frame)
            case ast.BoolOp():
                return self._short_circuit(node, frame)
            case ast.Compare():
                return self._comparison(node, frame)
            case ast.IfExp():
                return of(node.body if self.holds(node.test, frame) else node.orelse)
            case ast.Tuple() | ast.List():
                parts = self.joined(self._spread(node.elts, frame))
                return self.new_sequence(list if isinstance(node, ast.List) else tuple, parts)
            case ast.ListComp() | ast.GeneratorExp():
                source = of(node.generators[0].iter)
                made = self.effects.iterator(lambda: self._comprehension(node, source, frame))
                return (
                    self.new_sequence(list, self.parts(made))
                    if type(node) is ast.ListComp
                    else made
                )
            case ast.Subscript():
                return self._subscript(node, frame)
            case ast.Attribute() if not node.attr.startswith("__"):
                return self._attribute(of(node.value), node.attr)
            case ast.Lambda():
                return self.closure(node, frame)
            case ast.Call() if all(each.arg for each in node.keywords):
                return self._called(node, frame)
        raise Stuck(f"{quoted(node)} is not read")

    def _operation(self, node: ast.BinOp | ast.UnaryOp, frame: NestedFrame) -> Any:
        if isinstance(node, ast.BinOp):
            left, right = self.value(node.left, frame), self.value(node.right, frame)
            return self.combined(type(node.op), left, right)
        value = self.value(node.operand, frame)
        return self.negated(value) if isinstance(node.op, ast.USub) else negation(self.test(value))

    def _short_circuit(self, node: ast.BoolOp, frame: NestedFrame) -> Any:
        for part in node.values[:-1]:
            value = self.value(part, frame)
            if self.paths.truth(self.test(value)) == isinstance(node.op, ast.Or):
                return value
        return self.value(node.values[-1], frame)

    def _comparison(self, node: ast.Compare, frame: NestedFrame) -> Condition:
        left, met = self.value(node.left, frame), True
        for op, side in zip(node.ops, node.comparators, strict=True):
            if not self.paths.truth(met):
                return False
            met = self._related(type(op), left, left := self.value(side, frame))
        return met

    def _subscript(self, node: ast.Subscript, frame: NestedFrame) -> Any:
        if not isinstance(owner := self.value(node.value, frame), Seq):
            raise Stuck("this is not a sequence")
        if not isinstance(at := node.slice, ast.Slice):
            return self.entry(owner, self.value(at, frame))
        return self.sliced(owner, *(self.value(n, frame) for n in (at.lower, at.upper, at.step)))

    def _called(self, node: ast.Call, frame: NestedFrame) -> Any:
        function, parts = self.value(node.func, frame), self._spread(node.args, frame)
        if not isinstance(size := self.length(parts), Fraction) or size > len(parts):
            raise Stuck("the number of a call's arguments varies")
        arguments = [self.item(parts, Exact(at)) for at in range(int(size))]
        options = {str(each.arg): self.value(each.value, frame) for each in node.keywords}
        self.calling = f"{Path(frame.file).name}:{node.lineno}"
        return self.call(function, *arguments, **options)

    def closure(self, node: Definition, frame: NestedFrame) -> Closure:
        names = [each.arg for each in (*node.args.posonlyargs, *node.args.args)]
        values = [self.value(each, frame) for each in node.args.defaults]
        return Closure(node, frame, dict(zip(names[::-1], values[::-1], strict=False)))

    def _related(self, op: type, left: Any, right: Any) -> Condition:
        if op in _RELATIONS:
            return self.compared(_RELATIONS[op], left, right)
        if op in (ast.In, ast.NotIn):
            found = self.contains(self.parts(right), left)
            return found if op is ast.In else negation(found)
        if left is not None and right is not None:
            raise Stuck("`is` is read only beside None")
        return (left is right) == (op is ast.Is)

    def _spread(self, nodes: list[ast.expr], frame: NestedFrame) -> Parts:
        parts: Parts = ()
        for node in nodes:
            if isinstance(node, ast.Starred):
                parts += self.parts(self.value(node.value, frame))
            else:
                parts += (self.value(node, frame),)
        return parts

    def _comprehension(
        self, node: ast.ListComp | ast.GeneratorExp, source: Any, outer: NestedFrame
    ) -> Parts:
        frame = NestedFrame(outer.function, locals_of(node), parent=outer)

        def from_clause(at: int, items: Any) -> Parts:
            clause, bound = node.generators[at], dict(frame.values)

            def one(item: Any) -> Parts:
                frame.values = dict(bound)
                self.assign(clause.target, item, frame)
                if not all(self.holds(test, frame) for test in clause.ifs):
                    return ()
                if at + 1 == len(node.generators):
                    return (self.value(node.elt, frame),)
                return from_clause(at + 1, self.value(node.generators[at + 1].iter, frame))

            return self.each(self.parts(items), one)

        made = from_clause(0, source)
        frame.values = {}  # a function made inside would see the last values
        return made

    def _attribute(self, owner: Any, name: str) -> Any:
        match owner:
            case View():
                return owner.attribute(name)
            case ModuleType():
                return self.imported(getattr(owner, name))
            case UserObject() if name in owner.attributes:
                return owner.attributes[name]
            case UserObject():
                member = vars(owner.kind)[name]
                if type(member) is property:
                    return self.call(self.imported(member.fget), owner)
                if type(member) is FunctionType:
                    return Native(partial(self.call, self.imported(member), owner))
            case Seq() if owner.kind is list and name == "append":
                return Native(lambda item: self.effects.extend(owner, (item,)))
            case Seq() if owner.kind is list and name == "extend":
                return Native(partial(self.extend, owner))
        raise Stuck(f"the attribute {name!r} is not read")
