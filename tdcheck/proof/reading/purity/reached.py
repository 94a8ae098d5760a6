"""Showing that code is pure: it carries nothing from one call to the next.

A proof traces a key, a law or a job's cost once, and takes that for every call. So all that the
code can reach is read here. It may use only what `allowed` lists, and may change only a list, dict
or set that the same call has made. Types are not inferred: `x.name` counts as a use of `name` on
every object that the code reaches.
"""

import ast
import dataclasses
import enum
import logging
import operator
import sys
from collections.abc import Collection, Mapping
from functools import cached_property, partial
from numbers import Real
from types import CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any, NoReturn

from tdcheck.algorithms.rule import PriorityRule
from tdcheck.model.jobs import FIELDS, Job
from tdcheck.proof.failures import Stuck
from tdcheck.proof.reading.purity import allowed
from tdcheck.proof.reading.purity.allowed import is_among
from tdcheck.proof.reading.purity.writes import Writes
from tdcheck.proof.reading.source import NoSource, Placed, definition_of, free_reads, variables_of
from tdcheck.specification.functions import UserLaw, UserObjective
from tdcheck.usercode.calls import place_of
from tdcheck.usercode.origins import names_in
from tdcheck.usercode.tracing.sandbox import CACHE

_CONSTRUCTORS = ("__init__", "__post_init__")
_CALLED_BY_BUILT_INS = ("write", "flush", "keys")  # `print` and `dict` call these unasked.
# These modules write the special methods of dataclasses, named tuples and enumerations.
_CLASS_MAKERS = ("dataclasses", "collections", "enum", "reprlib", "typing")


def needs_pure(what: str, code: Any) -> None:
    """Raise Stuck, with the line and the reason, unless a function or a priority rule is pure."""
    purity = Purity()
    try:
        purity.value(code, place_of(code.key if isinstance(code, PriorityRule) else code))
        purity.settle()
    except Stuck as stuck:
        reason = f"{what} was not shown to carry nothing from one call to the next: {stuck}"
        raise Stuck(reason) from None


