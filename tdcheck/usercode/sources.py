"""The syntax tree behind running code."""

import ast
import linecache
import warnings
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from types import CodeType
from typing import Any
from weakref import WeakKeyDictionary

from tdcheck.usercode.origins import nested_code

_FUNCTIONS = (ast.FunctionDef, ast.Lambda)
# Code with checkpoints added, and the code that it was made from. Their positions agree.
rewritten: WeakKeyDictionary[CodeType, CodeType] = WeakKeyDictionary()


def name_in(node: Any) -> str:
    """Of a variable or an attribute; otherwise nothing."""
    return node.id if isinstance(node, ast.Name) else getattr(node, "attr", "")


def _outline(code: CodeType) -> tuple[object, ...]:
    return code.co_name, code.co_names, code.co_varnames, frozenset(code.co_positions())


class Source:
    """`read_unseen`: names that `getattr` or a dataclass's comparison may read."""

    def __init__(self, file: str, text: str) -> None:
        self.file, tree = file, ast.parse(text)
        flags = ast.PyCF_ALLOW_TOP_LEVEL_AWAIT  # as in a notebook
        self.outlines = set(map(_outline, nested_code(compile(tree, file, "exec", flags, True))))
        self.parent = {each: node for node in ast.walk(tree) for each in ast.iter_child_nodes(node)}
        self.reads_errors = any(isinstance(n, ast.ExceptHandler) and n.name for n in self.parent)
        self.uses: dict[str, list[Any]] = defaultdict(list)
        self.read_unseen: set[object] = set()
        self._ending: dict[tuple[Any, Any], list[ast.expr]] = defaultdict(list)
        for node, parent in self.parent.items():
            if isinstance(node, ast.Name | ast.Attribute):
                self.uses[name_in(node)].append(node)
            if isinstance(node, ast.Constant):
                self.read_unseen.add(node.value)
            elif isinstance(node, ast.AnnAssign) and isinstance(parent, ast.ClassDef):
                self.read_unseen.add(name_in(node.target))
            elif isinstance(node, ast.expr):
                self._ending[node.end_lineno, node.end_col_offset].append(node)

    def at(self, code: CodeType, offset: int) -> list[ast.expr]:
        """The expressions that an instruction may compute."""
        line, end_line, column, end_column = next(islice(code.co_positions(), offset // 2, None))
        ending = self._ending[end_line, end_column]
        exact = [node for node in ending if (node.lineno, node.col_offset) == (line, column)]
        # A call of a method over several lines starts at the method's name.
        return exact or [node for node in ending if isinstance(node, ast.Call)]

    def around(self, node: ast.AST) -> Iterator[ast.AST]:
        while node in self.parent:
            yield (node := self.parent[node])

    def function_of(self, node: ast.AST) -> Any:
        return next((each for each in self.around(node) if isinstance(each, _FUNCTIONS)), None)

    def local_scope(self, target: ast.AST) -> Any:
        """The function whose own variable is assigned; None for an attribute or a shared one."""
        scope = self.function_of(target) if isinstance(target, ast.Name) else None
        shared = (
            (n for n in ast.walk(scope) if isinstance(n, ast.Global | ast.Nonlocal))
            if scope
            else ()
        )
        return None if any(name_in(target) in each.names for each in shared) else scope

    def is_parameter(self, node: ast.AST) -> bool:
        functions = (each for each in self.around(node) if isinstance(each, _FUNCTIONS))
        declared = (each for function in functions for each in ast.walk(function.args))
        return isinstance(node, ast.Name) and node.id in {getattr(n, "arg", "") for n in declared}

    @staticmethod
    def defines(function: Any, code: CodeType) -> bool:
        first = min(each.lineno for each in (function, *getattr(function, "decorator_list", ())))
        return (getattr(function, "name", "<lambda>"), first) == (code.co_name, code.co_firstlineno)

    def is_inside(self, node: ast.AST, code: CodeType) -> bool:
        return any(isinstance(n, _FUNCTIONS) and self.defines(n, code) for n in self.around(node))


@lru_cache(maxsize=32)
def _parsed(file: str, text: str) -> Source | None:
    try:
        with warnings.catch_warnings(action="ignore"):  # they were given when it was loaded
            return Source(file, text)
    except (SyntaxError, ValueError):
        return None


def source_of(code: CodeType) -> Source | None:
    """None if its file is gone, or no longer compiles to it."""
    source = _parsed(code.co_filename, "".join(linecache.getlines(code.co_filename)))
    return source if source and _outline(rewritten.get(code, code)) in source.outlines else None
