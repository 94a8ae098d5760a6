"""Calls that show how the user's functions in a claim or a problem behave.

Exact calls see any code. Traced calls also see a threshold that no exact input happens to cross.
"""

import math
import random
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.program import Program
from tdcheck.algorithms.rule import PriorityRule
from tdcheck.claims.family import FamilyClaim
from tdcheck.claims.schedules import ScheduleClaim
from tdcheck.model.jobs import Instance, Job, default_name
from tdcheck.model.numbers import Exact, Number
from tdcheck.model.schedule import Schedule, schedule_of
from tdcheck.symbolic.values import real
from tdcheck.usercode.behaviour import behaviour, forget_surveys
from tdcheck.usercode.calls import place_of
from tdcheck.usercode.origins import is_ours

# For each number of jobs: how many exact calls, and how many traced paths.
_EFFORT = {1: (3, 64), 2: (6, 32), 3: (6, 8), 4: (2, 1), 5: (1, 1)}
_LARGEST = 12
_WITNESSES = 8
_SECONDS_EACH = 10.0  # of the processor, for one function; later probes are left out
_WAIT_SECONDS = 20.0  # for one probe
_RATES = (Exact(1), Exact(1, 2), Exact(3), Exact(1, 10))


class _Name(str):
    """Sets of these are in one order in every process, and so are the terms of a trace."""

    def __hash__(self) -> int:
        return int(self[1:])


@dataclass(frozen=True)
class Probe:
    """`use(holder, jobs, now)` calls `code`, on a given instance or on n jobs made from a seed."""

    holder: Any
    code: Callable[..., Any] = field(compare=False)
    use: Callable[..., Any]
    n: int = 0
    beta: Exact | None = None
    seed: int = 0
    traced: int = 0
    instance: Instance | None = None

    def behaviour(self, seconds: float) -> str | None:
        draw = random.Random(self.seed)

        def number(name: str, least: int = 0) -> Number:
            if self.traced:
                return real(name)
            return Exact(draw.randint(least, draw.choice((2, 9, 40))), draw.choice((1, 1, 3)))

        def job(at: int) -> Job:
            beta = number(f"b{at}", 1) if self.beta is None else self.beta
            name = _Name(default_name(at)) if self.traced else default_name(at)
            extra = {"weight": number(f"w{at}", 1), "delivery": number(f"q{at}")}
            return Job(number(f"r{at}"), number(f"a{at}"), beta, at, name, **extra)

        jobs = list(self.instance.jobs if self.instance else map(job, range(self.n)))
        now = number("now")
        return behaviour(lambda: self.use(self.holder, jobs, now), self.code, self.traced, seconds)


def _key(rule: PriorityRule, jobs: list[Job], now: Number) -> object:
    return [rule.key(job, now) for job in jobs]


def _yielding(rule: Any, jobs: list[Job], now: Number) -> object:
    return [bool(rule.yields_to(job, jobs[-1], now)) for job in jobs[:-1]]


def _run(algorithm: Algorithm, jobs: list[Job], now: Number) -> Schedule:
    return algorithm.run(jobs)


def _property(claim: ScheduleClaim, jobs: list[Job], now: Number) -> object:
    orders = [
        jobs[::-1] if at % 2 and now > jobs[0].alpha else jobs for at in range(len(claim.sources))
    ]
    return claim.conclusions(list(map(schedule_of, orders)))


def _member(claim: FamilyClaim, jobs: list[Job], now: Number) -> object:
    return list(islice(claim.jobs(len(jobs), jobs[0].beta, 1 + now), 1000))


def _uses(value: Any) -> Iterator[tuple[Any, Callable[..., Any], int | None]]:
    """Each function that it holds, its use, and the jobs to trace that on if not any number."""
    if isinstance(value, PriorityRule):
        yield value.key, _key, 1
        yield value.yields_to, _yielding, 2
    elif isinstance(value, Program):
        yield value.function, _run, None
    elif isinstance(value, ScheduleClaim):
        yield value.check, _property, None
    elif isinstance(value, FamilyClaim):
        yield value.jobs, _member, None


def parts_of(root: object) -> Iterator[Any]:
    """Our own objects inside it, each once. A claim's steps and repair are checked apart."""
    seen, stack = set(), [root]
    while stack:
        value = stack.pop()
        if isinstance(value, tuple | list):
            stack += reversed(value)
        elif (
            is_ours(type(value).__module__) and hasattr(value, "__dict__") and id(value) not in seen
        ):
            seen.add(id(value))
            yield value
            if not isinstance(value, Instance | Schedule):
                stack += [v for name, v in vars(value).items() if name not in ("steps", "repair")]


def probes_of(*arguments: Any) -> list[Probe]:
    """For the user's functions in these arguments, also at the sizes, rates and witnesses there."""
    parts = list(parts_of(arguments))
    stated = [*arguments, *(vars(each).get(name) for each in parts for name in ("n", "beta"))]
    larger = sorted({n for n in stated if type(n) is int and max(_EFFORT) < n <= _LARGEST})
    rates = list(dict.fromkeys(each for each in stated if type(each) is Exact))[:1] or [Exact(1)]
    instances = (each for each in parts if isinstance(each, Instance))
    witnesses = [each for each in instances if len(each.jobs) <= max([*_EFFORT, *larger])]
    probes = []
    for holder in parts:
        for code, use, only in _uses(holder):
            if code is None or is_ours(getattr(code, "__module__", None)):
                continue
            probe = Probe(holder, code, use)
            for n in (*_EFFORT, *larger):
                exact, traced = _EFFORT.get(n, (1, 1))
                cycle = [*rates, *_RATES] * 2
                probes += [
                    replace(probe, n=n, beta=cycle[k], seed=10 * n + k) for k in range(exact)
                ]
                if only in (None, n):
                    traced = _EFFORT[1][1] if only else traced
                    probes += [replace(probe, n=n, beta=b, traced=traced) for b in (*rates, None)]
            probes += [replace(probe, instance=each) for each in witnesses[:_WITNESSES]]
    return probes


class Observer:
    """How functions behave in this process. It asks each thing once, and in limited time."""

    def __init__(self, deadline: float = math.inf) -> None:
        forget_surveys()
        self._deadline = deadline
        self._seen: dict[Probe, str | None] = {}
        self._spent: dict[int, float] = defaultdict(float)
        self._fickle: set[int] = set()

    def observed(self, probes: Sequence[Probe]) -> tuple[dict[Probe, str], set[str]]:
        """What they show; and the places of the functions that are too fickle or slow for it."""
        for probe in probes:
            if probe not in self._seen:
                self._seen[probe] = self._observe(probe)
        steady = (probe for probe in probes if id(probe.code) not in self._fickle)
        shown = {probe: seen for probe in steady if (seen := self._seen[probe])}
        known = {id(probe.code) for probe in shown}
        return shown, {place_of(probe.code) for probe in probes if id(probe.code) not in known}

    def _observe(self, probe: Probe) -> str | None:
        code, began = id(probe.code), time.process_time()
        seconds = min(_WAIT_SECONDS, self._deadline - time.monotonic())
        if self._spent[code] > _SECONDS_EACH or code in self._fickle or seconds <= 0:
            return None
        seen = probe.behaviour(seconds)
        if seen and not probe.traced and probe.behaviour(seconds) not in (seen, None):
            self._fickle.add(code)
        self._spent[code] += time.process_time() - began if seen else math.inf
        return seen
