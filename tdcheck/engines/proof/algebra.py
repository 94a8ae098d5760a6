"""Formulas with symbolic n, in SymPy.

A sum becomes a difference of prefix functions, and a power a product of powers of single
indices. What is left is a rational function of a few atoms, which induction can relate.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef

from tdcheck.engines.proof.ledger import Stuck
from tdcheck.formulas.arithmetic import Arithmetic
from tdcheck.model.numbers import Exact
from tdcheck.symbolic.functions import FUNCTIONS

Expr: TypeAlias = Any

EULER = sp.Symbol("e", positive=True)
_MAX_UNROLLED = 12
_MAX_SHIFT = 100


class Call(sp.Function):  # type: ignore[misc]
    """A function that SymPy leaves alone, and that only the solver's ghosts give a meaning."""

    is_real = True


CALLS = {name: type(f"{name}#", (Call,), {}) for name in FUNCTIONS}


@dataclass(frozen=True)
class Prefix:
    """F(first - 1) = 0, and F(m) is F(m - 1)/growth + term(m), or the larger of the two."""

    kind: str
    first: int
    growth: Expr
    term: Expr
    index: Expr

    def step(self, before: Expr, at: Expr) -> Expr:
        term = self.term.subs(self.index, at)
        if self.kind == "sum":
            return before / self.growth + term
        # Unlike in a sum, a term from before the first would not cancel out.
        return sp.Piecewise((sp.Max(before, term), at >= self.first), (before, True))


