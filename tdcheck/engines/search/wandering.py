"""Search in any model: change a witness at random, and climb to the top of its region.

It is all in exact arithmetic, and so far slower than the ladder, which needs the home model.
"""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from tdcheck.algorithms.base import keeping_to
from tdcheck.claims.witness import Witness, ratio_of
from tdcheck.engines.fuzzing.premises import repaired
from tdcheck.engines.search.traced_regions import followed
from tdcheck.engines.shared.problem import Problem
from tdcheck.engines.shared.sampling import random_job
from tdcheck.engines.supremum.regions import summit
from tdcheck.errors import Untraceable
from tdcheck.model.jobs import ONE, Instance, Job, values_of
from tdcheck.model.numbers import ZERO, Exact, Number
from tdcheck.model.preemption import replanned
from tdcheck.model.schedule import placed
from tdcheck.modelling.space import premise_on
from tdcheck.symbolic.transform import Point
from tdcheck.symbolic.values import formula, real, term, value_at

_FACTORS = tuple(map(Exact, ("0", "1/2", "9/10", "11/10", "2")))
_STEP_DOWN = Fraction(3, 4)  # the walk goes on from a witness this near the record
_TRIES = 6  # for each unit of effort


class Wanderer:
    def __init__(self, problem: Problem, known: Mapping[int, Witness], seed: str) -> None:
        self._problem, self._best, self._draw = problem, dict(known), random.Random(seed)
        self._traceable = True

    def climb(self, sizes: Sequence[int], effort: int) -> Iterator[Witness]:
        """Yields each new record."""
        for n in sizes:
            problem = replace(self._problem, n=n)
            here = problem.best_padded(each for size, each in self._best.items() if size <= n)
            if here is not None:
                self._best[n] = here
            for _ in range(effort * _TRIES):
                if (found := self._near(problem, here)) is None:
                    continue
                record = ratio_of(self._best[n]) if n in self._best else ZERO
                if ratio_of(found) > record:
                    self._best[n] = found
                    yield found
                if ratio_of(found) - 1 >= (record - 1) * _STEP_DOWN:
                    here = found

    def _near(self, problem: Problem, here: Witness | None) -> Witness | None:
        draw = self._draw
        if here is None or here.instance is None or draw.random() < 0.1:
            rows = [random_job(problem, draw) for _ in range(problem.n)]
            order = draw.sample(range(problem.n), problem.n)
        else:
            rows = [list(values_of(job)) for job in here.instance.jobs]
            order = list(here.schedules[0].order)
            for _ in range(draw.randint(1, 3)):
                self._change(rows, order)
        instance = problem.space.nearest(rows)
        if problem.space.premise is not None and not problem.space.admits(instance.jobs):
            instance = repaired(instance, problem.space)
        found = problem.witness_on(instance, order, order)
        found = found and found.against_optimum(0.02)
        if found is None:
            return None
        # Another reference may be better once the times are tuned to it.
        own, reference = found.schedules
        jobs = list(reference.jobs)
        for _ in range(draw.randint(0, 2)):
            one, other = draw.randrange(problem.n), draw.randrange(problem.n)
            jobs[one], jobs[other] = jobs[other], jobs[one]
        rival = (
            placed(jobs) if draw.random() < 0.3 else replanned(reference, jobs, [ZERO] * len(jobs))
        )
        return max(
            found,
            self._tuned(problem, replace(found, schedules=(own, rival))) or found,
            key=ratio_of,
        )

    def _change(self, rows: list[list[Number]], order: list[int]) -> None:
        draw = self._draw
        one, other, kind = draw.randrange(len(rows)), draw.randrange(len(rows)), draw.randrange(6)
        time = draw.choice((0, 1, 1, 4))
        if kind == 0:
            rows[one] = list(rows[other])
        elif kind == 1:
            rows[one], rows[other] = rows[other], rows[one]
        elif kind == 2:
            order.insert(one, order.pop(other))
        elif kind == 3:
            rows[one][2:4] = random_job(self._problem, draw)[2:4]
        elif time < 4 or self._problem.space.deliveries:
            base = draw.choice((rows[one][time], rows[other][1], rows[other][0] + rows[other][1]))
            rows[one][time] = (base or ONE) * draw.choice(_FACTORS)

    def _tuned(self, problem: Problem, witness: Witness) -> Witness | None:
        """The best times for the same decisions, which a linear program gives."""
        assert witness.instance is not None
        if not (self._traceable and witness.ratio):
            return None
        values: dict[str, Fraction] = {}
        jobs = self._symbolic(witness.instance, values)
        point, (own, reference) = Point(values), witness.schedules

        def costs() -> tuple[Number, Number]:
            if callable(problem.space.premise):
                premise_on(problem.space.premise, jobs)
            run = problem.algorithm.run(jobs, problem.objective, keeping_to(own.order))
            best = replanned(reference, [jobs[at] for at in reference.order], [ZERO] * problem.n)
            return problem.objective(run), problem.objective(best)

        try:
            (cost, least), tests = followed(costs, point, problem.algorithm.code)
        except Untraceable:
            self._traceable = False
            return None
        if value_at(point, least) <= 0:
            return None
        positive = [formula(job.release > 0) for job in jobs if problem.space.positive_releases]
        top = summit([*tests, *positive], term(cost), term(least), point)
        for near in map(top.near, (ZERO, Fraction(1, 1000))) if top else ():
            if near is not None:
                rows = ([_short(value_at(near, each)) for each in values_of(job)] for job in jobs)
                found = problem.witness_on(witness.instance.with_jobs(rows), own.order, own.order)
                if found is not None and found.instance is not None:
                    exact = [found.instance.jobs[at] for at in reference.order]
                    best = replanned(reference, exact, [ZERO] * problem.n)
                    found = replace(found, schedules=(found.schedules[0], best))
                    if ratio_of(found := found.against_optimum(0.02)) > ratio_of(witness):
                        return found
        return None

    def _symbolic(self, instance: Instance, values: dict[str, Fraction]) -> list[Job]:
        """A variable for each time that the premises leave free; its value goes into `values`."""
        space = self._problem.space

        def free(name: str, value: Exact, varies: object) -> Number:
            values[name] = value
            return real(name) if varies else value

        first = min(job.release for job in instance.jobs)
        levels = sorted({job.release for job in instance.jobs})
        return [
            replace(
                job,
                release=free(
                    f"r{levels.index(job.release) if space.release_times else job.index}",
                    job.release,
                    job.release or first,
                ),
                alpha=free(f"a{job.index}", job.alpha, not space.zero_alpha),
                delivery=free(f"q{job.index}", job.delivery, space.deliveries),
            )
            for job in instance.jobs
        ]


def _short(value: Exact) -> Exact:
    """Digits would otherwise pile up from step to step."""
    return value if value.denominator < 10**24 else Exact(Fraction(f"{float(value):.15e}"))
