"""Calls that show how the user's functions in a claim or a problem behave.

Exact calls see any code. Traced calls also see a threshold that no exact input happens to cross.
"""

import math
import random
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import cycle, islice, product
from typing import Any

from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.keys import hold_of
from tdcheck.algorithms.preemptive import PreemptiveRule
from tdcheck.algorithms.program import Program
from tdcheck.algorithms.rule import PriorityRule
from tdcheck.claims.family import FamilyClaim
from tdcheck.claims.schedules import ScheduleClaim
from tdcheck.model.jobs import OPTIONAL, Instance, Job, default_name
from tdcheck.model.numbers import ZERO, Exact, Number
from tdcheck.model.schedule import Schedule, placed
from tdcheck.model.shop import ONE_MACHINE, Shop
from tdcheck.specification.functions import UserLaw, UserObjective
from tdcheck.specification.instances import Instances
from tdcheck.specification.premises import premise_on
from tdcheck.symbolic.values import Sym, real
from tdcheck.usercode.calls import place_of
from tdcheck.usercode.memory import forget
from tdcheck.usercode.origins import is_ours
from tdcheck.usercode.shipping.behaviour import behaviour
from tdcheck.usercode.shipping.saved_globals import globals_restored

# Each number of jobs gets so many exact calls, and so many traced paths.
_EFFORT = {1: (3, 32), 2: (6, 24), 3: (6, 6), 4: (2, 1), 5: (1, 1)}
_PATHS_OF_ONE_JOB = 128
_LARGEST = 12
_WITNESSES = 8
_SECONDS_EACH = 10.0  # After this much processor time on one function, its probes are left out.
_WAIT_SECONDS = 20.0  # One probe may take this long.
_RATES = (Exact(1, 2), Exact(3), Exact(1, 10))


class _Name(str):
    """A set of these names has one order in every process, and so do the terms of a trace."""

    def __hash__(self) -> int:
        return int(self[1:])


@dataclass(frozen=True)
class Probe:
    """`use(holder, jobs, now)` calls `code`, on a given instance or on n jobs made from a seed."""

    holder: Any
    code: Callable[..., Any] = field(compare=False)
    use: Callable[..., Any]
    n: int = 0
    shop: Shop = ONE_MACHINE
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
            extra = {
                name: number(f"{each.symbol}{at}", 0 if each.is_time else 1)
                for name, each in OPTIONAL.items()
            }
            return Job(number(f"r{at}"), number(f"a{at}"), beta, at, name, shop=self.shop, **extra)

        jobs = list(self.instance.jobs if self.instance else map(job, range(self.n)))
        now = number("now")
        run = partial(self.use, self.holder, jobs, now)
        with globals_restored((self.code, jobs[0].shop)):
            return behaviour(run, self.code, self.traced, seconds)


def _each(jobs: list[Job], now: Number) -> list[tuple[Job, int]]:
    """Pair jobs with positions. In a trace the last stands for all, or paths would multiply."""
    numbered = [(job.at(position), position) for position, job in enumerate(jobs, 1)]
    return numbered[-1:] if isinstance(now, Sym) else numbered


def _key(rule: PriorityRule, jobs: list[Job], now: Number) -> object:
    return [rule.key(job, now) for job, _ in _each(jobs, now)]


def _preemptive_key(rule: PreemptiveRule, jobs: list[Job], now: Number) -> object:
    """Call the key on whole jobs, and on interrupted ones with an arbitrary remainder."""
    whole = [job for job, _ in _each(jobs, now)]
    return [rule.key(each, now) for job in whole for each in (job, job.leaving(job.release, ZERO))]


def _yielding(rule: Any, jobs: list[Job], now: Number) -> object:
    return [bool(rule.yields_to(job, jobs[0].at(at), now)) for job, at in _each(jobs, now)]


def _hold(rule: PriorityRule, jobs: list[Job], now: Number) -> object:
    return [hold_of(rule, job) for job, _ in _each(jobs, now)]


def _law(law: UserLaw, jobs: list[Job], now: Number) -> object:
    return [law.end(job, job.release + now, at) for job, at in _each(jobs, now)]


def _run(algorithm: Algorithm, jobs: list[Job], now: Number) -> object:
    return algorithm.run(jobs)


def _cost(objective: UserObjective, jobs: list[Job], now: Number) -> object:
    return objective(placed(jobs))


def _premise(space: Any, jobs: list[Job], now: Number) -> object:
    return premise_on(space.premise, jobs)


