"""One certificate as text: each case, with the sum of hypotheses that settles it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeAlias, TypeGuard

from tdcheck.findings.record import Hypothesis
from tdcheck.proof.certificates.steps import Certified, Leaf, Role, conjuncts
from tdcheck.proof.kernel.certificates import Fact, Product, expanded
from tdcheck.symbolic import terms
from tdcheck.symbolic.printing.grouping import factored
from tdcheck.symbolic.printing.notation import Notation
from tdcheck.symbolic.terms import COMPARISONS, Node

# It lists named hypotheses in the order of use, each with the one inequality used, if that is all.
Used: TypeAlias = dict[tuple[Hypothesis, Node | None], None]
IMPOSSIBLE = "impossible"


def is_named(role: Hypothesis | Role) -> TypeGuard[Hypothesis]:
    return isinstance(role, Hypothesis) and bool(role.name)


def label(hypothesis: Hypothesis, fact: Node | None) -> str:
    """A hypothesis of several inequalities has them numbered."""
    parts = [each for each in conjuncts(hypothesis.condition) if each.op in COMPARISONS]
    if len(parts) > 1 and fact in parts and not hypothesis.text:
        return f"{hypothesis.name} {parts.index(fact) + 1}"
    return hypothesis.name


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _is_sign(fact: Fact) -> bool:
    return len(fact.poly.args) == 1 and fact.poly.args[0][1] > 0


class Citing:
    """A sum leaves out terms that are plainly not negative, and the branch that a case takes."""

    def __init__(self, part: Certified, write: Notation) -> None:
        self._part, self._write = part, write
        self.used: Used = {}

    def case(self, leaf: Leaf) -> str:
        return " and ".join(f"${self._inequality(t.args[0], t.op == '<')}$" for t in leaf.case)

    def names(self, roles: Iterable[Hypothesis | Role]) -> str:
        named = list(filter(is_named, roles))
        self.used |= {(each, None): None for each in named}
        return listed([f"({name})" for name in dict.fromkeys(each.name for each in named)])

    def reason(self, products: Sequence[Product]) -> str | None:
        """Cite the sum. Give None if it is no multiple of the goal, but a roundabout refutation."""
        facts = [fact for each in products for fact in each.factors]
        if absurd := next((fact for fact in facts if not fact.poly.children), None):
            roles = [self._part.role(each) for each in sorted(absurd.sources)]
            why = f"by {self.names(roles) or 'expansion'}"
            return why if Role.GOAL in roles else f"{IMPOSSIBLE}, {why}"
        goals = {fact for fact in facts if self._part.role(fact.origin) is Role.GOAL}
        if len(goals) > 1:
            return None
        multipliers: dict[tuple[str, ...], list[Node]] = defaultdict(list)
        uses = Counter(fact.origin for fact in set(facts) if not _is_sign(fact))
        for weight, factors in products:
            cited = [each for each in factors if each in goals] or self._worth_citing(factors)
            rest = [each for each in factors if each not in cited]
            if cited and cited[0] in goals:
                if cited[1:]:
                    return None
                multipliers[()].append(expanded(weight, rest))
            elif cited:
                multipliers[
                    tuple(self._cite(each, uses[each.origin] > 1) for each in cited)
                ].append(expanded(weight, rest))
        sums = {key: self._part.restored(terms.add(*each)) for key, each in multipliers.items()}
        return self._sum(sums.pop((), None), sums)

    def _sum(self, of_goal: Node | None, multipliers: dict[tuple[str, ...], Node]) -> str | None:
        if of_goal is not None and any(weight < 0 for _, weight in of_goal.args):
            return None
        if not multipliers:
            return "by expansion" if of_goal else IMPOSSIBLE
        unit = 1 / abs(factored(of_goal or next(iter(multipliers.values()))).weight)
        total = " + ".join(
            "·".join(filter(None, (self._write.multiplier(terms.scale(poly, unit)), *names)))
            for names, poly in multipliers.items()
        )
        if of_goal is None:
            return f"{IMPOSSIBLE}, by ${total}$"
        divisor = self._write.multiplier(terms.scale(of_goal, unit))
        return f"by ${total}$, divided by ${divisor}$" if divisor else f"by ${total}$"

    def _worth_citing(self, factors: Sequence[Fact]) -> list[Fact]:
        """Those factors of one product that are cited. The others join its multiplier."""
        for last in factors[-1:]:
            role = self._part.role(last.origin)
            if role is Role.DIVISION or (role is Role.BRANCH and last.sources != {last.origin}):
                return []
        said = [each for each in factors if not _is_sign(each)]
        return [each for each in said if each is said[-1] or is_named(self._part.role(each.origin))]

    def _cite(self, fact: Fact, is_one_of_several: bool) -> str:
        role, below_zero = self._part.role(fact.origin), terms.scale(fact.poly, -1)
        inequality = self._inequality(below_zero, fact.strict)
        if not is_named(role):
            return f"({inequality})"
        condition = terms.compare("<" if fact.strict else "<=", self._part.restored(below_zero))
        # It holds only in this case, or is one half of an equation among other things.
        is_part = role.condition.op == "and" and condition not in role.condition.args
        # Or it has no number, by which to tell it from another of that name.
        is_unclear = is_one_of_several and label(role, condition) == role.name
        if fact.sources != {fact.origin} or is_part or is_unclear:
            self.used[role, None] = None
            return f"({role.name}: {inequality})"
        self.used[role, condition] = None
        return f"({label(role, condition)})"

    def _inequality(self, below_zero: Node, strict: bool) -> str:
        return self._write.relation(self._part.restored(below_zero), "<" if strict else "≤")
