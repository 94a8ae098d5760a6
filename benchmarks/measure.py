"""Timing whole processes, each in an empty folder, so that no store or cache helps."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

HERE = Path(__file__).parent.resolve()
USERS = {
    "start-plus-alpha": f"{HERE / 'users_rule.py'}:start_plus_alpha",
    "plain-loop-ectf": f"{HERE / 'users_rule.py'}:plain_loop_ectf",
}


@dataclass(frozen=True)
class Measured:
    """`output` is None if time ran out. `megabytes` is the peak of the largest process."""

    output: str | None
    seconds: float
    megabytes: int


def measured(arguments: Sequence[object], limit: float) -> Measured:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as output:
        began, peak = time.perf_counter(), 0
        command = [sys.executable, *map(str, arguments)]
        process = psutil.Popen(command, cwd=folder, stdout=output, stderr=subprocess.DEVNULL)
        while process.poll() is None and time.perf_counter() - began < limit:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, *(each.memory_info().rss for each in family))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.1)
        seconds, finished = time.perf_counter() - began, process.poll() is not None
        if not finished:
            process.kill()
            process.wait()
        output.seek(0)
        return Measured(output.read() if finished else None, seconds, peak // 2**20)


def tdcheck(*arguments: object, limit: float = 600) -> Measured:
    return measured(["-m", "tdcheck", *arguments], limit)


def worst(name: str, n: int, beta: str, objective: str, limit: float) -> Measured:
    """The output is the exact ratio."""
    premises = ["--release-times", 2] if name == "best-of-two" else []
    question = [USERS.get(name, name), "-n", n, "--beta", beta, "--objective", objective]
    run = tdcheck("worst", *question, *premises, "--json", limit=limit)
    answer = json.loads(run.output or "{}")
    return Measured(
        answer["ratio"] if answer.get("status") == "exact" else None, run.seconds, run.megabytes
    )


def textbook(name: str, n: int, beta: str, objective: str, limit: float) -> Measured:
    run = measured([HERE / "textbook.py", name, n, beta, objective], limit)
    return Measured((run.output or "").strip() or None, run.seconds, run.megabytes)


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))
