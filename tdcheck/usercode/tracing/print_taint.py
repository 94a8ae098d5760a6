"""Whether a value that traced code is computing can only be shown, and so decides nothing.

Text and readings of the clock are not symbolic, so the tracer cannot follow them. Their way is
followed in the source instead: through formatting, variables and helpers, to `print` or a log.
Every other use counts as one that decides, and so does source that cannot be found.
"""

import ast
import builtins
import dis
import inspect
import io
import logging
import math
import sys
from collections import ChainMap, defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from itertools import islice
from types import CodeType, FrameType, FunctionType, ModuleType
from typing import Any, TypeVar

from tdcheck.usercode.memory import learned
from tdcheck.usercode.origins import is_written_by_user, originals
from tdcheck.usercode.reach import users_code_in
from tdcheck.usercode.sources import Definition, SourceFile, defines, parents_in, source_of

F = TypeVar("F", bound=Callable[..., Any])

_PRINTERS: list[Any] = [print]
_PRINTING_MODULES = ("logging", "pprint", "_warnings")
_LOGGING = ("debug", "info", "warning", "warn", "error", "critical", "log", "pprint", "pp")
# These give a value for any argument of the right type, and change nothing.
_PURE = (str, repr, format, float, int, round, abs, len, sum, list, tuple, dict, math.floor)
_PURE_METHODS = ("format", "join", "ljust", "rjust", "center", "strip", "total_seconds", "strftime")
_ADDING = ("append", "extend", "add")
_WRAPPERS = (ast.JoinedStr, ast.FormattedValue, ast.List, ast.Tuple, ast.Starred, ast.keyword)


def stands_for_print(function: F) -> F:
    _PRINTERS.append(function)
    return function


def is_outlet(file: object) -> bool:
    return file is sys.stdout or file is sys.stderr or isinstance(file, io.TextIOWrapper)


def is_only_shown(root: Callable[..., Any] | None, by_built_in: bool = False) -> bool:
    """Whether what the user's innermost frame computes, in a run of `root`, is only shown.

    `by_built_in` says that the frame itself calls a built-in for the value, which keeps nothing.
    """
    return root is not None and _shown_by(sys._getframe(), root, None, by_built_in)


def _shown_by(frame: FrameType | None, root: Any, callee: CodeType | None, trusted: bool) -> bool:
    while frame and not is_written_by_user(frame.f_code):
        frame = frame.f_back
    if frame is None or (source := _index_of(frame.f_code)) is None:
        return False
    names = ChainMap(dict(frame.f_locals), frame.f_globals, frame.f_builtins)
    flow = _Flow(source, names, frame, root)
    trusted |= dis.opname[frame.f_code.co_code[frame.f_lasti]].startswith(("FORMAT", "CONVERT"))
    nodes = source.at(frame.f_code, frame.f_lasti)
    return bool(nodes) and all(flow.is_made_for_show(node, callee, trusted) for node in nodes)


@learned(256)
def _names_outside(root: Any, file: str) -> set[str]:
    """What the user's other files mention, as far as `root` reaches them."""
    others = (code for code in users_code_in(root) if code.co_filename != file)
    return {name for code in others for name in code.co_names}


def _is_fresh(statement: ast.AST) -> bool:
    """Whether it assigns a new container to one name."""
    value = getattr(statement, "value", None)
    made = isinstance(value, ast.Call) and _name_in(value.func) in (
        "defaultdict",
        "Counter",
        "dict",
    )
    alone = len(getattr(statement, "targets", ())) <= 1
    return alone and (made or isinstance(value, ast.List | ast.Dict))


def _name_in(node: Any) -> str:
    """The name of a variable or an attribute. It is empty for any other node."""
    return node.id if isinstance(node, ast.Name) else getattr(node, "attr", "")


