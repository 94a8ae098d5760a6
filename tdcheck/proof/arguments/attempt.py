"""What the arguments for a ratio share: the claim's bound, and one choice of the rule."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from operator import le
from typing import Any

from tdcheck.algorithms.keys import key_parts
from tdcheck.algorithms.rule import PriorityRule
from tdcheck.algorithms.tracing import precedes, traced_rule
from tdcheck.claims.schedules import RatioClaim
from tdcheck.findings.kinds import Proof
from tdcheck.findings.record import Hypothesis
from tdcheck.formulas.formula import Formula
from tdcheck.model.jobs import FIELDS, Job, completion_time, later
from tdcheck.model.numbers import ZERO, Number
from tdcheck.model.shop import Shop
from tdcheck.proof.arguments.timing import Place, Timing
from tdcheck.proof.arguments.totals import Setting
from tdcheck.proof.ledger import Ledger, Stuck, named
from tdcheck.proof.reading.uniform import fold_of, premise_of_some
from tdcheck.specification.templates import bindings, job_in
from tdcheck.symbolic.values import Condition, any_of, first_case, negation, real
from tdcheck.usercode.tracing.tracer import explore


class Reach(IntEnum):
    """How near a failed argument came."""

    UNSUITED = 0  # the model is of another kind
    MODEL = 1  # the model suits it, and the rule or the claim is of another kind
    SEARCH = 2  # no invariant was found
    STEP = 3  # the rule is of its kind, and a step fails
    BOUND = 4  # it proves a ratio, and the claim asks for less
    SWAP = 5  # the claim is optimality, and a swap hurts


@dataclass(frozen=True)
class Choice:
    """At `now` the rule takes `chosen` and runs it from `start` to `end`; `rival` waits too."""

    now: Number
    chosen: Job
    rival: Job
    start: Number
    end: Number
    rival_key: list[Number]
    preferred: Hypothesis


class Attempt:
    """One argument's try at a ratio claim, for a rule whose runs include all the algorithm's."""

    def __init__(self, claim: RatioClaim, rule: PriorityRule, shop: Shop) -> None:
        self.claim, self.rule, self.ledger, self.reach = claim, rule, Ledger(), Reach.UNSUITED
        self.setting, self.timing = Setting(claim, self.ledger, shop), Timing(shop)
        self.beta, self.x = self.setting.beta, 1 + self.setting.beta
        self.fold = fold_of(claim.cost, shop)
        if self.fold == "mean":
            self.fold = "sum"
            self.ledger.say(
                "The objective is a mean. Its ratio is that of the sum, as $n$ cancels."
            )
        self.chosen, self.rival = map(self.setting.job, ("chosen", "rival"))
        for job in (self.chosen, self.rival):
            self.setting.hypotheses.append(premise_of_some(claim.over.premise, job))
        for name, field in FIELDS.items():
            letter = field.title if len(field.title) == 1 else field.symbol
            self.ledger.notation |= {f"chosen.{name}": field.symbol, f"rival.{name}": f"{letter}_j"}
        self._start, self._place = real("start"), self.timing.place("place", real("place"))
        self._runs = [self.chosen.release <= self._start, self.timing.known_of(self._place)]
        self._end = self.timing.end(self.chosen, self._start, self._place)
        self._cost = claim.cost.of_job(self.chosen, self._start, self._end)
        failing = self.timing.fails(self.chosen, self._start, self._place)
        self._of_any_run("that the law is defined and not negative", negation(failing))

    def show(
        self, name: str, hypotheses: list[Condition], goal: Condition, routine: bool = False
    ) -> None:
        self.ledger.show(name, [*self.setting.hypotheses, *hypotheses], goal, routine)

    def is_true(self, goal: Condition, hypotheses: Sequence[Condition] = ()) -> bool:
        try:
            self.show("a side condition", list(hypotheses), goal, routine=True)
        except Stuck:
            return False
        return True

    def _of_any_run(self, name: str, goal: Condition) -> None:
        self.show(name, self._runs, goal, routine=True)

    @cached_property
    def costs_its_end(self) -> bool:
        return self.is_true(self._cost == self._end, self._runs)

    @property
    def is_makespan(self) -> bool:
        return self.fold == "max" and self.costs_its_end

    def needs_default_law(self) -> None:
        linear = completion_time(self._start, self.chosen.alpha, self.chosen.beta)
        self._of_any_run("that the law is α + β·start", self._end == linear)

    def needs_fixed_times(self) -> None:
        fixed = self._end == self._start + size(self.chosen)
        self._of_any_run("that a job takes as long wherever it runs", fixed)

    def choice(self, now: Number, place: Place | None = None) -> Choice:
        """Without a place, the caller has shown that the law is the same at each."""
        chosen, rival = self.chosen, self.rival
        traced = traced_rule(self.rule, self.beta, self.setting.shop)
        (own, fails), (other, _) = traced.key(chosen, now), traced.key(rival, now)
        first, known = precedes(own, other), []
        if self.timing.varies:  # the key may ask when the job would complete there
            place = place or self._place
            shop = replace(self.setting.shop, law=self.timing)
            jobs = [_considered(job, shop, place) for job in (chosen, rival)]
            key = self.rule.key
            trace = explore(lambda: le(*(key_parts(key(job, now)) for job in jobs)), key)
            first, fails, known = trace.where(), trace.fails, [self.timing.known_of(place)]
        hold, hold_fails = traced.hold(chosen)
        self.show("that the key is defined", known, negation(any_of([fails, hold_fails])), True)
        preferred = named("key", first, "The rule's job has a key no larger than job $j$'s")
        self.ledger.possible("the premises", [*self.setting.hypotheses, *known, preferred])
        start = later(chosen.start(now), hold) if self.rule.holds_back else chosen.start(now)
        return Choice(
            now, chosen, rival, start, self.timing.end(chosen, start, 1), other, preferred
        )

    def variables(self, **symbols: str) -> list[Number]:
        """Non-negative variables, each with the symbol that it is printed as."""
        self.ledger.notation |= symbols
        return list(map(real, symbols))

    def value(self, formula: Formula) -> Number:
        trace = explore(lambda: formula(self.setting.values()))
        self.show("the bound is defined", [], negation(trace.fails), routine=True)
        return first_case([(path.guard, path.value) for path in trace.paths] or [(True, ZERO)])

    def within_bound(self, ratio: str, value: Number = None) -> None:
        """The last step: the ratio that the argument gives is no more than the claim's."""
        self.reach, bound = Reach.BOUND, self.claim.bound
        if value is None:
            value = self.value(Formula(ratio, self.claim.names))
        self.show("a ratio of at least 1", [], value >= 1, routine=True)
        asked = self.value(bound)
        if (
            not self.claim.cost.is_proportional
        ):  # of a negative cost, only optimality can be claimed
            self._of_any_run("that no cost is negative", any_of([asked == 1, self._cost >= 0]))
        try:
            self.show("the bound", [], value <= asked)
        except Stuck as stuck:
            reason = f"it gives {ratio}, which was not shown to be at most {bound}"
            raise Stuck(reason, stuck.finding.state) from None

    def by_positions(self, summary: str, argument: str, **given: Number) -> Proof:
        """A bound on the i-th completion time, for every i, is one on the last and on the sum."""
        part = "Take $i = n$" if self.fold == "max" else "Add this up over $i$"
        self.ledger.say(f"{part}, with an optimal reference.")
        return self.proof(summary, argument, **given)

    def proof(self, summary: str, argument: str, **given: Number) -> Proof:
        return self.ledger.proof("induction", summary, argument, **given)


def _considered(job: Job, shop: Shop, place: Any) -> Job:
    return job_in(bindings(job=job), "job", shop).at(place)


def size(job: Job) -> Number:
    """Its processing time, where that is fixed."""
    return job.completion(ZERO) - job.release


def is_done_by(job: Job, time: Number) -> Condition:
    """What holds of each job that some schedule has completed by this time."""
    return job.completion(ZERO) <= time


def released_load(earliest: Number, load: Number, time: Number) -> Condition:
    """Jobs of total α `load`, each with (1 + β)·release ≥ `earliest`, are all done by `time`."""
    return earliest + load <= time
