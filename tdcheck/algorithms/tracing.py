"""A priority rule's own functions, traced once and then applied to any terms."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from tdcheck.algorithms.keys import Keyed, key_parts
from tdcheck.errors import Untraceable
from tdcheck.model.jobs import Job, data
from tdcheck.model.numbers import ZERO, Exact, Number
from tdcheck.symbolic.transform import Point, walk
from tdcheck.symbolic.values import (
    Condition,
    Sym,
    SymBool,
    all_of,
    any_of,
    choose,
    first_case,
    real,
    refusal,
    substitution,
    term,
    value_at,
)
from tdcheck.usercode.calls import Endless, patience, place_of
from tdcheck.usercode.tracer import Trace, explore

_FIELDS = ("release", "alpha", "beta")
_SPOT_CHECKS = 40


class AnonymousJob(Job):
    """A job with symbolic data and no place in any input."""

    def __init__(self, release: Number, alpha: Number, beta: Number) -> None:
        for name, value in zip(_FIELDS, (release, alpha, beta), strict=True):
            object.__setattr__(self, name, value)

    index = name = property(
        refusal(
            "a job's index or name is used, but the search covers every way to list the jobs; "
            "leave ties open, or write an @algorithm"
        )
    )


def _generic(role: str, beta: Exact | None) -> Job:
    release, alpha, rate = (real(f"{role}.{name}") for name in _FIELDS)
    return AnonymousJob(release, alpha, rate if beta is None else beta)


def _bindings(now: Number, **jobs: Job) -> dict[str, Number]:
    return {"key.now": now} | {
        f"{role}.{name}": value
        for role, job in jobs.items()
        for name, value in zip(_FIELDS, data(job), strict=True)
    }


@dataclass(frozen=True)
class TracedRule:
    parts: tuple[Number, ...]
    key_fails: Condition
    yielding: Condition
    yielding_fails: Condition
    starts_with_end: bool  # the key's first part is the job's completion time

    @property
    def looks_ahead(self) -> bool:
        """Whether the key's first part depends on both α and the time, as a completion does."""
        names = {node.args[0] for node in walk(map(term, self.parts[:1])) if node.op == "var"}
        return {"this.alpha", "key.now"} <= names

    def key(self, job: Job, now: Number) -> tuple[list[Number], Condition]:
        """The job's key as finite numbers, and when computing it raises an error."""
        put = substitution(_bindings(now, this=job))
        return [put(part) for part in self.parts], put(self.key_fails)

    def yields(self, job: Job, other: Job, now: Number) -> tuple[Condition, Condition]:
        put = substitution(_bindings(now, this=job, that=other))
        return put(self.yielding), put(self.yielding_fails)


def precedes(left: Sequence[Number], right: Sequence[Number]) -> Condition:
    """`left <= right` for tuples of one length."""
    result: Condition = True
    for a, b in reversed(list(zip(left, right, strict=True))):
        result = a <= b if result is True else all_of([a <= b, any_of([a < b, result])])
    return result


def traced_rule(rule: Keyed, beta: Number) -> TracedRule:
    """`beta` is the rate of every job if it is exact; any other value leaves rates open."""
    return _traced_rule(rule, beta if isinstance(beta, Exact) else None)


@lru_cache(maxsize=64)
def _traced_rule(rule: Keyed, beta: Exact | None) -> TracedRule:
    job, other, now = _generic("this", beta), _generic("that", beta), real("key.now")

    def key(job: Job, other: Job, now: Number) -> tuple[Number, ...]:
        return key_parts(rule.key(job, now))

    def yields(job: Job, other: Job, now: Number) -> tuple[Condition]:
        return (rule.yields_to is not None and bool(rule.yields_to(job, other, now)),)

    keys = explore(lambda: key(job, other, now), rule.key)
    yielding = explore(lambda: yields(job, other, now), rule.yields_to)
    _spot_check(keys, key, beta, rule.key)
    _spot_check(yielding, yields, beta, rule.yields_to or rule.key)
    parts = _merged(keys)
    starts_with_end = bool(parts) and term(parts[0]) is term(job.completion(now))
    gives_way = yielding.where(lambda value: value[0])
    return TracedRule(parts, keys.fails, gives_way, yielding.fails, starts_with_end)


def _merged(keys: Trace[tuple[Number, ...]]) -> tuple[Number, ...]:
    """One tuple of finite terms that orders as the keys do.

    A part becomes (tier, value) where needed: tiers order absent < -inf < finite < inf.
    """
    merged = []
    for at in range(max((len(path.value) for path in keys.paths), default=0)):
        tiered = [(path.guard, _tiered(path.value[at : at + 1])) for path in keys.paths]
        for side in (0, 1):
            part = first_case((guard, pair[side]) for guard, pair in tiered)
            if isinstance(part, Sym):
                merged.append(part)
    return tuple(merged)


def _tiered(part: tuple[Number, ...]) -> tuple[Number, Number]:
    if not part:
        return -2, ZERO
    if isinstance(part[0], float):
        return (1 if part[0] > 0 else -1), ZERO
    return 0, choose(part[0], 1, 0) if isinstance(part[0], SymBool) else part[0]


def _spot_check(
    trace: Trace[Any], function: Callable[..., Any], beta: Exact | None, code: Callable[..., Any]
) -> None:
    """Compare the trace with the real function at some points, ties among them."""
    draw = random.Random(0)
    for _ in range(_SPOT_CHECKS):
        top = draw.choice((2, 6, 10**4, 10**12))
        times = [Exact(draw.randint(0, top), draw.choice((1, 1, 3))) for _ in range(7)]
        rates = [times[5] + 1, times[6] + 1] if beta is None else [beta, beta]
        job, other = Job(times[0], times[1], rates[0]), Job(times[2], times[3], rates[1], 1)
        point = Point(_bindings(times[4], this=job, that=other))
        traced = [
            tuple(value_at(point, part) for part in path.value)
            for path in trace.paths
            if value_at(point, path.guard)
        ]
        try:
            with patience():
                actual = [function(job, other, times[4])]
        except (Exception, Endless, SystemExit):
            actual = []
        if traced != actual:
            raise Untraceable(mismatch(code))


def mismatch(code: Callable[..., Any]) -> str:
    return (
        f"{place_of(code)}: the traced run differs from a real one; do not test the type of "
        "numbers, or keep state between calls"
    )
