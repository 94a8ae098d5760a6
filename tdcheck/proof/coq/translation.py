"""Traced terms, and the formulas of a claim, in Coq."""

import operator
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from typing import Any

from tdcheck.formulas.formula import Arithmetic
from tdcheck.proof.coq import syntax
from tdcheck.proof.coq.syntax import CoqTerm, E, NotExportable, piece, relation
from tdcheck.symbolic import terms
from tdcheck.symbolic.printing.grouping import grouped
from tdcheck.symbolic.printing.text import text_of
from tdcheck.symbolic.terms import COMPARISONS, EULER, Node

_MAX_POWER = 200


def translated(node: Node, names: Callable[[str], CoqTerm | None]) -> CoqTerm:
    """The shape of the text depends on the node alone, so `names` acts as Coq's substitution."""

    minima: dict[Node, Node] = {}

    def of(node: Node) -> CoqTerm:
        op, args = node.op, node.args
        if node in minima:
            return syntax.minimum(*sides(minima[node]))
        if op == "var" and (named := names(args[0]) or (args[0] == EULER and E)):
            return named
        if op == "poly":
            return _polynomial(_with_minima(node, minima), of)
        if op in COMPARISONS:
            left, right = map(of, _sides(args[0]))
            return relation(left, op, right)
        if op in ("and", "or"):
            return (syntax.every if op == "and" else syntax.some)(list(map(of, args)))
        if op == "not":
            return ~of(args[0])
        if op == "max":
            return syntax.maximum(*sides(node))
        if op == "inv":
            return syntax.reciprocal(of(args[0]))
        if op == "ite":
            return _if(args[0], of(args[1]), of(args[2]), of)
        raise NotExportable(f"the Coq library knows nothing of {text_of(node)}")

    def sides(atom: Node) -> Iterable[CoqTerm]:
        return map(of, sorted(atom.args, key=lambda each: "now" not in text_of(each)))

    return of(node)


def _if(test: Node, yes: CoqTerm, no: CoqTerm, of: Callable[[Node], CoqTerm]) -> CoqTerm:
    if test.op == "not":
        return _if(test.args[0], no, yes, of)
    if test.op == "and":
        return reduce(lambda rest, each: _if(each, rest, no, of), reversed(test.args), yes)
    if test.op == "or":
        return reduce(lambda rest, each: _if(each, yes, rest, of), reversed(test.args), no)
    if test.op not in COMPARISONS:
        raise NotExportable(f"the Coq library knows nothing of {text_of(test)}")
    left, right = map(of, _sides(test.args[0]))
    if test.op == "==":
        return syntax.branch(left, "<=", right, syntax.branch(right, "<=", left, yes, no), no)
    return syntax.branch(left, test.op, right, yes, no)


def _sides(poly: Node) -> tuple[Node, Node]:
    left = terms.polynomial(pair for pair in poly.args if pair[1] > 0)
    return left, terms.subtract(left, poly)


def _with_minima(poly: Node, minima: dict[Node, Node]) -> Node:
    """A trace spells min(a, b) as a + b - max(a, b). A variable stands for each that is shorter."""
    for atom in [each for each in dict.fromkeys(poly.children) if each.op == "max"]:
        least = terms.variable(f"min {text_of(atom)}", False)
        change = terms.subtract(terms.add(*atom.args), terms.add(least, terms.product_of((atom,))))
        factor = terms.polynomial(
            (tuple(each for each in monomial if each is not atom), weight)
            for monomial, weight in poly.args
            if monomial.count(atom) == 1
        )
        other = terms.add(poly, terms.multiply(factor, change))
        if len(other.args) < len(poly.args):
            poly, minima[least.children[0]] = other, atom
    return poly


def _polynomial(poly: Node, of: Callable[[Node], CoqTerm]) -> CoqTerm:
    total = None
    for weight, factors in grouped(poly, _is_rate):
        numbers = [piece(abs(weight))] if abs(weight) != 1 or not factors else []
        product, negative = reduce(operator.mul, [*numbers, *map(of, factors)]), weight < 0
        if total is None:
            total = -product if negative else product
        else:
            total = total - product if negative else total + product
    return total or piece(0)


def _is_rate(atom: Node) -> bool:
    return atom.op == "var" and atom.args[0].endswith("beta")


class InCoq(Arithmetic):
    """Formulas as they were written. `needed` gathers where Coq gives them the same meaning."""

    e = E

    def __init__(self) -> None:
        self.needed: list[CoqTerm] = []

    def number(self, value: Fraction) -> CoqTerm:
        return piece(value)

    def power(self, base: CoqTerm, exponent: CoqTerm) -> CoqTerm:
        if base is E:
            return syntax.call("exp", exponent)
        if exponent.text.isdigit() and int(exponent.text) <= _MAX_POWER:
            return base ** int(exponent.text)
        if exponent.negative and exponent.negative.text.isdigit():
            return piece(1) / self.power(base, -exponent)
        if exponent.text == "1 / 2":
            return syntax.root(base)
        self.needed.append(base > 0)
        return syntax.real_power(base, exponent)

    def log(self, value: CoqTerm) -> CoqTerm:
        return syntax.call("ln", value)

    def floor(self, value: CoqTerm) -> CoqTerm:
        negative = value.negative and syntax.call("ceil", value.negative)
        return replace(syntax.call("floor", value), negative=negative)

    def maximum(self, left: CoqTerm, right: CoqTerm) -> CoqTerm:
        if left.negative and right.negative:
            return -syntax.minimum(left.negative, right.negative)
        return syntax.maximum(left, right)

    def compare(self, relation: str, left: CoqTerm, right: CoqTerm) -> CoqTerm:
        return syntax.relation(left, relation, right)

    def connect(self, every: bool, conditions: Iterable[CoqTerm]) -> CoqTerm:
        return (syntax.every if every else syntax.some)(list(conditions))

    def negate(self, condition: CoqTerm) -> CoqTerm:
        return ~condition

    def choose(self, test: Any, yes: Callable[[], CoqTerm], no: Callable[[], CoqTerm]) -> CoqTerm:
        raise NotExportable("a formula with `if` is not written in Coq; state each case as a claim")
