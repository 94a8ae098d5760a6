"""Refuting conditions on variables: split on signs until the inequalities left contradict.

Z3 only steers the splits. What comes out is checked by the kernel.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from tdcheck.proof.certificates.combination import contradiction
from tdcheck.proof.kernel.certificates import (
    ANY_SIGN,
    SIGNS,
    Certificate,
    Fact,
    Product,
    Split,
    Sum,
    by_certificate,
)
from tdcheck.symbolic import terms
from tdcheck.symbolic.solver import Answer, Solver
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import Point

_SECONDS = 0.5
_LOOK_AHEAD = 8
_FEW_COLUMNS, _MANY_COLUMNS = 2500, 9000

_Signs: TypeAlias = frozenset[int]


def sources_of(certificate: Certificate) -> frozenset[int]:
    if isinstance(certificate, Split):
        return sources_of(certificate.yes) | sources_of(certificate.no)
    facts = (fact for each in certificate.products for fact in each.factors)
    return frozenset().union(*(fact.sources for fact in facts))


class _Sign(NamedTuple):
    poly: Node
    signs: _Signs


class _Connective(NamedTuple):
    every: bool
    parts: tuple["_Condition", ...]


_Condition: TypeAlias = _Sign | _Connective


def _parsed(node: Node, positive: bool = True) -> _Condition:
    if node.op == "not":
        return _parsed(node.args[0], not positive)
    if node.op in ("and", "or"):
        parts = tuple(_parsed(each, positive) for each in node.args)
        return _Connective((node.op == "and") == positive, parts)
    if node.op not in SIGNS:
        return _Connective(True, ())  # Nothing is learnt from it.
    signs = SIGNS[node.op] if positive else ANY_SIGN - SIGNS[node.op]
    if node.args[0].args[0][1] > 0:
        return _Sign(node.args[0], signs)
    return _Sign(terms.scale(node.args[0], -1), frozenset(-each for each in signs))


def _conjuncts(condition: _Condition) -> Iterator[_Condition]:
    if isinstance(condition, _Connective) and condition.every:
        for part in condition.parts:
            yield from _conjuncts(part)
    else:
        yield condition


class _Branch:
    """The signs that polynomials can still have, and the conditions that are still undecided."""

    def __init__(self, parent: "_Branch | None", added: Sequence[tuple[int, Node]]) -> None:
        self.known: dict[Node, tuple[_Signs, int, frozenset[int]]] = (
            dict(parent.known) if parent else {}
        )
        self.open: list[tuple[int, _Condition]] = list(parent.open) if parent else []
        self.open += [(at, each) for at, node in added for each in _conjuncts(_parsed(node))]
        self.absurd: Fact | None = None
        before = None
        while before != self.known and not self.absurd:
            before = dict(self.known)
            for origin, condition in self.open:
                self._learn(origin, condition)
            self.open = [each for each in self.open if self._truth(each[1]) is None]

    def _signs(self, poly: Node) -> _Signs:
        return self.known[poly][0] if poly in self.known else ANY_SIGN

    def _truth(self, condition: _Condition) -> bool | None:
        if isinstance(condition, _Sign):
            left = self._signs(condition.poly)
            return True if left <= condition.signs else None if left & condition.signs else False
        truths = set(map(self._truth, condition.parts))
        deciding = not condition.every
        return deciding if deciding in truths else None if None in truths else not deciding

    def _forced(self, condition: _Condition) -> dict[Node, _Signs]:
        """The signs that a condition forces, given that it is not false here."""
        if isinstance(condition, _Sign):
            return {condition.poly: condition.signs}
        parts = [self._forced(each) for each in condition.parts if self._truth(each) is not False]
        join = frozenset.intersection if condition.every else frozenset.union
        polys = dict.fromkeys(poly for part in parts for poly in part)
        return {poly: join(*(part.get(poly, ANY_SIGN) for part in parts)) for poly in polys}

    def _against(self, condition: _Condition) -> frozenset[int]:
        """The sources of what rules out its parts."""
        if isinstance(condition, _Connective):
            return frozenset().union(*map(self._against, condition.parts))
        return self.known[condition.poly][2] if self._truth(condition) is False else frozenset()

    def _learn(self, origin: int, condition: _Condition) -> None:
        sources = self._against(condition) | {origin}
        if self._truth(condition) is False:
            self.absurd = self.absurd or Fact(terms.constant(-1), False, origin, sources)
            return
        for poly, signs in self._forced(condition).items():
            old = self._signs(poly)
            if not old <= signs:
                earlier = frozenset() if signs <= old else self.known[poly][2]
                self.known[poly] = old & signs, origin, sources | earlier

    def facts(self) -> list[Fact]:
        return [
            Fact(terms.scale(poly, side), 0 not in signs, origin, sources)
            for poly, (signs, origin, sources) in self.known.items()
            for side in (1, -1)
            if -side not in signs
        ]

    def nonzero(self) -> list[Node]:
        """These give no inequality until they are split."""
        return [poly for poly, (signs, *_) in self.known.items() if signs == ANY_SIGN - {0}]

    def tests(self, condition: _Condition) -> Iterator[Node]:
        """Comparisons that bring an undecided condition nearer to a decision."""
        if self._truth(condition) is not None:
            return
        if isinstance(condition, _Connective):
            for part in condition.parts:
                yield from self.tests(part)
            return
        left = self._signs(condition.poly)
        apart = -1 in left and (-1 in condition.signs) != (min(left - {-1}) in condition.signs)
        yield terms.compare("<" if apart else "<=", condition.poly)


class _TooHard(Exception):
    pass


def refutation(conditions: Sequence[Node], max_cases: int) -> Certificate | None:
    """Why the conditions cannot all hold. Each is a source, numbered by its place."""
    search = _Splitter(max_cases)
    try:
        certificate = search.close(_Branch(None, list(enumerate(conditions))), len(conditions))
    except _TooHard:
        return None
    by_certificate(conditions, terms.FALSE, certificate)
    return certificate


class _Splitter:
    def __init__(self, max_cases: int) -> None:
        self._cases_left = max_cases
        self._solver = Solver()

    def _ask(self, case: _Branch) -> Answer:
        if case.absurd:
            return Answer("unsat")
        return self._solver.check(*(each.condition for each in case.facts()), seconds=_SECONDS)

    def close(self, case: _Branch, source: int) -> Certificate:
        if case.absurd:
            return Sum((Product(Fraction(1), (case.absurd,)), Product(Fraction(1), ())))
        point = self._ask(case).point
        if point is None and (products := self._sum(case.facts())):
            return Sum(products)
        undecided = [each for _, each in case.open if not (point and _holds(each, point))]
        tests = list(dict.fromkeys(test for each in undecided for test in case.tests(each)))
        tests += [terms.compare("<", p) for p in case.nonzero() if not (point and point(p))]
        self._cases_left -= 1 if point else 8  # A failed linear program is slow.
        if not tests or self._cases_left <= 0:
            raise _TooHard
        test, sides = self._best(case, source, tests[:_LOOK_AHEAD])
        closed = []
        for side in sides:
            closed.append(self.close(side, source + 1))
            if source not in sources_of(closed[-1]):
                return closed[-1]
        return Split(test, source, *closed)

    def _sum(self, facts: list[Fact]) -> tuple[Product, ...] | None:
        """Products of many facts are too many, so long ones take only the facts that matter."""
        if found := contradiction(facts, _FEW_COLUMNS):
            return found
        core = list(facts)
        for fact in sorted(facts, key=lambda each: -len(each.poly.args)):
            rest = [each for each in core if each is not fact]
            answer = self._solver.check(*(each.condition for each in rest), seconds=_SECONDS / 5)
            core = rest if answer.status == "unsat" else core
        atoms = {atom for each in core for atom in each.poly.children}
        signs = [f for f in facts if len(f.poly.children) == 1 and f.poly.children[0] in atoms]
        return contradiction(list(dict.fromkeys(core + signs)), _MANY_COLUMNS)

    def _best(self, case: _Branch, source: int, tests: list[Node]) -> tuple[Node, list[_Branch]]:
        """The first test that settles one of its sides, or else the first."""
        options = [
            (test, [_Branch(case, [(source, each)]) for each in (test, terms.negate(test))])
            for test in tests
        ]
        settling = (
            (test, sides)
            for test, sides in options
            if any(self._ask(side).status == "unsat" for side in sides)
        )
        return next(settling, options[0]) if len(options) > 1 else options[0]


def _holds(condition: _Condition, point: Point) -> bool:
    if isinstance(condition, _Sign):
        value = point(condition.poly)
        return (value > 0) - (value < 0) in condition.signs
    return (all if condition.every else any)(_holds(each, point) for each in condition.parts)
