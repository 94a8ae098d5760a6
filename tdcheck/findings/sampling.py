"""A lower bound from real runs alone, for when nothing better was reached."""

import random
import time
from contextlib import suppress
from dataclasses import replace

from tdcheck.claims.witness import Witness
from tdcheck.errors import InputError
from tdcheck.findings.problem import Problem
from tdcheck.model.numbers import Exact
from tdcheck.model.optimum.bracket import bracket

_SMALL, _TRIES, _SECONDS = 4, 400, 0.3
_TIMES = tuple(map(Exact, (0, 0, 1, 1, 2, 3, 5, 10, 100)))
# These are drawn where any rate or weight will do.
_FACTORS = tuple(map(Exact, ("1/10", "1/2", "1", "2", "10")))
_SCALES = tuple(map(Exact, ("1", "1", "1e3", "1e6", "1e-3")))


def sampled(problem: Problem, seconds: float = _SECONDS) -> Witness | None:
    """Pad the best of some small random instances. Draw full-sized ones if the code insists."""
    for size in dict.fromkeys((min(problem.n, _SMALL), problem.n)):
        with suppress(InputError):
            if best := problem.best_padded(_samples(replace(problem, n=size), seconds)):
                return best
    return None


def _samples(problem: Problem, seconds: float) -> list[Witness]:
    draw, deadline = random.Random(0), time.monotonic() + seconds
    space, found = problem.space, list[Witness]()
    for _ in range(_TRIES):
        rows = [space.random_values(draw, _TIMES, _FACTORS, problem.beta) for _ in range(problem.n)]
        if not space.admits((instance := space.nearest(rows)).jobs):
            # Most premises admit jobs of one length, at some scale.
            scale = draw.choice(_SCALES)
            alike = [[row[0] * scale, rows[0][1] * scale, *row[2:]] for row in rows]
            if not space.admits((instance := space.nearest(alike)).jobs):
                continue
        best = bracket(instance.jobs, problem.objective, seconds).schedule
        found += filter(None, [problem.witness_on(instance, range(problem.n), best.order)])
        if found and time.monotonic() > deadline:
            break
    return found
