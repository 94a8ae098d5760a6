"""An `@algorithm` on every input order at once, where nothing else depends on that order.

The jobs are numbered as its merged trace names them, so the solver is spared the input order.
"""

import random
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.choices import components
from tdcheck.algorithms.program import Program
from tdcheck.errors import Untraceable
from tdcheck.exact.encoding.layout import Layout, PlacedJob, equal, equal_by_cases, mixed_job
from tdcheck.exact.encoding.machines import timed
from tdcheck.exact.encoding.programs import (
    ProgramPlan,
    check_ends,
    exact_jobs,
    input_jobs,
    input_values,
    plan_on,
    point_of,
)
from tdcheck.model.jobs import Job, later
from tdcheck.model.numbers import ZERO, Exact, Number
from tdcheck.model.schedule import Schedule
from tdcheck.specification.instances import Instances
from tdcheck.specification.templates import exact_or_none
from tdcheck.symbolic import terms
from tdcheck.symbolic.powers.enclosures import mentions_e
from tdcheck.symbolic.solver import Answer, Solver
from tdcheck.symbolic.transform import Point
from tdcheck.symbolic.values import (
    Condition,
    Sym,
    all_of,
    any_of,
    by_cases,
    condition,
    first_case,
    implies,
    number,
    real,
    substitution,
    term,
    value_at,
)
from tdcheck.usercode.memory import learned
from tdcheck.usercode.merging.merged_trace import Ending, MergedState, MergedTrace
from tdcheck.usercode.merging.snapshots import WatchedJob
from tdcheck.usercode.tracing.real_runs import compare_with_real
from tdcheck.usercode.tracing.tracer import TooManyPaths

_CHECKED_PATHS = 24
_CHECKED_INPUTS = 40


def merged_trace(sources: Sequence[Algorithm], layout: Layout) -> MergedTrace | None:
    """Return the merged trace of the first algorithm, if no other is a program.

    None leaves the program, and whatever is wrong with it, to the plain encoding.
    """
    first, *others = components(sources)
    if not isinstance(first, Program) or any(isinstance(each, Program) for each in others):
        return None
    return _merged_trace(first, layout.n, exact_or_none(layout.beta), layout.space)


@learned(16)
def _merged_trace(
    program: Program, n: int, beta: Exact | None, space: Instances
) -> MergedTrace | None:
    check_ends(program, n, beta, space)
    jobs = input_jobs(n, beta, space, WatchedJob)
    try:
        trace = MergedTrace(partial(program.order, jobs), program.function, jobs)
        states = [*(ending.state for ending in trace.endings), *trace.failures]
        if mentions_e([fact for state in states for fact in (*state.guard, *state.numbers)]):
            return None
        _check_endings(program, trace, jobs)
        _check_inputs(program, trace, jobs)
    except TooManyPaths:
        raise
    except Untraceable:
        return None
    return trace


def _solved(guard: terms.Node, seconds: float) -> Answer:
    return Solver([guard]).check(seconds=seconds)


def _check_endings(program: Program, trace: MergedTrace, jobs: Sequence[Job]) -> None:
    """Run the real function on an input of each of many paths."""
    cases: list[tuple[Ending | None, MergedState, Any]] = [
        (ending, ending.state, facts) for ending in trace.endings for facts in ending.state.arrivals
    ]
    cases = random.Random(0).sample(cases, min(len(cases), _CHECKED_PATHS))
    cases += [(None, state, state.guard) for state in trace.failures[:_CHECKED_PATHS]]
    for ending, state, facts in cases:
        if (point := point_of(terms.connect("and", facts), _solved)) is None:
            continue
        listing = trace.listing(state, point.values)
        actual = plan_on(program, exact_jobs([jobs[j] for j in listing], point))
        expected = ending and (
            (tuple(map(listing.index, ending.order)), ending.machines),
            tuple(map(point, state.numbers)),
        )
        compare_with_real(program.function, expected, actual)


def _check_inputs(program: Program, trace: MergedTrace, jobs: Sequence[Job]) -> None:
    """Run the real function on random inputs with ties. Some ending must cover each."""
    draw = random.Random(0)
    lowest = {name: 1 if "beta" in name else 0 for name in input_values(jobs)}
    for _ in range(_CHECKED_INPUTS):
        top = draw.choice((2, 6, 10**4))
        values = {name: Exact(draw.randint(0, top) + least) for name, least in lowest.items()}
        given = exact_jobs(jobs, Point(values))
        compare_with_real(program.function, trace, plan_on(program, given), partial(_allows, given))


def _allows(jobs: Sequence[Job], trace: MergedTrace, result: Any) -> bool:
    if result is None:
        return bool(trace.failures)
    return any(covers(ending, jobs, *result) for ending in trace.endings)


def covers(ending: Ending, jobs: Sequence[Job], plan: ProgramPlan, holds: Sequence[Number]) -> bool:
    """Return whether a result on these exact jobs is the ending's, once the jobs are renamed."""
    order, machines = plan
    if ending.machines != machines:
        return False
    point = Point(input_values([jobs[order[ending.order.index(j)]] for j in range(len(jobs))]))
    return all(map(point, ending.state.guard)) and [*map(point, ending.state.numbers)] == [*holds]


