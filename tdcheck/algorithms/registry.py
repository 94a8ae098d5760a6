"""Algorithms by name."""

from collections.abc import Mapping

from tdcheck.algorithms import paper
from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.choices import AnyOrder, BestOf, Optimal
from tdcheck.errors import InputError, unknown_name
from tdcheck.model.schedule import OBJECTIVES
from tdcheck.usercode.loading import load_file

OPTIMAL = Optimal("optimal")
ANY_ORDER = AnyOrder("any-order", may_wait=False)
ANY_SCHEDULE = AnyOrder("any-schedule", may_wait=True)
OPTIMAL_FOR = {each: Optimal(f"optimal-{name}", each) for name, each in OBJECTIVES.items()}

# What is run side by side where no algorithm is named.
COMPARED = (paper.ectf, paper.non_idling, paper.non_interfering, paper.best_of_two, OPTIMAL)
ALGORITHMS: dict[str, Algorithm] = {
    each.name: each for each in (*COMPARED, paper.delayed_shortest_first)
}
# What a property of schedules may range over.
SCHEDULES = ALGORITHMS | {
    each.name: each for each in (ANY_ORDER, ANY_SCHEDULE, *OPTIMAL_FOR.values())
}


def resolve(algorithm: Algorithm | str, known: Mapping[str, Algorithm] = ALGORITHMS) -> Algorithm:
    """An algorithm itself, a built-in's name, or `file.py:name`."""
    if isinstance(algorithm, Algorithm):
        return algorithm
    if not isinstance(algorithm, str):
        what = getattr(algorithm, "__name__", type(algorithm).__name__)
        raise InputError(f"{what} is no algorithm: decorate it with @priority_rule or @algorithm")
    if algorithm in known:
        return known[algorithm]
    file, _, name = (algorithm + ":" * algorithm.endswith(".py")).rpartition(":")
    file = file.removesuffix(":")
    if not file.endswith(".py"):
        raise unknown_name("algorithm", algorithm, known)
    members = vars(load_file(file))
    if name in members:
        found = resolve(members[name], known)
        found.name = found.name.replace("<lambda>", name)
        return found
    defined = [key for key, value in members.items() if isinstance(value, Algorithm)]
    if not name:
        raise InputError(f"name the algorithm, as in {file}:{next(iter(defined), 'my_rule')}")
    raise unknown_name(f"algorithm in {file}", name, defined)


def best_of(*algorithms: Algorithm | str, name: str | None = None) -> Algorithm:
    """The algorithm that runs all of these and keeps the cheapest schedule."""
    if not algorithms:
        raise InputError("best_of needs at least one algorithm")
    parts = [resolve(each) for each in algorithms]
    return BestOf(parts, name or f"best-of({', '.join(part.name for part in parts)})")


def builtin(name: str) -> Algorithm:
    """A built-in algorithm, to call on jobs: `builtin("ectf")(instance)`."""
    return resolve(name)
