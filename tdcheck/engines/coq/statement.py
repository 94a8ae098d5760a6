"""A ratio claim in Coq: the rule from its traced code, the premises and the bound."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from tdcheck.algorithms.rule import PriorityRule
from tdcheck.algorithms.tracing import traced_rule
from tdcheck.claims.base import Checkable
from tdcheck.claims.schedules import RatioClaim
from tdcheck.engines.coq.lemmas import certified
from tdcheck.engines.coq.syntax import (
    TRUE,
    NotExportable,
    Piece,
    every,
    maximum,
    piece,
    relation,
    some,
    variable,
)
from tdcheck.engines.coq.translation import InCoq, translated
from tdcheck.formulas.formula import Formula
from tdcheck.model.objectives import MAKESPAN, TOTAL_COMPLETION
from tdcheck.modelling.space import Instances
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.values import formula, real, term


class Job(NamedTuple):
    release: Piece
    alpha: Piece
    rate: Piece

    def finish(self, start: Piece) -> Piece:
        return (1 + self.rate) * start + self.alpha

    def ready(self, now: Piece) -> Piece:
        return maximum(now, self.release)


def _record(name: str) -> Job:
    return Job(*(variable(f"{field} {name}") for field in Job._fields))


def _expressed(claim: Checkable) -> tuple[RatioClaim, PriorityRule]:
    """Only what is listed here passes, so a model that is added later is refused."""
    if not isinstance(claim, RatioClaim):
        raise NotExportable("the Coq library states ratios, and this is another kind of claim")
    rule, over = claim.subject, claim.over
    if not isinstance(rule, PriorityRule):
        raise NotExportable(f"the Coq library runs priority rules, and {rule.name} is none")
    if claim.cost not in (MAKESPAN, TOTAL_COMPLETION):
        raise NotExportable(f"the Coq model does not have the objective {claim.cost.name}")
    plain = Instances(
        release_times=over.release_times,
        zero_alpha=over.zero_alpha,
        positive_releases=over.positive_releases,
        rates=over.rates,
    )
    if over != plain:
        raise NotExportable(
            "the Coq model has one machine and the default law, with no weights, delivery times "
            "or premise on the jobs"
        )
    return claim, rule


class Statement:
    """`parameters` are the reals that it quantifies over, beside the jobs and the schedules."""

    def __init__(self, claim: Checkable) -> None:
        self.claim, self.rule = _expressed(claim)
        self.over, self.cost = self.claim.over, self.claim.cost.total
        self._traced = traced_rule(self.rule, real("beta"))
        formulas = [self.claim.bound, self.claim.premise, *self.claim.abbreviations.values()]
        names = {name for each in formulas if each for name in each.names}
        self.shared = self.over.rates is None
        self.parameters = ["beta"] if self.shared else sorted(names & {"beta_min", "beta_max"})
        if self.over.release_times == 1 and self.over.positive_releases:
            self.parameters.append("common")
        self.values = {name: variable(name) for name in (*self.parameters, "n")}
        arithmetic = InCoq()
        self.bound = self.at(self.claim.bound, self.values, arithmetic)
        self.range = self.range_at(self.values, arithmetic)
        own_rates = [self.values[name] > 0 for name in self.parameters if name.startswith("beta_")]
        for needed in arithmetic.needed:
            if certified([self.range, *own_rates], needed)[0] is None:
                raise NotExportable(f"Coq's powers need {needed.text}, which was not shown")

    def at(
        self, what: Formula, values: Mapping[str, Piece], arithmetic: InCoq | None = None
    ) -> Piece:
        arithmetic = arithmetic or InCoq()
        rates = dict.fromkeys(("beta_min", "beta_max"), values["beta"]) if self.shared else {}
        return what(self.claim.expand({"m": piece(1), **rates, **values}, arithmetic), arithmetic)

    def range_at(self, values: Mapping[str, Piece], arithmetic: InCoq | None = None) -> Piece:
        """What is assumed of β and n."""
        parts = [values["n"] >= 1]
        if self.shared:
            parts.append(values["beta"] >= 0 if self.claim.allows_zero_rate else values["beta"] > 0)
        if self.claim.premise is not None:
            parts.append(self.at(self.claim.premise, values, arithmetic))
        return every(parts)

    def fixed(self) -> dict[str, Piece]:
        """The fields that all jobs share, with their values."""
        fields = {"rate": self.values["beta"]} if self.shared else {}
        if self.over.release_times == 1:
            fields["release"] = self.values.get("common", piece(0))
        return fields | ({"alpha": piece(0)} if self.over.zero_alpha else {})

    def valid(self, job: Job) -> list[Piece]:
        parts = [job.release > 0 if self.over.positive_releases else job.release >= 0]
        parts.append(job.alpha >= 0)
        parts += [relation(getattr(job, name), "==", to) for name, to in self.fixed().items()]
        if not self.shared:
            listed = [relation(job.rate, "==", each) for each in self.over.rate_set]
            parts.append(some(listed) if listed else job.rate > 0)
            for name, op in (("beta_min", ">="), ("beta_max", "<=")):
                parts += [relation(job.rate, op, self.values[name])] if name in self.values else []
        return parts

    def _code(self, node: Node, now: Piece, **jobs: Job) -> Piece:
        names = {"key.now": now}
        for role, job in jobs.items():
            names |= zip((f"{role}.release", f"{role}.alpha", f"{role}.beta"), job, strict=True)
        return translated(node, names.get)

    def key(self, job: Job, now: Piece) -> list[Piece]:
        return [self._code(term(part), now, this=job) for part in self._traced.parts]

    def prefers(self, job: Job, other: Job, now: Piece) -> Piece:
        rest = TRUE
        for a, b in reversed(list(zip(self.key(job, now), self.key(other, now), strict=True))):
            rest = (a < b) | (relation(a, "==", b) & rest)
        return rest

    def begins(self, job: Job, now: Piece) -> Piece:
        if not self.rule.holds_back:
            return job.ready(now)
        return maximum(job.ready(now), self._code(term(self._traced.holding.value), now, this=job))

    @property
    def binders(self) -> str:
        return "".join(f" {name}" for name in self.parameters)

    def _rule(self) -> Iterator[str]:
        j, k, now = _record("j"), _record("k"), variable("now")
        parts = ";\n   ".join(each.text for each in self.key(j, now))
        yield f"Definition key (j : job) (now : R) : list R :=\n  [{parts}]."
        yield f"Definition begins (j : job) (now : R) := {self.begins(j, now).text}."
        if self.rule.yields_to is not None:
            test = self._code(formula(self._traced.yielding), now, this=j, that=k)
            yield f"Definition yields (j k : job) (now : R) :=\n  {test.text}."

    def text(self, on_jobs: Sequence[str] = ()) -> str:
        """`on_jobs` are premises on the whole list, which a proof does not need."""
        reals = f" ({self.binders.strip()} : R)" if self.parameters else ""
        picks = "least key" if self.rule.yields_to is None else "least_free yields key"
        own, bound = f"{self.cost} own", (self.bound * variable(f"{self.cost} ref")).text
        size = "let n := INR (length jobs) in"
        given = f"premises{self.binders} jobs own ref"
        claim = f"forall{self.binders} jobs own ref,\n  {given} ->\n  {size} {own} <= {bound}"
        if self.claim.existential:
            claim = (
                f"exists{self.binders} jobs own ref,\n  {given} /\\\n"
                f"  {size} 0 < {own} /\\ {bound} <= {own}"
            )
        premises = [
            str(self.range),
            f"Forall (valid{self.binders}) jobs",
            *on_jobs,
            f"Permutation (jobs_of own) jobs /\\ run ({picks}) begins 0 own",
            "Permutation (jobs_of ref) jobs /\\ feasible 0 ref",
        ]
        return "\n".join(
            [
                "(** * The rule, from its traced code *)\n",
                *self._rule(),
                "\n(** * The claim: [own] is any run of the rule, and [ref] is any schedule *)\n",
                f"Definition valid{reals} (j : job) :=\n  {every(self.valid(_record('j'))).text}.",
                f"Definition premises{reals} (jobs : list job) (own ref : schedule) :=",
                f"  {size}\n  " + " /\\\n  ".join(premises) + ".\n",
                f"Definition claim := {claim}.\n",
            ]
        )
