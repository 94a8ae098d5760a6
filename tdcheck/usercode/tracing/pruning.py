"""Which branches of a trace cannot occur. To miss one costs time, and never a result."""

from collections import defaultdict
from collections.abc import Sequence, Set

from tdcheck.symbolic import terms
from tdcheck.symbolic.solver import Screen
from tdcheck.symbolic.terms import Node

# Each time this many choices in a row drop nothing, one more is skipped between questions.
_FIRST_PATIENCE = 16
_MOST_SKIPPED = 32


class Pruner:
    """It remembers conflicts, and asks less often while it finds none."""

    def __init__(self, assuming: Sequence[Node] = (), may_skip: bool = True) -> None:
        self.screen = Screen(assuming)
        self._may_skip, self._patience = may_skip, _FIRST_PATIENCE
        self._conflicts: dict[Node, list[frozenset[Node]]] = defaultdict(list)
        self._streak = self._to_skip = 0

    def refutes(self, facts: Sequence[Node]) -> bool:
        if (found := self.screen.conflict(facts)) is None:
            return False
        conflict = frozenset(found)
        for fact in conflict:
            self._conflicts[fact].append(conflict)
        if self._streak >= self._patience:  # It may have skipped other conflicts.
            self._patience *= 4
        self._streak = self._to_skip = 0
        return True

    def possible(
        self, facts: Sequence[Node], known: Set[Node], options: dict[int, Node]
    ) -> list[int]:
        """Drop impossible options, and keep at least one. `known` follows from the facts."""
        left = [at for at, option in options.items() if not self._conflicting(known, option)]
        if len(left) < 2:
            return left or [*options][:1]
        self._streak += 1
        if self._to_skip:
            self._to_skip -= 1
            return left
        kept: list[int] = []
        for at in left:
            is_forced = at == left[-1] and not kept
            if is_forced or not self.refutes([*facts, *terms.conjuncts(options[at])]):
                kept.append(at)
        if self._may_skip:
            self._to_skip = min(self._streak // self._patience, _MOST_SKIPPED)
        return kept

    def _conflicting(self, known: Set[Node], option: Node) -> bool:
        parts = terms.conjuncts(option)
        conflicts = [each for part in parts for each in self._conflicts.get(part, ())]
        return bool(conflicts) and any(map({*known, *parts}.issuperset, conflicts))
