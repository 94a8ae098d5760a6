"""A lower bound from real runs alone, for when nothing better was reached."""

import random
import time
from contextlib import suppress
from dataclasses import replace

from tdcheck.claims.witness import Witness
from tdcheck.engines.shared.problem import Problem
from tdcheck.errors import InputError
from tdcheck.model.numbers import Exact, Number
from tdcheck.model.optimum import bracket

_SMALL, _TRIES, _SECONDS = 4, 400, 0.3
_TIMES = tuple(map(Exact, (0, 0, 1, 1, 2, 3, 5, 10, 100)))
_FACTORS = tuple(map(Exact, ("1/10", "1/2", "1", "2", "10")))  # where any rate or weight will do


def sampled(problem: Problem) -> Witness | None:
    """The best of some small random instances, padded; of full-sized ones if the code insists."""
    for size in dict.fromkeys((min(problem.n, _SMALL), problem.n)):
        with suppress(InputError):
            if best := problem.best_padded(_samples(replace(problem, n=size))):
                return best
    return None


def random_job(problem: Problem, draw: random.Random) -> list[Number]:
    space, (release, alpha, delivery) = problem.space, draw.choices(_TIMES, k=3)
    rate = draw.choice(space.rate_set or _FACTORS) if problem.beta is None else problem.beta
    weight = draw.choice(space.weight_set or _FACTORS)
    return [release, alpha, rate, weight, delivery * space.deliveries]


def _samples(problem: Problem) -> list[Witness]:
    draw, deadline = random.Random(0), time.monotonic() + _SECONDS
    found: list[Witness] = []
    for _ in range(_TRIES):
        instance = problem.space.nearest([random_job(problem, draw) for _ in range(problem.n)])
        best = bracket(instance.jobs, problem.objective, _SECONDS).schedule
        found += filter(None, [problem.witness_on(instance, range(problem.n), best.order)])
        if found and time.monotonic() > deadline:
            break
    return found
