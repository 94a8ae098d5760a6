"""A claim's model in Coq: what a job is, how long it takes, where it runs and what is minimised."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from importlib.resources import files
from typing import Self

from tdcheck.claims.schedules import RatioClaim
from tdcheck.model.jobs import FIELDS, OPTIONAL, REQUIRED, Instance
from tdcheck.model.numbers import Number
from tdcheck.model.shop import LINEAR, Shop
from tdcheck.proof.coq.syntax import CoqTerm, NotExportable, Operand, maximum, piece, variable
from tdcheck.proof.coq.translation import translated
from tdcheck.proof.reading.uniform import fold_of
from tdcheck.specification.instances import Instances
from tdcheck.specification.templates import job_in, schedule_in, schedule_variables, variables
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.values import real, term
from tdcheck.usercode.tracing.tracer import explore

# A premise that is added to `Instances` later is refused until it is listed here, and stated.
_STATED = (
    *("release_times", "zero_alpha", "positive_releases", "rates", "weights"),
    *("machines", "law", "premise", "_read", "_zero_rates"),
)
_OPENING = """\
From Coq Require Import Arith ZArith Reals List Permutation Lra Lia.
Import ListNotations.
Open Scope R_scope.
"""


def library(part: str) -> str:
    return (files(__package__) / "library" / f"{part}.v").read_text(encoding="utf-8")


# These are the fields' names in Coq, where `beta` is the shared rate.
NAMES = {name: name for name in FIELDS} | {"beta": "rate"}


class CoqJob(tuple[CoqTerm, ...]):
    """A job's FIELDS as Coq text. They are given in order, or under their NAMES."""

    def __new__(cls, *values: CoqTerm, **named: CoqTerm) -> Self:
        defaults = {NAMES[name]: piece(each.default or 0) for name, each in OPTIONAL.items()}
        known = defaults | dict(zip(NAMES.values(), values, strict=False)) | named
        return super().__new__(cls, (known[name] for name in NAMES.values()))

    def __getattr__(self, name: str) -> CoqTerm:
        if name not in NAMES.values():
            raise AttributeError(name)
        return self[list(NAMES.values()).index(name)]

    def finish(self, start: CoqTerm) -> CoqTerm:
        """When it ends under the default law."""
        return (1 + self.rate) * start + self.alpha

    # These three are named as the model's job names them, so that an axiom's steps take either.
    @property
    def beta(self) -> CoqTerm:
        return self.rate

    def start(self, now: Operand) -> CoqTerm:
        return self.release if now == 0 else maximum(piece(now), self.release)

    def completion(self, now: Operand) -> CoqTerm:
        return self.finish(self.start(now))


def code(node: Node, times: Mapping[str, CoqTerm], **jobs: CoqJob) -> CoqTerm:
    """A traced term, on these jobs in its roles."""
    names = dict(times)
    for role, job in jobs.items():
        names |= zip((f"{role}.{field}" for field in FIELDS), job, strict=True)
    return translated(node, names.get)


