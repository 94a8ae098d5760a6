"""The shapes of expressions.

An expression that depends on no job is shown to be pure, and then evaluated by Python. One that
depends only on a round's own job is shown to be pure, and no more.
"""

import __future__

import ast
import builtins
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from tdcheck.proof.failures import Stuck
from tdcheck.proof.reading.purity.reached import Purity
from tdcheck.proof.reading.purity.writes import Writes
from tdcheck.proof.reading.rounds.columns import Columns
from tdcheck.proof.reading.rounds.shapes import (
    Atomic,
    Column,
    Count,
    Position,
    Shape,
    ShapeTuple,
    described,
    is_local,
)
from tdcheck.proof.reading.source import (
    Frame,
    free_reads,
    locals_of,
    quoted,
    refusing_at,
    variables_of,
)
from tdcheck.usercode.origins import nested_code

_NEGATED = {Atomic.ALL: Atomic.ANY, Atomic.ANY: Atomic.ALL}
_COMPOUND = (ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.Compare, ast.IfExp, ast.Tuple)


@dataclass(eq=False)
class ShapeFrame(Frame):
    """A variable holds a shape, or else a value that depends on no job."""

    captured: set[str] = field(default_factory=set)  # A function or an iterator may yet read these.
    is_guarded: bool = False  # It may have returned False because of some job.

    def constants(self) -> dict[str, Any]:
        outer = {n: v for n, v in variables_of(self.function).items() if n not in self.own}
        return outer | {n: v for n, v in self.values.items() if not isinstance(v, Shape)}

    def shapes_in(self, node: ast.AST) -> list[Any]:
        """The shapes of the variables that the node reads."""
        names = [each.id for each in free_reads(node) if each.id in self.own]
        values = [self.values.get(name, Atomic.CARRIED) for name in names]
        return [each for each in values if isinstance(each, Shape)]


