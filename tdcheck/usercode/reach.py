"""Everything that a user's function can reach: helpers, classes, modules and plain values."""

import gc
import sys
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cmp_to_key, partial
from inspect import ismemberdescriptor
from logging import Logger
from types import BuiltinFunctionType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from tdcheck.model.jobs import Job
from tdcheck.model.watching import attributes_of
from tdcheck.usercode.loading.imports import late_imports
from tdcheck.usercode.origins import contents_of, is_library, is_users, is_written_by_user, names_in

PLAIN = (str, bytes, int, float, Fraction, range, type(None), BuiltinFunctionType, Logger)
COMPARISON_KEY = type(cmp_to_key(max))


def reachable(root: Any, enters: Callable[[Any], bool] = lambda _: True) -> Iterator[Any]:
    """Walk depth first, in a repeatable order. A value that is met again gives only its number."""
    seen: dict[int, tuple[int, Any]] = {}
    stack = [root]
    while stack:
        value = stack.pop()
        if id(value) in seen:
            yield f"again {seen[id(value)][0]}"
            continue
        yield value
        if not isinstance(value, PLAIN) and enters(value):
            seen[id(value)] = len(seen), value
            parts = _parts(value)
            stack += [*reversed(parts), len(parts)]


def users_code_in(root: object) -> list[CodeType]:
    return [c for c in reachable(root) if isinstance(c, CodeType) and is_written_by_user(c)]


def is_users_class(value: object) -> bool:
    if not isinstance(value, type) or value.__module__ == "builtins":
        return False
    home = sys.modules.get(value.__module__)
    return home is None or is_users(home) or value.__module__ == "__main__"


def _members(value: Any) -> dict[str, Any]:
    unrelated = ("__module__", "__dict__", "__weakref__")
    if isinstance(value, ModuleType):
        return {name: each for name, each in vars(value).items() if not name.startswith("__")}
    return {name: each for name, each in vars(value).items() if name not in unrelated}


def _function_parts(function: FunctionType) -> list[Any]:
    cells = [next(iter(contents_of(cell)), None) for cell in function.__closure__ or ()]
    if is_library(function.__code__.co_filename):
        return [function.__code__, *cells]
    named = [*map(function.__globals__.get, names_in(function.__code__)), *late_imports(function)]
    defaults = function.__defaults__, function.__kwdefaults__
    return [function.__code__, *cells, *named, *defaults, vars(function)]


def _parts(value: Any) -> list[Any]:
    if isinstance(value, CodeType):
        return [value.co_code, value.co_exceptiontable, *value.co_names, *value.co_consts]
    if isinstance(value, FunctionType):
        return _function_parts(value)
    if isinstance(value, ModuleType):
        return [_members(value) if is_users(value) else value.__name__]
    if isinstance(value, type):
        return (
            [_members(value), *value.__bases__] if is_users_class(value) else [value.__qualname__]
        )
    if isinstance(value, dict | list | tuple | set | frozenset):
        own = [type(value), getattr(value, "__dict__", None)] if is_users_class(type(value)) else []
        return [*_items(value), *own]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    if isinstance(value, property):
        return [value.fget]
    if type(value) is COMPARISON_KEY:
        return [comparison_of(value)]
    if isinstance(value, Job):
        return [type(value), attributes_of(value)]
    slots = _slots(value) if is_users_class(type(value)) else []
    if hasattr(value, "__dict__"):
        return [type(value), vars(value), *slots]
    # What has no attributes to read gives its repr, which may hold an address and never repeat.
    shown = object.__repr__ if hasattr(value, "node") else repr
    return [type(value), *(slots or [shown(value)])]


def comparison_of(key: object) -> Any:
    """The function behind `functools.cmp_to_key`, which keeps it in no attribute."""
    return next(each for each in gc.get_referents(key) if each is not COMPARISON_KEY)


def _items(container: Any) -> list[Any]:
    if isinstance(container, dict):
        return [part for pair in container.items() for part in pair]
    return sorted(container, key=repr) if isinstance(container, set | frozenset) else [*container]


def _slots(value: object) -> list[Any]:
    members = (pair for kind in type(value).__mro__ for pair in vars(kind).items())
    return [getattr(value, name, None) for name, each in members if ismemberdescriptor(each)]
