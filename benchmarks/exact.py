"""`worst` beside the textbook encoding."""

import statistics
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import count, pairwise, product

from benchmarks.measure import Measured, header, row, textbook, worst

LIMIT = 60.0
# The work, and its target as a multiple of T.
TARGETS = [
    ("ectf", 6, "1/2", "makespan", 1 / 30),
    ("ectf", 12, "1", "makespan", 1),
    ("ectf", 10, "1/2", "makespan", 2),
    ("non-idling", 8, "1", "makespan", 1),
    ("non-interfering", 8, "1", "makespan", 1),
    ("ectf", 7, "1", "total-completion", 2),
    ("best-of-two", 7, "1", "makespan", 2),
]
BUILT_IN = ("ectf", "non-idling", "non-interfering", "best-of-two")
WORK = [*product(BUILT_IN, ("makespan", "total-completion")), ("start-plus-alpha", "makespan")]
_LARGEST = 16


def targets() -> None:
    baseline = textbook("ectf", 6, "1/2", "makespan", 900)
    unit = baseline.seconds
    print(f"\nT = {unit:.1f} s, for the ratio {baseline.output}")
    header("work", "ratio", "time", "time / T", "target", "peak")
    for name, n, beta, objective, target in TARGETS:
        run = worst(name, n, beta, objective, max(3 * target, 1) * unit)
        times = (
            (f"{run.seconds:.1f} s", f"{run.seconds / unit:.3f}") if run.output else ("", "missed")
        )
        work = f"{name}, {objective}, n = {n}, β = {beta}"
        row(work, run.output or "", *times, f"{target:.3g}", f"{run.megabytes} MB")
    loop = worst("plain-loop-ectf", 5, "1", "makespan", 300)
    work = "ECTF as a plain loop under `@algorithm`, n = 5, β = 1"
    row(
        work,
        loop.output,
        f"{loop.seconds:.1f} s",
        f"{loop.seconds / unit:.3f}",
        "",
        f"{loop.megabytes} MB",
    )


def _next_is_hopeless(solved: dict[int, Measured]) -> bool:
    """At its latest growth, the next size would take twice the limit."""
    times = [run.seconds for run in solved.values()]
    return len(times) > 1 and times[-1] ** 2 / times[-2] > 2 * LIMIT


def _ladder(tool: Callable[..., Measured], name: str, objective: str) -> dict[int, Measured]:
    solved = {}
    for n in count(3):
        run = tool(name, n, "1/2", objective, LIMIT)
        if run.output is not None:
            solved[n] = run
        if run.output is None or n == _LARGEST or _next_is_hopeless(solved):
            break
    return solved


def _summary(solved: dict[int, Measured]) -> list[str]:
    """Growth is the geometric mean over the last two added jobs."""
    n, times = max(solved), [run.seconds for run in solved.values()][-3:]
    steps = [after / before for before, after in pairwise(times)]
    growth = f"×{statistics.geometric_mean(steps):.1f}" if steps else ""
    return [
        f"{n}{'+' * (n == _LARGEST)}",
        f"{times[-1]:.1f} s",
        growth,
        f"{solved[n].megabytes} MB",
    ]


def reach() -> None:
    with ThreadPoolExecutor(2) as pool:  # the baseline uses one core, so two run side by side
        baselines = list(pool.map(lambda work: _ladder(textbook, *work), WORK))
    figures = ("time", "growth", "peak")
    header("algorithm", "objective", "tdcheck: n", *figures, "textbook: n", *figures)
    for work, theirs in zip(WORK, baselines, strict=True):
        ours = _ladder(worst, *work)
        row(*work, *_summary(ours), *_summary(theirs))
        for n in ours.keys() & theirs.keys():
            if ours[n].output != theirs[n].output:
                print(f"DIFFERENT at {work}, n = {n}: {ours[n].output} and {theirs[n].output}")
