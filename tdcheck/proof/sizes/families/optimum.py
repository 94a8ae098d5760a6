"""Bounds on the optimal makespan of a member, beyond those that plain orders give."""

from collections.abc import Callable, Iterator, Sequence
from itertools import permutations

from tdcheck.model.numbers import ZERO
from tdcheck.proof.failures import Stuck
from tdcheck.proof.sizes.families.members import Group
from tdcheck.proof.sizes.families.runs import GroupOrder, without_gaps
from tdcheck.proof.sizes.indexed.deduction import Deduction
from tdcheck.proof.sizes.indexed.folds import within
from tdcheck.symbolic.values import Real, Truth, all_of, any_of, real

Invariant = Callable[[Real, Sequence[Real]], Truth]

_MAX_SINGLES = 2


def lower_bounds(deduction: Deduction, groups: GroupOrder, optimum: Real) -> Iterator[list[Truth]]:
    """Yield cases, of which one holds.

    Some optimum runs jobs of one α in the order of their releases. So if all other jobs are
    single, it only remains to say how many of that group run before each.
    """
    paths, singles = deduction.paths, [each for each in groups if each.is_single]
    chains = [each for each in groups if not each.is_single] or [singles.pop()]
    if len(chains) > 1 or len(singles) > _MAX_SINGLES:
        raise Stuck("the optimum is bounded from below only for one group and two more jobs")
    chain = _by_release(deduction, chains[0])
    cuts = [paths.atoms.index("p") for _ in singles]
    for ordered in permutations(singles):
        for when, order in _interleavings(chain, ordered, cuts):
            if not paths.follows([*paths.assumed, *when], False):
                yield [*when, *_no_earlier(deduction, order, optimum)]


def _by_release(deduction: Deduction, group: Group) -> Group:
    assumed = [*deduction.paths.assumed, within(1, group.step, group.size - 1)]
    for each in (group, group.reversed()):
        before, job = each.job(group.step - 1), each.generic
        rising = all_of([before.alpha == job.alpha, before.release <= job.release])
        if deduction.shows(f"{each} have one α and rising releases", assumed, rising):
            return each
    raise Stuck(f"the optimum is not bounded from below, since {group} differ in α")


def _interleavings(
    chain: Group, singles: GroupOrder, cuts: Sequence[Real], done: Real = ZERO
) -> Iterator[tuple[list[Truth], list[Group]]]:
    """Yield each way to put the singles, in their order, among the chain's jobs after `done`."""
    end = cuts[0] if singles else chain.size
    for when, here in (
        (end == done, []),
        (within(done + 1, end, chain.size), [chain.part(done, end - done)]),
    ):
        if not singles:
            yield [when], here
            continue
        for more, rest in _interleavings(chain, singles[1:], cuts[1:], end if here else done):
            yield [when, *more] if here else more, [*here, singles[0], *rest]


def _no_earlier(deduction: Deduction, order: GroupOrder, optimum: Real) -> Iterator[Truth]:
    """A group ends no earlier than without gaps, and than its last job could on its own."""
    free: Real = ZERO
    for at, group in enumerate(order, 1):
        last, end = group.size - 1, optimum if at == len(order) else real(f"end.{at}")
        for start in (free, group.job(ZERO).release):
            yield end >= without_gaps(deduction.paths, group, start)(last)
        yield end >= group.job(last).completion(ZERO)
        free = end


def merged_end(
    deduction: Deduction, groups: GroupOrder, invariant: Invariant
) -> tuple[Real, Truth]:
    """Return the makespan of some merge of the groups, and what the invariant says of it.

    From each state that meets the invariant, the next job of some group must keep it.
    """
    atoms, assumed, time = deduction.atoms, deduction.paths.assumed, real("time")
    done = [atoms.index(f"done{at}") for at in range(1, len(groups) + 1)]
    start = invariant(ZERO, [ZERO] * len(groups))
    deduction.show("the invariant holds before the first job", assumed, start)
    state = [within(0, count, group.size) for count, group in zip(done, groups, strict=True)]
    left = [count < group.size for count, group in zip(done, groups, strict=True)]
    moves = []
    for at, group in enumerate(groups):
        counts = [*done[:at], done[at] + 1, *done[at + 1 :]]
        moves.append(all_of([left[at], invariant(group.job(done[at]).completion(time), counts)]))
    deduction.show(
        "some group's next job keeps the invariant",
        [*assumed, *state, any_of(left), invariant(time, done)],
        any_of(moves),
    )
    return time, invariant(time, [group.size for group in groups])
