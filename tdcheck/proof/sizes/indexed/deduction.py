"""Showing implications between indexed terms: state facts about their calls, and ask Z3."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any, TypeAlias

from tdcheck.exact.encoding.layout import BETA
from tdcheck.findings.record import Hypothesis
from tdcheck.proof.failures import Stuck
from tdcheck.proof.ledger import Ledger, named
from tdcheck.proof.sizes.indexed.atoms import Call, distinct
from tdcheck.proof.sizes.indexed.folds import MAX_UNROLLED, First, Peak, Prefix
from tdcheck.proof.sizes.indexed.paths import GivenUp, Paths, conjuncts
from tdcheck.proof.sizes.indexed.powers import Floor, Power, power_facts
from tdcheck.symbolic import terms
from tdcheck.symbolic.powers import enclosures
from tdcheck.symbolic.solver import Solver, solve
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import Substitution
from tdcheck.symbolic.values import (
    Real,
    Sym,
    Truth,
    all_of,
    condition,
    formula,
    implies,
    negation,
)

# A theory states facts about the terms of some conditions. Each level adds costlier ones.
Theory: TypeAlias = Callable[[Sequence[Truth], int], Iterable[Hypothesis]]

_QUESTION_SECONDS = 4.0
_ROUNDS = 5
_MAX_FACTS = 700  # Z3 has not decided a question with more.


class Deduction:
    def __init__(
        self, paths: Paths, ledger: Ledger, theory: Theory = lambda *_: (), levels: int = 2
    ) -> None:
        self.paths, self.atoms, self.ledger = paths, paths.atoms, ledger
        self._theory, self.levels = theory, levels
        self.cited: set[str] = set()  # These are the names of the facts that were used.
        self._tried: set[frozenset[Node]] = set()
        self._answers: dict[tuple[object, ...], bool] = {}

    def show(self, name: str, assumed: Sequence[Truth], goal: Truth) -> None:
        if not self.shows(name, assumed, goal):
            raise Stuck(f"it was not shown that {name}")

    def shows(self, name: str, assumed: Sequence[Truth], goal: Truth) -> bool:
        """Try to show the goal. The ledger then has it, but as a step too long to be printed."""
        given, goal = self.prepared(assumed, goal)
        if goal is True:
            return True
        question = (formula(goal), frozenset(map(formula, given)))
        for level in range(self.levels):
            if (*question, level) not in self._answers:
                self.paths.check_time()
                if len(facts := self.facts(given, goal, level)) > _MAX_FACTS:
                    raise GivenUp(f"too many facts bear on the question whether {name}")
                used = self._sufficient([*map(formula, given), formula(negation(goal))], facts)
                self._answers[*question, level] = used is not None
                if used is not None:
                    self.ledger.show(name, [*given, *used], goal, routine=True)
                    self.cited |= {each.name for each in used if each.name}
            if self._answers[*question, level]:
                return True
        return False

    def prepared(self, assumed: Sequence[Truth], goal: Truth) -> tuple[list[Truth], Truth]:
        """Unroll the question's sums, and tighten its comparisons of whole numbers."""
        given = [part for each in assumed for part in conjuncts(each)]
        for call in self._sums([*given, goal]):  # Some of them are gone once unrolled.
            given += call.function.bounds(call.value, call.arguments)
        *given, goal = self.unrolled([*given, goal])
        tightened = self.atoms.tightened
        return list(map(tightened, given)), negation(tightened(negation(goal)))

    def _sufficient(self, asked: list[Node], facts: list[Hypothesis]) -> list[Hypothesis] | None:
        """Return some facts that contradict what is asked.

        Most facts are of no use, and slow Z3 down where β is symbolic. So those are taken that
        it uses at one value of β, and more at each value at which these are not enough.
        """
        key = frozenset([*asked, *(each.condition for each in facts)])
        if key in self._tried:
            return None
        self._tried.add(key)
        used: list[Hypothesis] = []
        asked = enclosures.bounded(asked, 24)
        for _ in range(_ROUNDS):
            self.paths.check_time()
            answer = solve([*asked, *(each.condition for each in used)], _QUESTION_SECONDS)
            if answer.point is None:
                return used if answer.status == "unsat" else None
            rate = Fraction(answer.point.values.get(BETA, 1))
            put = Substitution({BETA: terms.constant(rate)})
            rest = {put(each.condition): each for each in facts if each not in used}
            solver = Solver(map(put, [*asked, *(each.condition for each in used)]))
            status = solver.check(*rest, seconds=_QUESTION_SECONDS / 4, model=False).status
            if status == "sat":
                return None
            more = [rest[each] for each in solver.core(list(rest))] if status == "unsat" else []
            if not more:
                break
            used += more
        every = [*asked, *(each.condition for each in facts)]
        return facts if solve(every, _QUESTION_SECONDS).status == "unsat" else None

    def forget_failures(self) -> None:
        """Let failed questions be asked again, once the theory knows more."""
        self._answers = {question: True for question, shown in self._answers.items() if shown}

    def settle(self) -> None:
        """Show the side conditions that have gathered."""
        paths = self.paths
        while paths.unshown:
            side = paths.unshown.pop()
            self.show(side.name, side.assumed, side.goal)
        if (settled := all_of(map(condition, paths.settled))) is not True:
            simple = list(map(condition, paths.simple))
            self.ledger.record("the indices lie in their ranges", simple, settled)
        paths.settled.clear()

    def _points(self, conditions: Sequence[Truth], level: int) -> list[Real]:
        """List the indices that the conditions speak of, at first only those that have a name."""
        atoms = self.atoms
        found: list[Real] = [*atoms.indices_in(conditions)]
        for call in atoms.calls_in(conditions):
            if isinstance(call.function, First | Peak):
                found.append(call.value)
            elif level > 1 and not isinstance(call.function, Power | Floor):
                found += filter(atoms.is_whole, call.arguments)
        return distinct(found)

    def facts(self, given: Sequence[Truth], goal: Truth, level: int) -> list[Hypothesis]:
        atoms, asked = self.atoms, [*given, goal]
        points, stated, done = self._points(asked, level), list[Truth](), set[Call]()
        for _ in range(2):  # A search may be defined by another.
            for call in atoms.calls_in([*asked, *stated]):
                if call not in done:
                    done.add(call)
                    stated += call.function.facts(call.value, call.arguments, points)
        facts = [named("definition", each) for each in stated]
        facts += self._theory([*asked, *stated], level)
        calls = atoms.calls_in([*asked, *(condition(each.condition) for each in facts)])
        facts += [named("Bernoulli", each) for each in self.power_facts(calls, given, goal, level)]
        plain = [fact for c in calls for fact in c.function.bounds(c.value, c.arguments)]
        plain += _congruences(calls)
        facts += [named("", each) for each in plain]
        every = [*asked, *(condition(each.condition) for each in facts)]
        facts += [named("", each) for each in atoms.gaps(every)]
        tight = {formula(atoms.tightened(condition(f.condition))): f.name for f in facts}
        return [
            named(name, condition(node)) for node, name in tight.items() if node is not terms.TRUE
        ]

    def power_facts(
        self, calls: Sequence[Call], given: Sequence[Truth], goal: Truth, level: int
    ) -> Iterable[Truth]:
        with_e = enclosures.mentions_e([*map(formula, given), formula(goal)])
        return power_facts(self.paths, calls, given, level > 0, with_e)

    def _sums(self, values: Sequence[Any]) -> list[Call]:
        return [call for call in self.atoms.calls_in(values) if isinstance(call.function, Prefix)]

    def unrolled(self, conditions: list[Any]) -> list[Any]:
        """Write a sum by its recurrence wherever a slightly shorter one occurs too."""
        while True:
            sums = self._sums(conditions)
            longer = next((c for c in sums if any(_is_just_longer(c, o) for o in sums)), None)
            if longer is None:
                return conditions
            function, (end, *rest) = longer.function, longer.arguments
            assert isinstance(function, Prefix)
            value = function.step(function(end - 1, *rest), longer.arguments)
            conditions = list(map(self.atoms.substitution((longer.value, value)), conditions))


def _congruences(calls: Sequence[Call]) -> Iterator[Truth]:
    for one, other in combinations(calls, 2):
        if one.function is other.function:
            same = all_of(a == b for a, b in zip(one.arguments, other.arguments, strict=True))
            yield implies(same, one.value == other.value)


def _is_just_longer(one: Call, other: Call) -> bool:
    if one.function is not other.function:
        return False
    gaps = [a - b for a, b in zip(one.arguments, other.arguments, strict=True)]
    if any(isinstance(gap, Sym) for gap in gaps):
        return False
    return bool(0 < gaps[0] <= MAX_UNROLLED and not any(gaps[1:]))
