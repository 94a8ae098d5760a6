"""The instances that a claim or a search ranges over."""

import random
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from tdcheck.errors import InputError
from tdcheck.model.fields import Field
from tdcheck.model.jobs import (
    FIELDS,
    OPTIONAL,
    TIMES,
    Instance,
    Job,
    instance_in,
    on_instance,
    values_of,
)
from tdcheck.model.numbers import ZERO, Exact, Number, non_negative, short_text
from tdcheck.model.objectives import MAKESPAN, TOTAL_COMPLETION, Objective
from tdcheck.model.shop import LINEAR, ONE_MACHINE, Law, Shop, speed_list
from tdcheck.specification.functions import (
    UserObjective,
    law_of,
    name_of,
)
from tdcheck.specification.premises import premise_of, premise_on, premise_template
from tdcheck.specification.ranges import Range
from tdcheck.specification.templates import (
    bindings,
    roles,
)
from tdcheck.symbolic.values import Condition
from tdcheck.usercode.calls import patience, place_of, reporting
from tdcheck.usercode.first_guess import named_fields
from tdcheck.usercode.reads import HeldFieldRead

T = TypeVar("T")

ANY = "any"
COMMON_RELEASE = "a common release"


@dataclass(frozen=True, kw_only=True)
class Instances:
    """Premises on instances. By default the first release is 0 and all jobs share one β.

    release_times: at most this many distinct releases; 1 is a common release.
    zero_alpha: every α is 0. This implies `positive_releases`, or the first job would be void.
    positive_releases: every release is positive, in place of the first being 0.
    rates: each job has its own rate, from these values, or any positive one with "any".
    machines: the number of identical machines, or several such numbers.
    law: the processing time, from `@law`. weights: as `rates`; "any" where some code uses them.
    premise: any further condition, as a function of the jobs.
    speeds: one machine for each of these speeds, which divides the law's time.
    preemption: the optimum may interrupt jobs. A preemptive rule implies it.
    """

    release_times: int | None = None
    zero_alpha: bool = False
    positive_releases: bool = False
    rates: Sequence[object] | str | None = None
    machines: int | Iterable[int] | str = 1
    law: Law | Callable[..., Any] | str | None = None
    weights: Sequence[object] | str | None = None
    premise: Callable[..., Any] | str | None = None
    preemption: bool = False
    speeds: Sequence[object] | str | None = None
    # The rest follows from the claim or the question that these instances belong to.
    _read: frozenset[str] = field(default=frozenset(), repr=False)
    _zero_rates: bool = field(default=False, repr=False)
    _holds_rate: bool = field(default=False, repr=False, compare=False)
    _own_cost: UserObjective | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        count = self.release_times
        if count is not None and (not isinstance(count, int) or count < 1):
            raise InputError(f"release_times is {count!r}, and must be a whole number from 1")
        law = law_of(self.law)
        speeds = () if self.speeds is None else speed_list(self.speeds)
        counts = _machine_counts(self.machines)
        if speeds and counts == (1,):  # the default
            counts = _machine_counts(len(speeds))
        # Each shop refuses what does not go together.
        shops = [Shop(count, law, self.preemption, speeds) for count in counts]
        read = {
            "positive_releases": self.positive_releases or self.zero_alpha,
            "rates": _values(self.rates, "rate"),
            "weights": _values(self.weights, "weight"),
            "machines": counts if counts[1:] else counts[0],
            "law": None if law is LINEAR else law,
            "premise": premise_of(self.premise),
            "speeds": shops[0].speeds or None,
        }
        vars(self).update(read)

    @property
    def shops(self) -> list[Shop]:
        law, speeds = law_of(self.law), tuple(self.speeds or ())
        return [Shop(m, law, self.preemption, speeds) for m in _machine_counts(self.machines)]

    @property
    def shop(self) -> Shop:
        """The shop, where only one number of machines is given."""
        (shop,) = self.shops
        return shop

    def each(self) -> list["Instances"]:
        """The same instances, split by their number of machines."""
        return [replace(self, machines=shop.machines) for shop in self.shops]

    @property
    def rate_set(self) -> tuple[Exact, ...]:
        """The values that a job's own rate is drawn from; empty if they are not listed."""
        return self.rates if isinstance(self.rates, tuple) else ()

    @property
    def ranges(self) -> dict[str, Range]:
        """The values that each field of a job may have. A shared β may have any."""
        at_zero = self.release_times == 1 and not self.positive_releases
        ranges = {
            "release": Range((ZERO,) if at_zero else (), self.positive_releases),
            "alpha": Range((ZERO,) if self.zero_alpha else ()),
            "beta": Range(self.rate_set, self.rates == ANY and not self._zero_rates),
        }
        for name, each in OPTIONAL.items():
            assert each.default is not None
            ranges[name] = Range(() if name in self.varied else (each.default,), not each.is_time)
        if isinstance(self.weights, tuple):
            ranges["weight"] = Range(self.weights)
        return ranges

    def job_values(self, make: Callable[[Field, Range], Number], **given: Number) -> list[Number]:
        """One job's values: those given, those that are fixed, and what `make` says of the rest.

        This is the one way from the ranges to a job, be it symbolic or drawn at random.
        """

        def value(name: str, allowed: Range) -> Number:
            if given.get(name) is not None:
                return given[name]
            return allowed.listed[0] if allowed.is_fixed else make(FIELDS[name], allowed)

        return [value(name, allowed) for name, allowed in self.ranges.items()]

    def random_values(
        self,
        draw: random.Random,
        times: Sequence[Exact],
        factors: Sequence[Exact],
        beta: Exact | None,
    ) -> list[Number]:
        """One job's values, from these where its ranges list none. `beta` is the shared rate."""

        def drawn(field: Field, allowed: Range) -> Exact:
            return draw.choice(allowed.listed or (times if field.is_time else factors))

        return self.job_values(drawn, beta=beta)

    @property
    def varied(self) -> list[str]:
        """The optional fields that are not held at their default."""
        listed = () if self.weights is None else ("weight",)
        return [name for name in OPTIONAL if name in (*self._read, *listed)]

    @property
    def zero_rates(self) -> bool:
        """Whether "any" rate of a job's own may be 0."""
        return self._zero_rates and self.rates == ANY

    def with_zero_rates(self) -> "Instances":
        return replace(self, _zero_rates=self.rates == ANY)

    def admits_void(self, jobs: Sequence[Job]) -> Condition:
        """Whether these jobs count with no release and no α. They do if that costs something."""
        may_take_time = self.law is not None or jobs[0].shop.adds_time
        if may_take_time or any(name in TIMES for name in self.varied):
            return True
        return self._own_cost is not None and self._own_cost.charges_for_nothing(jobs)

    def is_home(self, objective: Objective) -> bool:
        """Whether this is the paper's model, with makespan or total completion time."""
        plain = self.shops == [ONE_MACHINE] and not self.varied
        return plain and objective in (MAKESPAN, TOTAL_COMPLETION)

    @property
    def held(self) -> frozenset[str]:
        """The fields that have one value only because no code was seen to read them."""
        rate = {"beta"} if self._holds_rate else set()
        return frozenset(OPTIONAL.keys() - self.varied | rate)

    def varying(self, names: Collection[str]) -> "Instances":
        """The same instances, with these fields no longer held constant."""
        return replace(
            self,
            weights=self.weights or (ANY if "weight" in names else None),
            _read=self._read | (OPTIONAL.keys() & names) - {"weight"},
            _holds_rate=self._holds_rate and "beta" not in names,
        )

    def used_by(self, *code: object) -> "Instances":
        """The instances for this objective and these algorithms, as far as a first guess can tell.

        The guess only saves a second start: what the code reads is seen while it runs.
        """
        changes: dict[str, Any] = {
            "preemption": self.preemption or any(getattr(each, "preempts", False) for each in code)
        }
        for each in code:
            if isinstance(each, Objective):
                changes["_own_cost"] = each if isinstance(each, UserObjective) else None
        return replace(self, **changes).varying(named_fields([self.law, self.premise, *code]))

    def holding_rate(self, *code: object) -> "Instances":
        """Under a law of the user's that seems not to read β, β is held until it is read."""
        shared = self.law is not None and self.rates is None
        named = named_fields([self.law, self.premise, *code])
        return replace(self, _holds_rate=shared and "beta" not in named)

    def admits(self, jobs: Sequence[Job]) -> bool:
        releases = {job.release for job in jobs}
        columns = zip(self.ranges.values(), *map(values_of, jobs), strict=True)
        return (
            jobs[0].shop in self.shops
            and all(allowed.holds_of(value) for allowed, *column in columns for value in {*column})
            and (self.rates is not None or len({job.beta for job in jobs}) == 1)
            and (min(releases) > 0) == self.positive_releases
            and len(releases) <= (self.release_times or len(jobs))
            and (any(job.release or job.alpha for job in jobs) or self.admits_void(jobs))
            and self._meets_premise(jobs)
        )

    def _meets_premise(self, jobs: Sequence[Job]) -> bool:
        if not callable(self.premise):
            return True
        with reporting(place_of(self.premise), lambda: on_instance(jobs)), patience():
            return premise_on(self.premise, jobs)

    def premise_at(self, jobs: Sequence[Job]) -> tuple[Condition, Condition]:
        """When the premise holds of these symbolic jobs in input order, and when it raises."""
        if not callable(self.premise):
            return True, False
        template = premise_template(self.premise, jobs[0].shop, len(jobs), self.rates is None)
        return template.at(bindings(**roles(jobs)))

    def nearest(self, rows: Sequence[Sequence[Exact]], shop: Shop | None = None) -> Instance:
        """An instance near these values of jobs that meets the premises on times."""
        least = min(row[0] for row in rows)
        floor = (least or Exact(1, 100)) if self.positive_releases else ZERO
        releases = [floor if row[0] == least else max(floor, row[0]) for row in rows]
        last = sorted(set(releases))[: self.release_times][-1]
        jobs = [
            [min(release, last), ZERO if self.zero_alpha else row[1], *row[2:]]
            for release, row in zip(releases, rows, strict=True)
        ]
        if not any(job[0] or job[1] for job in jobs):
            jobs[0][1] = Exact(1)
        if self.preemption and not self.zero_alpha:
            jobs = [[*job[:2], ZERO, *job[3:]] for job in jobs]
        return instance_in(shop or self.shop, jobs)

    def premises(self) -> list[str]:
        """The phrases by which a scope says how the instances differ from the default."""
        words = self.shops[0].words()
        if isinstance(self.machines, tuple):
            counts = f"m ∈ {set_text(map(Exact, self.machines))} machines"
            words = [counts, *(each for each in words if each != f"{self.machines[0]} machines")]
        for name in self.varied:
            listed, plural = self.ranges[name].listed, FIELDS[name].plural
            words.append(f"{plural} in {set_text(listed)}" if listed else f"any {plural}")
        if self.release_times == 1:
            words.append(COMMON_RELEASE)
        elif self.release_times:
            words.append(f"at most {self.release_times} release times")
        if self.zero_alpha:
            words.append("α = 0")
        if self.positive_releases:
            words.append("positive releases")
        if callable(self.premise):
            words.append(f"the premise {name_of(self.premise)}")
        return words