class Operands(Columns):
    """`call` reads a call of a user's function that is given some shape."""

    call: Callable[..., Any]

    def __init__(self, machines: int) -> None:
        super().__init__(machines)
        self.purity = Purity()

    def needs_pure(self, node: ast.AST, frame: ShapeFrame) -> None:
        self.purity.code(node, frame.file, frame.constants())
        self.purity.settle()

    def evaluated(self, node: ast.expr | ast.FunctionDef, frame: ShapeFrame) -> Any:
        """The value of an expression, or the function of a definition, that depends on no job."""
        self.needs_pure(node, frame)
        # Built-ins are left out, or else the tracer could not put its own in their place.
        names = {n: v for n, v in frame.constants().items() if v is not vars(builtins).get(n, ...)}
        is_expression = isinstance(node, ast.expr)
        tree: Any = ast.Expression(node) if isinstance(node, ast.expr) else ast.Module([node], [])
        flags = __future__.annotations.compiler_flag
        code = compile(tree, frame.file, "eval" if is_expression else "exec", flags, True)
        self.purity.trees |= dict.fromkeys(nested_code(code), tree)
        try:
            value = eval(code, names)
        except Exception as error:
            raise Stuck(f"this raises {type(error).__name__}") from error
        value = names[node.name] if isinstance(node, ast.FunctionDef) else value
        self.purity.value(value, frame.place(node))
        return value

    def value(self, node: ast.expr, frame: ShapeFrame) -> Any:
        if isinstance(node, ast.Name) and node.id in frame.own:
            value = frame.values.get(node.id, Atomic.CARRIED)
            if value is Atomic.CARRIED:
                raise Stuck(f"{node.id} may carry a value from one job to the next")
            if value is Atomic.EMPTY:
                raise Stuck(f"{node.id} is used before a loop has filled it")
            if not isinstance(value, Shape):
                self.purity.value(value, frame.place(node))
            return value
        shapes = frame.shapes_in(node)
        if not shapes and (not self.depth or isinstance(node, ast.Constant)):
            return self.evaluated(node, frame)
        if all(map(is_local, shapes)):
            return self.own(node, frame)
        with refusing_at(frame.place(node)):
            return self._over_jobs(node, frame)

    def own(self, node: ast.expr, frame: ShapeFrame) -> Atomic:
        """The shape of an expression whose operands all belong to the present round."""
        if not self.depth:
            raise Stuck(f"{quoted(node)} is not read")
        self.needs_pure(node, frame)
        writes = Writes(node, frame.file, frame.constants(), is_defined=False)
        for each in ast.walk(node):
            # Run later, it would see the variables of the last round.
            if isinstance(each, ast.Lambda | ast.GeneratorExp) and not writes.is_used(each):
                raise Stuck("a function or a generator may outlast the round that makes it")
        self.computes = True
        return Atomic.OWN

    def local(self, node: ast.expr, frame: ShapeFrame) -> None:
        if not is_local(value := self.value(node, frame)):
            raise Stuck(f"{described(value)} is used for a single job")

    def _over_jobs(self, node: ast.expr, frame: ShapeFrame) -> Any:
        match node:
            case ast.Attribute():
                owner = self.value(node.value, frame)
                if is_local(owner):
                    return self.own(node, frame)
                if owner is not Atomic.SCHEDULE:
                    raise Stuck(f"the attribute {node.attr!r} of {described(owner)} is not read")
                return self.of_schedule(node.attr)
            case ast.Subscript(slice=ast.Slice()):
                return self._sliced(self.stored(self.value(node.value, frame)), node.slice)
            case ast.Subscript():
                owner, at = self.value(node.value, frame), self.value(node.slice, frame)
                if is_local(owner) and is_local(at):
                    return self.own(node, frame)
                owner = self.stored(owner)
                if not isinstance(at, Position) or owner.order != at.order:
                    raise Stuck("this picks a job by its position")
                owner.is_read = True  # A generator may look it up only later.
                return owner.item
            case ast.List(elts=[ast.Starred(value=whole)]):
                return self.listed(self.value(whole, frame))
            case ast.ListComp() | ast.GeneratorExp():
                return self._comprehension(node, frame)
            case ast.Call():
                return self._called(node, frame)
            case ast.IfExp() if not self.depth:
                holds = self.holds(self.value(node.test, frame))
                return self.value(node.body if holds else node.orelse, frame)
            case _ if isinstance(node, _COMPOUND):
                parts = [each for each in ast.iter_child_nodes(node) if isinstance(each, ast.expr)]
                return self._combined(node, [self.value(each, frame) for each in parts], frame)
        raise Stuck(f"{quoted(node)} is not read")

    def holds(self, value: Any) -> bool:
        """The truth of a test that must come out the same for every instance."""
        if value is Atomic.SCHEDULE or isinstance(value, Column):
            return bool(self.stored(value))  # An instance has at least one job.
        if isinstance(value, Shape) and not isinstance(value, Count):
            raise Stuck(f"what the code does depends on {described(value)}")
        return bool(value)

    def _sliced(self, column: Column, part: Any) -> Column:
        if ast.unparse(part) not in (":", "::-1"):
            raise Stuck("a slice treats jobs differently by their position")
        return self.turned(column) if part.step else self.listed(column)

    def _combined(self, node: ast.expr, operands: list[Any], frame: ShapeFrame) -> Any:
        """The shape of an operation, or of a call of a pure function, on these operands."""
        shapes = [each for each in operands if not is_local(each)]
        if not shapes:
            return self.own(node, frame)
        kinds, operator = set(shapes), getattr(node, "op", None)
        if isinstance(operator, ast.Not):
            return _NEGATED.get(operands[0]) or not self.holds(operands[0])
        if isinstance(node, ast.BoolOp) and kinds in ({Atomic.ALL}, {Atomic.ANY}):
            return shapes[0]
        if kinds == {Atomic.EXTREME} and not isinstance(node, ast.Tuple):
            self.needs_pure(node, frame)
            return Atomic.EXTREME
        if kinds in ({Atomic.SUM}, {Atomic.MEAN}):
            scales = isinstance(operator, ast.Mult) and len(shapes) == 1
            divides = isinstance(operator, ast.Div) and is_local(operands[1])
            if scales or divides or isinstance(operator, ast.Add | ast.Sub | ast.USub):
                return shapes[0]
        match node, operands:
            case ast.BinOp(op=ast.Div()), [Atomic.SUM, Count()]:
                return Atomic.MEAN
            case ast.Compare(ops=[ast.Eq() | ast.NotEq() | ast.Gt() as relation]), [Count(), 0]:
                return not isinstance(relation, ast.Eq)
            case ast.Tuple(), _ if not self.depth:
                return ShapeTuple(tuple(operands))
        used = " and ".join(dict.fromkeys(map(described, shapes)))
        raise Stuck(f"{quoted(node)} uses {used} in a way that is not read")

    def _called(self, node: ast.Call, frame: ShapeFrame) -> Any:
        if any(each.arg is None for each in node.keywords):
            raise Stuck("a call with ** is not read")
        arguments = [self.value(each, frame) for each in node.args]
        options = {str(each.arg): self.value(each.value, frame) for each in node.keywords}
        operands = [*arguments, *options.values()]
        if frame.shapes_in(node.func):
            return self._method(node, operands, options, frame)
        function = self.evaluated(node.func, frame)
        if all(is_local(each) or each is Atomic.EXTREME for each in operands):
            return self._combined(node, operands, frame)
        return self.call(function, *arguments, **options)

    def _method(
        self, node: ast.Call, operands: list[Any], options: dict[str, Any], frame: ShapeFrame
    ) -> Any:
        if isinstance(node.func, ast.Attribute):
            owner, name = self.value(node.func.value, frame), node.func.attr
            if not isinstance(owner, Column):
                return self._combined(node, [owner, *operands], frame)
            if name == "copy" and not operands:
                return self.listed(self.stored(owner))
            if name in ("sort", "reverse") and not node.args:
                return self.in_place(owner, name, options)
        raise Stuck(f"{quoted(node.func)} is not read")

    def bind(self, target: ast.expr, value: Any, frame: ShapeFrame) -> None:
        match target:
            case ast.Name(id=name):
                if name in frame.captured:
                    raise Stuck(f"{name} changes after a function or a generator has captured it")
                frame.values[name] = value
                return
            case ast.Tuple(elts=[*first, ast.Starred(value=rest)]) if type(value) is ShapeTuple:
                self.bind(ast.Tuple(first), ShapeTuple(value.items[: len(first)]), frame)
                self.bind(rest, Atomic.CARRIED, frame)  # The rest may be dropped, and not used.
                return
            case ast.Tuple(elts=targets) | ast.List(elts=targets):
                items = value.items if isinstance(value, ShapeTuple) else value
                if isinstance(items, tuple | list) and len(items) == len(targets):
                    for each, item in zip(targets, items, strict=True):
                        self.bind(each, item, frame)
                    return
                if value is Atomic.OWN:
                    for each in targets:
                        self.bind(each, value, frame)
                    return
        raise Stuck(f"the assignment to {ast.unparse(target)[:40]} is not read")

    def _comprehension(self, node: ast.ListComp | ast.GeneratorExp, outer: ShapeFrame) -> Any:
        source = self.value(node.generators[0].iter, outer)
        own = locals_of(node)
        values = {name: value for name, value in outer.values.items() if name not in own}
        frame = ShapeFrame(outer.function, outer.own | own, values)
        made, depth, sources = None, self.depth, [source]
        for at, clause in enumerate(node.generators):
            if at:
                sources.append(source := self.value(clause.iter, frame))
            if made and is_local(source):
                made = replace(made, is_ragged=True)
                self.bind(clause.target, Atomic.OWN, frame)
            else:
                column = self.read(source)
                made = replace(made, of_tuples=True) if made else column
                self.bind(clause.target, column.item, frame)
            self.depth += 1
            for test in clause.ifs:
                self.local(test, frame)
                made = replace(made, is_ragged=True)
        assert made
        made = replace(made, item=self.value(node.elt, frame), is_iterator=False, is_read=False)
        self.depth = depth
        if not (is_local(made.item) or made.item in _NEGATED):
            raise Stuck(f"{described(made.item)} is used for a single job")
        return self.iterator(made, *sources) if isinstance(node, ast.GeneratorExp) else made
