"""The exact worst ratio, on a pool of workers."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from tdcheck.claims.witness import ratio_of
from tdcheck.discovery import passes
from tdcheck.discovery.search import Search
from tdcheck.errors import InputError
from tdcheck.findings.constants import breakdowns
from tdcheck.findings.explanation import explained
from tdcheck.findings.kinds import WorstCase
from tdcheck.findings.problem import Problem
from tdcheck.specification.instances import Instances, varying_as_read
from tdcheck.tasks.pool import Pool, Task

# From this many positions in all, the question is split into cubes, about two for each worker.
_CUBES_FROM = 8
_PASS_SECONDS = 8.0
_FALLBACK_PASSES = (8, 16, 32, 64)

Outcomes = list[WorstCase | str | None]


def find_worst(problem: Problem, pool: Pool) -> WorstCase:
    """Search for hints, then solve. Where the solver cannot be used, the search's bound stands."""

    def solved(space: Instances) -> WorstCase:
        asked = replace(problem, space=space)
        return explained(asked, _solved(asked, pool))

    try:
        return varying_as_read(problem.space, solved)
    except InputError as error:
        raise InputError("; ".join([str(error), *breakdowns(problem)])) from None


def _solved(problem: Problem, pool: Pool) -> WorstCase:
    search = None
    if passes.wants_hints(problem):
        if problem.algorithm.may_be_slow and pool.size > 1:
            return _solved_beside_search(problem, pool)
        search = _searched(problem, pool, [passes.HINT_EFFORT // 2] * 2 + [passes.HINT_EFFORT] * 2)
    hints = list(search.best.values()) if search else []
    is_large = problem.n * len(problem.parts) >= _CUBES_FROM and problem.beta is not None
    depth = 0
    if search and hints and not search.note and is_large and pool.size > 1:
        depth = min(pool.size.bit_length(), problem.n - 2)
    shares: list[Outcomes] = []
    for cube in product((False, True), repeat=depth):
        outcomes: Outcomes = []
        shares.append(outcomes)
        label = f"solving part {len(shares)} of {2**depth}"
        arguments = problem, hints, cube
        pool.submit(Task(label, passes.solve_upwards, arguments, outcomes.append, outcomes.append))
    pool.run()
    worst = merged(shares)
    if worst.status == "lower-bound" and search is None and not pool.stopping:
        search = _searched(problem, pool, _FALLBACK_PASSES)
    return _raised(worst, search)


def _solved_beside_search(problem: Problem, pool: Pool) -> WorstCase:
    """Hints on arbitrary code cost more than they save, so the search is only a fallback."""
    outcomes: Outcomes = []
    search = Search(problem, pool, [passes.HINT_EFFORT] * 3, pass_seconds=_PASS_SECONDS)

    def ended(reason: str | None) -> None:
        outcomes.append(reason)
        if any(isinstance(each, WorstCase) and each.status != "lower-bound" for each in outcomes):
            pool.cancel(search)

    pool.submit(Task("solving", passes.solve, (problem, (), ()), outcomes.append, ended))
    search.start()
    pool.run()
    return _raised(merged([outcomes]), search)


def _raised(worst: WorstCase, search: Search | None) -> WorstCase:
    found = search.result() if search and worst.status == "lower-bound" else worst
    return replace(found, note=worst.note) if (found.ratio or 0) > (worst.ratio or 0) else worst


def _searched(problem: Problem, pool: Pool, efforts: Sequence[int]) -> Search:
    search = Search(problem, pool, efforts, pass_seconds=_PASS_SECONDS)
    search.start()
    pool.run()
    return search


def merged(shares: Sequence[Outcomes]) -> WorstCase:
    """Join the answers for the shares of the solutions. The result is exact only if all are."""
    cases = [[each for each in outcomes if isinstance(each, WorstCase)] for outcomes in shares]
    every = [case for listed in cases for case in listed]
    if unbounded := next((case for case in every if case.status == "unbounded"), None):
        return unbounded
    if all(listed and listed[-1].status == "exact" for listed in cases):
        last = (listed[-1] for listed in cases)
        return max(last, key=lambda case: (case.ratio or 0, bool(case.attained)))
    reasons = [each for outcomes in shares for each in outcomes if isinstance(each, str)]
    note = next(iter(reasons + [case.note for case in every if case.note]), "Z3 gave no answer")
    witness = max((case.witness for case in every if case.witness), key=ratio_of, default=None)
    witness = witness and witness.against_optimum()
    return WorstCase(witness.ratio if witness else None, "lower-bound", None, witness, note)
