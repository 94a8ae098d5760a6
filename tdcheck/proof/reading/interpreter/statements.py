"""Interpreting calls, statements and loops. A loop of symbolic length is read once."""

import ast
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product as pairs
from types import FunctionType
from typing import Any

from tdcheck.errors import InputError
from tdcheck.model.jobs import ONE
from tdcheck.model.numbers import ZERO, Number
from tdcheck.proof.failures import Stuck
from tdcheck.proof.reading.interpreter.effects import Scope
from tdcheck.proof.reading.interpreter.expressions import (
    Closure,
    Expressions,
    NestedFrame,
    UserObject,
)
from tdcheck.proof.reading.interpreter.values import Block, Native, Num, Parts, Seq, mapped
from tdcheck.proof.reading.source import (
    CallDepth,
    Placed,
    assigned_in,
    body_of,
    definition_of,
    locals_of,
    own_nodes,
    yields,
)
from tdcheck.proof.sizes.indexed.atoms import product
from tdcheck.proof.sizes.indexed.folds import summed
from tdcheck.proof.sizes.indexed.paths import Paths
from tdcheck.proof.sizes.indexed.powers import raised
from tdcheck.symbolic.values import Condition, Sym, all_of, first_case, real

_MAX_STATEMENTS = 20_000
# A run of statements ends with None, or with the statement that left it and its value.
Ending = tuple[ast.stmt, Any] | None
Round = tuple[Condition, dict[Seq, Parts], dict[str, Any]]


