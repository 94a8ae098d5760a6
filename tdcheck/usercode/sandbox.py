"""What traced code sees in place of some built-ins, and the watch for randomness.

This guards against honest mistakes. It is no security boundary: users' files are trusted code.
"""

import gc
import random
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from tdcheck.errors import Untraceable
from tdcheck.symbolic.values import Sym, SymBool, refuse
from tdcheck.usercode.calls import current_place
from tdcheck.usercode.orderings import extremum, ordered

_RANDOM = "randomness or the clock cannot be traced; make the choice depend on the jobs alone"


def _blind(builtin: Callable[..., Any]) -> Callable[..., Any]:
    """A built-in that could tell a symbolic value from an exact one."""

    def apply(*arguments: Any) -> Any:
        if arguments and isinstance(arguments[0], Sym | SymBool):
            refuse(f"{builtin.__name__}() is applied to a symbolic value; treat it as a number")
        return builtin(*arguments)

    return apply


_STAND_INS: dict[str, Callable[..., Any]] = {
    "max": extremum(max, 1),
    "min": extremum(min, -1),
    "sorted": ordered,
    "print": lambda *_, **__: None,
    **{each.__name__: _blind(each) for each in (isinstance, type, id, hasattr)},
}


@contextmanager
def symbolic_builtins(code: Callable[..., Any] | None) -> Iterator[None]:
    """Shadow built-ins in the module of `code`, which its helper functions share."""
    names: dict[str, Any] = getattr(code, "__globals__", {})
    added = [name for name in _STAND_INS if name not in names]
    names.update({name: _STAND_INS[name] for name in added})
    try:
        yield
    finally:
        for name in added:
            del names[name]


def _is_unrepeatable(function: Any) -> bool:
    owner = type(getattr(function, "__self__", None))
    modules = [getattr(function, "__module__", None), *(each.__module__ for each in owner.__mro__)]
    return getattr(function, "__name__", "") in ("urandom", "now") or any(
        module and (module in ("time", "_random") or module.startswith("numpy.random"))
        for module in modules
    )


@contextmanager
def randomness_watch(place: str, closely: bool) -> Iterator[None]:
    """Refuse code that draws random numbers.

    Watching closely sees every call, and so finds private generators and the line, but is slow.
    """
    places: list[str] = []

    def notice(frame: FrameType, event: str, function: Any) -> None:
        if event == "c_call" and _is_unrepeatable(function):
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
