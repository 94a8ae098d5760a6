"""An instrumented copy of a user's function, which shows its live variables between statements.

The copy has the same statements. It gains calls that change nothing, and a name for the iterator
of each `for`. Its values are then all in variables, for no expression is half evaluated and
nothing is added inside `try` or `with`.
"""

import ast
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import count
from types import CodeType, FunctionType
from typing import Any

from tdcheck.usercode.origins import is_written_by_user, names_in, originals
from tdcheck.usercode.sources import definition_in, source_of

# The copy's extra parameter has `at(site, statement, live)`, `calling(site, live, function)`
# and `iterator(iterable)`, where `live` is a closure over the variables that may be read again.
HOOKS = ".hooks"
_READ_ANY_VARIABLE = {"locals", "vars", "dir", "eval", "exec", "_getframe", "currentframe", "super"}
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def instrumented(function: Any) -> FunctionType | None:
    """Return None unless it is a user's function whose source is at hand."""
    if type(function) is not FunctionType or not is_written_by_user(function.__code__):
        return None
    if (code := _instrumented_code(function.__code__, function.__code__.co_filename)) is None:
        return None
    copy = FunctionType(
        code, function.__globals__, None, function.__defaults__, function.__closure__
    )
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


@lru_cache(maxsize=256)
def _instrumented_code(code: CodeType, file: str) -> CodeType | None:
    """The file is part of the cache's key, since equal code may come from two files."""
    variables = {*code.co_varnames, *code.co_cellvars}
    may_be_mangled = any("__" in name for name in variables)
    if may_be_mangled or _READ_ANY_VARIABLE.intersection(names_in(code)):
        return None
    if (source := source_of(code)) is None:
        return None
    tree = source.parsed()
    if not isinstance(function := definition_in(tree, code), ast.FunctionDef):
        return None
    function.body = _Rewriter(variables).function(function.body)
    function.args.kwonlyargs.append(ast.arg(HOOKS))
    function.args.kw_defaults.append(None)
    for copy in source.compiled(ast.fix_missing_locations(tree)):
        if HOOKS in copy.co_varnames and copy.co_freevars == code.co_freevars:
            originals[copy] = code
            return copy
    return None


class _Rewriter:
    """Checkpoints go before the function's own statements, and into its outermost loops."""

    def __init__(self, variables: set[str]) -> None:
        self._variables, self._sites = variables, count()
        self._statement = 0

    def function(self, body: list[ast.stmt]) -> list[ast.stmt]:
        made = []
        for self._statement, statement in enumerate(body):
            made.append(self._checkpoint(statement, _live_in(body[self._statement :])))
            made += self._one(statement, body[self._statement + 1 :], set(), False)
        return made

    def _block(self, body: list[ast.stmt], after: set[str], in_loop: bool) -> list[ast.stmt]:
        return [
            made
            for at, statement in enumerate(body)
            for made in self._one(statement, body[at + 1 :], after, in_loop)
        ]

    def _one(
        self, node: ast.stmt, rest: list[ast.stmt], after: set[str], in_loop: bool
    ) -> list[ast.stmt]:
        """Rewrite a statement. `rest` follows it, and `after` is live when its block is left."""
        match node:
            case ast.For(iter=iterable):
                name = f".loop{next(self._sites)}"
                self._variables.add(name)
                node.iter = ast.Name(name, ast.Load())
                live = (_live_in([node, *rest]) | after) - {name}
                iterator = _hook("iterator", self._entering(iterable, live))
                named = ast.copy_location(ast.Assign([ast.Name(name, ast.Store())], iterator), node)
                return [named, self._loop(node, rest, after, in_loop)]
            case ast.While():
                return [self._loop(node, rest, after, in_loop)]
            case ast.If():
                live = _live_in(rest) | after
                node.body = self._block(node.body, live, in_loop)
                node.orelse = self._block(node.orelse, live, in_loop)
            case ast.Return(value=ast.Call() as call):
                self._entering(call, set())
            case ast.Expr(value=call):
                self._entering(call, _live_in(rest) | after)
            case ast.Assign(targets=targets, value=call):
                self._entering(call, _live_in([_storing(targets), *rest]) | after)
            case ast.AnnAssign(target=target, value=ast.Call() as call):
                self._entering(call, _live_in([_storing([target]), *rest]) | after)
        return [node]

    def _loop(
        self, loop: ast.For | ast.While, rest: list[ast.stmt], after: set[str], in_loop: bool
    ) -> ast.stmt:
        live = _live_in([loop, *rest]) | after
        head = [] if in_loop else [self._checkpoint(loop, _live_in(loop.body) | live)]
        loop.body = head + self._block(loop.body, live, True)
        return loop

    def _checkpoint(self, where: ast.stmt, live: set[str]) -> ast.stmt:
        numbers = map(ast.Constant, (next(self._sites), self._statement))
        return ast.copy_location(ast.Expr(_hook("at", *numbers, self._closure(live))), where)

    def _entering(self, value: ast.expr, live: set[str]) -> ast.expr:
        """A call that is all of its statement may have checkpoints of its own."""
        if isinstance(value, ast.Call):
            site = ast.Constant(next(self._sites))
            value.func = _hook("calling", site, self._closure(live), value.func)
        return value

    def _closure(self, live: set[str]) -> ast.expr:
        names: list[ast.expr] = [ast.Name(n, ast.Load()) for n in sorted(live & self._variables)]
        return ast.Lambda(
            ast.arguments([], [], None, [], [], None, []), ast.Tuple(names, ast.Load())
        )