class Interpreter(Expressions):
    def __init__(self, paths: Paths) -> None:
        super().__init__(paths)
        self._calls, self._statements = CallDepth(), 0

    def read(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return self.call(self.imported(function), *arguments)

    def call(self, function: Any, /, *arguments: Any, **options: Any) -> Any:
        if isinstance(function, Native):
            return function.run(*arguments, **options)
        if isinstance(function, type):
            built = UserObject(function, self.effects.current)
            self.call(self.imported(vars(function)["__init__"]), built, *arguments, **options)
            built.builder = None
            return built
        if isinstance(function, FunctionType):
            code = function.__code__
            names, given = code.co_varnames[: code.co_argcount], function.__defaults__ or ()
            defaults = dict(zip(names[::-1], map(self.imported, given[::-1]), strict=False))
            function = Closure(definition_of(code), NestedFrame(function, set()), defaults)
        if not isinstance(function, Closure):
            raise Stuck("this is not a function")
        with self._calls:
            return self._enter(function, arguments, options)

    def _enter(self, closure: Closure, arguments: Parts, options: dict[str, Any]) -> Any:
        node, takes = closure.node, closure.node.args
        names = [each.arg for each in (*takes.posonlyargs, *takes.args)]
        values = closure.defaults | dict(zip(names, arguments, strict=False)) | options
        clash = len(arguments) > len(names) or set(options) - set(names[len(arguments) :])
        if takes.vararg or takes.kwarg or takes.kwonlyargs or clash or set(values) != set(names):
            raise Stuck("only calls with plain parameters are read")
        if any(isinstance(each, ast.Global | ast.Nonlocal) for each in own_nodes(node)):
            raise Stuck("a function keeps state between calls")
        frame = NestedFrame(closure.frame.function, locals_of(node), values, closure.frame)
        body = body_of(node)
        if not yields(node):
            return (self._run(body, frame) or (None, None))[1]

        def generate() -> Parts:
            frame.yielded = self.effects.new_list(())
            self._run(body, frame)
            return frame.yielded.parts

        return self.effects.iterator(generate)

    def _run(self, body: Sequence[ast.stmt], frame: NestedFrame) -> Ending:
        for node in body:
            try:
                if ending := self._statement(node, frame):
                    return ending
            except Placed:
                raise
            except (Stuck, InputError, *_FAULTS) as error:
                reason = error if isinstance(error, Stuck | InputError) else "this is not read"
                raise Placed(f"{frame.place(node)}: {reason}") from error
        return None

    def _statement(self, node: ast.stmt, frame: NestedFrame) -> Ending:
        self._statements += 1
        if self._statements > _MAX_STATEMENTS:
            raise Stuck("the code is too long to read")
        match node:
            case ast.Expr(value=ast.Yield() | ast.YieldFrom() as given) if frame.yielded:
                value = self.value(given.value, frame)
                parts = (value,) if isinstance(given, ast.Yield) else self.parts(value)
                # They are copied, for their receiver must not see what the generator does later.
                self.effects.extend(frame.yielded, mapped(parts, lambda same: same))
            case ast.Expr():
                self.value(node.value, frame)
            case ast.Assign(targets=[target]) | ast.AnnAssign(target=target, value=ast.expr()):
                self.assign(target, self.value(node.value, frame), frame)
            case ast.AugAssign(target=ast.Name(id=name)):
                old, more = self.value(ast.Name(name), frame), self.value(node.value, frame)
                if not isinstance(old, Seq):
                    self.assign(node.target, self.combined(type(node.op), old, more), frame)
                elif old.kind is list and isinstance(node.op, ast.Add):
                    self.extend(old, more)
                else:
                    raise Stuck("this operation on sequences is not read")
            case ast.If():
                return self._run(node.body if self.holds(node.test, frame) else node.orelse, frame)
            case ast.For(orelse=[]):
                source = self.value(node.iter, frame)
                source = source if isinstance(source, Seq) else Seq(tuple, self.parts(source))
                with self.effects.reading(source) as parts:
                    ending = self._loop(node, parts, frame)
                return ending if ending and isinstance(ending[0], ast.Return) else None
            case ast.FunctionDef(decorator_list=[]):
                self.assign(ast.Name(node.name), self.closure(node, frame), frame)
            case ast.Assert():
                self.paths.need(self.test(self.value(node.test, frame)), "each assertion holds")
            case ast.Return():
                return node, self.value(node.value, frame)
            case ast.Continue() | ast.Break():
                return node, None
            case ast.Pass():
                pass
            case _:
                raise Stuck(f"a {type(node).__name__.lower()} statement of this kind is not read")
        return None

    def _loop(self, node: ast.For, parts: Parts, frame: NestedFrame) -> Ending:
        for part in parts:
            if isinstance(part, Block):
                self._repeat(node, self.renamed(part), frame)
                continue
            self.assign(node.target, part, frame)
            if (ending := self._run(node.body, frame)) and type(ending[0]) is not ast.Continue:
                return ending
        return None

    def _repeat(self, node: ast.For, block: Block, frame: NestedFrame) -> None:
        """Read all rounds at once. A number that they hand on needs a checked closed form."""
        before = dict(frame.values)
        grown = [each.target for each in own_nodes(node) if isinstance(each, ast.AugAssign)]
        rebound = assigned_in(node, but=grown)
        changed = {n for n in assigned_in(node) if n in rebound or type(before.get(n)) is not Seq}
        steady = {name: value for name, value in before.items() if name not in changed}
        carried = {n: before[n] for n in sorted(changed) if isinstance(before.get(n), Num)}
        forms = self._closed_forms(node, block, frame, steady, carried)

        def after(steps: Number) -> dict[str, Num]:
            return {name: form(steps) for name, form in forms.items()}

        done = block.steps_to(block.index)
        rounds = self._rounds(node, block, frame, steady | after(done))
        for (guard, _, values), (name, wanted) in pairs(rounds, after(done + 1).items()):
            got = values.get(name)
            right = isinstance(got, Num) and got.types <= wanted.types and got.value == wanted.value
            self.paths.cases(lambda r=right: self.paths.need(r, _CLOSED), block.range, guard)  # type: ignore[misc]
        frame.values = steady | after(block.size)
        for target in dict.fromkeys(each for _, added, _ in rounds for each in added):
            cases = tuple((guard, added.get(target, ())) for guard, added, _ in rounds)
            self.effects.extend(target, (self.renamed(replace(block, cases=cases)),))

    def _rounds(
        self, node: ast.For, block: Block, frame: NestedFrame, values: dict[str, Any]
    ) -> list[Round]:
        scopes: list[Scope] = []

        def one(parts: Parts) -> tuple[dict[Seq, Parts], dict[str, Any]]:
            frame.values, added = dict(values), dict[Seq, Parts]()
            with self.effects.inside(Scope(repeats=True, added=added)) as scope:
                scopes.append(scope)
                if self._loop(node, parts, frame):
                    raise Stuck("a loop of symbolic length is left early")
            return added, frame.values

        rounds = [
            (all_of([guard, more]), *result)
            for guard, parts in block.cases
            for more, result in self.paths.cases(lambda p=parts: one(p), block.range, guard)  # type: ignore[misc]
        ]
        if any(each in scope.seen for _, added, _ in rounds for each in added for scope in scopes):
            raise Stuck("a loop looks at the list that it builds")
        return rounds

    def _closed_forms(
        self, node: ast.For, block: Block, frame: NestedFrame, steady: dict[str, Any], start: Any
    ) -> dict[str, Callable[[Number], Num]]:
        """Guess each number after some rounds, where a round takes v to a·v + f(index)."""
        atoms, paths = self.atoms, self.paths
        old = {name: self.exactly(value) for name, value in start.items()}
        unknown = {name: real(atoms.unused(f"old.{name}"), False) for name in old}
        unshown, new = len(paths.unshown), dict[str, Number]()
        # The second pass uses the types that the first has shown.
        for _ in range(2 if old else 0):
            trial = {name: Num(unknown[name], old[name].types) for name in old}
            rounds = self._rounds(node, block, frame, steady | trial)
            for name in list(old):
                ends = [values.get(name) for *_, values in rounds]
                if not all(isinstance(end, Num) and float not in end.types for end in ends):
                    del old[name]
                    continue
                new[name] = first_case((guard, values[name].value) for guard, _, values in rounds)
                types = old[name].types.union(*(values[name].types for *_, values in rounds))
                old[name] = Num(old[name].value, types)
        del paths.unshown[unshown:]
        forms: dict[str, Callable[[Number], Num]] = {}
        for _, name in pairs(old, old):  # A form may need another that comes later.
            known = [(unknown[n], f(block.steps_to(block.index)).value) for n, f in forms.items()]
            step = atoms.substitution(*known)(new[name])
            added, once = (atoms.substitution((unknown[name], v))(step) for v in (ZERO, ONE))
            factor = once - added
            linear = (step == factor * unknown[name] + added) is True and (factor == 0) is not True
            loose = any(
                atoms.mentions(v, each) for v in (added, factor) for each in unknown.values()
            )
            if name not in forms and linear and not loose:
                forms[name] = self._solved(block, old[name], factor, added)
        return forms

    def _solved(self, block: Block, start: Num, factor: Number, added: Number) -> Any:
        paths, round_ = self.paths, self.atoms.index()
        added = self.atoms.substitution((block.index, block.index_after(round_ - 1)))(added)

        def after(steps: Sym) -> Num:
            share = product(raised(paths, factor, steps - round_), added)
            total = summed(paths, round_, ONE, steps, share)
            return Num(product(raised(paths, factor, steps), start.value) + total, start.types)

        return after


_CLOSED = "a number that a loop hands on has its closed form"
# A call with the wrong arguments, or the use of a missing name, raises one of these.
_FAULTS = (TypeError, AttributeError, LookupError, ValueError, ArithmeticError)
