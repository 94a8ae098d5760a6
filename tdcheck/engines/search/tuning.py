"""From a sketch to the best exact witness near it."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from tdcheck.algorithms.base import keeping_to
from tdcheck.algorithms.rule import PriorityRule
from tdcheck.claims.witness import Witness
from tdcheck.engines.search import rule_regions, traced_regions
from tdcheck.engines.search.frame import Frame
from tdcheck.engines.search.linear import LinearProgram
from tdcheck.engines.search.sketch import Mover, Sketch, rough_cost, sketch_of
from tdcheck.engines.shared.problem import Problem
from tdcheck.errors import Untraceable
from tdcheck.model.jobs import Instance
from tdcheck.model.numbers import Exact

# Where jobs may have any rates, these are the ones tried.
_ANY_RATES = tuple(map(Exact, ("1/100", "1/10", "1/2", "1", "2", "10", "100")))
_CLIMBS = 4
_TRIALS = 25
# A sketch this far below the record is not tuned further.
_PROMISING = 0.97
GAIN = 1e-9


@dataclass(frozen=True)
class Candidate:
    """`ratio` is a float's guess. `exact` makes a true witness, which takes far longer."""

    ratio: float
    sketch: Sketch
    exact: Callable[[], Witness | None]


class Tuner:
    """Uses the best means that the algorithm allows.

    Priority rules are made to take the sketch's orders. Other algorithms are followed on the
    sketch's values. Those that cannot be traced are simply run on them.
    """

    def __init__(self, problem: Problem, draw: random.Random) -> None:
        self.problem, self._draw = problem, draw
        own_rates = problem.space.rate_set or _ANY_RATES
        self._rates = own_rates if problem.beta is None else (problem.beta,)
        self._rough_rates = list(map(float, self._rates))
        self.mover = Mover(draw, self._rates, problem.objective)
        self._noise = np.random.default_rng(draw.getrandbits(64))
        self._traceable = True
        self._templates = self._rule_templates()

    def _rule_templates(self) -> list[rule_regions.Templates]:
        parts, beta = self.problem.parts, self.problem.beta
        rules = [part for part in parts if isinstance(part, PriorityRule)]
        if beta is None or len(rules) < len(parts):
            return []
        try:
            return [rule_regions.templates_of(rule, beta) for rule in rules]
        except Untraceable:
            return []

    @property
    def orders(self) -> int:
        """How many orders a sketch has."""
        return max(1, len(self._templates)) + 1

    def sketch(self, witness: Witness) -> Sketch:
        assert witness.instance is not None
        problem, own, jobs = self.problem, witness.schedules[0], witness.instance.jobs
        runs = [own]
        if len(self._templates) > 1:
            runs = [
                part.run(jobs, problem.objective, keeping_to(own.order)) for part in problem.parts
            ]
        rates = np.array(self._rough_rates)
        return sketch_of(
            witness, runs, [int(abs(rates - float(job.beta)).argmin()) for job in jobs]
        )

    def tuned(self, sketch: Sketch, record: float) -> Candidate | None:
        """The best sketch that a few linear programs lead to."""
        best = None
        for _ in range(_CLIMBS if self._templates else int(self._traceable)):
            solved = self._solve(sketch)
            if solved is None or (best is not None and solved.ratio <= best.ratio * (1 + GAIN)):
                break
            best, sketch = solved, solved.sketch.copy()
            if best.ratio < record * _PROMISING:
                break
            self.mover.improve_reference(sketch)
        return best if best or self._templates else self._by_trial(sketch, record)

    def _by_trial(self, sketch: Sketch, record: float) -> Candidate | None:
        best = self._as_it_is(sketch)
        for turn in range(_TRIALS):
            if best is None or (turn > _TRIALS // 5 and best.ratio < record * _PROMISING):
                break
            trial = self._as_it_is(self.mover.jiggled(best.sketch))
            best = trial if trial is not None and trial.ratio > best.ratio else best
        return best

    def _made_exact(
        self, frame: Frame, program: LinearProgram, ratio: float, sketch: Sketch
    ) -> Witness | None:
        vertex = program.vertex()
        witness = self._witness(frame.instance(vertex), sketch) if vertex else None
        if witness is not None and (witness.ratio or 0) >= ratio * (1 - 1e-6):
            return witness
        rounded = self._as_it_is(sketch)
        return rounded.exact() if rounded else None

    def _solve(self, sketch: Sketch) -> Candidate | None:
        if not self._templates:
            followed = self._as_it_is(sketch)
            if followed is None:
                return None
            sketch, witness = followed.sketch, followed.exact()
        frame = Frame(self.problem, sketch, self._rates)
        if self._templates:
            gain = rule_regions.constrain(frame, self._templates, self._noise)
        else:
            assert witness is not None and witness.instance is not None
            order = witness.schedules[0].order
            try:
                gain = traced_regions.constrain(frame, witness.instance, keeping_to(order))
            except Untraceable:
                self._traceable = False
                return None
        if not gain or not np.isfinite(frame.sizes).all():
            return None
        program = frame.program(gain)
        solution = program.solve()
        if solution is None:
            return None
        cost = sum(weight * solution[column] for column, weight in gain.items())
        ratio, sketch = float(cost / frame.reference_cost(solution)), frame.moved_to(solution)
        return Candidate(ratio, sketch, partial(self._made_exact, frame, program, ratio, sketch))

    def _as_it_is(self, sketch: Sketch) -> Candidate | None:
        """The algorithm's real run on the sketch's values, made to meet the premises."""
        if not rough_cost(sketch.orders[0], self._rough_rates, self.problem.objective) < 1e300:
            return None
        rows = [
            (_exact(job.release), _exact(job.alpha), self._rates[job.rate_index])
            for job in sketch.jobs
        ]
        sketch = sketch.copy()
        self.mover.improve_reference(sketch)
        witness = self._witness(self.problem.space.nearest(rows), sketch)
        if witness is None or witness.ratio is None or witness.ratio > 1e300:
            return None
        return Candidate(float(witness.ratio), self.sketch(witness), lambda: witness)

    def _witness(self, instance: Instance, sketch: Sketch) -> Witness | None:
        number = {job: at for at, job in enumerate(sketch.jobs)}
        return self.problem.witness_on(instance, *([number[j] for j in o] for o in sketch.orders))


def _exact(value: float) -> Exact:
    return Exact(Fraction(f"{value:.11e}"))
