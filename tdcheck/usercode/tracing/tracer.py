"""Explore every path of a Python function that computes with symbolic numbers.

The function is run again and again; each run follows a recorded list of decisions and then
takes the first open branch.
"""

import math
from collections import deque
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, NoReturn, TypeVar

from tdcheck.errors import Untraceable
from tdcheck.symbolic import terms
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.values import (
    Condition,
    all_of,
    any_of,
    condition,
    formula,
    oracle,
)
from tdcheck.usercode.calls import Endless, current_place, describe, patience, place_of
from tdcheck.usercode.tracing.identity_tests import identity_tests, identity_watch
from tdcheck.usercode.tracing.randomness import may_be_unrepeatable, randomness_watch
from tdcheck.usercode.tracing.sandbox import symbolic_builtins

if TYPE_CHECKING:
    from tdcheck.usercode.tracing.pruning import Pruner

T = TypeVar("T")

MAX_BRANCHES = 400  # on one path
MAX_PATHS = 200_000
MAX_UNPRUNED_PATHS = 2_000
_CLOSELY_WATCHED_RUNS = 8
_SUSPECT_REPEATS = 2_000  # A path that repeats so many questions may be going round in a circle.

# These are the places of functions that did not repeat themselves in the user's process.
unrepeatable_places: ContextVar[Collection[str]] = ContextVar("unrepeatable_places", default=())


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


class Unending(Untraceable):
    """A path did not end. Its `facts` describe the inputs that take it."""

    facts: Sequence[Node] = ()


class Decision(NamedTuple):
    question: Hashable
    taken: int
    facts: tuple[Node, ...]
    forced: bool  # The decisions before it left no other option.


class TracedRun:
    """The oracle of one run, from a point where the `given` facts hold."""

    def __init__(
        self,
        script: Sequence[Decision],
        pruner: "Pruner | None",
        longest: int = MAX_BRANCHES,
        given: Sequence[Node] = (),
        spent: int = 0,
    ) -> None:
        self._script, self._pruner, self._longest = script, pruner, longest
        self.facts, self._spent = list(given), spent
        self.answers: dict[Hashable, int] = {}
        self._known = set(given)
        self._repeats = 0
        self.decisions: list[Decision] = []
        self.alternatives: list[list[Decision]] = []
        self.wanted = math.inf  # A sample of the paths wants only so many alternatives.
        self.refusal: str | None = None

    def refuse(self, reason: str, kind: type[Untraceable] = Untraceable) -> NoReturn:
        place = current_place()
        self.refusal = self.refusal or (f"{place}: {reason}" if place else reason)
        raise kind(self.refusal)

    def branch(self, test: Node) -> bool:
        return not self.select(test, 2, lambda at: terms.negate(test) if at else test)

    def select(self, question: Hashable, count: int, option: Callable[[int], Node]) -> int:
        """Which option holds. They exclude each other, and one of them always does."""
        if question in self.answers:
            self._repeats += 1
            if self._repeats == _SUSPECT_REPEATS and self.is_impossible():
                self.refuse("this path cannot occur")
            return self.answers[question]
        depth = len(self.decisions)
        if self._spent + depth >= self._longest:
            self.refuse(
                f"more than {self._longest} branches on one path, as in a loop without end; "
                "step from one event to the next, not by a fixed time",
                Unending,
            )
        if depth < len(self._script):
            decision = self._script[depth]
        elif len(self.alternatives) >= self.wanted:
            decision = self._first_possible(question, count, option)
        else:
            decision = self._decide(question, list(map(option, range(count))))
        if decision.question != question:
            self.refuse(UNREPEATABLE)
        self.decisions.append(decision)
        self.answers[question] = decision.taken
        if not decision.forced:
            self.facts += [fact for fact in decision.facts if fact not in self._known]
        self._known.update(decision.facts)
        return decision.taken

    def _decide(self, question: Hashable, options: list[Node]) -> Decision:
        known, parts = self._known, list(map(terms.conjuncts, options))
        left = [at for at, each in enumerate(parts) if known.issuperset(each)][:1] or [
            at
            for at, each in enumerate(parts)
            if options[at] is not terms.FALSE and known.isdisjoint(map(terms.negate, each))
        ]
        if self._pruner and len(left) > 1:
            left = self._pruner.possible(self.facts, known, {at: options[at] for at in left})
        first, *others = (Decision(question, at, parts[at], len(left) < 2) for at in left or [0])
        self.alternatives += [[*self.decisions, each] for each in reversed(others)]
        return first

    def _first_possible(
        self, question: Hashable, count: int, option: Callable[[int], Node]
    ) -> Decision:
        for at in range(count):
            facts = terms.conjuncts(option(at))
            if not (
                at < count - 1 and self._pruner and self._pruner.refutes([*self.facts, *facts])
            ):
                break
        return Decision(question, at, facts, False)

    def is_impossible(self) -> bool:
        """Ask the solver about the whole path, since the pruner skips some questions."""
        return self._pruner is not None and self._pruner.refutes(self.facts)

    def followed_script(self) -> bool:
        return len(self.decisions) >= len(self._script)


