"""Schedules and the objectives that measure them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import reduce

from tdcheck.errors import InputError, unknown_name
from tdcheck.model.display import cell_text, html_table
from tdcheck.model.jobs import Job, completion_time, later
from tdcheck.model.numbers import ZERO, Exact, Number, total


@dataclass(frozen=True)
class Delayed:
    job: Job
    time: Number


def not_before(job: Job, time: Number) -> Delayed:
    """In place of a job in an order: the machine waits, on purpose, until `time` to start it."""
    return Delayed(job, time)


@dataclass(frozen=True, eq=False)
class Schedule:
    """Jobs in the order run, with their start and completion times."""

    jobs: tuple[Job, ...]
    starts: tuple[Number, ...]
    completions: tuple[Number, ...]

    @property
    def order(self) -> tuple[int, ...]:
        """The jobs' positions in the input."""
        return tuple(job.index for job in self.jobs)

    @property
    def gaps(self) -> tuple[Number, ...]:
        """The idle time before each job."""
        free = (ZERO, *self.completions)
        return tuple(start - since for start, since in zip(self.starts, free, strict=False))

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
        rows = zip(
            (j.name for j in self.jobs), self.gaps, self.starts, self.completions, strict=True
        )
        costs = map(cell_text, (self.makespan, self.total_completion))
        caption = "makespan {}, total completion {}".format(*costs)
        return html_table(("job", "gap", "start", "completion"), rows, caption)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Schedule):
            return NotImplemented
        return (self.jobs, self.starts) == (other.jobs, other.starts)

    def __hash__(self) -> int:
        return hash(self.jobs)

    def __len__(self) -> int:
        return len(self.jobs)

    def __iter__(self) -> Iterator[Job]:
        return iter(self.jobs)


def schedule_of(order: Iterable[Job | Delayed], now: Number = ZERO) -> Schedule:
    """The schedule that starts each job as early as it can, in the given order."""
    jobs, starts, completions = [], [], []
    for entry in order:
        job = entry.job if isinstance(entry, Delayed) else entry
        start = job.start(later(now, entry.time) if isinstance(entry, Delayed) else now)
        now = completion_time(start, job.alpha, job.beta)
        jobs.append(job)
        starts.append(start)
        completions.append(now)
    return Schedule(tuple(jobs), tuple(starts), tuple(completions))


def waits(schedule: Schedule) -> bool:
    """Whether some job starts later than its order requires."""
    return schedule.starts != schedule_of(schedule.jobs).starts


@dataclass(frozen=True)
class Objective:
    """A cost that never falls when a job completes later."""

    name: str
    total: str  # the attribute of a schedule that holds the cost
    extend: Callable[[Number, Number], Number]  # (cost so far, next completion) -> cost

    def __call__(self, schedule: Schedule) -> Number:
        return getattr(schedule, self.total)


def _last(cost: Number, completion: Number) -> Number:
    return completion


def _plus(cost: Number, completion: Number) -> Number:
    return cost + completion


MAKESPAN = Objective("makespan", "makespan", _last)
TOTAL_COMPLETION = Objective("total-completion", "total_completion", _plus)
OBJECTIVES = {each.name: each for each in (MAKESPAN, TOTAL_COMPLETION)}


def objective_named(name: str) -> Objective:
    if not isinstance(name, str):
        raise InputError(f"an objective is named by text, not by {type(name).__name__}")
    if name not in OBJECTIVES:
        raise unknown_name("objective", name, OBJECTIVES)
    return OBJECTIVES[name]
