"""Constraints that cut the search without changing any worst ratio."""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise, permutations

from tdcheck.algorithms.rule import PriorityRule
from tdcheck.algorithms.tracing import precedes, traced_rule
from tdcheck.exact.encoding.layout import Layout, SymbolicOrder, equal
from tdcheck.exact.shortcuts.traits import is_one_linear_machine
from tdcheck.model.jobs import Job, completion_time, values_of
from tdcheck.model.numbers import ZERO, Exact, Number
from tdcheck.model.shop import Shop
from tdcheck.specification.facts import Model
from tdcheck.specification.templates import job_in, proves, variables
from tdcheck.symbolic.values import Condition, all_of, any_of, by_cases, implies, negation, real
from tdcheck.usercode.memory import learned


def equal_jobs_in_order(layout: Layout, order: SymbolicOrder) -> Iterator[Condition]:
    """Make equal jobs run in the order of their numbers, since a rule cannot tell them apart."""
    for i, j in combinations(range(layout.n), 2):
        same = all_of(map(equal, values_of(layout.jobs[i]), values_of(layout.jobs[j])))
        yield implies(by_cases(same), _ahead(order, i, j))


def dominant_jobs_first(
    rule: PriorityRule, layout: Layout, order: SymbolicOrder
) -> Iterator[Condition]:
    """Add, redundantly, that a shorter job released no later runs first, where Z3 proves that."""
    beta, alike = layout.beta, layout.knows(Model.ignores_position, Model.machines_are_alike)
    if isinstance(beta, Exact) and alike and _respects_dominance(rule, beta, layout.shop):
        for i, j in permutations(range(layout.n), 2):
            yield implies(by_cases(_dominates(layout.jobs[i], layout.jobs[j])), _ahead(order, i, j))


def _dominates(job: Job, other: Job) -> Condition:
    return all_of([job.release <= other.release, job.alpha < other.alpha])


@learned(64)
def _respects_dominance(rule: PriorityRule, beta: Exact, shop: Shop) -> bool:
    traced, now = traced_rule(rule, beta, shop), real("now")
    job, other = (job_in(variables(role, beta=beta), role) for role in ("job", "other"))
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
    return proves(respects)


def no_better_swap(
    layout: Layout, order: SymbolicOrder, ends: Sequence[Number]
) -> Iterator[Condition]:
    """Forbid the reference to run a job just before a shorter one that was ready, where Z3 proves
    that swapping the two never hurts. Job numbers break ties.
    """
    facts = Model.shorter_first_is_no_worse, Model.law_is_total, Model.waiting_never_pays
    if not layout.has_shared_rate or not layout.knows(*facts):
        return
    for here, after, now in zip(order.jobs, order.jobs[1:], [ZERO, *ends], strict=False):
        for i, j in permutations(range(layout.n), 2):
            not_ready = by_cases(layout.jobs[j].release > layout.jobs[i].start(now))
            neighbours = all_of([here.picks[i], after.picks[j]])
            yield implies(neighbours, any_of([_shorter(layout, i, j), not_ready]))
    # It follows that once all jobs are released, they run in the order of their lengths.
    for i, j in permutations(range(layout.n), 2) if layout.levels else ():
        last = by_cases(layout.jobs[j].release >= layout.levels[-1])
        yield implies(all_of([last, _shorter(layout, i, j)]), _ahead(order, i, j))


def sorted_tails_take_time(
    layout: Layout, order: SymbolicOrder, ends: Sequence[Number]
) -> Iterator[Condition]:
    """Add, redundantly, that if the last jobs are numbered shortest first, no order ends them
    sooner than that one does without releases. Otherwise the solver would try every order of them.
    """
    if not (isinstance(layout.beta, Exact) and is_one_linear_machine(layout.shop)):
        return
    for first in range(layout.n - 1):
        alphas, least = [job.alpha for job in layout.jobs[first:]], ZERO
        for alpha in alphas:
            least = completion_time(least, alpha, layout.beta)
        rising = all_of(shorter <= longer for shorter, longer in pairwise(alphas))
        for count in range(len(alphas), layout.n + 1):
            yield implies(all_of([rising, *order.done[count][first:]]), ends[count - 1] >= least)


def _shorter(layout: Layout, i: int, j: int) -> Condition:
    own, other = layout.jobs[i].alpha, layout.jobs[j].alpha
    return own <= other if i < j else own < other


def _ahead(order: SymbolicOrder, i: int, j: int) -> Condition:
    return all_of(implies(done[j], done[i]) for done in order.done)
