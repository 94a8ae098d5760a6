"""A proof for people: each step as a sum of hypotheses, and only what some step uses."""

import re
from collections.abc import Mapping

from tdcheck.findings.record import MATHEMATICS, Hypothesis, Record, Step, sentence
from tdcheck.model.jobs import OPTIONAL
from tdcheck.proof.certificates.cases import sources_of
from tdcheck.proof.certificates.citing import IMPOSSIBLE, Citing, Used, label, listed
from tdcheck.proof.certificates.steps import Certified, cancelled, conjuncts, simplified
from tdcheck.symbolic import terms
from tdcheck.symbolic.printing.notation import Notation
from tdcheck.symbolic.printing.printer import script, symbol_of
from tdcheck.symbolic.terms import Node

# Beyond these, a line is of no use to a reader.
_MAX_CASES, _MAX_FORMULA, _MAX_REASONS = 4, 60, 520
_DEFINITION = re.compile(r"\$(\w+) = (max\([^$]+)\$")
_USUAL = {
    f"{role}.{field}": symbol + index
    for role, index in (("chosen", ""), ("rival", "_j"))
    for field, symbol in [("beta", "β"), *((name, each.symbol) for name, each in OPTIONAL.items())]
}


def explained(record: Record) -> tuple[str, ...]:
    """Lines of prose, with mathematics between dollars."""
    writer = _Writer(record)
    for entry in record.body:
        if isinstance(entry, str):
            writer.say(entry)
        elif isinstance(entry, Hypothesis):
            writer.state(entry)
        elif not entry.routine:
            writer.step(simplified(entry))
    return tuple(writer.lines)


class _Abbreviating(Notation):
    """Once prose has said that `$κ = max(a, b)$`, it writes κ for that."""

    def __init__(self, symbols: Mapping[str, str]) -> None:
        super().__init__({**_USUAL, **symbols})
        self.defined: dict[str, str] = {}

    def __call__(self, node: Node) -> str:
        if node.op == "not" and node.args[0].op == "and":
            node = terms.connect("or", map(terms.negate, node.args[0].args))
        text = super().__call__(node)
        if node.op == "var" and (entry := re.fullmatch(r"(\w+)\((.*)\)", text)):
            text = f"{entry[1]}_{script(entry[2].replace(' - ', ' − '))}"
        return self.defined.get(text, symbol_of(text) if node.op == "var" else text)


class _Writer:
    def __init__(self, record: Record) -> None:
        self.lines: list[str] = []
        self._write = _Abbreviating(record.notation)
        self._unexplained = dict(record.meanings)
        self._stated: set[tuple[Hypothesis, Node | None]] = set()

    def say(self, line: str) -> None:
        symbols = set(re.findall(r"\w+", " ".join(MATHEMATICS.findall(line))))
        new = [f"${s}$ {self._unexplained.pop(s)}" for s in list(self._unexplained) if s in symbols]
        self._write.defined |= {text: symbol for symbol, text in _DEFINITION.findall(line)}
        self.lines.append(f"{line} Here {listed(new)}." if new else line)

    def state(self, hypothesis: Hypothesis) -> None:
        stated = _worth_saying(cancelled(hypothesis.condition))
        parts = [f"${self._write(each)}$" for each in stated]
        self.say(f"{sentence(hypothesis.name)}: {listed(parts)}.")

    def step(self, step: Step) -> None:
        used: Used = {}
        parts = [
            (self._write(goal), self._reasons(step, Certified(step, goal), used))
            for goal in _worth_saying(step.goal)
        ]
        whole = {hypothesis for hypothesis, fact in used if fact is None}
        needed = [(each, None if each in whole else fact) for each, fact in used]
        if facts := [text for key in needed if (text := self._statement(*key))]:
            self.say(f"Facts: {'; '.join(facts)}.")
        told = dict.fromkeys(_with_reasons(*each, not parts[1:]) for each in parts)
        apart = ". Also " if any(reasons[1:] for _, reasons in parts) else "; "
        self.say(f"{sentence(step.name)}: {apart.join(told)}.")

    def _reasons(self, step: Step, part: Certified, used: Used) -> list[tuple[str, str]]:
        """Give each case with its reason."""
        citing, leaves = Citing(part, self._write), part.leaves()
        cases = [
            (citing.case(leaf), citing.reason(leaf.total.products) or "")
            for leaf in leaves[:_MAX_CASES]
        ]
        short = _is_legible("".join(case + reason for case, reason in cases), _MAX_REASONS)
        if not (0 < len(leaves) <= _MAX_CASES and short and all(why for _, why in cases)):
            citing = Citing(part, self._write)
            if part.certificate:
                names = citing.names(map(part.role, sorted(sources_of(part.certificate))))
            else:
                names = citing.names(step.hypotheses)
            reason = "closed by the solver"
            cases = [("", f"{reason}, from {names}" if names else reason)]
        used |= citing.used
        return cases

    def _statement(self, hypothesis: Hypothesis, fact: Node | None) -> str:
        """State it, unless it has been stated. A sentence that opens with its name states it."""
        opening = re.compile(rf"(^|\. ){re.escape(hypothesis.name)}[:,]", re.IGNORECASE)
        if hypothesis.condition.op in ("<", "<="):
            fact = hypothesis.condition
        if {(hypothesis, fact), (hypothesis, None)} & self._stated:
            return ""
        if not hypothesis.text and any(map(opening.search, self.lines)):
            return ""
        text = hypothesis.text[:1].lower() + hypothesis.text[1:]
        if re.search("[≤≥<>=]", text) or (text and fact is None):
            self._stated.add((hypothesis, None))
            return f"({hypothesis.name}) {text}"
        self._stated.add((hypothesis, fact))
        return f"({label(hypothesis, fact)}) ${self._write(fact or hypothesis.condition)}$"


def _worth_saying(condition: Node) -> list[Node]:
    """The condition's parts, but for those that say that a divisor is not 0."""
    parts = conjuncts(condition)
    return [each for each in parts if each.op != "not" or each.args[0].op != "=="] or [condition]


def _is_legible(text: str, most: int) -> bool:
    """A # marks a name that the prover made up."""
    return len(text) <= most and "#" not in text


def _with_reasons(goal: str, reasons: list[tuple[str, str]], is_alone: bool) -> str:
    if _is_legible(goal, _MAX_FORMULA):
        shown = [f"${goal}$"]
    else:
        shown = [] if is_alone else ["a longer part"]
    if len(reasons) == 1:
        ((_, reason),) = reasons
        if reason.startswith(IMPOSSIBLE):
            return f"this is {reason}"
        return (" " if reason.startswith("by") else ", ").join([*shown, reason])
    cases = [
        f"the case {case} is {reason}" if reason.startswith(IMPOSSIBLE) else f"if {case}, {reason}"
        for case, reason in reasons
    ]
    first, *rest = *shown, *cases
    return ". ".join([first, *map(sentence, rest)])
