"""What the arguments for a ratio share: the claim's bound, and one choice of the rule."""

from dataclasses import dataclass
from enum import IntEnum

from tdcheck.algorithms.rule import PriorityRule
from tdcheck.algorithms.tracing import precedes, traced_rule
from tdcheck.claims.schedules import RatioClaim
from tdcheck.engines.proof.ledger import Ledger, Stuck, named
from tdcheck.engines.proof.totals import Setting
from tdcheck.engines.shared.findings import Proof
from tdcheck.engines.shared.record import Hypothesis
from tdcheck.formulas.formula import Formula
from tdcheck.model.jobs import Job
from tdcheck.model.numbers import ZERO, Number
from tdcheck.symbolic.values import Condition, first_case, negation, real
from tdcheck.usercode.tracer import explore


class Reach(IntEnum):
    """How near a failed argument came."""

    UNSUITED = 0  # the rule or the model is of another kind
    SEARCH = 1  # no invariant was found
    STEP = 2  # the rule is of its kind, and a step fails
    BOUND = 3  # it proves a ratio, and the claim asks for less
    SWAP = 4  # the claim is optimality, and a swap hurts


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
    """One argument's try at a ratio claim."""

    def __init__(self, claim: RatioClaim) -> None:
        self.claim, self.ledger, self.reach = claim, Ledger(), Reach.UNSUITED
        self.setting = Setting(claim, self.ledger)
        self.beta, self.x = self.setting.beta, 1 + self.setting.beta

    def show(
        self, name: str, hypotheses: list[Condition], goal: Condition, routine: bool = False
    ) -> None:
        self.ledger.show(name, [*self.setting.hypotheses, *hypotheses], goal, routine)

    def choice(self, now: Number) -> Choice:
        rule = self.claim.subject
        if not isinstance(rule, PriorityRule) or rule.yields_to is not None:
            raise Stuck("the next job is not chosen by comparing two keys")
        chosen, rival = map(self.setting.job, ("chosen", "rival"))
        traced = traced_rule(rule, self.beta)
        (own, fails), (other, _) = traced.key(chosen, now), traced.key(rival, now)
        self.show("the key is defined", [], negation(fails), routine=True)
        preferred = named(
            "key", precedes(own, other), "The rule's job has a key no larger than job $j$'s"
        )
        self.ledger.possible("the premises", [*self.setting.hypotheses, preferred])
        self.ledger.notation |= {"chosen.alpha": "a", "chosen.release": "r"}
        self.ledger.notation |= {"rival.alpha": "α_j", "rival.release": "r_j"}
        start, end = chosen.start(now), chosen.completion(now)
        return Choice(now, chosen, rival, start, end, other, preferred)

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
        try:
            self.show("the bound", [], value <= asked)
        except Stuck as stuck:
            reason = f"it gives {ratio}, which was not shown to be at most {bound}"
            raise Stuck(reason, stuck.finding.state) from None

    def by_positions(self, summary: str, argument: str, **given: Number) -> Proof:
        """A bound on the i-th completion time, for every i, is one on the last and on the sum."""
        part = "Take $i = n$" if self.claim.cost.total == "makespan" else "Add this up over $i$"
        self.ledger.say(f"{part}, with an optimal reference.")
        return self.proof(summary, argument, **given)

    def proof(self, summary: str, argument: str, **given: Number) -> Proof:
        return self.ledger.proof("induction", summary, argument, **given)


def is_done_by(job: Job, time: Number) -> Condition:
    """What holds of each job that some schedule has completed by this time."""
    return job.completion(ZERO) <= time


def released_load(earliest: Number, load: Number, time: Number) -> Condition:
    """Jobs of total α `load`, each with (1 + β)·release ≥ `earliest`, are all done by `time`."""
    return earliest + load <= time
