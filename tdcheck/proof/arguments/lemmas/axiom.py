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
from tdcheck.model.objectives import Objective
from tdcheck.proof.arguments.totals import System, schedule_system
from tdcheck.proof.failures import Stuck
from tdcheck.proof.kernel.axioms import Axiom
from tdcheck.proof.kernel.setting import Cited, Setting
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
    """Give one object for each optimum, whichever way it was named."""
    return OPTIMAL_FOR[source.objective or cost] if isinstance(source, Optimal) else source


def covers(lemma: InstanceClaim, claim: InstanceClaim) -> bool:
    wider = lemma.over == Instances() and not claim.over.positive_releases
    return not lemma.existential and (wider or lemma.over == claim.over)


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


def is_within_reach(claim: InstanceClaim) -> bool:
    """The facts on totals are those of the paper's model, with one rate for all jobs."""
    return claim.is_home and claim.over.rates is None


def outline(setting: Setting, lemmas: Sequence[InstanceClaim]) -> None:
    """The claim follows from the lemmas, each of which `covers` it."""
    claim = setting.claim
    if not is_within_reach(claim) or not all(covers(lemma, claim) for lemma in lemmas):
        raise Stuck("it needs the paper's model, and lemmas on all of the claim's instances")
    own = [
        _Abstract(source, claim.cost, f"s{at + 1}", setting)
        for at, source in enumerate(claim.sources)
    ]
    trace = _traced(claim, [each.view for each in own])
    every = list(own)
    for lemma in lemmas:
        for source in lemma.sources:
            if not any(each.comes_from(source, lemma.cost) for each in every):
                every.append(_Abstract(source, lemma.cost, f"s{len(every) + 1}", setting))
    setting.prover.say(f"Take schedules of one instance: {_introduced(every, setting)}.")
    facts = list(_general_facts(every, setting))
    if isinstance(claim, RatioClaim) and isinstance(claim.subject, BestOf):
        # No other schedule is tied to these, so they may be the very runs that it chose among.
        total, parts = claim.cost.total, claim.subject.parts
        runs = [
            each
            for each in every[len(own) :]
            if each.source in parts and each.comes_from(each.source, claim.cost)
        ]
        least = all_of(own[0].totals[total] <= each.totals[total] for each in runs)
        facts.append(Cited("best", least, "The best of several costs no more than any of them"))
    for at, lemma in enumerate(lemmas, 1):
        cited = f"Proved already as {lemma.id}"
        facts += [Cited(f"lemma {at}", each, cited) for each in _instances(lemma, every, setting)]
    setting.possible("the facts together", facts)
    setting.demand("the claim is defined", facts, negation(trace.fails), routine=True)
    setting.demand("conclusion", facts, negation(broken(trace)))


def _introduced(schedules: Sequence[_Abstract], setting: Setting) -> str:
    for at in range(1, len(schedules) + 1):
        for name, (symbol, meaning) in _SYMBOLS.items():
            own = symbol if name in SHARED else f"{symbol}_{at}"
            setting.prover.notation[name if name in SHARED else f"s{at}.{name}"] = own
            whose = "" if name in SHARED else f" of schedule {at}"
            setting.prover.meanings[own] = f"is the {meaning}{whose}"
    return ", ".join(f"{at} from {each.source.name}" for at, each in enumerate(schedules, 1))


def _general_facts(schedules: Sequence[_Abstract], setting: Setting) -> Iterator[Condition]:
    claim, say = setting.claim, setting.prover.say
    systems: dict[bool, System] = {}
    for may_wait in sorted({each.may_wait for each in schedules}):
        system = systems[may_wait] = schedule_system(setting, may_wait)
        if claim.given_invariant is not None and not isinstance(claim, RatioClaim):
            system.induct("the invariant", [claim.given_invariant])
            say(f"Invariant of a schedule: {claim.given_invariant}.")
    say("What is cited without a name holds of these schedules by induction over positions.")
    for each in schedules:
        system = systems[each.may_wait]
        yield system.at(system.known, each.totals)
        yield each.totals["makespan"] > 0
        if isinstance(each.source, Optimal):
            assert each.source.objective is not None
            if not (total := each.source.objective.total):
                raise Stuck(f"{each.source.name} minimises none of a schedule's running totals")
            least = all_of(each.totals[total] <= other.totals[total] for other in schedules)
            yield Cited("optimal", least, "No schedule costs less than an optimum")


def _instances(
    lemma: InstanceClaim, schedules: Sequence[_Abstract], setting: Setting
) -> Iterator[Condition]:
    """State the lemma of each choice of schedules that it speaks of."""
    fitting = [
        [each.view for each in schedules if each.comes_from(source, lemma.cost)]
        for source in lemma.sources
    ]
    for views in product(*fitting):
        trace = _traced(lemma, views)
        yield implies(lemma.allows_zero_rate or setting.beta > 0, negation(broken(trace)))


AXIOM = Axiom(
    title="the argument from totals and lemmas",
    needs=[],
    outline=outline,
    tests=["test_totals_follow_any_schedule_and_a_rival_is_always_left"],
)
