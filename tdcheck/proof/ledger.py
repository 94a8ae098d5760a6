"""The obligations of one proof, and its text."""

from collections.abc import Sequence
from typing import Literal

from tdcheck.findings.kinds import NoProof, Obligation, Proof
from tdcheck.findings.record import Hypothesis, Record, Step, plain, sentence
from tdcheck.model.jobs import Instance
from tdcheck.model.numbers import Number, short_text
from tdcheck.symbolic.powers import enclosures
from tdcheck.symbolic.powers.abstraction import settle
from tdcheck.symbolic.printing.text import text_of
from tdcheck.symbolic.smtlib import script
from tdcheck.symbolic.solver import solve
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import Point
from tdcheck.symbolic.values import Condition, SymBool, formula, negation, term

SECONDS = 15.0
_DIGITS = 24


class Stuck(Exception):
    """An attempt at a proof has failed, which says nothing against the claim."""

    def __init__(self, reason: str, state: str = "", seeds: tuple[Instance, ...] = ()) -> None:
        super().__init__(reason)
        self.finding = NoProof(reason, state, seeds)


class Fails(Stuck):
    """A step is false at this point. A name such as "that β is 0" is the statement itself."""

    def __init__(self, name: str, point: Point) -> None:
        reason = f"it needs {name}" if name.startswith("that ") else f"{name} fails"
        super().__init__(reason, _state(point))
        self.point = point


def named(name: str, condition: Condition, text: str = "") -> Hypothesis:
    """A hypothesis that the printed proof cites by name, and states only if it is used."""
    return Hypothesis(name, formula(condition), text)


class Ledger:
    """Hypotheses are conditions, or `named` ones. They may hold powers, logarithms and floors."""

    def __init__(self) -> None:
        self.body: list[str | Hypothesis | Step] = []
        self.obligations: list[Obligation] = []
        self.notation: dict[str, str] = {}
        self.meanings: dict[str, str] = {}

    def branch(self) -> "Ledger":
        """A copy, for an attempt that may fail."""
        copy = Ledger()
        copy.body, copy.obligations = list(self.body), list(self.obligations)
        copy.notation, copy.meanings = dict(self.notation), dict(self.meanings)
        return copy

    def say(self, *lines: str | Hypothesis) -> None:
        """Prose, or a hypothesis on a line of its own."""
        self.body += lines

    def show(
        self, name: str, hypotheses: Sequence[Condition], goal: Condition, routine: bool = False
    ) -> None:
        """Have Z3 show that the hypotheses imply the goal, or raise Stuck and note nothing."""
        if goal is True:
            return
        answer, problem, laws = settle(_problem(hypotheses, goal), SECONDS)
        if answer.point is not None:
            raise Fails(plain(name), answer.point)
        if answer.status != "unsat":
            raise Stuck(f"Z3 did not decide {plain(name)} (it has up to {SECONDS:g} s)")
        self._note(name, "unsat", problem)
        if laws and not routine:
            self.say(f"For powers, {name} rests on: {', '.join(laws)}.")
        self.retell(name, hypotheses, goal, routine)

    def retell(
        self, name: str, hypotheses: Sequence[Condition], goal: Condition, routine: bool = False
    ) -> None:
        """For the reader, in other words, an implication that has been shown."""
        self.body.append(Step(name, tuple(map(_hypothesis, hypotheses)), formula(goal), routine))

    def record(self, name: str, hypotheses: Sequence[Condition], goal: Condition) -> None:
        """Note an implication that the caller has shown."""
        self._note(name, "unsat", _problem(hypotheses, goal))

    def possible(self, name: str, hypotheses: Sequence[Condition]) -> None:
        """Guard against a proof from hypotheses that contradict each other."""
        conditions = _problem(hypotheses, False)
        if solve(conditions, SECONDS).status != "sat":
            raise Stuck(f"{plain(name)} were not shown to be satisfiable")
        self._note(name, "sat", conditions)

    def _note(self, name: str, answer: Literal["sat", "unsat"], conditions: list[Node]) -> None:
        self.obligations.append(
            Obligation(plain(name), answer, script(conditions, plain(name), answer))
        )

    def proof(self, engine: str, summary: str, argument: str = "", **given: Number) -> Proof:
        """`argument` names the way of proof, and `given` holds the terms that it chose."""
        nodes = {
            name: formula(value) if isinstance(value, bool | SymBool) else term(value)
            for name, value in given.items()
        }
        record = Record(argument, nodes, tuple(self.body), self.notation, self.meanings)
        lines = tuple(filter(None, map(_outline, self.body)))
        return Proof(engine, summary, lines, tuple(dict.fromkeys(self.obligations)), record)


def _outline(entry: str | Hypothesis | Step) -> str:
    """The proof as it reads until its steps have been explained."""
    if isinstance(entry, Step):
        return "" if entry.routine else f"{sentence(entry.name)}: closed by the solver."
    if isinstance(entry, Hypothesis):
        return f"{sentence(entry.name)}: {text_of(entry.condition)}."
    return entry


def _hypothesis(given: Condition | Hypothesis) -> Hypothesis:
    return given if isinstance(given, Hypothesis) else named("", given)


def _problem(hypotheses: Sequence[Condition], goal: Condition) -> list[Node]:
    assumed = [_hypothesis(each).condition for each in hypotheses]
    return enclosures.bounded([*assumed, formula(negation(goal))], _DIGITS)


def _state(point: Point) -> str:
    values = {name: v for name, v in point.values.items() if not isinstance(v, bool)}
    return ", ".join(f"{name} = {short_text(values[name])}" for name in sorted(values))
