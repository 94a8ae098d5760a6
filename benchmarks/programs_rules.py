"""Algorithms as people write them, for the benchmarks."""

import heapq
from collections.abc import Iterator
from typing import Any

from tdcheck import Job, algorithm, not_before, priority_rule


@priority_rule
def sum_as_key(job: Job, now: Any) -> Any:
    return job.release + job.alpha


@algorithm
def sum_by_sorted(jobs: list[Job]) -> list[Job]:
    return sorted(jobs, key=lambda job: job.release + job.alpha)


@algorithm
def sum_by_heap(jobs: list[Job]) -> list[Job]:
    heap = [(job.release + job.alpha, job.index, job) for job in jobs]
    heapq.heapify(heap)
    order = []
    while heap:
        order.append(heapq.heappop(heap)[2])
    return order


@algorithm
def ectf_by_min(jobs: list[Job]) -> Iterator[Job]:
    now = 0
    while jobs:
        best = min(jobs, key=lambda job: job.completion(now))
        jobs.remove(best)
        now = best.completion(now)
        yield best


@algorithm
def ectf_by_index(jobs: list[Job]) -> Iterator[Job]:
    now = 0
    while jobs:
        ends = [job.completion(now) for job in jobs]
        now = min(ends)
        yield jobs.pop(ends.index(now))


@algorithm
def ectf_by_loop(jobs: list[Job]) -> list[Job]:
    now: Any = 0
    order = []
    while jobs:
        best, soonest = jobs[0], float("inf")
        for job in jobs:
            end = (1 + job.beta) * max(now, job.release) + job.alpha
            if end < soonest:
                best, soonest = job, end
        jobs.remove(best)
        order.append(best)
        now = soonest
    return order


@algorithm
def non_idling_by_filter(jobs: list[Job]) -> Iterator[Job]:
    now = 0
    while jobs:
        now = max(now, min(job.release for job in jobs))
        best = min((job for job in jobs if job.release <= now), key=lambda job: job.alpha)
        jobs.remove(best)
        now = best.completion(now)
        yield best


@algorithm
def non_idling_by_heap(jobs: list[Job]) -> Iterator[Job]:
    future, now = sorted(jobs, key=lambda job: job.release), 0
    pending: list[tuple[Any, Job]] = []
    while future or pending:
        if not pending:
            now = max(now, future[0].release)
        while future and future[0].release <= now:
            heapq.heappush(pending, (future[0].alpha, future.pop(0)))
        job = heapq.heappop(pending)[1]
        now = job.completion(now)
        yield job


@algorithm
def delayed_spt(jobs: list[Job]) -> Iterator[Any]:
    now = 0
    while jobs:
        now = max(now, min(job.release for job in jobs))
        released = [job for job in jobs if job.release <= now]
        best = min(released, key=lambda job: (job.alpha, job.release))
        if best.alpha <= now:
            jobs.remove(best)
            yield not_before(best, now)
            now += best.alpha
        else:
            now = min([best.alpha, *(job.release for job in jobs if job not in released)])


@algorithm
def lpt(jobs: list[Job], machines: int) -> list[list[Job]]:
    loads = [0] * machines
    lists: list[list[Job]] = [[] for _ in loads]
    for job in sorted(jobs, key=lambda job: job.alpha, reverse=True):
        least = loads.index(min(loads))
        lists[least].append(job)
        loads[least] += job.alpha
    return lists


def first_fit(ranked: list[Job], capacity: Any, machines: int) -> list[list[Job]] | None:
    bins: list[list[Job]] = [[] for _ in range(machines)]
    for job in ranked:
        for each in bins:
            if sum(other.alpha for other in each) + job.alpha <= capacity:
                each.append(job)
                break
        else:
            return None
    return bins


@algorithm
def multifit(jobs: list[Job], machines: int) -> list[list[Job]] | None:
    ranked = sorted(jobs, key=lambda job: -job.alpha)
    mean = sum(job.alpha for job in jobs) / machines
    low, high = max(mean, ranked[0].alpha), max(2 * mean, ranked[0].alpha)
    for _ in range(3):
        middle = (low + high) / 2
        if first_fit(ranked, middle, machines):
            high = middle
        else:
            low = middle
    return first_fit(ranked, high, machines)
