"""The premises of a claim as terms, and how an axiom demands a theorem under them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, Protocol, TypeAlias

from tdcheck.claims.schedules import InstanceClaim
from tdcheck.exact.encoding.layout import BETA
from tdcheck.exact.encoding.queries import symbolic_rate
from tdcheck.findings.record import Hypothesis, Step
from tdcheck.formulas.formula import Formula
from tdcheck.model.fields import Field
from tdcheck.model.jobs import Job
from tdcheck.model.numbers import ZERO, Number
from tdcheck.model.shop import Shop
from tdcheck.proof.failures import Reach, Stuck
from tdcheck.proof.kernel.logic import Sequent, shows
from tdcheck.proof.kernel.seal import require
from tdcheck.specification.ranges import Range
from tdcheck.specification.templates import AnonymousJob
from tdcheck.symbolic.terms import EULER
from tdcheck.symbolic.transform import walk
from tdcheck.symbolic.values import (
    Condition,
    E,
    SymBool,
    all_of,
    formula,
    negation,
    real,
    substitution,
    term,
)
from tdcheck.usercode.tracing.tracer import explore

# This is a job of the model's, or its counterpart in Coq text.
AnyJob: TypeAlias = Any
# Two variables of one name are the same, so an axiom may not take these for its own.
_OWN_NAMES = frozenset(("n", EULER, BETA, "beta_min", "release", "start", "place"))


class Cited(NamedTuple):
    """A hypothesis that the printed proof cites by name, and states as `text` if it is used."""

    name: str
    condition: Condition
    text: str = ""


class Demand(NamedTuple):
    """What is `given` implies the goal, or each goal of a list. A routine one is not printed.

    Each given condition may be `Cited`.
    A function that builds a demand can be run on terms for Z3, and on Coq's for the export.
    """

    name: str
    given: Sequence[Condition]
    goal: Condition | list[Condition]
    routine: bool = False

    def as_step(self) -> Step:
        goals = self.goal if isinstance(self.goal, list) else [self.goal]
        require(all(isinstance(each, bool | SymBool) for each in goals), "a condition as a goal")
        hypotheses = tuple(map(as_hypothesis, self.given))
        return Step(self.name, hypotheses, formula(all_of(goals)), self.routine)


def as_hypothesis(given: Condition | Cited | Hypothesis) -> Hypothesis:
    if isinstance(given, Cited):
        return Hypothesis(given.name, formula(given.condition), given.text)
    return given if isinstance(given, Hypothesis) else Hypothesis("", formula(given))


class Prover(Protocol):
    """The untrusted side of a proof. It finds the demanded theorems, and keeps the text."""

    notation: dict[str, str]
    meanings: dict[str, str]
    reach: Reach

    def prove(self, step: Step) -> Sequent: ...

    def possible(self, name: str, hypotheses: Sequence[Condition]) -> None: ...

    def say(self, *lines: str | Hypothesis | Step) -> None: ...


class Setting:
    """A claim's n and β as variables. n is any real from 1, which covers the whole numbers.

    Where jobs have rates of their own, `beta` is the largest and `least` the smallest.
    """

    def __init__(self, claim: InstanceClaim, shop: Shop, prover: Prover) -> None:
        self.claim, self.shop, self.prover = claim, shop, prover
        self.n, self._is_rate = real("n"), claim.over.ranges["beta"].holds_of
        self.beta, in_range = symbolic_rate(claim)
        self.least = self.beta
        if claim.over.rates is not None:
            self.least = real("beta_min")
            rates = self.least, self.beta
            in_range = all_of([*map(self._is_rate, rates), self.least <= self.beta])
        self.hypotheses = [in_range, self.n >= 1]
        trace = explore(self._premise)
        self.demand("the premise is defined", [], negation(trace.fails), routine=True)
        self.hypotheses.append(trace.where())
        may_be_fixed = claim.allows_zero_rate and claim.over.rates is None
        if may_be_fixed and self.is_shown(self.beta == 0, name="that β is 0"):
            # A proof for fixed times reads better without β.
            self.hypotheses = list(map(substitution({BETA: ZERO}), self.hypotheses))
            self.beta = self.least = ZERO

    def _premise(self) -> Condition:
        values = self.values()
        return self.claim.premise is None or self.claim.premise(values)

    def demand(
        self, name: str, given: Sequence[Condition], goal: Condition, routine: bool = False
    ) -> None:
        """Go on only with a theorem of this goal, from the premises and what is given."""
        step = Demand(name, [*self.hypotheses, *given], goal, routine).as_step()
        allowed = [each.condition for each in step.hypotheses]
        require(shows(self.prover.prove(step), allowed, step.goal), f"a theorem of {name}")

    def is_shown(
        self, goal: Condition, given: Sequence[Condition] = (), name: str = "a side condition"
    ) -> bool:
        """Whether the prover has a theorem of it. Nothing may be concluded if it has none."""
        with suppress(Stuck):
            self.demand(name, given, goal, routine=True)
            return True
        return False

    def possible(self, name: str, given: Sequence[Condition]) -> None:
        """Guard against a proof from hypotheses that contradict each other."""
        self.prover.possible(name, [*self.hypotheses, *given])

    def variables(self, **symbols: str) -> list[Number]:
        """Non-negative variables, each with the symbol that it is printed as."""
        require(_OWN_NAMES.isdisjoint(symbols), "variables that are not the setting's own")
        self.prover.notation |= symbols
        return list(map(real, symbols))

    def is_constant(self, value: Number) -> bool:
        """Whether a term has one value for a whole instance, whichever job and time is meant."""
        allowed = set(walk(map(term, (self.n, self.beta, self.least, E))))
        return all(node in allowed for node in walk([term(value)]) if node.op in ("var", "flag"))

    def values(self) -> dict[str, Number]:
        return self.claim.parameters(self.n, self.beta, self.least, self.shop.machines)

    def holds(self, formula: Formula, state: Mapping[str, Number]) -> Condition:
        """The condition that the formula is defined and true in this state."""
        return explore(lambda: formula({**self.values(), **state})).where()

    def job(self, name: str) -> Job:
        """Any job of an instance, at position 1. What is known of it joins the hypotheses."""
        over = self.claim.over

        def variable(field: Field, allowed: Range) -> Number:
            is_common = field.name == "release" and over.release_times == 1
            value = real(field.name if is_common else f"{name}.{field.name}")
            if allowed.listed or allowed.positive:
                self.hypotheses.append(allowed.holds_of(value))
            return value

        beta = self.beta
        if over.rates is not None:
            beta = real(f"{name}.beta")
            self.hypotheses += [self._is_rate(beta), self.least <= beta, beta <= self.beta]
        return AnonymousJob(*over.job_values(variable, beta=beta), shop=self.shop).at(1)
