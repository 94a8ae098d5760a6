"""An `@algorithm`, traced path by path on one input size."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

from tdcheck.algorithms.program import Program
from tdcheck.engines.encoding.layout import Layout
from tdcheck.errors import InputError, Untraceable
from tdcheck.model.jobs import ONE, Job, default_name, instance_in, values_of
from tdcheck.model.numbers import ZERO, Exact, Number
from tdcheck.model.schedule import Delayed
from tdcheck.modelling.space import Instances
from tdcheck.modelling.templates import mismatch
from tdcheck.symbolic.solver import Answer, questions
from tdcheck.symbolic.transform import is_linear
from tdcheck.symbolic.values import (
    Condition,
    Sym,
    any_of,
    first_case,
    formula,
    number,
    real,
    substitution,
    term,
    value_at,
)
from tdcheck.usercode.tracer import Path, explore

_SPOT_CHECKS = 500  # paths that are run for real, beyond one for each distinct result
# The input positions in the order returned, and their machines if the program names them.
Plan: TypeAlias = tuple[tuple[int, ...], tuple[int, ...]]


@dataclass(frozen=True)
class Outcome:
    """On the inputs of `guard`, position k waits for `holds[k]`, or is not told to wait."""

    guard: Condition
    holds: tuple[Number, ...]


@dataclass(frozen=True)
class TracedProgram:
    """The paths, by the plan that they return."""

    outcomes: dict[Plan, list[Outcome]]
    fails: Condition

    @property
    def waits(self) -> bool:
        every = (outcome for listed in self.outcomes.values() for outcome in listed)
        return any(isinstance(hold, Sym) or hold > 0 for each in every for hold in each.holds)


def traced_program(program: Program, layout: Layout) -> TracedProgram:
    beta = layout.beta if isinstance(layout.beta, Exact) else None
    return _traced_program(program, layout.n, beta, layout.space)


@lru_cache(maxsize=16)
def _traced_program(
    program: Program, n: int, beta: Exact | None, space: Instances
) -> TracedProgram:
    shared = real("in0.beta") if beta is None else beta
    common = space.release_times == 1 and not space.positive_releases
    jobs = [
        Job(
            ZERO if common else real(f"in{at}.release"),
            ZERO if space.zero_alpha else real(f"in{at}.alpha"),
            shared if space.rates is None else _drawn(real(f"in{at}.beta"), space.rate_set),
            at,
            default_name(at),
            weight=_drawn(real(f"in{at}.weight"), space.weight_set),
            delivery=real(f"in{at}.delivery") if space.deliveries else ZERO,
            shop=space.shop,
        )
        for at in range(n)
    ]
    trace = explore(lambda: program.order(jobs), program.function, assuming=[])
    alike = defaultdict(list)
    for path in trace.paths:
        order = tuple(entry.job.index for entry in path.value)
        named = (entry.machine for entry in path.value if space.shop.machines > 1)
        plan = order, tuple(machine for machine in named if machine is not None)
        alike[plan, tuple(term(entry.time) for entry in path.value)].append(path)
    outcomes = defaultdict(list)
    check = questions()
    for (plan, nodes), paths in alike.items():
        outcome = Outcome(any_of(path.guard for path in paths), tuple(map(number, nodes)))
        outcomes[plan].append(outcome)
        for path in paths[: max(1, _SPOT_CHECKS // len(alike))]:
            _spot_check(program, jobs, path, check)
    for failure in trace.failures:
        _spot_check(program, jobs, failure, check)
    return TracedProgram(dict(outcomes), trace.fails)


def _drawn(variable: Sym, listed: Sequence[Exact]) -> Number:
    """A listed value is a choice among constants, which keeps its products with times linear."""
    return first_case((variable <= value, value) for value in listed) if listed else variable


def _spot_check(
    program: Program, jobs: list[Job], path: Path[Any], check: Callable[..., Answer]
) -> None:
    """Run the real function on one input of the path."""
    # Fixed rates and weights are the commonest way to make it linear, and one input is enough.
    factors = (f"in{job.index}.{name}" for job in jobs for name in ("beta", "weight"))
    put = substitution({} if is_linear([formula(path.guard)]) else dict.fromkeys(factors, ONE))
    guard = formula(put(path.guard))
    point = check(guard, seconds=0.2).point
    if point is None or not point(guard):
        return
    rows = ([value_at(point, put(value)) for value in values_of(job)] for job in jobs)
    exact_jobs = instance_in(jobs[0].shop, rows).jobs
    expected = path.value and [
        Delayed(exact_jobs[entry.job.index], value_at(point, put(entry.time)), entry.machine)
        for entry in path.value
    ]
    try:
        actual = program.plan(exact_jobs)
    except InputError:
        actual = None
    if actual != expected:
        raise Untraceable(mismatch(program.function))
