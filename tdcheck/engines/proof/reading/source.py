"""The syntax tree of a function, checked to be that of the code that runs."""

import ast
import linecache
import warnings
from collections.abc import Collection, Iterator
from functools import lru_cache
from types import CodeType

from tdcheck.engines.proof.ledger import Stuck
from tdcheck.usercode.origins import nested_code
from tdcheck.usercode.sources import Source


def definition_of(code: CodeType) -> ast.FunctionDef | ast.Lambda:
    tree, compiled = _compiled("".join(linecache.getlines(code.co_filename)))
    found = [
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.FunctionDef | ast.Lambda) and Source.defines(node, code)
    ]
    if code not in compiled:
        raise Stuck(f"the source of {code.co_name} is not at hand; keep it in a file")
    if len(found) != 1:
        raise Stuck("two lambdas share a line")
    return found[0]


@lru_cache(maxsize=32)
def _compiled(text: str) -> tuple[ast.Module, list[CodeType]]:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(text), list(nested_code(compile(text, "", "exec", dont_inherit=True)))
    except (SyntaxError, ValueError):
        return ast.parse(""), []


def own_nodes(node: ast.AST) -> Iterator[ast.AST]:
    """What lies inside a node, short of the functions and comprehensions in it."""
    for child in ast.iter_child_nodes(node):
        yield child
        if not isinstance(child, ast.FunctionDef | ast.Lambda | ast.ListComp | ast.GeneratorExp):
            yield from own_nodes(child)


def assigned_in(node: ast.AST, but: Collection[ast.AST] = ()) -> set[str]:
    inside = [each for each in own_nodes(node) if each not in but]
    stored = {n.id for n in inside if isinstance(n, ast.Name) and not isinstance(n.ctx, ast.Load)}
    return stored | {each.name for each in inside if isinstance(each, ast.FunctionDef)}
