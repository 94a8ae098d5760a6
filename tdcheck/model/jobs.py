"""Jobs and instances."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import KW_ONLY, dataclass, field, replace
from operator import itemgetter
from typing import Any, ClassVar, Self

from tdcheck.errors import InputError, clip
from tdcheck.model.display import html_table
from tdcheck.model.fields import declared, fields_of
from tdcheck.model.numbers import Exact, Number, non_negative, short_text
from tdcheck.model.shop import ONE_MACHINE, Law, Shop, speed_list
from tdcheck.model.shop import completion_time as completion_time
from tdcheck.model.shop import later as later
from tdcheck.model.watching import Watched, attributes_of, listening, watch_fields

ONE = Exact(1)


@dataclass(frozen=True)
class Job(Watched):
    """A job that, by default, takes `alpha + beta * s` when started at `s >= release`.

    `index` is its position in the input, which keeps equal jobs apart.
    """

    release: Number = declared("r")
    alpha: Number = declared("a", title="α")
    beta: Number = declared("b", title="β", is_time=False)
    index: int = 0
    name: str = ""
    _: KW_ONLY
    weight: Number = declared("w", 1, is_time=False, plural="weights", columns="weights w")
    delivery: Number = declared(
        "q",
        0,
        plural="delivery times",
        columns="deliverytime deliverytimes deliveries q tail tails",
    )
    due: Number = declared("d", 0, plural="due dates", columns="d duedate duedates duetime")
    shop: Shop = field(default=ONE_MACHINE, repr=False)
    # Whether this object alone stands for the job, so that `is` tells jobs apart.
    is_unique: ClassVar[bool] = True
    _position: ClassVar[int | None] = None
    _machine: ClassVar[int | None] = None
    _left: ClassVar[tuple[Number, Number] | None] = None  # of α and β

    def start(self, now: Number) -> Number:
        """When the job starts, if it is next on a machine that is free from `now`."""
        return later(now, self.release)

    def completion(
        self, now: Number, position: int | None = None, machine: int | None = None
    ) -> Number:
        """When it then completes. A key knows the position and the machine; other code says them
        where they matter.
        """
        if self._left is not None:
            return completion_time(self.start(now), *self._left)
        position = self._position if position is None else position
        machine = self._machine if machine is None else machine
        return self.shop.end(self, self.start(now), position, machine)

    def at(self, position: int, machine: int = 0) -> Self:
        """The job, knowing the place for which it is considered if its time may depend on that."""
        if self.shop.is_linear:
            return self
        considered = copy(self)
        attributes_of(considered).update(_position=position, _machine=machine)
        return considered

    @property
    def left(self) -> tuple[Number, Number]:
        """What preemption has left of α and of β."""
        return self._left or (self.alpha, self.beta)

    @property
    def remaining(self) -> Number:
        """What preemption has left: the time if β = 0, and the rate if α = 0."""
        return sum(self.left)

    def leaving(self, alpha: Number, beta: Number) -> Self:
        """A copy of the job, of which preemption has left this much."""
        rest = copy(self)
        object.__setattr__(rest, "_left", (alpha, beta))
        return rest

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Job):
            return NotImplemented
        return self is other or (self.index == other.index and values_of(self) == values_of(other))

    def __hash__(self) -> int:
        return self.index

    def __lt__(self, other: "Job") -> bool:
        """Jobs compare by input order, so that `(key, job)` pairs sort even when keys tie."""
        return self.index < other.index

    def __repr__(self) -> str:
        shown = (*REQUIRED, "index", "name", *OPTIONAL)
        with listening(None):
            listed = ", ".join(f"{name}={getattr(self, name)!r}" for name in shown)
        return f"{type(self).__qualname__}({listed})"


FIELDS = fields_of(Job)
OPTIONAL = {name: each for name, each in FIELDS.items() if each.default is not None}
REQUIRED = tuple(name for name in FIELDS if name not in OPTIONAL)
TIMES = tuple(name for name, each in FIELDS.items() if each.is_time)
FACTORS = tuple(name for name in FIELDS if name not in TIMES)
_ALL_FIELDS = itemgetter(*FIELDS)
watch_fields(Job, "beta", *OPTIONAL)


def by_name(values: Sequence[Number]) -> dict[str, Number]:
    """Values in the order of FIELDS, with the defaults of those that are left out at the end."""
    defaults = {name: each.default for name, each in OPTIONAL.items()}
    return dict.fromkeys(REQUIRED) | defaults | dict(zip(FIELDS, values, strict=False))


def data(job: Job) -> tuple[Number, Number, Number]:
    """The fields that the default law depends on."""
    return job.release, job.alpha, job.beta


def values_of(job: Job) -> tuple[Number, ...]:
    """The job's FIELDS, read without a report. No rule tells jobs apart that agree in these."""
    return _ALL_FIELDS(attributes_of(job))


def default_name(index: int) -> str:
    return f"J{index + 1}"


