"""`search` beside Hypothesis's target() and random sampling, for the same time."""

import json
import random
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from fractions import Fraction

import hypothesis

from benchmarks.measure import header, row, tdcheck
from tdcheck import Instance, builtin, schedule_of
from tdcheck.engines.fuzzing.driver import smallest_failing
from tdcheck.model.objectives import MAKESPAN
from tdcheck.model.orders import good_order
from tdcheck.strategies import instances

SECONDS = 60
# β, n, and the best ratio that was known before.
CASES = [("1", 20, 2 - 2**-19), ("1/2", 11, 66103 / 30618), ("1/4", 20, 2.351), ("1/10", 40, 2.495)]


def _ratio(instance: Instance) -> float:
    reference = schedule_of(instance.jobs[at] for at in good_order(instance.jobs, MAKESPAN))
    return float(builtin("ectf")(instance).makespan / reference.makespan)


def _sampled(beta: str, n: int) -> float:
    draw, best, deadline = random.Random(0), 1.0, time.monotonic() + SECONDS
    while time.monotonic() < deadline:
        span = draw.choice((100, 100 * n, int(100 * (1 + Fraction(beta)) ** n)))
        jobs = [(draw.randint(0, span) * bool(j), draw.randint(1, 100)) for j in range(n)]
        best = max(best, _ratio(Instance(jobs, beta)))
    return best


def _targeted(beta: str, n: int) -> float:
    best, deadline = 1.0, time.monotonic() + SECONDS

    def aim(instance: Instance) -> None:
        nonlocal best
        if time.monotonic() > deadline:
            raise KeyboardInterrupt  # the one way to stop Hypothesis without its shrinking
        hypothesis.target(ratio := _ratio(instance))
        best = max(best, ratio)

    with suppress(KeyboardInterrupt):
        for seed in range(10**6):
            smallest_failing(instances(max_jobs=n, beta=beta), aim, seed, 2000)
    return best


def search() -> None:
    header("β", "n", "best known before", "`search`", "Hypothesis `target()`", "random")
    for beta, n, known in CASES:
        question = ("ectf", "-n", n, "--beta", beta, "--timeout", SECONDS, "--fresh", "--json")
        ratio = Fraction(json.loads(tdcheck("search", *question).output or "")["ratio"])
        with ProcessPoolExecutor(2) as pool:
            rivals = [pool.submit(method, beta, n) for method in (_targeted, _sampled)]
        row(
            beta,
            n,
            f"{known:.7g}",
            f"{float(ratio):.7g}",
            *(f"{each.result():.4f}" for each in rivals),
        )
