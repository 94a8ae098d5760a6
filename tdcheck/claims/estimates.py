"""Judging a relation whose optimum, or whose worst cost over all ties, is only bounded."""

import ast
import math
from collections.abc import Callable, Sequence
from itertools import count

from tdcheck.claims.requirement import Requirement
from tdcheck.formulas.formula import Formula
from tdcheck.model.jobs import Job
from tdcheck.model.numbers import ZERO, Exact, Number
from tdcheck.model.objectives import Objective
from tdcheck.model.optimum.bracket import MAX_JOBS, Bracket, bracket
from tdcheck.model.schedule import placed

_FEW_NODES = 150


def is_plain(jobs: Sequence[Job], objective: Objective) -> bool:
    """Return whether the law and the objective are built in, so that waiting never pays."""
    return objective.is_built_in and jobs[0].shop.is_linear


def quick_bracket(jobs: Sequence[Job], objective: Objective) -> Bracket:
    """Bound the optimum by a short search, which counts nodes so that it can be repeated."""
    if len(jobs) <= MAX_JOBS:
        nodes = count()
        return bracket(jobs, objective, math.inf, lambda: next(nodes) > _FEW_NODES)
    by_release = placed(sorted(jobs, key=lambda job: (job.release, job.alpha)))
    if not is_plain(jobs, objective):
        return Bracket(by_release, None, False)
    # No schedule costs less than any one of its jobs does alone.
    alone = max(objective.of_job(job, job.release, job.completion(ZERO)) for job in jobs)
    return Bracket(by_release, alone, False)


def surely_broken(
    relation: Formula,
    links_at: Callable[[Exact, Exact], list[Requirement]],
    cost: Exact,
    cost_may_be_higher: bool,
    optima: tuple[Exact, Exact],
) -> Requirement | None:
    """Return a link of the relation that fails at every possible positive cost and optimum.

    `links_at(cost, optimum)` evaluates the links. The optimum lies between the two `optima`.
    A link that is monotone in each open value fails throughout if it fails alike at both optima,
    and a higher cost only widens the gap between its sides.
    """
    open_names = {"cost"} if cost_may_be_higher else set()
    if optima[0] != optima[1]:
        open_names.add("optimum")
    at_low, at_high = (links_at(cost, optimum) for optimum in optima)
    if not open_names & relation.names:
        return next((link for link in at_high if not link.met), None)
    if not isinstance(relation.tree, ast.Compare):
        return None
    for at, (left, _, right) in enumerate(relation.comparisons()):
        if at_high[at].met or not all(_is_monotone(name, left, right) for name in open_names):
            continue
        gaps = [_gap(at_low[at]), _gap(at_high[at])]
        changes = []
        if cost_may_be_higher:
            higher = (_gap(links_at(Exact(2 * cost), optimum)[at]) for optimum in optima)
            changes = [after - before for before, after in zip(gaps, higher, strict=True)]
        side = _sign(gaps[1])
        if _sign(gaps[0]) == side and all(_sign(change) in (0, side) for change in changes):
            return at_high[at]
    return None


def _gap(link: Requirement) -> Number:
    assert link.comparison is not None
    left, _, right = link.comparison
    return left - right


def _sign(value: Number) -> int:
    if value == 0:
        return 0
    return 1 if value > 0 else -1


def _is_monotone(name: str, *operands: ast.expr) -> bool:
    """Return whether at most one operand has the name, as a·name + b or as a/name + b."""
    match [each for each in operands if _mentions(each, name)]:
        case [] | [ast.Name()]:
            return True
        case [ast.BinOp(left, ast.Div(), right)]:
            has_no_pole = isinstance(right, ast.Name) or not _mentions(right, name)
            return has_no_pole and _is_monotone(name, left, right)
        case [ast.BinOp(left, ast.Add() | ast.Sub() | ast.Mult(), right)]:
            return _is_monotone(name, left, right)
    return False


def _mentions(node: ast.expr, name: str) -> bool:
    return any(isinstance(each, ast.Name) and each.id == name for each in ast.walk(node))
