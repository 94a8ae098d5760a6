"""What a variable `it` satisfies when it stands for a maximum, a choice or a reciprocal."""

from tdcheck.symbolic import terms
from tdcheck.symbolic.terms import Node


def _is(left: Node, op: str, right: Node) -> Node:
    return terms.compare(op, terms.subtract(left, right))


def _clauses(*clauses: list[Node]) -> Node:
    return terms.connect("and", [terms.connect("or", each) for each in clauses])


def of_maximum(it: Node, a: Node, b: Node) -> Node:
    return _clauses(
        [_is(a, "<=", it)],
        [_is(b, "<=", it)],
        [_is(a, "<", b), _is(it, "<=", a)],
        [_is(b, "<", a), _is(it, "<=", b)],
    )


def of_choice(it: Node, test: Node, yes: Node, no: Node) -> Node:
    return _clauses([terms.negate(test), _is(it, "==", yes)], [test, _is(it, "==", no)])


def of_reciprocal(it: Node, a: Node) -> Node:
    zero, one = terms.constant(0), terms.constant(1)
    return _clauses(
        [_is(a, "==", zero), _is(terms.multiply(a, it), "==", one)],
        [_is(a, "<=", zero), _is(zero, "<", it)],
        [_is(zero, "<=", a), _is(it, "<", zero)],
    )
