"""Choosing the scenarios at which a claim is tried: a size, a rate, and its other variables."""

import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import Any, ClassVar, Generic, TypeAlias, TypeVar

from tdcheck.claims.base import Checkable, Judgement
from tdcheck.claims.witness import Witness
from tdcheck.errors import InputError
from tdcheck.formulas.formula import Formula
from tdcheck.model.numbers import ZERO, Exact
from tdcheck.stress.landmarks import around, constants_of
from tdcheck.symbolic.values import approximation

# The size is under "n", also where it is a family's k.
Scenario: TypeAlias = dict[str, Exact]
C = TypeVar("C", bound=Checkable)

# Their denominators are short, since a completion time holds their n-th power.
_ODD_RATES = tuple(map(Exact, ("3/7", "7/3", "1/97", "13/11", "2/31", "53/3", "1/997", "2003/2")))
# A root of a comparison is sought between neighbours among these.
_GRID = tuple(map(Exact, ("1e-9", "1/1024", "1/32", "1", "32", "1024", "1e9")))
_HALVINGS, _DRAWS = 14, 5


class Trials(ABC, Generic[C]):
    """Trials make and judge the cases of one kind of claim.

    Work is counted in steps of about ten microseconds, so that it is the same on every machine.
    """

    # The sizes that are tried whatever the constants are, and the steps that they may take.
    sizes: ClassVar[Sequence[int]]
    allowance: ClassVar[int]

    def __init__(self, claim: C, seed: int) -> None:
        self.claim, self.draw = claim, random.Random(seed)
        shared = [claim.premise, *claim.abbreviations.values()]
        self.constants = constants_of(filter(None, [*shared, *self.formulas()]), self.code())
        self.named_values = [near for each in self.constants for near in around(each)]
        self.named_values += [Exact(1 / each) for each in self.constants]
        self.misreading: str | None = None  # This says how the code differs from what was read.
        self._rates: list[Exact] = []

    @abstractmethod
    def formulas(self) -> Sequence[Formula]:
        """Return the claim's own formulas, apart from `when` and `where`."""

    def code(self) -> Sequence[object]:
        """Return the user's code that the claim speaks of."""
        return ()

    @abstractmethod
    def drawn(self, n: int, beta: Exact) -> Scenario:
        """Return a scenario with this size and rate, and any values for the other variables."""

    @abstractmethod
    def variables(self, scenario: Scenario) -> dict[str, Any]:
        """Return what the names in `when` stand for there."""

    def movable(self) -> Sequence[str]:
        """Return the variables that may be moved onto a boundary of `when`."""
        return ["beta"]

    def moved(self, scenario: Scenario, name: str, root: Exact) -> list[Scenario]:
        """Return the scenarios that have this variable at or next to the root, within its range."""
        return [scenario | {name: near} for near in (root, *around(root))]

    @abstractmethod
    def steps(self, scenario: Scenario) -> int:
        """Estimate how much work a case takes there."""

    @abstractmethod
    def tried(self, scenario: Scenario) -> tuple[Witness, Judgement] | None:
        """Return a case with its judgement, or None if none that can be judged was found."""

    @abstractmethod
    def smaller(self, witness: Witness) -> Iterator[Witness]:
        """Yield ever simpler cases that break the claim, as this one does."""

    def positive(self) -> Exact:
        """Draw a positive number, often one near a constant."""
        named = self.named_values and self.draw.random() < 1 / 3
        return self.draw.choice(self.named_values if named else _ODD_RATES)

    def scenarios(self, n: int, beta: Exact | None) -> Iterator[Scenario]:
        """Yield scenarios of this size within `when`. If `beta` is None, try 0 and a drawn rate."""
        if beta is not None:
            yield from filter(self._allows, [self.drawn(n, beta)])
            return
        if self.claim.allows_zero_rate:
            yield from filter(self._allows, [self.drawn(n, ZERO)])
        drawn = (self.drawn(n, self._next_rate()) for _ in range(_DRAWS))
        scenario = next(filter(self._allows, drawn), None)
        if scenario is None or self.draw.random() < 1 / 2:
            scenario = self._on_boundary(scenario or self.drawn(n, self._next_rate())) or scenario
        if scenario is not None:
            yield scenario

    def boundary_sizes(self) -> Iterator[int]:
        """Yield the sizes on both sides of each point at which a comparison in `when` turns."""
        for beta in (ZERO, *_ODD_RATES[:5]):
            for root in self._roots(self.drawn(1, beta), "n"):
                yield from (size for size in (int(root), int(root) + 1) if size)

    def _next_rate(self) -> Exact:
        """Draw a rate. Each odd rate comes once in a round, with a few that the constants name."""
        if not self._rates:
            named = self.draw.sample(self.named_values, min(4, len(self.named_values)))
            self._rates = [*_ODD_RATES, *named]
            self.draw.shuffle(self._rates)
        return self._rates.pop()

    def _allows(self, scenario: Scenario) -> bool:
        premise = self.claim.premise
        return premise is None or bool(premise(self.variables(scenario)))

    def _on_boundary(self, scenario: Scenario) -> Scenario | None:
        """Move one variable onto a boundary of `when`, or just inside one."""
        moved = [
            near
            for name in self.movable()
            for root in self._roots(scenario, name)
            for near in self.moved(scenario, name, root)
        ]
        self.draw.shuffle(moved)
        return next(filter(self._allows, moved), None)

    def _roots(self, scenario: Scenario, name: str) -> Iterator[Exact]:
        premise = self.claim.premise
        if premise is None:
            return

        def gap(left: Any, right: Any, value: Exact) -> Exact:
            values = self.variables(scenario | {name: value})
            sides = [approximation(premise.evaluate(side, values)) for side in (left, right)]
            return Exact(sides[0] - sides[1])

        for left, _, right in premise.comparisons():
            for low, high in pairwise(_GRID):
                with suppress(InputError):  # A side need not be defined all over the grid.
                    yield from _root_between(partial(gap, left, right), low, high)


def _root_between(gap: Callable[[Exact], Exact], low: Exact, high: Exact) -> list[Exact]:
    """Return the root if the gap is linear in the value or its inverse, or two values near it."""
    at_low, at_high = gap(low), gap(high)
    if at_low == at_high or at_low * at_high > 0:
        return []
    linear = (low * at_high - high * at_low) / (at_high - at_low)
    inverse = low * high * (at_high - at_low) / (high * at_high - low * at_low)
    for guess in map(Exact, (linear, inverse)):
        if max(guess.as_integer_ratio()) < 2**64 and gap(guess) == 0:
            return [guess]
    for _ in range(_HALVINGS):
        middle = Exact((low + high) / 2)
        if (gap(middle) > 0) == (at_low > 0):
            low = middle
        else:
            high = middle
    return [low, high]
