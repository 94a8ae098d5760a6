"""The functions that make up a priority rule, and how their results are read."""

import math
from collections.abc import Callable
from typing import Any, Protocol, TypeAlias

from tdcheck.errors import InputError
from tdcheck.model.jobs import Job
from tdcheck.model.numbers import ZERO, Exact, Number, from_float
from tdcheck.model.shop import ShopState
from tdcheck.specification.templates import number_from
from tdcheck.symbolic.values import is_number

Key: TypeAlias = Callable[[Job, Number], Any]
Yielding: TypeAlias = Callable[[Job, Job, Number], Any]
Hold: TypeAlias = Callable[[Job], Any]


class Keyed(Protocol):
    key: Key
    yields_to: Yielding | None
    not_before: Hold | None
    preempts: bool

    def __hash__(self) -> int: ...


def hold_of(rule: Keyed, job: Job) -> Number:
    """Return the time before which the rule does not start the job."""
    return number_from(rule.not_before(job), "not_before") if rule.not_before else ZERO


def dispatched(rule: Keyed, state: ShopState, job: Job) -> ShopState:
    """Return the state of the machines once the rule has chosen this job."""
    return job.shop.step(state, job, hold=hold_of(rule, job) if rule.not_before else None)[0]


def key_parts(key: Any) -> tuple[Number, ...]:
    """Return a key as a tuple of numbers, of which only the infinite ones are floats."""
    if type(key) is Exact:
        return (key,)
    parts = tuple(key) if isinstance(key, tuple | list) else (key,)
    for part in parts:
        if not is_number(part) or (isinstance(part, float) and math.isnan(part)):
            kind = "NaN" if isinstance(part, float) else type(part).__name__
            raise InputError(f"a key must be a number or a flat tuple of numbers, not {kind}")
    return tuple(
        Exact(from_float(part)) if isinstance(part, float) and math.isfinite(part) else part
        for part in parts
    )
