"""What workers do for `worst`, `search` and `sweep`. Engines load here."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from tdcheck.algorithms.program import Program
from tdcheck.claims.witness import Witness, ratio_of
from tdcheck.errors import InputError, Untraceable
from tdcheck.findings.kinds import WorstCase
from tdcheck.findings.problem import Problem
from tdcheck.usercode.calls import Endless

HINT_EFFORT = 24
_LARGEST_SOLVED = 5


def wants_hints(problem: Problem) -> bool:
    """From some size on, a quick search saves the solver more than it costs."""
    return problem.is_home and problem.n >= (5 if problem.beta is None else 7)


def solve(
    problem: Problem, hints: Sequence[Witness], cube: Sequence[bool]
) -> Iterator[WorstCase | str]:
    """Yield what the solver finds, or a text that says why it cannot be used."""
    from tdcheck.exact.supremum import worst_case

    try:
        yield from worst_case(problem, hints, cube)
    except Untraceable as refusal:
        yield str(refusal)


def solve_upwards(
    problem: Problem, hints: Sequence[Witness], cube: Sequence[bool]
) -> Iterator[WorstCase | str]:
    """Solve smaller sizes first for a bound, since arbitrary code may take long to trace."""
    if problem.algorithm.may_be_slow and not hints:
        with suppress(InputError):  # the code may insist on its size
            for small in solve_sizes(problem, range(2, problem.n)):
                if isinstance(small, WorstCase) and small.witness:
                    grown = problem.padded(small.witness)
                    yield WorstCase(grown.ratio if grown else None, "lower-bound", None, grown)
    yield from solve(problem, hints, cube)


def solve_sizes(problem: Problem, sizes: Sequence[int]) -> Iterator[WorstCase | str]:
    """Solve small sizes exactly, for a search to grow from."""
    for n in sizes:
        for outcome in solve(replace(problem, n=n), (), ()):
            if isinstance(outcome, str) or outcome.status != "lower-bound":
                yield outcome
            if isinstance(outcome, str) or outcome.note:
                return


def small_sizes(problem: Problem) -> range:
    return range(2, min(problem.n, _LARGEST_SOLVED) + 1)


def climb(
    problem: Problem, known: Sequence[Witness], stored: Sequence[Witness], seed: str, effort: int
) -> Iterator[Witness]:
    """Search once at each size, from the smallest up. `stored` may come from other problems."""
    from tdcheck.exact.encoding.programs import check_ends
    from tdcheck.local_search.ladder import Ladder

    for part in problem.parts:
        if isinstance(part, Program):
            check_ends(part, min(problem.n, 2), problem.beta, problem.space)
    largest = _LARGEST_SOLVED if problem.algorithm.may_be_slow else problem.n
    stored = [each for each in stored if each.size <= largest]
    valid = [
        each
        for each in stored
        if each.objective == problem.objective and replace(problem, n=each.size).replays(each)
    ]
    yield from valid
    best = {each.size: each for each in sorted([*known, *valid], key=ratio_of)}
    sizes = range(min(2, problem.n), problem.n + 1)
    try:
        ladder = Ladder(problem, best, seed)
        yield from ladder.adopt(stored)
        yield from ladder.climb(sizes, effort)
    except InputError as error:
        # A loop that counts time in small steps may just be slow on the search's large values.
        if not isinstance(error.__cause__, Endless):
            raise


def solve_alone(problem: Problem, known: Sequence[Witness] = ()) -> Iterator[WorstCase | str]:
    """Do the whole of `worst` as one task, for a cell of a sweep."""
    hints = list(known)

    def searched() -> Iterator[WorstCase]:
        for witness in climb(problem, hints, (), "0", HINT_EFFORT):
            hints.append(witness)
        if best := problem.best_padded(hints):
            yield WorstCase(best.ratio, "lower-bound", None, best)

    if wants_hints(problem):
        solved = solve_sizes(problem, small_sizes(problem)[:3])
        hints += [each.witness for each in solved if isinstance(each, WorstCase) and each.witness]
        yield from searched()
    for outcome in solve_upwards(problem, hints, ()):
        yield outcome
        if isinstance(outcome, str) and not wants_hints(problem):
            yield from searched()
