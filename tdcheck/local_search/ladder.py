"""Keeping the best witness known at each size, and growing each from those of nearby sizes."""

import random
import warnings
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import chain

from tdcheck.claims.witness import Witness
from tdcheck.findings.problem import Problem
from tdcheck.local_search.sketch import Sketch, sketch_of
from tdcheck.local_search.tuning import GAIN, Candidate, Tuner

# These are shares of a ratio's excess over 1. A walk steps down by about a slip to leave a local
# optimum, and a sketch that stays below the promising share of the record is not tuned further.
_SLIPS, _PROMISING = (0.004, 0.004, 0.1), 0.9
_SMALL = 5  # Up to this size, random sketches often succeed.
_LARGEST = 1e200
# A pass with more effort than this also starts anew, on so many of the smallest sizes.
_SCOUTING_EFFORT, _SCOUTED_SIZES = 24, range(4, 9)


class Ladder:
    def __init__(self, problem: Problem, known: Mapping[int, Witness], seed: str) -> None:
        self._problem, self._draw = problem, random.Random(seed)
        self._tuner = Tuner(problem, self._draw)
        self._records = {n: (float(w.ratio or 0), self._tuner.sketch(w)) for n, w in known.items()}
        self._walkers, self._confirmed = dict(self._records), dict(self._records)
        # `_raised` holds the sizes that have gained much, and `_recipes` the seeds that grew them.
        self._raised: set[int] = set()
        self._stuck = False
        self._recipes: deque[int] = deque(maxlen=6)
        self._unconfirmed: list[Candidate] = []

    def adopt(self, witnesses: Iterable[Witness]) -> Iterator[Witness]:
        """Tune witnesses of other algorithms or rates to this problem."""
        for witness in witnesses:
            if witness.size <= self._problem.n and max(witness.times) < _LARGEST:
                runs = witness.schedules[:1] * len(self._problem.parts)
                with _ignoring_overflow():
                    self._try(self._tuner.mover.adapted(sketch_of(witness, runs)))
                yield from self._confirm(witness.size)

    def climb(self, sizes: Sequence[int], effort: int) -> Iterator[Witness]:
        """Try `effort` sketches at each size, or more where a gain is due. Yield each record."""
        if effort > _SCOUTING_EFFORT:
            yield from self._scout(sizes[: self._draw.choice(_SCOUTED_SIZES)])
        for n in sizes:
            self._chase(n, effort)
            for turn in range(effort * 10):
                enough = effort * (10 if n not in self._records else 2 if self._behind(n) else 1)
                if turn >= enough:
                    break
                with _ignoring_overflow():
                    self._propose(n)
            yield from self._confirm(n)

    def _scout(self, sizes: Sequence[int]) -> Iterator[Witness]:
        """Climb small sizes from nothing, since all other tries stay near the records."""
        scout = Ladder(self._problem, {}, str(self._draw.random()))
        for witness in chain(*(scout.climb(sizes, _SCOUTING_EFFORT // 2) for _ in range(2))):
            ratio, sketch = self._walkers[witness.size] = scout._confirmed[witness.size]
            if ratio > self._ratio(witness.size) * (1 + GAIN):
                self._records[witness.size] = self._confirmed[witness.size] = ratio, sketch
                self._raised.add(witness.size)
                yield witness

    def _chase(self, n: int, effort: int) -> None:
        """Where the gains break off, grow the last good size, first in the ways that lately paid.

        That is done after a new gain, and at the lowest break, which all larger sizes suffer from.
        """
        if self._stuck and n - 1 not in self._raised:
            return
        for turn in range(4 * effort):
            if not GAIN < self._worth(n - 1) > 3 * self._worth(n):
                return
            again = turn < len(self._recipes)
            recipe = self._recipes[-1 - turn] if again else self._draw.getrandbits(32)
            with _ignoring_overflow():
                self._grow(self._records[n - 1][1], n, recipe)
        self._stuck = True

    def _ratio(self, n: int) -> float:
        return self._records[n][0] if n in self._records else 0.0

    def _best_below(self, n: int) -> int:
        return max(sorted(size for size in self._records if size < n), key=self._ratio, default=0)

    def _worth(self, n: int) -> float:
        """Return what the last job adds to the record."""
        return self._ratio(n) - max(1, self._ratio(self._best_below(n)))

    def _behind(self, n: int) -> bool:
        """Return whether the last job has gained nothing so far."""
        return self._ratio(n) <= self._ratio(self._best_below(n)) * (1 + GAIN)

    def _propose(self, n: int) -> None:
        draw, mover = self._draw, self._tuner.mover

        def rung(size: int) -> Sketch | None:
            source = self._walkers if draw.random() < 0.4 else self._records
            return source[size][1] if size in source else None

        kind, here, part = draw.random(), rung(n), draw.randint(1, n)
        # Start from the best smaller witness, or from further down: a gain may need several jobs.
        best, behind = self._best_below(n), self._behind(n)
        below = rung(draw.choice((best, best, best, n - 1, n - 1, n - 2))) or rung(best)
        afresh = 0.2 if n <= _SMALL or behind else 0.02
        if max(self._ratio(best), self._ratio(n)) <= 1 + GAIN:
            afresh = 0.6
        if draw.random() < afresh or not (here or below):
            self._try(mover.fresh(n), patient=True)
        elif below and (kind < (0.7 if behind else 0.45) or not here):
            repeat = self._recipes and draw.random() < 0.4
            self._grow(below, n, draw.choice(self._recipes) if repeat else draw.getrandbits(32))
        elif 0.45 < kind < (0.77 if behind else 0.52) and (above := rung(n + 1)):
            self._try(mover.resized(above, n))
        elif kind > 0.98 and (first := rung(part)) and (second := rung(n - part)):
            self._try(mover.resized(mover.spliced(first, second), n))
        elif here:
            self._try(mover.changed(mover.resized(here, n)))

    def _grow(self, sketch: Sketch, n: int, recipe: int) -> None:
        if self._try(self._tuner.mover.following(recipe).resized(sketch, n)):
            with suppress(ValueError):
                self._recipes.remove(recipe)
            self._recipes.append(recipe)

    def _try(self, sketch: Sketch, patient: bool = False) -> bool:
        """Tune the sketch. Return whether it raised the record by much of what a job adds."""
        n, draw = len(sketch.jobs), self._draw
        record, worth = self._ratio(n), max(0, self._worth(n))
        found = self._tuner.tuned(sketch, 1 if patient else 1 + (record - 1) * _PROMISING)
        if found is None:
            return False
        standing = self._walkers[n][0] if n in self._walkers else 0.0
        if found.ratio - 1 >= (standing - 1) * (1 - draw.choice(_SLIPS) * draw.expovariate(1)):
            self._walkers[n] = found.ratio, found.sketch
        if not record * (1 + GAIN) < found.ratio < _LARGEST:
            return False
        self._records[n] = found.ratio, found.sketch
        self._unconfirmed.append(found)
        if raised := self._worth(n) - worth > max(worth / 10, self._worth(n - 1) / 10, GAIN):
            self._raised.add(n)
        return raised

    def _confirm(self, n: int) -> Iterator[Witness]:
        """Make the latest record exact. One that does not survive that is struck off."""
        while self._unconfirmed:
            found, witness = self._unconfirmed.pop(), None
            with _ignoring_overflow():
                witness = found.exact()
            ratio = float(min(witness.ratio or 0, _LARGEST)) if witness else 0.0
            if witness and ratio > self._confirmed.get(n, (0.0,))[0]:
                self._confirmed[n] = ratio, self._tuner.sketch(witness)
                yield witness
            if ratio >= found.ratio * (1 - 1e-6):
                self._unconfirmed.clear()
                return
        for table in (self._records, self._walkers):
            if n in table and table[n][0] > self._confirmed.get(n, (0.0,))[0] * (1 + 1e-6):
                del table[n]
                if n in self._confirmed:
                    table[n] = self._confirmed[n]


@contextmanager
def _ignoring_overflow() -> Iterator[None]:
    """Drop the sketch at hand if its floats overflow."""
    with suppress(OverflowError), warnings.catch_warnings(action="ignore"):
        yield
