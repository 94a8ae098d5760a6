"""Case distinctions under binders, and the side conditions that a computation relies on."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Final, NoReturn, TypeVar

from tdcheck.errors import InputError
from tdcheck.model.numbers import Number
from tdcheck.proof.ledger import Stuck
from tdcheck.proof.sizes.indexed.atoms import Atoms
from tdcheck.symbolic.powers import axioms
from tdcheck.symbolic.solver import Solver, solve
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import is_linear
from tdcheck.symbolic.values import (
    Condition,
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
_SECONDS = 10.0  # of the processor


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
class Duty:
    name: str
    assumed: tuple[Condition, ...]
    goal: Condition


class Paths:
    """`standing` holds throughout, and `assumed` where the computation now is. What is `settled`
    follows from `simple` facts by linear arithmetic; `duties` remain to be shown.

    What stands never changes. A case of a proof gets paths of its own, from `given`.
    """

    def __init__(self, atoms: Atoms, assumed: Sequence[Condition]) -> None:
        self.atoms, self._assumed = atoms, list(assumed)
        self.standing: Final = tuple(assumed)
        self.duties: list[Duty] = []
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
    def assumed(self) -> tuple[Condition, ...]:
        return tuple(self._assumed)

    def given(self, case: Condition) -> "Paths":
        """Paths on which this condition stands as well. They share the time limit."""
        if case is True:
            return self
        inner = Paths(self.atoms, [*self.standing, *conjuncts(case)])
        inner._deadline = self._deadline
        return inner

    def follows(self, assumed: Sequence[Condition], goal: Condition) -> bool:
        """By linear arithmetic and the simple facts."""
        if goal is True or not is_linear([formula(goal)]):
            return goal is True
        self.check_time()
        asked = map(self.atoms.tightened, (*assumed, negation(goal)))
        nodes = [part for each in asked for part in _linear_parts(each)]
        for node in nodes:
            self._study(node)
        return self._solver.check(*nodes, model=False).status == "unsat"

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

    def knows(self, goal: Condition) -> bool:
        if isinstance(goal, bool):
            return goal
        if any(goal.node is formula(each) for each in self.assumed):
            return True
        return self._settles(self.assumed, goal)

    def _settles(self, assumed: Sequence[Condition], goal: Condition) -> bool:
        if known := self.follows(assumed, goal):
            asked = map(self.atoms.tightened, (*assumed, negation(goal)))
            parts = (condition(part) for each in asked for part in _linear_parts(each))
            self.settled[formula(negation(all_of(parts)))] = None
        return known

    def need(self, goal: Condition, name: str) -> None:
        if not self.knows(goal):
            self.duties.append(Duty(name, self.assumed, goal))

    def can_need(self, goal: Condition, name: str) -> bool:
        """Like `need` if the goal plainly holds here. Otherwise the caller must do without it."""
        if self.knows(goal):
            return True
        asked = [*map(formula, self.assumed), formula(negation(goal))]
        if solve(asked, _GLANCE_SECONDS).status != "unsat":
            return False
        self.need(goal, name)
        return True

    def need_throughout(self, goal: Condition, name: str) -> None:
        """This is for what defines a function, whose facts are stated on other paths too."""
        if not self._settles(self.standing, goal):
            self.duties.append(Duty(name, self.standing, goal))

    def need_defined_throughout(self, value: Number) -> None:
        for below in axioms.denominators(term(value)):
            self.need_throughout(below != 0, NOT_BY_ZERO)

    def truth(self, test: Condition) -> bool:
        """Inside `cases`, which comes back for the other answer if that is possible."""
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

    def cases(self, run: Callable[[], T], *assuming: Condition) -> list[tuple[Condition, T]]:
        """The results, under conditions that exclude each other and together cover everything."""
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


def conjuncts(value: Condition) -> list[Condition]:
    node = formula(value)
    return list(map(condition, node.args)) if node.op == "and" else [value]


def _linear_parts(value: Condition) -> list[Node]:
    return [node for node in map(formula, conjuncts(value)) if is_linear([node])]