class Purity:
    """It collects what some code reaches and does. `settle` judges the two together.

    Each dict maps what was found to the place, as file:line, where it was first found.
    """

    def __init__(self) -> None:
        self.trees: dict[CodeType, ast.AST] = {}  # Code that was compiled while reading is here.
        self.keeps_results = False  # What one call makes may reach another, as through a cache.
        self._sources: list[Writes] = []
        self._seen: dict[int, object] = {}
        self._constructors: set[int] = set()
        self._holders: list[Any] = []
        self._attributes: dict[str, str] = {}
        self._defined: set[str] = set()  # The objects that were reached have these attributes.
        self._by_name: dict[str, str] = {}
        self._mutable: set[type] = set()
        self._iterators: list[str] = []

    def settle(self) -> None:
        count = -1
        while count != len(self._seen):
            count = len(self._seen)
            for holder in list(self._holders):
                for name, place in list(self._attributes.items()):
                    self._member(holder, name, place)
        for name, place in self._attributes.items():
            if name not in self._defined | allowed.ATTRIBUTES or name.startswith("__"):
                raise Placed(f"{place}: the attribute {name!r} is not read")
        numbers = {*FIELDS, "start", "completion"} - self._defined
        for kind in (k for k in allowed.MUTABLE if self.keeps_results or k in self._mutable):
            changes = (each for source in self._sources for each in source.changes(numbers))
            for name, place in (*changes, *self._by_name.items()):
                if hasattr(kind, name) and name not in allowed.READ_ONLY:
                    reason = f"this may change a {kind.__name__} that outlasts the call"
                    cure = "; of a number, write x = x + y" if name.startswith("__i") else ""
                    raise Placed(f"{place}: {reason}{cure}")
        if self.keeps_results and self._iterators:
            raise Placed(f"{self._iterators[0]}: this iterator may outlast the call")

    def _member(self, holder: Any, name: str, place: str) -> None:
        members = vars(holder)
        if isinstance(holder, ModuleType) and name in dir(holder):
            members = {name: getattr(holder, name)}  # The module may load it only now.
        if name in members:
            self._defined.add(name)
            self.value(members[name], place)

    def value(self, value: Any, place: str) -> None:
        """Read a value that outlasts a call, and which the code at `place` uses."""
        if type(value) in allowed.CONSTANTS or id(value) in self._seen:
            return
        self._seen[id(value)] = value
        if not is_among(value, (*allowed.FUNCTIONS, sys.stdout, sys.stderr)):
            for part in self._parts(value, place):
                self.value(part, place)

    def _parts(self, value: Any, place: str) -> Collection[Any]:
        kind = type(value)
        if kind in allowed.COLLECTIONS:
            self._mutable.add(kind)
            return [*value, *value.values()] if isinstance(value, Mapping) else value
        if kind in (operator.attrgetter, operator.itemgetter, operator.methodcaller):
            return self._getter_parts(value, place)
        match value:
            case FunctionType() if value.__code__.co_name in _CONSTRUCTORS:
                self._unknown(value, place)  # It would change an object that exists.
            case FunctionType():
                return self._function(value)
            case MethodType():
                return [value.__func__, value.__self__]
            case partial() if kind is partial:
                return [value.func, *value.args, *value.keywords.values()]
            case staticmethod() | classmethod():
                return [value.__func__]
            case property():
                return [value.fget]
            case cached_property():
                self.keeps_results = True
                return [value.func]
            case CACHE():
                self.keeps_results = True
                return [value.__wrapped__]
        return self._object_parts(value, place)

    def _getter_parts(self, getter: Any, place: str) -> Collection[Any]:
        maker, arguments = getter.__reduce__()
        if maker is not type(getter):  # It holds keyword arguments.
            self._unknown(getter, place)
        if maker is not operator.itemgetter:
            for path in arguments[:1] if maker is operator.methodcaller else arguments:
                for name in path.split("."):
                    self._attributes.setdefault(name, place)
                    self._by_name.setdefault(name, place)
        return arguments

    def _object_parts(self, value: Any, place: str) -> Collection[Any]:
        kind = type(value)
        match value:
            case UserLaw() | UserObjective():
                self._defined.add("function")
                return [value.function]
            case PriorityRule():
                self._defined.update(vars(value))
                return [value.key, value.yields_to, value.not_before]
            case logging.Logger():
                self._defined.update(allowed.LOGGING)
                return []
            case Job():
                return []
            case Real() if kind.__module__ == "numpy":
                return []
            case ModuleType() | SimpleNamespace() if kind in (ModuleType, SimpleNamespace):
                self._holders.append(value)
                return []
            case type():
                return self._class(value, place, is_called=True)
        return self._instance(value, place)

    def _unknown(self, value: Any, place: str) -> NoReturn:
        name = getattr(value, "__name__", None) or f"a value of type {type(value).__name__}"
        raise Placed(f"{place}: {name} is not known to be the same at each call")

    def _instance(self, value: Any, place: str) -> Collection[Any]:
        kind = type(value)
        if not _is_plain(kind):
            self._unknown(value, place)
        parts = self._class(kind, place, is_called=False)
        if hasattr(value, "__dict__"):
            self._holders.append(value)
        slots = (name for base in kind.__mro__ for name in vars(base).get("__slots__", ()))
        parts += [getattr(value, name, None) for name in slots if not name.startswith("__")]
        if isinstance(value, enum.Enum):
            self._defined.add("value")
            parts.append(value.value)
        return [*parts, *(tuple.__iter__(value) if isinstance(value, tuple) else ())]

    def _class(self, kind: type, place: str, is_called: bool) -> list[Any]:
        """Python calls special methods unasked, so they are always read. Others wait for a use."""
        if issubclass(kind, Exception) and kind.__module__ == "builtins":
            return []
        if not _is_plain(kind):
            self._unknown(kind, place)
        parts: list[Any] = []
        for base in (each for each in kind.__mro__ if each not in allowed.BASES):
            members = vars(base)
            fields = members.get("__dataclass_fields__", {})
            stored = {*fields, *members.get("_fields", ()), *members.get("__slots__", ())}
            self._defined |= stored
            own = {n: each for n, each in members.items() if not _is_slot(each)}
            self._holders.append(SimpleNamespace(**own))
            parts += [own[name] for name in _CALLED_BY_BUILT_INS if name in own]
            constructs = is_called or any(isinstance(each, classmethod) for each in own.values())
            for name, member in own.items():
                if not name.startswith("__") or not _is_users_method(member, name):
                    continue
                if name in allowed.SPECIAL_METHODS:
                    parts.append(member)
                elif name not in _CONSTRUCTORS or not isinstance(member, FunctionType):
                    raise Placed(f"{place}: {base.__name__}.{name} is not read")
                elif constructs and id(member) not in self._constructors:
                    self._constructors.add(id(member))
                    parts += self._function(member)
            if constructs:
                parts += [each.default_factory for each in fields.values()]
                parts += [each.default for each in fields.values()]
                parts += members.get("_field_defaults", {}).values()
        if is_called and issubclass(kind, enum.Enum):
            parts += kind
        return [each for each in parts if each is not dataclasses.MISSING]

    def _function(self, function: FunctionType) -> list[Any]:
        """Read a function's body, and return its defaults."""
        self._holders.append(function)
        code, variables = function.__code__, variables_of(function)
        try:
            node = definition_of(code, self.trees.get(code))
        except NoSource as missing:
            if not _uses_only_its_job(function):
                raise Placed(f"{code.co_filename}:{code.co_firstlineno}: {missing}") from None
        else:
            # Its decorators and defaults were evaluated once, when it was defined.
            self.code(node, code.co_filename, variables, is_defined=True)
        return _defaults_of(function)

    def code(
        self, node: Any, file: str, variables: Mapping[str, Any], is_defined: bool = False
    ) -> None:
        """Read a piece of source. `variables` holds the values that outlast a run of it."""
        writes = Writes(node, file, variables, is_defined)
        for name in free_reads(writes.tree):
            if name.id in variables and not writes.reads_by_name(name):
                self.value(variables[name.id], writes.place(name))
        for value, place in writes.fetched():
            self.value(value, place)
        for attribute, place in writes.attributes():
            self._attributes.setdefault(attribute, place)
        self._sources.append(writes)
        self._defined |= writes.initialised
        self._iterators += writes.kept_iterators()


