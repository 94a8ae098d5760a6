"""The source of running code. Start with `source_of`.

A file may have changed since it was loaded. So its text counts as the source of some code only if
it compiles to exactly that code: the same instructions, constants, names and positions.
"""

import __future__

import ast
import inspect
import linecache
import warnings
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType
from typing import Any, TypeAlias

from tdcheck.usercode.origins import nested_code

Definition: TypeAlias = ast.FunctionDef | ast.Lambda


class SourceFile:
    """A file's syntax tree, which nobody may change, and all the code that it compiles to."""

    def __init__(self, file: str, text: str, flags: int, by_statement: bool) -> None:
        self.file, self.text, self._flags = file, text, flags | ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
        self.tree = tree = self.parsed()
        parts = [ast.Module([each], []) for each in tree.body] if by_statement else [tree]
        self.codes = {code for part in parts for code in self.compiled(part)}

    def parsed(self) -> ast.Module:
        with warnings.catch_warnings(action="ignore"):  # They were given when it was loaded.
            return ast.parse(self.text)

    def compiled(self, tree: ast.Module) -> Iterator[CodeType]:
        with warnings.catch_warnings(action="ignore"):
            return nested_code(compile(tree, self.file, "exec", self._flags, dont_inherit=True))


@lru_cache(maxsize=64)
def _source_file(file: str, text: str, flags: int, by_statement: bool) -> SourceFile | None:
    try:
        return SourceFile(file, text, flags, by_statement)
    except (SyntaxError, ValueError):
        return None


def source_of(code: CodeType) -> SourceFile | None:
    """Return None if the code's file is gone, or no longer compiles to it."""
    text = "".join(linecache.getlines(code.co_filename))
    # A notebook compiles each statement alone, under the `__future__` imports of earlier cells.
    flags = code.co_flags & __future__.annotations.compiler_flag
    for by_statement in (False, True):
        source = _source_file(code.co_filename, text, flags, by_statement)
        if source and code in source.codes:
            return source
    return None


def text_of(code: CodeType) -> str:
    """The lines that define a function. The text is empty if the function has no source."""
    source = source_of(code)
    lines = source.text.split("\n")[code.co_firstlineno - 1 :] if source else []
    return "".join(inspect.getblock([f"{line}\n" for line in lines]))


def defines(node: Any, code: CodeType) -> bool:
    """Whether the node is a definition with the code's name and first line."""
    if not isinstance(node, Definition):
        return False
    first = min(each.lineno for each in (node, *getattr(node, "decorator_list", ())))
    return (getattr(node, "name", "<lambda>"), first) == (code.co_name, code.co_firstlineno)


def definition_in(tree: ast.AST, code: CodeType) -> Definition | None:
    """The definition that was compiled to this code. Columns tell the lambdas of a line apart."""
    found: list[Any] = [node for node in ast.walk(tree) if defines(node, code)]
    if len(found) > 1:
        found = [each for each in found if _surrounds(each.body, code)]
    # The walk meets a lambda before those inside it, so the last is the innermost.
    return found[-1] if found else None


def _surrounds(body: Any, code: CodeType) -> bool:
    """Whether some instruction of the code comes from within the body."""
    first, last = (body.lineno, body.col_offset), (body.end_lineno, body.end_col_offset)
    return any(
        column is not None and first <= (line, column) < (end_line, end_column) <= last
        for line, end_line, column, end_column in code.co_positions()
    )


def parents_in(tree: ast.AST) -> dict[ast.AST, ast.AST]:
    return {child: node for node in ast.walk(tree) for child in ast.iter_child_nodes(node)}
