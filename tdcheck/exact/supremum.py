"""The exact worst ratio at one size and β.

Find a solution that beats the best ratio so far, climb to the top of its region, and repeat
until Z3 shows that nothing beats it.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from tdcheck.algorithms.registry import ANY_SCHEDULE
from tdcheck.claims.schedules import negative_cost
from tdcheck.claims.witness import Witness, ratio_of
from tdcheck.errors import InputError, Untraceable
from tdcheck.exact.encoding.runs import Encoding
from tdcheck.exact.regions import RegionMaximum, region_maximum
from tdcheck.findings.kinds import WorstCase
from tdcheck.findings.problem import Problem
from tdcheck.model.numbers import ZERO, Exact
from tdcheck.model.objectives import MAKESPAN
from tdcheck.symbolic.powers.enclosures import mentions_e
from tdcheck.symbolic.solver import Answer, Solver, solve
from tdcheck.symbolic.transform import Point, is_linear
from tdcheck.symbolic.values import Condition, all_of, formula, negation, term

# A witness of a supremum that is not attained comes this close to it.
CLOSE = Fraction(995, 1000)
# A witness of an unbounded ratio reaches this.
LARGE = Fraction(1000)
_LEMMA_SECONDS = 20.0
# Where terms are not linear, each question gets this long, and so many rounds are run.
_NONLINEAR_SECONDS = 5.0
_NONLINEAR_ROUNDS = 16
_NONLINEAR = "variables are multiplied, so the supremum may be irrational or out of reach"


def worst_case(
    problem: Problem, hints: Sequence[Witness] = (), cube: Sequence[bool] = (), plain: bool = False
) -> Iterator[WorstCase]:
    """Yield ever better lower bounds, and at last the exact answer if there is one to be had.

    `hints` are good witnesses of this size or smaller; they only save time. With a `cube`, "exact"
    means that nothing in that share of the solutions is worse, and the cubes of one length cover
    all. `plain` turns the encoding's shortcuts off.
    """
    return _Climb(problem, hints, cube, plain).results()


class _Climb:
    def __init__(
        self, problem: Problem, hints: Sequence[Witness], cube: Sequence[bool], plain: bool
    ) -> None:
        self._problem, self._hints = problem, hints
        sources = (problem.algorithm, ANY_SCHEDULE)
        self._encoding = encoding = Encoding(
            sources, problem.objective, problem.n, problem.beta, problem.space, not plain
        )
        self._own, self._reference = encoding.costs
        self._conditions = list(map(formula, encoding.constraints))
        if mentions_e(self._conditions):
            raise Untraceable("the algorithm uses e, so its worst ratio need not be rational")
        self._conditions += map(formula, encoding.optimality)
        linear = is_linear([*self._conditions, term(self._own), term(self._reference)])
        self._solver = Solver(self._conditions) if linear else None
        sides = zip(encoding.splitters, cube, strict=False)
        self._cube = all_of(each if side else negation(each) for each, side in sides)

    def _ask(self, *goals: Condition, seconds: float | None = None) -> Answer:
        if self._solver is not None:
            return self._solver.check(*map(formula, goals), seconds=seconds)
        return solve([*self._conditions, *map(formula, goals)], _NONLINEAR_SECONDS)

    def _assert(self, condition: Condition) -> None:
        if self._solver is None:
            self._conditions.append(formula(condition))
        else:
            self._solver.add(formula(condition))

    def _beats(self, ratio: Fraction, strictly: bool) -> Condition:
        unit = 1 if self._encoding.scale_free else self._reference
        goal = self._own > ratio * unit if strictly else self._own >= ratio * unit
        return all_of([self._reference <= unit, goal])

    def _witness(self, point: Point | None) -> Witness | None:
        witness = None if point is None else self._encoding.witness(point)
        return witness if witness and self._problem.replays(witness) else None

    def results(self) -> Iterator[WorstCase]:
        if self._encoding.fails is not False:
            answer = self._ask(self._encoding.fails)
            if answer.point is not None:
                self._encoding.rerun(answer.point)
            if answer.status != "unsat":
                raise Untraceable("the traced code may raise an error, on no exact case found")
        if not self._problem.is_home and (unbounded := self._with_zero_optimum()):
            yield unbounded
            return
        floor = self._problem.best_padded(self._hints)
        first = self._ask(self._resembling(floor)) if floor else None
        if first is None or first.point is None:
            first = self._ask()
        if first.status == "unsat":
            raise InputError("no instance meets the premises and has a positive optimum")
        if first.point is not None:
            climb = self._by_bisection if self._solver is None else self._by_regions
            yield from climb(first.point, floor)

    def _with_zero_optimum(self) -> WorstCase | None:
        """Return an unbounded ratio if the algorithm can pay where the reference pays nothing.

        If it cannot, restrict the search to positive costs.
        """
        own, reference, objective = self._own, self._reference, self._problem.objective
        for goal in (reference < 0, all_of([reference <= 0, own > 0])):
            answer = self._ask(goal)
            if answer.status == "unknown":
                raise Untraceable("Z3 did not settle whether the optimum can be 0")
            if answer.point is not None:
                witness = _replayed(self._witness(answer.point))
                if objective(witness.schedules[-1]) < 0:
                    raise negative_cost(objective, witness.schedules[-1])
                return WorstCase(None, "unbounded", False, self._problem.polished(witness, None))
        self._assert(all_of([reference > 0, own >= reference]))
        return None

    def _resembling(self, witness: Witness) -> Condition:
        same = self._encoding.like(witness)
        return all_of([*same, self._own >= ratio_of(witness) * self._reference])

    def _add_prefix_lemmas(self, most: Fraction) -> None:
        """Bound each completion by a multiple of the reference's at that position, in turn.

        It stops at a multiple above `most`, the whole ratio: the rule does not keep pace then.
        """
        encoding, problem = self._encoding, self._problem
        paced = encoding.numbered_by_reference and problem.objective is MAKESPAN
        if not (paced and problem.is_home and encoding.scale_free):
            return
        ratio = Fraction(1)
        for k in range(1, problem.n):
            own, reference = (each.completions[k - 1] for each in encoding.schedules)
            ratio = max([ratio, *(ratio_of(each) for each in self._hints if each.size <= k)])
            while point := (
                answer := self._ask(reference <= 1, own > ratio, seconds=_LEMMA_SECONDS)
            ).point:
                top = point(term(reference)) and region_maximum(
                    self._conditions, term(own), term(reference), point
                )
                if not top or top.ratio is None or top.ratio > most:
                    return
                ratio = top.ratio
            if answer.status != "unsat":
                return
            self._assert(own <= ratio * reference)

    def _by_regions(self, point: Point | None, floor: Witness | None) -> Iterator[WorstCase]:
        self._assert(self._cube)
        ratio, witness = (ratio_of(floor), floor) if floor else (ZERO, None)
        if floor:
            self._add_prefix_lemmas(ratio)
        while point is not None:
            top = region_maximum(self._conditions, term(self._own), term(self._reference), point)
            if top is None:
                raise Untraceable("Z3 did not solve the linear program of a region")
            if top.ratio is None:
                large = self._problem.polished(self._approach(top, LARGE), LARGE)
                yield WorstCase(None, "unbounded", False, large)
                return
            if witness is None or top.ratio >= ratio:
                ratio = Exact(top.ratio)
                witness = max(
                    _replayed(self._witness(point)),
                    self._approach(top, ratio * CLOSE),
                    key=ratio_of,
                )
                ratio = max(ratio, ratio_of(witness))  # The encoding's costs may have slack.
            so_far = witness.against_optimum()
            yield WorstCase(so_far.ratio, "lower-bound", None, so_far)
            # Until the ratio is attained, one question settles both that and whether it is beaten.
            self._assert(self._beats(ratio, strictly=witness.ratio == ratio))
            answer = self._ask()
            point = answer.point
        if answer.status == "unsat" and witness is not None:
            attained = witness.ratio == ratio
            witness = self._problem.polished(witness, ratio if attained else ratio * CLOSE)
            yield WorstCase(ratio, "exact", attained, witness)

    def _approach(self, top: RegionMaximum, least: Fraction) -> Witness:
        """Return a case of the region with at least this ratio, at its edge or else close to it."""
        distance = Fraction(0)
        for _ in range(200):
            witness = self._witness(top.near(distance))
            if witness is not None and ratio_of(witness) >= least:
                return witness
            distance = distance / 16 if distance else Fraction(1, 256)
        return _replayed(None)

    def _by_bisection(self, point: Point, floor: Witness | None) -> Iterator[WorstCase]:
        """Bisect with simple fractions, since products of variables leave no linear program."""
        best = _replayed(floor or self._witness(point))
        upper: Fraction | None = None
        for _ in range(_NONLINEAR_ROUNDS):
            best = self._problem.polished(best, ratio_of(best))
            ratio = ratio_of(best)
            yield WorstCase(ratio, "lower-bound", None, best, _NONLINEAR)
            beyond = self._ask(self._beats(ratio, strictly=True))
            if beyond.status == "unsat":
                yield WorstCase(ratio, "exact", True, best)
                return
            guess = 2 * ratio if upper is None else _simplest_inside(ratio, upper)
            answer = self._ask(self._beats(guess, strictly=False))
            if answer.status == "unsat":
                upper = guess
            cases = [case for each in (answer, beyond) if (case := self._witness(each.point))]
            if not cases and answer.status != "unsat":
                return
            best = max([best, *cases], key=ratio_of)


def _replayed(witness: Witness | None) -> Witness:
    if witness is None:
        raise Untraceable("Z3 has a solution that no exact run reproduces")
    return witness


def _simplest_inside(low: Fraction, high: Fraction) -> Fraction:
    """Return a fraction with a small denominator in the middle half of an interval."""
    middle, slack = (low + high) / 2, (high - low) / 4
    denominator = 1
    while abs((near := Fraction(middle).limit_denominator(denominator)) - middle) > slack:
        denominator *= 2
    return near
