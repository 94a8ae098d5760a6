"""Explore every path of a Python function that computes with symbolic numbers.

The function is run again and again; each run follows a recorded list of decisions and then
takes the first open branch.
"""

from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import islice
from typing import Any, Generic, NamedTuple, NoReturn, TypeAlias, TypeVar

from tdcheck.errors import Untraceable
from tdcheck.symbolic import terms
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import relaxation
from tdcheck.symbolic.values import (
    Condition,
    all_of,
    any_of,
    condition,
    formula,
    oracle,
)
from tdcheck.usercode.calls import Endless, current_place, describe, patience, place_of
from tdcheck.usercode.identity_tests import identity_tests, identity_watch
from tdcheck.usercode.randomness import may_be_unrepeatable, randomness_watch
from tdcheck.usercode.sandbox import symbolic_builtins

T = TypeVar("T")

MAX_BRANCHES = 400  # on one path
MAX_PATHS = 200_000
MAX_UNPRUNED_PATHS = 2_000
_CLOSELY_WATCHED_RUNS = 8

# The places of functions that did not repeat themselves in the user's process.
doubted: ContextVar[Collection[str]] = ContextVar("doubted", default=())


@dataclass(frozen=True)
class Path(Generic[T]):
    """When `guard` holds, the function returns `value`, or raises the `error` described."""

    guard: Condition
    value: T
    error: str | None = None


@dataclass(frozen=True)
class Trace(Generic[T]):
    """Paths whose guards exclude each other and together cover every input."""

    paths: list[Path[T]]
    failures: list[Path[None]]

    @property
    def fails(self) -> Condition:
        return any_of(path.guard for path in self.failures)

    def where(self, test: Callable[[T], Condition] = lambda value: value) -> Condition:
        """The inputs on which the function returns a value that passes the test."""
        return any_of(all_of([path.guard, test(path.value)]) for path in self.paths)


class _Decision(NamedTuple):
    test: Node
    taken: bool
    forced: bool = False  # by the decisions before it

    @property
    def fact(self) -> Node:
        return self.test if self.taken else terms.negate(self.test)


_Pruner: TypeAlias = Callable[[list[Node]], bool]


def _pruner(assuming: Sequence[Condition]) -> _Pruner:
    """Whether facts are impossible by linear arithmetic, with a variable for each product."""
    from tdcheck.symbolic.solver import questions

    relaxed = relaxation()
    check = questions([relaxed(formula(each)) for each in assuming])
    return lambda facts: check(*map(relaxed, facts), model=False).status == "unsat"


class _Run:
    """The oracle of one run."""

    def __init__(self, script: list[_Decision], pruner: _Pruner | None, longest: int) -> None:
        self._script, self._pruner, self._longest = script, pruner, longest
        self._known: dict[Node, bool] = {}
        self._facts: list[Node] = []
        self._decisions: list[_Decision] = []
        self.alternatives: list[list[_Decision]] = []
        self.refusal: str | None = None

    def refuse(self, reason: str) -> NoReturn:
        place = current_place()
        self.refusal = self.refusal or (f"{place}: {reason}" if place else reason)
        raise Untraceable(self.refusal)

    def branch(self, test: Node) -> bool:
        if test in self._known:
            return self._known[test]
        depth = len(self._decisions)
        if depth >= self._longest:
            self.refuse(
                f"more than {self._longest} branches on one path, as in a loop without end; "
                "step from one event to the next, not by a fixed time"
            )
        decision = self._script[depth] if depth < len(self._script) else self._decide(test)
        if decision.test is not test:
            self.refuse(UNREPEATABLE)
        self._decisions.append(decision)
        self._known[test], self._known[terms.negate(test)] = decision.taken, not decision.taken
        if not decision.forced:
            self._facts.append(decision.fact)
        return decision.taken

    def _decide(self, test: Node) -> _Decision:
        yes, no = _Decision(test, True), _Decision(test, False)
        for side in (no, yes):
            if self._pruner and self._pruner([*self._facts, side.fact]):
                return _Decision(test, not side.taken, forced=True)
        self.alternatives.append([*self._decisions, no])
        return yes

    def guard(self) -> Condition:
        return condition(terms.connect("and", self._facts))

    def followed_script(self) -> bool:
        return len(self._decisions) >= len(self._script)


UNREPEATABLE = (
    "two runs on the same input differ; remove randomness and state that is kept between calls"
)


def explore(
    run: Callable[[], T],
    code: Callable[..., Any] | None = None,
    assuming: Sequence[Condition] | None = None,
) -> Trace[T]:
    """Every path of `run`. `code` is the user's function that it calls, if any.

    With `assuming`, a solver drops the paths that cannot occur under those conditions, and the
    guards mean nothing outside them. Without, no path is dropped, and no solver is trusted.
    """
    limit = MAX_UNPRUNED_PATHS if assuming is None else MAX_PATHS
    place = place_of(code) if code else ""
    every = list(islice(paths(run, code, assuming), limit + 1))
    if len(every) > limit:
        raise Untraceable(
            f"{place or 'a formula'}: more than {limit:,} paths; branch less, or lower n"
        )
    if place in doubted.get():
        raise Untraceable(f"{place}: {UNREPEATABLE}")
    failures = [Path(path.guard, None, path.error) for path in every if path.error is not None]
    return Trace([path for path in every if path.error is None], failures)


def paths(
    run: Callable[[], T],
    code: Callable[..., Any] | None,
    assuming: Sequence[Condition] | None,
    sampling: bool = False,
) -> Iterator[Path[T]]:
    """One by one. For `sampling`, early alternatives come first and long paths are refused soon."""
    pruner = None if assuming is None else _pruner(assuming)
    place = place_of(code) if code else ""
    suspect = may_be_unrepeatable(code)
    scripts: deque[list[_Decision]] = deque([[]])
    done = 0
    while scripts:
        script = scripts.popleft() if sampling else scripts.pop()
        current = _Run(script, pruner, MAX_BRANCHES // 5 if sampling else MAX_BRANCHES)
        closely = suspect or (code is not None and done < _CLOSELY_WATCHED_RUNS)
        value, error = _attempt(run, code, current, closely)
        if not current.followed_script():
            raise Untraceable(f"{place}: {UNREPEATABLE}")
        yield Path(current.guard(), value, error)
        scripts.extend(current.alternatives)
        done += 1


def _attempt(
    run: Callable[[], Any], code: Callable[..., Any] | None, current: _Run, closely: bool
) -> tuple[Any, str | None]:
    value, error = None, None
    place, sites = place_of(code) if code else "", identity_tests(code)
    token = oracle.set(current)
    try:
        with (
            symbolic_builtins(code),
            patience(),
            randomness_watch(code, place, closely),
            identity_watch(sites),
        ):
            value = run()
    except Endless as endless:
        raise Untraceable(describe(endless, place)) from None
    except (Exception, SystemExit) as raised:
        error = describe(raised, place)
    finally:
        oracle.reset(token)
    if current.refusal:
        raise Untraceable(current.refusal)
    return value, error
