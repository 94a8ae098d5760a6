"""Timing whole processes, each in an empty folder, so that no store or cache helps."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import psutil

HERE = Path(__file__).parent.resolve()
USERS = {
    "start-plus-alpha": f"{HERE / 'users_rule.py'}:start_plus_alpha",
    "longest-first": f"{HERE / 'users_rule.py'}:longest_first",
}
_WINDOW = 0.3  # seconds


@dataclass(frozen=True)
class Measured:
    """`output` is None if time ran out. `megabytes` is the peak of the largest process.

    `busy` adds up the processor time of whichever process was the busiest, moment by moment. With
    free cores that is the time on the clock, `seconds`, and other work changes it far less.
    """

    output: str | None
    seconds: float
    megabytes: int
    busy: float


class _Meter:
    def __init__(self) -> None:
        self.peak, self._began, self._closed = 0, time.perf_counter(), 0.0
        self._used: dict[int, float] = {}
        self._before: dict[int, float] = {}

    @property
    def busy(self) -> float:
        gains = (used - self._before.get(pid, 0) for pid, used in self._used.items())
        return self._closed + max(gains, default=0)

    def sample(self, process: psutil.Process) -> None:
        with suppress(psutil.Error):
            for each in (process, *process.children(recursive=True)):
                self.peak = max(self.peak, each.memory_info().rss)
                self._used[each.pid] = sum(each.cpu_times()[:2])
        if time.perf_counter() - self._began > _WINDOW:
            self._closed, self._before = self.busy, dict(self._used)
            self._began = time.perf_counter()


def measured(arguments: Sequence[object], limit: float) -> Measured:
    """`limit` bounds the busy time."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as output:
        began, meter = time.perf_counter(), _Meter()
        command = [sys.executable, *map(str, arguments)]
        process = psutil.Popen(command, cwd=folder, stdout=output, stderr=subprocess.DEVNULL)
        while process.poll() is None and meter.busy < limit:
            meter.sample(process)
            with suppress(psutil.TimeoutExpired):
                process.wait(0.1)
        seconds, finished = time.perf_counter() - began, process.poll() is not None
        if not finished:
            process.kill()
            process.wait()
        output.seek(0)
        text = output.read() if finished else None
        return Measured(text, seconds, meter.peak // 2**20, meter.busy)


def tdcheck(*arguments: object, limit: float = 600) -> Measured:
    return measured(["-m", "tdcheck", *arguments], limit)


def worst(name: str, n: int, beta: str, objective: str, limit: float, *model: object) -> Measured:
    """The output is the exact ratio."""
    premises = ["--release-times", 2] if name == "best-of-two" else model
    question = [USERS.get(name, name), "-n", n, "--beta", beta, "--objective", objective]
    run = tdcheck("worst", *question, *premises, "--json", limit=limit)
    answer = json.loads(run.output or "{}")
    return replace(run, output=answer["ratio"] if answer.get("status") == "exact" else None)


def textbook(name: str, n: int, beta: str, objective: str, limit: float) -> Measured:
    run = measured([HERE / "textbook.py", name, n, beta, objective], limit)
    return replace(run, output=(run.output or "").strip() or None)


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))
