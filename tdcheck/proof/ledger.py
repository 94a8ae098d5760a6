"""The obligations of one proof, and its text. It asks the kernel for each step."""

from collections.abc import Mapping, Sequence
from typing import Literal

from tdcheck.findings.kinds import Obligation, Proof
from tdcheck.findings.record import Hypothesis, Record, Step, plain, sentence
from tdcheck.proof.failures import Reach, Stuck
from tdcheck.proof.kernel import logic
from tdcheck.proof.kernel.setting import Demand
from tdcheck.symbolic import terms
from tdcheck.symbolic.printing.text import text_of
from tdcheck.symbolic.smtlib import script
from tdcheck.symbolic.solver import solve
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.values import Condition, formula


def named(name: str, condition: Condition, text: str = "") -> Hypothesis:
    """A hypothesis that the printed proof cites by name, and states only if it is used."""
    return Hypothesis(name, formula(condition), text)


class Ledger:
    """Hypotheses are conditions, or named ones. They may hold powers, logarithms and floors.

    cases: for the name of a step, the cases to split it into, each with its name.
    """

    def __init__(self, cases: Mapping[str, Mapping[str, Node]] | None = None) -> None:
        self.body: list[str | Hypothesis | Step] = []
        self.obligations: list[Obligation] = []
        self.notation: dict[str, str] = {}
        self.meanings: dict[str, str] = {}
        self.reach = Reach.UNSUITED
        self._cases = cases or {}

    def say(self, *lines: str | Hypothesis | Step) -> None:
        """Add prose, a hypothesis on a line of its own, or a step that was shown in other words."""
        self.body += lines

    def prove(self, step: Step) -> logic.Sequent:
        """A theorem of the step, which is noted. If there is none, raise Stuck and note nothing."""
        name, hypotheses = plain(step.name), _conditions(step)
        if cases := self._cases.get(step.name):
            closed = [
                (case, logic.consequence(f"{name} when {words}", (*hypotheses, case), step.goal))
                for words, case in cases.items()
            ]
            theorem = logic.by_cases(hypotheses, step.goal, closed)
        else:
            theorem = logic.consequence(name, hypotheses, step.goal)
        self.obligations += theorem.obligations
        if theorem.laws and not step.routine:
            self.say(f"For powers, {step.name} rests on: {', '.join(theorem.laws)}.")
        if step.goal is not terms.TRUE:
            self.say(step)
        return theorem

    def show(
        self, name: str, hypotheses: Sequence[Condition], goal: Condition, routine: bool = False
    ) -> None:
        self.prove(Demand(name, hypotheses, goal, routine).as_step())

    def record(self, name: str, hypotheses: Sequence[Condition], goal: Condition) -> None:
        """Note an implication that the caller has shown."""
        self._note(name, "unsat", _problem(hypotheses, goal))

    def possible(self, name: str, hypotheses: Sequence[Condition]) -> None:
        """Guard against a proof from hypotheses that contradict each other."""
        conditions = _problem(hypotheses, False)
        if solve(conditions, logic.SECONDS).status != "sat":
            raise Stuck(f"{plain(name)} were not shown to be satisfiable")
        self._note(name, "sat", conditions)

    def _note(self, name: str, answer: Literal["sat", "unsat"], conditions: list[Node]) -> None:
        self.obligations.append(
            Obligation(plain(name), answer, script(conditions, plain(name), answer))
        )

    def proof(self, engine: str, summary: str, argument: str = "", **given: Node) -> Proof:
        """`argument` names the way of proof, and `given` holds the terms that it chose."""
        record = Record(argument, given, tuple(self.body), self.notation, self.meanings)
        lines = tuple(filter(None, map(_outline, self.body)))
        return Proof(engine, summary, lines, tuple(dict.fromkeys(self.obligations)), record)


def _outline(entry: str | Hypothesis | Step) -> str:
    """The proof as it reads until its steps have been explained."""
    if isinstance(entry, Step):
        return "" if entry.routine else f"{sentence(entry.name)}: closed by the solver."
    if isinstance(entry, Hypothesis):
        return f"{sentence(entry.name)}: {text_of(entry.condition)}."
    return entry


def _conditions(step: Step) -> tuple[Node, ...]:
    return tuple(each.condition for each in step.hypotheses)


def _problem(hypotheses: Sequence[Condition], goal: Condition) -> list[Node]:
    step = Demand("", hypotheses, goal).as_step()
    return logic.counterexample_problem(_conditions(step), step.goal)
