"""An `@algorithm`, traced path by path on one input size."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from tdcheck.algorithms.program import Program
from tdcheck.algorithms.tracing import mismatch
from tdcheck.engines.encoding.layout import Layout
from tdcheck.errors import InputError, Untraceable
from tdcheck.model.jobs import Instance, Job, data, default_name
from tdcheck.model.numbers import ZERO, Exact, Number
from tdcheck.model.schedule import Delayed, not_before, schedule_of
from tdcheck.model.space import Instances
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

_FIELDS = ("release", "alpha", "beta")
_SPOT_CHECKS = 500  # paths that are run for real, beyond one for each distinct result


@dataclass(frozen=True)
class Outcome:
    """On the inputs of `guard`, position k waits for `holds[k]`, or is not told to wait."""

    guard: Condition
    holds: tuple[Number, ...]


@dataclass(frozen=True)
class TracedProgram:
    """The paths, by the order of input positions that they return."""

    outcomes: dict[tuple[int, ...], list[Outcome]]
    fails: Condition

    @property
    def waits(self) -> bool:
        every = (outcome for listed in self.outcomes.values() for outcome in listed)
        return any(isinstance(hold, Sym) or hold > 0 for each in every for hold in each.holds)


def input_bindings(jobs: list[Job]) -> dict[str, Number]:
    """Puts these jobs for the traced inputs."""
    return {
        f"in{place}.{name}": value
        for place, job in enumerate(jobs)
        for name, value in zip(_FIELDS, data(job), strict=True)
    }


def traced_program(program: Program, layout: Layout) -> TracedProgram:
    beta = layout.beta if isinstance(layout.beta, Exact) else None
    return _traced_program(program, layout.n, beta, layout.space)


@lru_cache(maxsize=16)
def _traced_program(
    program: Program, n: int, beta: Exact | None, space: Instances
) -> TracedProgram:
    shared = real("in0.beta") if beta is None else beta
    jobs = [
        Job(
            real(f"in{place}.release"),
            ZERO if space.zero_alpha else real(f"in{place}.alpha"),
            shared if space.rates is None else _own_rate(real(f"in{place}.beta"), space),
            place,
            default_name(place),
        )
        for place in range(n)
    ]
    trace = explore(lambda: program.order(jobs), program.function, assuming=[])
    alike = defaultdict(list)
    for path in trace.paths:
        order = tuple((e.job if isinstance(e, Delayed) else e).index for e in path.value)
        holds = (entry.time if isinstance(entry, Delayed) else ZERO for entry in path.value)
        alike[order, tuple(map(term, holds))].append(path)
    outcomes = defaultdict(list)
    check = questions()
    for (order, nodes), paths in alike.items():
        outcome = Outcome(any_of(path.guard for path in paths), tuple(map(number, nodes)))
        outcomes[order].append(outcome)
        for path in paths[: max(1, _SPOT_CHECKS // len(alike))]:
            _spot_check(program, jobs, path, order, outcome.holds, check)
    for failure in trace.failures:
        _spot_check(program, jobs, failure, None, (), check)
    return TracedProgram(dict(outcomes), trace.fails)


def _own_rate(variable: Sym, space: Instances) -> Number:
    """A listed rate is a choice among constants, which keeps its products with times linear."""
    cases = [(variable <= rate, rate) for rate in space.rate_set]
    return first_case(cases) if cases else variable


def _spot_check(
    program: Program,
    jobs: list[Job],
    path: Path[Any],
    order: tuple[int, ...] | None,
    holds: tuple[Number, ...],
    check: Callable[..., Answer],
) -> None:
    """Run the real function on one input of the path; `order` is None if it should raise."""
    guard = formula(path.guard)
    if not is_linear([guard]):
        # Fixed rates are the commonest way to make it linear, and one input is enough.
        rates = {f"in{job.index}.beta": Exact(1) for job in jobs}
        put = substitution(rates)
        guard = formula(put(path.guard))
        jobs = [Job(job.release, job.alpha, put(job.beta)) for job in jobs]
        holds = tuple(map(put, holds))
    point = check(guard, seconds=0.2).point
    if point is None or not point(guard):
        return
    instance = Instance([[value_at(point, value) for value in data(job)] for job in jobs])
    expected = order and schedule_of(
        not_before(instance.jobs[place], value_at(point, hold))
        for place, hold in zip(order, holds, strict=True)
    )
    try:
        actual = program.run(instance.jobs)
    except InputError:
        actual = None
    if actual != expected:
        raise Untraceable(mismatch(program.function))
