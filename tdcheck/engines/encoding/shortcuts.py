"""Constraints that cut the search without changing any worst ratio."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations, permutations

from tdcheck.algorithms.rule import PriorityRule
from tdcheck.algorithms.tracing import AnonymousJob, precedes, traced_rule
from tdcheck.engines.encoding.layout import Layout, Order, equal
from tdcheck.model.jobs import Job, completion_time, data
from tdcheck.model.numbers import Exact, Number
from tdcheck.symbolic.solver import solve
from tdcheck.symbolic.values import Condition, all_of, any_of, formula, implies, negation, real


def equal_jobs_in_order(layout: Layout, order: Order) -> Iterator[Condition]:
    """A rule cannot tell equal jobs apart, so they may run in the order of their numbers."""
    for i, j in combinations(range(layout.n), 2):
        same = all_of(map(equal, data(layout.jobs[i]), data(layout.jobs[j])))
        yield implies(same, all_of(implies(done[j], done[i]) for done in order.done))


def dominant_jobs_first(rule: PriorityRule, layout: Layout, order: Order) -> Iterator[Condition]:
    """Redundant: a shorter job that is released no later runs first, where Z3 proves that."""
    if isinstance(layout.beta, Exact) and _respects_dominance(rule, layout.beta):
        for i, j in permutations(range(layout.n), 2):
            ahead = all_of(implies(done[j], done[i]) for done in order.done)
            yield implies(_dominates(layout.jobs[i], layout.jobs[j]), ahead)


def _dominates(job: Job, other: Job) -> Condition:
    return all_of([job.release <= other.release, job.alpha < other.alpha])


@lru_cache(maxsize=64)
def _respects_dominance(rule: PriorityRule, beta: Exact) -> bool:
    traced, now = traced_rule(rule, beta), real("now")
    job, other = (AnonymousJob(real(f"r{at}"), real(f"a{at}"), beta) for at in (0, 1))
    if traced.key_fails is not False or traced.yielding_fails is not False:
        return False
    if traced.yielding is False:
        keys = [traced.key(each, now)[0] for each in (other, job)]
        respects = implies(_dominates(job, other), negation(precedes(*keys)))
    else:
        # Where jobs yield only to shorter ones, some job is free, so one that yields is not next.
        yields = traced.yields(other, job, now)[0]
        respects = all_of(
            [implies(_dominates(job, other), yields), implies(yields, job.alpha < other.alpha)]
        )
    return solve([formula(negation(respects))], 1).status == "unsat"


def no_better_swap(layout: Layout, order: Order, ends: Sequence[Number]) -> Iterator[Condition]:
    """Under one rate, some optimum never runs a job just before a shorter one that was ready.

    Swapping such neighbours delays no position, for either objective. Numbers break ties.
    """
    if layout.beta is None:
        return
    for here, after, end in zip(order.jobs, order.jobs[1:], ends, strict=False):
        for i, j in permutations(range(layout.n), 2):
            first, second = layout.jobs[i], layout.jobs[j]
            shorter = first.alpha <= second.alpha if i < j else first.alpha < second.alpha
            not_ready = completion_time(second.release, first.alpha, layout.beta) > end
            yield implies(all_of([here.picks[i], after.picks[j]]), any_of([shorter, not_ready]))
