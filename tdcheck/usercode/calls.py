"""Calling users' code, so that its faults are reported at their line and not ours."""

import re
import signal
import sys
import threading
import traceback
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from tdcheck.errors import InputError, clip
from tdcheck.model.jobs import FIELDS, Job
from tdcheck.usercode.origins import is_written_by_user
from tdcheck.usercode.reads import call, users_code
from tdcheck.usercode.watchdog import watched

# Processor seconds after which one call on a small instance counts as a loop without end.
PATIENCE = 5.0
_TIMED_CALLS = 20_000
_returned: Counter[object] = Counter()


class Endless(BaseException):
    """This is raised inside code that has run for too long."""


def _innermost(frames: Iterable[tuple[FrameType, int]]) -> str | None:
    for frame, line in frames:
        if is_written_by_user(frame.f_code):
            return f"{frame.f_code.co_filename}:{line}"
    return None


def current_place() -> str | None:
    """Return `file:line` for the user's code that is running."""
    return _innermost(traceback.walk_stack(sys._getframe()))


def place_of(function: Callable[..., Any]) -> str:
    code = getattr(function, "__code__", None)
    return f"{code.co_filename}:{code.co_firstlineno}" if code else clip(repr(function))


def describe(error: BaseException, fallback: str) -> str:
    """Return `file:line: what went wrong` for an error that passed through a user's code."""
    if isinstance(error, SyntaxError):
        return f"{error.filename or fallback}:{error.lineno}: SyntaxError: {error.msg}"
    place = _innermost(reversed(list(traceback.walk_tb(error.__traceback__)))) or fallback
    if isinstance(error, Endless):
        reason = f"still running after {error.args[0]:g} s; is this a loop without end?"
    elif isinstance(error, InputError):
        reason = str(error)
    elif isinstance(error, AttributeError) and isinstance(error.obj, Job):
        reason = f"AttributeError: a job has no {error.name!r}; it has {', '.join(FIELDS)}"
    elif isinstance(error, ZeroDivisionError):
        reason = "ZeroDivisionError: division by zero"
    else:
        reason = f"{type(error).__name__}: {clip(str(error), 300)}"
    placed_already = isinstance(error, InputError) and re.match(r".*?:[0-9]+: ", reason)
    return reason if placed_already or not place else f"{place}: {reason}"


@contextmanager
def patience(seconds: float | None = None, waiting: bool = False) -> Iterator[bool]:
    """Raise `Endless` in code that computes too long; with `waiting`, sleep counts too.

    The outermost limit stands. The block is told whether that is its own.
    """
    limit = seconds or PATIENCE
    if not hasattr(signal, "setitimer") or threading.current_thread() != threading.main_thread():
        with watched(limit, waiting, Endless) as outermost:
            yield outermost
        return
    timer = signal.ITIMER_REAL if waiting else signal.ITIMER_VIRTUAL
    alarm = signal.SIGALRM if waiting else signal.SIGVTALRM
    if signal.getitimer(timer)[0]:
        yield False
        return

    def give_up(_: int, frame: FrameType | None) -> None:
        # Raising while the block is entered or left would leave the timer on. It rings again.
        if frame is None or frame.f_globals.get("__name__") not in (__name__, "contextlib"):
            raise Endless(limit)

    previous = signal.signal(alarm, give_up)
    signal.setitimer(timer, limit, 0.1)
    try:
        yield True
    finally:
        signal.setitimer(timer, 0)
        signal.signal(alarm, previous)


def patiently(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call code that runs too often to set a timer each time. Only its first calls get one."""
    code, outermost = getattr(function, "__code__", None), False
    if _returned[code] >= _TIMED_CALLS:
        return call(function, *arguments)
    try:
        with patience() as outermost:
            result = call(function, *arguments)
    except Endless as endless:
        if outermost:
            raise InputError(describe(endless, place_of(function))) from endless
        raise
    _returned[code] += 1
    return result


@contextmanager
def reporting(fallback: str, context: Callable[[], str] = str) -> Iterator[None]:
    """Turn whatever a user's code raises into an InputError at its line."""
    try:
        with users_code():
            yield
    except (Exception, Endless, SystemExit) as error:
        raise InputError(describe(error, fallback) + context()) from error
