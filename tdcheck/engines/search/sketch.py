"""Rough copies of witnesses, and the random moves between them."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from tdcheck.claims.witness import Witness
from tdcheck.model.jobs import Job, completion_time
from tdcheck.model.numbers import Exact
from tdcheck.model.objectives import MAKESPAN, Objective
from tdcheck.model.orders import good_order
from tdcheck.model.schedule import Schedule


@dataclass(eq=False)
class RoughJob:
    """`waited_for`: in the algorithm's schedule it starts at its release, after a gap."""

    release: float
    alpha: float
    rate_index: int = 0
    waited_for: bool = False

    def copy(self) -> "RoughJob":
        return RoughJob(self.release, self.alpha, self.rate_index, self.waited_for)


@dataclass
class Sketch:
    """Jobs in floats, and orders of them: the algorithm's first and the reference's last.

    No order need be one that the algorithm takes on these values; a linear program sees to that.
    """

    jobs: list[RoughJob]
    orders: list[list[RoughJob]]

    def copy(self) -> "Sketch":
        copies = {job: job.copy() for job in self.jobs}
        return Sketch(list(copies.values()), [[copies[job] for job in o] for o in self.orders])


def sketch_of(witness: Witness, runs: Sequence[Schedule], rate_indices: Sequence[int]) -> Sketch:
    assert witness.instance is not None
    jobs = [
        RoughJob(float(job.release), float(job.alpha), rate_index)
        for job, rate_index in zip(witness.instance.jobs, rate_indices, strict=True)
    ]
    for job, gap in zip(runs[0].jobs, runs[0].gaps, strict=True):
        jobs[job.index].waited_for = gap > 0
    return Sketch(jobs, [[jobs[at] for at in run.order] for run in (*runs, witness.schedules[-1])])


def timeline(order: Sequence[RoughJob], rates: Sequence[float]) -> tuple[list[float], list[float]]:
    """Start and completion times."""
    starts, ends, now = [], [], 0.0
    for job in order:
        starts.append(max(now, job.release))
        ends.append(now := completion_time(starts[-1], job.alpha, rates[job.rate_index]))
    return starts, ends


def rough_cost(order: Sequence[RoughJob], rates: Sequence[float], objective: Objective) -> float:
    ends = timeline(order, rates)[1]
    return max(ends) if objective is MAKESPAN else sum(ends)


