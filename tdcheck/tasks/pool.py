"""A queue of tasks with priorities, time limits and retries."""

import heapq
import itertools
import math
import os
import queue
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, Self

from tdcheck.claims.probes import Probe, probes_of
from tdcheck.errors import InputError
from tdcheck.tasks.payload import Packer, rehearse
from tdcheck.tasks.process import LocalSlot, Message, Started, WorkerSlot
from tdcheck.usercode.reads import HeldFieldRead

OUT_OF_TIME = "out of time"
INTERRUPTED = "interrupted"
_TRIES = 2


@dataclass(frozen=True)
class Resources:
    """`timeout` is in seconds, for the whole command. A Dask `scheduler` replaces processes."""

    timeout: float | None = None
    workers: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.timeout is not None and not 0 < self.timeout < math.inf:
            raise InputError(f"timeout is {self.timeout}, and must be a positive number of seconds")
        if self.workers is not None and not 1 <= self.workers <= 1024:
            raise InputError(f"workers is {self.workers}, and must be from 1 to 1024")


@dataclass(eq=False)
class Task:
    """A task runs `function(*arguments)`, a generator, in a worker.

    `on_item` gets each value. `on_end` gets None, or why the task did not finish; it is not
    called for a cancelled task. Both run in the caller's thread and may submit or cancel tasks.
    If the code reads fields that were held constant, `on_read` gets them in place of `on_end`.
    Without it, every task is dropped and the pool raises `HeldFieldRead`.
    """

    label: str
    function: Callable[..., Iterable[Any]]
    arguments: tuple[Any, ...]
    on_item: Callable[[Any], None]
    on_end: Callable[[str | None], None] = lambda _: None
    priority: float = 0  # The lowest goes first.
    seconds: float = math.inf
    owner: object = None
    about: str = ""  # An error names this.
    on_read: Callable[[frozenset[str]], None] | None = None
    tries: int = field(default=0, init=False)


@dataclass(eq=False)
class _Running:
    task: Task
    slot: WorkerSlot
    turn: int
    rehearsed: list[Probe]  # If there are any, these calls run in place of the task.
    deadline: float = math.inf  # It is set when the task starts.


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _slots(resources: Resources) -> tuple[list[WorkerSlot], Callable[[], None]]:
    """The places to run tasks in, and what closes them."""
    if resources.scheduler is None:
        return [LocalSlot() for _ in range(resources.workers or cores())], lambda: None
    from tdcheck.tasks.cluster import Cluster, DaskSlot

    cluster = Cluster(resources.scheduler)
    count = resources.workers or cluster.threads() or 2
    return [DaskSlot(cluster) for _ in range(count)], cluster.close


class Pool:
    """`watch` is told what is running and how many tasks are finished and left."""

    def __init__(
        self, resources: Resources, watch: Callable[[list[str], int, int], None] | None = None
    ) -> None:
        self.deadline = time.monotonic() + (resources.timeout or math.inf)
        self.interrupted = self.cut_short = False
        self._watch = watch
        self.headline = ""  # Progress shows this in place of the running task.
        self._slots, self._close = _slots(resources)
        self._waiting: list[tuple[float, int, Task]] = []
        self._running: list[_Running] = []
        self._inbox: queue.Queue[tuple[_Running, Message]] = queue.Queue()
        self._turn = itertools.count()
        self._finished = 0
        self._packer = Packer(self.deadline)

    @property
    def size(self) -> int:
        return len(self._slots)

    @property
    def stopping(self) -> bool:
        return self.interrupted or time.monotonic() >= self.deadline

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        for slot in self._slots:
            slot.stop()
        self._close()

    def submit(self, task: Task) -> None:
        heapq.heappush(self._waiting, (task.priority, next(self._turn), task))

    def cancel(self, owner: object) -> None:
        self._waiting = [entry for entry in self._waiting if entry[2].owner is not owner]
        heapq.heapify(self._waiting)
        for running in [each for each in self._running if each.task.owner is owner]:
            running.slot.stop()
            self._running.remove(running)

    def run(self) -> None:
        """Work until no task is left, time is up, or Ctrl-C is pressed. Raise a user's error."""
        try:
            while (self._waiting or self._running) and not self.stopping:
                self._dispatch()
                self._collect()
        except KeyboardInterrupt:
            self.interrupted = True
        self.cut_short |= bool(self._running or self._waiting)
        reason = INTERRUPTED if self.interrupted else OUT_OF_TIME
        while self._running:
            self._end(self._running[0], reason, stop=True)
        while self._waiting:
            heapq.heappop(self._waiting)[2].on_end(reason)

    def _dispatch(self) -> None:
        busy = [running.slot for running in self._running]
        for slot in (each for each in self._slots if each not in busy):
            if not self._waiting:
                break
            _, turn, task = self._waiting[0]
            probes = probes_of(*task.arguments)
            if untried := self._packer.untried(probes):
                payload = self._packer.packed((rehearse, (untried,)), [], task.label)
            else:
                payload = self._packer.packed((task.function, task.arguments), probes, task.label)
            running = _Running(task, slot, turn, untried)
            self._running.append(running)
            heapq.heappop(self._waiting)
            task.tries += 1
            slot.start(payload, lambda message, it=running: self._inbox.put((it, message)))  # type: ignore[misc]
        if self._watch is not None:
            labels = [running.task.label for running in self._running]
            left = len(labels) + len(self._waiting)
            self._watch([self.headline] if self.headline else labels, self._finished, left)

    def _collect(self) -> None:
        try:
            running, (kind, value) = self._inbox.get(timeout=0.1)
        except queue.Empty:
            pass
        else:
            if running in self._running:
                self._handle(running, kind, value)
        for late in [each for each in self._running if each.deadline < time.monotonic()]:
            if late in self._running:
                self._end(late, OUT_OF_TIME, stop=True)

    def _handle(self, running: _Running, kind: str, value: Any) -> None:
        if isinstance(value, Started):
            running.deadline = time.monotonic() + running.task.seconds
        elif kind == "done" and running.rehearsed:
            self._packer.survived(running.rehearsed)
            self._running.remove(running)
            running.task.tries -= 1
            heapq.heappush(self._waiting, (running.task.priority, running.turn, running.task))
        elif kind == "item":
            running.task.on_item(value)
        elif kind == "rejected":
            raise InputError(f"{value} (in {running.task.about})" if running.task.about else value)
        elif kind == "read":
            self._running.remove(running)
            (running.task.on_read or self._abandon)(value)
        elif kind == "lost" and running.task.tries < _TRIES:
            self._running.remove(running)
            self.submit(running.task)
        else:
            self._end(running, value, stop=kind != "done")

    def _abandon(self, read: frozenset[str]) -> None:
        tasks = [*(entry[2] for entry in self._waiting), *(each.task for each in self._running)]
        for task in tasks:
            self.cancel(task.owner)
        raise HeldFieldRead(read)

    def _end(self, running: _Running, reason: str | None, stop: bool) -> None:
        if stop:
            running.slot.stop()
        self._running.remove(running)
        self._finished += 1
        running.task.on_end(reason)
