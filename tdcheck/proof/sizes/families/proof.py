"""A family's relation is proved from its generator's source.

Real runs suggest the orders, and induction along each group shows what they cost at every size.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice, permutations, product
from typing import TypeVar

from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.choices import BestOf
from tdcheck.algorithms.rule import PriorityRule
from tdcheck.claims.family import FamilyClaim
from tdcheck.exact.encoding.queries import symbolic_rate
from tdcheck.exact.rates import betas_for
from tdcheck.findings.kinds import Proof
from tdcheck.findings.record import plain
from tdcheck.formulas.formula import Formula
from tdcheck.formulas.printing import in_prose
from tdcheck.model.jobs import Job
from tdcheck.model.numbers import ZERO, Exact, total
from tdcheck.model.objectives import MAKESPAN, TOTAL_COMPLETION
from tdcheck.model.schedule import Schedule, schedule_of
from tdcheck.proof.failures import Stuck
from tdcheck.proof.ledger import Ledger
from tdcheck.proof.reading.interpreter.statements import Interpreter
from tdcheck.proof.reading.interpreter.values import Num, integer
from tdcheck.proof.sizes.families.members import Group, groups_of
from tdcheck.proof.sizes.families.optimum import lower_bounds, merged_end
from tdcheck.proof.sizes.families.runs import (
    Choices,
    GroupOrder,
    TimedGroup,
    timed,
    total_completion,
)
from tdcheck.proof.sizes.indexed.atoms import Atoms, Sample
from tdcheck.proof.sizes.indexed.deduction import Deduction
from tdcheck.proof.sizes.indexed.formulas import Indexed
from tdcheck.proof.sizes.indexed.paths import Paths, conjuncts, faults_as_stuck
from tdcheck.symbolic.values import Real, Sym, Truth, all_of, any_of, real
from tdcheck.usercode.tracing.real_runs import compare_with_real

T = TypeVar("T")

_LARGEST_SAMPLE = 40
_SAMPLES_PER_RATE = 4
_MAX_JOBS = 150
_MAX_ORDERS = 400  # This allows four loops, or five single jobs.


@dataclass(frozen=True)
class _Member:
    """This pairs a real member with the values at which the symbolic one should equal it."""

    sample: Sample
    jobs: Sequence[Job]

    def run(self, order: GroupOrder) -> Schedule:
        return schedule_of(self.jobs[at] for group in order for at in group.places(self.sample))


@faults_as_stuck()
def prove_family(claim: FamilyClaim) -> Proof:
    if claim.cost not in (MAKESPAN, TOTAL_COMPLETION):
        raise Stuck("a family is proved only for makespan and total completion time")
    ledger = Ledger()
    for scale in claim.scale_formulas:
        _prove_at_scale(claim, scale, ledger)
    ledger.say(f"Conclusion, for every $k$: {in_prose(claim.conclusion)}.")
    return ledger.proof("induction", "along each group of jobs, for symbolic k and β", "family")


def _prove_at_scale(claim: FamilyClaim, scale: Formula, ledger: Ledger) -> None:
    atoms, (beta, in_range) = Atoms(), symbolic_rate(claim)
    k = atoms.whole("k", never_negative=True)
    everywhere = Paths(atoms, [in_range, k >= 1])

    def parameters(paths: Paths) -> dict[str, Real] | None:
        arithmetic, values = Indexed(paths), {"k": k, "beta": beta}
        values = claim.expand({**values, "B": scale(values, arithmetic)}, arithmetic)
        met = claim.premise is None or paths.truth(arithmetic.holds(claim.premise, values))
        return values if met else None

    def groups(values: dict[str, Real], paths: Paths) -> list[Group]:
        reader = Interpreter(paths)
        made = reader.read(claim.jobs, integer(k), Num(beta), Num(values["B"]))
        return groups_of(reader, made, beta)

    for premised, values in _cases(everywhere, ledger, parameters):
        for paths, member in _cases(premised, ledger, partial(groups, values)):
            conditions = paths.standing[len(everywhere.standing) :]
            said = [f"B = {scale}", *(atoms.text(each) for each in conditions)]
            _MembersInCase(claim, paths, ledger, k).prove(" and ".join(said), values, member)


def _cases(
    paths: Paths, ledger: Ledger, run: Callable[[Paths], T | None]
) -> Iterator[tuple[Paths, T]]:
    """Yield each result that is not empty, with paths on which the conditions of its case stand."""
    cases = paths.cases(lambda: run(paths))
    Deduction(paths, ledger).settle()
    return ((paths.given(when), result) for when, result in cases if result)


class _MembersInCase:
    """This proves the relation for the members that meet the conditions which stand on `paths`."""

    def __init__(self, claim: FamilyClaim, paths: Paths, ledger: Ledger, k: Sym) -> None:
        self.claim, self.paths, self.ledger, self.k = claim, paths, ledger, k
        self.atoms, self.optimum = paths.atoms, real("optimum")
        self.arithmetic, self.deduction = Indexed(paths), Deduction(paths, ledger)

    def prove(self, case: str, values: dict[str, Real], groups: GroupOrder) -> None:
        deduction, assumed = self.deduction, self.paths.assumed
        members = list(self._members(values["B"], groups))
        if not members:
            if deduction.shows("a case of the generator cannot occur", assumed, False):
                return
            raise Stuck(plain(f"no member with k ≤ {_LARGEST_SAMPLE} was found where {case}"))
        self.ledger.say(f"Let {case}.", *(group.described for group in groups))
        cost, optimum = real("cost"), self.optimum
        facts = [optimum > 0, optimum <= cost]
        facts += self._cost_facts(self.claim.subject, cost, groups, members)
        values = {**values, "n": total([g.size for g in groups]), "cost": cost, "optimum": optimum}
        goal = self.arithmetic.holds(self.claim.conclusion, values, *facts)
        if "optimum" in self.claim.conclusion.names:
            facts += self._references(groups, members, values)
        for link in conjuncts(goal):
            name = "the relation follows from these costs"
            if deduction.shows(name, [*assumed, *facts], link):
                continue
            if "optimum" not in self.claim.conclusion.names or self.claim.cost is not MAKESPAN:
                raise Stuck(f"it was not shown that {name}")
            try:
                for bounds in lower_bounds(deduction, groups, optimum):
                    deduction.show(f"{name} and any order's", [*assumed, *facts, *bounds], link)
            except Stuck as stuck:
                raise Stuck(f"the costs found do not give the relation; {stuck}") from None
            self.ledger.say(
                "Some optimum runs jobs of one α by release, and no such order is too cheap."
            )
        deduction.settle()

    def _members(self, scale: Real, groups: GroupOrder) -> Iterator[_Member]:
        """Yield small members within the case, each compared with what was read."""
        for beta in betas_for(self.claim, _SAMPLES_PER_RATE):
            samples = (
                Sample(self.atoms, {"k": Exact(k), "beta": beta}, {})
                for k in range(1, _LARGEST_SAMPLE + 1)
            )
            inside = (each for each in samples if all(map(each, self.paths.assumed)))
            for sample in islice(inside, _SAMPLES_PER_RATE):
                if sample(total([group.size for group in groups])) > _MAX_JOBS:
                    break
                jobs = self.claim.instance(int(sample(self.k)), beta, sample(scale)).jobs
                read = [
                    (here(group.generic.release), here(group.generic.alpha))
                    for group in groups
                    for step in range(int(sample(group.size)))
                    for here in [sample.at((group.step, step))]
                ]
                actual = [(job.release, job.alpha) for job in jobs]
                compare_with_real(self.claim.jobs, read, actual, refusal=Stuck)
                yield _Member(sample, jobs)

    def _cost(self, run: Sequence[TimedGroup], members: Sequence[_Member]) -> Real:
        cost, order = self.claim.cost, [each.group for each in run]
        value = run[-1].last if cost is MAKESPAN else total_completion(self.paths, run)
        if any(each.sample(value) != cost(each.run(order)) for each in members):
            reason = "has a pole, or differs from a real run"
            raise Stuck(f"the closed form for {_listed(order)} {reason}")
        return value

    def _cost_facts(
        self, algorithm: Algorithm, cost: Real, groups: GroupOrder, members: Sequence[_Member]
    ) -> list[Truth]:
        claim = self.claim
        if "cost" not in claim.conclusion.names:
            return []
        if isinstance(algorithm, BestOf):
            parts = [real(self.atoms.unused("part")) for _ in algorithm.parts]
            facts = [any_of(cost == each for each in parts), *(cost <= each for each in parts)]
            for part, its_cost in zip(algorithm.parts, parts, strict=True):
                facts += self._cost_facts(part, its_cost, groups, members)
            return facts
        if not isinstance(algorithm, PriorityRule) or algorithm.holds_back:
            raise Stuck("a family is proved only for priority rules without not_before")
        order = self._order_of(algorithm, groups, members)
        run = timed(self.deduction, order)
        choices, value = Choices(self.deduction, algorithm, run), self._cost(run, members)
        modal, is_worst = "must", True
        try:
            choices.show_taken("listed" if claim.ties == "listed" else "any")
        except Stuck:
            if claim.ties == "listed":
                raise
            choices.show_taken("free")
            modal, is_worst = "may", False
            with suppress(Stuck):
                choices.show_never_later()
                modal, is_worst = "may, at worst,", True
        self.ledger.say(
            f"By induction along each group, the rule {modal} run {_listed(order)}, "
            f"at the cost {self.atoms.text(value)}."
        )
        return [cost == value if is_worst else cost >= value]

    def _order_of(
        self, rule: PriorityRule, groups: GroupOrder, members: Sequence[_Member]
    ) -> GroupOrder:
        cost, fitting = self.claim.cost, list(_orders(groups))
        for member in members:
            if self.claim.ties == "listed":
                real_run = rule.run(member.jobs, cost)
                fitting = [order for order in fitting if member.run(order) == real_run]
            else:
                fitting = [o for o in fitting if rule.produces(member.run(o), member.jobs, cost)]
        if not fitting:
            raise Stuck("the rule does not run the groups of jobs in one order at all sizes")
        return max(fitting, key=lambda order: sum(cost(each.run(order)) for each in members))

    def _references(
        self, groups: GroupOrder, members: Sequence[_Member], values: dict[str, Real]
    ) -> Iterator[Truth]:
        """The optimum is no worse than each order of whole groups that is the best somewhere."""
        orders, cost = list(_orders(groups)), self.claim.cost
        costs = [[cost(member.run(order)) for order in orders] for member in members]
        while costs:
            wins = [sum(row[at] == min(row) for row in costs) for at in range(len(orders))]
            best = wins.index(max(wins))
            costs = [row for row in costs if row[best] > min(row)]
            with suppress(Stuck):
                value = self._cost(timed(self.deduction, orders[best]), members)
                self.ledger.say(f"To run {_listed(orders[best])} costs {self.atoms.text(value)}.")
                yield self.optimum <= value
        if (given := self.claim.given_invariant) is not None:

            def invariant(time: Real, counts: Sequence[Real]) -> Truth:
                def done(origin: Real) -> Real:
                    if isinstance(origin, Sym):
                        raise Stuck("done[g] needs a plain number for g")
                    pairs = zip(counts, groups, strict=True)
                    return sum((n for n, group in pairs if origin == group.origin), ZERO)

                return self.arithmetic.holds(given, {**values, "time": time, "done": done})

            time, ended = merged_end(self.deduction, groups, invariant)
            self.ledger.say(f"Some group's next job always keeps the invariant {in_prose(given)}.")
            yield all_of([self.optimum <= time, ended])


def _orders(groups: GroupOrder) -> Iterator[GroupOrder]:
    ways = [[group] if group.is_single else [group, group.reversed()] for group in groups]
    if math.factorial(len(ways)) * math.prod(map(len, ways)) > _MAX_ORDERS:
        raise Stuck("the family has too many groups of jobs")
    return (order for chosen in product(*ways) for order in permutations(chosen))


def _listed(order: GroupOrder) -> str:
    return ", then ".join(map(str, order))
