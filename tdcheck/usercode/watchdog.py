"""Time limits where no signal can serve: on Windows, and outside the main thread."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache

_POLL_SECONDS = 0.1
_lock = threading.RLock()


@dataclass
class _Limit:
    seconds: float
    clock: Callable[[], float]
    began: float
    error: type[BaseException]


# A key has the thread, and whether sleep counts. The outermost limit of a kind stands.
_limits: dict[tuple[int, bool], _Limit] = {}


def _interrupt(thread: int, limit: _Limit) -> None:
    import ctypes

    def with_seconds(error: BaseException) -> None:  # only a class can be sent
        error.args = (limit.seconds,)

    kind = type(limit.error.__name__, (limit.error,), {"__init__": with_seconds})
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(kind))


def _poll() -> None:
    while True:
        time.sleep(_POLL_SECONDS)
        with _lock:
            for (thread, _), limit in _limits.copy().items():
                if limit.clock() - limit.began > limit.seconds:
                    _interrupt(thread, limit)


@cache
def _start() -> None:
    with suppress(RuntimeError):  # The platform may have no threads.
        threading.Thread(target=_poll, daemon=True).start()


@contextmanager
def watched(seconds: float, waiting: bool, error: type[BaseException]) -> Iterator[bool]:
    """Raise `error(seconds)` in the block once its time is up, and again until it has ended."""
    _start()
    key = threading.get_ident(), waiting
    clock = time.monotonic if waiting else time.process_time
    limit = _Limit(seconds, clock, clock(), error)
    with _lock:
        outermost = _limits.setdefault(key, limit) is limit
    try:
        yield outermost
    finally:
        if outermost:
            _limits.pop(key)  # This comes first, since an error may still arrive here.
            with _lock:  # None arrives after this.
                pass
