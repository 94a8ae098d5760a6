"""The optimum in any shop, for an objective that is the sum or the largest of the jobs' costs.

First the best way to run each set of jobs on one machine, then the best way to share out the jobs.
"""

import operator
from collections.abc import Callable, Iterator, Sequence
from functools import cache, reduce
from itertools import product
from typing import TypeAlias

from tdcheck.model.jobs import Job, later
from tdcheck.model.numbers import ZERO, Exact
from tdcheck.model.objectives import Fold, Objective
from tdcheck.model.schedule import Schedule, assigned, placed
from tdcheck.model.watching import listening

Order: TypeAlias = tuple[Job, ...]

_REMEMBERED = 1_000_000  # sets of jobs, which bounds the memory
_FEW = 8  # up to this size, improving the first schedule costs more than it saves
_FIRST_TRIES: tuple[Callable[[Job], Exact], ...] = (
    lambda job: job.release,
    lambda job: job.release + job.alpha,
    lambda job: -job.alpha,
    lambda job: job.release - job.delivery,
    lambda job: job.alpha / (job.weight or 1),
)


class _GivenUp(Exception):
    pass


def good_schedule(jobs: Sequence[Job], objective: Objective, stop: Callable[[], bool]) -> Schedule:
    """The best of a few orders, improved by moving one job at a time."""
    with listening(None):
        orders = [sorted(jobs, key=key) for key in _FIRST_TRIES]
    best = min(map(placed, orders), key=objective)
    cost, improved = objective(best), len(jobs) > _FEW
    while improved:
        improved = False
        for job, place in product(jobs, range(len(jobs))):
            if stop():
                break
            order = [other for other in best if other is not job]
            order.insert(place, job)
            if (own := objective(moved := placed(order))) < cost:
                best, cost, improved = moved, own, True
    lists: dict[int, list[Job]] = {}
    for job, machine in zip(best, best.machines, strict=True):
        lists.setdefault(machine, []).append(job)
    return assigned(lists.values())


class SubsetSearch:
    """A set of jobs is a bit mask."""

    def __init__(
        self, jobs: Sequence[Job], objective: Objective, fold: Fold, stop: Callable[[], bool]
    ) -> None:
        self._jobs, self._objective, self._stop = jobs, objective, stop
        self._join: Callable[[Exact, Exact], Exact] = operator.add if fold == "sum" else later
        self._shop, self._all = jobs[0].shop, (1 << len(jobs)) - 1
        self._least = list(map(self._least_cost, jobs))

    def _least_cost(self, job: Job) -> Exact:
        ends = {job.completion(ZERO, at + 1) for at in range(len(self._jobs))}
        return min(self._objective.of_job(job, job.release, max(end, job.release)) for end in ends)

    def improve(self, known: Schedule) -> tuple[Schedule, Exact]:
        """The best schedule found, and a lower bound on the optimum."""
        cost = self._objective(known)
        try:
            shared = self._shared(dict(self._alone(cost)))
        except _GivenUp:
            return known, reduce(self._join, self._least)
        return (assigned(shared[1]), shared[0]) if shared and shared[0] < cost else (known, cost)

    def _alone(self, to_beat: Exact) -> Iterator[tuple[int, tuple[Exact, Order]]]:
        """Each set's cheapest order, where a schedule with it could still beat that cost."""
        law, join, of_job = self._shop.law, self._join, self._objective.of_job
        layer: dict[int, list[tuple[Exact, Exact | None, Order]]] = {0: [(ZERO, None, ())]}
        for position in range(1, len(self._jobs) + 1):
            grown: dict[int, list[tuple[Exact, Exact, Order]]] = {}
            for done, ways in layer.items():
                if self._stop() or len(grown) * position > _REMEMBERED:
                    raise _GivenUp
                for at, job in enumerate(self._jobs):
                    for now, paid, order in ways if not done >> at & 1 else ():
                        end = law.run(job, start := job.start(now), position)
                        own = of_job(job, start, end)
                        way = end, own if paid is None else join(paid, own), (*order, job)
                        grown.setdefault(done | 1 << at, []).append(way)
            layer = {}
            for done, found in grown.items():
                rest = [cost for at, cost in enumerate(self._least) if not done >> at & 1]
                rest = [reduce(join, rest)] if rest else []
                front: list[tuple[Exact, Exact, Order]] = []
                # Ending later and at more cost never helps.
                for way in sorted(found, key=operator.itemgetter(0, 1)):
                    if (not front or way[1] < front[-1][1]) and reduce(
                        join, rest, way[1]
                    ) < to_beat:
                        front.append(way)
                if front:
                    layer[done] = [*front]
                    yield done, front[-1][1:]

    def _shared(self, alone: dict[int, tuple[Exact, Order]]) -> tuple[Exact, list[Order]] | None:
        @cache
        def best(jobs: int, machines: int) -> tuple[Exact, list[Order]] | None:
            if self._stop():
                raise _GivenUp
            found = (alone[jobs][0], [alone[jobs][1]]) if jobs in alone else None
            rest = others = jobs & (jobs - 1) if machines > 1 else 0  # all but the first job
            while rest:
                if (here := alone.get(jobs ^ rest)) and (there := best(rest, machines - 1)):
                    cost = self._join(here[0], there[0])
                    if found is None or cost < found[0]:
                        found = cost, [here[1], *there[1]]
                rest = (rest - 1) & others
            return found

        return best(self._all, self._shop.machines)


def best_priorities(
    jobs: Sequence[Job], objective: Objective, stop: Callable[[], bool]
) -> Order | None:
    """The order in which a preemptive optimum completes the jobs; None if it takes too long.

    The jobs of any prefix can all end when they would in release order, and no sooner.
    """
    if 1 << len(jobs) > _REMEMBERED:
        return None
    join = operator.add if objective.fold(len(jobs), jobs[0].shop) == "sum" else later
    ranked = sorted(jobs, key=lambda job: job.release)
    ends = [ZERO]
    best: list[tuple[Exact, Order]] = [(ZERO, ())]
    for done in range(1, 1 << len(jobs)):
        if done % 256 == 0 and stop():
            return None
        latest = done.bit_length() - 1
        ends.append(end := ranked[latest].completion(ends[done ^ 1 << latest]))
        ways = (
            (join(cost, objective.of_job(job, end, end)), (*order, job))
            for at, job in enumerate(ranked)
            if done >> at & 1
            for cost, order in [best[done ^ 1 << at]]
        )
        best.append(min(ways, key=operator.itemgetter(0)))
    return best[-1][1]
