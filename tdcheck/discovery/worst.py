"""The exact worst ratio, on a pool of workers."""

from collections.abc import Iterator
from dataclasses import replace

from tdcheck.engines.findings import WorstCase
from tdcheck.engines.problem import Problem
from tdcheck.errors import Untraceable
from tdcheck.tasks.pool import Pool, Task


def _solve(problem: Problem) -> Iterator[WorstCase | str]:
    from tdcheck.engines.supremum import worst_case

    try:
        yield from worst_case(problem)
    except Untraceable as refusal:
        yield str(refusal)


def find_worst(problem: Problem, pool: Pool) -> WorstCase:
    heard: list[WorstCase | str | None] = []
    pool.submit(Task("worst case", _solve, (problem,), heard.append, heard.append))
    pool.run()
    cases = [each for each in heard if isinstance(each, WorstCase)]
    notes = [each for each in heard if isinstance(each, str)]
    best = cases[-1] if cases else WorstCase(None, "lower-bound", None, None)
    return replace(best, note=notes[0]) if notes else best
