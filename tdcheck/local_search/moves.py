"""Random moves between sketches. They know the model, and nothing of the algorithm."""

import math
import random
from collections.abc import Callable, Sequence
from itertools import count

from tdcheck.findings.problem import Problem
from tdcheck.local_search.sketch import RoughClock, RoughJob, Sketch, release_levels, rounded_factor
from tdcheck.model.jobs import FACTORS, TIMES, Job
from tdcheck.model.numbers import Exact
from tdcheck.model.optimum.orders import good_order
from tdcheck.specification.ranges import Range

# Where a rate or a weight may be any, a new one is among these, or near another job's.
_ANY = tuple(map(Exact, ("1/100", "1/10", "1/2", "1", "2", "10", "100")))
_REFERENCE_TRIES = 6  # So many changes of the reference are tried for each job.


class Mover:
    """If the algorithm is `steered`, a move may dictate its order. If not, only values count."""

    def __init__(self, problem: Problem, draw: random.Random, steered: bool) -> None:
        self._problem, self._draw, self._steered = problem, draw, steered
        self._space, self._clock = problem.space, RoughClock(problem)
        shop = self._space.shop
        self._machines = shop.machines
        self._is_home = self._space.is_home(problem.objective) and not shop.preemptive
        ranges = self._space.ranges
        if problem.beta is not None:
            ranges["beta"] = Range((problem.beta,))
        self._listed_factors = [ranges[name].listed for name in FACTORS]
        self._further = [name for name in self._space.varied if name in TIMES]
        self._fixed = {
            name: float(ranges[name].listed[0]) for name in TIMES[1:] if ranges[name].is_fixed
        }
        self._timed = self._space.release_times != 1 or self._space.positive_releases
        changes = {
            self._place_well: 1,
            self._move_in_reference: 2,
            self._swap_in_reference: 2 if self._machines > 1 else 0,
            self._move_in_own: 1,
            self._toggle_wait: 1 if self._timed else 0,
            self._new_release: 1 if self._timed else 0,
            self._new_alpha: 0 if self._space.zero_alpha else 1,
            self._new_further_time: len(self._further),
            self._new_factors: 2 if any(len(each) != 1 for each in self._listed_factors) else 0,
            self._nudge: 1 if steered else 3,
        }
        self._changes = [change for change, share in changes.items() for _ in range(share)]

    def following(self, recipe: int) -> "Mover":
        """Return a mover that makes like moves, at like places, whenever it has this seed."""
        return Mover(self._problem, random.Random(recipe), self._steered)

    def fresh(self, n: int) -> Sketch:
        """Return a sketch of random jobs, which are of all lengths or of much the same."""
        draw = self._draw
        base, span = draw.choice((0, 0, 0.5, 1)), draw.choice((1, 1, n / self._machines))
        scale = draw.choice((1, 1, 10, 100))  # Some code compares with constants.
        jobs = []
        for _ in range(n):
            times = (draw.choice((0, 1, 1, 3)) * draw.random() * span for _ in TIMES)
            job = RoughJob(times, map(self._one_of, self._listed_factors))
            job.alpha = base + draw.random() if base else job.alpha / span
            job.machine = draw.randrange(self._machines)
            job.scale(scale)
            jobs.append(job)
        orders = [draw.sample(jobs, n) for _ in range(len(self._problem.parts) + 1)]
        sketch = self.conformed(Sketch(jobs, orders, stale=n > 5 or draw.random() < 0.5))
        if sketch.stale or not self._steered:
            self.improve_reference(sketch)
        return sketch

    def _one_of(self, listed: Sequence[Exact], near: Exact | None = None) -> Exact:
        if listed or near is None or self._draw.random() < 0.2:
            return self._draw.choice(listed or _ANY)
        factor = self._draw.lognormvariate(0, self._draw.choice((0.03, 0.2, 1)))
        return rounded_factor(float(near) * factor)

    def conformed(self, sketch: Sketch) -> Sketch:
        """Change the sketch so that it meets the model's premises on times, rates and weights."""
        space = self._space
        for job in sketch.jobs:
            vars(job).update(self._fixed)
            job.machine %= self._machines
        levels = release_levels(sketch.orders[-1], space.release_times)
        earliest = min((job.release for job in sketch.jobs if job.release), default=1.0)
        for level in levels:
            if space.positive_releases:
                release = level[-1].release or earliest / 2
            else:
                release = 0.0 if level is levels[0] else level[-1].release
            for job in level:
                job.release = release
        return sketch

    def adapted(self, sketch: Sketch) -> Sketch:
        """Give a sketch from another problem the nearest rates and weights that this one has."""
        for job in sketch.jobs:
            job.set_factors(
                min(listed or [own or _ANY[0]], key=lambda each: abs(each - own))
                for listed, own in zip(self._listed_factors, job.factors, strict=True)
            )
        return self.conformed(sketch)

    def resized(self, sketch: Sketch, n: int) -> Sketch:
        """Grow or shrink the sketch to n jobs, after dropping those whose times are all 0."""
        kept = [job for job in sketch.jobs if any(job.times)]
        if 0 < len(kept) < len(sketch.jobs):
            wanted = set(kept)
            sketch = Sketch(kept, [[job for job in o if job in wanted] for o in sketch.orders])
        while len(sketch.jobs) != n:
            sketch = self._grown(sketch) if len(sketch.jobs) < n else self._shrunk(sketch)
        return self._reviewed(sketch) if len(kept) != n else sketch

    def _grown(self, sketch: Sketch) -> Sketch:
        """Add one job: a copy that runs beside its original, or a part of the original."""
        sketch, draw = sketch.copy(), self._draw
        original = self._some(sketch.orders[0])
        twin = original.copy()
        twin.waited_for &= draw.random() < 0.8
        reference = sketch.orders[-1]
        starts = self._clock.times(reference, True)[0]
        on_time = {j for j, s in zip(reference, starts, strict=True) if j.release > s * 0.99}
        on_time |= {twin} if original in on_time else set()
        for order in (sketch.jobs, *sketch.orders[:-1]):
            # The twin follows in the reference, so it leads where an order runs against that.
            at = order.index(original)
            around = [reference.index(job) for job in order[max(0, at - 1) : at + 2]]
            against = around == sorted(around, reverse=True)
            order.insert(at + 1 if draw.random() < (0.2 if against else 0.8) else at, twin)
        reference.insert(at := reference.index(original) + 1, twin)
        if not self._steered and draw.random() < 0.5:
            # No program will break their tie, so the twin lies between its neighbours.
            following = reference[min(at + 1, len(reference) - 1)]
            twin.alpha += draw.random() * (following.alpha - twin.alpha)
        if draw.random() < (0.1 if self._is_home and self._steered else 0.5):
            self._split(sketch, original, twin)
        elif draw.random() < 0.4 or self._machines > 1:
            self._place_well(sketch, twin)
        elif draw.random() < 0.8:
            # Each comes a little earlier than the last, so that none ties with a completion.
            self._keep_on_time(reference, True, on_time.__contains__, count(-1e-4, -1e-5).__next__)
        if draw.random() < (0.1 if self._steered else 0.3):
            draw.choice(self._changes)(sketch, twin)
        return self._settled(sketch)

    def _split(self, sketch: Sketch, original: RoughJob, twin: RoughJob) -> None:
        """Split a job into two that take as long together. One may be too small to matter."""
        draw = self._draw
        share = draw.choice((0.5, draw.random(), 1e-3))
        twin.alpha, original.alpha = original.alpha * share, original.alpha * (1 - share)
        if share == 1e-3:
            twin.alpha = twin.alpha if draw.random() < 0.5 else 0.0
            twin.release *= draw.choice((1, share, 1 + share))
            twin.waited_for = False
            reference = sketch.orders[-1]
            reference.remove(twin)
            at = reference.index(original) if twin.release >= original.release else 0
            reference.insert(at, twin)
        sketch.stale = draw.random() < 0.8

    def _shrunk(self, sketch: Sketch) -> Sketch:
        """Remove one job. Another on its machine may take over its α."""
        sketch = sketch.copy()
        gone = self._some(sketch.orders[0])
        for listed in (sketch.jobs, *sketch.orders):
            listed.remove(gone)
        heirs = [job for job in sketch.jobs if job.machine == gone.machine]
        if heirs and self._machines > 1 and self._draw.random() < 0.5:
            self._draw.choice(heirs).alpha += gone.alpha
            sketch.stale = True
        return self._settled(sketch)

    def changed(self, sketch: Sketch) -> Sketch:
        draw = self._draw
        if len(sketch.jobs) > 2 and draw.random() < 0.35:
            return self._reviewed(self._grown(self._shrunk(sketch)))
        sketch = sketch.copy()
        for _ in range(draw.choice((1, 1, 1, 2, 3))):
            draw.choice(self._changes)(sketch, self._some(draw.choice(sketch.orders)))
        return self._reviewed(self._settled(sketch))

    def spliced(self, first: Sketch, second: Sketch) -> Sketch:
        """Join two sketches, and merge their orders by each job's relative position in its own."""
        first, second = first.copy(), second.copy()
        one, other = (
            max(1e-300, *self._clock.times(s.orders[-1], True)[1]) for s in (first, second)
        )
        for job in second.jobs:
            job.scale(one / other)
        orders = []
        for pair in zip(first.orders, second.orders, strict=True):
            along = {job: (at + 0.5) / len(order) for order in pair for at, job in enumerate(order)}
            orders.append(sorted(along, key=along.__getitem__))
        return self._settled(Sketch(first.jobs + second.jobs, orders))

    def _some(self, order: Sequence[RoughJob]) -> RoughJob:
        """Pick any job, but more often one that differs in kind from a neighbour."""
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

    def _place_well(self, sketch: Sketch, job: RoughJob) -> None:
        """Move a job of the reference to the best of a few places."""
        draw, order = self._draw, sketch.orders[-1]
        order.remove(job)

        def cost(place: tuple[int, int]) -> tuple[float, float]:
            at, job.machine = place
            return self._clock.cost([*order[:at], job, *order[at:]])

        tries = range(draw.choice((1, 4, 12)))
        places = [(draw.randint(0, len(order)), draw.randrange(self._machines)) for _ in tries]
        at, job.machine = min(places, key=cost)
        order.insert(at, job)

    def _move_in_reference(self, sketch: Sketch, job: RoughJob) -> None:
        self._shift(sketch.orders[-1], job)
        job.machine = self._draw.randrange(self._machines)

    def _swap_in_reference(self, sketch: Sketch, job: RoughJob) -> None:
        """Swap the job with another, mostly with one of like length, which costs little."""
        order = sketch.orders[-1]
        others = [each for each in self._draw.choices(order, k=4) if each.machine != job.machine]
        others = others or [self._draw.choice(order)]
        other = min(others, key=lambda each: abs(each.alpha - job.alpha))
        here, there = order.index(job), order.index(other)
        order[here], order[there] = other, job
        job.machine, other.machine = other.machine, job.machine

    def _move_in_own(self, sketch: Sketch, job: RoughJob) -> None:
        self._shift(self._draw.choice(sketch.orders[:-1]), job)
        self._shift(sketch.jobs, job)

    def _toggle_wait(self, sketch: Sketch, job: RoughJob) -> None:
        job.waited_for = not job.waited_for
        job.release = job.release if job.waited_for else 0.0

    def _event_time(self, sketch: Sketch) -> float:
        """Return a time at or beside one at which a job starts or ends."""
        order = self._draw.choice(sketch.orders)
        starts, ends = self._clock.times(order, order is sketch.orders[-1])
        return self._draw.choice([0.0, *starts, *ends]) * self._draw.choice((1, 0.999, 1.001))

    def _new_release(self, sketch: Sketch, job: RoughJob) -> None:
        job.release = self._event_time(sketch)

    def _new_further_time(self, sketch: Sketch, job: RoughJob) -> None:
        setattr(job, self._draw.choice(self._further), self._event_time(sketch))

    def _new_alpha(self, sketch: Sketch, job: RoughJob) -> None:
        other = self._draw.choice(sketch.jobs)
        job.alpha = self._draw.choice((0, other.alpha, other.release or other.alpha))
        job.alpha *= self._draw.choice((1, 0.5, 2))
        sketch.stale |= self._draw.random() < 0.3

    def _new_factors(self, sketch: Sketch, job: RoughJob) -> None:
        near = self._draw.choice((job, self._draw.choice(sketch.jobs))).factors
        job.set_factors(map(self._one_of, self._listed_factors, near))

    def _nudge(self, sketch: Sketch, job: RoughJob) -> None:
        """Change some times by a random factor, to cross a near boundary of the region."""
        draw = self._draw
        spread = 10 ** -draw.uniform(0.3, 3)
        for each in sketch.jobs if draw.random() < 0.2 else [job]:
            names = ["alpha", "release"] if self._timed else ["alpha"]
            name = draw.choice(names + [name for name in self._further if getattr(each, name)])
            value = getattr(each, name)
            if not value:
                value = (spread if each is job else 0.0) * self._event_time(sketch)
            setattr(each, name, value * draw.lognormvariate(0, spread))
        job.waited_for = False
        sketch.stale = True

    def _settled(self, sketch: Sketch) -> Sketch:
        """Keep the algorithm waiting for the same jobs, although those before them have changed."""
        self._keep_on_time(
            sketch.orders[0], False, lambda job: job.waited_for, lambda: self._draw.random() / 100
        )
        return self.conformed(sketch)

    def _reviewed(self, sketch: Sketch) -> Sketch:
        if self._draw.random() < 0.3:
            self.improve_reference(sketch)
        return sketch

    def _keep_on_time(
        self,
        order: list[RoughJob],
        assigned: bool,
        which: Callable[[RoughJob], bool],
        gap: Callable[[], float],
    ) -> None:
        """Delay some jobs' releases until the machine is free for them, give or take `gap`."""

        def delay(job: RoughJob, now: float) -> None:
            if which(job) and job.release <= now:
                job.release = max(job.release, now * (1 + gap()))

        if self._timed:
            self._clock.times(order, assigned, delay)

    def improve_reference(self, sketch: Sketch) -> None:
        """Take a reference that is cheaper on these values, if one is quickly found."""
        order = sketch.orders[-1]
        least = self._clock.cost(order)
        if not math.isfinite(least[0]):
            return
        if self._is_home:
            found = self._first_of_branch_and_bound(order)
            if self._clock.cost(found)[0] < least[0] * (1 - 1e-6):
                order[:] = found
            return
        for _ in range(_REFERENCE_TRIES * len(order)):
            kept, machines = order[:], [job.machine for job in order]
            change = self._draw.choice((self._move_in_reference, self._swap_in_reference))
            change(sketch, self._draw.choice(order))
            if (cost := self._clock.cost(order)) <= least:
                least = cost
            else:
                order[:] = kept
                for job, machine in zip(kept, machines, strict=True):
                    job.machine = machine

    def _first_of_branch_and_bound(self, order: Sequence[RoughJob]) -> list[RoughJob]:
        unit = next((end for end in self._clock.times(order, True)[1] if end > 0), 1.0) * 2.0**-24
        jobs = [Job(round(j.release / unit), round(j.alpha / unit), j.factors[0]) for j in order]
        return [order[at] for at in good_order(jobs, self._problem.objective)]
