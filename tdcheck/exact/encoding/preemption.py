"""Preemptive schedules: the runs of a rule, path by path, and any reference."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from tdcheck.algorithms.preemptive import PreemptiveRule
from tdcheck.algorithms.tracing import precedes, traced_rule
from tdcheck.errors import InputError, Untraceable
from tdcheck.exact.encoding.layout import (
    Layout,
    PlacedJob,
    SymbolicOrder,
    SymbolicSchedule,
    equal,
    mixed_job,
)
from tdcheck.model.jobs import Job, completion_time
from tdcheck.model.numbers import Number
from tdcheck.model.preemption import NO_MEANING, by_priority, preempted
from tdcheck.model.schedule import Schedule
from tdcheck.specification.templates import changed
from tdcheck.symbolic.transform import Point
from tdcheck.symbolic.values import (
    Condition,
    Sym,
    all_of,
    any_of,
    choose,
    exactly,
    flag,
    implies,
    real,
    value_at,
)
from tdcheck.usercode.tracing.tracer import explore


@dataclass(frozen=True, eq=False)
class Preempted(SymbolicSchedule):
    """A preemptive schedule lists its jobs as they complete, and has no starts.

    `replay` gives the exact schedule at a solution, from the jobs as the layout numbers them.
    """

    replay: Callable[[Point, Sequence[Job]], Schedule]


def check_preemption(layout: Layout) -> None:
    if not layout.objective.is_built_in:
        raise InputError("preemption takes a built-in objective")
    if layout.space.zero_alpha:
        return
    if isinstance(layout.beta, Sym):
        raise Untraceable(NO_MEANING)
    if layout.beta != 0:
        raise InputError(f"{NO_MEANING}; say beta == 0, or give --zero-alpha")


def any_preemptive(layout: Layout, order: SymbolicOrder, label: str) -> Schedule:
    """Encode any preemptive schedule: no interval from a release to a completion is overfull."""
    ends = [real(f"end{k + 1}.{label}") for k in range(layout.n)]
    for end, done in zip(ends, order.done[1:], strict=True):
        for first, counts in zip(layout.jobs, done, strict=True):
            now = first.release
            for job, inside in zip(layout.jobs, done, strict=True):
                inside = job is first or all_of([inside, job.release >= first.release])
                now += choose(inside, completion_time(now, job.alpha, job.beta) - now, 0)
            layout.constraints.append(implies(counts, now <= end))
    layout.constraints += [earlier <= end for earlier, end in pairwise(ends)]

    def replay(point: Point, jobs: Sequence[Job]) -> Schedule:
        return by_priority([jobs[job.number(point)] for job in order.jobs])

    return Preempted(tuple(order.jobs), tuple(ends), tuple(ends), layout.rates, replay)


class _Dropped(Exception):
    """The rule would not make this choice."""


def _chooser(
    label: str, holds: Callable[[Condition], bool], check: Callable[..., None] = lambda *_: None
) -> Callable[[Mapping[int, Job], Number], int]:
    """Return a function that picks the job to run at each event, as the solver's flags say."""
    events: list[int] = []

    def choice(waiting: Mapping[int, Job], now: Number) -> int:
        *tried, last = waiting
        picked = (at for at in tried if holds(flag(f"{label}.runs{len(events)}.{at}")))
        events.append(next(picked, last))
        check(events[-1], waiting, now)
        return events[-1]

    return choice


def preemptive_run(rule: PreemptiveRule, layout: Layout, label: str) -> tuple[Schedule, Condition]:
    """Encode the rule's runs on jobs numbered by release. Also return when its code raises."""
    n, releases = layout.n, [job.release for job in layout.jobs]
    traced = traced_rule(rule, None if layout.space.zero_alpha else layout.beta)
    layout.constraints += [earlier <= release for earlier, release in pairwise(releases)]

    def check(chosen: int, waiting: Mapping[int, Job], now: Number) -> None:
        keys = {at: traced.key(job, now) for at, job in waiting.items()}
        if any_of(fails for _, fails in keys.values()):
            raise InputError("the key raises an error")
        if not all_of(precedes(keys[chosen][0], key) for key, _ in keys.values()):
            raise _Dropped

    def run() -> list[tuple[int, Number]]:
        jobs = [_with_one_rate(job, layout) for job in layout.jobs]
        try:
            schedule = preempted(jobs, _chooser(label, bool, check))
        except _Dropped:
            return []
        numbers = {id(job): at for at, job in enumerate(jobs)}
        return [
            (numbers[id(job)], end) for job, end in zip(schedule, schedule.completions, strict=True)
        ]

    trace = explore(run, assuming=list(layout.constraints))
    ends = [real(f"end{k + 1}.{label}") for k in range(n)]
    picks = [[flag(f"{label}.ends{k + 1}.{j + 1}") for j in range(n)] for k in range(n)]

    def outcome(done: list[tuple[int, Number]]) -> Condition:
        parts = (all_of([picks[k][j], equal(ends[k], end)]) for k, (j, end) in enumerate(done))
        return bool(done) and all_of(parts)

    layout.constraints += [any_of([trace.fails, trace.where(outcome)])]
    layout.constraints += [exactly(1, row) for row in picks]

    def replay(point: Point, jobs: Sequence[Job]) -> Schedule:
        return preempted(jobs, _chooser(label, lambda test: value_at(point, test)))

    jobs = tuple(PlacedJob(mixed_job(row, layout.jobs), row) for row in picks)
    return Preempted(jobs, tuple(ends), tuple(ends), layout.rates, replay), trace.fails


def _with_one_rate(job: Job, layout: Layout) -> Job:
    """Branch on a listed rate, so that every time on a path is a multiple of a release."""
    *tried, last = layout.space.rate_set or [job.beta]
    rate = next((each for each in tried if job.beta <= each), last)
    return changed(job, beta=rate)
