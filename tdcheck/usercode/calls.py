"""Calling users' code, so that its faults are reported at their line and not ours."""

import os
import re
import signal
import sys
import sysconfig
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import CodeType, FrameType
from typing import Any, NoReturn

from tdcheck.errors import InputError, clip

# Processor seconds after which one call on a small instance counts as a loop without end.
PATIENCE = 5.0

_PACKAGE = str(Path(__file__).parent.parent) + os.sep
_LIBRARIES = (_PACKAGE, *(sysconfig.get_path(name) for name in ("stdlib", "purelib")), "<frozen")
_CATALOGUE = str(Path(_PACKAGE, "properties"))


class Endless(BaseException):
    """Raised inside code that has run out of patience."""


def is_library(file: str) -> bool:
    """Whether code is Python's, a package's or tdcheck's; not a user's or the catalogue's."""
    return file.startswith(_LIBRARIES) and not file.startswith(_CATALOGUE)


def is_written_by_user(code: CodeType) -> bool:
    """The methods that dataclasses generate are not."""
    return not is_library(code.co_filename) and not code.co_qualname.startswith("__create_fn__")


def _innermost(frames: Iterable[tuple[FrameType, int]]) -> str | None:
    for frame, line in frames:
        if is_written_by_user(frame.f_code):
            return f"{frame.f_code.co_filename}:{line}"
    return None


def current_place() -> str | None:
    """`file:line` of the user's code that is running."""
    return _innermost(traceback.walk_stack(sys._getframe()))


def place_of(function: Callable[..., Any]) -> str:
    code = getattr(function, "__code__", None)
    return f"{code.co_filename}:{code.co_firstlineno}" if code else clip(repr(function))


def describe(error: BaseException, fallback: str) -> str:
    """`file:line: what went wrong`, for an error that passed through a user's code."""
    if isinstance(error, SyntaxError):
        return f"{error.filename or fallback}:{error.lineno}: SyntaxError: {error.msg}"
    place = _innermost(reversed(list(traceback.walk_tb(error.__traceback__)))) or fallback
    if isinstance(error, Endless):
        reason = f"still running after {error.args[0]:g} s; is this a loop without end?"
    elif isinstance(error, InputError):
        reason = str(error)
    elif isinstance(error, ZeroDivisionError):
        reason = "ZeroDivisionError: division by zero"
    else:
        reason = f"{type(error).__name__}: {clip(str(error), 300)}"
    placed_already = isinstance(error, InputError) and re.match(r".*?:[0-9]+: ", reason)
    return reason if placed_already or not place else f"{place}: {reason}"


@contextmanager
def patience(seconds: float | None = None) -> Iterator[None]:
    """Raise `Endless` in code that runs too long, where the platform has timers."""
    usable = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    if not usable or signal.getitimer(signal.ITIMER_VIRTUAL)[0]:
        yield
        return
    limit = seconds or PATIENCE

    def give_up(*_: object) -> NoReturn:
        raise Endless(limit)

    previous = signal.signal(signal.SIGVTALRM, give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, limit, 0.1)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)


@contextmanager
def reporting(fallback: str, context: Callable[[], str] = str) -> Iterator[None]:
    """Turn whatever a user's code raises into an InputError at its line."""
    try:
        yield
    except (Exception, Endless, SystemExit) as error:
        raise InputError(describe(error, fallback) + context()) from error
