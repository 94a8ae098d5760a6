"""What a traced run holds at a checkpoint, in a form that ignores which job is which."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import FrozenInstanceError, fields
from fractions import Fraction
from types import (
    BuiltinFunctionType,
    CellType,
    CodeType,
    FunctionType,
    MethodType,
    MethodWrapperType,
    ModuleType,
)
from typing import Any

from tdcheck.model.jobs import Job, default_name, values_of
from tdcheck.model.numbers import Exact
from tdcheck.model.shop import Shop
from tdcheck.model.watching import attributes_of
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.values import Sym, SymBool, oracle, term
from tdcheck.usercode.origins import contents_of, is_written_by_user
from tdcheck.usercode.reach import PLAIN, is_users_class, reachable
from tdcheck.usercode.tracing.heaps import HiddenEntry
from tdcheck.usercode.tracing.sandbox import CACHE

_LISTING = ("index", "name")
_CONSTANTS = {type(None), bool, int, str, bytes, Fraction, Exact}
_ITERATORS = {
    *map(type, (iter([0]), iter((0,)), iter(range(0)), reversed([0]))),
    reversed,
    enumerate,
    zip,
}
_JOB_FIELDS = len(fields(Job))
_HEAP_TYPE = 1 << 9  # This bit of `type.__flags__` marks a class that was made at run time.


class WatchedJob(Job):
    """It tells the trace when its place in the input is read, as hashing and `<` do too."""

    def __getattribute__(self, name: str) -> Any:
        if name in _LISTING or name == "__dict__":
            getattr(oracle.get(), "notice_input_order", bool)()
        return object.__getattribute__(self, name)

    def __eq__(self, other: object) -> bool:
        if type(other) is not WatchedJob:
            return super().__eq__(other)
        same = number_of(self) == number_of(other)
        return self is other or (same and values_of(self) == values_of(other))

    __hash__ = Job.__hash__

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")


def number_of(job: Job) -> int:
    """Read the job's index without telling the trace."""
    return object.__getattribute__(job, "index")


class Opaque(Exception):
    """Some value cannot be seen through, so the state is like no other."""


class Surroundings:
    """What a function reaches before it runs. States are compared only while that is unchanged."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, found = function, list(reachable(function))
        self.objects = {id(each): each for each in found}
        self._outline = None if any(map(_hides_state, found)) else _outline(found)

    def are_unchanged(self) -> bool:
        return self._outline is not None and self._outline == _outline(reachable(self._function))


def _hides_state(value: object) -> bool:
    """Whether runs may differ by way of it, and neither an outline nor a shape would show that."""
    if isinstance(value, CodeType):  # an address is a plain int, which no renaming follows
        return "id" in value.co_names and is_written_by_user(value)
    if isinstance(value, BuiltinFunctionType | MethodWrapperType):  # as in `push = stack.append`
        return not isinstance(value.__self__, ModuleType | type | str | None)
    if isinstance(value, deque) and value:  # only its repr is seen
        return True
    kind = type(value)
    unseen = is_users_class(kind) and not _is_record(kind) and not isinstance(value, tuple)
    return unseen or isinstance(value, Sym | SymBool | Job | CACHE) or hasattr(kind, "__next__")


def _outline(values: Iterable[Any]) -> list[object]:
    """`reachable` follows each value by its parts, and makes some dicts and functions anew."""
    return [
        (type(each), each if isinstance(each, (*PLAIN, type)) else type(each) is list and id(each))
        for each in values
    ]


def _is_record(kind: type) -> bool:
    """Whether its instances keep everything in their `__dict__`."""
    return kind is not object and all(
        "__new__" not in vars(base)
        and not vars(base).get("__slots__")
        and base.__flags__ & _HEAP_TYPE
        for base in kind.__mro__[:-1]
    )


class Snapshot:
    """Two runs go on alike if their `shape` is equal and their `numbers` have equal values, once
    the jobs of one are renamed to the other's in the order of `jobs`.
    """

    def __init__(
        self, root: object, jobs: Sequence[Job], surroundings: Surroundings, keep_numbers: bool
    ) -> None:
        n, self._jobs, self._outside = len(jobs), jobs, surroundings.objects
        self._slots = {at: at for at in range(n)} if keep_numbers else {}
        self._seen: dict[int, tuple[int, object]] = {}
        self.numbers: list[Node] = []
        if any(len(attributes_of(job)) != _JOB_FIELDS for job in jobs):  # the code has marked one
            raise Opaque
        try:
            self.shape = self._shape(root)
        except RecursionError:
            raise Opaque from None
        self.jobs = (*self._slots, *(at for at in range(n) if at not in self._slots))

    def _shape(self, value: Any) -> object:
        kind = type(value)
        if kind in _CONSTANTS:
            return kind, value
        if isinstance(value, Sym | SymBool | Node):
            self.numbers.append(value if isinstance(value, Node) else term(value))
            return Sym if isinstance(value, Sym) else kind
        if kind is WatchedJob and any(value is job for job in self._jobs):
            return kind, self._slots.setdefault(number_of(value), len(self._slots))
        if kind is tuple:
            return kind, *map(self._shape, value)
        if kind in (float, range):
            return kind, repr(value)
        if kind is Shop or isinstance(value, type | ModuleType):
            return kind, value
        if id(value) in self._outside:
            return "outside", id(value)
        if id(value) in self._seen:
            return self._seen[id(value)][0]
        self._seen[id(value)] = len(self._seen), value
        return kind, *self._contents(value, kind)

    def _contents(self, value: Any, kind: type) -> list[object]:
        if kind is WatchedJob:
            held = attributes_of(value)
            if type(number := held["index"]) is not int or not 0 <= number < len(self._jobs):
                raise Opaque
            slot = self._slots.setdefault(number, len(self._slots))
            if held["name"] != default_name(number):
                raise Opaque
            data = tuple(pair for pair in held.items() if pair[0] not in _LISTING)
            return ["copy", slot, self._shape(data)]
        if kind is FunctionType:
            parts = value.__closure__, value.__defaults__, value.__kwdefaults__, vars(value)
            return [value.__code__, id(value.__globals__), self._shape(parts)]
        return list(map(self._shape, _parts(value, kind)))


def _parts(value: Any, kind: type) -> Any:
    """A set is opaque: the order in which it gives its members depends on its past."""
    if kind is list:
        return value
    if kind is Job:
        return [attributes_of(value)]
    if kind is HiddenEntry:
        return value.held
    if kind is CellType:
        return contents_of(value)
    if kind in (dict, defaultdict):
        # `set(value)` is ordered by the hashes that were stored, without asking a job again.
        return [getattr(value, "default_factory", None), *value.items(), *map(hash, value)]
    if kind is deque:
        return [value.maxlen, *value]
    if kind in _ITERATORS:
        return value.__reduce__()[1:]
    if kind is BuiltinFunctionType:
        return [value.__qualname__, value.__self__]
    if kind is MethodType:
        return [value.__func__, value.__self__]
    if kind.__bases__ == (tuple,) and not hasattr(value, "__dict__"):
        return tuple.__iter__(value)
    if _is_record(kind) and hasattr(value, "__dict__"):
        return [vars(value)]
    raise Opaque
