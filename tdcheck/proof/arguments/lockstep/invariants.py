"""The search for an invariant. It only proposes: nothing here is trusted."""

from collections.abc import Iterator, Sequence
from itertools import product

from tdcheck.claims.schedules import RatioClaim
from tdcheck.errors import InputError
from tdcheck.exact.encoding.layout import BETA
from tdcheck.exact.rates import betas_for
from tdcheck.formulas.arithmetic import Arithmetic
from tdcheck.formulas.formula import Formula
from tdcheck.model.numbers import Exact, Number
from tdcheck.proof.arguments.totals import System
from tdcheck.symbolic.solver import Solver
from tdcheck.symbolic.values import (
    Condition,
    E,
    Sym,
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


def _templates(bound: str) -> Iterator[str]:
    """Each says makespan + q·(a running quantity) <= p·ref_makespan. Simple ones come first."""
    for p in ("1", "(1 + 1/beta)", f"({bound})", "2", "(1 + beta)", "(2 + 1/beta)"):
        yield f"makespan <= {p}*ref_makespan"
        weights = ("/beta", "", f"*{p}/(1 + beta)", f"*({p} - 1)", f"*{p}")
        for quantity, weight, sign in product(_QUANTITIES, weights, "+-"):
            yield f"makespan {sign} {quantity}{weight} <= {p}*ref_makespan"


class _Rounding(Arithmetic):
    """It gives rationals near the true values, which keep a sample linear."""

    def power(self, base: Number, exponent: Number) -> Number:
        return _rounded(super().power(base, exponent))

    def log(self, value: Number) -> Number:
        return _rounded(super().log(value))


def _rounded(value: Number) -> Number:
    if isinstance(value, Sym) and not value.node.closed:
        return value
    return Exact(approximation(value).limit_denominator(10**4))


class _Sample:
    """The system at one n and β, and at the last position, where everything is linear."""

    def __init__(self, system: System, n: Exact, beta: Exact) -> None:
        exact = system.setting.claim.parameters(n, beta) | {"e": E}
        self._values = {name: _rounded(value) for name, value in exact.items()}
        growth = (1 + beta) ** (n - 1) - 1
        put = substitution({"n": n, BETA: beta, "e": self._values["e"], "growth": growth})
        self._states = [
            self._values | {name: put(value) for name, value in state.items()}
            for state in (system.before, system.after)
        ]
        hypotheses = [*system.setting.hypotheses, *system.step_hypotheses()]
        self._solver = Solver(formula(put(each)) for each in hypotheses)

    def _at(self, candidate: Formula, after: bool) -> Condition:
        try:
            return candidate(self._states[after], _Rounding())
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


def proposals(system: System, bound: str, goal: Formula) -> Iterator[list[Formula]]:
    """Invariants that are inductive and imply the goal at some sample values of n and β."""
    claim = system.setting.claim
    assert isinstance(claim, RatioClaim)
    names = [*claim.names, *system.before]
    points = [
        (Exact(n), beta)
        for beta in betas_for(claim, _SIZES[1])
        for n in _SIZES
        if claim.limit(Exact(n), beta) is not None
    ]
    chosen = {*points[:: max(1, len(points) // _SAMPLES)], *points[-1:]}
    samples = [_Sample(system, n, beta) for n, beta in sorted(chosen)]
    kept = [Formula(text, names, condition=True) for text in dict.fromkeys(_templates(bound))]
    for sample in samples:
        kept = sample.inductive_subset(kept)
        if not sample.implies(kept, goal, after=False):
            return
    for group in [*([each] for each in kept), *([each, goal] for each in kept)]:
        if all(
            sample.implies(group, goal, after=False)
            and all(sample.implies(group, each, after=True) for each in group)
            for sample in samples
        ):
            yield group
    # It may take many candidates that keep each other.
    if len(kept) > 1:
        yield kept
