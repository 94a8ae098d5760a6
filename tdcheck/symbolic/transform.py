"""The walker over terms, and its main uses: substitution, and evaluation at and around a point."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any, Generic, TypeVar

from tdcheck.errors import Untraceable
from tdcheck.model.numbers import RELATIONS
from tdcheck.symbolic import terms
from tdcheck.symbolic.powers.functions import FUNCTIONS
from tdcheck.symbolic.terms import COMPARISONS, Node, Op

T = TypeVar("T")


def walk(roots: Iterable[Node], skipped: Container[Node] = ()) -> Iterator[Node]:
    """Yield each node once, children first. The walk does not enter a node that is `skipped`."""
    seen: set[Node] = set()
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        node, expanded = stack.pop()
        if expanded:
            yield node
        elif node not in seen and node not in skipped:
            seen.add(node)
            stack.append((node, True))
            stack.extend((child, False) for child in reversed(node.children))


class Walker(ABC, Generic[T]):
    """A walker is a function of terms that computes its result for each node only once.

    Terms share their parts, so plain recursion can take exponential time. Use a walker when the
    result for a node is made from the results for its children. To look for a node, use `walk`.

    Override `visit`, and in it call `self(child)` for each child that you need. A child that you
    do not ask for, such as the branch that is not taken, is never visited. To change what another
    walker does with one kind of node, subclass it and pass the other kinds to `super().visit`.
    Results that are given as `known` take the place of a visit.
    """

    def __init__(self, known: Mapping[Node, T] | None = None) -> None:
        self.results = dict(known or {})

    def __call__(self, node: Node) -> T:
        if node not in self.results:
            self.results[node] = self.visit(node)
        return self.results[node]

    @abstractmethod
    def visit(self, node: Node) -> T: ...

    def visit_all(self, roots: Iterable[Node]) -> None:
        """Visit all new nodes, children first, so that no depth is too much for Python's stack."""
        for node in walk(roots, self.results):
            self.results[node] = self.visit(node)


def _is_nonlinear(node: Node) -> bool:
    """Tell whether the node itself is a product or a reciprocal, whatever its children are."""
    return node.op == "inv" or (
        node.op == "poly" and any(len(monomial) > 1 for monomial, _ in node.args)
    )


def is_linear(roots: Iterable[Node]) -> bool:
    return not any(_is_nonlinear(node) for node in walk(roots))


class Substitution(Walker[Node]):
    """This walker replaces variables, and the `known` atoms, by polynomials.

    `finish` may rewrite each rebuilt polynomial.
    """

    def __init__(
        self,
        values: Mapping[str, Node],
        finish: Callable[[Node], Node] = lambda poly: poly,
        known: Mapping[Node, Node] | None = None,
    ) -> None:
        super().__init__(known)
        self._values, self._finish = values, finish

    def visit(self, node: Node) -> Node:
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
    """Put a variable for each product and reciprocal. What can hold before can hold after."""
    names: dict[terms.Monomial, terms.Monomial] = {}

    def linear(monomial: terms.Monomial) -> terms.Monomial:
        if len(monomial) < 2 and not any(map(_is_nonlinear, monomial)):
            return monomial
        if monomial not in names:
            signed = all(map(terms.never_negative, monomial))
            names[monomial] = terms.variable(f"product.{len(names)}", signed).children
        return names[monomial]

    return Substitution({}, lambda poly: terms.polynomial((linear(m), w) for m, w in poly.args))


_CONSTRUCTORS: dict[Op, Callable[..., Node]] = {
    "max": terms.maximum,
    "ite": terms.choose,
    "inv": terms.reciprocal,
    "not": terms.negate,
}


class Point(Walker[Any]):
    """This walker evaluates terms exactly. A variable without a value is 0, and a flag is false."""

    def __init__(self, values: Mapping[str, Fraction | bool]) -> None:
        super().__init__()
        self.values = values

    def visit(self, node: Node) -> Any:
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
        reducers: dict[Op, Callable[..., Any]] = {"and": all, "or": any, "max": max}
        return reducers[op](map(self, args))


class Polyhedron(Walker[Node]):
    """It collects linear comparisons that hold at a point and keep chosen conditions unchanged.

    As a walker, it returns the linear polynomial that equals a term throughout the polyhedron.
    Flags stay fixed. Terms must be linear apart from their maxima and if-then-elses.
    """

    def __init__(self, point: Point) -> None:
        super().__init__()
        self._point = point
        self._kept: set[Node] = set()
        self.comparisons: list[Node] = []

    def keep(self, condition: Node) -> None:
        """Keep the condition's truth value throughout the polyhedron."""
        if condition in self._kept:
            return
        self._kept.add(condition)
        truth = self._point(condition)
        if condition.op in COMPARISONS:
            piece = self(condition.args[0])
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
        """Flags and what is kept already cost the polyhedron nothing."""
        return condition not in self._kept and condition.op not in ("flag", "not")

    def visit(self, node: Node) -> Node:
        if node.op == "poly":
            parts = (
                terms.scale(self(monomial[0]) if monomial else terms.constant(1), weight)
                for monomial, weight in node.args
            )
            return terms.add(*parts)
        if node.op == "max":
            low, high = sorted(node.args, key=self._point)
            self.keep(terms.compare("<=", terms.subtract(low, high)))
            return self(high)
        if node.op == "ite":
            condition, yes, no = node.args
            self.keep(condition)
            return self(yes if self._point(condition) else no)
        return terms.product_of((node,))
