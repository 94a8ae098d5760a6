"""What has been learned of users' functions, and when it is forgotten.

A function may read a setting from anywhere, so nothing can tell that it has not changed. All is
therefore forgotten whenever control has been with the user: at each call of the public interface.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])

_caches: list[Any] = []


def learned(size: int) -> Callable[[F], F]:
    """Use this in place of `lru_cache` for a result that depends on a user's function."""

    def decorate(function: F) -> F:
        _caches.append(cached := lru_cache(size)(function))
        return cast(F, cached)

    return decorate


def forget() -> None:
    for cache in _caches:
        cache.cache_clear()
