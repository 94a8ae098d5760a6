"""Families of instances, such as the ones behind lower bounds."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial
from itertools import islice
from typing import Any

from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.choices import BestOf, Optimal
from tdcheck.algorithms.program import Program
from tdcheck.algorithms.registry import resolve
from tdcheck.claims.base import OUTSIDE, Checkable, Judgement, judgement_of
from tdcheck.claims.estimates import is_plain, quick_bracket, surely_broken
from tdcheck.claims.identity import formula_requirements
from tdcheck.claims.requirement import Requirement
from tdcheck.claims.witness import Witness
from tdcheck.errors import InputError, unknown_name
from tdcheck.formulas.formula import Formula
from tdcheck.model.jobs import Instance
from tdcheck.model.numbers import Exact, Number, refusing_rounded, short_text
from tdcheck.model.objectives import MAKESPAN, Objective
from tdcheck.model.optimum.bracket import optimum
from tdcheck.specification.facts import check_optimum
from tdcheck.specification.functions import check_parameters, objective_of
from tdcheck.symbolic.values import Sym, real
from tdcheck.usercode.calls import patience, place_of, reporting

# Members are replayed up to the first k, and their optimum is waited for up to the second.
_MAX_SIZE, _MAX_EXACT_SIZE = 1000, 60
_TIE_STEPS = 2000  # A member of n jobs is run in at most 2 + this / n² ways.
_EXACTLY = "compute with whole numbers, Fraction, beta and B"
_TIES = ("worst", "listed")


@dataclass(eq=False, repr=False)
class FamilyClaim(Checkable):
    """A relation that each member of a family meets.

    `jobs(k, beta, B)` gives the member of size k as (release, alpha) pairs. The relation may name
    k, n, beta, B, `cost` (the algorithm's) and `optimum`.
    ties: "worst" tries every way to break them, and "listed" favours the job listed first.
    scales: the values of B to run, as formulas in k and beta. Here `n=` is the largest k.
    invariant: what a good reference keeps true of its `time`, with `done[g]` jobs run of the
    generator's g-th loop.
    """

    algorithm: Algorithm | str
    jobs: Callable[[int, Exact, Exact], Iterable[Sequence[Any]]]
    relation: str
    _: KW_ONLY
    scales: Sequence[object] = (1,)
    ties: str = "worst"
    objective: Objective | str = "makespan"
    invariant: str | None = None
    default_size = 5

    def prepare(self) -> None:
        self.subject = resolve(self.algorithm)
        self.cost = objective_of(self.objective)
        if self.ties not in _TIES:
            raise unknown_name("way to break ties", str(self.ties), _TIES)
        check_parameters(self.jobs, "k", "beta", "B")
        self.parse_premise(["k", "beta", "B"])
        listed = self.scales if isinstance(self.scales, list | tuple) else [self.scales]
        self.scale_formulas = [Formula(scale, ["k", "beta"]) for scale in listed]
        names = {*self.names, "n", "cost", "optimum"}
        self.conclusion = Formula(self.relation, names, condition=True, sequences=())
        self.given_invariant = None if self.invariant is None else self._parsed(self.invariant)

    def _parsed(self, invariant: str) -> Formula:
        if self.cost is not MAKESPAN:
            raise InputError("a family's invariant bounds the optimal makespan only")
        if taken := self.names & {"time", "done"}:
            raise InputError(f"the name {taken.pop()!r} is taken")
        return Formula(invariant, {*self.names, "n", "time"}, condition=True, sequences=["done"])

    def mathematics(self) -> Iterator[str]:
        return self.typeset(self.conclusion)

    @property
    def statement(self) -> str:
        family = getattr(self.jobs, "__name__", "family")
        return self.with_abbreviations(f"{self.subject.name} on {family}: {self.conclusion}")

    def premises(self) -> list[str]:
        parts = self.subject.parts if isinstance(self.subject, BestOf) else [self.subject]
        as_listed = self.ties == "listed" or any(isinstance(each, Program) for each in parts)
        premises = super().premises()
        return [*premises, "jobs in the order listed"] if as_listed else premises

    @property
    def scales_text(self) -> str:
        scales = ", ".join(map(str, self.scale_formulas))
        return f"B ∈ {{{scales}}}" if self.scale_formulas[1:] else f"B = {scales}"

    def parameters(self, n: Number, beta: Number) -> dict[str, Number]:
        return self.expand({"k": n, "beta": beta, "B": real("B")})

    def instance(self, k: int, beta: Exact, scale: Exact) -> Instance:
        with reporting(place_of(self.jobs)), patience(), refusing_rounded(_EXACTLY):
            instance = Instance(self.jobs(k, beta, scale), beta)
        if instance.beta != beta:
            raise InputError(f"{place_of(self.jobs)}: the jobs of a family share its beta")
        return instance

    def _covers(self, k: int, beta: Exact, scale: Exact) -> bool:
        if beta == 0 and not self.allows_zero_rate:
            return False
        values = {"k": Exact(k), "beta": beta, "B": scale}
        return self.premise is None or bool(self.premise(self.expand(values)))

    def member(self, k: int, beta: Exact, scale: Exact) -> Witness | None:
        """Return the member with its two schedules, or None where the premise fails."""
        if not self._covers(k, beta, scale):
            return None
        if isinstance(scale, Sym):
            raise InputError(f"a scale must be rational, and at k = {k} one is not; use ceil()")
        instance = self.instance(k, beta, scale)
        check_optimum(instance.jobs, self.cost)
        best = optimum(instance.jobs, self.cost)
        if not any(instance.times) and not self.cost(best):  # a void instance has no ratio
            return None
        run = self.subject.worst_run if self.ties == "worst" else self.subject.run
        own = run(instance.jobs, self.cost)
        return Witness(instance, (own, best), self.cost, {"k": Exact(k), "B": scale})

    def large_member(self, k: int, beta: Exact, scale: Exact) -> tuple[Witness, Judgement] | None:
        """Return the member with a good reference, and how it surely breaks the claim, if it does.

        The work is bounded, so the optimum and the worst way to break ties may stay unknown.
        """
        if isinstance(self.subject, Optimal) or not self._covers(k, beta, scale):
            return None
        instance = self.instance(k, beta, scale)
        if not is_plain(instance.jobs, self.cost):
            check_optimum(instance.jobs, self.cost)
        known = quick_bracket(instance.jobs, self.cost)
        if known.lower_bound is None or known.lower_bound <= 0:
            return None
        most = 2 + _TIE_STEPS // len(instance.jobs) ** 2
        if self.ties == "listed":
            runs = [self.subject.run(instance.jobs, self.cost)]
        else:
            runs = list(islice(self.subject.runs(instance.jobs, self.cost), most))
        own = max(runs, key=self.cost)
        best = min(known.schedule, own, key=self.cost)
        member = Witness(instance, (own, best), self.cost, {"k": Exact(k), "B": scale})
        low, high = known.lower_bound, self.cost(best)
        more_runs, links_at = len(runs) == most, partial(self._links_at, member)
        broken = surely_broken(self.conclusion, links_at, self.cost(own), more_runs, (low, high))
        if broken is None:
            return member, Judgement(True)
        failure = broken.failure()
        if low < high and "optimum" in self.conclusion.names:
            failure += f", as with any optimum from {short_text(low)} to {short_text(high)}"
        return member, Judgement(True, failure)

    def judge(self, witness: Witness) -> Judgement:
        if set(witness.values) != {"k", "B"} or witness.beta is None:
            return OUTSIDE
        k, scale = witness.values["k"], witness.values["B"]
        if k not in range(1, _MAX_SIZE + 1) or not any(
            formula({"k": k, "beta": witness.beta}) == scale for formula in self.scale_formulas
        ):
            return OUTSIDE
        if large := self.large_member(int(k), witness.beta, scale):
            known, judgement = large
            # Only a failure that the witness shows, and that is not sure yet, needs the optimum.
            if _is_as_good(witness, known) and (
                judgement.failure or not self.judge_member(witness).failure
            ):
                return judgement
        member = self.member(int(k), witness.beta, scale) if k <= _MAX_EXACT_SIZE else None
        if member is None or (member.instance, member.ratio) != (witness.instance, witness.ratio):
            return OUTSIDE
        return self.judge_member(member)

    def judge_member(self, member: Witness) -> Judgement:
        return judgement_of(self._links_at(member, *map(self.cost, member.schedules)))

    def _links_at(self, member: Witness, cost: Exact, least: Exact) -> list[Requirement]:
        values = self.expand({**member.values, "beta": member.beta})
        values |= {"n": Exact(member.size), "cost": cost, "optimum": least}
        return formula_requirements(self.conclusion, values)


def _is_as_good(witness: Witness, known: Witness) -> bool:
    """Return whether the witness has the known instance and cost, and no worse a reference."""
    same_case = (witness.instance, witness.objective) == (known.instance, known.objective)
    if not same_case or len(witness.schedules) != len(known.schedules):
        return False
    own, reference = map(known.objective, witness.schedules)
    cost, least = map(known.objective, known.schedules)
    return own == cost and reference <= least
