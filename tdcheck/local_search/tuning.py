"""Turning a sketch into the best exact witness near it."""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from tdcheck.claims.witness import Witness, ratio_of
from tdcheck.errors import Untraceable
from tdcheck.findings.problem import Problem
from tdcheck.local_search.moves import Mover
from tdcheck.local_search.region import SketchRegion
from tdcheck.local_search.sketch import RoughJob, Sketch, sketch_of
from tdcheck.local_search.steering import can_steer
from tdcheck.model.jobs import FACTORS, FIELDS, TIMES, instance_in
from tdcheck.model.numbers import ZERO, Number
from tdcheck.model.preemption import by_priority
from tdcheck.model.schedule import Delayed, Schedule, placed

# A climb solves so many more programs. A long one takes detours, until so many in a row fail.
_CLIMB, _LONG_CLIMB, _MISSES = 3, 24, 3
_STEPS = 5  # So many steps are taken where the code is not linear.
GAIN = 1e-9


@dataclass(frozen=True)
class Candidate:
    """`ratio` is an estimate in floats. `exact` makes a true witness, which takes far longer."""

    ratio: float
    sketch: Sketch
    exact: Callable[[], Witness | None]
    region: SketchRegion | None = None


class Tuner:
    """A tuner climbs from region to region. Where code is not linear, real runs check each step."""

    def __init__(self, problem: Problem, draw: random.Random) -> None:
        self.problem, self._draw = problem, draw
        self._steered = all(can_steer(each, problem) for each in problem.parts)
        self._is_loose = any(
            not problem.space.ranges[name].listed
            for name in FACTORS
            if name != "beta" or problem.beta is None
        )
        self._has_detours = self._is_loose or not self._steered
        self.mover = Mover(problem, draw, self._steered)

    def sketch(self, witness: Witness) -> Sketch:
        return sketch_of(witness, self.problem.runs_behind(witness))

    def tuned(self, sketch: Sketch, wanted: float) -> Candidate | None:
        """Return the best sketch that a few linear programs lead to, while it reaches `wanted`."""
        best, misses = self._solve(sketch, wanted), 0
        thorough = self._has_detours and (wanted <= 1 or self._draw.random() < 0.3)
        for _ in range(_LONG_CLIMB if thorough else _CLIMB):
            if best is None or best.ratio < wanted or misses > (_MISSES if thorough else 0):
                break
            if misses:
                onward = self._detour(best)
            else:
                self.mover.improve_reference(onward := best.sketch.copy())
            solved = onward and self._solve(onward, wanted)
            if solved and solved.ratio > best.ratio * (1 + GAIN):
                best, misses = solved, 0
            else:
                misses += 1
        return best

    def _detour(self, here: Candidate) -> Sketch | None:
        """Return a sketch with other rates or weights, or one across a boundary of the region."""
        draw = self._draw
        if self._is_loose and (self._steered or draw.random() < 0.5):
            with suppress(Untraceable):
                region = SketchRegion(self.problem, here.sketch, draw.getrandbits(32), loose=True)
                top = region.maximum(10 ** draw.uniform(-2, 0))
                return top[1] if top else None
        if sketch := here.region.beyond(draw) if here.region else None:
            self.mover.improve_reference(sketch)
        return sketch

    def _solve(self, sketch: Sketch, wanted: float) -> Candidate | None:
        seed = self._draw.getrandbits(32)
        try:
            region = SketchRegion(self.problem, sketch, seed)
        except Untraceable:
            return self._by_steps(sketch, wanted)
        if not region.is_linear:
            return self._by_steps(sketch, wanted)
        if (top := region.maximum()) is None:
            return None
        return Candidate(*top, partial(self._made_exact, sketch, seed, *top), region)

    def _made_exact(self, start: Sketch, seed: int, ratio: float, top: Sketch) -> Witness | None:
        found = []
        with suppress(Untraceable):
            for witness in filter(None, self._corners(start, seed)):
                if ratio_of(witness) >= ratio * (1 - GAIN):
                    return witness
                found.append(witness)
        return max(filter(None, [*found, self._rounded(top)]), key=ratio_of, default=None)

    def _corners(self, start: Sketch, seed: int) -> Iterator[Witness | None]:
        region = SketchRegion(self.problem, start, seed, exact=True)
        if (top := region.maximum()) is None:
            return
        sketch = top[1]
        # Plain code breaks ties by the input order, which may as well be the order that is wanted.
        own = sketch.orders[0]
        listings = [sketch.jobs] if self._steered else [sketch.jobs, own, own[::-1]]
        for rows, starts in region.corners():
            for listing in listings:
                places = list(map(sketch.jobs.index, listing))
                values, holds = [rows[at] for at in places], [starts[at] for at in places]
                yield self._witness(values, replace(sketch, jobs=listing), holds)

    def _by_steps(self, sketch: Sketch, wanted: float) -> Candidate | None:
        """Climb by linearised steps within a radius, which shrinks whenever a step fails."""
        best, radius = self._as_it_is(sketch), 10 ** self._draw.uniform(-1, 0.5)
        for turn in range(_STEPS):
            if best is None or (turn > 1 and best.ratio < wanted):
                break
            top = self._step(best.sketch if turn else sketch, best, radius)
            if (step := top and self._as_it_is(top)) and step.ratio > best.ratio * (1 + GAIN):
                best = step
            else:
                radius /= 4
        return best

    def _step(self, sketch: Sketch, here: Candidate, radius: float) -> Sketch | None:
        problem, seed = self.problem, self._draw.getrandbits(32)
        try:
            # A rule that is steered keeps its order, so shorter steps can mend the first's error.
            for share in (1, 1 / 4, 1 / 50) if self._steered else (1,):
                top = SketchRegion(problem, sketch, seed).maximum(radius * share)
                if top is None or top[0] <= here.ratio:
                    return None
                sketch = top[1]
            return sketch
        except Untraceable:
            witness = here.exact()
            assert witness is not None
        with suppress(Untraceable):
            # The algorithm cannot even be followed, so its schedules are taken to stay as they are.
            runs = problem.runs_behind(witness)
            top = SketchRegion(problem, here.sketch, seed, runs).maximum(radius)
            return top[1] if top else None
        return None

    def _as_it_is(self, sketch: Sketch) -> Candidate | None:
        """Run the algorithm exactly on the sketch's values."""
        witness = self._rounded(sketch)
        if witness is None or witness.ratio is None or witness.ratio > 1e300:
            return None
        return Candidate(float(witness.ratio), self.sketch(witness), lambda: witness)

    def _rounded(self, sketch: Sketch) -> Witness | None:
        if not math.isfinite(sum(sum(job.times) for job in sketch.jobs)):
            return None

        def row(job: RoughJob) -> list[Number]:
            times = (Fraction(f"{time:.11e}") for time in job.times)
            values = dict(zip((*TIMES, *FACTORS), (*times, *job.factors), strict=True))
            return [values[name] for name in FIELDS]

        return self._witness(list(map(row, sketch.jobs)), sketch)

    def _witness(
        self, rows: Sequence[Sequence[Number]], sketch: Sketch, starts: Sequence[Number] = ()
    ) -> Witness | None:
        """Run the algorithm exactly against the sketch's reference, which waits only if it pays."""
        problem, orders = self.problem, sketch.numbered()
        instance = instance_in(problem.space.shop, rows)
        if (found := problem.witness_on(instance, *orders)) is None:
            return None
        jobs, (own, best) = [instance.jobs[at] for at in orders[-1]], found.schedules
        rivals: list[Schedule] = [best]
        if instance.shop.preemptive:
            rivals.append(by_priority(jobs))
        elif not problem.is_home:
            for holds in filter(None, ([ZERO] * len(jobs), starts)):
                plan = (Delayed(j, holds[j.index], sketch.jobs[j.index].machine) for j in jobs)
                rivals.append(placed(plan))
        return replace(found, schedules=(own, min(rivals, key=problem.objective)))
