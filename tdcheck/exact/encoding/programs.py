"""An `@algorithm`, traced path by path on one input size."""

import random
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

from tdcheck.algorithms.program import Program
from tdcheck.errors import InputError
from tdcheck.exact.encoding.layout import Layout
from tdcheck.model.fields import Field
from tdcheck.model.jobs import FACTORS, ONE, Job, by_name, default_name, instance_in, values_of
from tdcheck.model.numbers import Exact, Number
from tdcheck.model.schedule import Delayed
from tdcheck.specification.instances import Instances
from tdcheck.specification.ranges import Range
from tdcheck.specification.templates import bindings, roles
from tdcheck.symbolic.solver import Answer, questions
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import Point, is_linear, walk
from tdcheck.symbolic.values import (
    Condition,
    Sym,
    all_of,
    any_of,
    condition,
    first_case,
    formula,
    number,
    real,
    substitution,
    term,
    value_at,
)
from tdcheck.usercode.calls import Endless
from tdcheck.usercode.memory import learned
from tdcheck.usercode.tracing.real_runs import compare_with_real
from tdcheck.usercode.tracing.tracer import Path, Unending, explore

_SPOT_CHECKS = 500  # So many paths are run for real, and at least one for each result.
_TRIALS, _TRIAL_SECONDS = 24, 0.1
# These are so small that a loop which counts time in fixed steps ends soon, if it ends at all.
_SMALL_TIMES = tuple(map(Exact, ("0", "0", "1", "1", "2", "3", "1/2", "4/3")))
_SHARED_RATE = "all.beta"
# A plan holds the input positions in the order returned, and any machines that the program names.
ProgramPlan: TypeAlias = tuple[tuple[int, ...], tuple[int, ...]]


@dataclass(frozen=True)
class Outcome:
    """On the inputs that meet `guard`, the job at position k does not start before `holds[k]`."""

    guard: Condition
    holds: tuple[Number, ...]


@dataclass(frozen=True)
class TracedProgram:
    """This holds a program's paths, grouped by the plan that they return."""

    outcomes: dict[ProgramPlan, list[Outcome]]
    fails: Condition

    @property
    def waits(self) -> bool:
        every = (outcome for listed in self.outcomes.values() for outcome in listed)
        return any(isinstance(hold, Sym) or hold > 0 for each in every for hold in each.holds)


def traced_program(program: Program, layout: Layout) -> TracedProgram:
    return _traced_program(program, layout.n, layout.model.beta, layout.space)


def input_jobs(n: int, beta: Exact | None, space: Instances, kind: type[Job] = Job) -> list[Job]:
    """Return the symbolic jobs that a program is traced on."""
    shared = real(_SHARED_RATE) if beta is None else beta

    def job(at: int) -> Job:
        values = space.job_values(partial(_variable, at), beta=None if space.rates else shared)
        return kind(**by_name(values), index=at, name=default_name(at), shop=space.shop)

    return list(map(job, range(n)))


def _variable(at: int, field: Field, allowed: Range) -> Number:
    """Make a field's value. A listed one is a choice of constants, to keep products linear."""
    variable = real(f"in{at}.{field.name}")
    return first_case((variable <= to, to) for to in allowed.listed) if allowed.listed else variable


def input_values(jobs: Sequence[Job]) -> dict[str, Number]:
    """Bind the variables of `input_jobs` to these jobs' values."""
    return bindings(**roles(jobs)) | {_SHARED_RATE: jobs[0].beta}


@learned(16)
def _traced_program(
    program: Program, n: int, beta: Exact | None, space: Instances
) -> TracedProgram:
    check_ends(program, n, beta, space)
    jobs = input_jobs(n, beta, space)
    try:
        trace = explore(lambda: program.order(jobs), program.function, assuming=[])
    except Unending as refusal:
        _run_on_path(program, jobs, space, refusal.facts)
        raise
    alike = defaultdict(list)
    for path in trace.paths:
        alike[_plan(path.value), tuple(term(entry.time) for entry in path.value)].append(path)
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


def check_ends(program: Program, n: int, beta: Exact | None, space: Instances) -> None:
    """Raise an error if a real run on one of a few small instances does not end.

    A trace cannot be relied on for this: it follows every branch of each turn of a loop, and runs
    out of time before any one path is long enough to be refused.
    """
    draw, deadline = random.Random(0), time.process_time() + _TRIAL_SECONDS
    for _ in range(_TRIALS):
        rows = [space.random_values(draw, _SMALL_TIMES, [ONE], beta) for _ in range(n)]
        _raise_if_endless(program, space, rows)
        if time.process_time() > deadline:
            return


def _run_on_path(
    program: Program, jobs: Sequence[Job], space: Instances, facts: Sequence[Node]
) -> None:
    """Run a path on which the trace gave up, to see whether it is endless or only long."""
    values = (getattr(job, name) for job in jobs for name in FACTORS)
    factors = (each for each in values if isinstance(each, Sym))
    releases = [job.release for job in jobs]
    if space.positive_releases:
        released = all_of(release > 0 for release in releases)
    else:
        released = any_of(release <= 0 for release in releases)
    guard = all_of([*map(condition, facts), *(factor > 0 for factor in factors), released])
    if (point := point_of(formula(guard), questions())) is not None:
        _raise_if_endless(program, space, list(map(values_of, exact_jobs(jobs, point))))


def _raise_if_endless(program: Program, space: Instances, rows: Sequence[Sequence[Exact]]) -> None:
    """Raise an error if the run does not end. The trace finds all other errors."""
    jobs = space.nearest(rows).jobs
    try:
        if space.admits(jobs):
            program.plan(jobs)
    except InputError as error:
        if isinstance(error.__cause__, Endless):
            raise


def _plan(entries: Sequence[Delayed]) -> ProgramPlan:
    named = (entry.machine for entry in entries if entry.job.shop.machines > 1)
    order = tuple(entry.job.index for entry in entries)
    return order, tuple(machine for machine in named if machine is not None)


def _spot_check(
    program: Program, jobs: list[Job], path: Path[Any], check: Callable[..., Answer]
) -> None:
    """Run the real function on one input of the path."""
    if (point := point_of(formula(path.guard), check)) is None:
        return
    entries = path.value
    expected = entries and (_plan(entries), tuple(value_at(point, each.time) for each in entries))
    compare_with_real(program.function, expected, plan_on(program, exact_jobs(jobs, point)))


def point_of(guard: Node, check: Callable[..., Answer]) -> Point | None:
    """Return an input that meets the guard, if one is soon found."""
    # Fixed rates and weights are the commonest way to make it linear, and one input is enough.
    names = () if is_linear([guard]) else (n.args[0] for n in walk([guard]) if n.op == "var")
    fixed = {name: ONE for name in names if name.rpartition(".")[2] in FACTORS}
    found = check(formula(substitution(fixed)(condition(guard))) if fixed else guard, seconds=0.2)
    point = found.point and Point({**found.point.values, **fixed})
    return point if point and point(guard) else None


def exact_jobs(jobs: Sequence[Job], point: Point) -> Sequence[Job]:
    rows = ([value_at(point, value) for value in values_of(job)] for job in jobs)
    return instance_in(jobs[0].shop, rows).jobs


def plan_on(program: Program, jobs: Sequence[Job]) -> tuple[ProgramPlan, tuple[Number, ...]] | None:
    """Return the plan and the waiting times of a real run, or None if it raises an error."""
    try:
        entries = program.plan(jobs)
    except InputError:
        return None
    return _plan(entries), tuple(entry.time for entry in entries)
