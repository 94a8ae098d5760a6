"""Case distinctions under binders, and the side conditions that a computation relies on."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Final, NoReturn, TypeVar

from tdcheck.errors import InputError
from tdcheck.proof.failures import Stuck
from tdcheck.proof.sizes.indexed.atoms import Atoms
from tdcheck.symbolic.powers import axioms
from tdcheck.symbolic.solver import Solver, solve
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import is_linear
from tdcheck.symbolic.values import (
    Real,
    Truth,
    all_of,
    condition,
    formula,
    negation,
    oracle,
    term,
)

T = TypeVar("T")

NOT_BY_ZERO = "nothing is divided by zero"

_GLANCE_SECONDS = 2.0
_MAX_RUNS = 1500
_MAX_DEPTH = 40
_SECONDS = 10.0  # These are seconds of the processor.


class GivenUp(Stuck):
    """The search has reached its limit."""


@contextmanager
def faults_as_stuck() -> Iterator[None]:
    """A proof tries sizes and values beyond the search's. An error there only ends the proof."""
    try:
        yield
    except (InputError, ArithmeticError, RecursionError) as error:
        raise Stuck(f"a value could not be computed: {error}") from error


@dataclass(frozen=True, eq=False)
class SideCondition:
    name: str
    assumed: tuple[Truth, ...]
    goal: Truth


class Paths:
    """This follows a computation through its cases, and gathers its side conditions.

    `standing` holds throughout, and `assumed` where the computation now is. What is `settled`
    follows from `simple` facts by linear arithmetic, and what is `unshown` remains to be shown.

    What stands never changes. A case of a proof gets paths of its own, from `given`.
    """

    def __init__(self, atoms: Atoms, assumed: Sequence[Truth]) -> None:
        self.atoms, self._assumed = atoms, list(assumed)
        self.standing: Final = tuple(assumed)
        self.unshown: list[SideCondition] = []
        self.settled: dict[Node, None] = {}
        self.simple: dict[Node, None] = {}
        self._solver = Solver()
        self._studied: set[Node] = set()
        self._script: list[bool] = []
        self._taken: list[bool] = []
        self._runs, self._deadline = 0, time.process_time() + _SECONDS

    def check_time(self) -> None:
        if time.process_time() > self._deadline:
            raise GivenUp(f"the search for a proof was given up after {_SECONDS:g} s")

    @property
    def assumed(self) -> tuple[Truth, ...]:
        return tuple(self._assumed)

    def given(self, case: Truth) -> "Paths":
        """Return paths on which this condition stands as well. They share the time limit."""
        if case is True:
            return self
        inner = Paths(self.atoms, [*self.standing, *conjuncts(case)])
        inner._deadline = self._deadline
        return inner

    def follows(self, assumed: Sequence[Truth], goal: Truth) -> bool:
        """Tell whether the goal follows by linear arithmetic and the simple facts."""
        if goal is True or not is_linear([formula(goal)]):
            return goal is True
        self.check_time()
        nodes = self._question(assumed, goal)
        for node in nodes:
            self._study(node)
        return self._solver.check(*nodes, model=False).status == "unsat"

    def _question(self, assumed: Sequence[Truth], goal: Truth) -> list[Node]:
        """Return the linear parts of what is assumed and of the goal's negation."""
        asked = map(self.atoms.tightened, (*assumed, negation(goal)))
        parts = (formula(part) for each in asked for part in conjuncts(each))
        return [part for part in parts if is_linear([part])]

    def _study(self, node: Node) -> None:
        if node in self._studied:
            return
        self._studied.add(node)
        calls = self.atoms.calls_in([condition(node)])
        facts = [fact for c in calls for fact in c.function.bounds(c.value, c.arguments)]
        facts = list(map(self.atoms.tightened, facts))
        for fact in map(formula, (*facts, *self.atoms.gaps([condition(node), *facts]))):
            if fact not in self.simple and is_linear([fact]):
                self.simple[fact] = None
                self._solver.add(fact)

    def knows(self, goal: Truth) -> bool:
        if isinstance(goal, bool):
            return goal
        if any(goal.node is formula(each) for each in self.assumed):
            return True
        return self._settles(self.assumed, goal)

    def _settles(self, assumed: Sequence[Truth], goal: Truth) -> bool:
        if known := self.follows(assumed, goal):
            parts = map(condition, self._question(assumed, goal))
            self.settled[formula(negation(all_of(parts)))] = None
        return known

    def need(self, goal: Truth, name: str) -> None:
        if not self.knows(goal):
            self.unshown.append(SideCondition(name, self.assumed, goal))

    def can_need(self, goal: Truth, name: str) -> bool:
        """Rely on the goal if it plainly holds here. Otherwise the caller must do without it."""
        if self.knows(goal):
            return True
        asked = [*map(formula, self.assumed), formula(negation(goal))]
        if solve(asked, _GLANCE_SECONDS).status != "unsat":
            return False
        self.need(goal, name)
        return True

    def need_throughout(self, goal: Truth, name: str) -> None:
        """This is for what defines a function, whose facts are stated on other paths too."""
        if not self._settles(self.standing, goal):
            self.unshown.append(SideCondition(name, self.standing, goal))

    def need_defined_throughout(self, value: Real) -> None:
        for below in axioms.denominators(term(value)):
            self.need_throughout(below != 0, NOT_BY_ZERO)

    def truth(self, test: Truth) -> bool:
        """Answer a test within `cases`, which comes back for the other answer if it is possible."""
        if self.knows(test):
            return True
        if self.knows(negation(test)):
            return False
        assert oracle.get() is self
        at = len(self._taken)
        if at >= _MAX_DEPTH:
            self.refuse("the code makes too many case distinctions")
        self._taken.append(self._script[at] if at < len(self._script) else True)
        self._assumed.append(test if self._taken[-1] else negation(test))
        return self._taken[-1]

    def branch(self, condition_node: Node) -> bool:
        return self.truth(condition(condition_node))

    def refuse(self, reason: str) -> NoReturn:
        raise Stuck(reason)

    def cases(self, run: Callable[[], T], *assuming: Truth) -> list[tuple[Truth, T]]:
        """Return the results, under conditions that exclude each other and cover everything."""
        outer = self._assumed, self._script, self._taken
        token = oracle.set(self)
        found, scripts = [], [list[bool]()]
        try:
            while scripts:
                self._runs += 1
                if self._runs > _MAX_RUNS:
                    self.refuse("the code makes too many case distinctions")
                self._assumed, self._script, self._taken = [*outer[0], *assuming], scripts.pop(), []
                value = run()
                found.append((all_of(self.assumed[len(outer[0]) + len(assuming) :]), value))
                fresh = range(len(self._script), len(self._taken))
                scripts += [[*self._taken[:at], False] for at in fresh]
        finally:
            oracle.reset(token)
            self._assumed, self._script, self._taken = outer
        return found


def conjuncts(value: Truth) -> list[Truth]:
    node = formula(value)
    return list(map(condition, node.args)) if node.op == "and" else [value]