class CoqModel:
    """With a `witness`, code that depends on the position or on n is traced for its size alone.

    A schedule has `slots`, which name the machine, on demand and where it needs them.
    """

    def __init__(
        self, claim: RatioClaim, shop: Shop, witness: Instance | None, slots: bool = False
    ) -> None:
        over, self.objective = claim.over, claim.cost
        if over.preemption:
            raise NotExportable("the Coq model has no preemption")
        if over != Instances(**{name: getattr(over, name) for name in _STATED}):
            raise NotExportable("the Coq model lacks one of its premises on the instances")
        self.shop = shop
        self.machines = [each.machines for each in over.shops]
        self.size = len(witness.jobs) if witness else 0
        self.fields = [NAMES[name] for name in (*REQUIRED, *over.varied)]
        self._job = job_in(variables("this"), "this", self.shop)
        self.by_position = self._reads_position()
        if self.by_position and not witness:
            raise NotExportable("no argument of the Coq library has a law that reads the position")
        ends = (law.end(self._job, real("start"), 1) for law in (self.shop.law, LINEAR))
        self._is_linear = not self.by_position and len(set(map(term, ends))) == 1
        built_in = self.objective.is_proportional  # Only then may a maximum start from 0.
        fold = fold_of(self.objective, self.shop) if built_in or not witness else None
        if fold == "mean":
            raise NotExportable(
                "the Coq library has sums and maxima of the jobs' costs, and no mean"
            )
        self.join = {"sum": "Rplus", "max": "Rmax", None: ""}[fold]
        self.has_slots = slots or self.by_position or self.machines != [1]
        self.cost = self.objective.name.replace("-", "_") if built_in else "cost"
        self._has_charge = self.has_slots or not self.objective.total
        self.is_home = self._is_linear and not self._has_charge
        self.defined = ["finish", *self.fields]
        if self._has_charge:
            self.defined.append("charge")

    def _reads_position(self) -> bool:
        """Using a position that is not given is an error."""
        law, start = self.shop.law, real("start")
        if law is LINEAR:
            return False
        blind, first = (explore(partial(law.end, self._job, start, at)) for at in (None, 1))
        return len(blind.failures) > len(first.failures) or len(blind.paths) != len(first.paths)

    def record(self, name: str) -> CoqJob:
        return CoqJob(**{field: variable(f"{field} {name}") for field in self.fields})

    def finish(self, job: CoqJob, start: CoqTerm, position: int = 1) -> CoqTerm:
        if self._is_linear:
            return job.finish(start)
        time = self.shop.law.end(self._job, real("start"), position) - real("start")
        return start + code(term(time), {"start": start}, this=job)

    def charge(self, job: CoqJob, stop: CoqTerm) -> CoqTerm:
        """What the job costs, if the objective joins such costs."""
        cost: Number = self.objective.of_job(self._job, real("start"), real("stop"))
        return code(term(cost), {"stop": stop}, this=job)

    def by_cases(self, text: Callable[[int], str]) -> str:
        """The body of a definition that may depend on `position`."""
        if not self.by_position:
            return text(1)
        labels = [*(f"{at}%nat" for at in range(1, self.size)), "_"]
        cases = (f"\n  | {label} => {text(at)}" for at, label in enumerate(labels, 1))
        return f"match position with{''.join(cases)}\n  end"

    def numbered(self) -> dict[str, CoqJob]:
        """The jobs j1, j2, … in the roles that traced code gives to a list."""
        return {f"in{at}": self.record(f"j{at + 1}") for at in range(self.size)}

    def _own_cost(self) -> str:
        size, shop, jobs = self.size, self.shop, self.numbered()
        traced = self.objective(schedule_in(schedule_variables(size, shop, None), size, shop))
        times: dict[str, CoqTerm] = {}
        patterns = []
        for at, role in enumerate(jobs, 1):
            stop = f"stop{at}" if self.has_slots else f"finish j{at} start{at}"
            named = {"start": f"start{at}", "end": stop, "on": f"INR i{at}"}
            times |= {f"{role}.{name}": variable(text) for name, text in named.items()}
            slot = "Slot j{0} i{0} start{0} stop{0}" if self.has_slots else "(j{0}, start{0})"
            patterns.append(slot.format(at))
        return on_list("s", patterns, code(term(traced), times, **jobs).text, "0")

    def _objective(self) -> Iterator[str]:
        if not self.join:
            yield f"Definition cost (s : schedule) :=\n  {self._own_cost()}."
        elif self._has_charge:
            charge = self.charge(self.record("j"), variable("stop"))
            job, stop = "(fst x)", "(finish (fst x) (snd x))"
            job, stop = ("(job_in x)", "(ends x)") if self.has_slots else (job, stop)
            yield f"Definition charge (j : job) (stop : R) := {charge.text}."
            yield f"Definition {self.cost} (s : schedule) :="
            yield f"  fold_right {self.join} 0 (map (fun x => charge {job} {stop}) s)."

    def text(self) -> str:
        j, start = self.record("j"), variable("start")
        finish = self.by_cases(lambda at: self.finish(j, start, at).text)
        position = " (position : nat)" if self.has_slots else ""
        return "\n".join(
            [
                _OPENING,
                "(** * The model: jobs, and the schedules that they can have *)\n",
                f"Record job := Job {{ {'; '.join(f'{each} : R' for each in self.fields)} }}.",
                f"Definition finish (j : job) (start : R){position} := {finish}.\n",
                library("machines" if self.has_slots else "one_machine"),
                *([*lines, ""] if (lines := list(self._objective())) else []),
                library("keys"),
            ]
        )


def on_list(name: str, patterns: Sequence[str], value: str, otherwise: str) -> str:
    return f"match {name} with\n  | [{'; '.join(patterns)}] => {value}\n  | _ => {otherwise}\n  end"
