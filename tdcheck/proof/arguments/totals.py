"""A schedule's running totals, and induction over its positions. This file is trusted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from tdcheck.claims.schedules import TOTALS
from tdcheck.formulas.formula import Formula
from tdcheck.model.jobs import later
from tdcheck.model.numbers import ZERO, Number
from tdcheck.proof.kernel.setting import AnyJob, Setting
from tdcheck.symbolic.values import Condition, all_of, real

State: TypeAlias = Mapping[str, Number]

# These hold of any schedule after each position. They are proved anew in each proof that uses them.
ANY_SCHEDULE_FACTS = (
    "max_alpha <= total_alpha",
    "total_idle + total_alpha <= makespan",
    "(1 + beta)*max_release <= makespan",
    "makespan <= total_completion",
    "(1 + beta)*(makespan - total_idle) == beta*total_completion + total_alpha",
)
NO_WAITING_FACTS = ("total_idle <= max_release",)


def extended(totals: State, job: AnyJob, start: Number) -> dict[str, Number]:
    """The totals once one more job has run under the default law."""
    end = (1 + job.beta) * start + job.alpha  # Coq matches this with its `finish` by spelling.
    return {
        "makespan": end,
        "total_completion": totals["total_completion"] + end,
        "total_alpha": totals["total_alpha"] + job.alpha,
        "total_idle": totals["total_idle"] + start - totals["makespan"],
        "max_release": later(totals["max_release"], job.release),
        "max_alpha": later(totals["max_alpha"], job.alpha),
    }


@dataclass
class System:
    """One more position takes `before` to `after`, and then `moves` holds.

    `known` has been proved of every state.
    """

    setting: Setting
    before: State
    after: State
    moves: list[Condition]
    known: list[Formula] = field(default_factory=list)

    def at(self, formulas: Sequence[Formula], state: State) -> Condition:
        return all_of(self.setting.holds(formula, state) for formula in formulas)

    def step_hypotheses(self) -> list[Condition]:
        facts = [self.at(self.known, state) for state in (self.before, self.after)]
        return [*self.moves, *facts]

    def induct(self, name: str, invariant: Sequence[Formula]) -> None:
        """Demand the base case and the step. The invariant is `known` from then on."""
        demand, empty = self.setting.demand, dict.fromkeys(self.before, ZERO)
        demand(f"the base case of {name}", [], self.at(invariant, empty), routine=True)
        assumed = [*self.step_hypotheses(), self.at(invariant, self.before)]
        demand(f"the step of {name}", assumed, self.at(invariant, self.after), routine=True)
        self.known += invariant


def totals_formula(text: str, prefix: str = "") -> Formula:
    for name in TOTALS:
        text = text.replace(name, prefix + name)
    return Formula(text, ["beta", *(prefix + name for name in TOTALS)], condition=True)


def schedule_system(setting: Setting, may_wait: bool, prefix: str = "") -> System:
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
    signs = [value >= 0 for value in after.values()]
    setting.demand(f"totals of {kind} stay non-negative", moves, signs, routine=True)
    facts = ANY_SCHEDULE_FACTS + (() if may_wait else NO_WAITING_FACTS)
    system.induct(f"the facts on {kind}", [totals_formula(f, prefix) for f in facts])
    return system