@dataclass(frozen=True, init=False)
class Instance:
    """Jobs with exact data: `Instance([(0, 8), (7, 1)], beta=6)`.

    A job is a `Job`, or `(release, alpha)` followed by as many of the other FIELDS as are needed.
    `machines`, `speeds`, `law` and `preemption` are by default those that the `Job`s had, if any.
    """

    jobs: tuple[Job, ...]

    def __init__(
        self,
        jobs: Iterable[Job | Sequence[Any]],
        beta: object = None,
        *,
        machines: int | None = None,
        law: Law | None = None,
        preemption: bool | None = None,
        speeds: object = None,
    ) -> None:
        shared = None if beta is None else non_negative(beta, "beta")
        listed = list(jobs)
        if not listed:
            raise InputError("an instance needs at least one job")
        had = listed[0].shop if isinstance(listed[0], Job) else ONE_MACHINE
        given: dict[str, Any] = {"machines": machines, "law": law, "preemptive": preemption}
        if speeds is not None:
            given["speeds"] = speed_list(speeds)
            given["machines"] = machines or len(given["speeds"])
        shop = replace(had, **{name: value for name, value in given.items() if value is not None})
        made = tuple(_exact_job(job, index, shared, shop) for index, job in enumerate(listed))
        object.__setattr__(self, "jobs", made)

    @property
    def beta(self) -> Exact | None:
        """The rate that all jobs share, or None if they differ."""
        first = self.jobs[0].beta
        return first if all(job.beta == first for job in self.jobs) else None

    @property
    def shop(self) -> Shop:
        return self.jobs[0].shop

    @property
    def machines(self) -> int:
        return self.shop.machines

    @property
    def varying(self) -> list[str]:
        """The FIELDS that must be given job by job."""
        usual = {"beta": self.beta} | {name: each.default for name, each in OPTIONAL.items()}
        return [
            name
            for name in FIELDS
            if name not in usual or any(getattr(job, name) != usual[name] for job in self.jobs)
        ]

    def with_jobs(self, jobs: Iterable[Job | Sequence[Any]]) -> "Instance":
        """Other jobs in the same shop."""
        return instance_in(self.shop, jobs)

    def with_times(self, times: Sequence[Number]) -> "Instance":
        """The same jobs with other values in place of `times`."""
        rows = zip(*[iter(times)] * len(TIMES), strict=True)
        changes = (dict(zip(TIMES, row, strict=True)) for row in rows)
        return Instance(replace(job, **new) for job, new in zip(self.jobs, changes, strict=True))

    @property
    def times(self) -> list[Exact]:
        """The TIMES of each job, in one list."""
        return [getattr(job, name) for job in self.jobs for name in TIMES]

    def table(self) -> tuple[list[str], list[list[object]]]:
        shown = [name for name in FIELDS if name == "beta" or name in self.varying]
        rows = [[job.name, *(getattr(job, name) for name in shown)] for job in self.jobs]
        return ["job", *(FIELDS[name].title for name in shown)], rows

    def _repr_html_(self) -> str:
        return html_table(*self.table(), ", ".join(self.shop.words()))

    def __str__(self) -> str:
        shown = self.varying
        jobs = ", ".join(
            f"({', '.join(short_text(getattr(job, name)) for name in shown)})" for job in self.jobs
        )
        rate = [] if self.beta is None else [f"β = {short_text(self.beta)}"]
        titles = ", ".join(FIELDS[name].title for name in shown)
        return ", ".join([*self.shop.words(), *rate, f"jobs ({titles}) = {jobs}"])


def instance_in(shop: Shop, jobs: Iterable[Job | Sequence[Any]]) -> Instance:
    listed = list(jobs)
    # An instance takes its first job's shop, so none of the shop's attributes is named here.
    first = [_exact_job(job, 0, None, shop) for job in listed[:1]]
    return Instance([*first, *listed[1:]])


def on_instance(jobs: Iterable[Job]) -> str:
    """The words that end an error message by naming the instance. Symbolic jobs get none."""
    listed = list(jobs)
    if not listed or any(hasattr(value, "node") for job in listed for value in values_of(job)):
        return ""
    with listening(None):
        return f" (on {clip(str(Instance(sorted(listed))), 160)})"


def _exact_job(job: Job | Sequence[Any], index: int, shared: Exact | None, shop: Shop) -> Job:
    where = f"job {index + 1}"
    given = values_of(job) if isinstance(job, Job) else job
    if not isinstance(given, tuple | list) or not 2 <= len(given) <= len(FIELDS):
        raise InputError(f"{where} must be (release, alpha) or (release, alpha, beta)")
    values = by_name(given)
    if len(given) == 2:
        values["beta"] = shared
    if values["beta"] is None:
        raise InputError(f"{where} has no beta, and the instance gives none")
    numbers = {name: non_negative(value, f"{where}: {name}") for name, value in values.items()}
    name = (job.name if isinstance(job, Job) else "") or default_name(index)
    return Job(**numbers, index=index, name=name, shop=shop)
