"""The part of a sketch's linear program that every algorithm shares."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from tdcheck.engines.search.linear import Array, LinearProgram, Rows, row
from tdcheck.engines.search.sketch import Sketch, timeline
from tdcheck.engines.shared.problem import Problem
from tdcheck.model.jobs import Instance
from tdcheck.model.numbers import Exact
from tdcheck.model.objectives import MAKESPAN


class Frame:
    """Columns for the jobs, the reference's completions, and `one`, which scales all constants.

    `values` holds each column's value in the sketch, and `sizes` its order of magnitude.
    """

    def __init__(self, problem: Problem, sketch: Sketch, rates: Sequence[Exact]) -> None:
        self.problem, self.sketch = problem, sketch
        self.rates = [rates[job.rate_index] for job in sketch.jobs]
        self.rough_rates = list(map(float, rates))
        self.values, self.sizes = np.zeros(0), np.zeros(0)
        self.blocks: list[Rows] = []
        self.scale_free = True
        number = {job: at for at, job in enumerate(sketch.jobs)}
        self.orders = [np.array([number[job] for job in order]) for order in sketch.orders]
        self.times = [np.array(timeline(order, self.rough_rates)) for order in sketch.orders]
        ends = [each[1] for each in self.times]
        self.smallest = min((float(end[end > 0][0]) for end in ends if end[-1] > 0), default=1.0)
        job_sizes = np.min(
            [end[np.argsort(o)] for end, o in zip(ends, self.orders, strict=True)], 0
        )
        self.release, self.alpha = (
            self.columns(values, np.where(values > job_sizes * 1e-30, values, job_sizes))
            for values in np.array([(job.release, job.alpha) for job in sketch.jobs]).T
        )
        self.one = int(self.columns([1.0], [1.0])[0])
        self.sizes[self.one] = 1.0
        self.zero = int(self.columns([0.0], [self.smallest])[0])
        self.blocks += [row({self.zero: 1}), row({self.one: -1}, strict=True)]
        self._reference = self.columns(ends[-1], ends[-1])
        self._bound_reference()
        self._keep_premises()

    def columns(self, values: Any, sizes: Any) -> Array:
        first = len(self.values)
        self.values = np.concatenate([self.values, values])
        self.sizes = np.concatenate([self.sizes, np.maximum(sizes, self.smallest)])
        return np.arange(first, len(self.values))

    def before(self, ends: Array) -> Array:
        """For each position, the column of the time at which the machine became free."""
        return np.concatenate([[self.zero], ends[:-1]])

    def counted(self, ends: Array) -> Array:
        """The completions that the objective adds up."""
        return ends[-1:] if self.problem.objective == MAKESPAN else ends

    def _bound_reference(self) -> None:
        order, ends = self.orders[-1], self._reference
        for rate in set(self.rates):
            here = np.array([self.rates[job] == rate for job in order])
            for ready in (self.before(ends), self.release[order]):
                columns = np.stack([ready, self.alpha[order], ends], 1)[here]
                self.blocks.append(Rows((Fraction(1 + rate), Fraction(1), Fraction(-1)), columns))

    def _keep_premises(self) -> None:
        space, releases = self.problem.space, self.values[self.release]
        ranked = self.release[np.argsort(releases, kind="stable")]
        positive = space.positive_releases
        self.blocks.append(
            Rows((Fraction(-1),), ranked[:, None], True) if positive else row({ranked[0]: 1})
        )
        if space.zero_alpha:
            self.blocks.append(Rows((Fraction(1),), self.alpha[:, None]))
        if space.release_times is not None and space.release_times < len(ranked):
            # The widest gaps between releases stay, and the others close.
            joined = np.argsort(-np.diff(np.sort(releases)), kind="stable")[
                space.release_times - 1 :
            ]
            pairs = np.stack([ranked[joined], ranked[joined + 1]], 1)
            self.blocks += [Rows((Fraction(s), Fraction(-s)), pairs) for s in (1, -1)]

    def program(self, gain: dict[int, float]) -> LinearProgram:
        gains = np.zeros(len(self.values))
        gains[list(gain)] = list(gain.values())
        uses = sum(bool((block.columns == self.one).any()) for block in self.blocks)
        self.scale_free = uses == 1 and self.one not in gain
        return LinearProgram(self.blocks, gains, self.counted(self._reference), self.sizes)

    def reference_cost(self, solution: Array) -> float:
        return float(solution[self.counted(self._reference)].sum())

    def moved_to(self, solution: Array) -> Sketch:
        """The sketch with a solution's values."""
        sketch = self.sketch.copy()
        values = np.where(solution < self.sizes * 1e-9, 0, solution)
        values /= self.reference_cost(solution) if self.scale_free else solution[self.one]
        for job, release, alpha in zip(sketch.jobs, self.release, self.alpha, strict=True):
            job.release, job.alpha = float(values[release]), float(values[alpha])
        starts, ends = timeline(sketch.orders[0], self.rough_rates)
        for job, start, free in zip(sketch.orders[0], starts, [0.0, *ends], strict=False):
            job.waited_for = start > free * (1 + 1e-9)
        return sketch

    def instance(self, vertex: Sequence[Fraction]) -> Instance:
        unit = 1 if self.scale_free else vertex[self.one] or 1
        jobs = zip(self.release, self.alpha, self.rates, strict=True)
        return Instance((vertex[r] / unit, vertex[a] / unit, rate) for r, a, rate in jobs)
