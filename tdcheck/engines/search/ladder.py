"""The best witness known at each size. Each rung is grown from its neighbours."""

import random
import warnings
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

from tdcheck.claims.witness import Witness
from tdcheck.engines.search.sketch import RoughJob, Sketch
from tdcheck.engines.search.tuning import GAIN, Candidate, Tuner
from tdcheck.engines.shared.problem import Problem

# A walk takes a step down of about this share, so as to leave a local optimum.
_SLIP = 0.002
_RANDOM_STARTS_UP_TO = 5
_LARGEST = 1e200


class Ladder:
    def __init__(self, problem: Problem, known: Mapping[int, Witness], seed: str) -> None:
        self._problem, self._draw = problem, random.Random(seed)
        self._tuner = Tuner(problem, self._draw)
        self._records = {n: (float(w.ratio or 0), self._tuner.sketch(w)) for n, w in known.items()}
        self._walkers, self._confirmed = dict(self._records), dict(self._records)
        # The way of growing that is being tried, and the ways that lately gave a record.
        self._recipe: int | None = None
        self._recipes: deque[int] = deque(maxlen=6)
        self._unconfirmed: list[Candidate] = []

    def adopt(self, strangers: Iterable[Witness]) -> Iterator[Witness]:
        """Tune witnesses of other algorithms or rates to this problem."""
        for witness in strangers:
            if witness.size <= self._problem.n and max(witness.times) < 1e200:
                self._try(self._tuner.sketch(witness))
                yield from self._confirm(witness.size)

    def climb(self, sizes: Sequence[int], effort: int) -> Iterator[Witness]:
        """Try `effort` sketches at each size. Yields each new record."""
        for n in sizes:
            for turn in range(effort * 10):
                enough = effort * (10 if n not in self._records else 2 if self._behind(n) else 1)
                if turn >= enough:
                    break
                if (sketch := self._proposal(n)) is not None:
                    self._try(sketch)
            yield from self._confirm(n)

    def _behind(self, n: int) -> bool:
        """Whether the last job has gained nothing so far."""
        ratios = {size: ratio for size, (ratio, _) in self._records.items()}
        smaller = [ratio for size, ratio in ratios.items() if size < n]
        return ratios.get(n, 0) <= max(smaller, default=0) * (1 + GAIN)

    def _proposal(self, n: int) -> Sketch | None:
        draw, mover = self._draw, self._tuner.mover
        self._recipe = None

        def rung(size: int) -> Sketch | None:
            source = self._walkers if draw.random() < 0.4 else self._records
            return source[size][1] if size in source else None

        kind, here, part = draw.random(), rung(n), draw.randint(1, n)
        smaller = [size for size in self._records if size < n]
        # The best smaller witness, or one a little further down: a gain may need several jobs.
        best = max(smaller, key=lambda size: self._records[size][0], default=0)
        below = rung(draw.choice((best, best, best, n - 1, n - 1, n - 2))) or rung(best)
        if n <= _RANDOM_STARTS_UP_TO and (kind > 0.8 or not (here or below)):
            return self._random(n)
        if below and (kind < (0.8 if self._behind(n) else 0.45) or not here):
            repeat = self._recipes and draw.random() < 0.4
            self._recipe = draw.choice(self._recipes) if repeat else draw.getrandbits(32)
            return mover.following(self._recipe).resized(below, n)
        if kind < 0.52 and (above := rung(n + 1)):
            return mover.resized(above, n)
        if kind < 0.54 and (first := rung(part)) and (second := rung(n - part)):
            return mover.resized(mover.spliced(first, second), n)
        return here and mover.changed(mover.resized(here, n))

    def _random(self, n: int) -> Sketch:
        draw = self._draw
        values = [draw.choice((0, 1, 1, 3)) * draw.random() for _ in range(2 * n)]
        jobs = [RoughJob(*pair) for pair in zip(values[:n], values[n:], strict=True)]
        orders = [draw.sample(jobs, n) for _ in range(self._tuner.orders)]
        return self._tuner.mover.changed(Sketch(jobs, orders))

    def _try(self, sketch: Sketch) -> None:
        n = len(sketch.jobs)
        record = self._records[n][0] if n in self._records else 0.0
        with _rough():
            if (found := self._tuner.tuned(sketch, record)) is None:
                return
            standing = self._walkers[n][0] if n in self._walkers else 0.0
            if found.ratio >= standing * (1 - self._draw.expovariate(1 / _SLIP)):
                self._walkers[n] = found.ratio, found.sketch
            if record * (1 + GAIN) < found.ratio < _LARGEST:
                self._records[n] = found.ratio, found.sketch
                self._unconfirmed.append(found)
                if self._recipe is not None and not self._behind(n):
                    self._recipes.append(self._recipe)

    def _confirm(self, n: int) -> Iterator[Witness]:
        """Make the latest record exact. One that does not survive that is struck off."""
        while self._unconfirmed:
            found, witness = self._unconfirmed.pop(), None
            with _rough():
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
                table.update({n: self._confirmed[n]} if n in self._confirmed else {})


@contextmanager
def _rough() -> Iterator[None]:
    """Floats may overflow, which only costs one sketch."""
    with suppress(OverflowError), warnings.catch_warnings(action="ignore"):
        yield
