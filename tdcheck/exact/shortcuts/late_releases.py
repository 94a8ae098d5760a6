"""Encoding a rule and its reference on only the instances whose releases are as late as can be.

Take a rule that sees a release only through the job's start, and likes a later start less. Put off
each release until the job starts in one of the two schedules. Both stay as they are, and the first
is still a run of the rule: no job has become more attractive, and none less when it is picked.
The first release may now be positive, and `origin` shifts it back to 0 at no loss.

So the releases need no variables. The rule may start a job at any time up to its start in the
reference, provided that the keys of the jobs that it picks never fall.
"""

from collections.abc import Sequence
from itertools import pairwise

from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.rule import PriorityRule
from tdcheck.algorithms.tracing import TracedRule, precedes, traced_rule
from tdcheck.exact.encoding.layout import Layout, PlacedJob, SymbolicOrder, equal, mixed_job
from tdcheck.exact.shortcuts.traits import prefers_earlier_start
from tdcheck.findings.first_release import covers_later_releases
from tdcheck.findings.problem import is_home
from tdcheck.model.jobs import completion_time, later
from tdcheck.model.numbers import ZERO, Exact, Number
from tdcheck.model.schedule import Schedule
from tdcheck.specification.templates import AnonymousJob, changed
from tdcheck.symbolic.values import Condition, any_of, by_cases, first_case, implies, negation, real


def releases_may_be_late(rule: Algorithm, layout: Layout) -> bool:
    space, beta, objective = layout.space, layout.beta, layout.objective
    return (
        isinstance(rule, PriorityRule)
        and isinstance(beta, Exact)
        and is_home(rule, objective, space)
        and not (layout.levels or space.positive_releases)
        and prefers_earlier_start(rule, beta)
        and covers_later_releases(rule, objective, space, beta)
    )


def late_runs(
    rule: PriorityRule, layout: Layout, label: str
) -> tuple[SymbolicOrder, list[Schedule]]:
    """Return the rule's order, its run, and a reference that runs the jobs as they are numbered.

    The layout's releases become the reference's starts, and its jobs get their true releases.
    """
    layout.constraints.clear()  # The premises speak of the true releases, so they are dropped.
    add, jobs, traced = layout.constraints.append, layout.jobs, traced_rule(rule, layout.beta)
    finished = [job.completion(ZERO) for job in jobs]
    layout.constraints += [end <= job.release for end, job in zip(finished, jobs[1:], strict=False)]
    order = layout.free_order(label, copies=False)
    now, starts, ends, keys = ZERO, [], [], []
    for k, here in enumerate(order.jobs):
        start, end, key = _step(traced, layout, here.picks, now, f"{k + 1}.{label}")
        for job, done in zip(jobs, order.done[k], strict=True):
            add(implies(negation(done), by_cases(precedes(key, traced.key(job, now)[0]))))
        starts.append(start)
        ends.append(now := end)
        keys.append(key)
    layout.constraints += [by_cases(precedes(*pair)) for pair in pairwise(keys)]
    add(any_of([jobs[0].release <= 0, by_cases(starts[0] <= 0)]))
    add(now > 0)

    picks = [here.picks for here in order.jobs]
    layout.jobs = [
        changed(job, release=-later(-job.release, -first_case(zip(column, starts, strict=True))))
        for job, column in zip(jobs, zip(*picks, strict=True), strict=True)
    ]
    placed = [PlacedJob(mixed_job(row, layout.jobs), row) for row in picks]
    return order, [
        layout.schedule(placed, starts, ends, ()),
        layout.schedule(layout.numbering().jobs, [job.release for job in jobs], finished, ()),
    ]


def _step(
    traced: TracedRule, layout: Layout, picks: Sequence[Condition], now: Number, label: str
) -> tuple[Number, Number, list[Number]]:
    """Return the start, the end and the key of the picked job."""
    add, beta = layout.constraints.append, layout.beta
    cases = list(zip(picks, layout.jobs, strict=True))
    if traced.starts_with_end and len(traced.parts) == 1:
        end = real(f"end{label}")
        add(end >= completion_time(now, ZERO, beta))
        layout.constraints += [
            implies(pick, end >= completion_time(now, job.alpha, beta)) for pick, job in cases
        ]
        return (end - first_case((p, job.alpha) for p, job in cases)) / (1 + beta), end, [end]
    start, alpha = real(f"at{label}"), real(f"a{label}")
    add(start >= now)
    layout.constraints += [implies(pick, equal(alpha, job.alpha)) for pick, job in cases]
    picked = AnonymousJob(start, alpha, beta)
    return start, picked.completion(start), traced.key(picked, start)[0]
