"""A task on its way to a worker, with what shows that it has arrived as it was.

However code is sent, something may stay behind: a setting in an installed package, a variable
that is looked up by its name, a file. So the worker repeats calls that were made in the user's
process, and does not start the task if one has another outcome.
"""

import math
import pickle
import time
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

from tdcheck.claims.family import FamilyClaim
from tdcheck.claims.probes import Probe, Prober, parts_of
from tdcheck.specification.instances import Instances
from tdcheck.usercode.calls import place_of
from tdcheck.usercode.shipping.pickling import received, shipped
from tdcheck.usercode.tracing.tracer import UNREPEATABLE, unrepeatable_places

Work: TypeAlias = tuple[Callable[..., Any], tuple[Any, ...]]  # A function and its arguments.

_WAIT_SECONDS = 120.0
_REHEARSAL_SECONDS = 0.5
# These are the tickets of the probes that this worker has passed.
_passed: set[bytes] = set()


class WorkerDiffers(Exception):
    """What a worker would run is not known to be what the user has."""


class Packer:
    def __init__(self, deadline: float = math.inf) -> None:
        self._observer = Prober(deadline)
        self._tickets: dict[Probe, bytes] = defaultdict(lambda: uuid.uuid4().bytes)
        self._rehearsed: dict[int, object] = {}  # The code is held, so that no id is used again.

    def untried(self, probes: list[Probe]) -> list[Probe]:
        """A worker rehearses these first, for code that crashes must not end this process."""
        return [each for each in probes if id(each.code) not in self._rehearsed and not each.traced]

    def survived(self, calls: list[Probe]) -> None:
        self._rehearsed |= {id(probe.code): probe.code for probe in calls}

    def packed(self, work: Work, probes: list[Probe], label: str) -> bytes:
        shown, unrepeatable = self._observer.observed(probes)
        expected = [(self._tickets[probe], probe, seen) for probe, seen in shown.items()]
        return pickle.dumps(shipped((*work, expected, unrepeatable), label))


def rehearse(calls: list[Probe]) -> tuple[()]:
    deadline = time.monotonic() + _REHEARSAL_SECONDS
    for probe in calls:
        if (left := deadline - time.monotonic()) > 0:
            probe.behaviour(left)
    return ()


@contextmanager
def unpacked(payload: bytes) -> Iterator[Work]:
    with received(pickle.loads(payload)) as (function, arguments, expected, unrepeatable):
        for ticket, probe, seen in expected:
            if ticket not in _passed and probe.behaviour(_WAIT_SECONDS) != seen:
                raise WorkerDiffers(
                    f"{place_of(probe.code)}: it behaves differently in a worker than in your "
                    "process (keep its settings in your own modules, and refer to them by name)"
                )
            _passed.add(ticket)
        # Such code may still be run but not traced, and only a family holds without a trace.
        if unrepeatable and any(isinstance(each, FamilyClaim) for each in arguments):
            raise WorkerDiffers(f"{min(unrepeatable)}: {UNREPEATABLE}")
        unrepeatable_places.set(unrepeatable)
        yield function, arguments


def held_in(arguments: tuple[Any, ...]) -> frozenset[str]:
    """The fields that are held constant in the instances that a task is about."""
    spaces = (each for each in parts_of(arguments) if isinstance(each, Instances))
    return next((space.held for space in spaces), frozenset())