def _guard(state: MergedState) -> Condition:
    return condition(terms.connect("and", state.guard))


def _listing(
    trace: MergedTrace, state: MergedState | None, jobs: Sequence[Any], point: Point
) -> list[int]:
    """Return the input order at a solution, given placed jobs in the order of the state's names."""
    values = {name: value_at(point, value) for name, value in input_values(jobs).items()}
    listed = trace.listing(state, values) if state else range(len(jobs))
    return [jobs[at].number(point) for at in listed]


def listing_for(trace: MergedTrace, schedule: Schedule, point: Point) -> list[int]:
    """Return an input order on which the program gives this solution's schedule of its rule."""
    return _listing(trace, trace.endings[0].state, schedule.jobs, point)


class MergedRun:
    """This constrains the layout's jobs to have a run of the program, unless it `fails` on them."""

    def __init__(self, trace: MergedTrace, layout: Layout, label: str) -> None:
        self._trace, self._layout, self._label = trace, layout, label
        put = substitution(input_values(layout.jobs))
        self.fails = any_of(put(_guard(state)) for state in trace.failures)
        self._cases = [(put(_guard(state)), state) for state in trace.failures]
        plans: dict[ProgramPlan, list[MergedState]] = defaultdict(list)
        for order, machines, state in trace.endings:
            plans[order, machines].append(state)
        plans = plans or {(tuple(range(layout.n)), ()): []}
        self._taken = layout.one_of([f"{label}.plan{at}" for at in range(len(plans))])
        holds = self._holds(put)
        runs = []
        for taken, (plan, states) in zip(self._taken, plans.items(), strict=True):
            cases = [
                all_of([put(_guard(each)), *map(equal, holds, map(put, map(number, each.numbers)))])
                for each in states
            ]
            self._cases += zip((all_of([taken, case]) for case in cases), states, strict=True)
            layout.constraints.append(implies(taken, any_of([self.fails, *map(by_cases, cases)])))
            runs.append(self._timed(plan, holds, taken))
        self.schedule = runs[0] if len(runs) == 1 else self._mixed(runs, [o for o, _ in plans])

    def listing(self, point: Point) -> list[int]:
        """Return an input order on which the program does what it does at this solution."""
        state = next((state for case, state in self._cases if value_at(point, case)), None)
        return _listing(self._trace, state, self._layout.numbering().jobs, point)

    def _holds(self, put: Callable[[Any], Any]) -> list[Number]:
        """Return each position's time to wait for, as a variable unless all endings agree on it."""
        holds = []
        for k in range(self._layout.n):
            times = {ending.state.numbers[k] for ending in self._trace.endings} or {term(ZERO)}
            same = len(times) == 1
            holds.append(put(number(*times)) if same else real(f"hold{k + 1}.{self._label}", False))
        return holds

    def _timed(self, plan: ProgramPlan, holds: Sequence[Number], when: Condition) -> Schedule:
        layout, (order, machines) = self._layout, plan
        numbered = layout.numbering().jobs
        jobs = [numbered[j] for j in order]
        if not machines:
            return timed(layout, jobs, self._label, holds, when=when)
        starts, ends, free = [], [], dict.fromkeys(machines, ZERO)
        for k, (job, machine) in enumerate(zip(jobs, machines, strict=True)):
            on = [at == machine for at in layout.shop.distinct_machines]
            place = layout.places({machines[: k + 1].count(machine): True}, on)
            starts.append(job.start(later(free[machine], holds[k])))
            free[machine] = layout.end(job, starts[-1], place, when)
            ends.append(free[machine])
        return layout.schedule(jobs, starts, ends, machines)

    def _mixed(self, runs: Sequence[Schedule], orders: Sequence[Sequence[int]]) -> Schedule:
        """Return the run of the plan that is taken."""
        layout, jobs = self._layout, []
        for there in zip(*orders, strict=True):
            picks = [
                any_of(taken for taken, job in zip(self._taken, there, strict=True) if job == j)
                for j in range(layout.n)
            ]
            jobs.append(PlacedJob(mixed_job(picks, layout.jobs), picks))
        columns = (
            [
                self._picked(values, f"{name}{k + 1}.{self._label}")
                for k, values in enumerate(zip(*(getattr(run, name) for run in runs), strict=True))
            ]
            for name in ("starts", "completions", "on")
        )
        return layout.schedule(jobs, *columns)

    def _picked(self, values: Sequence[Number], name: str) -> Number:
        takers = defaultdict(list)
        for value, taken in zip(values, self._taken, strict=True):
            takers[term(value)].append(taken)
        cases = [(any_of(taken), number(value)) for value, taken in takers.items()]
        if len(cases) == 1 or not any(isinstance(value, Sym) for _, value in cases):
            return first_case(cases)
        variable = real(name)
        self._layout.constraints += equal_by_cases(variable, cases)
        return variable
