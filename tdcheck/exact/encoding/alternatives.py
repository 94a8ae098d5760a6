"""Runs that are one of several: a program's paths, and the best of some algorithms."""

from collections.abc import Sequence
from dataclasses import dataclass

from tdcheck.algorithms.program import Program
from tdcheck.exact.encoding.layout import (
    Layout,
    Order,
    PlacedJob,
    SymbolicSchedule,
    equal,
    mixed,
    mixed_job,
)
from tdcheck.exact.encoding.machines import timed
from tdcheck.exact.encoding.programs import input_values, traced_program
from tdcheck.model.numbers import ZERO, Number
from tdcheck.model.schedule import Schedule
from tdcheck.symbolic.values import (
    Condition,
    all_of,
    any_of,
    exactly,
    flag,
    implies,
    real,
    substitution,
)


def program_run(
    program: Program, layout: Layout, order: Order, listing: Order, label: str
) -> tuple[Schedule, Condition]:
    """Each path, with its inputs renamed to the positions that it gives them; and when it fails."""
    traced = traced_program(program, layout)
    n = layout.n
    listed = listing.jobs
    holds = [real(f"hold{k + 1}.{label}", False) if traced.waits else ZERO for k in range(n)]
    came_from = [[flag(f"{label}.from{k + 1}.{p + 1}") for p in range(n)] for k in range(n)]
    for k, here in enumerate(order.jobs):
        for p, there in enumerate(listed):
            layout.constraints += [
                implies(all_of([came_from[k][p], mine]), theirs)
                for mine, theirs in zip(here.picks, there.picks, strict=True)
            ]
    layouts = list(dict.fromkeys(machines for _, machines in traced.outcomes)) or [()]
    taken = _one_of(layout, len(layouts), f"{label}.machines")
    paths = []
    for (places, machines), outcomes in traced.outcomes.items():
        put = substitution(input_values([order.jobs[places.index(p)] for p in range(n)]))
        cases = [
            all_of([put(each.guard), *map(equal, holds, map(put, each.holds))])
            if traced.waits
            else put(each.guard)
            for each in outcomes
        ]
        moves = (came_from[k][p] for k, p in enumerate(places))
        paths.append(all_of([any_of(cases), *moves, taken[layouts.index(machines)]]))
    fails = substitution(input_values(listed))(traced.fails)
    layout.constraints.append(any_of([fails, *paths]))
    runs = [
        timed(layout, order.jobs, f"{label}.{at + 1}", holds, machines, taken[at])
        for at, machines in enumerate(layouts)
    ]
    return layout.schedule(order.jobs, *_mixed_columns(taken, runs)), fails


@dataclass(frozen=True, eq=False)
class _Best(SymbolicSchedule):
    runs: Sequence[Schedule]


def runs_behind(schedule: Schedule) -> list[Schedule]:
    """The runs of which this is the best; itself, if there is no choice."""
    if not isinstance(schedule, _Best):
        return [schedule]
    return [each for run in schedule.runs for each in runs_behind(run)]


def best_run(layout: Layout, runs: Sequence[Schedule], label: str, any_tie: bool) -> Schedule:
    """Without `any_tie` it is the first of the best, which takes no constraint."""
    costs = list(map(layout.objective, runs))
    kept = [
        all_of(own < cost if i < j and not any_tie else own <= cost for i, cost in enumerate(costs))
        for j, own in enumerate(costs)
    ]
    if any_tie:
        cheapest, kept = kept, _one_of(layout, len(runs), f"{label}.keeps")
        layout.constraints += map(implies, kept, cheapest)
    jobs = []
    for rivals in zip(*(run.jobs for run in runs), strict=True):
        picks = [
            any_of(map(all_of, zip(kept, row, strict=True)))
            for row in zip(*(job.picks for job in rivals), strict=True)
        ]
        jobs.append(PlacedJob(mixed_job(kept, rivals), picks))
    return _Best(**vars(layout.schedule(jobs, *_mixed_columns(kept, runs))), runs=runs)


def _one_of(layout: Layout, count: int, label: str) -> list[Condition]:
    flags = [count == 1 or flag(f"{label}{at + 1}") for at in range(count)]
    layout.constraints.append(exactly(1, flags))
    return flags


def _mixed_columns(picks: Sequence[Condition], runs: Sequence[Schedule]) -> list[Sequence[Number]]:
    """The starts, completions and machines of the run that is picked."""
    columns = zip(*((run.starts, run.completions, run.on) for run in runs), strict=True)
    return [mixed(picks, column) for column in columns]
