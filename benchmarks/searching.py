"""`search` beside Hypothesis's target() and random sampling, and beside known ratios."""

import json
import random
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from fractions import Fraction

import hypothesis

from benchmarks.measure import HERE, header, row, tdcheck
from tdcheck import Instance, builtin, schedule_of
from tdcheck.fuzzing.driver import smallest_failing
from tdcheck.model.objectives import MAKESPAN
from tdcheck.model.optimum.orders import good_order
from tdcheck.strategies import instances

SECONDS = 60
# β, n, and the best ratio that was known before.
CASES = [("1", 20, 2 - 2**-19), ("1/2", 11, 66103 / 30618), ("1/4", 20, 2.351), ("1/10", 40, 2.495)]


_PROGRAMS, _SIX = HERE / "programs_rules.py", "--beta 0 --machines 6 --release-times 1"
# The algorithm, its options, and a ratio that is known for this size or a smaller one.
KNOWN = {
    "Non-Interfering": ("non-interfering", "-n 24 --beta 1", 2**23 + Fraction(1, 2)),
    "Best-of-Two": ("best-of-two", "-n 20 --beta 1 --release-times 2", Fraction(20, 19)),
    "ECTF as a loop": (f"{_PROGRAMS}:ectf_by_loop", "-n 16 --beta 1/2", Fraction(66103, 30618)),
    "LPT as a key": (f"{HERE / 'users_rule.py'}:longest_first", f"-n 13 {_SIX}", Fraction(23, 18)),
    "LPT as a loop": (f"{_PROGRAMS}:lpt", f"-n 13 {_SIX}", Fraction(23, 18)),
}


def _searched(algorithm: str, options: str) -> Fraction:
    question = (algorithm, *options.split(), "--timeout", SECONDS, "--fresh", "--json")
    return Fraction(json.loads(tdcheck("search", *question).output or "")["ratio"])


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
        ratio = _searched("ectf", f"-n {n} --beta {beta}")
        with ProcessPoolExecutor(2) as pool:
            rivals = [pool.submit(method, beta, n) for method in (_targeted, _sampled)]
        row(
            beta,
            n,
            f"{known:.7g}",
            f"{float(ratio):.7g}",
            *(f"{each.result():.4f}" for each in rivals),
        )
    header("algorithm", "options", "known", "`search`")
    for name, (algorithm, options, value) in KNOWN.items():
        found = _searched(algorithm, options)
        row(name, f"`{options}`", f"{float(value):.8g}", f"{float(found):.8g}")
