"""Decide a claim for all cases of one size."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Literal

from tdcheck.claims.base import Checkable, Judgement
from tdcheck.claims.family import FamilyClaim
from tdcheck.claims.witness import Witness
from tdcheck.errors import Untraceable
from tdcheck.exact.encoding.layout import BETA
from tdcheck.exact.encoding.queries import Query, queries
from tdcheck.findings.kinds import Exhausted, Found, Obligation, Undecided
from tdcheck.findings.simplify import presentable
from tdcheck.model.numbers import Exact, short_text
from tdcheck.symbolic.powers import enclosures
from tdcheck.symbolic.powers.abstraction import settle
from tdcheck.symbolic.smtlib import script
from tdcheck.symbolic.solver import Answer
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import Point, is_linear
from tdcheck.symbolic.values import Condition, formula

ENGINE = "z3"


class OutOfTime(Exception):
    """The solver gave no answer."""


class TooNonlinear(OutOfTime):
    """The solver gave no answer in the shorter time that a nonlinear question is allowed."""


class _Unreplayable(Exception):
    """The solver has a solution, and no exact case near it reproduces it."""


def decide(
    claim: Checkable,
    n: int,
    beta: Exact | None,
    *,
    export: bool = False,
    deadline: float | None = None,
    nonlinear_seconds: float = math.inf,
) -> Found | Exhausted | Undecided:
    """Look for a case of size n that breaks the claim, at `beta` or else at every rate."""
    if isinstance(claim, FamilyClaim):
        assert beta is not None
        return _run_family(claim, n, beta)
    where = f"n = {n}" + ("" if beta is None else f", β = {short_text(beta)}")
    obligations: list[Obligation] = []
    met: bool | None = False
    for query in queries(claim, n, beta):
        solver = _QuerySolver(claim, query, n, deadline, nonlinear_seconds)
        try:
            solver.raise_faults()
            witness = solver.find(query.violation, lambda judgement: bool(judgement.failure))
        except _Unreplayable:
            return Undecided(
                f"at {where} Z3 has a solution that no exact case reproduces", unexplained=True
            )
        if export and (witness or query.violation is not False):
            obligations.append(solver.obligation(f"a counterexample at {where}", witness))
        if witness is not None:
            witness, detail = presentable(claim, witness)
            return Found(witness, ENGINE, detail, tuple(obligations[-1:]))
        if not met:
            met = solver.premise_met(met)
            if export and met is not None and query.premise is not False:
                obligations.append(solver.obligation(f"the premises at {where}", met))
    return Exhausted(n, beta, met, tuple(obligations))


def _run_family(claim: FamilyClaim, k: int, beta: Exact) -> Found | Exhausted:
    met = False
    for scale in claim.scale_formulas:
        member = claim.member(k, beta, scale({"k": Exact(k), "beta": beta}))
        if member is not None:
            met = True
            if failure := claim.judge_member(member).failure:
                return Found(member, "exact", failure)
    return Exhausted(k, beta, met)


class _QuerySolver:
    """This finds solutions of one query, and believes only those that replay."""

    def __init__(
        self, claim: Checkable, query: Query, n: int, deadline: float | None, nonlinear: float
    ) -> None:
        self._claim, self._query, self._n, self._deadline = claim, query, n, deadline
        self._nonlinear_seconds = nonlinear
        self._last: Sequence[Node] = ()

    def _solutions(self, goal: Condition) -> Iterator[Point]:
        """Yield a solution of each of ever tighter relaxations, until one of them has none."""
        if goal is False:
            return
        conditions = [*map(formula, self._query.constraints), formula(goal)]
        refined = False
        precisions = list(enclosures.PRECISIONS if enclosures.can_relax(conditions) else [0])
        while precisions:
            answer = self._answer(enclosures.relaxed(conditions, precisions[0]))
            if answer.status == "unsat":
                return
            if answer.point is None:
                raise OutOfTime
            if not refined and self._query.refinements():
                conditions += map(formula, self._query.refinements())
                refined = True
                continue
            yield answer.point
            del precisions[0]
        raise _Unreplayable

    def _answer(self, conditions: Sequence[Node]) -> Answer:
        left = math.inf if self._deadline is None else self._deadline - time.monotonic()
        hurried = self._nonlinear_seconds < left and not is_linear(conditions)
        seconds = self._nonlinear_seconds if hurried else left
        answer, self._last, _ = settle(conditions, None if seconds == math.inf else seconds)
        if hurried and answer.status == "unknown":
            raise TooNonlinear
        return answer

    def find(self, goal: Condition, wanted: Callable[[Judgement], bool]) -> Witness | None:
        for point in self._solutions(goal):
            for witness in self._exact_cases(point, goal is self._query.premise):
                if wanted(self._claim.judge(witness)):
                    return witness
        return None

    def _exact_cases(self, point: Point, premise: bool) -> Iterator[Witness]:
        """Yield cases at simple rates near the solution's β, which may be irrational, and at it."""
        for beta in _simple_near(point.values.get(BETA)):
            for query in queries(self._claim, self._n, beta):
                fixed = _QuerySolver(self._claim, query, self._n, self._deadline, math.inf)
                near = next(fixed._solutions(query.premise if premise else query.violation), None)
                if near is not None:
                    yield query.decode(near)
        yield self._query.decode(point)

    def premise_met(self, so_far: bool | None) -> bool | None:
        try:
            return bool(self.find(self._query.premise, lambda j: j.applies)) or so_far
        except (_Unreplayable, OutOfTime):
            return None

    def raise_faults(self) -> None:
        """If some case makes a user's code or formula raise an error, raise it."""
        for point in self._solutions(self._query.fails):
            self._query.rerun(point)
            raise Untraceable(
                "the traced code raises an error that no exact case reproduces, as a division "
                "by zero at an irrational value does"
            )

    def obligation(self, name: str, solvable: object) -> Obligation:
        """Export the problem that was decided last, with the answer that it had."""
        status: Literal["sat", "unsat"] = "sat" if solvable else "unsat"
        return Obligation(name, status, script(self._last, name, status))


def _simple_near(value: Fraction | bool | None) -> list[Exact]:
    if value is None:
        return []
    near = (Fraction(value).limit_denominator(10**digits) for digits in (0, 1, 2, 3, 4, 6, 12))
    return list(map(Exact, dict.fromkeys(near)))
