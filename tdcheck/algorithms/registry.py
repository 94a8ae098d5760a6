"""Algorithms by name."""

from collections.abc import Mapping

from tdcheck.algorithms import paper
from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.choices import AnyOrder, BestOf, Optimal
from tdcheck.errors import InputError, unknown_name
from tdcheck.model.objectives import OBJECTIVES
from tdcheck.specification.functions import in_file

OPTIMAL = Optimal("optimal")
ANY_ORDER = AnyOrder("any-order", may_wait=False)
ANY_SCHEDULE = AnyOrder("any-schedule", may_wait=True)
OPTIMAL_FOR = {each: Optimal(f"optimal-{name}", each) for name, each in OBJECTIVES.items()}

# These are run side by side where no algorithm is named.
COMPARED = (paper.ectf, paper.non_idling, paper.non_interfering, paper.best_of_two, OPTIMAL)
ALGORITHMS: dict[str, Algorithm] = {
    each.name: each for each in (*COMPARED, paper.delayed_shortest_first)
}
# A property of schedules may range over these.
SCHEDULES = ALGORITHMS | {
    each.name: each for each in (ANY_ORDER, ANY_SCHEDULE, *OPTIMAL_FOR.values())
}


def resolve(algorithm: Algorithm | str, known: Mapping[str, Algorithm] = ALGORITHMS) -> Algorithm:
    """Return the algorithm that is given itself, by a built-in's name, or as `file.py:name`."""
    if isinstance(algorithm, Algorithm):
        return algorithm
    if not isinstance(algorithm, str):
        what = getattr(algorithm, "__name__", type(algorithm).__name__)
        raise InputError(f"{what} is no algorithm: decorate it with @priority_rule or @algorithm")
    if algorithm in known:
        return known[algorithm]
    found = in_file(algorithm, "algorithm", lambda value: isinstance(value, Algorithm))
    if found is None:
        raise InputError(f"{unknown_name('algorithm', algorithm, known)} Your own is file.py:name.")
    return resolve(found, known)


def best_of(*algorithms: Algorithm | str, name: str | None = None) -> Algorithm:
    """Return the algorithm that runs all of these and keeps the cheapest schedule."""
    if not algorithms:
        raise InputError("best_of needs at least one algorithm")
    parts = [resolve(each) for each in algorithms]
    return BestOf(parts, name or f"best-of({', '.join(part.name for part in parts)})")


def builtin(name: str) -> Algorithm:
    """Return a built-in algorithm, to call on jobs: `builtin("ectf")(instance)`."""
    return resolve(name)
