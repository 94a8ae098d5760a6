"""Groups of jobs run one after another: their completion times, and a rule's choices."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

from tdcheck.algorithms.rule import PriorityRule
from tdcheck.algorithms.tracing import precedes, traced_rule
from tdcheck.model.jobs import Job
from tdcheck.model.numbers import ZERO, Number
from tdcheck.proof.ledger import Stuck
from tdcheck.proof.reading.purity.reached import needs_pure
from tdcheck.proof.sizes.families.members import Group
from tdcheck.proof.sizes.indexed.atoms import product
from tdcheck.proof.sizes.indexed.deduction import Deduction
from tdcheck.proof.sizes.indexed.folds import summed, within
from tdcheck.proof.sizes.indexed.paths import Paths
from tdcheck.proof.sizes.indexed.powers import raised
from tdcheck.specification.templates import AnonymousJob
from tdcheck.symbolic.values import Condition, all_of, any_of, negation, real

Order: TypeAlias = Sequence[Group]


@dataclass(frozen=True)
class Stretch:
    """A group that is run from the time `free`. `end(j)` is when its job j completes."""

    group: Group
    free: Number
    end: Callable[[Number], Number]

    @property
    def last(self) -> Number:
        return self.end(self.group.size - 1)


def without_gaps(paths: Paths, group: Group, start: Number) -> Callable[[Number], Number]:
    """The completion times if the first job starts at `start`, and no other has to wait."""
    x, earlier = 1 + group.generic.beta, paths.atoms.index()

    def end(step: Number) -> Number:
        share = product(raised(paths, x, step - earlier), group.job(earlier).alpha)
        return product(raised(paths, x, step + 1), start) + summed(
            paths, earlier, ZERO, step, share
        )

    return end


def timed(deduction: Deduction, order: Order) -> list[Stretch]:
    """Closed forms, each shown by induction along its group."""
    stretches, free = [], ZERO
    for group in order:
        stretches.append(Stretch(group, free, _closed_form(deduction, group, free)))
        free = stretches[-1].last
    return stretches


def _closed_form(deduction: Deduction, group: Group, free: Number) -> Callable[[Number], Number]:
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
    for since in (ZERO, step - 1):  # the first is simpler, and enough since time never falls
        if deduction.shows(f"{group} leave no gap", later_on, unbroken(since) >= job.release):
            return unbroken

    def released(step: Number) -> Number:
        return product(1 + job.beta, group.job(step).release) + group.job(step).alpha

    name = f"each of {group} starts at its release"
    if deduction.shows(name, paths.assumed, start == first.release) and deduction.shows(
        name, later_on, released(step - 1) <= job.release
    ):
        return released
    raise Stuck(f"the completion times of {group} have no closed form that was found")


def total_completion(paths: Paths, stretches: Sequence[Stretch]) -> Number:
    step = paths.atoms.index("j")
    return sum(summed(paths, step, ZERO, s.group.size - 1, s.end(step)) for s in stretches)


@dataclass(frozen=True)
class _Among:
    """Some jobs of a group: those from `low` to `high`."""

    group: Group
    low: Number
    high: Number

    def has(self, step: Number) -> Condition:
        return within(self.low, step, self.high)


class Choices:
    """What a priority rule does at each job of an order."""

    def __init__(self, deduction: Deduction, rule: PriorityRule, run: Sequence[Stretch]) -> None:
        self._deduction, self._run = deduction, run
        self._assumed, self._atoms = list(deduction.paths.assumed), deduction.atoms
        needs_pure("the rule", rule)
        self._rule = traced_rule(rule, run[0].group.generic.beta)

    def _moments(self) -> Iterator[tuple[int, Number, Number, list[Condition]]]:
        """Each job of the order: its group's number, its step, the time before it, and when."""
        for at, stretch in enumerate(self._run):
            yield at, ZERO, stretch.free, self._assumed
            if not stretch.group.is_single:
                step = stretch.group.step
                later_on = within(1, step, stretch.group.size - 1)
                yield at, step, stretch.end(step - 1), [*self._assumed, later_on]

    def _whole(self, stretches: Sequence[Stretch]) -> list[_Among]:
        return [_Among(each.group, ZERO, each.group.size - 1) for each in stretches]

    def _each(
        self, sets: Sequence[_Among], assumed: Sequence[Condition], name: str
    ) -> Iterator[tuple[_Among, Number, list[Condition]]]:
        for among in sets:
            step = ZERO if among.group.is_single else self._other(name)
            if not self._deduction.paths.follows([*assumed, among.has(step)], False):
                yield among, step, [*assumed, among.has(step)]

    def _other(self, name: str) -> Number:
        return self._atoms.shared((Choices, name), lambda: self._atoms.index(name))

    def _key(self, job: Job, now: Number, assumed: Sequence[Condition]) -> list[Number]:
        key, fails = self._rule.key(job, now)
        self._deduction.show("the key is defined", assumed, negation(fails))
        return key

    def show_taken(self, ties: str) -> None:
        """That the rule takes the order: with ties "free" if it breaks them well, "listed" if the
        job listed first wins them, and "any" up to the exchange of equal jobs.
        """
        defined = negation(self._rule.yielding_fails)
        self._deduction.show("yielding is defined", self._assumed, defined)
        vague = real("now")
        for at, step, now, assumed in self._moments():
            # It is often enough, and far simpler, to know that a group's first job has ended.
            if begun := self._run[: at + (step is not ZERO)]:
                with suppress(Stuck):
                    self._show_next(ties, at, step, vague, [*assumed, vague >= begun[-1].end(ZERO)])
                    continue
            self._show_next(ties, at, step, now, assumed)

    def _show_next(
        self, ties: str, at: int, step: Number, now: Number, assumed: Sequence[Condition]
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
        self, among: _Among, step: Number, chosen: Job, waiting: Sequence[_Among], now: Number
    ) -> list[Condition]:
        """A waiting job may yield to the chosen one, to a neighbour, or to a group's end."""
        job = among.group.job(step)
        ways = [self._rule.yields(job, chosen, now)[0]]
        others = [(among, step - 1), (among, step + 1)]
        others += [(each, end) for each in waiting for end in (each.low, each.high)]
        near = any_of(
            all_of(
                [
                    each.has(at),
                    each is not among or at != step,
                    self._rule.yields(job, each.group.job(at), now)[0],
                ]
            )
            for each, at in others
        )
        return [*ways, near]

    def show_never_later(self) -> None:
        """That however ties fall, no position completes later than in the order.

        Among the order's first m jobs one is still waiting at the rule's m-th choice.
        """
        if self._rule.yielding is not False:
            raise Stuck("a rule that yields to other jobs cannot be compared with one rival")
        now = real("now")
        for at, step, before, assumed in self._moments():
            stretch = self._run[at]
            earlier = [*self._whole(self._run[:at]), _Among(stretch.group, ZERO, step)]
            chosen = AnonymousJob(
                real("chosen.release"), real("chosen.alpha"), stretch.group.generic.beta
            )
            for among, rival_step, when in self._each(earlier, [*assumed, now <= before], "w"):
                rival = among.group.job(rival_step)
                preferred = precedes(self._key(chosen, now, when), self._key(rival, now, when))
                self._deduction.show(
                    f"no way to break ties is later than the order at {stretch.group}",
                    [*when, preferred],
                    chosen.completion(now) <= stretch.end(step),
                )
