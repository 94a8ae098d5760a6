"""What is known of single positions, stated for the jobs and positions that a question names."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import combinations, permutations, product

from tdcheck.findings.record import Hypothesis
from tdcheck.model.numbers import ZERO, Exact
from tdcheck.proof.ledger import named
from tdcheck.proof.sizes.indexed.atoms import Call, IndexedFunction, Sample, distinct
from tdcheck.proof.sizes.indexed.folds import within
from tdcheck.proof.sizes.positions.schedules import Bijection, Jobs, Permutation, Timetable
from tdcheck.symbolic.values import Real, Truth, all_of, any_of, implies

LEVELS = 3


@dataclass(frozen=True)
class Lemma:
    """This statement was shown at each position from 0 to n."""

    at: Callable[[Real], Truth]
    about: Sequence[IndexedFunction]


@dataclass
class PositionFacts:
    """This is the theory of a property's schedules.

    For some orders, `choices` says what holds of a position and any job that is not before it.
    `overall` says what holds of whole schedules.
    """

    jobs: Jobs
    timetables: list[Timetable] = field(default_factory=list)
    choices: dict[Permutation, Callable[[Real, Real], Truth]] = field(default_factory=dict)
    of_each_job: Callable[[Real], Truth] = lambda _: True
    overall: list[Hypothesis] = field(default_factory=list)
    lemmas: list[Lemma] = field(default_factory=list)

    def __call__(self, asked: Sequence[Truth], level: int) -> Iterator[Hypothesis]:
        """Level 0 stays within a schedule, 1 follows jobs into the others, and 2 adds counting."""
        jobs = self.jobs
        if level > 1:
            yield from self.overall
        calls = jobs.atoms.calls_in(asked)
        lemmas = [
            implies(within(0, at, jobs.n), lemma.at(at))
            for lemma in self.lemmas
            for at in _arguments(calls, *lemma.about)
        ]
        yield from (named("lemma", each) for each in lemmas)
        calls = jobs.atoms.calls_in([*asked, *lemmas])
        numbers = _arguments(calls, jobs.release, jobs.alpha)
        places = {each: _arguments(calls, each.start) for each in self.timetables}
        timed = {each.order: its for each, its in places.items()}
        own_places = {
            order: distinct([*timed.get(order, ()), *map(order.position, numbers)])
            for order in self.choices
        }
        if level > 1:
            rivals = list(self._rivals(own_places))
            numbers = distinct([*numbers, *(rival for rival, _ in rivals)])
            yield from (named("counting", fact) for _, fact in rivals)
        for number in numbers:
            yield named("premise", implies(self._is_place(number), self.of_each_job(number)))
        for timetable, its in places.items():
            if level and timetable.order:
                its = distinct([*its, *map(timetable.order.position, numbers)])
            yield from (named("start", self._starts(timetable, at)) for at in its)
            for one, other in permutations(its, 2) if level else ():
                in_order = all_of([one >= 1, one < other, other <= jobs.n])
                follows = timetable.end(one) <= timetable.start(other)
                yield named("order", implies(in_order, follows))
        if level:
            yield from self._across(numbers, own_places)

    def _is_place(self, at: Real) -> Truth:
        return within(1, at, self.jobs.n)

    def _starts(self, timetable: Timetable, at: Real) -> Truth:
        start, limits = timetable.start(at), (timetable.end(at - 1), timetable.job(at).release)
        prompt = timetable.waits or any_of(start <= limit for limit in limits)
        return implies(self._is_place(at), all_of([*(start >= limit for limit in limits), prompt]))

    def _rivals(self, places: dict[Permutation, list[Real]]) -> Iterator[tuple[Real, Truth]]:
        """Among any order's first k jobs, one is not among another's first k - 1."""
        jobs = self.jobs
        for own, other in product(places, jobs.orders):
            rival = jobs.atoms.shared((_Rival, own, other), partial(_Rival, jobs, own, other))
            for at in places[own] if own is not other else ():
                if not any(isinstance(c.function, Bijection) for c in jobs.atoms.calls_in([at])):
                    job = rival(at)
                    found = [
                        within(1, job, jobs.n),
                        other.position(job) <= at,
                        own.position(job) >= at,
                    ]
                    yield job, implies(self._is_place(at), all_of(found))

    def _across(
        self, numbers: Sequence[Real], places: dict[Permutation, list[Real]]
    ) -> Iterator[Hypothesis]:
        for order, (one, other) in product(self.jobs.orders, combinations(numbers, 2)):
            same = [one == other, order.position(one) == order.position(other)]
            yield named("", all_of([implies(*same), implies(*same[::-1])]))
        for order, chooses in self.choices.items():
            for at, number in product(places[order], numbers):
                waiting = all_of([at >= 1, within(at + 1, order.position(number), self.jobs.n)])
                if waiting is not False:
                    yield named("choice", implies(waiting, chooses(at, number)))


class _Rival(IndexedFunction):
    whole = True

    def __init__(self, jobs: Jobs, own: Permutation, other: Permutation) -> None:
        super().__init__(jobs.atoms, "rival")
        self._own, self._other = own, other

    def exact(self, sample: Sample, *arguments: Exact) -> Exact:
        first = (sample(self._other.job(Exact(at))) for at in range(1, int(arguments[0]) + 1))
        return max(first, key=lambda job: sample(self._own.position(job)), default=ZERO)


def _arguments(calls: Sequence[Call], *functions: IndexedFunction) -> list[Real]:
    return distinct(call.arguments[0] for call in calls if call.function in functions)