def _property(claim: ScheduleClaim, jobs: list[Job], now: Number) -> object:
    """Call the property on schedules with one order, or with opposite ones."""
    turned = len(claim.sources) > 1 and now > jobs[0].alpha
    orders = [jobs[::-1] if turned and at % 2 else jobs for at in range(len(claim.sources))]
    return claim.conclusions(list(map(placed, orders)))


def _member(claim: FamilyClaim, jobs: list[Job], now: Number) -> object:
    return list(islice(claim.jobs(len(jobs), jobs[0].beta, 1 + now), 1000))


# Each row has a type that holds a user's function, the attribute, and how to call it.
_USES: list[tuple[type, str, Callable[..., Any]]] = [
    (PriorityRule, "key", _key),
    (PriorityRule, "yields_to", _yielding),
    (PriorityRule, "not_before", _hold),
    (PreemptiveRule, "key", _preemptive_key),
    (Program, "function", _run),
    (UserLaw, "function", _law),
    (UserObjective, "function", _cost),
    (Instances, "premise", _premise),
    (ScheduleClaim, "check", _property),
    (FamilyClaim, "jobs", _member),
]
_OF_ONE_JOB = (_key, _preemptive_key, _yielding, _hold, _law)


def parts_of(root: object) -> Iterator[Any]:
    """Yield each of tdcheck's objects inside `root` once, apart from steps and repairs."""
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
    """Probe the user's functions in the arguments, also at their sizes, rate and witnesses."""
    parts = list(parts_of(arguments))
    stated = [*arguments, *(vars(each).get(name) for each in parts for name in ("n", "beta"))]
    sizes = sorted({*_EFFORT, *(n for n in stated if type(n) is int and 0 < n <= _LARGEST)})
    rate = next((each for each in stated if type(each) is Exact), Exact(1))
    shops = [shop for each in parts if isinstance(each, Instances) for shop in each.shops]
    witnesses = [
        each for each in parts if isinstance(each, Instance) and len(each.jobs) <= sizes[-1]
    ]
    functions = [
        Probe(holder, code, use)
        for holder in parts
        for kind, name, use in _USES
        if isinstance(holder, kind) and callable(code := getattr(holder, name))
        if not is_ours(getattr(code, "__module__", None))
    ]
    probes = [
        probe
        for n, shop, function in product(sizes, dict.fromkeys(shops or [ONE_MACHINE]), functions)
        for probe in _of_size(replace(function, n=n, shop=shop, beta=rate))
    ]
    return probes + [
        replace(f, instance=each) for f in functions for each in witnesses[:_WITNESSES]
    ]


def _of_size(probe: Probe) -> Iterator[Probe]:
    exact, traced = _EFFORT.get(probe.n, (1, 1))
    for k, beta in enumerate(islice(cycle([probe.beta, *_RATES]), exact)):
        yield replace(probe, beta=beta, seed=10 * probe.n + k)
    if probe.use in _OF_ONE_JOB and probe.n <= 2:
        traced = _PATHS_OF_ONE_JOB
    yield replace(probe, traced=traced)
    yield replace(probe, traced=traced, beta=None)


class Prober:
    """This records how functions behave in this process. Each probe runs once, with a limit."""

    def __init__(self, deadline: float = math.inf) -> None:
        forget()
        self._deadline = deadline
        self._seen: dict[Probe, str | None] = {}
        self._spent: dict[int, float] = defaultdict(float)
        self._erratic: set[int] = set()

    def observed(self, probes: Sequence[Probe]) -> tuple[dict[Probe, str], set[str]]:
        """Return what the probes show, and where the functions too erratic or slow to probe are."""
        for probe in probes:
            if probe not in self._seen:
                self._seen[probe] = self._observe(probe)
        steady = (probe for probe in probes if id(probe.code) not in self._erratic)
        shown = {probe: seen for probe in steady if (seen := self._seen[probe])}
        known = {id(probe.code) for probe in shown}
        return shown, {place_of(probe.code) for probe in probes if id(probe.code) not in known}

    def _observe(self, probe: Probe) -> str | None:
        code, began = id(probe.code), time.process_time()
        seconds = min(_WAIT_SECONDS, self._deadline - time.monotonic())
        if self._spent[code] > _SECONDS_EACH or code in self._erratic or seconds <= 0:
            return None
        seen = probe.behaviour(seconds)
        if seen and not probe.traced and probe.behaviour(seconds) not in (seen, None):
            self._erratic.add(code)
        self._spent[code] += time.process_time() - began if seen else math.inf
        return seen
