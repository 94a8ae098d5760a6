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
_SOLVED_RUNGS = 5


def wants_hints(problem: Problem) -> bool:
    """From some size on, a quick search saves the solver more than it costs."""
    return problem.is_home and problem.n >= (5 if problem.beta is None else 7)


def solve(
    problem: Problem, hints: Sequence[Witness], cube: Sequence[bool]
) -> Iterator[WorstCase | str]:
    """Text, if any, says why the solver cannot be used."""
    from tdcheck.exact.supremum import worst_case

    try:
        yield from worst_case(problem, hints, cube)
    except Untraceable as refusal:
        yield str(refusal)


def solve_upwards(
    problem: Problem, hints: Sequence[Witness], cube: Sequence[bool]
) -> Iterator[WorstCase | str]:
    """As `solve`. Arbitrary code may take long to trace, so smaller sizes give a bound first."""
    if problem.algorithm.may_be_slow and not hints:
        with suppress(InputError):  # the code may insist on its size
            for rung in solved_rungs(problem, range(2, problem.n)):
                if isinstance(rung, WorstCase) and rung.witness:
                    grown = problem.padded(rung.witness)
                    yield WorstCase(grown.ratio if grown else None, "lower-bound", None, grown)
    yield from solve(problem, hints, cube)


def solved_rungs(problem: Problem, sizes: Sequence[int]) -> Iterator[WorstCase | str]:
    """Small sizes, solved exactly, for a search to grow from."""
    for n in sizes:
        for outcome in solve(replace(problem, n=n), (), ()):
            if isinstance(outcome, str) or outcome.status != "lower-bound":
                yield outcome
            if isinstance(outcome, str) or outcome.note:
                return


def rungs_to_solve(problem: Problem) -> range:
    return range(2, min(problem.n, _SOLVED_RUNGS) + 1)


def climb(
    problem: Problem, known: Sequence[Witness], strangers: Sequence[Witness], seed: str, effort: int
) -> Iterator[Witness]:
    """One pass up the ladder of sizes."""
    from tdcheck.exact.encoding.programs import check_ends
    from tdcheck.local_search.ladder import Ladder

    for part in problem.parts:
        if isinstance(part, Program):
            check_ends(part, min(problem.n, 2), problem.beta, problem.space)
    largest = _SOLVED_RUNGS if problem.algorithm.may_be_slow else problem.n
    strangers = [each for each in strangers if each.size <= largest]
    valid = [
        each
        for each in strangers
        if each.objective == problem.objective and replace(problem, n=each.size).replays(each)
    ]
    yield from valid
    best = {each.size: each for each in sorted([*known, *valid], key=ratio_of)}
    sizes = range(min(2, problem.n), problem.n + 1)
    try:
        ladder = Ladder(problem, best, seed)
        yield from ladder.adopt(strangers)
        yield from ladder.climb(sizes, effort)
    except InputError as error:
        # A loop that counts time in small steps may just be slow on the search's large values.
        if not isinstance(error.__cause__, Endless):
            raise


def solve_alone(problem: Problem, known: Sequence[Witness] = ()) -> Iterator[WorstCase | str]:
    """The whole of `worst` as one task, for a cell of a sweep."""
    hints = list(known)

    def searched() -> Iterator[WorstCase]:
        for witness in climb(problem, hints, (), "0", HINT_EFFORT):
            hints.append(witness)
        if best := problem.best_padded(hints):
            yield WorstCase(best.ratio, "lower-bound", None, best)

    if wants_hints(problem):
        rungs = solved_rungs(problem, rungs_to_solve(problem)[:3])
        hints += [each.witness for each in rungs if isinstance(each, WorstCase) and each.witness]
        yield from searched()
    for outcome in solve_upwards(problem, hints, ()):
        yield outcome
        if isinstance(outcome, str) and not wants_hints(problem):
            yield from searched()