class Algebra(Arithmetic):
    """Evaluates formulas to SymPy, and notes the side conditions that this relies on.

    Its own names hold a # or brackets, so that none can be a user's.
    """

    e = EULER

    def __init__(self, indices: Sequence[Expr]) -> None:
        self.indices = list(indices)
        self.bases: dict[Expr, Expr] = {}  # a stand-in symbol for each base of a symbolic power
        self.prefixes: dict[Expr, Prefix] = {}
        self.side_conditions: list[Expr] = []
        self._context: list[Expr] = []
        self._depth = 0

    def require(self, condition: Expr) -> None:
        self.side_conditions.append(sp.Implies(sp.And(*self._context), condition))

    def number(self, value: Exact) -> Expr:
        return sp.Rational(value.numerator, value.denominator)

    def divide(self, top: Expr, bottom: Expr) -> Expr:
        self.require(sp.Ne(bottom, 0))
        if bottom == 0:
            raise Stuck("a formula divides by zero")
        return top / bottom

    def log(self, value: Expr) -> Expr:
        self.require(value > 0)
        return CALLS["log"](value)

    def floor(self, value: Expr) -> Expr:
        return value if value.is_integer else CALLS["floor"](value)

    def power(self, base: Expr, exponent: Expr) -> Expr:
        if exponent.is_Integer and abs(exponent) <= _MAX_SHIFT:
            return base**exponent if exponent >= 0 else self.divide(1, base**-exponent)
        if not base.has(*self.indices, AppliedUndef, *self.bases.values()):
            with suppress(Stuck):
                return self._geometric(base, *self.affine(exponent))
        self.require(sp.Or(base > 0, sp.And(sp.Eq(base, 0), exponent >= 0)))
        return CALLS["power"](base, exponent)

    def _geometric(self, base: Expr, shift: int, varying: Expr) -> Expr:
        """A power in the form in which sums and induction can take it apart."""
        if abs(shift) > _MAX_SHIFT:
            raise Stuck("a power is too large")
        self.require(base > 0)
        symbol = self.bases.setdefault(
            sp.expand(base), sp.Symbol(f"({sp.expand(base)})", positive=True)
        )
        return base**shift * sp.expand_power_exp(symbol**varying)

    def affine(self, value: Expr) -> tuple[int, Expr]:
        """A whole number as its constant and its multiples of indices."""
        shift, varying = sp.expand(value).as_coeff_Add()
        weights = varying.as_coefficients_dict() if varying != 0 else {}
        if not shift.is_Integer or not all(
            index in self.indices and weight.is_Integer for index, weight in weights.items()
        ):
            raise Stuck(f"{value} is not a sum of whole multiples of indices")
        return int(shift), varying

    def maximum(self, left: Expr, right: Expr) -> Expr:
        return sp.Max(left, right)

    def compare(self, relation: str, left: Expr, right: Expr) -> Expr:
        return sp.Rel(left, right, relation)

    def connect(self, every: bool, conditions: Iterable[Expr]) -> Expr:
        return (sp.And if every else sp.Or)(*conditions)

    def negate(self, condition: Expr) -> Expr:
        return sp.Not(condition)

    def choose(self, test: Expr, yes: Callable[[], Expr], no: Callable[[], Expr]) -> Expr:
        return sp.Piecewise((yes(), test), (no(), True))

    def fold(self, name: str, body: Callable[[Expr], Expr], low: Expr, high: Expr) -> Expr:
        (first, moving), _ = self.affine(low), self.affine(high)
        if moving != 0:
            first = 1
        self.require(sp.And(low >= first, high >= low - 1))
        index = sp.Symbol(f"i#{self._depth}", integer=True)
        self.indices.append(index)
        self._context.append(sp.And(first <= index, index <= high))
        self._depth += 1
        term = body(index)
        self._depth -= 1
        self._context.pop()
        if name != "sum":
            if moving != 0:
                raise Stuck("largest() must start from a fixed index")
            return self._prefix(Prefix(name, first, sp.S.One, term, index))(high)
        total = sp.S.Zero
        for part in sp.Add.make_args(sp.expand(term)):
            factor, varying = sp.factor_terms(part).as_independent(index, as_Add=False)
            growth, rest = self._without_growth(varying, index)
            prefix = self._prefix(Prefix(name, first, growth, rest, index))
            ends = [self._power_of(growth, end) * prefix(end) for end in (high, low - 1)]
            total += factor * (ends[0] - ends[1])
        return total

    def _without_growth(self, term: Expr, index: Expr) -> tuple[Expr, Expr]:
        """term = growth^index · rest."""
        growth = rest = sp.S.One
        for factor in sp.Mul.make_args(term):
            base, exponent = factor.as_base_exp()
            if base in self.bases.values() and (exponent / index).is_Integer:
                growth *= base ** (exponent / index)
            else:
                rest *= factor
        return growth, rest

    @staticmethod
    def _power_of(growth: Expr, exponent: Expr) -> Expr:
        return sp.expand(growth**exponent)

    def _prefix(self, prefix: Prefix) -> Callable[[Expr], Expr]:
        if prefix.term.has(*(each for each in self.indices if each != prefix.index)):
            raise Stuck("a summand does not split into a part in n and a part in its index")
        ratio = self.with_bases(1 / prefix.growth)
        if prefix.kind == "sum" and prefix.term == 1:
            if ratio == 1:
                return lambda end: end - prefix.first + 1
            if sp.factor(1 - ratio).is_nonzero:  # a geometric series
                return lambda end: (
                    (1 - self._power_of(prefix.growth, prefix.first - 1 - end)) / (1 - ratio)
                )
        index = sp.Symbol("i#", integer=True)
        term = prefix.term.subs(prefix.index, index)
        named = Prefix(prefix.kind, prefix.first, prefix.growth, term, index)
        for function, known in self.prefixes.items():
            if known == named:
                return function
        signs = {"real": True} if prefix.kind == "sum" else {"nonnegative": True}
        function = sp.Function(f"{prefix.kind}#{len(self.prefixes) + 1}", **signs)
        self.prefixes[function] = named
        return function

    def with_bases(self, value: Expr) -> Expr:
        """Put each base back, wherever it does not carry a symbolic exponent."""
        hidden = {power: sp.Dummy() for power in self.symbolic_powers(value)}
        plain = value.xreplace(hidden).xreplace({s: base for base, s in self.bases.items()})
        return plain.xreplace({dummy: power for power, dummy in hidden.items()})

    def symbolic_powers(self, value: Expr) -> set[Expr]:
        return {power for power in value.atoms(sp.Pow) if not power.exp.is_Integer}

    def unrolled(self, values: Sequence[Expr]) -> list[Expr]:
        """Write each prefix function by its recurrence, from the lowest place where it occurs."""
        for function, prefix in reversed(self.prefixes.items()):  # outer sums first
            calls = {call for value in values for call in value.atoms(function)}
            places = {call: self.affine(call.args[0]) for call in calls}
            rewritten = {}
            for call, (shift, varying) in places.items():
                lowest = min(each for each, other in places.values() if other == varying)
                result = function(varying + lowest)
                if varying == 0:
                    lowest, result = prefix.first - 1, sp.S.Zero
                if not 0 <= shift - lowest <= _MAX_UNROLLED:
                    raise Stuck("a sum's limits lie too far apart")
                for offset in range(lowest + 1, shift + 1):
                    result = prefix.step(result, varying + offset)
                rewritten[call] = result
            values = [value.xreplace(rewritten) for value in values]
        return [self.with_bases(value.replace(lambda x: x.is_Pow, self._split)) for value in values]

    @staticmethod
    def _split(power: Expr) -> Expr:
        if power.exp.is_Integer:
            return power
        return sp.Mul(*(power.base**part for part in sp.Add.make_args(sp.expand(power.exp))))
