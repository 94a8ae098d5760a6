"""A user's function, traced once on variables and then applied to any terms."""

import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

from tdcheck.errors import InputError, Untraceable
from tdcheck.model.jobs import FIELDS, Job, by_name, values_of
from tdcheck.model.numbers import ZERO, Exact, Number, exact
from tdcheck.model.schedule import Schedule
from tdcheck.model.shop import ONE_MACHINE, Shop
from tdcheck.model.watching import attributes_of
from tdcheck.symbolic.powers.enclosures import relaxed
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import Point, walk
from tdcheck.symbolic.values import (
    Condition,
    Sym,
    SymBool,
    all_of,
    choose,
    first_case,
    formula,
    implies,
    negation,
    real,
    refusal,
    substitution,
    term,
    value_at,
)
from tdcheck.usercode.calls import Endless, patience, place_of
from tdcheck.usercode.tracing.tracer import Trace, explore

Values: TypeAlias = Mapping[str, Number]

_SPOT_CHECKS = 40
_PROOF_SECONDS = 10.0


class AnonymousJob(Job):
    """A job with symbolic data and no place in any input."""

    def __init__(self, *values: Number, shop: Shop = ONE_MACHINE) -> None:
        """The values are in the order of FIELDS, and those with a default may be left out."""
        attributes_of(self).update(by_name(values), shop=shop)

    index = name = property(
        refusal(
            "a job's index or name is used, but the search covers every way to list the jobs; "
            "leave ties open, or write an @algorithm"
        )
    )


def bindings(**jobs: Job) -> dict[str, Number]:
    """Each job's data, under the names that `job_in` reads."""
    return {
        f"{role}.{name}": value
        for role, job in jobs.items()
        for name, value in zip(FIELDS, values_of(job), strict=True)
    }


def roles(jobs: Sequence[Job]) -> dict[str, Job]:
    return {f"in{at}": job for at, job in enumerate(jobs)}


def variables(*names: str, beta: Number = None) -> dict[str, Number]:
    """Variables for the data of jobs in these roles. `beta`, if given, is the rate of each."""
    return {
        f"{role}.{name}": beta if name == "beta" and beta is not None else real(f"{role}.{name}")
        for role in names
        for name in FIELDS
    }


def job_in(values: Values, role: str, shop: Shop = ONE_MACHINE) -> Job:
    return AnonymousJob(*(values[f"{role}.{name}"] for name in FIELDS), shop=shop)


def changed(job: Job, **values: Number) -> Job:
    """An anonymous job like this one, but for these fields."""
    return AnonymousJob(*(by_name(values_of(job)) | values).values(), shop=job.shop)


class AnonymousSchedule(Schedule):
    order = property(
        refusal(
            "a schedule's order is used, but the search covers every way to list the jobs; "
            "use schedule.position(job)"
        )
    )


def schedule_bindings(schedule: Schedule) -> dict[str, Number]:
    """A schedule's data, under the names that `schedule_in` reads."""
    values = bindings(**roles(schedule.jobs))
    on = schedule.on or ([ZERO] * len(schedule) if schedule.m > 1 else ())
    for name, column in (("start", schedule.starts), ("end", schedule.completions), ("on", on)):
        values |= {f"in{at}.{name}": value for at, value in enumerate(column)}
    return values


def schedule_variables(n: int, shop: Shop, beta: Number) -> dict[str, Number]:
    names = [f"in{at}" for at in range(n)]
    columns = ("start", "end", "on") if shop.machines > 1 else ("start", "end")
    times = (f"{role}.{column}" for role in names for column in columns)
    return variables(*names, beta=beta) | {name: real(name) for name in times}


def schedule_in(values: Values, n: int, shop: Shop) -> Schedule:
    def column(name: str) -> tuple[Number, ...]:
        return tuple(values[f"in{at}.{name}"] for at in range(n))

    jobs = tuple(job_in(values, f"in{at}", shop) for at in range(n))
    on = column("on") if shop.machines > 1 else ()
    return AnonymousSchedule(jobs, column("start"), column("end"), on=on, m=shop.machines)


def iff(left: Condition, right: Condition) -> Condition:
    same = formula(left) is formula(right)
    return same or all_of([implies(left, right), implies(right, left)])


def proves(statement: Condition) -> bool:
    """Whether Z3 soon shows that it is true of all values."""
    return statement if isinstance(statement, bool) else _is_unsat(formula(negation(statement)))


@lru_cache(maxsize=1024)  # a term means the same whatever setting has changed since
def _is_unsat(condition: Node) -> bool:
    from tdcheck.symbolic.solver import solve

    return solve(relaxed([condition], 24), _PROOF_SECONDS).status == "unsat"


def exact_or_none(beta: Number) -> Exact | None:
    """The rate to trace with. One that is not exact is left open, as None."""
    return beta if isinstance(beta, Exact) else None


def number_from(result: Any, what: str) -> Number:
    if isinstance(result, SymBool | bool):
        return choose(result, 1, 0)
    if result is None or (isinstance(result, Iterable) and not isinstance(result, str)):
        kind = "None" if result is None else f"a {type(result).__name__}"
        raise InputError(f"{what} is {kind}; return one number")
    return result if isinstance(result, Sym) else exact(result, what)


def checked_trace(
    call: Callable[[Values], tuple[Any, ...]],
    given: Values,
    code: Callable[..., Any],
    pruned: bool = False,
) -> Trace[tuple[Any, ...]]:
    """Every path of a call of `code`, compared with real calls at some points, ties among them."""
    trace = explore(lambda: call(given), code, [] if pruned else None)
    draw = random.Random(0)
    for _ in range(_SPOT_CHECKS):
        top = draw.choice((2, 6, 10**4, 10**12))
        values = {
            name: Exact(draw.randint(0, top), draw.choice((1, 1, 3))) + name.endswith(".beta")
            if isinstance(value, Sym)
            else value
            for name, value in given.items()
        }
        point = Point(values)
        traced = [
            tuple(value_at(point, part) for part in path.value)
            for path in trace.paths
            if value_at(point, path.guard)
        ]
        try:
            with patience():
                actual = [call(values)]
        except (Exception, Endless, SystemExit):
            actual = []
        if traced != actual:
            raise Untraceable(mismatch(code))
    return trace


def mismatch(code: Callable[..., Any]) -> str:
    return (
        f"{place_of(code)}: the traced run differs from a real one; do not test the type of "
        "numbers, or keep state between calls"
    )


@dataclass(frozen=True)
class Template:
    """What a function gives, a number or a condition, and when it raises an error instead."""

    value: Any
    fails: Condition

    def at(self, values: Values) -> tuple[Any, Condition]:
        put = substitution(values)
        return put(self.value), put(self.fails)


def number_template(
    call: Callable[[Values], Number], given: Values, code: Callable[..., Any]
) -> Template:
    trace = checked_trace(lambda values: (call(values),), given, code)
    cases = [(path.guard, path.value[0]) for path in trace.paths]
    # A quotient by 0 has no value, and a condition on it would rule out the case that fails.
    if not cases or any(node.op == "inv" for node in walk(term(value) for _, value in cases)):
        cases.insert(0, (trace.fails, ZERO))
    return Template(first_case(cases), trace.fails)


def condition_template(
    call: Callable[[Values], Any], given: Values, code: Callable[..., Any], pruned: bool = False
) -> Template:
    trace = checked_trace(lambda values: (bool(call(values)),), given, code, pruned)
    return Template(trace.where(lambda value: value[0]), trace.fails)
