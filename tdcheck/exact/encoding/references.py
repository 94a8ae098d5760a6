"""Encoding any feasible schedule, which is what an algorithm is compared with."""

from collections.abc import Iterator
from itertools import pairwise

from tdcheck.exact.encoding.layout import Layout, Positions, SymbolicOrder, equal
from tdcheck.exact.encoding.machines import advanced, index_of
from tdcheck.model.jobs import completion_time
from tdcheck.model.numbers import ZERO, Number, total
from tdcheck.model.objectives import MAKESPAN
from tdcheck.model.schedule import Schedule
from tdcheck.specification.facts import Model
from tdcheck.symbolic.values import (
    Condition,
    all_of,
    any_of,
    by_cases,
    choose,
    exactly,
    first_case,
    flag,
    implies,
    inverse,
    negation,
    real,
    term,
)


def any_schedule(layout: Layout, order: SymbolicOrder, label: str, may_wait: bool) -> Schedule:
    """Encode any schedule in this order, which is cut into one piece for each machine."""
    cuts, machines = _cuts(layout, label)
    starts: list[Number] = []
    ends: list[Number] = []
    positions: Positions = {1: True}
    for k, cut in enumerate(cuts):
        now, end = choose(cut, ZERO, ends[-1]) if k else ZERO, real(f"end{k + 1}.{label}")
        positions = advanced(positions, negation(cut), {1: True}) if k else positions
        if may_wait and layout.shop.is_linear:
            start = _ending_after(layout, order, k, now, end, label)
        else:
            start = real(f"start{k + 1}.{label}")
            places = layout.places(positions, machines[k] if machines else ())
            for job, pick in zip(layout.jobs, order.jobs[k].picks, strict=True):
                ready = start >= job.start(now) if may_wait else equal(start, job.start(now))
                ended = equal(end, layout.end(job, start, places, pick))
                layout.constraints += [implies(pick, by_cases(each)) for each in (ready, ended)]
        starts.append(start)
        ends.append(end)
    on = list(map(index_of, machines)) or [
        total([choose(cut, 1, 0) for cut in cuts[: k + 1]]) for k in range(layout.n)
    ]
    return layout.schedule(order.jobs, starts, ends, on)


def _cuts(layout: Layout, label: str) -> tuple[list[Condition], list[list[Condition]]]:
    """Return for each entry whether it begins a new machine, and whether it is on each machine.

    Where machines are alike the second list is empty, since the pieces take them in turn.
    """
    n, m, add = layout.n, layout.shop.machines, layout.constraints.append
    if layout.knows(Model.machines_are_alike):
        cuts: list[Condition] = [m > 1 and k > 0 and flag(f"{label}.cut{k}") for k in range(n)]
        if m > 1:
            add(any_of(exactly(count, cuts) for count in range(m)))
        return cuts, []
    on = [layout.one_of([f"{label}.on{at + 1}.{k + 1}" for at in range(m)]) for k in range(n)]
    cuts = [False]
    for before, row in pairwise(on):
        for at, here in enumerate(row):
            add(implies(here, any_of(before[: at + 1])))
        cuts.append(negation(any_of(map(all_of, zip(before, row, strict=True)))))
    return cuts, on


def _ending_after(
    layout: Layout, order: SymbolicOrder, k: int, now: Number, end: Number, label: str
) -> Number:
    """Bound the k-th end from below, and return the start that the default law gives for it.

    Lower bounds are enough because the job may wait, and then no maximum needs a case split.
    """
    add, picks = layout.constraints.append, order.jobs[k].picks
    ended = order.done[k + 1] if layout.ends_in_order else picks
    # With few release times, a start of its own is compared with each of them and not each job.
    start = real(f"start{k + 1}.{label}") if layout.levels[1:] else now
    add(by_cases(start >= now))
    if layout.has_shared_rate:
        add(by_cases(end >= completion_time(start, ZERO, layout.beta)))
    for job, pick, done in zip(layout.jobs, picks, ended, strict=True):
        add(implies(pick, by_cases(end >= completion_time(start, job.alpha, job.beta))))
        if pick is not False:
            released = end >= job.completion(ZERO) if start is now else start >= job.release
            add(implies(done, by_cases(released)))
    each = ((end - job.alpha) * inverse(1 + job.beta) for job in layout.jobs)
    return first_case(zip(picks, each, strict=True))


def only_loads_matter(layout: Layout) -> bool:
    return (
        layout.shop.machines > 1
        and layout.objective is MAKESPAN
        and layout.space.release_times == 1
        and layout.has_shared_rate
        and layout.knows(Model.machines_are_alike, Model.ignores_order)
        and layout.knows(Model.law_is_total, Model.waiting_never_pays)
    )


def any_loads(layout: Layout, label: str) -> tuple[Schedule, list[Condition]]:
    """Encode only which machine takes each job. Also return the flags that say so.

    Machines are numbered as they are first used. Each job is given a completion that no machine's
    load exceeds.
    """
    add, used = layout.constraints.append, layout.used_machines
    takes = [
        [flag(f"{label}.on{at + 1}.{j + 1}") for at in range(min(j + 1, used))]
        for j in range(layout.n)
    ]
    for j, row in enumerate(takes):
        add(exactly(1, row))
        for at in range(1, len(row)):
            add(implies(row[at], any_of(before[at - 1] for before in takes[at - 1 : j])))
    last = real(f"end.{label}")
    for at in range(used):
        now = layout.jobs[0].release
        for j in range(at, layout.n):
            share, end = real(f"share{at + 1}.{j + 1}.{label}"), layout.shop.law.end
            add(implies(takes[j][at], now + share >= end(layout.jobs[j], now, 1)))
            now += share
        add(now <= last)
    layout.constraints += _counted_loads(layout, used, last - layout.jobs[0].release)
    on = list(map(index_of, takes))
    schedule = layout.schedule(layout.numbering().jobs, [ZERO] * layout.n, [last] * layout.n, on)
    return schedule, [row[0] for row in takes[1:]]


def _counted_loads(layout: Layout, m: int, most: Number) -> Iterator[Condition]:
    """Add redundant counting bounds on the loads, if no job's time depends on its start."""
    early, late = (
        [layout.shop.law.end(job, start, 1) - start for job in layout.jobs]
        for start in (real("early"), real("late"))
    )
    if list(map(term, early)) != list(map(term, late)):
        return
    yield sum(early) <= m * most
    # Some machine takes k + 1 of the first km + 1 jobs.
    falling = all_of(longer >= shorter for longer, shorter in pairwise(early))
    for k in range((layout.n - 1) // m + 1):
        yield implies(falling, sum(early[k * m - k : k * m + 1]) <= most)
