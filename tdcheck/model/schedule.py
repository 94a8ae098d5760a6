"""Schedules, and how an order of jobs becomes one."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import reduce
from itertools import combinations, combinations_with_replacement, pairwise, permutations
from typing import NamedTuple

from tdcheck.errors import InputError
from tdcheck.model.display import cell_text, html_table
from tdcheck.model.jobs import Job, later, on_instance
from tdcheck.model.numbers import ZERO, Exact, Number, total
from tdcheck.model.shop import LawError, Place, ShopState


@dataclass(frozen=True)
class Delayed:
    """A job that does not start before `time`; on this machine, or else on the first one free."""

    job: Job
    time: Number
    machine: int | None = None


def not_before(job: Job, time: Number) -> Delayed:
    """Put this in an order in place of the job, and its machine waits until `time` to start it."""
    return Delayed(job, time)


class Piece(NamedTuple):
    job: Job
    start: Number
    end: Number


@dataclass(frozen=True, eq=False)
class Schedule:
    """Jobs with their start and completion times. Each machine completes its jobs in this order.

    `cut` holds the pieces, if some job is interrupted.
    """

    jobs: tuple[Job, ...]
    starts: tuple[Number, ...]
    completions: tuple[Number, ...]
    on: tuple[Number, ...] = field(default=(), kw_only=True, repr=False)
    m: int = field(default=1, kw_only=True, repr=False)
    cut: tuple[Piece, ...] = field(default=(), kw_only=True, repr=False)

    @property
    def pieces(self) -> tuple[Piece, ...]:
        """Each stretch of time in which one job runs."""
        return self.cut or tuple(map(Piece, self.jobs, self.starts, self.completions))

    @property
    def machines(self) -> tuple[int, ...]:
        """The machine of each job, from 0. It is found by comparing, since `on` may be symbolic."""
        last = self.m - 1
        on = self.on or (0,) * len(self.jobs)
        return tuple(next((at for at in range(last) if each <= at), last) for each in on)

    @property
    def order(self) -> tuple[int, ...]:
        """The jobs' positions in the input."""
        return tuple(job.index for job in self.jobs)

    @property
    def gaps(self) -> tuple[Number, ...]:
        """The idle time before each job."""
        return tuple(
            start - place.now for start, place in zip(self.starts, self.places, strict=True)
        )

    @property
    def places(self) -> list[Place]:
        """The place that each job has taken."""
        if self.cut:
            before = zip((ZERO, *(piece.end for piece in self.cut)), self.cut, strict=False)
            first = {id(piece.job): free for free, piece in reversed(list(before))}
            return [Place(first[id(job)]) for job in self.jobs]
        state, places = ShopState.empty(self.m), []
        for machine, end in zip(self.machines, self.completions, strict=True):
            places.append(state.place(machine))
            state = state.after(machine, end)
        return places

    @property
    def holds(self) -> list[Number]:
        """For each job the time that is waited for on purpose, or 0."""
        return [
            start if start > job.start(place.now) else ZERO
            for job, start, place in zip(self.jobs, self.starts, self.places, strict=True)
        ]

    @property
    def beta(self) -> Number:
        """The largest rate; with one shared rate, that rate."""
        return reduce(later, (job.beta for job in self.jobs))

    @property
    def beta_min(self) -> Number:
        return -reduce(later, (-job.beta for job in self.jobs))

    @property
    def n(self) -> Number:
        return Exact(len(self.jobs))

    @property
    def makespan(self) -> Number:
        if self.m > 1:
            return reduce(later, self.completions, ZERO)
        return self.completions[-1] if self.jobs else ZERO

    @property
    def total_completion(self) -> Number:
        return total(self.completions)

    @property
    def total_alpha(self) -> Number:
        return sum((job.alpha for job in self.jobs), ZERO)

    @property
    def total_idle(self) -> Number:
        return sum(self.gaps, ZERO)

    @property
    def max_release(self) -> Number:
        return reduce(later, (job.release for job in self.jobs), ZERO)

    @property
    def max_alpha(self) -> Number:
        return reduce(later, (job.alpha for job in self.jobs), ZERO)

    def position(self, job: Job) -> int:
        """Where a job, perhaps taken from another schedule, runs in this one; from 0."""
        return self.jobs.index(job)

    def _repr_html_(self) -> str:
        columns = {"job": [job.name for job in self.jobs]}
        columns |= {"machine": [str(at + 1) for at in self.machines]} if self.m > 1 else {}
        rows = zip(*columns.values(), self.gaps, self.starts, self.completions, strict=True)
        costs = map(cell_text, (self.makespan, self.total_completion))
        caption = "makespan {}, total completion {}".format(*costs)
        return html_table((*columns, "gap", "start", "completion"), rows, caption)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Schedule):
            return NotImplemented
        return (self.jobs, self.starts, self.on, self.cut) == (
            other.jobs,
            other.starts,
            other.on,
            other.cut,
        )

    def __hash__(self) -> int:
        return hash(self.jobs)

    def __len__(self) -> int:
        return len(self.jobs)

    def __iter__(self) -> Iterator[Job]:
        return iter(self.jobs)


