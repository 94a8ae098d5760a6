"""A twin of a user's function that shows, between statements, all that it will still read.

The twin has the same statements. It gains calls that change nothing, and a name for the iterator
of each `for`. Its values are then all in variables, for no expression is half evaluated and
nothing is added inside `try` or `with`.
"""

import ast
import linecache
import warnings
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import count
from types import CodeType, FunctionType
from typing import Any

from tdcheck.usercode.origins import is_written_by_user, nested_code
from tdcheck.usercode.sources import Source, rewritten

# The twin's extra parameter. It has `at(site, statement, live)`, `calling(site, live, function)`
# and `iterator(iterable)`, where `live` is a closure over the variables that may be read again.
OBSERVER = ".observer"
_READ_ANY_VARIABLE = {"locals", "vars", "dir", "eval", "exec", "_getframe", "currentframe", "super"}
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def twin_of(function: Any) -> FunctionType | None:
    """None unless it is a user's function whose source compiles to exactly its code."""
    if type(function) is not FunctionType or not (code := _twin_code(function.__code__)):
        return None
    twin = FunctionType(
        code, function.__globals__, None, function.__defaults__, function.__closure__
    )
    twin.__kwdefaults__ = function.__kwdefaults__
    return twin


def _twin_code(code: CodeType) -> CodeType | None:
    return _rewritten(code, code.co_filename) if is_written_by_user(code) else None


@lru_cache(maxsize=256)
def _rewritten(code: CodeType, file: str) -> CodeType | None:
    variables = {*code.co_varnames, *code.co_cellvars}
    names = {name for each in nested_code(code) for name in each.co_names}
    if names & _READ_ANY_VARIABLE or any("__" in name for name in variables):  # maybe mangled
        return None
    try:
        tree = ast.parse("".join(linecache.getlines(file)))
        found = [
            node
            for node in ast.walk(tree)
            if isinstance(node, ast.FunctionDef) and Source.defines(node, code)
        ]
        if len(found) != 1 or _compiled(tree, code) != code:
            return None
    except (SyntaxError, ValueError):
        return None
    function = found[0]
    function.body = _Rewriter(variables).function(function.body)
    function.args.kwonlyargs.append(ast.arg(OBSERVER))
    function.args.kw_defaults.append(None)
    twin = _compiled(ast.fix_missing_locations(tree), code)
    if twin is None or twin.co_freevars != code.co_freevars:
        return None
    rewritten[twin] = code
    return twin


def _compiled(tree: ast.Module, like: CodeType) -> CodeType | None:
    with warnings.catch_warnings(action="ignore"):  # they were given when it was loaded
        module = compile(tree, like.co_filename, "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT, True)
    place = like.co_qualname, like.co_firstlineno
    return next(
        (c for c in nested_code(module) if (c.co_qualname, c.co_firstlineno) == place), None
    )


class _Rewriter:
    """Checkpoints go before the function's own statements, and into its outermost loops."""

    def __init__(self, variables: set[str]) -> None:
        self._variables, self._sites = variables, count()
        self._statement = 0

    def function(self, body: list[ast.stmt]) -> list[ast.stmt]:
        made = []
        for self._statement, statement in enumerate(body):
            made.append(self._checkpoint(statement, exposed(body[self._statement :])))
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
        """`rest` follows it in its block, and `after` is live wherever the block is left."""
        match node:
            case ast.For(iter=iterable):
                name = f".loop{next(self._sites)}"
                self._variables.add(name)
                node.iter = ast.Name(name, ast.Load())
                live = (exposed([node, *rest]) | after) - {name}
                iterator = _told("iterator", self._entering(iterable, live))
                named = ast.copy_location(ast.Assign([ast.Name(name, ast.Store())], iterator), node)
                return [named, self._loop(node, rest, after, in_loop)]
            case ast.While():
                return [self._loop(node, rest, after, in_loop)]
            case ast.If():
                live = exposed(rest) | after
                node.body = self._block(node.body, live, in_loop)
                node.orelse = self._block(node.orelse, live, in_loop)
            case ast.Return(value=ast.Call() as call):
                self._entering(call, set())
            case ast.Expr(value=call):
                self._entering(call, exposed(rest) | after)
            case ast.Assign(targets=targets, value=call):
                self._entering(call, exposed([ast.Assign(targets, ast.Constant(0)), *rest]) | after)
            case ast.AnnAssign(target=target, value=ast.Call() as call):
                self._entering(
                    call, exposed([ast.Assign([target], ast.Constant(0)), *rest]) | after
                )
        return [node]

    def _loop(
        self, loop: ast.For | ast.While, rest: list[ast.stmt], after: set[str], in_loop: bool
    ) -> ast.stmt:
        live = exposed([loop, *rest]) | after
        head = [] if in_loop else [self._checkpoint(loop, exposed(loop.body) | live)]
        loop.body = head + self._block(loop.body, live, True)
        return loop

    def _checkpoint(self, where: ast.stmt, live: set[str]) -> ast.stmt:
        numbers = map(ast.Constant, (next(self._sites), self._statement))
        return ast.copy_location(ast.Expr(_told("at", *numbers, self._closure(live))), where)

    def _entering(self, value: ast.expr, live: set[str]) -> ast.expr:
        """A call that is all of its statement may have checkpoints of its own."""
        if isinstance(value, ast.Call):
            site = ast.Constant(next(self._sites))
            value.func = _told("calling", site, self._closure(live), value.func)
        return value

    def _closure(self, live: set[str]) -> ast.expr:
        names: list[ast.expr] = [ast.Name(n, ast.Load()) for n in sorted(live & self._variables)]
        return ast.Lambda(
            ast.arguments([], [], None, [], [], None, []), ast.Tuple(names, ast.Load())
        )


def _told(method: str, *arguments: ast.expr) -> ast.expr:
    observer = ast.Name(OBSERVER, ast.Load())
    return ast.Call(ast.Attribute(observer, method, ast.Load()), list(arguments), [])


def exposed(body: Sequence[ast.stmt]) -> set[str]:
    """At least the variables that these statements may read before they assign them."""
    return set(_early_reads(body, set()))


def _early_reads(body: Sequence[ast.stmt], assigned: set[str]) -> Iterator[str]:
    """Adds to `assigned` what surely is, once the last statement has run."""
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
    """Every variable that it mentions, but for those of its own inner scopes."""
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
