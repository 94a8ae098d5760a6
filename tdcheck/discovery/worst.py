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

Heard = list[WorstCase | str | None]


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
    depth = 0
    large = problem.n * len(problem.parts) >= _CUBES_FROM
    if (
        search
        and search.best
        and pool.size > 1
        and large
        and not search.note
        and problem.beta is not None
    ):
        depth = min(pool.size.bit_length(), problem.n - 2)
    hints = list(search.best.values()) if search else []
    shares: list[Heard] = []
    for cube in product((False, True), repeat=depth):
        heard: Heard = []
        shares.append(heard)
        label = f"solving part {len(shares)} of {2**depth}"
        pool.submit(
            Task(label, passes.solve_upwards, (problem, hints, cube), heard.append, heard.append)
        )
    pool.run()
    worst = merged(shares)
    if worst.status == "lower-bound" and search is None and not pool.stopping:
        search = _searched(problem, pool, _FALLBACK_PASSES)
    return _raised(worst, search)


def _solved_beside_search(problem: Problem, pool: Pool) -> WorstCase:
    """Hints on arbitrary code cost more than they save, so the search is only a fallback."""
    heard: Heard = []
    search = Search(problem, pool, [passes.HINT_EFFORT] * 3, pass_seconds=_PASS_SECONDS)

    def ended(reason: str | None) -> None:
        heard.append(reason)
        if any(isinstance(each, WorstCase) and each.status != "lower-bound" for each in heard):
            pool.cancel(search)

    pool.submit(Task("solving", passes.solve, (problem, (), ()), heard.append, ended))
    search.start()
    pool.run()
    return _raised(merged([heard]), search)


def _raised(worst: WorstCase, search: Search | None) -> WorstCase:
    found = search.result() if search and worst.status == "lower-bound" else worst
    return replace(found, note=worst.note) if (found.ratio or 0) > (worst.ratio or 0) else worst


def _searched(problem: Problem, pool: Pool, efforts: Sequence[int]) -> Search:
    search = Search(problem, pool, efforts, pass_seconds=_PASS_SECONDS)
    search.start()
    pool.run()
    return search


def merged(shares: Sequence[Heard]) -> WorstCase:
    """One answer from what each share of the solutions gave. It is exact only if all are."""
    cases = [[each for each in heard if isinstance(each, WorstCase)] for heard in shares]
    every = [case for listed in cases for case in listed]
    if unbounded := next((case for case in every if case.status == "unbounded"), None):
        return unbounded
    if all(listed and listed[-1].status == "exact" for listed in cases):
        last = (listed[-1] for listed in cases)
        return max(last, key=lambda case: (case.ratio or 0, bool(case.attained)))
    reasons = [each for heard in shares for each in heard if isinstance(each, str)]
    note = next(iter(reasons + [case.note for case in every if case.note]), "Z3 gave no answer")
    witness = max((case.witness for case in every if case.witness), key=ratio_of, default=None)
    witness = witness and witness.against_optimum()
    return WorstCase(witness.ratio if witness else None, "lower-bound", None, witness, note)
