"""The optimum on one machine under the default law, by branch and bound over orders."""

import heapq
import math
import operator
from collections.abc import Callable, Iterator, Sequence

from tdcheck.model.jobs import Job
from tdcheck.model.objectives import MAKESPAN, TOTAL_COMPLETION, Objective
from tdcheck.model.shop import ONE_MACHINE

# Sets of finished jobs that are remembered, which bounds the memory.
_REMEMBERED = 3_000_000


def applies(jobs: Sequence[Job], objective: Objective) -> bool:
    """Whether the search's bounds and rules of dominance are valid in this model."""
    return jobs[0].shop == ONE_MACHINE and objective in (MAKESPAN, TOTAL_COMPLETION)


def good_order(jobs: Sequence[Job], objective: Objective) -> tuple[int, ...]:
    """The first order that the search reaches, which is often optimal."""
    search = OrderSearch(jobs, objective, lambda: True)
    search.solve()
    return search.best_order


class OrderSearch:
    """A branch and bound over orders. It runs on integers: times are multiples of 1/unit."""

    def __init__(self, jobs: Sequence[Job], objective: Objective, stop: Callable[[], bool]) -> None:
        self._extend: Callable[[int, int], int] = max if objective is MAKESPAN else operator.add
        self._stop = stop
        self._divisor = math.lcm(*(job.beta.denominator for job in jobs))
        whole = math.lcm(*(value.denominator for job in jobs for value in (job.release, job.alpha)))
        self.unit = whole * self._divisor ** (len(jobs) + 1)
        self._release = [int(job.release * self.unit) for job in jobs]
        self._alpha = [int(job.alpha * self.unit) for job in jobs]
        self._growth = [int((1 + job.beta) * self._divisor) for job in jobs]
        self._least_growth = min(self._growth)
        # A job's fixed time begins when its deteriorating time is over, so never before this.
        self._ready = [
            r * x // self._divisor for r, x in zip(self._release, self._growth, strict=True)
        ]
        self._seen: dict[int, list[tuple[int, int]]] = {}
        self.best: float = math.inf
        self.best_order: tuple[int, ...] = ()

    def solve(self) -> int:
        """Search depth first, the best bound first, and return a lower bound on the optimum."""
        waiting = sorted(range(len(self._alpha)), key=self._ready.__getitem__)
        stack: list[tuple[int, int, int, int, int, tuple[int, ...], list[int]]]
        stack = [(0, 0, 0, 0, 0, (), waiting)]
        while stack and not (self.best_order and self._stop()):
            bound, now, cost, started, done, order, waiting = stack.pop()
            if bound >= self.best:
                continue
            if not waiting:
                self.best, self.best_order = cost, order
                continue
            children = []
            last = order[-1] if order else None
            for job, start, end in self._moves(waiting, now, last, started):
                total, rest = self._extend(cost, end), [each for each in waiting if each != job]
                if self._is_new(done | 1 << job, end, total):
                    least = max(bound, self._bound(rest, end, total))
                    children.append(
                        (least, end, total, start, done | 1 << job, (*order, job), rest)
                    )
            stack += sorted(children, reverse=True)
        return int(min([self.best, *(entry[0] for entry in stack)]))

    def _moves(
        self, waiting: list[int], now: int, last: int | None, last_start: int
    ) -> Iterator[tuple[int, int, int]]:
        """The jobs that may be next in some optimum, with their start and completion."""
        release, alpha, growth = self._release, self._alpha, self._growth
        starts = {job: max(now, release[job]) for job in waiting}
        ends = {job: starts[job] * growth[job] // self._divisor + alpha[job] for job in waiting}
        first_end = min(ends.values())
        # Once every job is released, jobs of one rate run shortest first.
        all_released = max(starts.values()) == now
        kinds = set()
        for job in sorted(waiting, key=ends.__getitem__):
            kind = growth[job] if all_released else (starts[job], alpha[job], growth[job])
            # Past the first end, another job would fit whole into the gap before this one.
            if starts[job] > first_end or kind in kinds:
                continue
            kinds.add(kind)
            better_swapped = (
                last is not None
                and growth[job] == growth[last] > self._divisor
                and alpha[job] < alpha[last]
                and release[job] <= last_start
            )
            if not better_swapped:
                yield job, starts[job], ends[job]

    def _is_new(self, done: int, now: int, cost: int) -> bool:
        """Whether no order seen so far has finished the same jobs as early and as cheaply."""
        if any(time <= now and paid <= cost for time, paid in self._seen.get(done, ())):
            return False
        if done in self._seen or len(self._seen) < _REMEMBERED:
            self._seen.setdefault(done, []).append((now, cost))
        return True

    def _bound(self, waiting: list[int], now: int, cost: int) -> int:
        """The cost if fixed times could be preempted, shortest remainder first.

        After each completion the clock is multiplied by the least 1 + β. No schedule's k-th
        completion is earlier than this one's.
        """
        ready, count = self._ready, len(waiting)
        remainders: list[int] = []
        arrived = 0
        for _ in waiting:
            now = now * self._least_growth // self._divisor
            while True:
                if not remainders:
                    now = max(now, ready[waiting[arrived]])
                while arrived < count and ready[waiting[arrived]] <= now:
                    heapq.heappush(remainders, self._alpha[waiting[arrived]])
                    arrived += 1
                if arrived == count or now + remainders[0] <= ready[waiting[arrived]]:
                    break
                remainders[0] -= ready[waiting[arrived]] - now
                now = ready[waiting[arrived]]
            now += heapq.heappop(remainders)
            cost = self._extend(cost, now)
        return cost