def _is_plain(kind: type) -> bool:
    """Whether all that its objects do is written in Python, where it can be read."""
    return type(kind) in allowed.METACLASSES and all(
        base in allowed.BASES or _is_written_in_python(base) for base in kind.__mro__
    )


def _is_written_in_python(kind: type) -> bool:
    immutable_type = 1 << 8
    is_standard = kind.__module__.partition(".")[0] in sys.stdlib_module_names
    return not kind.__flags__ & immutable_type and (not is_standard or hasattr(kind, "_fields"))


def _is_slot(member: object) -> bool:
    """Whether it only fetches a field of an instance, whose fields are all read with it."""
    return type(member).__name__ in ("member_descriptor", "getset_descriptor", "_tuplegetter")


def _is_users_method(member: Any, name: str) -> bool:
    function = getattr(member, "__func__", member)
    if not isinstance(function, FunctionType):
        return callable(function)
    home = function.__globals__.get("__name__", "")
    generated = "__create_fn__" in function.__code__.co_qualname or home.startswith("namedtuple_")
    return not (generated or home in _CLASS_MAKERS or name.startswith("__annotate"))


def _defaults_of(function: FunctionType) -> list[Any]:
    return [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]


def _uses_only_its_job(function: FunctionType) -> bool:
    """Code without source is pure if it has no name but a job's attributes and `min` or `max`."""
    names = set(names_in(function.__code__))
    return (
        names <= allowed.OF_A_JOB | {"min", "max", "abs"}
        and names.isdisjoint(function.__globals__)
        and not function.__closure__
        and all(type(each) in allowed.CONSTANTS for each in _defaults_of(function))
    )
