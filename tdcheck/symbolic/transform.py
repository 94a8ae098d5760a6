"""Walks over terms: substitution, evaluation at a point, and the region around a point."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any

from tdcheck.errors import Untraceable
from tdcheck.model.numbers import RELATIONS
from tdcheck.symbolic import terms
from tdcheck.symbolic.powers.functions import FUNCTIONS
from tdcheck.symbolic.terms import COMPARISONS, Node


def walk(roots: Iterable[Node], seen: set[Node] | None = None) -> Iterator[Node]:
    """Every node that is not in `seen`, once, children first."""
    seen = set() if seen is None else seen
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        node, expanded = stack.pop()
        if expanded:
            yield node
        elif node not in seen:
            seen.add(node)
            stack.append((node, True))
            stack.extend((child, False) for child in reversed(node.children))


def is_nonlinear(node: Node) -> bool:
    """Of the node itself, whatever its children are."""
    return node.op == "inv" or (
        node.op == "poly" and any(len(monomial) > 1 for monomial, _ in node.args)
    )


def is_linear(roots: Iterable[Node]) -> bool:
    return not any(is_nonlinear(node) for node in walk(roots))


class Substitution:
    """Replaces variables, and the `known` atoms, by polynomials.

    `finish` may rewrite each rebuilt polynomial.
    """

    def __init__(
        self,
        values: Mapping[str, Node],
        finish: Callable[[Node], Node] = lambda poly: poly,
        known: Mapping[Node, Node] | None = None,
    ) -> None:
        self._values, self._finish = values, finish
        self._done = dict(known or {})

    def __call__(self, node: Node) -> Node:
        if node not in self._done:
            self._done[node] = self._rebuild(node)
        return self._done[node]

    def _rebuild(self, node: Node) -> Node:
        op = node.op
        if op == "var":
            return self._values.get(node.args[0]) or terms.product_of((node,))
        if op == "flag":
            return node
        if op == "poly":
            parts = (
                terms.scale(reduce(terms.multiply, map(self, monomial)), weight)
                if monomial
                else terms.constant(weight)
                for monomial, weight in node.args
            )
            return self._finish(terms.add(*parts))
        children = [self(child) for child in node.children]
        if op in COMPARISONS:
            return terms.compare(op, children[0])
        if op in ("and", "or"):
            return terms.connect(op, children)
        if op == "exactly":
            return terms.exactly(node.args[0], children)
        return (FUNCTIONS[node.args[0]] if op == "call" else _CONSTRUCTORS[op])(*children)


def relaxation() -> Substitution:
    """Puts a variable for each product and reciprocal. What can hold before can hold after."""
    names: dict[terms.Monomial, terms.Monomial] = {}

    def linear(monomial: terms.Monomial) -> terms.Monomial:
        if len(monomial) < 2 and not any(map(is_nonlinear, monomial)):
            return monomial
        if monomial not in names:
            signed = all(map(terms.never_negative, monomial))
            names[monomial] = terms.variable(f"product.{len(names)}", signed).children
        return names[monomial]

    return Substitution({}, lambda poly: terms.polynomial((linear(m), w) for m, w in poly.args))


_CONSTRUCTORS: dict[str, Callable[..., Node]] = {
    "max": terms.maximum,
    "ite": terms.choose,
    "inv": terms.reciprocal,
    "not": terms.negate,
}


class Point:
    """Exact values for variables and flags; those left out are 0 and false."""

    def __init__(self, values: Mapping[str, Fraction | bool]) -> None:
        self.values = values
        self._known: dict[Node, Any] = {}

    def __call__(self, node: Node) -> Any:
        if node not in self._known:
            self._known[node] = self._evaluate(node)
        return self._known[node]

    def _evaluate(self, node: Node) -> Any:
        op, args = node.op, node.args
        if op == "poly":
            products = (math.prod(map(self, monomial), start=weight) for monomial, weight in args)
            return sum(products, Fraction(0))
        if op in ("var", "flag"):
            return self.values.get(args[0], Fraction(0) if op == "var" else False)
        if op in COMPARISONS:
            return RELATIONS[op](self(args[0]), 0)
        if op == "ite":
            return self(args[1] if self(args[0]) else args[2])
        if op == "inv":
            return 1 / self(args[0]) if self(args[0]) else Fraction(0)
        if op == "exactly":
            return sum(map(self, args[1:])) == args[0]
        if op == "not":
            return not self(args[0])
        if op == "call":
            raise Untraceable(f"a {args[0]} need not have a rational value")
        reducers: dict[str, Callable[..., Any]] = {"and": all, "or": any, "max": max}
        return reducers[op](map(self, args))


class Region:
    """Linear comparisons that hold at a point, and keep chosen conditions as they are there.

    Flags stay fixed. Terms must be linear apart from their maxima and if-then-elses.
    """

    def __init__(self, point: Point) -> None:
        self._point = point
        self._kept: set[Node] = set()
        self._pieces: dict[Node, Node] = {}
        self.comparisons: list[Node] = []

    def keep(self, condition: Node) -> None:
        """Keep the condition's truth value throughout the region."""
        if condition in self._kept:
            return
        self._kept.add(condition)
        truth = self._point(condition)
        if condition.op in COMPARISONS:
            piece = self.piece(condition.args[0])
            if truth:
                self.comparisons.append(terms.compare(condition.op, piece))
            elif condition.op == "==":
                below = piece if self._point(piece) < 0 else terms.scale(piece, -1)
                self.comparisons.append(terms.compare("<", below))
            else:
                self.comparisons.append(terms.negate(terms.compare(condition.op, piece)))
        elif condition.op == ("or" if truth else "and"):
            deciding = [child for child in condition.children if self._point(child) == truth]
            self.keep(min(deciding, key=self._narrowing))
        else:
            for child in condition.children:
                self.keep(child)

    def _narrowing(self, condition: Node) -> bool:
        """Flags and what is kept already cost the region nothing."""
        return condition not in self._kept and condition.op not in ("flag", "not")

    def piece(self, poly: Node) -> Node:
        """The linear polynomial that equals `poly` throughout the region."""
        if poly not in self._pieces:
            parts = (
                terms.scale(self._atom(monomial[0]) if monomial else terms.constant(1), weight)
                for monomial, weight in poly.args
            )
            self._pieces[poly] = terms.add(*parts)
        return self._pieces[poly]

    def _atom(self, atom: Node) -> Node:
        if atom.op == "max":
            low, high = sorted(atom.args, key=self._point)
            self.keep(terms.compare("<=", terms.subtract(low, high)))
            return self.piece(high)
        if atom.op == "ite":
            condition, yes, no = atom.args
            self.keep(condition)
            return self.piece(yes if self._point(condition) else no)
        return terms.product_of((atom,))
