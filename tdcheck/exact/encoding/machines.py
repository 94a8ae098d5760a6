"""Symbolic machines: where and when the next job of an order runs."""

from collections.abc import Sequence
from dataclasses import dataclass

from tdcheck.exact.encoding.layout import Layout, Places, Positions, equal
from tdcheck.model.jobs import Job, later
from tdcheck.model.numbers import ZERO, Number
from tdcheck.model.schedule import Schedule
from tdcheck.symbolic.values import (
    Condition,
    all_of,
    any_of,
    by_cases,
    choose,
    first_case,
    negation,
    real,
    term,
)


@dataclass(frozen=True)
class Vacancy:
    """The next job goes to this machine, which is free from `now`."""

    now: Number
    places: Places
    chosen: Sequence[Condition]  # This says of each machine whether it is the one.


class SymbolicState:
    """This is a `ShopState` in which the machine that is free first is a choice among terms.

    The free times are also kept sorted, so that most questions never name a machine.
    """

    def __init__(self, layout: Layout, label: str) -> None:
        self._layout, self._label = layout, label
        used = layout.used_machines
        self._free: list[Number] = [ZERO] * used
        self._sorted: list[Number] = [ZERO] * used
        self._next: list[Positions] = [{1: True} for _ in range(used)]
        self._runs: list[tuple[Job, Number, Number, Number]] = []

    def place(self, machine: int | None = None) -> Vacancy:
        """Return the next place on `machine`, or on the first one free. Never mix the two ways."""
        free = self._free
        chosen = [
            all_of([*(own < each for each in free[:at]), *(own <= each for each in free[at + 1 :])])
            if machine is None
            else at == machine
            for at, own in enumerate(free)
        ]
        positions = {
            k: any_of(
                all_of([here, at.get(k, False)])
                for here, at in zip(chosen, self._next, strict=True)
            )
            for k in self._layout.positions
        }
        now = self._sorted[0] if machine is None else free[machine]
        return Vacancy(now, self._layout.places(positions, chosen), chosen)

    def fill(self, place: Vacancy, job: Job, start: Number, end: Number) -> None:
        self._runs.append((job, start, end, index_of(place.chosen)))
        for at, here in enumerate(place.chosen):
            self._free[at] = choose(here, end, self._free[at])
            self._next[at] = advanced(self._next[at], here, self._next[at])
        rest = self._sorted[1:]
        self._sorted = [self._merged(rest, end, at) for at in range(len(self._sorted))]
        # This is redundant, but shows without cases that the first free time is at most the mean.
        self._layout.constraints.append(by_cases(equal(sum(self._sorted), sum(rest) + end)))

    def _merged(self, rest: Sequence[Number], end: Number, at: int) -> Number:
        """Return the time at index `at` once `end` is inserted into the sorted `rest`."""
        below, above = rest[at - 1 : at] if at else [], rest[at : at + 1]
        capped = -later(-end, -above[0]) if above else end
        time = later(below[0], capped) if below else capped
        if not rest or all(atom.op == "var" for atom in term(time).children):
            return time
        # A new variable keeps the next step's terms from nesting.
        time = real(f"free{at + 1}.{len(self._runs)}.{self._label}")
        bounds = [
            *(each <= time for each in below),
            *(time <= each for each in above),
            any_of(time <= each for each in (end, *below)),
            any_of(each <= time for each in (end, *above)),
        ]
        self._layout.constraints += map(by_cases, bounds)
        return time

    def schedule(self) -> Schedule:
        jobs, starts, ends, on = zip(*self._runs, strict=True)
        return self._layout.schedule(jobs, starts, ends, on)


def advanced(positions: Positions, test: Condition, otherwise: Positions) -> Positions:
    """Move on by one position where the test holds, and take `otherwise` elsewhere."""
    moved = {k + 1: all_of([test, there]) for k, there in positions.items()}
    stayed = {k: all_of([negation(test), there]) for k, there in otherwise.items()}
    reach = range(1, max(positions) + 2)
    return {k: any_of([moved.get(k, False), stayed.get(k, False)]) for k in reach}


def index_of(flags: Sequence[Condition]) -> Number:
    """Return the index of the first flag that holds."""
    return first_case((flag, at) for at, flag in enumerate(flags))


def timed(
    layout: Layout,
    jobs: Sequence[Job],
    label: str,
    holds: Sequence[Number] = (),
    machines: Sequence[int] = (),
    when: Condition = True,
) -> Schedule:
    """Time the order as `schedule_of` does, without branching. Errors count only under `when`."""
    state = SymbolicState(layout, label)
    numbers = list(range(layout.used_machines))
    if layout.shop.machines_are_alike:  # There may be more machines than jobs.
        numbers = list(dict.fromkeys(machines))
    for k, job in enumerate(jobs):
        place = state.place(numbers.index(machines[k]) if machines else None)
        start = job.start(later(place.now, holds[k]) if holds else place.now)
        state.fill(place, job, start, layout.end(job, start, place.places, when))
    run = state.schedule()
    return layout.schedule(run.jobs, run.starts, run.completions, machines) if machines else run
