"""Jobs and instances."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, ClassVar

from tdcheck.errors import InputError
from tdcheck.model.display import html_table
from tdcheck.model.numbers import Exact, Number, non_negative, short_text


def later(first: Number, second: Number) -> Number:
    """The larger of two times. Symbolic numbers give one term for it, and so do not branch."""
    if type(first) is Exact and type(second) is Exact:
        return first if first >= second else second
    if hasattr(first, "maximum"):
        return first.maximum(second)
    if hasattr(second, "maximum"):
        return second.maximum(first)
    return first if first >= second else second


def completion_time(start: Number, alpha: Number, beta: Number) -> Number:
    """The model's one law."""
    return (beta + 1) * start + alpha


@dataclass(frozen=True)
class Job:
    """A job that takes `alpha + beta * s` when started at `s >= release`.

    `index` is its position in the input, which keeps equal jobs apart.
    """

    release: Number
    alpha: Number
    beta: Number
    index: int = 0
    name: str = ""
    _: KW_ONLY
    weight: Number = Exact(1)  # noqa: RUF009
    delivery: Number = Exact(0)  # noqa: RUF009
    # Whether this object alone stands for the job, so that `is` tells jobs apart.
    is_unique: ClassVar[bool] = True

    def start(self, now: Number) -> Number:
        """When the job starts, if it is next on a machine that is free from `now`."""
        return later(now, self.release)

    def completion(self, now: Number) -> Number:
        """When the job completes, if it is next on a machine that is free from `now`."""
        return completion_time(self.start(now), self.alpha, self.beta)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Job):
            return NotImplemented
        return self is other or (self.index == other.index and data(self) == data(other))

    def __hash__(self) -> int:
        return self.index

    def __lt__(self, other: "Job") -> bool:
        """Input order, so that `(key, job)` pairs sort even when keys tie."""
        return self.index < other.index


def data(job: Job) -> tuple[Number, Number, Number]:
    """What a schedule's times depend on."""
    return job.release, job.alpha, job.beta


def default_name(index: int) -> str:
    return f"J{index + 1}"


@dataclass(frozen=True, init=False)
class Instance:
    """Jobs with exact data: `Instance([(0, 8), (7, 1)], beta=6)`.

    A job is `(release, alpha)`, `(release, alpha, beta)` or a `Job`.
    """

    jobs: tuple[Job, ...]

    def __init__(self, jobs: Iterable[Job | Sequence[Any]], beta: object = None) -> None:
        shared = None if beta is None else non_negative(beta, "beta")
        made = tuple(_exact_job(job, index, shared) for index, job in enumerate(jobs))
        if not made:
            raise InputError("an instance needs at least one job")
        object.__setattr__(self, "jobs", made)

    @property
    def beta(self) -> Exact | None:
        """The rate that all jobs share, or None if they differ."""
        first = self.jobs[0].beta
        return first if all(job.beta == first for job in self.jobs) else None

    def with_times(self, times: Sequence[Number]) -> "Instance":
        """The same jobs with other values in place of `times`."""
        pairs = zip(self.jobs, times[::2], times[1::2], strict=True)
        return Instance(replace(job, release=release, alpha=alpha) for job, release, alpha in pairs)

    @property
    def times(self) -> list[Exact]:
        """Each job's release and alpha, in one list."""
        return [time for job in self.jobs for time in (job.release, job.alpha)]

    def _repr_html_(self) -> str:
        return html_table(("job", "release", "α", "β"), ([j.name, *data(j)] for j in self.jobs))

    def __str__(self) -> str:
        width = 3 if self.beta is None else 2
        jobs = ", ".join(
            f"({', '.join(short_text(value) for value in data(job)[:width])})" for job in self.jobs
        )
        if self.beta is None:
            return f"jobs (release, α, β) = {jobs}"
        return f"β = {short_text(self.beta)}, jobs (release, α) = {jobs}"


def _exact_job(job: Job | Sequence[Any], index: int, shared: Exact | None) -> Job:
    where = f"job {index + 1}"
    values = data(job) if isinstance(job, Job) else job
    if not isinstance(values, tuple | list) or len(values) not in (2, 3):
        raise InputError(f"{where} must be (release, alpha) or (release, alpha, beta)")
    release, alpha, beta = (*values, shared)[:3]
    if beta is None:
        raise InputError(f"{where} has no beta, and the instance gives none")
    return Job(
        non_negative(release, f"{where}: release"),
        non_negative(alpha, f"{where}: alpha"),
        non_negative(beta, f"{where}: beta"),
        index,
        (job.name if isinstance(job, Job) else "") or default_name(index),
        **{
            name: non_negative(getattr(job, name), f"{where}: {name}")
            for name in ("weight", "delivery") * isinstance(job, Job)
        },
    )
