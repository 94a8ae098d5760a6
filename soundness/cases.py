"""A generated case: one source text with two readings, and the inputs that tell them apart.

An input is judged by running the claim's own code in exact arithmetic. No prover takes part.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby
from typing import Any, Protocol

from tdcheck import FamilyClaim, Identity, Instance, RatioClaim, Schedule, builtin, schedule_of
from tdcheck.claims.witness import Witness
from tdcheck.model.numbers import Exact

_CHOICE = re.compile("«([^«¦»]*)¦([^«¦»]*)»")


def either(false: object, true: object) -> str:
    """Marks the place where the false claim and its twin differ."""
    return f"«{false}¦{true}»"


class Input(Protocol):
    def breaks(self, claim: Any) -> bool:
        """Whether the claim is false here. Where it is undefined, this raises InputError."""


@dataclass(frozen=True)
class Case:
    """`text` defines `claim`. One of the `late` inputs should break it, and no `early` one."""

    recipe: str
    text: str
    late: Sequence[Input]
    early: Sequence[Input] = ()

    @property
    def false_source(self) -> str:
        return _CHOICE.sub(r"\1", self.text)

    @property
    def twin_source(self) -> str:
        return _CHOICE.sub(r"\2", self.text)


def call(function: str, *arguments: str, **options: object) -> str:
    """The source of a call. Arguments are source text, and options are values or None."""
    named = [f"{name}={value!r}" for name, value in options.items() if value]
    return f"{function}({', '.join([*arguments, *named])})"


@dataclass(frozen=True)
class Values:
    """A value for each variable of an identity."""

    values: Mapping[str, Fraction | int]

    def breaks(self, claim: Identity) -> bool:
        exact = {name: Exact(value) for name, value in self.values.items()}
        return claim.judge(Witness(values=exact)).failure is not None

    def __str__(self) -> str:
        return ", ".join(f"{name} = {value}" for name, value in self.values.items())


@dataclass(frozen=True)
class Member:
    """A member of a family, at each of the claim's scales."""

    k: int
    beta: Fraction

    def breaks(self, claim: FamilyClaim) -> bool:
        given = {"k": Exact(self.k), "beta": Exact(self.beta)}
        for scale in claim.scale_formulas:
            values = claim.expand({**given, "B": scale(given)})
            if claim.premise and not claim.premise(values):
                continue
            jobs = Instance(claim.jobs(self.k, values["beta"], values["B"]), self.beta).jobs
            run = claim.subject.worst_run if claim.ties == "worst" else claim.subject.run
            values |= {"n": Exact(len(jobs)), "cost": claim.cost(run(jobs, claim.cost))}
            if "optimum" in claim.conclusion.names:
                values["optimum"] = claim.cost(builtin("optimal")(jobs, claim.cost))
            if not claim.conclusion(values):
                return True
        return False

    def __str__(self) -> str:
        return f"k = {self.k}, beta = {self.beta}"


@dataclass(frozen=True)
class Jobs:
    """An instance, as rows of release, alpha, beta, weight and delivery.

    The recipe must keep it within the claim's ranges. Asking the claim would hide the fault of
    a field that is wrongly held constant. Only `when` and the premise are checked here.
    """

    rows: Sequence[tuple[Fraction | int, ...]]
    machines: int = field(default=1, kw_only=True)

    def breaks(self, claim: Any) -> bool:
        if self.machines not in [shop.machines for shop in claim.over.shops]:
            return False
        jobs = Instance(self.rows, machines=self.machines, law=claim.over.law).jobs
        if claim.over.premise and not claim.over.premise(list(jobs)):
            return False
        if not isinstance(claim, RatioClaim):
            runs = [source.run(jobs, claim.cost) for source in claim.sources]
            return claim.judge_runs(runs).failure is not None
        own = claim.subject.run(jobs, claim.cost)
        return any(claim.judge_runs([own, other]).failure for other in self._references(own))

    def _references(self, own: Schedule) -> Iterator[Schedule]:
        """Any feasible schedule bounds the optimum from above."""
        listed = sorted(own.jobs)
        last_two_swapped = [*own.jobs[:-2], *own.jobs[:-3:-1]]
        for order in (last_two_swapped, listed, listed[::-1]):
            yield schedule_of(order, machines=self.machines)
        yield builtin("non-idling")(listed)

    def __str__(self) -> str:
        runs = ((len(list(same)), ", ".join(map(str, row))) for row, same in groupby(self.rows))
        rows = ", ".join(f"{count} × ({row})" if count > 1 else f"({row})" for count, row in runs)
        return f"m = {self.machines}, (release, alpha, beta, weight, delivery) = {rows}"
