"""The obligations of one proof, and its text."""

from collections.abc import Sequence

from tdcheck.engines.shared.findings import NoProof, Obligation, Proof
from tdcheck.model.numbers import short_text
from tdcheck.symbolic import enclosures
from tdcheck.symbolic.smtlib import script
from tdcheck.symbolic.solver import solve
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import Point
from tdcheck.symbolic.values import Condition, formula, negation

SECONDS = 15.0
_DIGITS = 24


class Stuck(Exception):
    """An attempt at a proof has failed, which says nothing against the claim."""

    def __init__(self, reason: str, state: str = "") -> None:
        super().__init__(reason)
        self.finding = NoProof(reason, state)


class Ledger:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.obligations: list[Obligation] = []

    def branch(self) -> "Ledger":
        """A copy, for an attempt that may fail."""
        copy = Ledger()
        copy.lines, copy.obligations = list(self.lines), list(self.obligations)
        return copy

    def say(self, *lines: str) -> None:
        self.lines += lines

    def show(self, name: str, hypotheses: Sequence[Condition], goal: Condition) -> None:
        """Have Z3 show that the hypotheses imply the goal, or raise Stuck."""
        if goal is True:
            return
        conditions = self.record(name, hypotheses, goal)
        answer = solve(conditions, SECONDS)
        if answer.point is not None:
            raise Stuck(f"{name} fails", _state(answer.point))
        if answer.status != "unsat":
            raise Stuck(f"Z3 did not decide {name} in {SECONDS:g} s")

    def record(self, name: str, hypotheses: Sequence[Condition], goal: Condition) -> list[Node]:
        """Note an implication that the caller shows."""
        conditions = enclosures.bounded(
            [*map(formula, hypotheses), formula(negation(goal))], _DIGITS
        )
        self.obligations.append(Obligation(name, "unsat", script(conditions, name, "unsat")))
        return conditions

    def possible(self, name: str, hypotheses: Sequence[Condition]) -> None:
        """Guard against a proof from hypotheses that contradict each other."""
        conditions = enclosures.bounded(list(map(formula, hypotheses)), _DIGITS)
        if solve(conditions, SECONDS).status != "sat":
            raise Stuck(f"{name} were not shown to be satisfiable")
        self.obligations.append(Obligation(name, "sat", script(conditions, name, "sat")))

    def proof(self, engine: str, summary: str) -> Proof:
        return Proof(engine, summary, tuple(self.lines), tuple(dict.fromkeys(self.obligations)))


def _state(point: Point) -> str:
    values = {name: v for name, v in point.values.items() if not isinstance(v, bool)}
    return ", ".join(f"{name} = {short_text(values[name])}" for name in sorted(values))
