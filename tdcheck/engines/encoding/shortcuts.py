"""Constraints that cut the search without changing any worst ratio."""

from collections.abc import Iterator, Sequence
from itertools import combinations, permutations

from tdcheck.engines.encoding.layout import Layout, Order, equal
from tdcheck.model.jobs import completion_time, data
from tdcheck.model.numbers import Number
from tdcheck.symbolic.values import Condition, all_of, any_of, implies


def equal_jobs_in_order(layout: Layout, order: Order) -> Iterator[Condition]:
    """A rule cannot tell equal jobs apart, so they may run in the order of their numbers."""
    for i, j in combinations(range(layout.n), 2):
        same = all_of(map(equal, data(layout.jobs[i]), data(layout.jobs[j])))
        yield implies(same, all_of(implies(done[j], done[i]) for done in order.done))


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