def _storing(targets: list[ast.expr]) -> ast.stmt:
    """What is left of an assignment once its value is computed."""
    return ast.Assign(targets, ast.Constant(0))


def _hook(method: str, *arguments: ast.expr) -> ast.expr:
    hooks = ast.Name(HOOKS, ast.Load())
    return ast.Call(ast.Attribute(hooks, method, ast.Load()), list(arguments), [])


def _live_in(body: Sequence[ast.stmt]) -> set[str]:
    """The result includes each variable that the statements may read before they assign it."""
    return set(_early_reads(body, set()))


def _early_reads(body: Sequence[ast.stmt], assigned: set[str]) -> Iterator[str]:
    """Yield what is read unassigned, and add to `assigned` what the statements surely assign."""
    for node in body:
        match node:
            case ast.Assign(targets=targets, value=value):
                yield from _names(value) - assigned
                for target in targets:
                    yield from _assigning(target, assigned)
            case ast.AnnAssign(target=target, value=ast.expr() as value):
                yield from _names(value) - assigned
                yield from _assigning(target, assigned)
            case ast.If():
                yield from _names(node.test) - assigned
                yes, no = set(assigned), set(assigned)
                yield from _early_reads(node.body, yes)
                yield from _early_reads(node.orelse, no)
                assigned |= yes & no
            case ast.For() | ast.While():
                inside = set(assigned)
                yield from _names(node.iter if isinstance(node, ast.For) else node.test) - assigned
                if isinstance(node, ast.For):
                    yield from _assigning(node.target, inside)
                yield from _early_reads(node.body, inside)
                yield from _early_reads(node.orelse, set(assigned))
            case _:
                yield from _names(node) - assigned


def _assigning(target: ast.expr, assigned: set[str]) -> Iterator[str]:
    match target:
        case ast.Name(id=name):
            assigned.add(name)
        case ast.Tuple(elts=parts) | ast.List(elts=parts):
            for part in parts:
                yield from _assigning(part, assigned)
        case ast.Starred(value=part):
            yield from _assigning(part, assigned)
        case _:
            yield from _names(target) - assigned


def _names(node: ast.AST) -> set[str]:
    """The variables that a node mentions, other than those of its own inner scopes."""
    if isinstance(node, ast.Name):
        return {node.id}
    names = {name for child in ast.iter_child_nodes(node) for name in _names(child)}
    if isinstance(node, _COMPREHENSIONS):
        own: set[str] = set()
        read = [name for each in node.generators for name in _assigning(each.target, own)]
        return names - own | _names(node.generators[0].iter) | set(read)
    if isinstance(node, ast.Lambda):
        given = [*node.args.posonlyargs, *node.args.args, *node.args.kwonlyargs]
        return names - {each.arg for each in given} | _names(node.args)
    return names
