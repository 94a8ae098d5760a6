"""Calling a user's function without leaving a mark on the variables that it keeps."""

from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from operator import is_
from types import FunctionType, MethodType, ModuleType
from typing import Any

from tdcheck.usercode.origins import contents_of, is_ours, is_users, is_users_function, names_in
from tdcheck.usercode.reach import is_users_class, reachable
from tdcheck.usercode.tracing.sandbox import CACHE

_CONTAINERS = (dict, list, set, deque)
_ABSENT = object()


def _is_open(value: object) -> bool:
    """What is inside a library's object is its own affair."""
    plain = (*_CONTAINERS, tuple, FunctionType, MethodType, ModuleType, type, partial, CACHE)
    return (
        isinstance(value, plain) or is_users_class(type(value)) or is_ours(type(value).__module__)
    )


def _items(container: Any) -> list[Any]:
    return [*container, *container.values()] if isinstance(container, dict) else list(container)


def _refill(container: Any, items: list[Any]) -> None:
    now, half = _items(container), len(items) // 2
    if len(now) == len(items) and all(map(is_, now, items)):
        return
    container.clear()
    if isinstance(container, dict):
        container.update(dict(zip(items[:half], items[half:], strict=True)))
    else:
        (container.update if isinstance(container, set) else container.extend)(items)


def _rebind(names: dict[str, Any], name: str, value: object) -> None:
    if value is _ABSENT:
        names.pop(name, None)
    else:
        names[name] = value


def _reset(holder: object, name: str, value: object) -> None:
    if vars(holder).get(name) is not value:
        setattr(holder, name, value)


@contextmanager
def globals_restored(code: object) -> Iterator[None]:
    """Counters, logs and tables of results are put back as they were."""
    with ExitStack() as undo:
        for value in reachable(code, _is_open):
            if isinstance(value, _CONTAINERS):
                undo.callback(_refill, value, _items(value))
            elif is_users_function(value):
                names = value.__globals__
                for name in set(names_in(value.__code__)):
                    undo.callback(_rebind, names, name, names.get(name, _ABSENT))
                for cell in value.__closure__ or ():
                    for held in contents_of(cell):
                        undo.callback(setattr, cell, "cell_contents", held)
            elif is_users(value) or is_users_class(value):
                for name, member in vars(value).items():
                    undo.callback(_reset, value, name, member)
            elif type(value) is CACHE and not value.cache_info().currsize:
                undo.callback(value.cache_clear)
        yield
