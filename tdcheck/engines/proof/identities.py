"""Identities for every n: directly where sums have closed forms, and else by base and step.

SymPy closes equations. What it leaves, such as inequalities, goes to Z3.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import reduce
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from tdcheck.claims.identity import INDEX, Identity
from tdcheck.engines.proof.algebra import EULER, Algebra, Call, Expr
from tdcheck.engines.proof.ledger import Ledger, Stuck
from tdcheck.engines.shared.findings import Proof
from tdcheck.formulas.formula import Formula
from tdcheck.formulas.prose import in_prose
from tdcheck.model.jobs import later
from tdcheck.model.numbers import RELATIONS, Exact
from tdcheck.symbolic.functions import FUNCTIONS
from tdcheck.symbolic.values import (
    E,
    all_of,
    any_of,
    first_case,
    implies,
    inverse,
    negation,
    number,
    real,
    term,
)


def prove_identity(claim: Identity) -> Proof:
    try:
        if claim.given_invariant is None:
            with suppress(Stuck):
                return _Attempt(claim).direct()
        if claim.premise is not None:
            with suppress(Stuck):
                return _Attempt(claim).within_premise()
        return _Attempt(claim).by_induction()
    except (KeyError, TypeError, NotImplementedError, RecursionError, sp.PolynomialError) as error:
        raise Stuck(f"SymPy cannot handle it ({type(error).__name__})") from error


class _Attempt:
    def __init__(self, claim: Identity) -> None:
        self.claim, self.ledger = claim, Ledger()
        self.n = sp.Symbol("n", integer=True, positive=True)
        self.scalars = {name: sp.Symbol(name, positive=True) for name in claim.positive}
        sign = "nonnegative" if claim.allows_zero_rate else "positive"
        self.scalars["beta"] = sp.Symbol("beta", **{sign: True})
        self.first: Expr = sp.S.One
        if claim.index:
            self.first = sp.Symbol(claim.index, integer=True, positive=True)
            self.scalars[claim.index] = self.first
        self.algebra = Algebra([self.n, *self.first.free_symbols])
        self.sequences = {name: sp.Function(name, nonnegative=True) for name in claim.sequences}
        self.sequences |= {name: sp.Function(name, real=True) for name in claim.definitions}
        self.used_z3 = False
        self.counts = False  # whether the solver is told that indices are whole
        # A premise on n may fail for the smaller n that an induction passes through.
        self.premise = self.at(claim.premise, self.n) if claim.premise else sp.true
        self.premise_defined = sp.And(*self.algebra.side_conditions)
        self.standing = [self.n >= self.first, self.premise.has(self.n) or self.premise]

    def at(self, formula: Formula, n: Expr, **more: Expr) -> Expr:
        values = self.claim.expand({"n": n, **self.scalars}, self.algebra)

        def sequence(name: str) -> Callable[[Expr], Expr]:
            def entry(index: Expr) -> Expr:
                self.algebra.affine(index)
                self.algebra.require(sp.And(index >= 0, index <= n))
                return self.sequences[name](sp.expand(index))

            return entry

        values |= {name: sequence(name) for name in self.sequences}
        return sp.sympify(formula({**values, **more}, self.algebra), strict=True)

    def rules(self, index: Expr) -> list[Expr]:
        """The recurrences and the given conditions at one index."""
        claim = self.claim
        values = claim.expand({"n": self.n, **self.scalars}, self.algebra)
        varying = {name for name, value in values.items() if value.has(self.n)}
        if any(each.names & varying for each in (*claim.conditions, *claim.definitions.values())):
            raise Stuck("a recurrence or a given condition depends on n")
        here = {INDEX: index}
        defined = [
            sp.Eq(self.sequences[name](index), self.at(formula, index, **here))
            for name, formula in claim.definitions.items()
        ]
        return [*defined, *(self.at(formula, index, **here) for formula in claim.conditions)]

    def direct(self) -> Proof:
        goal = self.at(self.claim.conclusion, self.n)
        self.ledger.say("With sums in closed form, the statement follows for symbolic n.")
        self.close("the statement", [self.premise, *self.rules(self.n)], goal)
        # Recurrences and given conditions are evaluated at smaller n too, where it may fail.
        alone = not (self.claim.conditions or self.claim.definitions)
        return self.finish("directly, for symbolic n and β", self.premise if alone else sp.true)

    def within_premise(self) -> Proof:
        """Induction from wherever a premise on n starts to hold, as for 2^n ≥ n² from n = 4."""
        claim, n = self.claim, self.n
        if claim.premise is None or claim.given_invariant or not self.premise.has(n):
            raise Stuck("no premise depends on n")
        self.counts = True
        first, now, then = (
            sp.Implies(self.at(claim.premise, size), self.at(claim.conclusion, size))
            for size in (self.first, n, n + 1)
        )
        self.ledger.say(
            f"By induction on $n$: if {in_prose(claim.premise)}, then the statement holds."
        )
        self.close("the base case", self.rules(self.first), first)
        self.close("the step", [now, *self.rules(n), *self.rules(n + 1)], then)
        return self.finish("by base case and step, for symbolic n and β")

    def by_induction(self) -> Proof:
        claim, n = self.claim, self.n
        invariant = claim.given_invariant or claim.conclusion
        self.ledger.say(
            f"Invariant: {in_prose(invariant)}.",
            f"It holds at $n = {self.first}$. To go from $n$ to $n + 1$, take the last term out of "
            "each sum, and expand.",
        )
        self.close("the base case", self.rules(self.first), self.at(invariant, self.first))
        now = [self.at(invariant, n), *self.rules(n)]
        self.close("the step", [*now, *self.rules(n + 1)], self.at(invariant, n + 1))
        if invariant is not claim.conclusion:
            self.close("the conclusion", [self.premise, *now], self.at(claim.conclusion, n))
        self.ledger.say(f"So {in_prose(claim.conclusion)}, for every $n$.")
        return self.finish("by base case and step, for symbolic n and β")

    def finish(self, summary: str, where: Expr = sp.true) -> Proof:
        used_z3 = self.used_z3
        defined = sp.And(*self.algebra.side_conditions)
        self.close("the definedness of each formula", [], sp.Implies(where, defined), True)
        self.standing.pop()
        self.close("the definedness of the premise", [], self.premise_defined, True)
        return self.ledger.proof("sympy + z3" if used_z3 else "sympy", summary)

    def close(self, name: str, premises: list[Expr], goal: Expr, routine: bool = False) -> None:
        assumed = [sp.sympify(each) for each in (*self.standing, *premises)]
        zeros = {function(0): 0 for function in self.sequences.values()}
        *assumed, goal = (each.xreplace(zeros) for each in self.algebra.unrolled([*assumed, goal]))
        atoms = _Atoms(self.algebra)
        hypotheses = [atoms.convert(each) for each in assumed]
        target = atoms.convert(goal)
        hypotheses += atoms.facts + atoms.whole * self.counts
        if premises:
            self.ledger.possible(f"the hypotheses of {name}", hypotheses)
        if goal is sp.true:
            return
        if _follows_by_algebra(assumed, goal):
            self.ledger.record(name, hypotheses, target)
        else:
            self.used_z3 = True
            self.ledger.show(name, hypotheses, target, routine)


def _follows_by_algebra(premises: Sequence[Expr], goal: Expr) -> bool:
    """Solve each equation for an atom, substitute it, and cancel the goal to zero."""
    goals = sp.And.make_args(goal)
    if not all(each is sp.true or isinstance(each, sp.Eq) for each in goals):
        return False
    equations = [e for p in premises for e in sp.And.make_args(p) if isinstance(e, sp.Eq)]
    pending = [each.lhs - each.rhs for each in equations]
    targets = [each.lhs - each.rhs for each in goals if each is not sp.true]
    while pending:
        equation = sp.expand(pending.pop())
        for atom in sorted(equation.atoms(AppliedUndef), key=sp.default_sort_key, reverse=True):
            weight = equation.coeff(atom)
            rest = sp.expand(equation - weight * atom)
            if not rest.has(atom) and not weight.has(atom) and sp.factor(weight).is_nonzero:
                solved = {atom: -rest / weight}
                pending = [each.xreplace(solved) for each in pending]
                targets = [each.xreplace(solved) for each in targets]
                break
    return all(sp.expand(sp.numer(sp.together(each))) == 0 for each in targets)


class _Atoms:
    """Turns SymPy expressions into terms, with a real variable for each atom."""

    def __init__(self, algebra: Algebra) -> None:
        self._bases = {symbol: base for base, symbol in algebra.bases.items()}
        self._variables: dict[Expr, Any] = {}
        self.facts: list[Any] = []
        self.whole: list[Any] = []

    def convert(self, value: Expr) -> Any:
        if value is sp.true or value is sp.false:
            return value is sp.true
        if value.is_Rational:
            return Exact(int(value.p), int(value.q))
        if value == EULER:
            return E
        if value.is_Symbol or isinstance(value, AppliedUndef):
            return self._variable(value)
        if value.is_Pow:
            return self._power(value)
        if isinstance(value, sp.Piecewise):
            return first_case((self.convert(test), self.convert(x)) for x, test in value.args)
        parts = [self.convert(arg) for arg in value.args]
        if value.is_Relational:
            return RELATIONS[value.rel_op](*parts)
        if isinstance(value, Call):
            return _call(type(value).__name__.removesuffix("#"), *parts)
        if type(value) not in _OPERATIONS:
            raise Stuck(f"{type(value).__name__} is beyond the induction")
        return _OPERATIONS[type(value)](parts)

    def _variable(self, atom: Expr) -> Any:
        if atom not in self._variables:
            name = str(atom).replace("**", "^")
            new = self._variables[atom] = real(name, non_negative=bool(atom.is_nonnegative))
            if atom.is_positive:
                self.facts.append(new >= 1 if atom.is_integer else new > 0)
            if atom.is_integer:
                self.whole.append(_call("floor", new) == new)
        return self._variables[atom]

    def _power(self, power: Expr) -> Any:
        whole, index = power.exp.as_coeff_Mul()
        if not whole.is_Integer or (index != 1 and power.base not in self._bases):
            raise Stuck(f"the power {power} is beyond the induction")
        if index == 1:
            base = self.convert(power.base)
        else:
            base = _call("power", self.convert(self._bases[power.base]), self.convert(index))
        result = base ** abs(int(whole))
        return result if whole > 0 else inverse(result)


def _call(name: str, *arguments: Any) -> Any:
    return number(FUNCTIONS[name](*map(term, arguments)))


_OPERATIONS: dict[type, Callable[[list[Any]], Any]] = {
    sp.Add: sum,
    sp.Mul: math.prod,
    sp.Max: lambda parts: reduce(later, parts),
    sp.And: all_of,
    sp.Or: any_of,
    sp.Not: lambda parts: negation(parts[0]),
    sp.Implies: lambda parts: implies(*parts),
    sp.ITE: lambda parts: any_of([all_of(parts[:2]), all_of([negation(parts[0]), parts[2]])]),
}
