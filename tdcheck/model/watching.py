"""Fields of a job that report each read, so that nobody has to guess what some code reads."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ClassVar, Self

# It is no context variable, since a thread that the user's code starts must report to it too.
_listener: Callable[[str], None] | None = None


def note_read(name: str) -> None:
    if _listener is not None:
        _listener(name)


@contextmanager
def listening(listener: Callable[[str], None] | None) -> Iterator[None]:
    """With None, the block's reads go unreported: it only shows fields, or guesses from them."""
    global _listener
    before, _listener = _listener, listener
    try:
        yield
    finally:
        _listener = before


class _Attributes:
    """It gives its subclasses the `__dict__` that `attributes_of` reads."""


# The attributes of a job, read without a report. This is for code that only passes them on.
attributes_of: Callable[[Any], dict[str, Any]] = vars(_Attributes)["__dict__"].__get__


class _WatchedField:
    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, job: object, kind: type) -> Any:
        if job is None:
            return self
        note_read(self._name)
        return attributes_of(job)[self._name]

    def __set__(self, job: object, value: object) -> None:
        attributes_of(job)[self._name] = value


class Watched(_Attributes):
    """Whoever takes all its attributes, as `vars` and `pickle` do, has read every field."""

    watched: ClassVar[tuple[str, ...]] = ()

    def __getstate__(self) -> dict[str, Any]:
        for name in self.watched:
            note_read(name)
        return attributes_of(self)

    __dict__ = property(__getstate__)

    def __copy__(self, memo: object = None) -> Self:
        """A copy is watched too, so making one reads nothing. No field can change."""
        twin = object.__new__(type(self))
        attributes_of(twin).update(attributes_of(self))
        return twin

    __deepcopy__ = __copy__


def watch_fields(kind: type[Watched], *names: str) -> None:
    """Call this once the dataclass is made, which would take the watchers for defaults."""
    kind.watched = names
    for name in names:
        setattr(kind, name, _WatchedField(name))
