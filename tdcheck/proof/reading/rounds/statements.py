"""Showing that a function treats every job alike: its calls, statements and loops.

A loop over the jobs is read once for all its rounds. A round may hand on only a running sum, a
running maximum or a list that it adds to, and may not look at any of them.
"""

import ast
import inspect
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from numbers import Real
from types import FunctionType, MethodType
from typing import Any

from tdcheck.proof.failures import Stuck
from tdcheck.proof.reading.rounds.operands import Operands, ShapeFrame
from tdcheck.proof.reading.rounds.shapes import Atomic, Column, Shape, described, is_local
from tdcheck.proof.reading.source import (
    CallDepth,
    assigned_in,
    body_of,
    bound,
    definition_of,
    free_reads,
    imported_by,
    locals_of,
    quoted,
    refusing_at,
    yields,
)
from tdcheck.specification.functions import UserObjective
from tdcheck.usercode.calls import place_of


@dataclass(eq=False)
class _Loop:
    """`gathered` says, for each variable that the rounds add to, in which ways they do."""

    node: ast.For
    column: Column
    gathered: dict[str, list[tuple[Atomic, ast.stmt]]] = field(default_factory=dict)


@dataclass(frozen=True)
class _Returned:
    value: Any


class Rounds(Operands):
    """`ending` is the place of the last `return` that was read."""

    def __init__(self, machines: int = 1) -> None:
        super().__init__(machines)
        self._calls, self.ending = CallDepth(), ""

    def shape_of(self, function: Any, *arguments: Any) -> Any:
        """The shape of what the function returns. Raise Stuck if it cannot be read."""
        with refusing_at(place_of(function)):
            shape = self.call(function, *arguments)
        self.purity.settle()
        return shape

    def call(self, function: Any, /, *arguments: Any, **options: Any) -> Any:
        function, arguments, options = unwrapped(function, arguments, options)
        run = next((run for known, run in self.known if known is function), None)
        name = getattr(function, "__name__", type(function).__name__)
        if run is None and not isinstance(function, FunctionType):
            raise Stuck(f"{name} is not read when it is given the jobs")
        given = bound(run or function, name, arguments, options)
        if run:
            return run(*arguments, **options)
        given.apply_defaults()
        with self._calls:
            return self._enter(function, dict(given.arguments))

    def _enter(self, function: FunctionType, values: dict[str, Any]) -> Any:
        node = definition_of(function.__code__, self.purity.trees.get(function.__code__))
        if node.args.vararg or node.args.kwarg:
            raise Stuck("only a function with plain parameters may be given the jobs")
        if yields(node):
            raise Stuck("a function that yields is not read")
        for value in values.values():
            if not isinstance(value, Shape):
                self.purity.value(value, place_of(function))
        frame = ShapeFrame(function, locals_of(node), values)
        result = (self._run(body_of(node), frame) or _Returned(None)).value
        if frame.is_guarded and result is not True and result is not Atomic.ALL:
            raise Stuck("the function returns early for some jobs")
        return Atomic.ALL if frame.is_guarded else result

    def _run(self, body: Sequence[ast.stmt], frame: ShapeFrame) -> _Returned | None:
        for node in body:
            with refusing_at(frame.place(node)):
                if returned := self._statement(node, frame):
                    return returned
        return None

    def _run_round(self, body: Sequence[ast.stmt], frame: ShapeFrame, loop: _Loop) -> None:
        for node in body:
            with refusing_at(frame.place(node)):
                self._in_round(node, frame, loop)

    def _statement(self, node: ast.stmt, frame: ShapeFrame) -> _Returned | None:
        match node:
            case ast.Return():
                value = self.value(node.value, frame) if node.value else None
                self.ending = frame.place(node)
                return _Returned(value)
            case ast.Expr() if not frame.shapes_in(node):
                self.needs_pure(node, frame)
            case ast.Expr():
                self.value(node.value, frame)
            case ast.Assign([target], ast.List([])) | ast.AnnAssign(target, _, ast.List([])):
                self.bind(target, Atomic.EMPTY, frame)
            case ast.Assign(targets=[target]) | ast.AnnAssign(target=target, value=ast.expr()):
                assert node.value
                value = self.value(node.value, frame)
                self.bind(target, value, frame)
                self._capture(node.value, value, frame)
            case ast.AugAssign(target=ast.Name(id=name) as target):
                self.bind(target, self._augmented(name, node, frame), frame)
            case ast.FunctionDef() if not frame.shapes_in(node):
                self.bind(ast.Name(node.name), function := self.evaluated(node, frame), frame)
                self._capture(node, function, frame)
            case ast.If():
                return self._run(self._branch_taken(node, frame), frame)
            case ast.For(orelse=[]):
                return self._loop(node, frame)
            case ast.Import() | ast.ImportFrom():
                for name, value in imported_by(node, frame.place(node)).items():
                    self.bind(ast.Name(name), value, frame)
            case ast.Assert() if self.holds(self.value(node.test, frame)):
                pass
            case ast.Pass():
                pass
            case _:
                raise Stuck(f"{quoted(node)} is not read")
        return None

    def _augmented(self, name: str, node: ast.AugAssign, frame: ShapeFrame) -> Any:
        before = frame.values.get(name)
        if not (isinstance(before, Real) or before is Atomic.SUM or before is Atomic.MEAN):
            raise Stuck(f"{name} is changed in place")
        old = ast.copy_location(ast.Name(name, ast.Load()), node)
        return self.value(ast.copy_location(ast.BinOp(old, node.op, node.value), node), frame)

    def _branch_taken(self, node: ast.If, frame: ShapeFrame) -> list[ast.stmt]:
        test = self.value(node.test, frame)
        match test, node.body:
            case Atomic.ANY, [ast.Return(ast.Constant(False))]:
                frame.is_guarded = True
                return node.orelse
        return node.body if self.holds(test) else node.orelse

    @staticmethod
    def _capture(node: ast.AST, value: Any, frame: ShapeFrame) -> None:
        """A function or an iterator reads variables when it runs, so these must not change."""
        is_list = isinstance(value, Column) and not value.is_iterator
        if not (is_list or isinstance(value, Atomic)):
            for each in ast.walk(node):
                if isinstance(each, ast.Lambda | ast.FunctionDef | ast.GeneratorExp):
                    frame.captured.update(name.id for name in free_reads(each))

    def _loop(self, node: ast.For, frame: ShapeFrame) -> _Returned | None:
        source = self.value(node.iter, frame)
        self._capture(node.iter, source, frame)
        if isinstance(source, tuple | list | range):
            for item in source:
                self.bind(node.target, item, frame)
                if returned := self._run(node.body, frame):
                    return returned
            return None
        loop, before = _Loop(node, self.read(source)), dict(frame.values)
        self._rounds(node, loop.column.item, frame, loop)
        for name, ways in loop.gathered.items():
            self.bind(ast.Name(name), self._gathered(name, before.get(name), ways, loop), frame)
        return None

    def _rounds(self, node: ast.For, item: Any, frame: ShapeFrame, loop: _Loop) -> None:
        carried = dict.fromkeys(assigned_in(node), Atomic.CARRIED)
        frame.values |= carried
        self.bind(node.target, item, frame)
        self.depth += 1
        self._run_round(node.body, frame, loop)
        self.depth -= 1
        frame.values |= carried

    def _gathered(
        self, name: str, start: Any, ways: list[tuple[Atomic, ast.stmt]], loop: _Loop
    ) -> Any:
        """The shape of a variable after a loop that has added to it."""
        (kind, statement), *others = ways
        statements = [each for _, each in ways]
        stores = {each for way in statements for each in ast.walk(way)}
        is_reset = name in assigned_in(loop.node, but=stores)
        if is_reset or loop.column.of_tuples or any(other is not kind for other, _ in others):
            raise Stuck(f"{name} is no plain sum, maximum or list over the jobs")
        if kind is Atomic.EMPTY:
            skips = any(isinstance(each, ast.Continue) for each in ast.walk(loop.node))
            is_ragged = skips or bool(others) or statement not in loop.node.body
            return Column(Atomic.OWN, loop.column.order, is_ragged or loop.column.is_ragged)
        if start is not kind and not isinstance(start, Real):
            raise Stuck(f"{name} does not start from a number")
        return self.folded(kind)

    def _in_round(self, node: ast.stmt, frame: ShapeFrame, loop: _Loop) -> None:
        if found := self._gathering(node, frame):
            name, kind, term = found
            self.local(term, frame)
            loop.gathered.setdefault(name, []).append((kind, node))
            return
        match node:
            case ast.Assign(targets=[target]) | ast.AnnAssign(target=target, value=ast.expr()):
                assert node.value
                self.local(node.value, frame)
                self._bind_own(target, frame)
            case ast.AugAssign(target=ast.Name() as target):
                self.local(target, frame)
                self.local(node.value, frame)
                self.needs_pure(node, frame)
                self._bind_own(target, frame)
            case ast.Expr():
                self.local(node.value, frame)
            case ast.If():
                self._branches(node, frame, loop)
            case ast.For(orelse=[]):
                self._inner_loop(node, frame, loop)
            case ast.Return(ast.Constant(False)):
                frame.is_guarded = True
            case ast.Continue() | ast.Pass():
                pass
            case _:
                raise Stuck(f"{quoted(node)} is not read in a loop over the jobs")

    def _bind_own(self, target: ast.expr, frame: ShapeFrame) -> None:
        for name in free_reads(target):
            old = frame.values.get(name.id, Atomic.OWN)
            if old not in (Atomic.OWN, Atomic.JOB, Atomic.CARRIED):
                raise Stuck(f"{name.id} is {described(old)}, and is changed")
        self.bind(target, Atomic.OWN, frame)

    def _branches(self, node: ast.If, frame: ShapeFrame, loop: _Loop) -> None:
        """A variable belongs to the round afterwards only if each way that goes on has set it."""
        self.local(node.test, frame)
        before, ends = frame.values, []
        for branch in (node.body, node.orelse):
            frame.values = dict(before)
            self._run_round(branch, frame, loop)
            if not (branch and isinstance(branch[-1], ast.Continue | ast.Return)):
                ends.append(frame.values)
        frame.values = dict(before)
        for name in assigned_in(node):
            is_set = all(each[name] in (Atomic.OWN, Atomic.JOB) for each in ends)
            frame.values[name] = Atomic.OWN if is_set else Atomic.CARRIED

    def _inner_loop(self, node: ast.For, frame: ShapeFrame, loop: _Loop) -> None:
        source = self.value(node.iter, frame)
        if is_local(source):
            before = dict(frame.values)
            for name in assigned_in(node):
                if frame.values[name] is Atomic.JOB:
                    before[name] = frame.values[name] = Atomic.OWN
            self._bind_own(node.target, frame)
            self._run_round(node.body, frame, loop)
            frame.values = before
            return
        inner = _Loop(node, self.read(source))
        self._rounds(node, inner.column.item, frame, inner)
        if inner.gathered:
            raise Stuck("a term depends on more than one job")

    def _gathering(self, node: ast.stmt, frame: ShapeFrame) -> tuple[str, Atomic, ast.expr] | None:
        """The variable, the way and the term, if the statement adds to what earlier rounds left."""
        ways: list[tuple[ast.expr, Atomic, ast.expr]] = []
        match node:
            case ast.AugAssign(ast.Name(name), ast.Add() | ast.Sub(), term):
                ways = [(node.target, Atomic.SUM, term)]
            case ast.Assign([ast.Name(name)], ast.BinOp(left, ast.Add(), right)):
                ways = [(left, Atomic.SUM, right), (right, Atomic.SUM, left)]
            case ast.Assign([ast.Name(name)], ast.Call(ast.Name() as function, [left, right], [])):
                if frame.constants().get(function.id) is max:
                    ways = [(left, Atomic.EXTREME, right), (right, Atomic.EXTREME, left)]
            case ast.If(ast.Compare(a, [op], [b]), [ast.Assign([ast.Name(name)], term)], []):
                larger, old = (a, b) if isinstance(op, ast.Gt | ast.GtE) else (b, a)
                is_order = isinstance(op, ast.Gt | ast.GtE | ast.Lt | ast.LtE)
                if is_order and ast.dump(larger) == ast.dump(term):
                    ways = [(old, Atomic.EXTREME, term)]
            case ast.Expr(ast.Call(ast.Attribute(ast.Name(name), "append"), [term], [])):
                if frame.values.get(name) is Atomic.EMPTY:
                    return name, Atomic.EMPTY, term
        for running, kind, term in ways:
            is_itself = isinstance(running, ast.Name) and running.id == name
            if is_itself and frame.values.get(name) is Atomic.CARRIED:
                return name, kind, term
        return None


def unwrapped(
    function: Any, arguments: tuple[Any, ...], options: dict[str, Any]
) -> tuple[Any, tuple[Any, ...], dict[str, Any]]:
    """The plain function behind a partial, a method or a callable object, and its arguments."""
    if type(function) is partial:
        return unwrapped(function.func, (*function.args, *arguments), function.keywords | options)
    if isinstance(function, MethodType):
        return unwrapped(function.__func__, (function.__self__, *arguments), options)
    if isinstance(function, UserObjective):
        return unwrapped(function.function, arguments, options)
    if isinstance(method := inspect.getattr_static(type(function), "__call__", None), FunctionType):
        return method, (function, *arguments), options
    return function, arguments, options
