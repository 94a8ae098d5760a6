"""Logarithms and powers of any base and exponent, on top of the sums and powers of indices.

No real run has their exact values, so only identities use them. The solver learns of them from
`symbolic.powers.axioms`.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress

from tdcheck.formulas.arithmetic import settled
from tdcheck.model.jobs import later
from tdcheck.model.numbers import ZERO
from tdcheck.proof.failures import Stuck
from tdcheck.proof.sizes.algebra import follows_from_equations
from tdcheck.proof.sizes.indexed.atoms import Atoms, Call
from tdcheck.proof.sizes.indexed.deduction import Deduction
from tdcheck.proof.sizes.indexed.formulas import Indexed
from tdcheck.proof.sizes.indexed.powers import Floor, Power
from tdcheck.symbolic import terms
from tdcheck.symbolic.powers import functions
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import Substitution, is_linear
from tdcheck.symbolic.values import (
    Real,
    Rewriting,
    Sym,
    Truth,
    all_of,
    any_of,
    condition,
    formula,
    number,
    term,
)

_EVERY_FACT = 2


class Reals(Indexed):
    def power(self, base: Real, exponent: Real) -> Real:
        base, exponent, paths = settled(base), settled(exponent), self.paths
        if self._splits(base, exponent):
            with suppress(Stuck):
                return super().power(base, exponent)
        defined = any_of([base > 0, all_of([base == 0, exponent >= 0])])
        paths.need(defined, "each power is defined")
        if not paths.follows(paths.standing, paths.atoms.guarded(base) >= 0):
            base = later(ZERO, base)  # A sum may take its term where the base is negative.
        return settled(number(functions.power(term(base), term(exponent))))

    def _splits(self, base: Real, exponent: Real) -> bool:
        """Tell whether this is a repeated product, which sums and induction can take apart."""
        atoms = self.paths.atoms
        if not atoms.is_whole(exponent) or atoms.calls_in([exponent]):
            return False
        fixed = not any(map(atoms.is_whole_variable, atoms.names_in([base])))
        return not isinstance(exponent, Sym) or (fixed and is_linear([exponent.node]))

    def log(self, value: Real) -> Real:
        self.paths.need(value > 0, "each logarithm is defined")
        return settled(number(functions.log(term(settled(value)))))


class RealDeduction(Deduction):
    """Equations go to SymPy. The rest goes to Z3, with every axiom of powers and floors."""

    def show(self, name: str, assumed: Sequence[Truth], goal: Truth) -> None:
        given, goal = self.prepared(assumed, goal)
        *hypotheses, target = self._with_facts(given, goal)
        self.ledger.show(name, hypotheses, target, routine=True)

    def close(self, name: str, assumed: Sequence[Truth], goal: Truth) -> bool:
        """Show a step of the proof, and tell whether that took more than algebra."""
        given, goal = self.prepared([*self.paths.standing, *assumed], goal)
        *hypotheses, target = self._with_facts(given, goal)
        self.ledger.possible(f"the hypotheses of {name}", hypotheses)
        if goal is True:
            return False
        if self._by_algebra(given, goal):
            self.ledger.record(name, hypotheses, target)
            return False
        self.ledger.show(name, hypotheses, target)
        return True

    def _by_algebra(self, given: Sequence[Truth], goal: Truth) -> bool:
        wanted = terms.conjuncts(formula(goal))
        if any(each.op != "==" for each in wanted):
            return False
        known = [each.args[0] for each in map(formula, given) if each.op == "=="]

        def is_unknown(atom: Node) -> bool:
            call = self.atoms.call_of(atom)
            return call is not None and not isinstance(call.function, Power)

        return follows_from_equations(
            known, [each.args[0] for each in wanted], is_unknown, self._is_nonzero
        )

    def _is_nonzero(self, value: Real) -> bool:
        if self.atoms.is_positive(value) or self.atoms.is_positive(-value):
            return True
        try:
            self.show("a factor is not 0", self.paths.standing, value != 0)
        except Stuck:
            return False
        return True

    def power_facts(
        self, calls: Sequence[Call], given: Sequence[Truth], goal: Truth, level: int
    ) -> Iterable[Truth]:
        return ()  # The ledger adds those that a question needs.

    def _with_facts(self, given: Sequence[Truth], goal: Truth) -> list[Truth]:
        """List what is given, the facts and the goal, with real powers and floors."""
        facts = [condition(each.condition) for each in self.facts(given, goal, _EVERY_FACT)]
        return list(map(Rewriting(_RealFunctions(self.atoms)), (*given, *facts, goal)))


class _RealFunctions(Substitution):
    """This walker puts a real power or floor for each variable that stands for one."""

    def __init__(self, atoms: Atoms) -> None:
        super().__init__({})
        self._atoms = atoms

    def visit(self, node: Node) -> Node:
        match self._atoms.call_of(node):
            case Call(function=Floor(), arguments=[value]):
                return functions.floor(self(term(value)))
            case Call(function=Power(base=base), arguments=[exponent]):
                return functions.power(term(base), self(term(exponent)))
        return super().visit(node)