class _Index:
    """A file's syntax, by name and by position.

    `read_unseen` has the names that `getattr` or a dataclass's comparison may read.
    """

    def __init__(self, source: SourceFile) -> None:
        self.file, self.parent = source.file, parents_in(source.tree)
        self.reads_errors = any(isinstance(n, ast.ExceptHandler) and n.name for n in self.parent)
        self.uses: dict[str, list[Any]] = defaultdict(list)
        self.read_unseen: set[object] = set()
        self._ending: dict[tuple[Any, Any], list[ast.expr]] = defaultdict(list)
        for node, parent in self.parent.items():
            if isinstance(node, ast.Name | ast.Attribute):
                self.uses[_name_in(node)].append(node)
            if isinstance(node, ast.Constant):
                self.read_unseen.add(node.value)
            elif isinstance(node, ast.AnnAssign) and isinstance(parent, ast.ClassDef):
                self.read_unseen.add(_name_in(node.target))
            elif isinstance(node, ast.expr):
                self._ending[node.end_lineno, node.end_col_offset].append(node)

    def at(self, code: CodeType, offset: int) -> list[ast.expr]:
        """The expressions that an instruction may compute."""
        line, end_line, column, end_column = next(islice(code.co_positions(), offset // 2, None))
        ending = self._ending[end_line, end_column]
        exact = [node for node in ending if (node.lineno, node.col_offset) == (line, column)]
        # A call of a method over several lines starts at the method's name.
        return exact or [node for node in ending if isinstance(node, ast.Call)]

    def functions_around(self, node: ast.AST) -> Iterator[Definition]:
        while node in self.parent:
            if isinstance(node := self.parent[node], Definition):
                yield node

    def function_of(self, node: ast.AST) -> Definition | None:
        return next(self.functions_around(node), None)

    def local_scope(self, target: ast.AST) -> Definition | None:
        """The function whose own variable is assigned. An attribute or a shared one has none."""
        if not isinstance(target, ast.Name) or (scope := self.function_of(target)) is None:
            return None
        shared = (n for n in ast.walk(scope) if isinstance(n, ast.Global | ast.Nonlocal))
        return None if any(target.id in each.names for each in shared) else scope

    def is_parameter(self, node: ast.AST) -> bool:
        declared = (n for function in self.functions_around(node) for n in ast.walk(function.args))
        return isinstance(node, ast.Name) and node.id in {getattr(n, "arg", "") for n in declared}

    def is_inside(self, node: ast.AST, code: CodeType) -> bool:
        return any(defines(each, code) for each in self.functions_around(node))


_indexed = lru_cache(maxsize=32)(_Index)


def _index_of(code: CodeType) -> _Index | None:
    source = source_of(originals.get(code, code))
    return _indexed(source) if source else None


class _Flow:
    """This follows values through one file. `frame` is running its code, if that is known."""

    def __init__(
        self, source: _Index, names: Mapping[str, Any], frame: FrameType | None, root: Any
    ) -> None:
        self._source, self._names, self._frame, self._root = source, names, frame, root
        self._seen: set[ast.AST] = set()

    def value(self, node: ast.AST) -> Any:
        """What a name, or a module's or a logger's attribute, stands for."""
        if isinstance(node, ast.Attribute):
            owner = self.value(node.value)
            known = isinstance(owner, ModuleType | logging.Logger) or is_outlet(owner)
            return getattr(owner, node.attr, None) if known else None
        return self._names.get(node.id) if isinstance(node, ast.Name) else None

    def prints(self, call: ast.Call) -> bool:
        callee = self.value(call.func)
        if any(callee is each for each in _PRINTERS):
            return all(is_outlet(self.value(k.value)) for k in call.keywords if k.arg == "file")
        if _name_in(call.func) == "write":
            return is_outlet(getattr(callee, "__self__", None))
        return (
            _name_in(call.func) in _LOGGING
            and getattr(callee, "__module__", 0) in _PRINTING_MODULES
        )

    def is_pure(self, call: ast.Call) -> bool:
        if isinstance(call.func, ast.Attribute) and call.func.attr in _PURE_METHODS:
            owner = call.func.value
            return call.func.attr not in ("format", "join") or isinstance(owner, ast.Constant)
        return any(self.value(call.func) is each for each in _PURE)

    def is_made_for_show(self, node: ast.AST, callee: CodeType | None, trusted: bool) -> bool:
        """Judge the expression that makes the value, by itself or by calling `callee`."""
        if isinstance(node, ast.Call):
            if self.prints(node):
                return True
            direct = callee and getattr(self.value(node.func), "__code__", None) is callee
            if not (trusted or direct or self.is_pure(node)):
                return False
        return self.shown(node)

    def shown(self, node: ast.AST) -> bool:
        """Whether the value of this expression is only shown."""
        if node in self._seen:
            return True
        self._seen.add(node)
        match parent := self._source.parent[node]:
            case ast.Expr():
                return True
            case ast.keyword() if isinstance(call := self._source.parent[parent], ast.Call):
                return self._passed(call, parent)
            case ast.BinOp(op=ast.Add() | ast.Sub() | ast.Mult()) | ast.Dict():
                return self.shown(parent)
            case ast.BinOp(op=ast.Div(), left=left) | ast.ListComp(elt=left):
                return left is node and self.shown(parent)
            case ast.GeneratorExp(elt=left) | ast.Subscript(value=left, ctx=ast.Load()):
                return left is node and self.shown(parent)
            case ast.BinOp(op=ast.Mod(), left=ast.Constant(value=str())):
                return self.shown(parent)
            case ast.IfExp(test=test):
                return test is not node and self.shown(parent)
            case ast.Attribute(attr=name) if name in _PURE_METHODS:
                return self.shown(self._source.parent[parent])
            case ast.Call():
                return parent.func is node or self._passed(parent, node)  # text is never called
            case ast.Assign(targets=targets):
                return all(map(self._stored, targets))
            case ast.AugAssign(target=target) | ast.AnnAssign(target=target):
                return not self._source.is_parameter(target) and self._stored(target)
            case ast.Assert(msg=message):
                return message is node and not self._source.reads_errors
            case ast.Return() | ast.Lambda():
                return self._returned(self._source.function_of(node))
        return isinstance(parent, _WRAPPERS) and self.shown(parent)

    def _passed(self, call: ast.Call, argument: Any) -> bool:
        callee = self.value(call.func)
        if self.prints(call):
            return True
        if self.is_pure(call):
            return self.shown(call)
        if isinstance(self._source.parent[call], ast.Raise):
            return not self._source.reads_errors
        if isinstance(call.func, ast.Attribute) and call.func.attr in _ADDING:
            return self._added(call.func.value)
        if not isinstance(callee, FunctionType) or not (source := _index_of(callee.__code__)):
            return False
        try:
            named = {each.arg or "": each for each in call.keywords}
            bound = inspect.signature(callee, follow_wrapped=False).bind(*call.args, **named)
        except TypeError:
            return False
        flow = _Flow(source, ChainMap(callee.__globals__, vars(builtins)), None, self._root)
        flow._seen = self._seen
        spread = any(isinstance(each, ast.Starred) for each in call.args)
        return all(
            flow._loads_shown(name, lambda use: source.is_inside(use, callee.__code__))
            for name, given in bound.arguments.items()
            if spread or given is argument or not isinstance(given, ast.AST)
        )

    def _loads_shown(self, name: str, counts: Callable[[ast.AST], object]) -> bool:
        uses = (use for use in self._source.uses[name] if type(use.ctx) is ast.Load and counts(use))
        return all(self._is_written_to(use) or self.shown(use) for use in uses)

    def _is_written_to(self, use: ast.AST) -> bool:
        parent: Any = self._source.parent[use]
        writes = isinstance(getattr(parent, "ctx", 0), ast.Store) or _name_in(parent) in _ADDING
        return writes and getattr(parent, "value", None) is use

    def _stored(self, target: ast.AST) -> bool:
        if isinstance(target, ast.Subscript):
            return self._added(target.value)
        if not isinstance(target, ast.Name | ast.Attribute):
            return False
        source, name = self._source, _name_in(target)
        scope = source.local_scope(target)
        if not self._is_running(scope):
            self._frame = None  # it outlasts this call, and a later one may return it elsewhere
        if scope is not None:
            return self._loads_shown(name, lambda use: scope in source.functions_around(use))
        hidden = name in source.read_unseen or name in _names_outside(self._root, source.file)
        return not hidden and self._loads_shown(name, source.function_of)

    def _added(self, container: ast.AST) -> bool:
        source = self._source
        made = [use for use in source.uses[_name_in(container)] if type(use.ctx) is ast.Store]
        fresh = all(_is_fresh(source.parent[use]) for use in made)
        return (
            bool(made)
            and fresh
            and not source.is_parameter(container)
            and all(map(self._stored, made))
        )

    def _running(self) -> FrameType | None:
        frame = self._frame
        while frame and frame.f_code.co_name in ("<listcomp>", "<genexpr>"):
            frame = frame.f_back
        return frame

    def _is_running(self, function: Any) -> bool:
        frame = self._running()
        return bool(frame and defines(function, frame.f_code))

    def _returned(self, function: Any) -> bool:
        frame = self._running()
        if frame is None or not self._is_running(function):
            return False
        return _shown_by(frame.f_back, self._root, frame.f_code, False)
