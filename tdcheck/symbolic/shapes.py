"""Rewriting conditions into shapes that solvers search faster."""

from collections.abc import Callable, Iterable
from functools import lru_cache

from tdcheck.symbolic import terms
from tdcheck.symbolic.terms import Node, Op
from tdcheck.symbolic.transform import Walker, walk

# At most this many maxima and choices of one comparison are split, since each doubles its size.
_MAX_SPLITS = 4


@lru_cache(maxsize=2**14)  # Unlike a walker, this cache serves all the conditions of a process.
def split_cases(condition: Node, depth: int = _MAX_SPLITS) -> Node:
    """Rewrite the condition with inequalities, `and` and `or`, without maxima or choices.

    `c <= max(a, b)` becomes `c <= a or c <= b`. That is about ten times faster to refute, since
    the solver need not decide which of a and b is larger.
    """
    if condition.op in ("and", "or"):
        return terms.connect(condition.op, (split_cases(each, depth) for each in condition.args))
    if condition.op == "==":
        sides = (terms.compare("<=", terms.scale(condition.args[0], sign)) for sign in (1, -1))
        return split_cases(terms.connect("and", sides), depth)
    if condition.op == "not" and condition.args[0].op in ("and", "or", "=="):
        inner = split_cases(condition.args[0], 0)
        if inner.op not in ("and", "or"):
            return split_cases(terms.negate(inner), depth)
        dual: Op = "or" if inner.op == "and" else "and"
        return split_cases(terms.connect(dual, map(terms.negate, inner.args)), depth)
    return _split_inequality(condition, depth) if condition.op in ("<", "<=") else condition


def _split_inequality(condition: Node, depth: int) -> Node:
    if not depth:
        return condition
    poly = condition.args[0]
    for atom in poly.children:
        if atom.op not in ("max", "ite") or atom.closed:
            continue
        if any(monomial.count(atom) > 1 for monomial, _ in poly.args):
            continue
        factor = terms.polynomial(
            (tuple(other for other in monomial if other is not atom), weight)
            for monomial, weight in poly.args
            if atom in monomial
        )
        rest = terms.polynomial(pair for pair in poly.args if atom not in pair[0])
        first, second = (
            split_cases(
                terms.compare(condition.op, terms.add(rest, terms.multiply(factor, value))),
                depth - 1,
            )
            for value in atom.args[-2:]
        )
        if atom.op == "ite":
            test = atom.args[0]
            cases = [split_cases(terms.negate(test)), first], [split_cases(test), second]
            return terms.connect("and", (terms.connect("or", case) for case in cases))
        if terms.never_negative(factor):
            return terms.connect("and", [first, second])
        if terms.never_negative(terms.scale(factor, -1)):
            return terms.connect("or", [first, second])
    return condition


def is_scale_free(roots: Iterable[Node], is_time: Callable[[str], bool]) -> bool:
    """Tell whether multiplying all time variables by one positive number keeps every condition."""
    degrees = _Degrees(is_time)
    return all(len(degrees(node)) <= 1 for node in walk(roots))


class _Degrees(Walker[set[int]]):
    """This walker finds the degrees in time of a term's parts. The term 0 has none."""

    def __init__(self, is_time: Callable[[str], bool]) -> None:
        super().__init__()
        self._is_time = is_time

    def visit(self, node: Node) -> set[int]:
        if node.op == "var":
            return {int(self._is_time(node.args[0]))}
        if node.op == "poly":
            return {sum(sum(self(atom)) for atom in monomial) for monomial, _ in node.args}
        if node.op == "inv":
            return {-sum(self(node.args[0]))}
        if node.op in ("max", "ite"):
            return self(node.args[-2]) | self(node.args[-1])
        return {0}.union(*map(self, node.children)) if node.op == "call" else set()
