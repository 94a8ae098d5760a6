"""The premises of a ratio claim: the law, the cost and one choice of the rule, as they were traced.

The functions at the end are the facts of the model that an axiom can name among its `needs`.
"""

from dataclasses import replace
from functools import cached_property
from operator import le
from typing import Any, NamedTuple

from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.choices import AnyOrder
from tdcheck.algorithms.keys import key_parts
from tdcheck.algorithms.program import Program
from tdcheck.algorithms.rule import PriorityRule
from tdcheck.algorithms.tracing import precedes, traced_rule
from tdcheck.claims.schedules import RatioClaim
from tdcheck.formulas.formula import Formula
from tdcheck.model.jobs import Job, completion_time, later
from tdcheck.model.numbers import ZERO, Number
from tdcheck.model.shop import Shop
from tdcheck.proof.failures import Stuck
from tdcheck.proof.kernel.setting import AnyJob, Cited, Prover, Setting
from tdcheck.proof.reading.purity.reached import needs_pure
from tdcheck.proof.reading.timing import AnyPosition, Timing
from tdcheck.proof.reading.uniform import as_rule, fold_of, premise_of_some
from tdcheck.specification.templates import bindings, job_in
from tdcheck.symbolic.values import Condition, any_of, first_case, negation, real
from tdcheck.usercode.tracing.tracer import explore

_ALL_TIED = PriorityRule(lambda job, now: 0)


class Choice(NamedTuple):
    """At `now` the rule takes `chosen` and runs it from `start` to `end`, while `rival` waits.

    `preferred` says that the chosen job's key is no larger than the rival's.
    """

    now: Number
    chosen: AnyJob
    rival: AnyJob
    start: Number
    end: Number
    rival_key: list[Number]
    preferred: Cited


def rule_for(algorithm: Algorithm, shop: Shop) -> PriorityRule:
    """A rule that compares two keys, and whose runs include all the algorithm's."""
    if isinstance(algorithm, Program):
        return as_rule(algorithm, shop)
    if isinstance(algorithm, AnyOrder) and not algorithm.may_wait:
        return _ALL_TIED
    if isinstance(algorithm, PriorityRule) and algorithm.yields_to is None:
        needs_pure("the rule", algorithm)
        return algorithm
    raise Stuck("the next job is not chosen by comparing two keys")


class RuleSetting(Setting):
    """`chosen` and `rival` are any two jobs. `fold` says how the jobs' costs make the objective."""

    claim: RatioClaim

    def __init__(self, claim: RatioClaim, algorithm: Algorithm, shop: Shop, prover: Prover) -> None:
        if claim.over.preemption:
            raise Stuck("no argument covers preemption")
        if not shop.machines_are_alike:
            raise Stuck("no argument covers machines that differ")
        self.rule = rule_for(algorithm, shop)
        super().__init__(claim, shop, prover)
        self.timing, self.fold = Timing(shop), fold_of(claim.cost, shop)
        if self.fold == "mean":
            self.fold = "sum"
            prover.say("The objective is a mean. Its ratio is that of the sum, as $n$ cancels.")
        self.chosen, self.rival = map(self.job, ("chosen", "rival"))
        for job in (self.chosen, self.rival):
            self.hypotheses.append(premise_of_some(claim.over.premise, job))
        # The chosen job runs from any start and at any position.
        self.start, self._place = real("start"), self.timing.place("place", real("place"))
        self._runs = [self.chosen.release <= self.start, self.timing.known_of(self._place)]
        self.end = self.timing.end(self.chosen, self.start, self._place)
        self.cost = claim.cost.of_job(self.chosen, self.start, self.end)
        failing = self.timing.fails(self.chosen, self.start, self._place)
        self.demand_of_any_run("that the law is defined and not negative", negation(failing))

    def demand_of_any_run(self, name: str, goal: Condition) -> None:
        self.demand(name, self._runs, goal, routine=True)

    @cached_property
    def costs_its_end(self) -> bool:
        return self.is_shown(self.cost == self.end, self._runs)

    @property
    def is_makespan(self) -> bool:
        return self.fold == "max" and self.costs_its_end

    def choice(self, now: Number, place: AnyPosition | None = None) -> Choice:
        """Without a place, the caller has shown that the law is the same at each."""
        chosen, rival = self.chosen, self.rival
        traced = traced_rule(self.rule, self.beta, self.shop)
        (own, fails), (other, _) = traced.key(chosen, now), traced.key(rival, now)
        first, known = precedes(own, other), []
        if self.timing.varies:  # The key may ask when the job would complete there.
            at: Any = place or self._place
            shop, key = replace(self.shop, law=self.timing), self.rule.key
            jobs = [job_in(bindings(job=job), "job", shop).at(at) for job in (chosen, rival)]
            trace = explore(lambda: le(*(key_parts(key(job, now)) for job in jobs)), key)
            first, fails, known = trace.where(), trace.fails, [self.timing.known_of(at)]
        hold, hold_fails = traced.hold(chosen)
        defined = negation(any_of([fails, hold_fails]))
        self.demand("that the key is defined", known, defined, routine=True)
        preferred = Cited("key", first, "The rule's job has a key no larger than job $j$'s")
        self.possible("the premises", [*known, preferred])
        start = later(chosen.start(now), hold) if self.rule.holds_back else chosen.start(now)
        end = self.timing.end(chosen, start, 1)
        return Choice(now, chosen, rival, start, end, other, preferred)

    def value(self, formula: Formula | str, **more: Number) -> Number:
        """The value of a bound, which must be defined."""
        bound = (
            Formula(formula, [*self.claim.names, *more]) if isinstance(formula, str) else formula
        )
        trace = explore(lambda: bound(self.values() | more))
        self.demand("the bound is defined", [], negation(trace.fails), routine=True)
        return first_case([(path.guard, path.value) for path in trace.paths] or [(True, ZERO)])


def one_machine(setting: RuleSetting) -> None:
    if setting.shop.machines > 1:
        raise Stuck("there are several machines")


def shared_rate(setting: RuleSetting) -> None:
    if setting.claim.over.rates is not None:
        raise Stuck("jobs have rates of their own")


def default_law(setting: RuleSetting) -> None:
    linear = completion_time(setting.start, setting.chosen.alpha, setting.chosen.beta)
    setting.demand_of_any_run("that the law is α + β·start", setting.end == linear)


def fixed_times(setting: RuleSetting) -> None:
    fixed = setting.end == setting.start + size(setting.chosen)
    setting.demand_of_any_run("that a job takes as long wherever it runs", fixed)


def cost_is_completion(setting: RuleSetting) -> None:
    if not setting.costs_its_end:
        raise Stuck("the objective is neither the makespan nor the total completion time")


def size(job: Job) -> Number:
    """The job's processing time, where that is fixed."""
    return job.completion(ZERO) - job.release


# However its law and its objective are spelt, and whatever else the key reads.
THE_PAPERS_MODEL = (one_machine, shared_rate, default_law, cost_is_completion)
