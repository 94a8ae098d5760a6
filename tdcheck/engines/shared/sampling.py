"""A lower bound from real runs alone, for when nothing better was reached."""

import random
import time
from contextlib import suppress
from dataclasses import replace

from tdcheck.claims.witness import Witness
from tdcheck.engines.shared.problem import Problem
from tdcheck.errors import InputError
from tdcheck.model.numbers import Exact
from tdcheck.model.optimum import bracket

_SMALL, _TRIES, _SECONDS = 4, 400, 0.3
_TIMES = tuple(map(Exact, (0, 0, 1, 1, 2, 3, 5, 10, 100)))


def sampled(problem: Problem) -> Witness | None:
    """The best of some small random instances, padded; of full-sized ones if the code insists."""
    for size in dict.fromkeys((min(problem.n, _SMALL), problem.n)):
        with suppress(InputError):
            if best := problem.best_padded(_samples(replace(problem, n=size))):
                return best
    return None


def _samples(problem: Problem) -> list[Witness]:
    draw, deadline = random.Random(0), time.monotonic() + _SECONDS
    rates = problem.space.rate_set or (Exact(1), Exact(2))
    found: list[Witness] = []
    for _ in range(_TRIES):
        rows = [
            [
                *draw.choices(_TIMES, k=2),
                draw.choice(rates) if problem.beta is None else problem.beta,
            ]
            for _ in range(problem.n)
        ]
        instance = problem.space.nearest(rows)
        best = bracket(instance.jobs, problem.objective, _SECONDS).schedule
        found += filter(None, [problem.witness_on(instance, range(problem.n), best.order)])
        if found and time.monotonic() > deadline:
            break
    return found
