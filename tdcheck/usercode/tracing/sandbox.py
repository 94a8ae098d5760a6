"""What traced code sees in place of some built-ins, and of its caches.

This guards against honest mistakes. It is no security boundary: users' files are trusted code.
"""

import functools
import heapq
import operator
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from fractions import Fraction
from functools import lru_cache, partial, wraps
from types import ModuleType
from typing import Any, TypeAlias

from tdcheck.model.jobs import Job
from tdcheck.symbolic.values import Sym, SymBool, only_shown, oracle, refuse
from tdcheck.usercode.memory import learned
from tdcheck.usercode.origins import contents_of, is_users, is_users_function
from tdcheck.usercode.reach import is_users_class, reachable
from tdcheck.usercode.tracing.heaps import ON_HEAPS
from tdcheck.usercode.tracing.orderings import extremum, ordered
from tdcheck.usercode.tracing.print_taint import is_only_shown, is_outlet, stands_for_print

Function: TypeAlias = Callable[..., Any]
CACHE: Any = type(lru_cache(abs))


def _blind(builtin: Function) -> Function:
    """Guard a built-in that could tell a symbolic value from an exact one."""

    def apply(*arguments: Any) -> Any:
        if arguments and isinstance(arguments[0], Sym | SymBool):
            refuse(f"{builtin.__name__}() is applied to a symbolic value; treat it as a number")
        return builtin(*arguments)

    return apply


def _by_identity(builtin: Function) -> Function:
    """One job of a property is several objects: one for each place that it may have."""

    def apply(*arguments: Any) -> Any:
        for value in arguments:
            if isinstance(value, Sym | SymBool) or (isinstance(value, Job) and not value.is_unique):
                refuse(f"{builtin.__name__}() cannot be traced here; compare with == instead")
        return builtin(*arguments)

    return apply


@stands_for_print
def _print(*values: Any, file: Any = None, **options: Any) -> None:
    if file is not None and not is_outlet(file):  # the code can read it back
        print(*values, file=file, **options)


_STAND_INS: dict[str, Function] = {
    "max": extremum(max, 1),
    "min": extremum(min, -1),
    "sorted": ordered,
    "print": _print,
    "id": _by_identity(id),
    **{each.__name__: _blind(each) for each in (isinstance, type, hasattr)},
}
_WATCHED = (id, operator.is_, operator.is_not)


def _is_constant(value: object) -> bool:
    if isinstance(value, tuple | frozenset):
        return all(map(_is_constant, value))
    return value is None or isinstance(value, int | float | Fraction | str)


def _for_one_run(cache: Any) -> Function:
    """An empty cache, which symbolic arguments pass by.

    What an earlier run has kept may be symbolic, and true only on that run's path.
    """
    fresh = CACHE(cache.__wrapped__, None, False, type(cache.cache_info()))

    @wraps(cache)
    def apply(*arguments: Any, **options: Any) -> Any:
        constant = _is_constant((*arguments, *options.values()))
        return (fresh if constant else cache.__wrapped__)(*arguments, **options)

    vars(apply).update(cache_clear=fresh.cache_clear, cache_info=fresh.cache_info)
    return apply


def uncached(function: Any) -> Any:
    """A key or a law that is itself cached would hash its job before it could be traced."""
    return function.__wrapped__ if type(function) is CACHE else function


def _new_cache(function: Function, *options: Any) -> Any:
    """`functools` calls this when a function is decorated in the course of a run."""
    cache = CACHE(function, *options)
    cache.__wrapped__ = function
    return _for_one_run(cache) if oracle.get() and is_users_function(function) else cache


@learned(256)
def _survey(code: Function | None) -> tuple[list[Any], ...]:
    """Find the user's globals, other holders of names, caches, and cached static methods."""
    found = list(reachable(code))
    functions = [each for each in found if is_users_function(each) or each is code]
    spaces = {id(names): names for each in functions if (names := getattr(each, "__globals__", 0))}
    holders = [cell for each in functions for cell in getattr(each, "__closure__", None) or ()]
    holders += [each for each in found if is_users(each) or is_users_class(each)]
    holders += [each for each in found if each is operator or each is heapq]
    caches = [each for each in found if type(each) is CACHE]
    caches = [each for each in caches if is_users_function(each.__wrapped__)]
    methods = [each for each in found if isinstance(each, staticmethod | classmethod)]
    cached = [each for each in methods if each.__func__ in caches]
    return list(spaces.values()), holders, caches, cached


def _members(holder: Any) -> dict[str, Any]:
    if isinstance(holder, ModuleType | type):
        return dict(vars(holder))
    return {"cell_contents": contents_of(holder)[0]} if contents_of(holder) else {}


@contextmanager
def symbolic_builtins(code: Function | None) -> Iterator[None]:
    """Put the stand-ins in place for one run of `code`, in its module and in its helpers'."""
    spaces, holders, caches, methods = _survey(code)
    swaps = {id(each): _by_identity(each) for each in _WATCHED} | ON_HEAPS
    swaps |= {id(each): _for_one_run(each) for each in caches}
    swaps |= {id(each): type(each)(swaps[id(each.__func__)]) for each in methods}
    places = [(names, names.__setitem__) for names in spaces]
    places += [(_members(each), partial(setattr, each)) for each in holders]
    with ExitStack() as undo:
        for members, put in places:
            for name in [name for name, value in members.items() if id(value) in swaps]:
                undo.callback(put, name, members[name])
                put(name, swaps[id(members[name])])
        for names in spaces:
            for name in _STAND_INS.keys() - names.keys():
                undo.callback(names.pop, name)
                names[name] = _STAND_INS[name]
        undo.callback(setattr, functools, "_lru_cache_wrapper", functools._lru_cache_wrapper)
        functools._lru_cache_wrapper = _new_cache  # type: ignore[assignment, misc]
        for cache in caches:  # one that is called by another way must keep nothing symbolic
            undo.callback(_clear_if_used, cache, cache.cache_info())
        undo.callback(only_shown.reset, only_shown.set(partial(is_only_shown, code)))
        yield


def _clear_if_used(cache: Any, before: object) -> None:
    if cache.cache_info() != before:
        cache.cache_clear()
