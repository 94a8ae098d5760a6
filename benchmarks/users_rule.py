"""A user's own algorithms, for the benchmarks."""

from typing import Any

from tdcheck import Job, priority_rule


@priority_rule
def start_plus_alpha(job: Job, now: Any) -> Any:
    return max(now, job.release) + job.alpha


@priority_rule
def longest_first(job: Job, now: Any) -> Any:
    return -job.alpha
