"""Explore every path of a Python function that computes with symbolic numbers.

The function is run again and again; each run follows a recorded list of decisions and then
takes the first open branch.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, NoReturn, TypeVar

from tdcheck.errors import Untraceable
from tdcheck.symbolic import terms
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import is_linear
from tdcheck.symbolic.values import (
    Condition,
    all_of,
    any_of,
    condition,
    formula,
    oracle,
)
from tdcheck.usercode.calls import Endless, current_place, describe, patience, place_of
from tdcheck.usercode.identity_tests import Sites, identity_tests, identity_watch
from tdcheck.usercode.sandbox import randomness_watch, symbolic_builtins

if TYPE_CHECKING:
    from tdcheck.symbolic.solver import Solver

T = TypeVar("T")

MAX_BRANCHES = 400  # on one path
MAX_PATHS = 200_000
MAX_UNPRUNED_PATHS = 2_000
_CLOSELY_WATCHED_RUNS = 8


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


class _Run:
    """The oracle of one run."""

    def __init__(self, script: list[tuple[Node, bool]], solver: "Solver | None") -> None:
        self._script, self._solver = script, solver
        self._known: dict[Node, bool] = {}
        self._linear: list[Node] = []
        self.decisions: list[tuple[Node, bool]] = []
        self.alternatives: list[list[tuple[Node, bool]]] = []
        self.refusal: str | None = None

    def refuse(self, reason: str) -> NoReturn:
        place = current_place()
        self.refusal = self.refusal or (f"{place}: {reason}" if place else reason)
        raise Untraceable(self.refusal)

    def branch(self, test: Node) -> bool:
        if test in self._known:
            return self._known[test]
        depth = len(self.decisions)
        if depth >= MAX_BRANCHES:
            self.refuse(
                f"more than {MAX_BRANCHES} branches on one path, as in a loop without end; "
                "loop over the jobs, not until a time is reached"
            )
        opposite = terms.negate(test)
        prunable = self._solver is not None and is_linear([test])
        if depth < len(self._script):
            expected, taken = self._script[depth]
            if expected is not test:
                self.refuse(_UNREPEATABLE)
        else:
            taken = not prunable or self._possible(test)
            if taken and (not prunable or self._possible(opposite)):
                self.alternatives.append([*self.decisions, (test, False)])
        self.decisions.append((test, taken))
        self._known[test], self._known[opposite] = taken, not taken
        if prunable:
            self._linear.append(test if taken else opposite)
        return taken

    def _possible(self, test: Node) -> bool:
        assert self._solver is not None
        return self._solver.check(*self._linear, test, model=False).status != "unsat"

    def guard(self) -> Condition:
        taken = (test if truth else terms.negate(test) for test, truth in self.decisions)
        return condition(terms.connect("and", taken))

    def followed_script(self) -> bool:
        return len(self.decisions) >= len(self._script)


_UNREPEATABLE = (
    "two runs on the same input differ; remove randomness and state that is kept between calls"
)


def explore(
    run: Callable[[], T],
    code: Callable[..., Any] | None = None,
    assuming: Sequence[Condition] | None = None,
) -> Trace[T]:
    """Every path of `run`. `code` is the user's function that it calls, if any.

    With `assuming`, a solver drops the paths that cannot occur under those conditions. Without,
    no path is dropped, and nothing but this module is trusted.
    """
    solver = None
    if assuming is not None:
        from tdcheck.symbolic.solver import Solver

        solver = Solver(node for node in map(formula, assuming) if is_linear([node]))
    limit = MAX_PATHS if solver else MAX_UNPRUNED_PATHS
    place = place_of(code) if code else ""
    sites = identity_tests(code)
    trace: Trace[T] = Trace([], [])
    scripts: list[list[tuple[Node, bool]]] = [[]]
    with symbolic_builtins(code):
        while scripts:
            count = len(trace.paths) + len(trace.failures)
            if count >= limit:
                raise Untraceable(
                    f"{place or 'a formula'}: more than {limit:,} paths; branch less, or lower n"
                )
            current = _Run(scripts.pop(), solver)
            closely = code is not None and count < _CLOSELY_WATCHED_RUNS
            value, error = _attempt(run, current, place, closely, sites)
            if not current.followed_script():
                raise Untraceable(f"{place}: {_UNREPEATABLE}")
            if error is None:
                trace.paths.append(Path(current.guard(), value))
            else:
                trace.failures.append(Path(current.guard(), None, error))
            scripts.extend(current.alternatives)
    return trace


def _attempt(
    run: Callable[[], Any], current: _Run, place: str, closely: bool, sites: Sites
) -> tuple[Any, str | None]:
    value, error = None, None
    token = oracle.set(current)
    try:
        with patience(), randomness_watch(place, closely), identity_watch(sites):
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
