"""The optimum in any shop, for an objective that is the sum or the largest of the jobs' costs.

First the best way to run each set of jobs on one machine, then the best way to share out the jobs.
"""

import operator
from collections.abc import Callable, Iterator, Sequence
from functools import cache, reduce
from itertools import product
from typing import Any, TypeAlias

from tdcheck.model.jobs import OPTIONAL, Job, later
from tdcheck.model.numbers import ZERO, Exact
from tdcheck.model.objectives import Fold, Objective
from tdcheck.model.schedule import Schedule, assigned, by_machine, placed
from tdcheck.model.shop import Place
from tdcheck.model.watching import listening

Order: TypeAlias = tuple[Job, ...]
_Shares: TypeAlias = tuple[Exact, list[Order]]  # It holds a cost, and an order for each machine.

_REMEMBERED = 1_000_000  # sets of jobs, which bounds the memory
_FEW = 8  # up to this size, improving the first schedule costs more than it saves


class _GivenUp(Exception):
    pass


def simple_orders(jobs: Sequence[Job]) -> list[list[Job]]:
    """The orders of the classical rules, of which one is often good whatever the objective."""
    keys: list[Callable[[Job], Any]] = [
        lambda job: (job.release, job.alpha),
        lambda job: job.release + job.alpha,
        lambda job: job.alpha,
        lambda job: -job.alpha,
        lambda job: (job.alpha / job.beta, job.beta) if job.beta else (job.alpha, ZERO),
        lambda job: job.alpha / (job.weight or 1),
    ]
    with listening(None):
        orders = [sorted(jobs, key=key) for key in keys]
        for name in OPTIONAL:
            rising = sorted(orders[0], key=operator.attrgetter(name))
            falling = sorted(orders[0], key=operator.attrgetter(name), reverse=True)
            orders += [rising, falling, sorted(falling, key=operator.attrgetter("release"))]
    return list({tuple(map(id, order)): order for order in orders}.values())


def good_schedule(jobs: Sequence[Job], objective: Objective, stop: Callable[[], bool]) -> Schedule:
    """The best of a few orders, improved by moving one job at a time."""
    best = min(map(placed, simple_orders(jobs)), key=objective)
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
    return by_machine(best.jobs, best.machines)


class SubsetSearch:
    """A dynamic program over the sets of jobs, each of which is a bit mask."""

    def __init__(
        self, jobs: Sequence[Job], objective: Objective, fold: Fold, stop: Callable[[], bool]
    ) -> None:
        self._jobs, self._objective, self._stop = jobs, objective, stop
        self._join: Callable[[Exact, Exact], Exact] = operator.add if fold == "sum" else later
        self._shop, self._all = jobs[0].shop, (1 << len(jobs)) - 1
        self._least = list(map(self._least_cost, jobs))

    def _least_cost(self, job: Job) -> Exact:
        places = product(range(1, len(self._jobs) + 1), self._shop.distinct_machines)
        ends = {job.completion(ZERO, *place) for place in places}
        return min(self._objective.of_job(job, job.release, max(end, job.release)) for end in ends)

    def improve(self, known: Schedule) -> tuple[Schedule, Exact]:
        """The best schedule found, and a lower bound on the optimum."""
        cost = self._objective(known)
        try:
            shared = self._shared(
                [dict(self._alone(cost, at)) for at in self._shop.distinct_machines]
            )
        except _GivenUp:
            return known, reduce(self._join, self._least)
        return (assigned(shared[1]), shared[0]) if shared and shared[0] < cost else (known, cost)

    def _alone(self, to_beat: Exact, machine: int) -> Iterator[tuple[int, tuple[Exact, Order]]]:
        """Each set's cheapest order on this machine, where that could still beat the cost."""
        shop, join, of_job = self._shop, self._join, self._objective.of_job
        layer: dict[int, list[tuple[Exact, Exact | None, Order]]] = {0: [(ZERO, None, ())]}
        for position in range(1, len(self._jobs) + 1):
            grown: dict[int, list[tuple[Exact, Exact, Order]]] = {}
            for done, ways in layer.items():
                if self._stop() or len(grown) * position > _REMEMBERED:
                    raise _GivenUp
                for at, job in enumerate(self._jobs):
                    for now, paid, order in ways if not done >> at & 1 else ():
                        _, start, end = shop.slot(job, Place(now, position, machine))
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

    def _shared(self, alone: Sequence[dict[int, tuple[Exact, Order]]]) -> _Shares | None:
        """The best way to share out all jobs. `alone` has a table for each distinct machine."""
        last, alike = self._shop.machines - 1, self._shop.machines_are_alike

        @cache
        def best(jobs: int, machine: int) -> _Shares | None:
            """The best way to run these jobs on the machines from this one on."""
            if self._stop():
                raise _GivenUp
            table = alone[0 if alike else machine]
            ways = [(table[jobs][0], [table[jobs][1]])] if jobs in table else []
            if machine < last and not alike and (there := best(jobs, machine + 1)):
                ways.append((there[0], [(), *there[1]]))
            # Where machines are alike, the first job may as well run on this one.
            others = jobs & (jobs - 1) if alike else jobs
            rest = others if machine < last else 0
            while rest:
                if (here := table.get(jobs ^ rest)) and (there := best(rest, machine + 1)):
                    ways.append((self._join(here[0], there[0]), [here[1], *there[1]]))
                rest = (rest - 1) & others
            return min(ways, key=operator.itemgetter(0), default=None)

        return best(self._all, 0)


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
            (join(cost, own) if order else own, (*order, job))
            for at, job in enumerate(ranked)
            if done >> at & 1
            for (cost, order), own in [(best[done ^ 1 << at], objective.of_job(job, end, end))]
        )
        best.append(min(ways, key=operator.itemgetter(0)))
    return best[-1][1]
