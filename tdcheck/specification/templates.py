"""A user's function, traced once on variables and then applied to any terms."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

from tdcheck.errors import InputError
from tdcheck.model.jobs import FIELDS, Job, by_name, values_of
from tdcheck.model.numbers import ZERO, Exact, Number, exact
from tdcheck.model.schedule import Schedule
from tdcheck.model.shop import ONE_MACHINE, Shop
from tdcheck.model.watching import attributes_of
from tdcheck.symbolic.powers.enclosures import relaxed
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import walk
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
)
from tdcheck.usercode.tracing.real_runs import checked_trace

Values: TypeAlias = Mapping[str, Number]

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
