"""Renaming conditions quickly, and writing a union of them as plainly as it allows."""

from collections.abc import Collection, Hashable, Sequence
from functools import lru_cache
from typing import TypeAlias

from tdcheck.symbolic import terms
from tdcheck.symbolic.solver import Screen
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import Walker, walk

# Facts are conditions that all hold.
Facts: TypeAlias = tuple[Node, ...]
_MOST_NODES = 400  # A larger union is slow to ask about, and seldom plain.


class Renamer:
    """Many renamings give the same few terms, so each of those is built once."""

    def __init__(self) -> None:
        self._kinds: dict[Hashable, int] = {}
        self._kind_of: dict[Node, int] = {}
        self._built: dict[tuple[int, tuple[Node, ...]], Node] = {}

    def __call__(self, variables: dict[Node, Node]) -> Walker[Node]:
        """Return the walker that applies this permutation of `var` nodes."""
        return _Renaming(self, variables)

    def rebuilt(self, node: Node, children: tuple[Node, ...]) -> Node:
        if node not in self._kind_of:
            if node.op == "poly":
                rest = tuple((len(m), *weight.as_integer_ratio()) for m, weight in node.args)
            else:
                rest = node.args[: len(node.args) - len(children)]
            self._kind_of[node] = self._kinds.setdefault((node.op, rest), len(self._kinds))
        key = self._kind_of[node], children
        if key not in self._built:
            self._built[key] = terms.with_children(node, children)
        return self._built[key]


class _Renaming(Walker[Node]):
    def __init__(self, renamer: Renamer, variables: dict[Node, Node]) -> None:
        super().__init__(variables)
        self._rebuilt = renamer.rebuilt

    def visit(self, node: Node) -> Node:
        children = tuple(map(self, node.children))
        return node if children == node.children else self._rebuilt(node, children)


@lru_cache(maxsize=4096)
def _weakened(fact: Node) -> Node:
    """Return what follows from the fact if the last tie may go either way."""
    if fact.op == "<":
        return terms.compare("<=", fact.args[0])
    if fact.op in ("and", "or") and fact.args:
        return terms.connect(fact.op, [*fact.args[:-1], _weakened(fact.args[-1])])
    return fact


def _strongest(facts: Collection[Node]) -> Facts:
    following = {weak for fact in facts if (weak := _weakened(fact)) is not fact}
    return tuple(fact for fact in facts if fact not in following)


def union(cases: Sequence[Facts], screen: Screen | None) -> Facts:
    """Return facts that hold exactly when some case does. The screen may spare them an `or`."""
    if len(cases) == 1:
        return cases[0]
    implied = [dict.fromkeys([*case, *map(_weakened, case)]) for case in cases]
    common = {fact: None for fact in implied[0] if all(fact in each for each in implied)}
    rests = {tuple(fact for fact in case if fact not in common): None for case in cases}
    if () in rests:
        return _strongest(common)
    some_case = terms.connect("or", (terms.connect("and", rest) for rest in rests))
    others = {fact: None for each in implied for fact in each if fact not in common}
    if screen and sum(1 for _ in walk(others)) <= _MOST_NODES:
        with screen.session():
            hull = [*common, *screen.implied([*common, some_case], list(others))]
            if screen.refutes([*hull, terms.negate(some_case)]):
                return _strongest(hull)
    return *_strongest(common), some_case
