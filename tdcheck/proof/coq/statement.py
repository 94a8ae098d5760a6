"""A ratio claim in Coq: the rule from its traced code, the premises and the bound."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.choices import AnyOrder
from tdcheck.algorithms.program import Program
from tdcheck.algorithms.rule import PriorityRule
from tdcheck.algorithms.tracing import TracedRule, traced_rule
from tdcheck.claims.schedules import RatioClaim
from tdcheck.formulas.formula import Formula
from tdcheck.model.numbers import Exact
from tdcheck.proof.coq.lemmas import certified
from tdcheck.proof.coq.model import NAMES, CoqJob, CoqModel, code, on_list
from tdcheck.proof.coq.syntax import (
    TRUE,
    CoqTerm,
    NotExportable,
    every,
    maximum,
    piece,
    relation,
    some,
    variable,
)
from tdcheck.proof.coq.translation import InCoq
from tdcheck.proof.failures import Stuck
from tdcheck.proof.kernel.rule_setting import rule_for
from tdcheck.specification.ranges import Range
from tdcheck.specification.templates import job_in, variables
from tdcheck.symbolic.values import formula, real, term


def _as_rule(algorithm: Algorithm, model: CoqModel) -> PriorityRule:
    """A sort's rule may break ties in more ways than the sort, and so serves only a proof."""
    if isinstance(algorithm, AnyOrder) or (isinstance(algorithm, Program) and not model.size):
        with suppress(Stuck):
            return rule_for(algorithm, model.shop)
    if not isinstance(algorithm, PriorityRule):
        raise NotExportable(f"the Coq library runs priority rules, and {algorithm.name} is none")
    return algorithm


def _one_of(value: CoqTerm, listed: Sequence[Exact | int]) -> CoqTerm:
    return some([relation(value, "==", each) for each in listed])


def _within(value: CoqTerm, allowed: Range) -> CoqTerm:
    if allowed.listed:
        return _one_of(value, allowed.listed)
    return value > 0 if allowed.positive else value >= 0


