"""Seeing whether users' code reads a field that is held constant.

A trace covers every input on which the field has its constant value. If no path reads the field,
then no other value would change the path, and what was shown is true of every value. If one does,
the work is void, and starts again with the field varying.
"""

import dataclasses
import sys
import threading
import traceback
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from tdcheck.errors import InputError, Untraceable
from tdcheck.model.watching import listening
from tdcheck.symbolic.values import oracle
from tdcheck.usercode.memory import forget
from tdcheck.usercode.origins import is_ours

_called: ContextVar[bool] = ContextVar("called", default=False)
# Each open `holding` block has here its held fields, and those of them that were read.
_open: list[tuple[frozenset[str], set[str]]] = []


class HeldFieldRead(InputError):
    """Where nobody starts the work again, this reaches the user as an error."""

    def __init__(self, names: Collection[str]) -> None:
        self.names = frozenset(names)
        if "beta" in names:
            super().__init__("the code reads job.beta, so give a rate, as with --beta")
        else:
            super().__init__(f"the code reads job.{min(names)}, which was held constant")


def in_users_code() -> bool:
    return _called.get() or oracle.get() is not None


@contextmanager
def users_code() -> Iterator[None]:
    """Reads count within this block, as they do within any trace."""
    token = _called.set(True)
    try:
        yield
    finally:
        _called.reset(token)


def call(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call the function as if within `users_code`, but quickly enough for an inner loop."""
    token = _called.set(True)
    try:
        return function(*arguments)
    finally:
        _called.reset(token)


def _hear(name: str) -> None:
    for held, read in _open:
        if name in held and _is_users_read():
            read.add(name)


def _is_users_read() -> bool:
    # Only users' code takes jobs to another thread, where no context variable follows it.
    if not in_users_code() and threading.current_thread() is threading.main_thread():
        return False
    # `dataclasses.replace` only hands a field to a new job, which is watched in its turn.
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe()))
    reader = next(each.f_code for each in frames if not is_ours(each.f_globals.get("__name__")))
    return not (reader.co_filename == dataclasses.__file__ and reader.co_name.endswith("replace"))


@contextmanager
def holding(held: frozenset[str]) -> Iterator[Callable[[], None]]:
    """Raise `HeldFieldRead` if users' code in the block reads one of these fields.

    It is raised when the block ends, in place of any other error, and whenever the block calls
    the function that it is given. So no `except` in the user's code can hide it.
    """
    forget()  # a remembered trace would not show its reads again
    read: set[str] = set()

    def check() -> None:
        if read:
            raise HeldFieldRead(read)

    _open.append((held, read))
    try:
        with listening(_hear):
            yield check
    except (Exception, Untraceable):
        check()
        raise
    finally:
        _open.pop()
    check()
