"""Proofs from totals alone: facts on any schedule, optimality, and claims already proved.

The claim's own function is run on abstract schedules, which have totals and no positions.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from types import SimpleNamespace
from typing import Any

from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.choices import AnyOrder, BestOf, Optimal
from tdcheck.algorithms.registry import OPTIMAL_FOR
from tdcheck.algorithms.rule import PriorityRule
from tdcheck.claims.requirement import Requirement
from tdcheck.claims.schedules import TOTALS, InstanceClaim, RatioClaim
from tdcheck.errors import Untraceable
from tdcheck.exact.encoding.queries import broken
from tdcheck.findings.kinds import Proof
from tdcheck.model.objectives import Objective
from tdcheck.proof.arguments.totals import Setting, System, schedule_system
from tdcheck.proof.ledger import Ledger, Stuck, named
from tdcheck.proof.reading.rounds.totals import needs_only_totals
from tdcheck.specification.instances import Instances
from tdcheck.symbolic.values import Condition, all_of, implies, negation, real
from tdcheck.usercode.tracing.tracer import Trace, explore

# These totals do not depend on the order.
SHARED = ("total_alpha", "max_release", "max_alpha")
_SYMBOLS = {
    "makespan": ("T", "makespan"),
    "total_completion": ("S", "total completion time"),
    "total_idle": ("I", "idle time"),
    "total_alpha": ("A", "total $α$"),
    "max_release": ("R", "latest release"),
    "max_alpha": ("M", "largest $α$"),
}
_KNOWN = (*TOTALS, "beta", "beta_min", "n", "m")


class _Abstract:
    """A schedule from `source`, of which only the totals are known."""

    def __init__(self, source: Algorithm, cost: Objective, label: str, setting: Setting) -> None:
        self.source = _settled(source, cost)
        self.objective = cost
        self.totals = {n: real(n if n in SHARED else f"{label}.{n}") for n in TOTALS}
        rates = dict.fromkeys(("beta", "beta_min"), setting.beta)
        self.view: Any = SimpleNamespace(**self.totals, **rates, n=setting.n, m=1)

    @property
    def may_wait(self) -> bool:
        if isinstance(self.source, AnyOrder):
            return self.source.may_wait
        return self.source.holds_back or not isinstance(self.source, PriorityRule | Optimal)

    def comes_from(self, source: Algorithm, cost: Objective) -> bool:
        if isinstance(source, AnyOrder):
            return source.may_wait or not self.may_wait
        ignores_objective = isinstance(source, PriorityRule | Optimal)
        return _settled(source, cost) is self.source and (
            ignores_objective or cost == self.objective
        )


def _settled(source: Algorithm, cost: Objective) -> Algorithm:
    """One object for each optimum, whichever way it was named."""
    return OPTIMAL_FOR[source.objective or cost] if isinstance(source, Optimal) else source


def _covers(lemma: InstanceClaim, claim: InstanceClaim) -> bool:
    wider = lemma.over == Instances() and not claim.over.positive_releases
    return wider or lemma.over == claim.over


def _traced(claim: InstanceClaim, views: Sequence[Any]) -> Trace[list[Requirement]]:
    """The claim's requirements on abstract schedules, once it is shown to need only totals."""
    if claim.code is not None:
        needs_only_totals(claim.code, len(views), _KNOWN)
    elif not claim.cost.total:
        raise Stuck(f"the objective of {claim.id} is none of a schedule's running totals")
    try:
        return explore(lambda: claim.requirements(views), claim.code)
    except Untraceable as refusal:
        raise Stuck(str(refusal)) from None


def compose(claim: InstanceClaim, lemmas: Sequence[tuple[InstanceClaim, Proof]]) -> Proof:
    ledger = Ledger()
    setting = Setting(claim, ledger)
    own = [
        _Abstract(source, claim.cost, f"s{at + 1}", setting)
        for at, source in enumerate(claim.sources)
    ]
    trace = _traced(claim, [each.view for each in own])
    lemmas = [(lemma, proof) for lemma, proof in lemmas if _covers(lemma, claim)]
    every = list(own)
    for lemma, _ in lemmas:
        for source in lemma.sources:
            if not any(each.comes_from(source, lemma.cost) for each in every):
                every.append(_Abstract(source, lemma.cost, f"s{len(every) + 1}", setting))
    ledger.say(f"Take schedules of one instance: {_introduced(every, ledger)}.")
    facts = [*setting.hypotheses, *_general_facts(claim, every, setting, ledger)]
    if isinstance(claim, RatioClaim) and isinstance(claim.subject, BestOf):
        # No other schedule is tied to these, so they may be the very runs that it chose among.
        total, parts = claim.cost.total, claim.subject.parts
        runs = [
            each
            for each in every[len(own) :]
            if each.source in parts and each.comes_from(each.source, claim.cost)
        ]
        least = all_of(own[0].totals[total] <= each.totals[total] for each in runs)
        facts.append(named("best", least, "The best of several costs no more than any of them"))
    for at, (lemma, proof) in enumerate(lemmas, 1):
        cited = f"Proved already as {lemma.id}"
        facts += [named(f"lemma {at}", each, cited) for each in _instances(lemma, every, setting)]
        ledger.obligations += proof.obligations
    ledger.possible("the facts together", facts)
    ledger.show("the claim is defined", facts, negation(trace.fails), routine=True)
    ledger.show("conclusion", facts, negation(broken(trace)))
    used = ", ".join(lemma.id for lemma, _ in lemmas)
    return ledger.proof("induction", f"from {used}" if used else "from invariants of any schedule")


def _introduced(schedules: Sequence[_Abstract], ledger: Ledger) -> str:
    for at in range(1, len(schedules) + 1):
        for name, (symbol, meaning) in _SYMBOLS.items():
            own = symbol if name in SHARED else f"{symbol}_{at}"
            ledger.notation[name if name in SHARED else f"s{at}.{name}"] = own
            ledger.meanings[own] = f"is the {meaning}" + f" of schedule {at}" * (name not in SHARED)
    return ", ".join(f"{at} from {each.source.name}" for at, each in enumerate(schedules, 1))


def _general_facts(
    claim: InstanceClaim, schedules: Sequence[_Abstract], setting: Setting, ledger: Ledger
) -> Iterator[Condition]:
    systems: dict[bool, System] = {}
    for may_wait in sorted({each.may_wait for each in schedules}):
        system = systems[may_wait] = schedule_system(setting, ledger, may_wait)
        if claim.given_invariant is not None and not isinstance(claim, RatioClaim):
            system.prove(ledger, "the invariant", [claim.given_invariant])
            ledger.say(f"Invariant of a schedule: {claim.given_invariant}.")
    ledger.say("What is cited without a name holds of these schedules by induction over positions.")
    for each in schedules:
        system = systems[each.may_wait]
        yield system.at(system.known, each.totals)
        yield each.totals["makespan"] > 0
        if isinstance(each.source, Optimal):
            assert each.source.objective is not None
            total = each.source.objective.total
            least = all_of(each.totals[total] <= other.totals[total] for other in schedules)
            yield named("optimal", least, "No schedule costs less than an optimum")


def _instances(
    lemma: InstanceClaim, schedules: Sequence[_Abstract], setting: Setting
) -> Iterator[Condition]:
    """The lemma, on each choice of schedules that it speaks of."""
    fitting = [
        [each.view for each in schedules if each.comes_from(source, lemma.cost)]
        for source in lemma.sources
    ]
    for views in product(*fitting):
        trace = _traced(lemma, views)
        yield implies(lemma.allows_zero_rate or setting.beta > 0, negation(broken(trace)))