class Mover:
    """Changes sketches at random. It knows nothing of the algorithm."""

    def __init__(self, draw: random.Random, rates: Sequence[Exact], objective: Objective) -> None:
        self._draw, self._exact_rates, self._objective = draw, rates, objective
        self._rates = list(map(float, rates))

    def following(self, recipe: int) -> "Mover":
        """A mover that makes like moves, at like places, whenever it has this recipe."""
        return Mover(random.Random(recipe), self._exact_rates, self._objective)

    def resized(self, sketch: Sketch, n: int) -> Sketch:
        """With n jobs, after dropping those that have dwindled to nothing."""
        kept = [job for job in sketch.jobs if job.release or job.alpha] or sketch.jobs
        if len(kept) < len(sketch.jobs):
            wanted = set(kept)
            sketch = Sketch(kept, [[job for job in o if job in wanted] for o in sketch.orders])
        while len(sketch.jobs) != n:
            sketch = self.grown(sketch) if len(sketch.jobs) < n else self.shrunk(sketch)
        return sketch

    def grown(self, sketch: Sketch) -> Sketch:
        """One more job: mostly a twin that runs beside its original."""
        sketch, draw = sketch.copy(), self._draw
        original = self._some(sketch.orders[0])
        twin = original.copy()
        twin.waited_for &= draw.random() < 0.8
        reference = sketch.orders[-1]
        starts = timeline(reference, self._rates)[0]
        on_time = {j for j, s in zip(reference, starts, strict=True) if j.release > s * 0.99}
        on_time |= {twin} if original in on_time else set()
        for order in (sketch.jobs, *sketch.orders[:-1]):
            # The twin follows in the reference, so it leads where an order runs against that.
            at = order.index(original)
            around = [reference.index(job) for job in order[max(0, at - 1) : at + 2]]
            against = around == sorted(around, reverse=True)
            order.insert(at + (draw.random() < (0.2 if against else 0.8)), twin)
        reference.insert(reference.index(original) + 1, twin)
        if draw.random() < 0.4:
            self._place_well(reference, twin)
        elif draw.random() < 0.8:
            self._keep_on_time(reference, on_time.__contains__, 0)
        if draw.random() < 0.1:
            self._change(sketch, twin)
        return self._settled(sketch)

    def shrunk(self, sketch: Sketch) -> Sketch:
        sketch = sketch.copy()
        gone = self._some(sketch.orders[0])
        for listed in (sketch.jobs, *sketch.orders):
            listed.remove(gone)
        return self._settled(sketch)

    def changed(self, sketch: Sketch) -> Sketch:
        if len(sketch.jobs) > 2 and self._draw.random() < 0.35:
            return self.grown(self.shrunk(sketch))
        sketch = sketch.copy()
        for _ in range(self._draw.choice((1, 1, 1, 2, 3))):
            self._change(sketch, self._some(self._draw.choice(sketch.orders)))
        return self._settled(sketch)

    def jiggled(self, sketch: Sketch) -> Sketch:
        """Some values a little off, for when no linear program tunes them."""
        sketch, spread = sketch.copy(), 10 ** -self._draw.uniform(0.3, 3)
        for job in self._draw.choices(sketch.jobs, k=self._draw.randint(1, 2)):
            job.release *= self._draw.lognormvariate(0, spread)
            job.alpha *= self._draw.choice((1, self._draw.lognormvariate(0, spread)))
        return sketch

    def spliced(self, first: Sketch, second: Sketch) -> Sketch:
        """The jobs of both, in each order merged by how far along they stand in their own."""
        first, second = first.copy(), second.copy()
        factor = max(timeline(first.orders[-1], self._rates)[1][-1], 1e-300)
        factor /= max(timeline(second.orders[-1], self._rates)[1][-1], 1e-300)
        for job in second.jobs:
            job.release, job.alpha = job.release * factor, job.alpha * factor
        orders = []
        for pair in zip(first.orders, second.orders, strict=True):
            along = {job: (at + 0.5) / len(order) for order in pair for at, job in enumerate(order)}
            orders.append(sorted(along, key=along.__getitem__))
        return self._settled(Sketch(first.jobs + second.jobs, orders))

    def _some(self, order: Sequence[RoughJob]) -> RoughJob:
        """Any job, but more often one that differs in kind from a neighbour."""
        kinds = [(job.waited_for, job.alpha > 0, job.release > 0) for job in order]
        edges = [job for at, job in enumerate(order) if len({*kinds[max(0, at - 1) : at + 2]}) > 1]
        among = [order[0], *edges, order[-1]] if self._draw.random() < 0.4 else order
        return among[int(self._draw.random() * len(among))]

    def _shift(self, order: list[RoughJob], job: RoughJob) -> None:
        at = order.index(job)
        order.remove(job)
        near = at + self._draw.choice((-1, 1, -1, 1, -2, 2, -3, 3))
        far = self._draw.randint(0, len(order))
        order.insert(max(0, near if self._draw.random() < 0.7 else far), job)

    def _place_well(self, order: list[RoughJob], job: RoughJob) -> None:
        """Move a job of the reference to the best of a few places."""
        order.remove(job)
        places = [self._draw.randint(0, len(order)) for _ in range(self._draw.choice((1, 4, 12)))]
        trials = ([*order[:at], job, *order[at:]] for at in places)
        order[:] = min(trials, key=lambda trial: rough_cost(trial, self._rates, self._objective))

    def _change(self, sketch: Sketch, job: RoughJob) -> None:
        draw = self._draw
        kind = draw.randrange(8)
        if kind < 3:
            (self._shift if kind else self._place_well)(sketch.orders[-1], job)
        elif kind == 3:
            self._shift(draw.choice(sketch.orders[:-1]), job)
            self._shift(sketch.jobs, job)
        elif kind == 4:
            job.waited_for = not job.waited_for
            job.release *= job.waited_for
        elif kind == 5:
            marks = [
                t for times in timeline(draw.choice(sketch.orders), self._rates) for t in times
            ]
            job.release = draw.choice([0.0, *marks]) * draw.choice((1, 0.999, 1.001))
        elif kind == 6 or len(self._rates) == 1:
            other = draw.choice(sketch.jobs)
            job.alpha = draw.choice((0, other.alpha, other.release)) * draw.choice((1, 0.5, 2))
        else:
            job.rate_index = draw.randrange(len(self._rates))

    def _settled(self, sketch: Sketch) -> Sketch:
        """Jobs that were waited for stay so, although the jobs before them have changed."""
        self._keep_on_time(sketch.orders[0], lambda job: job.waited_for, 0.01)
        if self._draw.random() < 0.3:
            self.improve_reference(sketch)
        return sketch

    def _keep_on_time(
        self, order: Sequence[RoughJob], which: Callable[[RoughJob], bool], gap: float
    ) -> None:
        """Delay some jobs' releases until the machine is free for them in this order."""
        now = 0.0
        for job in order:
            if which(job) and job.release <= now:
                job.release = now * (1 + gap * self._draw.random())
            now = completion_time(max(now, job.release), job.alpha, self._rates[job.rate_index])

    def improve_reference(self, sketch: Sketch) -> None:
        """Take the first order that branch and bound reaches, if that is cheaper."""
        ends = timeline(sketch.orders[-1], self._rates)[1]
        unit = next((end for end in ends if end > 0), 1.0) * 2.0**-24
        jobs = [
            Job(
                round(job.release / unit),
                round(job.alpha / unit),
                self._exact_rates[job.rate_index],
                at,
            )
            for at, job in enumerate(sketch.jobs)
        ]
        found = [sketch.jobs[at] for at in good_order(jobs, self._objective)]
        costs = [rough_cost(o, self._rates, self._objective) for o in (found, sketch.orders[-1])]
        if costs[0] < costs[1] * (1 - 1e-6):
            sketch.orders[-1] = found
