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

from tdcheck.proof.ledger import Stuck
from tdcheck.proof.reading.rounds.operands import Frame, Operands
from tdcheck.proof.reading.rounds.shapes import Column, Kind, Shape, described, is_local
from tdcheck.proof.reading.source import (
    Placed,
    assigned_in,
    free_reads,
    imported_by,
    own_nodes,
    parameters_of,
)
from tdcheck.specification.functions import UserObjective
from tdcheck.usercode.calls import place_of

_MAX_CALLS = 12


@dataclass(eq=False)
class _Loop:
    """`gathered` says, for each variable that the rounds add to, in which ways they do."""

    node: ast.For
    column: Column
    gathered: dict[str, list[tuple[Kind, ast.stmt]]] = field(default_factory=dict)


@dataclass(frozen=True)
class _Returned:
    value: Any


class Rounds(Operands):
    """`ending` is the place of the last `return` that was read."""

    def __init__(self, machines: int = 1) -> None:
        super().__init__(machines)
        self._calls, self.ending = 0, ""

    def shape_of(self, function: Any, *arguments: Any) -> Any:
        """The shape of what the function returns. Raise Stuck if it cannot be read."""
        try:
            shape = self.call(function, *arguments)
        except Placed:
            raise
        except Stuck as stuck:
            raise Placed(f"{place_of(function)}: {stuck}") from None
        self.purity.settle()
        return shape

    def call(self, function: Any, /, *arguments: Any, **options: Any) -> Any:
        function, arguments, options = unwrapped(function, arguments, options)
        run = next((run for known, run in self.known if known is function), None)
        name = getattr(function, "__name__", type(function).__name__)
        if run is None and not isinstance(function, FunctionType):
            raise Stuck(f"{name} is not read when it is given the jobs")
        try:
            given = inspect.signature(run or function, follow_wrapped=False).bind(
                *arguments, **options
            )
        except TypeError:
            raise Stuck(f"{name} is not read with these arguments") from None
        if run:
            return run(*arguments, **options)
        given.apply_defaults()
        if self._calls >= _MAX_CALLS:
            raise Stuck("calls are nested too deeply, as in a recursion")
        self._calls += 1
        result = self._enter(function, dict(given.arguments))
        self._calls -= 1
        return result

    def _enter(self, function: FunctionType, values: dict[str, Any]) -> Any:
        node = self.purity.definition(function.__code__)
        if node.args.vararg or node.args.kwarg:
            raise Stuck("only a function with plain parameters may be given the jobs")
        if any(isinstance(each, ast.Yield | ast.YieldFrom) for each in own_nodes(node)):
            raise Stuck("a function that yields is not read")
        for value in values.values():
            if not isinstance(value, Shape):
                self.purity.value(value, place_of(function))
        frame = Frame(function, {*parameters_of(node), *assigned_in(node)}, values)
        body = node.body
        if isinstance(body, ast.expr):
            body = [ast.copy_location(ast.Return(body), body)]
        result = (self._run(body, frame, None) or _Returned(None)).value
        if frame.is_guarded and result is not True and result is not Kind.ALL:
            raise Stuck("the function returns early for some jobs")
        return Kind.ALL if frame.is_guarded else result

    def _run(self, body: Sequence[ast.stmt], frame: Frame, loop: _Loop | None) -> _Returned | None:
        for node in body:
            try:
                if loop:
                    self._in_round(node, frame, loop)
                elif returned := self._statement(node, frame):
                    return returned
            except Placed:
                raise
            except Stuck as stuck:
                raise Placed(f"{frame.file}:{node.lineno}: {stuck}") from None
        return None

    def _statement(self, node: ast.stmt, frame: Frame) -> _Returned | None:
        match node:
            case ast.Return():
                value = self.value(node.value, frame) if node.value else None
                self.ending = f"{frame.file}:{node.lineno}"
                return _Returned(value)
            case ast.Expr() if not frame.shapes_in(node):
                self.needs_pure(node, frame)
            case ast.Expr():
                self.value(node.value, frame)
            case ast.Assign([target], ast.List([])) | ast.AnnAssign(target, _, ast.List([])):
                self.bind(target, Kind.EMPTY, frame)
            case ast.Assign(targets=[target]) | ast.AnnAssign(target=target, value=ast.expr()):
                assert node.value
                value = self.value(node.value, frame)
                self.bind(target, value, frame)
                self._capture(node.value, value, frame)
            case ast.AugAssign(target=ast.Name(id=name) as target):
                before = frame.values.get(name)
                if not (isinstance(before, Real) or before is Kind.SUM or before is Kind.MEAN):
                    raise Stuck(f"{name} is changed in place")
                old = ast.copy_location(ast.Name(name, ast.Load()), node)
                new = ast.copy_location(ast.BinOp(old, node.op, node.value), node)
                self.bind(target, self.value(new, frame), frame)
            case ast.FunctionDef() if not frame.shapes_in(node):
                self.bind(ast.Name(node.name), function := self.evaluated(node, frame), frame)
                self._capture(node, function, frame)
            case ast.If():
                test = self.value(node.test, frame)
                match test, node.body:
                    case Kind.ANY, [ast.Return(ast.Constant(False))]:
                        frame.is_guarded = True
                        return self._run(node.orelse, frame, None)
                return self._run(node.body if self.holds(test) else node.orelse, frame, None)
            case ast.For(orelse=[]):
                return self._loop(node, frame)
            case ast.Import() | ast.ImportFrom():
                for name, value in imported_by(node, f"{frame.file}:{node.lineno}").items():
                    self.bind(ast.Name(name), value, frame)
            case ast.Assert() if self.holds(self.value(node.test, frame)):
                pass
            case ast.Pass():
                pass
            case _:
                raise Stuck(f"{_opening(node)} is not read")
        return None

    @staticmethod
    def _capture(node: ast.AST, value: Any, frame: Frame) -> None:
        """A function or an iterator reads variables when it runs, so these must not change."""
        is_list = isinstance(value, Column) and not value.is_iterator
        if not (is_list or isinstance(value, Kind)):
            for each in ast.walk(node):
                if isinstance(each, ast.Lambda | ast.FunctionDef | ast.GeneratorExp):
                    frame.captured.update(name.id for name in free_reads(each))

    def _loop(self, node: ast.For, frame: Frame) -> _Returned | None:
        source = self.value(node.iter, frame)
        self._capture(node.iter, source, frame)
        if isinstance(source, tuple | list | range):
            for item in source:
                self.bind(node.target, item, frame)
                if returned := self._run(node.body, frame, None):
                    return returned
            return None
        loop, before = _Loop(node, self.read(source)), dict(frame.values)
        self._rounds(node, loop.column.item, frame, loop)
        for name, ways in loop.gathered.items():
            self.bind(ast.Name(name), self._gathered(name, before.get(name), ways, loop), frame)
        return None

    def _rounds(self, node: ast.For, item: Any, frame: Frame, loop: _Loop) -> None:
        carried = dict.fromkeys(assigned_in(node), Kind.CARRIED)
        frame.values |= carried
        self.bind(node.target, item, frame)
        self.depth += 1
        self._run(node.body, frame, loop)
        self.depth -= 1
        frame.values |= carried

    def _gathered(
        self, name: str, start: Any, ways: list[tuple[Kind, ast.stmt]], loop: _Loop
    ) -> Any:
        """The shape of a variable after a loop that has added to it."""
        (kind, statement), *others = ways
        statements = [each for _, each in ways]
        stores = {each for way in statements for each in ast.walk(way)}
        is_reset = name in assigned_in(loop.node, but=stores)
        if is_reset or loop.column.of_tuples or any(other is not kind for other, _ in others):
            raise Stuck(f"{name} is no plain sum, maximum or list over the jobs")
        if kind is Kind.EMPTY:
            skips = any(isinstance(each, ast.Continue) for each in ast.walk(loop.node))
            is_ragged = skips or bool(others) or statement not in loop.node.body
            return Column(Kind.OWN, loop.column.order, is_ragged or loop.column.is_ragged)
        if start is not kind and not isinstance(start, Real):
            raise Stuck(f"{name} does not start from a number")
        return self.folded(kind)

    def _in_round(self, node: ast.stmt, frame: Frame, loop: _Loop) -> None:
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
                raise Stuck(f"{_opening(node)} is not read in a loop over the jobs")

    def _bind_own(self, target: ast.expr, frame: Frame) -> None:
        for name in free_reads(target):
            if frame.values.get(name.id, Kind.OWN) not in (Kind.OWN, Kind.JOB, Kind.CARRIED):
                raise Stuck(f"{name.id} is {described(frame.values[name.id])}, and is changed")
        self.bind(target, Kind.OWN, frame)

    def _branches(self, node: ast.If, frame: Frame, loop: _Loop) -> None:
        """A variable belongs to the round afterwards only if each way that goes on has set it."""
        self.local(node.test, frame)
        before, ends = frame.values, []
        for branch in (node.body, node.orelse):
            frame.values = dict(before)
            self._run(branch, frame, loop)
            if not (branch and isinstance(branch[-1], ast.Continue | ast.Return)):
                ends.append(frame.values)
        frame.values = dict(before)
        for name in assigned_in(node):
            is_set = all(each[name] in (Kind.OWN, Kind.JOB) for each in ends)
            frame.values[name] = Kind.OWN if is_set else Kind.CARRIED

    def _inner_loop(self, node: ast.For, frame: Frame, loop: _Loop) -> None:
        source = self.value(node.iter, frame)
        if is_local(source):
            before = dict(frame.values)
            for name in assigned_in(node):
                if frame.values[name] is Kind.JOB:
                    before[name] = frame.values[name] = Kind.OWN
            self._bind_own(node.target, frame)
            self._run(node.body, frame, loop)
            frame.values = before
            return
        inner = _Loop(node, self.read(source))
        self._rounds(node, inner.column.item, frame, inner)
        if inner.gathered:
            raise Stuck("a term depends on more than one job")

    def _gathering(self, node: ast.stmt, frame: Frame) -> tuple[str, Kind, ast.expr] | None:
        """The variable, the way and the term, if the statement adds to what earlier rounds left."""
        ways: list[tuple[ast.expr, Kind, ast.expr]] = []
        match node:
            case ast.AugAssign(ast.Name(name), ast.Add() | ast.Sub(), term):
                ways = [(node.target, Kind.SUM, term)]
            case ast.Assign([ast.Name(name)], ast.BinOp(left, ast.Add(), right)):
                ways = [(left, Kind.SUM, right), (right, Kind.SUM, left)]
            case ast.Assign([ast.Name(name)], ast.Call(ast.Name() as function, [left, right], [])):
                if frame.constants().get(function.id) is max:
                    ways = [(left, Kind.EXTREME, right), (right, Kind.EXTREME, left)]
            case ast.If(ast.Compare(a, [op], [b]), [ast.Assign([ast.Name(name)], term)], []):
                larger, old = (a, b) if isinstance(op, ast.Gt | ast.GtE) else (b, a)
                is_order = isinstance(op, ast.Gt | ast.GtE | ast.Lt | ast.LtE)
                if is_order and ast.dump(larger) == ast.dump(term):
                    ways = [(old, Kind.EXTREME, term)]
            case ast.Expr(ast.Call(ast.Attribute(ast.Name(name), "append"), [term], [])):
                if frame.values.get(name) is Kind.EMPTY:
                    return name, Kind.EMPTY, term
        for running, kind, term in ways:
            is_itself = isinstance(running, ast.Name) and running.id == name
            if is_itself and frame.values.get(name) is Kind.CARRIED:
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


def _opening(node: ast.stmt) -> str:
    return repr(ast.unparse(node).splitlines()[0][:40])
