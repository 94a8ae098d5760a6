"""Sending users' objects to a worker, which may be on another machine and lack their files.

Functions, classes and modules that are no library's go as they are now, and not by name: a
fresh import would lose every setting that was made since.
"""

import io
import linecache
import marshal
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property, cmp_to_key, lru_cache, singledispatch
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from tdcheck.errors import InputError
from tdcheck.usercode.loading.imports import imports_of, late_imports, remember_source
from tdcheck.usercode.origins import is_ours, is_users, is_written_by_user, names_in, nested_code
from tdcheck.usercode.reach import COMPARISON_KEY, comparison_of
from tdcheck.usercode.tracing.sandbox import CACHE

_NOT_SENT = ("__builtins__", "__loader__", "__spec__")
_IMPORTING = {"import_module", "__import__", "modules"}
_DISPATCHER = singledispatch(abs).__code__  # type: ignore[attr-defined]


@dataclass(frozen=True)
class Shipment:
    """`content` holds the object, and then the modules that its functions import as they run."""

    content: bytes
    path: list[str]
    sources: dict[str, list[str]]


def _is_sent_whole(module: object) -> bool:
    return is_users(module) and not is_ours(getattr(module, "__name__", None))


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Callable[..., Any]:
    return lru_cache(**options)(function)


def _fill(target: object, members: dict[str, Any]) -> None:
    vars(target).update(members)


def _register(function: Any, variants: dict[type, Any]) -> None:
    for kind, variant in variants.items():
        function.register(kind, variant)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """It sends a user's module by value, with the members for which `keeps` is true."""

    def __init__(self, keeps: Callable[[object], bool]) -> None:
        super().__init__(buffer := io.BytesIO())
        self.buffer, self._keeps = buffer, keeps
        self.functions: list[FunctionType] = []

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, CodeType):  # cloudpickle drops the file name, which errors must show
            return marshal.loads, (marshal.dumps(obj),)
        if _is_sent_whole(obj):
            members = {k: v for k, v in vars(obj).items() if k not in _NOT_SENT and self._keeps(v)}
            return ModuleType, (obj.__name__,), members, None, None, _fill
        if isinstance(obj, CACHE) and not _is_importable(obj):
            return _cached, (obj.__wrapped__, obj.cache_parameters()), vars(obj), None, None, _fill
        if type(obj) is COMPARISON_KEY:
            return cmp_to_key, (comparison_of(obj),)
        if isinstance(obj, cached_property):  # it holds a lock before Python 3.12
            return cached_property, (obj.func,), {"attrname": obj.attrname}
        if type(obj) is FunctionType and obj.__code__ is _DISPATCHER and not _is_importable(obj):
            return singledispatch, (obj.__wrapped__,), dict(obj.registry), None, None, _register  # type: ignore[attr-defined]
        reduced = super().reducer_override(obj)
        if isinstance(obj, FunctionType) and reduced is not NotImplemented:
            self.functions.append(obj)
        return reduced

    def dump_with_modules(self, work: object) -> None:
        self.dump(work)
        for function in self.functions:  # the list grows as modules are sent
            if modules := _imported_late(function):
                self.dump(modules)


def _is_importable(function: Any) -> bool:
    module = sys.modules.get(function.__module__)
    named = getattr(module, getattr(function, "__qualname__", ""), None) is function
    return named and function.__module__ != "__main__" and not _is_sent_whole(module)


def _imported_late(function: FunctionType) -> dict[str, ModuleType]:
    words = [module.__name__ for module in late_imports(function)]
    if _IMPORTING.intersection(names_in(function.__code__)):
        codes = nested_code(function.__code__)
        words += [each for code in codes for each in code.co_consts if isinstance(each, str)]
    if not (packages := {word.partition(".")[0] for word in words}):
        return {}
    imports = imports_of(function)
    known = sys.modules | (imports.modules if imports else {})
    return {
        name: module
        for name, module in known.items()
        if name.partition(".")[0] in packages and _is_sent_whole(module)
    }


def _can_be_sent(value: object) -> bool:
    with suppress(Exception):
        _Pickler(lambda _: False).dump(value)
        return True
    return False


@contextmanager
def _by_value(modules: list[ModuleType]) -> Iterator[None]:
    registered = cloudpickle.list_registry_pickle_by_value()
    added = {each.__name__: each for each in modules if each.__name__ not in registered}
    for module in added.values():
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in added.values():
            cloudpickle.unregister_pickle_by_value(module)


def shipped(work: object, label: str) -> Shipment:
    """Try whole modules, then modules without what cannot be sent, and then functions by name."""
    modules = [
        module
        for name, module in list(sys.modules.items())
        if _is_sent_whole(module) and module.__name__ == name
    ]
    errors = []
    for whole, keeps in ((modules, lambda _: True), (modules, _can_be_sent), ([], _can_be_sent)):
        pickler = _Pickler(keeps)
        try:
            with _by_value(whole):
                pickler.dump_with_modules(work)
        except Exception as error:
            errors.append(error)
            continue
        codes = (function.__code__ for function in pickler.functions)
        files = {code.co_filename for code in codes if is_written_by_user(code)}
        homes = filter(None, map(imports_of, pickler.functions))
        return Shipment(
            pickler.buffer.getvalue(),
            list(dict.fromkeys(folder for imports in homes for folder in imports.path)),
            {file: linecache.getlines(file) for file in files},
        )
    raise InputError(
        f"{label}: the code cannot be sent to a worker ({errors[-1]}); make such an object "
        "inside the function that uses it, and keep it out of the variables that are read there"
    )


@contextmanager
def received(shipment: Shipment) -> Iterator[Any]:
    """Unpack the object. Its modules can be imported within the block, and not after it."""
    before, path = dict(sys.modules), sys.path[:]
    sys.path += shipment.path
    for file, lines in shipment.sources.items():
        remember_source(file, lines)
    try:
        reader = pickle.Unpickler(stream := io.BytesIO(shipment.content))
        work = reader.load()
        while stream.tell() < len(shipment.content):
            sys.modules.update(reader.load())
        yield work
    finally:
        fresh = [name for name, each in list(sys.modules.items()) if before.get(name) is not each]
        for name in [name for name in fresh if _is_sent_whole(sys.modules[name])]:
            del sys.modules[name]
        sys.modules.update(before)
        sys.path[:] = path