class Statement:
    """`parameters` are the reals that it quantifies over, beside the jobs and the schedules.

    `sizes` are the whole numbers, as reals: n, and m where there are machines.
    """

    def __init__(self, claim: RatioClaim, model: CoqModel) -> None:
        self.claim, self.over, self.model = claim, claim.over, model
        self.rule, self.cost = _as_rule(claim.subject, model), model.cost
        formulas = [claim.bound, claim.premise, *claim.abbreviations.values()]
        names = {name for each in formulas if each for name in each.names}
        self.shared = self.over.rates is None
        self.parameters = ["beta"] if self.shared else sorted(names & {"beta_min", "beta_max"})
        if self.over.release_times == 1 and self.over.positive_releases:
            self.parameters.append("common")
        self.sizes = ["n", "m"] if model.has_slots else ["n"]
        # What was traced for the witness's size is stated for that size alone.
        self.one_size = model.size > 0 and (
            self.model.by_position or callable(self.over.premise) or not claim.cost.is_proportional
        )
        self.values = {name: variable(name) for name in (*self.parameters, *self.sizes)}
        arithmetic = InCoq()
        self.bound = self.at(claim.bound, self.values, arithmetic)
        self.range = self.range_at(self.values, arithmetic)
        own_rates = [self.values[name] > 0 for name in self.parameters if name.startswith("beta_")]
        for needed in arithmetic.needed:
            if certified([self.range, *own_rates], needed)[0] is None:
                raise NotExportable(f"Coq's powers need {needed.text}, which was not shown")

    def at(
        self, what: Formula, values: Mapping[str, CoqTerm], arithmetic: InCoq | None = None
    ) -> CoqTerm:
        arithmetic = arithmetic or InCoq()
        rates = dict.fromkeys(("beta_min", "beta_max"), values["beta"]) if self.shared else {}
        return what(self.claim.expand({"m": piece(1), **rates, **values}, arithmetic), arithmetic)

    def range_at(self, values: Mapping[str, CoqTerm], arithmetic: InCoq | None = None) -> CoqTerm:
        """What is assumed of β, n and m."""
        n = values["n"]
        parts = [relation(n, "==", self.model.size) if self.one_size else n >= 1]
        if self.model.has_slots:
            parts.append(_one_of(values["m"], self.model.machines))
        if self.shared:
            parts.append(values["beta"] >= 0 if self.claim.allows_zero_rate else values["beta"] > 0)
        if self.claim.premise is not None:
            parts.append(self.at(self.claim.premise, values, arithmetic))
        return every(parts)

    def fixed(self) -> dict[str, CoqTerm]:
        """The fields that all jobs share, with their values."""
        fields = {"rate": self.values["beta"]} if self.shared else {}
        if self.over.release_times == 1:
            fields["release"] = self.values.get("common", piece(0))
        return fields | ({"alpha": piece(0)} if self.over.zero_alpha else {})

    def valid(self, job: CoqJob) -> list[CoqTerm]:
        parts = [job.release > 0 if self.over.positive_releases else job.release >= 0]
        parts.append(job.alpha >= 0)
        parts += [relation(getattr(job, name), "==", to) for name, to in self.fixed().items()]
        if not self.shared:
            parts.append(_within(job.rate, self.over.ranges["beta"]))
            for name, op in (("beta_min", ">="), ("beta_max", "<=")):
                parts += [relation(job.rate, op, self.values[name])] if name in self.values else []
        return parts + [
            _within(getattr(job, NAMES[name]), self.over.ranges[name]) for name in self.over.varied
        ]

    def signs(self, job: CoqJob) -> list[CoqTerm]:
        """The signs of listed values. They follow from `valid`, and spare a proof many cases."""
        listed = zip(job, (each.listed for each in self.over.ranges.values()), strict=True)
        return [value > 0 if min(among) else value >= 0 for value, among in listed if among[1:]]

    def _traced(self, position: int = 1) -> TracedRule:
        return traced_rule(self.rule, real("beta"), self.model.shop, position)

    def key(self, job: CoqJob, now: CoqTerm, position: int = 1) -> list[CoqTerm]:
        parts = self._traced(position).parts
        return [code(term(part), {"key.now": now}, this=job) for part in parts]

    def prefers(self, job: CoqJob, other: CoqJob, now: CoqTerm) -> CoqTerm:
        rest = TRUE
        for a, b in reversed(list(zip(self.key(job, now), self.key(other, now), strict=True))):
            rest = (a < b) | (relation(a, "==", b) & rest)
        return rest

    def begins(self, job: CoqJob, now: CoqTerm) -> CoqTerm:
        if not self.rule.holds_back:
            return job.start(now)
        return maximum(job.start(now), code(term(self._traced().holding.value), {}, this=job))

    @property
    def binders(self) -> str:
        return "".join(f" {name}" for name in self.parameters)

    @property
    def quantified(self) -> str:
        machines = " machines" if self.model.has_slots else ""
        return f"{self.binders}{machines} jobs own ref"

    def _rule(self) -> Iterator[str]:
        model, now = self.model, variable("now")
        j, k = model.record("j"), model.record("k")
        position = " position" if model.by_position else ""

        def key(at: int) -> str:
            return "[" + ";\n   ".join(each.text for each in self.key(j, now, at)) + "]"

        def yields(at: int) -> str:
            return code(formula(self._traced(at).yielding), {"key.now": now}, this=j, that=k).text

        yield f"Definition key{position} (j : job) (now : R) : list R :=\n  {model.by_cases(key)}."
        yield f"Definition begins (j : job) (now : R) := {self.begins(j, now).text}."
        if self.rule.yields_to is not None:
            yield f"Definition yields{position} (j k : job) (now : R) :="
            yield f"  {model.by_cases(yields)}."

    def own_premise(self) -> str:
        """The user's condition on the jobs, at the witness's size."""
        jobs = self.model.numbered()
        given = variables(*jobs)
        holds, _ = self.over.premise_at([job_in(given, role, self.model.shop) for role in jobs])
        patterns = [f"j{at + 1}" for at in range(len(jobs))]
        return on_list("jobs", patterns, code(formula(holds), {}, **jobs).text, "False")

    def _schedules(self) -> list[str]:
        model = self.model
        named = "({} position)" if model.by_position else "{}"
        picks = "least " if self.rule.yields_to is None else f"least_free {named.format('yields')} "
        picks += named.format("key")
        run, feasible = f"run ({picks}) begins 0 own", "feasible 0"
        if model.has_slots:
            feasible = "feasible machines []"
            run = f"{feasible} own /\\\n  run machines (fun position => {picks}) begins [] own"
        return [
            f"Permutation (jobs_of own) jobs /\\ {run}",
            f"Permutation (jobs_of ref) jobs /\\ {feasible} ref",
        ]

    def text(self, on_jobs: Sequence[str] = ()) -> str:
        """`on_jobs` are premises on the whole list, which a proof does not need."""
        reals = f" ({self.binders.strip()} : R)" if self.parameters else ""
        own, bound = f"{self.cost} own", (self.bound * variable(f"{self.cost} ref")).text
        size, machines = "let n := INR (length jobs) in", ""
        if self.model.has_slots:
            size, machines = f"{size} let m := INR machines in", " (machines : nat)"
        every_name = self.quantified
        claim = f"forall{every_name},\n  premises{every_name} ->\n  {size} {own} <= {bound}"
        if self.claim.existential:
            claim = (
                f"exists{every_name},\n  premises{every_name} /\\\n"
                f"  {size} 0 < {own} /\\ {bound} <= {own}"
            )
        valid = every(self.valid(self.model.record("j")))
        premises = [str(self.range), f"Forall (valid{self.binders}) jobs", *on_jobs]
        return "\n".join(
            [
                "(** * The rule, from its traced code *)\n",
                *self._rule(),
                "\n(** * The claim: [own] is any run of the rule, and [ref] is any schedule *)\n",
                f"Definition valid{reals} (j : job) :=\n  {valid.text}.",
                f"Definition premises{reals}{machines} (jobs : list job) (own ref : schedule) :=",
                f"  {size}\n  " + " /\\\n  ".join([*premises, *self._schedules()]) + ".\n",
                f"Definition claim := {claim}.\n",
            ]
        )
