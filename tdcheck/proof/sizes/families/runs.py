"""Groups of jobs run one after another: their completion times, and a rule's choices."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

from tdcheck.algorithms.rule import PriorityRule
from tdcheck.algorithms.tracing import precedes
from tdcheck.model.jobs import Job
from tdcheck.model.numbers import ZERO, total
from tdcheck.proof.failures import Stuck
from tdcheck.proof.sizes.families.members import Group
from tdcheck.proof.sizes.indexed.atoms import product
from tdcheck.proof.sizes.indexed.deduction import Deduction
from tdcheck.proof.sizes.indexed.folds import summed, within
from tdcheck.proof.sizes.indexed.paths import Paths
from tdcheck.proof.sizes.indexed.powers import raised
from tdcheck.proof.sizes.rules import traced_if_pure
from tdcheck.specification.templates import AnonymousJob
from tdcheck.symbolic.values import Real, Truth, all_of, any_of, negation, real

GroupOrder: TypeAlias = Sequence[Group]


@dataclass(frozen=True)
class TimedGroup:
    """The group is run from the time `free`, and its job j completes at `end(j)`."""

    group: Group
    free: Real
    end: Callable[[Real], Real]

    @property
    def last(self) -> Real:
        return self.end(self.group.size - 1)


def without_gaps(paths: Paths, group: Group, start: Real) -> Callable[[Real], Real]:
    """Return the completion times if the first job starts at `start`, and no other waits."""
    x, earlier = 1 + group.generic.beta, paths.atoms.index()

    def end(step: Real) -> Real:
        share = product(raised(paths, x, step - earlier), group.job(earlier).alpha)
        grown = product(raised(paths, x, step + 1), start)
        return grown + summed(paths, earlier, ZERO, step, share)

    return end


def timed(deduction: Deduction, order: GroupOrder) -> list[TimedGroup]:
    """Find closed forms for the completion times, each shown by induction along its group."""
    run = []
    free: Real = ZERO
    for group in order:
        run.append(TimedGroup(group, free, _closed_form(deduction, group, free)))
        free = run[-1].last
    return run


def _closed_form(deduction: Deduction, group: Group, free: Real) -> Callable[[Real], Real]:
    paths, step, first = deduction.paths, group.step, group.job(ZERO)
    start = first.start(free)
    for one, other in ((free, first.release), (first.release, free)):
        if deduction.shows(f"the start of {group} is known", paths.assumed, one >= other):
            start = one
            break
    unbroken, job = without_gaps(paths, group, start), group.generic
    if group.is_single:
        return lambda _: unbroken(ZERO)
    later_on = [*paths.assumed, within(1, step, group.size - 1)]
    for since in (ZERO, step - 1):  # The first is simpler, and enough since time never falls.
        if deduction.shows(f"{group} leave no gap", later_on, unbroken(since) >= job.release):
            return unbroken

    def released(step: Real) -> Real:
        return product(1 + job.beta, group.job(step).release) + group.job(step).alpha

    name = f"each of {group} starts at its release"
    if deduction.shows(name, paths.assumed, start == first.release) and deduction.shows(
        name, later_on, released(step - 1) <= job.release
    ):
        return released
    raise Stuck(f"the completion times of {group} have no closed form that was found")


def total_completion(paths: Paths, run: Sequence[TimedGroup]) -> Real:
    step = paths.atoms.index("j")
    return total([summed(paths, step, ZERO, s.group.size - 1, s.end(step)) for s in run])


@dataclass(frozen=True)
class _Among:
    """These are the jobs of a group from `low` to `high`."""

    group: Group
    low: Real
    high: Real

    def has(self, step: Real) -> Truth:
        return within(self.low, step, self.high)


class Choices:
    """This shows what a priority rule does at each job of an order."""

    def __init__(self, deduction: Deduction, rule: PriorityRule, run: Sequence[TimedGroup]) -> None:
        self._deduction, self._run = deduction, run
        self._assumed, self._atoms = list(deduction.paths.assumed), deduction.atoms
        self._rule = traced_if_pure(rule, run[0].group.generic.beta)

    def _moments(self) -> Iterator[tuple[int, Real, Real, list[Truth]]]:
        """Yield for each job its group's number, its step, the time before it and what holds."""
        for at, current in enumerate(self._run):
            yield at, ZERO, current.free, self._assumed
            if not current.group.is_single:
                step = current.group.step
                later_on = within(1, step, current.group.size - 1)
                yield at, step, current.end(step - 1), [*self._assumed, later_on]

    def _whole(self, run: Sequence[TimedGroup]) -> list[_Among]:
        return [_Among(each.group, ZERO, each.group.size - 1) for each in run]

    def _each(
        self, sets: Sequence[_Among], assumed: Sequence[Truth], name: str
    ) -> Iterator[tuple[_Among, Real, list[Truth]]]:
        for among in sets:
            step = ZERO if among.group.is_single else self._other(name)
            if not self._deduction.paths.follows([*assumed, among.has(step)], False):
                yield among, step, [*assumed, among.has(step)]

    def _other(self, name: str) -> Real:
        return self._atoms.shared((Choices, name), lambda: self._atoms.index(name))

    def _key(self, job: Job, now: Real, assumed: Sequence[Truth]) -> list[Real]:
        key, fails = self._rule.key(job, now)
        self._deduction.show("the key is defined", assumed, negation(fails))
        return key

    def show_taken(self, ties: str) -> None:
        """Show that the rule takes the order.

        With "free" it may break ties as it likes, and with "listed" the job listed first wins them.
        With "any" it must take the order however they fall, up to the exchange of equal jobs.
        """
        defined = negation(self._rule.yielding_fails)
        self._deduction.show("yielding is defined", self._assumed, defined)
        vague = real("now")
        for at, step, now, assumed in self._moments():
            # It is often enough, and far simpler, to know that a group's first job has ended.
            if begun := self._run[: at if step is ZERO else at + 1]:
                with suppress(Stuck):
                    self._show_next(ties, at, step, vague, [*assumed, vague >= begun[-1].end(ZERO)])
                    continue
            self._show_next(ties, at, step, now, assumed)

    def _show_next(
        self, ties: str, at: int, step: Real, now: Real, assumed: Sequence[Truth]
    ) -> None:
        deduction, group = self._deduction, self._run[at].group
        chosen, key = group.job(step), self._key(group.job(step), now, assumed)
        waiting = [_Among(group, step + 1, group.size - 1), *self._whole(self._run[at + 1 :])]
        for among, other_step, when in self._each(waiting, assumed, "w"):
            other = among.group.job(other_step)
            name = f"the next of {group} is preferred to any left of {among.group}"
            deduction.show(name, when, negation(self._rule.yields(chosen, other, now)[0]))
            its_key = self._key(other, now, when)
            wins_tie = {
                "free": True,
                "listed": group.place(step) < among.group.place(other_step),
                "any": all_of([chosen.release == other.release, chosen.alpha == other.alpha]),
            }[ties]
            better = any_of([negation(precedes(its_key, key)), wins_tie])
            reasons = [*self._gives_way(among, other_step, chosen, waiting, now)]
            reasons.append(all_of([precedes(key, its_key), better]))
            if not any(deduction.shows(name, when, r) for r in reasons if r is not False):
                deduction.show(name, when, any_of(reasons))

    def _gives_way(
        self, among: _Among, step: Real, chosen: Job, waiting: Sequence[_Among], now: Real
    ) -> list[Truth]:
        """A waiting job may yield to the chosen one, to a neighbour, or to a group's end."""
        job = among.group.job(step)

        def yields(other: Job) -> Truth:
            return self._rule.yields(job, other, now)[0]

        others = [(among, step - 1), (among, step + 1)]
        others += [(each, end) for each in waiting for end in (each.low, each.high)]
        near = any_of(
            all_of([each.has(at), each is not among or at != step, yields(each.group.job(at))])
            for each, at in others
        )
        return [yields(chosen), near]

    def show_never_later(self) -> None:
        """Show that however ties fall, no position completes later than in the order.

        Among the order's first m jobs one is still waiting at the rule's m-th choice.
        """
        if self._rule.yielding is not False:
            raise Stuck("a rule that yields to other jobs cannot be compared with one rival")
        now = real("now")
        for at, step, before, assumed in self._moments():
            current = self._run[at]
            earlier = [*self._whole(self._run[:at]), _Among(current.group, ZERO, step)]
            chosen = AnonymousJob(
                real("chosen.release"), real("chosen.alpha"), current.group.generic.beta
            )
            for among, rival_step, when in self._each(earlier, [*assumed, now <= before], "w"):
                rival = among.group.job(rival_step)
                preferred = precedes(self._key(chosen, now, when), self._key(rival, now, when))
                self._deduction.show(
                    f"no way to break ties is later than the order at {current.group}",
                    [*when, preferred],
                    chosen.completion(now) <= current.end(step),
                )
