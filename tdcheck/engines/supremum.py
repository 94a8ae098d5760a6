"""The exact worst ratio at one size and β.

Find a solution that beats the best ratio so far, climb to the top of its cell, and repeat
until Z3 shows that nothing beats it.
"""

from collections.abc import Iterator
from fractions import Fraction

from tdcheck.algorithms.choices import Optimal
from tdcheck.algorithms.registry import ANY_SCHEDULE
from tdcheck.claims.witness import Witness
from tdcheck.engines.cells import Summit, summit
from tdcheck.engines.encoding.runs import Encoding
from tdcheck.engines.findings import WorstCase
from tdcheck.engines.problem import Problem
from tdcheck.errors import InputError, Untraceable
from tdcheck.model.numbers import Exact
from tdcheck.symbolic.solver import Answer, Solver, solve
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import Point, is_linear
from tdcheck.symbolic.values import Condition, formula, term

# A witness of a supremum that is not attained comes this close to it.
CLOSE = Fraction(995, 1000)
# A witness of an unbounded ratio reaches this.
LARGE = 1000
# Where terms are not linear: the solver's time for one question, and the questions asked.
_NONLINEAR_SECONDS = 10.0
_NONLINEAR_ROUNDS = 24


def worst_case(problem: Problem) -> Iterator[WorstCase]:
    """Ever better lower bounds, and at last the exact answer if there is one to be had."""
    return _Climb(problem).results()


class _Climb:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._encoding = encoding = Encoding(
            (problem.algorithm, ANY_SCHEDULE),
            problem.objective,
            problem.n,
            problem.beta,
            problem.space,
        )
        self._own, self._reference = map(problem.objective, encoding.schedules)
        self._conditions = list(map(formula, encoding.constraints))
        if isinstance(problem.algorithm, Optimal):
            self._conditions += map(formula, encoding.optimality)
        self._linear = is_linear([*self._conditions, term(self._own), term(self._reference)])
        self._solver = Solver(self._conditions) if self._linear else None

    def _ask(self, *goals: Condition) -> Answer:
        nodes: list[Node] = list(map(formula, goals))
        if self._solver is not None:
            return self._solver.check(*nodes)
        return solve([*self._conditions, *nodes], _NONLINEAR_SECONDS)

    def _reaching(self, ratio: Fraction, strictly: bool) -> Answer:
        unit = 1 if self._encoding.scale_free else self._reference
        goal = self._own > ratio * unit if strictly else self._own >= ratio * unit
        return self._ask(self._reference <= unit, goal)

    def _witness(self, point: Point | None) -> Witness | None:
        witness = None if point is None else self._encoding.witness(point)
        return witness.against_optimum() if witness and self._problem.replays(witness) else None

    def results(self) -> Iterator[WorstCase]:
        if self._encoding.fails is not False:
            answer = self._ask(self._encoding.fails)
            if answer.point is not None:
                self._encoding.rerun(answer.point)
            if answer.status != "unsat":
                raise Untraceable("the traced code may raise an error, on no exact case found")
        first = self._ask()
        if first.status == "unsat":
            raise InputError("no instance meets the premises")
        yield from self._by_cells(first) if self._linear else self._by_bisection(first)

    def _by_cells(self, answer: Answer) -> Iterator[WorstCase]:
        while answer.point is not None:
            top = summit(self._conditions, term(self._own), term(self._reference), answer.point)
            if top is None:
                raise Untraceable("Z3 did not solve the linear program of a cell")
            if top.ratio is None:
                witness = self._problem.polished(self._approach(top, LARGE), Fraction(LARGE))
                yield WorstCase(None, "unbounded", False, witness)
                return
            ratio = Exact(top.ratio)
            witness = self._approach(top, ratio * CLOSE)
            yield WorstCase(witness.ratio, "lower-bound", None, witness)
            answer = self._reaching(ratio, strictly=True)
        if answer.status != "unsat":
            return
        if witness.ratio != ratio:
            answer = self._reaching(ratio, strictly=False)
            if answer.status != "unsat":
                witness = self._confirmed(self._witness(answer.point))
        attained = witness.ratio == ratio
        witness = self._problem.polished(witness, ratio if attained else ratio * CLOSE)
        yield WorstCase(ratio, "exact", attained, witness)

    def _approach(self, top: Summit, least: Fraction | int) -> Witness:
        """A case of the cell with at least this ratio: at its edge, or else close to it."""
        distance = Fraction(0)
        for _ in range(200):
            witness = self._witness(top.near(distance)) if distance or top.ratio else None
            if witness is not None and (witness.ratio or 0) >= least:
                return witness
            distance = distance / 16 if distance else Fraction(1, 256)
        return self._confirmed(None)

    @staticmethod
    def _confirmed(witness: Witness | None) -> Witness:
        if witness is None:
            raise Untraceable("Z3 has a solution that no exact run reproduces")
        return witness

    def _by_bisection(self, answer: Answer) -> Iterator[WorstCase]:
        """Products of variables leave no linear program: close in, and guess simple fractions."""
        best = self._confirmed(self._witness(answer.point))
        upper: Fraction | None = None
        for _ in range(_NONLINEAR_ROUNDS):
            ratio = best.ratio
            assert ratio is not None
            best = self._problem.polished(best, ratio)
            ratio = best.ratio or ratio
            yield WorstCase(ratio, "lower-bound", None, best, _NONLINEAR)
            beyond = self._reaching(ratio, strictly=True)
            if beyond.status == "unsat":
                yield WorstCase(ratio, "exact", True, best)
                return
            guess = 2 * ratio if upper is None else _simplest_inside(ratio, upper)
            answer = self._reaching(guess, strictly=False)
            if answer.status == "unsat":
                upper = guess
            cases = [case for a in (answer, beyond) if (case := self._witness(a.point))]
            if not cases and answer.status != "unsat":
                return
            best = max([best, *cases], key=lambda case: case.ratio or 0)


_NONLINEAR = "the rule multiplies variables, so the supremum may be irrational or out of reach"


def _simplest_inside(low: Fraction, high: Fraction) -> Fraction:
    """A fraction with a small denominator in the middle half of an interval."""
    middle, slack = (low + high) / 2, (high - low) / 4
    denominator = 1
    while abs((near := Fraction(middle).limit_denominator(denominator)) - middle) > slack:
        denominator *= 2
    return near
