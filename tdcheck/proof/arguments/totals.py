"""A schedule's running totals, and induction over its positions."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from tdcheck.claims.schedules import TOTALS, InstanceClaim
from tdcheck.exact.encoding.layout import BETA
from tdcheck.exact.encoding.queries import symbolic_rate
from tdcheck.formulas.formula import Formula
from tdcheck.model.fields import Field
from tdcheck.model.jobs import Job, completion_time, later
from tdcheck.model.numbers import ZERO, Number
from tdcheck.model.shop import ONE_MACHINE, Shop
from tdcheck.proof.ledger import Ledger, Stuck
from tdcheck.specification.ranges import Range
from tdcheck.specification.templates import AnonymousJob
from tdcheck.symbolic.values import Condition, all_of, negation, real, substitution
from tdcheck.usercode.tracing.tracer import explore

State: TypeAlias = Mapping[str, Number]

# True of any schedule after each position. They are proved anew in each proof that uses them.
ANY_SCHEDULE_FACTS = (
    "max_alpha <= total_alpha",
    "total_idle + total_alpha <= makespan",
    "(1 + beta)*max_release <= makespan",
    "makespan <= total_completion",
    "(1 + beta)*(makespan - total_idle) == beta*total_completion + total_alpha",
)
NO_WAITING_FACTS = ("total_idle <= max_release",)


def extended(totals: State, job: Job, start: Number) -> dict[str, Number]:
    """The totals once one more job has run."""
    end = completion_time(start, job.alpha, job.beta)
    return {
        "makespan": end,
        "total_completion": totals["total_completion"] + end,
        "total_alpha": totals["total_alpha"] + job.alpha,
        "total_idle": totals["total_idle"] + start - totals["makespan"],
        "max_release": later(totals["max_release"], job.release),
        "max_alpha": later(totals["max_alpha"], job.alpha),
    }


class Setting:
    """A claim's n and β as variables. n is any real from 1, which covers the whole numbers.

    Where jobs have rates of their own, `beta` is the largest and `least` the smallest.
    """

    def __init__(self, claim: InstanceClaim, ledger: Ledger, shop: Shop = ONE_MACHINE) -> None:
        self.claim, self.shop = claim, shop
        self.n = real("n")
        self.beta, in_range = symbolic_rate(claim)
        self.least = self.beta if claim.over.rates is None else real("beta_min")
        if claim.over.rates is not None:
            in_range = all_of(
                [*map(self._is_rate, (self.least, self.beta)), self.least <= self.beta]
            )
        self.hypotheses = [in_range, self.n >= 1]
        trace = explore(self._premise)
        ledger.show("the premise is defined", self.hypotheses, negation(trace.fails), True)
        self.hypotheses.append(trace.where())
        if claim.allows_zero_rate and claim.over.rates is None:
            with suppress(Stuck):  # a proof for fixed times reads better without β
                ledger.show("that β is 0", self.hypotheses, self.beta == 0, routine=True)
                self.hypotheses = list(map(substitution({BETA: ZERO}), self.hypotheses))
                self.beta = self.least = ZERO

    def _premise(self) -> Condition:
        values = self.values()
        return self.claim.premise is None or self.claim.premise(values)

    def values(self) -> dict[str, Number]:
        return self.claim.parameters(self.n, self.beta, self.least, self.shop.machines)

    def holds(self, formula: Formula, state: State) -> Condition:
        """False, too, where the formula is undefined."""
        return explore(lambda: formula({**self.values(), **state})).where()

    def _is_rate(self, rate: Number) -> Condition:
        return self.claim.over.ranges["beta"].holds_of(rate)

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


@dataclass
class System:
    """One more position takes `before` to `after`, and then `moves` holds.

    `cases` are conditions of which one always holds. `known` has been proved of every state.
    """

    setting: Setting
    before: State
    after: State
    moves: list[Condition]
    cases: Sequence[tuple[str, Condition]] = (("", True),)
    known: list[Formula] = field(default_factory=list)

    def branch(self) -> "System":
        """A copy, for an attempt that may fail."""
        return replace(self, known=list(self.known))

    def at(self, formulas: Sequence[Formula], state: State) -> Condition:
        return all_of(self.setting.holds(formula, state) for formula in formulas)

    def step_hypotheses(self) -> list[Condition]:
        facts = [self.at(self.known, state) for state in (self.before, self.after)]
        return [*self.setting.hypotheses, *self.moves, *facts]

    def prove(self, ledger: Ledger, name: str, invariant: Sequence[Formula]) -> None:
        """Base and step; the invariant is `known` from then on."""
        empty = dict.fromkeys(self.before, ZERO)
        ledger.show(
            f"the base case of {name}",
            self.setting.hypotheses,
            self.at(invariant, empty),
            routine=True,
        )
        assumed = [*self.step_hypotheses(), self.at(invariant, self.before)]
        for case, condition in self.cases:
            title = f"the step of {name}{case and ' when '}{case}"
            ledger.show(title, [*assumed, condition], self.at(invariant, self.after), routine=True)
        self.known += invariant


def totals_formula(text: str, prefix: str = "") -> Formula:
    for name in TOTALS:
        text = text.replace(name, prefix + name)
    return Formula(text, ["beta", *(prefix + name for name in TOTALS)], condition=True)


def schedule_system(setting: Setting, ledger: Ledger, may_wait: bool, prefix: str = "") -> System:
    """The positions of any schedule, with the general facts proved."""
    before = {name: real(prefix + name) for name in TOTALS}
    job = setting.job(prefix + "job")
    start = real(prefix + "start") if may_wait else job.start(before["makespan"])
    after = extended(before, job, start)
    moves = [start >= before["makespan"], start >= job.release]
    system = System(
        setting,
        {prefix + name: value for name, value in before.items()},
        {prefix + name: value for name, value in after.items()},
        moves,
    )
    kind = "any schedule" if may_wait else "any schedule that does not wait"
    ledger.show(
        f"totals of {kind} stay non-negative",
        moves,
        all_of(v >= 0 for v in after.values()),
        routine=True,
    )
    facts = ANY_SCHEDULE_FACTS + (() if may_wait else NO_WAITING_FACTS)
    system.prove(ledger, f"the facts on {kind}", [totals_formula(f, prefix) for f in facts])
    return system
