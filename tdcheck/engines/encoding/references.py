"""Any feasible schedule, as a reference is."""

from tdcheck.engines.encoding.layout import Layout, Order, Positions, equal
from tdcheck.engines.encoding.machines import advanced
from tdcheck.model.jobs import completion_time
from tdcheck.model.numbers import ZERO, Number, total
from tdcheck.model.objectives import MAKESPAN
from tdcheck.model.schedule import Schedule
from tdcheck.model.shop import LINEAR
from tdcheck.modelling.facts import Model
from tdcheck.symbolic.values import (
    Condition,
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
)


def any_schedule(layout: Layout, order: Order, label: str, may_wait: bool) -> Schedule:
    """The order is cut into one piece for each machine."""
    n, several = layout.n, layout.shop.machines > 1
    cuts = [several and k > 0 and flag(f"{label}.cut{k}") for k in range(n)]
    if several:
        layout.constraints.append(any_of(exactly(c, cuts) for c in range(layout.shop.machines)))
    starts: list[Number] = []
    ends: list[Number] = []
    positions: Positions = {1: True}
    for k, cut in enumerate(cuts):
        now, end = choose(cut, ZERO, ends[-1]) if k else ZERO, real(f"end{k + 1}.{label}")
        positions = advanced(positions, negation(cut), {1: True}) if k else positions
        if may_wait and layout.shop.law is LINEAR:
            start = _ending_after(layout, order, k, now, end)
        else:
            start = real(f"start{k + 1}.{label}")
            for job, pick in zip(layout.jobs, order.jobs[k].picks, strict=True):
                ready = start >= job.start(now) if may_wait else equal(start, job.start(now))
                ended = equal(end, layout.end(job, start, layout.possible(positions), pick))
                layout.constraints += [implies(pick, by_cases(each)) for each in (ready, ended)]
        starts.append(start)
        ends.append(end)
    on = [total([choose(cut, 1, 0) for cut in cuts[: k + 1]]) for k in range(n)]
    return layout.schedule(order.jobs, starts, ends, on)


def _ending_after(layout: Layout, order: Order, k: int, now: Number, end: Number) -> Number:
    """The default law can be solved for the start, so lower bounds on the end are enough.

    Then no maximum needs a case split.
    """
    add, picks = layout.constraints.append, order.jobs[k].picks
    ended = order.done[k + 1] if layout.shop.machines == 1 else picks
    if layout.beta is not None:
        add(by_cases(end >= completion_time(now, ZERO, layout.beta)))
    for job, pick, done in zip(layout.jobs, picks, ended, strict=True):
        add(implies(pick, by_cases(end >= completion_time(now, job.alpha, job.beta))))
        if pick is not False:
            add(implies(done, end >= job.completion(ZERO)))
    each = ((end - job.alpha) * inverse(1 + job.beta) for job in layout.jobs)
    return first_case(zip(picks, each, strict=True))


def only_loads_matter(layout: Layout) -> bool:
    return (
        layout.shop.machines > 1
        and layout.objective is MAKESPAN
        and layout.space.release_times == 1
        and layout.beta is not None
        and layout.knows(Model.ignores_order, Model.law_is_total, Model.waiting_never_pays)
    )


def any_loads(layout: Layout, label: str) -> tuple[Schedule, list[Condition]]:
    """Only which machine takes each job, and the flags that say so. Job j takes one of the first j.

    Each job is given a completion that no machine's load exceeds.
    """
    used = min(layout.shop.machines, layout.n)
    takes = [
        [flag(f"{label}.on{at + 1}.{j + 1}") for at in range(min(j + 1, used))]
        for j in range(layout.n)
    ]
    layout.constraints += [exactly(1, row) for row in takes]
    last = real(f"end.{label}")
    for at in range(used):
        now = layout.jobs[0].release
        for job, row in zip(layout.jobs[at:], takes[at:], strict=True):
            now += choose(row[at], layout.shop.law.end(job, now, 1) - now, ZERO)
        layout.constraints.append(now <= last)
    on = [first_case((each, at) for at, each in enumerate(row)) for row in takes]
    schedule = layout.schedule(layout.numbering().jobs, [ZERO] * layout.n, [last] * layout.n, on)
    return schedule, [row[0] for row in takes[1:]]
