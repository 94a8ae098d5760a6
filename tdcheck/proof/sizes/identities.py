"""Identities for every n: directly where sums have closed forms, and else by base and step.

SymPy finds closed forms and closes equations. Inequalities and side conditions go to Z3.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from typing import Any

from tdcheck.claims.identity import INDEX, Identity
from tdcheck.exact.encoding.queries import symbolic_rate
from tdcheck.findings.kinds import Proof
from tdcheck.formulas.formula import Formula
from tdcheck.formulas.printing import in_prose
from tdcheck.model.jobs import ONE
from tdcheck.proof.failures import Stuck
from tdcheck.proof.ledger import Ledger
from tdcheck.proof.sizes.indexed.atoms import Atoms, Entries
from tdcheck.proof.sizes.indexed.folds import within
from tdcheck.proof.sizes.indexed.paths import Paths, faults_as_stuck
from tdcheck.proof.sizes.indexed.reals import RealDeduction, Reals
from tdcheck.symbolic.values import Real, Truth, implies, real

# Each step of a proof has a name, hypotheses and a goal.
_Implication = tuple[str, list[Truth], Truth]

_BY_INDUCTION = "by base case and step, for symbolic n and β"


@faults_as_stuck()
def prove_identity(claim: Identity) -> Proof:
    if _depend_on_n(claim, [*claim.conditions, *claim.definitions.values()]):
        raise Stuck("a recurrence or a given condition depends on n")
    # A premise on n may fail for the smaller n that an induction passes through.
    steady = claim.premise is None or not _depend_on_n(claim, [claim.premise])
    if claim.given_invariant is None:
        with suppress(Stuck):
            return _Induction(claim, premise_stands=True).direct()
        if claim.premise is not None and not steady:
            with suppress(Stuck):
                return _Induction(claim, premise_stands=False).within_premise(claim.premise)
    return _Induction(claim, premise_stands=steady).by_induction()


def _depend_on_n(claim: Identity, formulas: Iterable[Formula]) -> bool:
    varying = {"n"}
    for name, formula in claim.abbreviations.items():
        if formula.names & varying:
            varying.add(name)
    return any(each.names & varying for each in formulas)


class _Induction:
    def __init__(self, claim: Identity, premise_stands: bool) -> None:
        self.claim, self.ledger, self.atoms = claim, Ledger(), Atoms()
        atoms, (beta, in_range) = self.atoms, symbolic_rate(claim)
        self.n = atoms.whole(atoms.unused("n"), never_negative=True)
        self.scalars = {name: real(atoms.unused(name)) for name in claim.positive}
        standing = [in_range, *(each > 0 for each in self.scalars.values())]
        self.scalars["beta"] = beta
        self.first: Real = ONE
        if claim.index:
            self.first = atoms.whole(atoms.unused(claim.index), never_negative=True)
            self.scalars[claim.index] = self.first
        self.sequences = {name: Entries(atoms, name) for name in claim.sequences}
        self.sequences |= {name: Entries(atoms, name, signed=True) for name in claim.definitions}
        self.paths = Paths(atoms, [*standing, within(1, self.first, self.n)])
        self.premise = self.at(claim.premise, self.n) if claim.premise else True
        if premise_stands:
            RealDeduction(self.paths, self.ledger).settle()
            self.paths = self.paths.given(self.premise)

    def values(self, size: Real, last: Real, read: set[str]) -> dict[str, Any]:
        """Return what the names mean at this size.

        Sequences end at `last`, and `read` collects those that may be read there.
        """

        def sequence(name: str) -> Callable[[Real], Real]:
            def entry(index: Real) -> Real:
                if not self.atoms.is_whole(index):
                    raise Stuck(f"an index of {name} may not be whole")
                self.paths.need(within(0, index, last), f"each index of {name} is in range")
                if not self.paths.follows(self.paths.assumed, index < last):
                    read.add(name)
                return self.sequences[name](index)

            return entry

        values = self.claim.expand({"n": size, **self.scalars}, Reals(self.paths))
        return values | {name: sequence(name) for name in self.sequences}

    def at(self, formula: Formula, size: Real, *assuming: Truth) -> Truth:
        reals = Reals(self.paths)
        return reals.merged(lambda: formula(self.values(size, size, set()), reals), *assuming)

    def rules(self, index: Real, *assuming: Truth) -> list[Truth]:
        """State the recurrences and the given conditions at one index."""
        claim, reals = self.claim, Reals(self.paths)
        reads = {name: set[str]() for name in claim.definitions}

        def rule(formula: Formula, name: str = "") -> Truth:
            def run() -> Truth:
                values = self.values(self.n, index, reads.get(name, set()))
                value = formula({**values, INDEX: index}, reals)
                return self.sequences[name](index) == value if name else value

            return reals.merged(run, *assuming)

        defined = [rule(formula, name) for name, formula in claim.definitions.items()]
        try:
            TopologicalSorter(reads).prepare()
        except CycleError:
            raise Stuck("an entry of a recurrence may be defined by itself") from None
        return [*defined, *map(rule, claim.conditions)]

    def direct(self) -> Proof:
        goal = self.at(self.claim.conclusion, self.n)
        self.ledger.say("With sums in closed form, the statement follows for symbolic n.")
        step = ("the statement", self.rules(self.n), goal)
        return self.finish("directly, for symbolic n and β", [step])

    def within_premise(self, premise: Formula) -> Proof:
        """Start the induction where a premise on n starts to hold, as 2^n ≥ n² does at n = 4."""

        def statement(size: Real) -> Truth:
            met = self.at(premise, size)
            return implies(met, self.at(self.claim.conclusion, size, met))

        self.ledger.say(f"By induction on $n$: if {in_prose(premise)}, then the statement holds.")
        return self.finish(_BY_INDUCTION, self.base_and_step(statement))

    def by_induction(self) -> Proof:
        claim, n = self.claim, self.n
        invariant = claim.given_invariant or claim.conclusion
        self.ledger.say(
            f"Invariant: {in_prose(invariant)}.",
            f"It holds at $n = {claim.index or 1}$. To go from $n$ to $n + 1$, take the last term "
            "out of each sum, and expand.",
        )
        steps = self.base_and_step(lambda size: self.at(invariant, size))
        if invariant is not claim.conclusion:
            known = [self.premise, self.at(invariant, n), *self.rules(n)]
            steps.append(("the conclusion", known, self.at(claim.conclusion, n, self.premise)))
        return self.finish(_BY_INDUCTION, steps, f"So {in_prose(claim.conclusion)}, for every $n$.")

    def base_and_step(self, statement: Callable[[Real], Truth]) -> list[_Implication]:
        n = self.n
        return [
            ("the base case", self.rules(self.first), statement(self.first)),
            ("the step", [statement(n), *self.rules(n), *self.rules(n + 1)], statement(n + 1)),
        ]

    def finish(self, summary: str, steps: list[_Implication], *last_words: str) -> Proof:
        index = self.atoms.index()
        self.rules(index, within(1, index, self.n))  # They must be defined at every index.
        deduction = RealDeduction(self.paths, self.ledger)
        used_z3 = [deduction.close(*step) for step in steps]
        deduction.settle()
        self.ledger.say(*last_words)
        return self.ledger.proof("sympy + z3" if any(used_z3) else "sympy", summary)
