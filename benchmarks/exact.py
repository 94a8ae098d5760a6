"""`worst` beside the textbook encoding."""

import statistics
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import count, pairwise

from benchmarks.measure import Measured, header, row, textbook, worst
from benchmarks.textbook import lpt_bound
from benchmarks.users_rule import longest_first
from tdcheck import Instances, RatioClaim
from tdcheck.exact.decision import decide
from tdcheck.findings.kinds import Exhausted
from tdcheck.model.numbers import ZERO, Exact

LIMIT = 60.0
# A size that is solved in about T or less, for each algorithm and objective.
SIZES = {
    ("ectf", "makespan"): 13,
    ("ectf", "total-completion"): 8,
    ("non-idling", "makespan"): 14,
    ("non-idling", "total-completion"): 12,
    ("non-interfering", "makespan"): 13,
    ("non-interfering", "total-completion"): 8,
    ("best-of-two", "makespan"): 8,
    ("best-of-two", "total-completion"): 7,
    ("start-plus-alpha", "makespan"): 8,
}
WORK = list(SIZES)
_LARGEST = 20


@cache
def unit() -> float:
    """T, the baseline's time for ECTF's makespan at n = 6."""
    baseline = textbook("ectf", 6, "1/2", "makespan", 900)
    print(f"\nT = {baseline.busy:.1f} s, for the ratio {baseline.output}")
    return baseline.busy


def _figures(run: Measured) -> list[str]:
    times = [f"{run.busy:.1f} s", f"{run.busy / unit():.2f}"]
    return [run.output or "not solved", *times, f"{run.megabytes} MB"]


def sizes() -> None:
    limit = 2 * unit()
    header("algorithm", "objective", "n", "ratio", "time", "time / T", "peak")
    for (name, objective), n in SIZES.items():
        row(name, objective, n, *_figures(worst(name, n, "1/2", objective, limit)))


def _closing_seconds(m: int, n: int) -> tuple[float, float]:
    """To build the encoding of LPT's bound and refute it: tdcheck's, and the plain one."""
    over, bound = Instances(machines=m, release_times=1), Exact(4, 3) - Exact(1, 3 * m)
    claim = RatioClaim("lpt", longest_first, bound, over=over, when="beta == 0")
    decide(claim, 2, ZERO)  # start-up
    began = time.process_time()
    ours = decide(claim, n, ZERO)
    between = time.process_time()
    theirs = lpt_bound(m, n).check()
    assert isinstance(ours, Exhausted) and str(theirs) == "unsat"
    return between - began, time.process_time() - between


def machines() -> None:
    limit = unit()
    header("m", "n", "ratio", "time", "time / T", "peak", "closing", "plain Z3", "closing / plain")
    for m in (3, 4):
        n, model = 2 * m + 1, ("--machines", m, "--release-times", 1)
        run = worst("longest-first", n, "0", "makespan", limit, *model)
        ours, theirs = _closing_seconds(m, n)
        row(m, n, *_figures(run), f"{ours:.2f} s", f"{theirs:.2f} s", f"{ours / theirs:.2f}")


def _next_is_hopeless(solved: dict[int, Measured]) -> bool:
    """At its latest growth, the next size would take twice the limit."""
    times = [run.busy for run in solved.values()]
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
    n, times = max(solved), [run.busy for run in solved.values()][-3:]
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
