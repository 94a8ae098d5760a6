"""The exact optimum, by dynamic programming over sets of finished jobs."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from tdcheck.errors import InputError
from tdcheck.model.jobs import Job, completion_time
from tdcheck.model.schedule import Objective, Schedule, schedule_of

# Sets of jobs that one call may visit: every instance of 18 jobs, and most of far more.
MAX_STATES = 2**18
MAX_JOBS = 60


class OptimumTooLarge(InputError):
    """The instance is beyond the exact optimum's reach."""


class _Prefix(NamedTuple):
    now: Fraction
    cost: Fraction
    order: tuple[int, ...]


class _Times(NamedTuple):
    release: Fraction
    alpha: Fraction
    beta: Fraction


def optimum(jobs: Sequence[Job], objective: Objective) -> Schedule:
    """A schedule of least cost.

    Finishing a set of jobs earlier and at less cost never hurts, so each set keeps only the
    prefixes that no other beats on both.
    """
    if len(jobs) > MAX_JOBS:
        raise OptimumTooLarge(f"the exact optimum takes at most {MAX_JOBS} jobs, not {len(jobs)}")
    times = [_Times(Fraction(job.release), Fraction(job.alpha), Fraction(job.beta)) for job in jobs]
    layer = {0: [_Prefix(Fraction(0), Fraction(0), ())]}
    visited = 0
    for _ in jobs:
        grown: dict[int, list[_Prefix]] = {}
        for done, prefixes in layer.items():
            waiting = [index for index in range(len(jobs)) if not done >> index & 1]
            for now, cost, order in prefixes:
                for index, end in _useful_moves(times, waiting, now):
                    prefix = _Prefix(end, objective.extend(cost, end), (*order, index))
                    grown.setdefault(done | 1 << index, []).append(prefix)
            if visited + len(grown) > MAX_STATES:
                raise OptimumTooLarge(
                    f"the exact optimum of these {len(jobs)} jobs needs more than "
                    f"{MAX_STATES:,} states"
                )
        visited += len(grown)
        layer = {done: _undominated(prefixes) for done, prefixes in grown.items()}
    (finished,) = layer.values()
    return schedule_of(jobs[index] for index in finished[-1].order)


def _useful_moves(
    times: list[_Times], waiting: list[int], now: Fraction
) -> Iterator[tuple[int, Fraction]]:
    """The jobs that may run next in some optimal schedule, with their completion times."""
    starts = {index: max(now, times[index].release) for index in waiting}
    ends = {i: completion_time(starts[i], times[i].alpha, times[i].beta) for i in waiting}
    first_end = min(ends.values())
    # Once every job is released, swapping two of one rate to shortest first delays nothing.
    all_released = all(start == now for start in starts.values())
    seen = set()
    for index in sorted(waiting, key=ends.__getitem__):
        kind = times[index].beta if all_released else (starts[index], *times[index][1:])
        # Another job would fit whole into the gap before this one.
        if starts[index] > first_end or kind in seen:
            continue
        seen.add(kind)
        yield index, ends[index]


def _undominated(prefixes: list[_Prefix]) -> list[_Prefix]:
    """By rising time, and so by falling cost."""
    kept: list[_Prefix] = []
    for prefix in sorted(prefixes):
        if not kept or prefix.cost < kept[-1].cost:
            kept.append(prefix)
    return kept
