"""The search for an invariant. It only proposes: nothing here is trusted."""

from collections.abc import Iterator, Sequence
from itertools import product

from tdcheck.claims.schedules import RatioClaim
from tdcheck.engines.encoding.layout import BETA
from tdcheck.engines.proof.totals import System
from tdcheck.engines.shared.rates import betas_for
from tdcheck.errors import InputError
from tdcheck.formulas.formula import Formula
from tdcheck.model.numbers import Exact
from tdcheck.symbolic.solver import Solver
from tdcheck.symbolic.values import (
    Condition,
    E,
    all_of,
    approximation,
    formula,
    negation,
    substitution,
    value_at,
)

_QUANTITIES = ("ref_max_alpha", "ref_total_alpha", "ref_max_release")
_SIZES = (1, 3, 50)
_SAMPLES = 3
_SECONDS = 10.0


def _templates(claim: RatioClaim) -> Iterator[str]:
    """makespan + q·(a running quantity) <= p·ref_makespan, simplest first."""
    for p in ("1", "(1 + 1/beta)", f"({claim.bound})", "2", "(1 + beta)", "(2 + 1/beta)"):
        yield f"makespan <= {p}*ref_makespan"
        weights = ("/beta", "", f"*{p}/(1 + beta)", f"*({p} - 1)", f"*{p}")
        for quantity, weight, sign in product(_QUANTITIES, weights, "+-"):
            yield f"makespan {sign} {quantity}{weight} <= {p}*ref_makespan"


class _Sample:
    """The system at one n and β, where everything is linear."""

    def __init__(self, system: System, n: Exact, beta: Exact) -> None:
        self._values = system.setting.claim.parameters(n, beta)
        self._values["e"] = Exact(approximation(E).limit_denominator(10**4))
        put = substitution({"n": n, BETA: beta, "e": self._values["e"]})
        self._states = [
            self._values | {name: put(value) for name, value in state.items()}
            for state in (system.before, system.after)
        ]
        self._solver = Solver(formula(put(each)) for each in system.step_hypotheses())

    def _at(self, candidate: Formula, after: bool) -> Condition:
        try:
            return candidate(self._states[after])
        except InputError:
            return False

    def implies(self, premises: Sequence[Formula], goal: Formula, after: bool) -> bool:
        assumed = [formula(self._at(each, False)) for each in premises]
        refuted = formula(negation(self._at(goal, after)))
        answer = self._solver.check(*assumed, refuted, seconds=_SECONDS, model=False)
        return answer.status == "unsat"

    def inductive_subset(self, candidates: Sequence[Formula]) -> list[Formula]:
        """Drop each candidate that a step can break, until none can be."""
        kept = {each: (self._at(each, False), self._at(each, True)) for each in candidates}
        kept = {each: pair for each, pair in kept.items() if pair[0] is not False}
        while kept:
            assumed = [formula(before) for before, _ in kept.values()]
            broken = formula(negation(all_of(after for _, after in kept.values())))
            answer = self._solver.check(*assumed, broken, seconds=_SECONDS)
            if answer.point is None:
                return list(kept) if answer.status == "unsat" else []
            point, count = answer.point, len(kept)
            kept = {each: pair for each, pair in kept.items() if value_at(point, pair[1])}
            if len(kept) == count:
                break
        return []


def proposals(system: System, claim: RatioClaim, goal: Formula) -> Iterator[list[Formula]]:
    """Invariants that are inductive and imply the goal at some sample values of n and β."""
    names = [*claim.names, *system.before]
    points = [
        (Exact(n), beta)
        for beta in betas_for(claim, _SIZES[1])
        for n in _SIZES
        if claim.limit(Exact(n), beta) is not None
    ]
    chosen = {*points[:: max(1, len(points) // _SAMPLES)], *points[-1:]}
    samples = [_Sample(system, n, beta) for n, beta in sorted(chosen)]
    kept = [Formula(text, names, condition=True) for text in dict.fromkeys(_templates(claim))]
    for sample in samples:
        kept = sample.inductive_subset(kept)
        if not sample.implies(kept, goal, after=False):
            return
    for each in kept:
        if all(
            sample.implies([each], goal, after=False) and sample.implies([each], each, after=True)
            for sample in samples
        ):
            yield [each]
    # No single one will do; perhaps several that keep each other.
    if len(kept) > 1:
        yield kept