UNREPEATABLE = (
    "two runs on the same input differ; remove randomness and state that is kept between calls"
)


class TooManyPaths(Untraceable):
    """No other way to trace it would do better."""


def too_many(place: str, limit: int) -> TooManyPaths:
    return TooManyPaths(
        f"{place or 'a formula'}: more than {limit:,} paths; branch less, or lower n"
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
        raise too_many(place, limit)
    if place in unrepeatable_places.get():
        raise Untraceable(f"{place}: {UNREPEATABLE}")
    failures = [Path(path.guard, None, path.error) for path in every if path.error is not None]
    return Trace([path for path in every if path.error is None], failures)


def paths(
    run: Callable[[], T],
    code: Callable[..., Any] | None,
    assuming: Sequence[Condition] | None,
    sample: int = 0,
) -> Iterator[Path[T]]:
    """Yield each path. A `sample` of so many takes early alternatives, and refuses long paths."""
    pruner = None
    if assuming is not None:
        from tdcheck.usercode.tracing.pruning import Pruner

        pruner = Pruner(list(map(formula, assuming)), may_skip=not sample)
    scripts: deque[list[Decision]] = deque([[]])
    done = 0
    while scripts:
        script = scripts.popleft() if sample else scripts.pop()
        current = TracedRun(script, pruner, MAX_BRANCHES // 5 if sample else MAX_BRANCHES)
        if sample:
            current.wanted = sample - done - len(scripts) - 1
        if (ending := attempt(run, code, current, done)) is not None:
            yield Path(condition(terms.connect("and", current.facts)), *ending)
        scripts.extend(current.alternatives)
        done += 1


def attempt(
    run: Callable[[], Any], code: Callable[..., Any] | None, current: TracedRun, done: int
) -> tuple[Any, str | None] | None:
    """Return the value and the error of one run, or None if it failed on an impossible path.

    `done` counts the runs before it.
    """
    try:
        value, error = _watched(run, code, current, done)
    except Untraceable as refusal:
        if current.is_impossible():
            return None
        if isinstance(refusal, Unending):
            refusal.facts = current.facts
        raise
    return None if error is not None and current.is_impossible() else (value, error)


def _watched(
    run: Callable[[], Any], code: Callable[..., Any] | None, current: TracedRun, done: int
) -> tuple[Any, str | None]:
    value, error = None, None
    place, sites = place_of(code) if code else "", identity_tests(code)
    closely = may_be_unrepeatable(code) or (code is not None and done < _CLOSELY_WATCHED_RUNS)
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
        raise Unending(describe(endless, place)) from None
    except (Exception, SystemExit) as raised:
        error = describe(raised, place)
    finally:
        oracle.reset(token)
    if current.refusal:
        raise Untraceable(current.refusal)
    if not current.followed_script():
        raise Untraceable(f"{place}: {UNREPEATABLE}")
    return value, error
