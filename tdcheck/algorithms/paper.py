"""The built-in algorithms, written as a user would write them."""

from tdcheck.algorithms.choices import BestOf
from tdcheck.algorithms.rule import priority_rule
from tdcheck.model.jobs import Job
from tdcheck.model.numbers import Number


@priority_rule
def ectf(job: Job, now: Number) -> Number:
    """Algorithm 3: the job that would complete first."""
    return job.completion(now)


@priority_rule
def non_idling(job: Job, now: Number) -> tuple[Number, Number]:
    """Algorithm 2: the shortest of the jobs that can start first."""
    return job.start(now), job.alpha


@priority_rule
def delayed_shortest_first(job: Job, now: Number) -> tuple[Number, Number]:
    """Not in the paper: as Non-Idling, but a job does not count as ready before α/(1 + β)."""
    return max((1 + job.beta) * job.start(now), job.alpha), job.alpha


def interferes(job: Job, other: Job, now: Number) -> bool:
    return other.alpha < job.alpha and other.release < job.completion(now)


@priority_rule(yields_to=interferes)
def non_interfering(job: Job, now: Number) -> Number:
    """Algorithm 1: the first job that can start and would keep no shorter one waiting."""
    return job.start(now)


best_of_two = BestOf([non_idling, non_interfering], "best-of-two")
