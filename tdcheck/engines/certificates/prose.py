"""A proof for people: each step as a sum of hypotheses, and only what some step uses."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import TypeGuard

from tdcheck.engines.certificates.cases import sources_of
from tdcheck.engines.certificates.combination import Fact, Product, expanded
from tdcheck.engines.certificates.steps import Certified, Leaf, Role, conjuncts, simplified
from tdcheck.engines.shared.record import MATHEMATICS, Hypothesis, Record, Step
from tdcheck.symbolic import terms
from tdcheck.symbolic.grouping import factored
from tdcheck.symbolic.notation import Notation
from tdcheck.symbolic.terms import COMPARISONS, Node

# Beyond these, a line is of no use to a reader.
_MAX_CASES, _MAX_FORMULA, _MAX_SUM = 4, 70, 260


def explained(record: Record) -> tuple[str, ...]:
    """Lines of prose, with mathematics between dollars."""
    writer = _Writer(record)
    for entry in record.body:
        if isinstance(entry, str):
            writer.say(entry)
        elif not entry.routine:
            writer.step(simplified(entry))
    return tuple(writer.lines)


class _Writer:
    def __init__(self, record: Record) -> None:
        self.lines: list[str] = []
        self._write = Notation(record.notation)
        self._unexplained = dict(record.meanings)
        self._stated: set[tuple[Hypothesis, Node | None]] = set()

    def say(self, line: str) -> None:
        symbols = set(re.findall(r"[^\W_]+(?:_\w+)?", " ".join(MATHEMATICS.findall(line))))
        new = [f"${s}$ {self._unexplained.pop(s)}" for s in list(self._unexplained) if s in symbols]
        self.lines.append(line + f" Here {_listed(new)}." * bool(new))

    def step(self, step: Step) -> None:
        parts = [Certified(step, goal) for goal in conjuncts(step.goal) or [step.goal]]
        used: dict[tuple[Hypothesis, Node | None], None] = {}
        sentences = []
        for part in parts:
            reasons = self._sums(part, used) or self._by_solver(step, part, used)
            goal = self._write(part.goal)
            shown = f"${goal}$" if len(goal) <= _MAX_FORMULA else ""
            if part.goal.op != "not" or len(parts) == 1:  # that a divisor is not 0 is understood
                sentences.append((shown, reasons))
        if facts := [text for key in used if (text := self._statement(*key))]:
            self.say(f"Facts: {'; '.join(facts)}.")
        title = step.name[0].upper() + step.name[1:]
        if len(sentences) == 1 and not sentences[0][0]:
            for case, reason in sentences[0][1]:
                self.say(f"{title}{case and f', if {case}'}: {reason}.")
        elif sentences:
            self.say(f"{title}: {'; '.join(_sentence(*each) for each in sentences)}.")

    def _sums(
        self, part: Certified, used: dict[tuple[Hypothesis, Node | None], None]
    ) -> list[tuple[str, str]]:
        """Each case with its reason, or nothing if they would be too many or too long."""
        leaves = part.leaves()
        if len(leaves) > _MAX_CASES:
            return []
        citing = _Citing(part, self._write)
        reasons = [(citing.case(leaf), citing.reason(leaf.total.products)) for leaf in leaves]
        if any(len(case + reason) > _MAX_SUM for case, reason in reasons):
            return []
        used |= citing.used
        return reasons

    def _by_solver(
        self, step: Step, part: Certified, used: dict[tuple[Hypothesis, Node | None], None]
    ) -> list[tuple[str, str]]:
        needed: Sequence[Hypothesis | Role] = step.hypotheses
        if part.certificate:
            needed = [part.role(each) for each in sorted(sources_of(part.certificate))]
        cited = list(filter(_is_named, needed))
        used |= {(each, None): None for each in cited}
        names = _listed([f"({name})" for name in dict.fromkeys(each.name for each in cited)])
        return [("", "closed by the solver" + f", from {names}" * bool(cited))]

    def _statement(self, hypothesis: Hypothesis, fact: Node | None) -> str:
        """Empty if it has been stated. A sentence that opens with its name states it."""
        opening = re.compile(rf"(^|\. ){re.escape(hypothesis.name)}[:,]", re.IGNORECASE)
        if {(hypothesis, fact), (hypothesis, None)} & self._stated:
            return ""
        if not hypothesis.text and any(map(opening.search, self.lines)):
            return ""
        text = hypothesis.text[:1].lower() + hypothesis.text[1:]
        if re.search("[≤≥<>=]", text) or (text and fact is None):
            self._stated.add((hypothesis, None))
            return f"({hypothesis.name}) {text}"
        if any(each == hypothesis for each, _ in self._stated):
            text = ""
        self._stated.add((hypothesis, fact))
        formula = self._write(fact or hypothesis.condition)
        return f"({_label(hypothesis, fact)}) {text}{': ' * bool(text)}${formula}$"


class _Citing:
    """Writes the sums of one certificate, and notes the named hypotheses that they use."""

    def __init__(self, part: Certified, write: Notation) -> None:
        self._part, self._write = part, write
        self.used: dict[tuple[Hypothesis, Node | None], None] = {}

    def _inequality(self, below_zero: Node, strict: bool) -> str:
        return self._write.relation(self._part.restored(below_zero), "<" if strict else "≤")

    def case(self, leaf: Leaf) -> str:
        return " and ".join(f"${self._inequality(t.args[0], t.op == '<')}$" for t in leaf.case)

    def reason(self, products: Sequence[Product]) -> str:
        if absurd := [f for each in products for f in each.factors if not f.poly.children]:
            return self._at_once(absurd[0])
        multipliers: dict[tuple[str, ...], list[Node]] = defaultdict(list)
        of_goal = []
        for weight, factors in products:
            roles = [self._part.role(each.origin) for each in factors]
            if Role.GOAL in roles:
                at = roles.index(Role.GOAL)
                of_goal.append(expanded(weight, factors[:at] + factors[at + 1 :]))
            elif cited := self._cited(factors):
                rest = [each for each in factors if each not in cited]
                multipliers[tuple(map(self._cite, cited))].append(expanded(weight, rest))
        divisor = self._part.restored(terms.add(*of_goal)) if of_goal else terms.constant(1)
        unit = 1 / factored(divisor).weight if divisor.args else 1
        summands = []
        for names, parts in multipliers.items():
            poly = terms.scale(self._part.restored(terms.add(*parts)), unit)
            summands.append("·".join(filter(None, (self._write.multiplier(poly), *names))))
        if not summands:
            return "by expansion" if of_goal else "impossible"
        divided = divisor.args and self._write.multiplier(terms.scale(divisor, unit))
        total = f"by ${' + '.join(summands)}$" + f", divided by ${divided}$" * bool(divided)
        return total if of_goal else f"impossible, {total}"

    def _at_once(self, absurd: Fact) -> str:
        """The hypotheses contradict each other, or the goal's negation, with nothing to add."""
        roles = [self._part.role(each) for each in sorted(absurd.sources)]
        named = list(filter(_is_named, roles))
        self.used |= {(each, None): None for each in named}
        names = _listed([f"({each.name})" for each in named]) or "expansion"
        return f"by {names}" if Role.GOAL in roles else f"impossible, by {names}"

    def _cited(self, factors: Sequence[Fact]) -> list[Fact]:
        """Those of a product that are worth a mention; the others join its multiplier."""
        for last in factors[-1:]:
            role = self._part.role(last.origin)
            if role is Role.DIVISION or (role is Role.BRANCH and last.sources != {last.origin}):
                return []  # the reader puts in the branch that this case takes
        named = [each for each in factors if _is_named(self._part.role(each.origin))]
        said = [each for each in factors if len(each.poly.args) != 1 or each.poly.args[0][1] < 0]
        return [each for each in factors if each in named or each in said[-1:]]

    def _cite(self, fact: Fact) -> str:
        role = self._part.role(fact.origin)
        inequality = self._inequality(terms.scale(fact.poly, -1), fact.strict)
        if not _is_named(role):
            return f"({inequality})"
        if fact.sources != {fact.origin}:  # it holds only in this case
            self.used[role, None] = None
            return f"({role.name}: {inequality})"
        below_zero = terms.scale(self._part.restored(fact.poly), -1)
        condition = terms.compare("<" if fact.strict else "<=", below_zero)
        self.used[role, condition] = None
        return f"({_label(role, condition)})"


def _sentence(goal: str, reasons: list[tuple[str, str]]) -> str:
    if len(reasons) == 1:
        return f"{goal} {reasons[0][1]}".lstrip()
    cases = "; ".join(f"if {case}, {reason}" for case, reason in reasons)
    return f"{goal} ({cases})" if goal else cases


def _is_named(role: Hypothesis | Role) -> TypeGuard[Hypothesis]:
    return isinstance(role, Hypothesis) and bool(role.name)


def _label(hypothesis: Hypothesis, fact: Node | None) -> str:
    """A hypothesis of several inequalities has them numbered."""
    parts = [each for each in conjuncts(hypothesis.condition) if each.op in COMPARISONS]
    if len(parts) > 1 and fact in parts:
        return f"{hypothesis.name} {parts.index(fact) + 1}"
    return hypothesis.name


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
