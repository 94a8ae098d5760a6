"""Encoding a choice among runs: the paths of a program, or the best of several algorithms."""

from collections.abc import Sequence
from dataclasses import dataclass

from tdcheck.algorithms.program import Program
from tdcheck.exact.encoding.layout import (
    Layout,
    PlacedJob,
    SymbolicOrder,
    SymbolicSchedule,
    equal,
    mixed,
    mixed_job,
)
from tdcheck.exact.encoding.machines import timed
from tdcheck.exact.encoding.programs import input_values, traced_program
from tdcheck.model.numbers import ZERO, Number
from tdcheck.model.schedule import Schedule
from tdcheck.symbolic.values import Condition, all_of, any_of, flag, implies, real, substitution


def program_run(
    program: Program, layout: Layout, order: SymbolicOrder, listing: SymbolicOrder, label: str
) -> tuple[Schedule, Condition]:
    """Constrain the order to follow some path of the program. Also return when it raises."""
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
    assignments = list(dict.fromkeys(machines for _, machines in traced.outcomes)) or [()]
    taken = layout.one_of([f"{label}.machines{at + 1}" for at in range(len(assignments))])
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
        paths.append(all_of([any_of(cases), *moves, taken[assignments.index(machines)]]))
    fails = substitution(input_values(listed))(traced.fails)
    layout.constraints.append(any_of([fails, *paths]))
    runs = [
        timed(layout, order.jobs, f"{label}.{at + 1}", holds, machines, taken[at])
        for at, machines in enumerate(assignments)
    ]
    return layout.schedule(order.jobs, *_mixed_columns(taken, runs)), fails


@dataclass(frozen=True, eq=False)
class _Best(SymbolicSchedule):
    runs: Sequence[Schedule]


def runs_behind(schedule: Schedule) -> list[Schedule]:
    """Return the runs that a `best_of` schedule is the best of, or else the schedule itself."""
    if not isinstance(schedule, _Best):
        return [schedule]
    return [each for run in schedule.runs for each in runs_behind(run)]


def best_run(layout: Layout, runs: Sequence[Schedule], label: str, any_tie: bool) -> Schedule:
    """Return the cheapest run. Without `any_tie` the first one wins, which needs no constraint."""
    costs = list(map(layout.objective, runs))
    kept = [
        all_of(own < cost if i < j and not any_tie else own <= cost for i, cost in enumerate(costs))
        for j, own in enumerate(costs)
    ]
    if any_tie:
        cheapest, kept = kept, layout.one_of([f"{label}.keeps{at + 1}" for at in range(len(runs))])
        layout.constraints += map(implies, kept, cheapest)
    jobs = []
    for rivals in zip(*(run.jobs for run in runs), strict=True):
        picks = [
            any_of(map(all_of, zip(kept, row, strict=True)))
            for row in zip(*(job.picks for job in rivals), strict=True)
        ]
        jobs.append(PlacedJob(mixed_job(kept, rivals), picks))
    return _Best(**vars(layout.schedule(jobs, *_mixed_columns(kept, runs))), runs=runs)


def _mixed_columns(picks: Sequence[Condition], runs: Sequence[Schedule]) -> list[Sequence[Number]]:
    """Return the starts, completions and machines of the run that is picked."""
    columns = zip(*((run.starts, run.completions, run.on) for run in runs), strict=True)
    return [mixed(picks, column) for column in columns]
