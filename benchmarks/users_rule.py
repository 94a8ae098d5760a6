"""A user's own algorithms, for the benchmarks."""

from typing import Any

from tdcheck import Job, algorithm, priority_rule


@priority_rule
def start_plus_alpha(job: Job, now: Any) -> Any:
    return max(now, job.release) + job.alpha


@algorithm
def plain_loop_ectf(jobs: list[Job]) -> list[Job]:
    now, order = 0, []
    while jobs:
        best, soonest = jobs[0], float("inf")
        for job in jobs:
            end = (1 + job.beta) * max(now, job.release) + job.alpha
            if end < soonest:
                best, soonest = job, end
        jobs.remove(best)
        order.append(best)
        now = soonest  # type: ignore[assignment]
    return order


@priority_rule
def longest_first(job: Job, now: Any) -> Any:
    return -job.alpha
