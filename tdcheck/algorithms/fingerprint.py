"""A digest that changes whenever an algorithm may behave differently."""

import hashlib
import sys
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from importlib.metadata import version
from pathlib import Path
from types import BuiltinFunctionType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from tdcheck.algorithms.base import Algorithm
from tdcheck.symbolic.usercode import is_library
from tdcheck.symbolic.userfile import MODULE_PREFIX

_PLAIN = (str, bytes, int, float, Fraction, range, type(None), BuiltinFunctionType)


def fingerprint(algorithm: Algorithm) -> str:
    """Of its code, and of all the functions and values that this code can reach."""
    pieces = [version("tdcheck"), sys.version, *_pieces(algorithm, {})]
    return hashlib.sha256("\0".join(pieces).encode(errors="replace")).hexdigest()[:16]


def _pieces(value: Any, seen: dict[int, Any]) -> Iterator[str]:
    if isinstance(value, _PLAIN):
        yield repr(value)
        return
    yield type(value).__qualname__
    if id(value) in seen:
        yield f"again {list(seen).index(id(value))}"
        return
    seen[id(value)] = value
    for part in _parts(value):
        yield from _pieces(part, seen)
    yield "end"


def _parts(value: Any) -> list[Any]:
    if isinstance(value, CodeType):
        return [value.co_code, value.co_exceptiontable, *value.co_names, *value.co_consts]
    if isinstance(value, FunctionType):
        named = [value.__globals__.get(name) for name in _names(value.__code__)]
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        own = not is_library(value.__code__.co_filename)
        reached = [*named, *cells, value.__defaults__, value.__kwdefaults__, vars(value)]
        return [value.__code__, *(reached if own else cells)]
    if isinstance(value, ModuleType):
        file = getattr(value, "__file__", None)
        own = file is not None and not is_library(file)
        members = {k: v for k, v in vars(value).items() if not k.startswith("__")}
        return [Path(str(file)).read_bytes(), members] if own else [value.__name__]
    if isinstance(value, type):
        file = getattr(sys.modules.get(value.__module__), "__file__", None)
        own = value.__module__.startswith(MODULE_PREFIX) or bool(file and not is_library(file))
        members = {
            k: v
            for k, v in vars(value).items()
            if k not in ("__module__", "__dict__", "__weakref__")
        }
        return [members, *value.__bases__] if own else [value.__qualname__]
    if isinstance(value, dict):
        return [part for pair in value.items() for part in pair]
    if isinstance(value, list | tuple | set | frozenset):
        return sorted(value, key=repr) if isinstance(value, set | frozenset) else list(value)
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    # What has no attributes to read gives its repr. An address in that only prevents reuse.
    return [type(value), vars(value) if hasattr(value, "__dict__") else repr(value)]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
