"""Start-up, long instances and the exact optimum."""

import random
import tempfile
import time
from itertools import product
from pathlib import Path

from benchmarks.measure import header, measured, row, tdcheck
from tdcheck import Instance
from tdcheck.model.objectives import MAKESPAN, TOTAL_COMPLETION
from tdcheck.model.optimum.bracket import bracket


def _table(folder: str, n: int) -> Path:
    draw, path = random.Random(n), Path(folder, f"{n}.csv")
    lines = (f"{draw.randint(0, 100 * n)},{draw.randint(1, 100)}\n" for _ in range(n))
    path.write_text("release,alpha\n" + "".join(lines))
    return path


def commands() -> None:
    python = min(measured(["-c", "pass"], 60).seconds for _ in range(5))
    header("command", "time", "peak")
    row("`python -c pass`", f"{python:.2f} s", "")
    with tempfile.TemporaryDirectory() as folder:
        runs: dict[str, tuple[int, list[object]]] = {
            "`--help`": (5, ["--help"]),
            "`list`": (5, ["list"]),
            "`run`, 5 jobs": (5, ["run", _table(folder, 5), "--beta", 1]),
            "`verify theorem-ectf --fresh`": (1, ["verify", "theorem-ectf", "--fresh"]),
            "`verify --all --steps --fresh`": (1, ["verify", "--all", "--steps", "--fresh"]),
        }
        for n, beta in ((5000, "1"), (10_000, "1"), (10_000, "1/10")):
            arguments: list[object] = ["run", _table(folder, n), "--beta", beta]
            runs[f"`run`, all four algorithms, {n:,} jobs, β = {beta}"] = 1, arguments
        for label, (repeats, arguments) in runs.items():
            best = min((tdcheck(*arguments) for _ in range(repeats)), key=lambda run: run.seconds)
            row(label, f"{best.seconds:.2f} s", f"{best.megabytes} MB")


def optima() -> None:
    """Releases are uniform up to a share of the makespan without any, or follow its start times."""
    header("objective", "n", "instances", "solved in 10 s", "median", "slowest")
    for objective, n in (
        (MAKESPAN, 30),
        (TOTAL_COMPLETION, 15),
        (MAKESPAN, 60),
        (TOTAL_COMPLETION, 40),
    ):
        times, solved = [], 0
        for beta, share, seed in product((0.001, 0.01, 0.1, 1), (0.05, 0.3, 1, None), range(5)):
            draw = random.Random(seed)
            alphas, ends = [draw.randint(1, 100) for _ in range(n)], [0.0]
            for alpha in alphas:
                ends.append((1 + beta) * ends[-1] + alpha)
            spans = ends[:-1] if share is None else [share * ends[-1]] * n
            releases = [int(draw.random() * span) for span in spans]
            began = time.perf_counter()
            solved += bracket(
                Instance(zip(releases, alphas, strict=True), beta).jobs, objective, 10
            ).optimal
            times.append(time.perf_counter() - began)
        times.sort()
        row(
            objective.name,
            n,
            len(times),
            solved,
            f"{times[len(times) // 2]:.3f} s",
            f"{times[-1]:.2f} s",
        )
