"""The watch for randomness and the clock, on which no traced result may depend."""

import gc
import random
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import BuiltinFunctionType, FrameType
from typing import Any

from tdcheck.errors import Untraceable
from tdcheck.usercode.calls import current_place
from tdcheck.usercode.memory import learned
from tdcheck.usercode.origins import is_written_by_user
from tdcheck.usercode.reach import reachable
from tdcheck.usercode.tracing.print_taint import is_only_shown

_RANDOM = "randomness or the clock cannot be traced; make the choice depend on the jobs alone"
_SUSPECT_NAMES = {"time", "timeit", "datetime", "date", "random", "Random", "urandom", "secrets"}


def _modules(function: Any) -> list[str]:
    owner = type(getattr(function, "__self__", None))
    return [getattr(function, "__module__", "") or "", *(each.__module__ for each in owner.__mro__)]


def _is_clock(function: Any) -> bool:
    named = getattr(function, "__name__", "") in ("now", "utcnow", "today")
    return named or "time" in _modules(function)


def _is_random(function: Any) -> bool:
    return getattr(function, "__name__", "") == "urandom" or any(
        module == "_random" or module.startswith("numpy.random") for module in _modules(function)
    )


@learned(256)
def may_be_unrepeatable(code: Callable[..., Any] | None) -> bool:
    """Whether the code names randomness or a clock. If so, every run is watched closely."""
    return any(
        value in _SUSPECT_NAMES
        if isinstance(value, str)
        else isinstance(value, BuiltinFunctionType) and (_is_clock(value) or _is_random(value))
        for value in reachable(code)
    )


@contextmanager
def randomness_watch(code: Callable[..., Any] | None, place: str, closely: bool) -> Iterator[None]:
    """Refuse code that draws random numbers, or reads the clock for more than to show it.

    Watching closely sees every call, and so finds private generators and the line, but is slow.
    """
    places: list[str] = []

    def notice(frame: FrameType, event: str, function: Any) -> None:
        if event == "c_call" and (
            _is_random(function)
            or (_is_clock(function) and not is_only_shown(code, is_written_by_user(frame.f_code)))
        ):
            places.append(current_place() or place)

    state, collecting = random.getstate(), gc.isenabled()
    closely = closely and sys.getprofile() is None  # a running profiler keeps its hook
    if closely:
        gc.disable()  # Hypothesis reads the clock at each collection
        sys.setprofile(notice)
    try:
        yield
    finally:
        if closely:
            sys.setprofile(None)
        if closely and collecting:
            gc.enable()
    if places or random.getstate() != state:
        raise Untraceable(f"{places[0] if places else place}: {_RANDOM}")