def varying_as_read(over: Instances, work: Callable[[Instances], T]) -> T:
    """Do the work, and do it anew on wider instances whenever its code reads a held field."""
    while True:
        try:
            return work(over)
        except HeldFieldRead as read:
            if "beta" in read.names:  # only the user can say which rate is meant
                raise
            over = over.varying(read.names)


def _values(given: object, what: str) -> tuple[Exact, ...] | str | None:
    return (
        given
        if given is None or (isinstance(given, str) and given == ANY)
        else rate_list(given, what)
    )


def _machine_counts(given: Any) -> tuple[int, ...]:
    if isinstance(given, str):
        given = [int(each) if each.strip().isdecimal() else each for each in given[:999].split(",")]
    listed = given if isinstance(given, Iterable) else [given]
    if not (counts := sorted({Shop(count).machines for count in listed})):
        raise InputError("no number of machines is given")
    return tuple(counts)


def rate_list(values: object, what: str) -> tuple[Exact, ...]:
    """Distinct rates in rising order, from a list or from text such as `1/2,1,2`."""
    if isinstance(values, str):
        values = values.split(",")
    listed = values if isinstance(values, Iterable) else [values]
    rates = tuple(sorted({non_negative(value, what) for value in listed}))
    if not rates:
        raise InputError(f"no {what} is given")
    return rates


def set_text(values: Iterable[Exact]) -> str:
    return "{" + ", ".join(short_text(value) for value in values) + "}"
