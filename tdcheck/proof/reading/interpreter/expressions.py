"""Reading expressions."""

import ast
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from tdcheck.model.numbers import Exact
from tdcheck.proof.ledger import Stuck
from tdcheck.proof.reading.interpreter.library import Library
from tdcheck.proof.reading.interpreter.values import Label, Native, Num, Parts, Seq, View, constant
from tdcheck.symbolic.values import Condition, E, negation
from tdcheck.usercode.origins import is_library

_RELATIONS = {
    ast.Lt: "<", ast.LtE: "<=", ast.Eq: "==", ast.NotEq: "!=", ast.GtE: ">=", ast.Gt: ">",
}  # fmt: skip
# Of a class's special names, these leave its objects plain.
_PLAIN = {"init", "module", "doc", "dict", "weakref", "annotations", "firstlineno"}
_PLAIN |= {"static_attributes", "annotate_func", "annotations_cache"}


@dataclass(eq=False)
class Frame:
    """`own` names its local variables. Beyond the outermost frame lie those of `function`."""

    function: FunctionType
    parent: "Frame | None"
    own: set[str]
    values: dict[str, Any] = field(default_factory=dict)
    yielded: Seq | None = None


@dataclass(frozen=True, eq=False)
class Closure:
    node: ast.FunctionDef | ast.Lambda
    frame: Frame
    defaults: dict[str, Any]


@dataclass(eq=False)
class Object:
    """Of a user's plain class. Each attribute is set once, by the scope that builds it."""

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

    def _variable(self, name: str, frame: Frame) -> Any:
        while name not in frame.own and frame.parent is not None:
            frame = frame.parent
        if name in frame.own:
            self.effects.see((frame, name))
            if name not in frame.values:
                raise Stuck(f"{name} has no value here that could be followed")
            return frame.values[name]
        function = frame.function
        cells = dict(zip(function.__code__.co_freevars, function.__closure__ or (), strict=True))
        if name in cells:
            return self.imported(cells[name].cell_contents)
        builtins = function.__builtins__
        return self.imported(
            (function.__globals__ if name in function.__globals__ else builtins)[name]
        )

    def assign(self, target: ast.expr, value: Any, frame: Frame) -> None:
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
                if not isinstance(built, Object) or built.builder is not self.effects.current:
                    raise Stuck("an attribute is set outside __init__")
                if name in built.attributes or hasattr(built.kind, name):
                    raise Stuck("an attribute is set twice")
                built.attributes[name] = value
            case _:
                raise Stuck("this kind of assignment is not read")

    def holds(self, node: ast.expr, frame: Frame) -> bool:
        return self.paths.truth(self.test(self.value(node, frame)))

    def value(self, node: ast.expr | None, frame: Frame) -> Any:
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
            case ast.BinOp():
                return self.combined(type(node.op), of(node.left), of(node.right))
            case ast.UnaryOp(op=ast.USub()):
                return self.negated(of(node.operand))
            case ast.UnaryOp(op=ast.Not()):
                return negation(self.test(of(node.operand)))
            case ast.BoolOp():
                for part in node.values[:-1]:
                    if self.paths.truth(self.test(last := of(part))) == isinstance(node.op, ast.Or):
                        return last
                return of(node.values[-1])
            case ast.Compare():
                left, met = of(node.left), True
                for op, side in zip(node.ops, node.comparators, strict=True):
                    if not self.paths.truth(met):
                        return False
                    met = self._related(type(op), left, left := of(side))
                return met
            case ast.IfExp():
                return of(node.body if self.holds(node.test, frame) else node.orelse)
            case ast.Tuple():
                return Seq(tuple, self.joined(self._spread(node.elts, frame)))
            case ast.List():
                return self.effects.new_list(self.joined(self._spread(node.elts, frame)))
            case ast.ListComp():
                source = of(node.generators[0].iter)
                made = self.effects.iterator(lambda: self._comprehension(node, source, frame))
                return self.effects.new_list(self.parts(made))
            case ast.GeneratorExp():
                source = of(node.generators[0].iter)
                return self.effects.iterator(lambda: self._comprehension(node, source, frame))
            case ast.Subscript(slice=ast.Slice(lower=low, upper=high, step=step)):
                return self.sliced(self._sequence(of(node.value)), of(low), of(high), of(step))
            case ast.Subscript():
                return self.entry(self._sequence(of(node.value)), of(node.slice))
            case ast.Attribute() if not node.attr.startswith("__"):
                return self._attribute(of(node.value), node.attr)
            case ast.Lambda():
                return self.closure(node, frame)
            case ast.Call() if all(each.arg for each in node.keywords):
                function, arguments = of(node.func), self._spread(node.args, frame)
                spread = [self.item(arguments, Exact(at)) for at in range(self._few(arguments))]
                options = {str(each.arg): of(each.value) for each in node.keywords}
                file = Path(frame.function.__code__.co_filename).name
                self.calling = f"{file}:{node.lineno}"
                return self.call(function, *spread, **options)
        raise Stuck(f"{ast.unparse(node)[:40]!r} is not read")

    def _few(self, parts: Parts) -> int:
        if not isinstance(size := self.length(parts), Fraction) or size > len(parts):
            raise Stuck("the number of a call's arguments varies")
        return int(size)

    @staticmethod
    def _sequence(value: Any) -> Seq:
        if not isinstance(value, Seq):
            raise Stuck("this is not a sequence")
        return value

    def closure(self, node: ast.FunctionDef | ast.Lambda, frame: Frame) -> Closure:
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

    def _spread(self, nodes: list[ast.expr], frame: Frame) -> Parts:
        parts: Parts = ()
        for node in nodes:
            if isinstance(node, ast.Starred):
                parts += self.parts(self.value(node.value, frame))
            else:
                parts += (self.value(node, frame),)
        return parts

    def _comprehension(
        self, node: ast.ListComp | ast.GeneratorExp, source: Any, outer: Frame
    ) -> Parts:
        targets = (each for clause in node.generators for each in ast.walk(clause.target))
        frame = Frame(outer.function, outer, {t.id for t in targets if isinstance(t, ast.Name)})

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
            case Object() if name in owner.attributes:
                return owner.attributes[name]
            case Object():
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
