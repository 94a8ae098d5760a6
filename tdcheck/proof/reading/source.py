"""The syntax tree of a function, checked to be that of the code that runs."""

import ast
import builtins
import linecache
import warnings
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import lru_cache
from types import CodeType, FunctionType
from typing import Any, TypeAlias

from tdcheck.proof.ledger import Stuck
from tdcheck.usercode.origins import nested_code
from tdcheck.usercode.sources import Source

Definition: TypeAlias = ast.FunctionDef | ast.Lambda
Comprehension: TypeAlias = ast.ListComp | ast.GeneratorExp | ast.SetComp | ast.DictComp


class Placed(Stuck):
    """A refusal that names its line."""


class NoSource(Stuck):
    """The code was typed at a prompt, or its file has changed since it was loaded."""


def definition_of(code: CodeType) -> Definition:
    text = "".join(linecache.getlines(code.co_filename))
    for piecemeal in (False, True):
        tree, compiled = _compiled(text, piecemeal)
        if code in compiled:
            return definition_in(tree, code)
    raise NoSource(f"the source of {code.co_name} is not at hand; keep it in a file")


def definition_in(tree: ast.AST, code: CodeType) -> Definition:
    """The definition that was compiled to this code. Columns tell the lambdas of a line apart."""
    found = [n for n in ast.walk(tree) if isinstance(n, Definition) and Source.defines(n, code)]
    if len(found) > 1:
        # The walk meets a lambda before those inside it, so the last is the innermost.
        found = [each for each in found if _surrounds(each.body, code)][-1:]
    if not found:
        raise Stuck(f"the definition of {code.co_name} was not found")
    return found[0]


def _surrounds(body: Any, code: CodeType) -> bool:
    """Whether some instruction of the code comes from within the body."""
    first, last = (body.lineno, body.col_offset), (body.end_lineno, body.end_col_offset)
    return any(
        column is not None and first <= (line, column) < (end_line, end_column) <= last
        for line, end_line, column, end_column in code.co_positions()
    )


@lru_cache(maxsize=32)
def _compiled(text: str, piecemeal: bool) -> tuple[ast.Module, list[CodeType]]:
    """A notebook compiles a cell `piecemeal`, statement by statement, which gives other code."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text)
            parts = [ast.Module([each], []) for each in tree.body] if piecemeal else [tree]
            modules = [compile(part, "", "exec", dont_inherit=True) for part in parts]
    except (SyntaxError, ValueError):
        return ast.parse(""), []
    return tree, [code for module in modules for code in nested_code(module)]


def own_nodes(node: ast.AST) -> Iterator[ast.AST]:
    """What lies inside a node, short of the functions and comprehensions in it."""
    for child in ast.iter_child_nodes(node):
        yield child
        if not isinstance(child, Definition | Comprehension):
            yield from own_nodes(child)


def assigned_in(node: ast.AST, but: Collection[ast.AST] = ()) -> set[str]:
    inside = [each for each in own_nodes(node) if each not in but]
    stored = {n.id for n in inside if isinstance(n, ast.Name) and not isinstance(n.ctx, ast.Load)}
    stored |= {n.asname or n.name.partition(".")[0] for n in inside if isinstance(n, ast.alias)}
    return stored | {each.name for each in inside if isinstance(each, ast.FunctionDef)}


def parameters_of(node: Definition) -> list[str]:
    return [each.arg for each in ast.iter_child_nodes(node.args) if isinstance(each, ast.arg)]


def free_reads(node: ast.AST, bound: Collection[str] = ()) -> Iterator[ast.Name]:
    """The uses of variables that the node does not itself define. Annotations are left out."""
    outside: list[Any] = []
    inside: list[Any] = []
    own: set[str] = set()
    match node:
        case ast.Name():
            if node.id not in bound:
                yield node
        case ast.FunctionDef() | ast.Lambda():
            decorators = getattr(node, "decorator_list", ())
            outside = [*decorators, *node.args.defaults, *filter(None, node.args.kw_defaults)]
            inside = node.body if isinstance(node.body, list) else [node.body]
            own = {*parameters_of(node), *assigned_in(node)}
        case _ if isinstance(node, Comprehension):
            first = node.generators[0]
            outside = [first.iter]
            inside = [*first.ifs, *(n for n in ast.iter_child_nodes(node) if n is not first)]
            own = assigned_in(node)
        case ast.AnnAssign():
            outside = [node.target, *filter(None, [node.value])]
        case _:
            outside = list(ast.iter_child_nodes(node))
    for child in outside:
        yield from free_reads(child, bound)
    for child in inside:
        yield from free_reads(child, {*bound, *own})


def imported_by(node: ast.Import | ast.ImportFrom, place: str) -> dict[str, Any]:
    """The variables that an import sets."""
    names: dict[str, Any] = {}
    try:
        exec(ast.unparse(node), {}, names)
    except Exception:
        raise Placed(f"{place}: this import is not read") from None
    return names


def variables_of(function: FunctionType) -> dict[str, Any]:
    """What the names in a function stand for, other than its own local ones."""
    names = vars(builtins) | function.__globals__
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        names.pop(name, None)
        with suppress(ValueError):  # The cell is not assigned yet.
            names[name] = cell.cell_contents
    return names