def job_of(entry: Job | Delayed) -> Job:
    return entry.job if isinstance(entry, Delayed) else entry


def schedule_of(
    order: Iterable[Job | Delayed], now: Number = ZERO, *, machines: int = 1
) -> Schedule:
    """The schedule that starts each job as early as it can, on the machine that is free first."""
    if machines < 1:
        raise InputError(f"machines is {machines}, and must be at least 1")
    entries = [each if isinstance(each, Delayed) else Delayed(each, None) for each in order]
    jobs, slots = tuple(entry.job for entry in entries), []
    state = ShopState.empty(machines, now)
    if jobs and not jobs[0].shop.machines_are_alike and machines != jobs[0].shop.machines:
        raise InputError(f"machines differ; pass machines={jobs[0].shop.machines} to schedule_of")
    for entry in entries:
        try:
            state, slot = entry.job.shop.step(state, entry.job, entry.machine, entry.time)
        except LawError as error:
            raise InputError(f"{error}{on_instance(jobs)}") from error.__cause__
        slots.append(slot)
    on, starts, ends = zip(*slots, strict=True) if slots else ((), (), ())
    return Schedule(jobs, starts, ends, on=on if machines > 1 else (), m=machines)


def placed(order: Iterable[Job | Delayed]) -> Schedule:
    """The schedule of an order, on all the machines of its jobs' shop."""
    entries = list(order)
    return schedule_of(entries, machines=job_of(entries[0]).shop.machines if entries else 1)


def assigned(lists: Iterable[Iterable[Job]]) -> Schedule:
    """The schedule of one list for each machine."""
    return placed(Delayed(job, ZERO, at) for at, listed in enumerate(lists) for job in listed)


def by_machine(jobs: Sequence[Job], machines: Sequence[int]) -> Schedule:
    """The schedule of these jobs on these machines. If alike, they are numbered by first use."""
    shop = jobs[0].shop
    numbers = dict.fromkeys(machines) if shop.machines_are_alike else range(shop.machines)
    pairs = list(zip(jobs, machines, strict=True))
    return assigned([job for job, at in pairs if at == number] for number in numbers)


def retimed(
    schedule: Schedule, jobs: Iterable[Job | None], holds: Iterable[Number] | None = None
) -> Schedule:
    """The same plan with these jobs in place of its own; None leaves one out."""
    plan = zip(jobs, schedule.holds if holds is None else holds, schedule.machines, strict=True)
    return placed(Delayed(job, hold, machine) for job, hold, machine in plan if job is not None)


def assignments(jobs: Sequence[Job]) -> Iterator[list[Sequence[Job]]]:
    """Every way to share out and order the jobs. Of machines that are alike, the first are used."""
    n, shop = len(jobs), jobs[0].shop
    if shop.machines_are_alike:
        counts = range(min(n, shop.machines))
        ways = [cuts for count in counts for cuts in combinations(range(1, n), count)]
    else:
        ways = list(combinations_with_replacement(range(n + 1), shop.machines - 1))
    for order in permutations(jobs):
        for cuts in ways:
            yield [order[first:last] for first, last in pairwise((0, *cuts, n))]


def waits(schedule: Schedule) -> bool:
    """Whether some job starts later than its machine and its order require."""
    return any(schedule.holds)
