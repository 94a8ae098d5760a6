"""What is known of single positions, stated for the jobs and positions that a question names."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import combinations, permutations, product

from tdcheck.findings.record import Hypothesis
from tdcheck.model.numbers import ZERO, Exact, Number
from tdcheck.proof.ledger import named
from tdcheck.proof.sizes.indexed.atoms import Call, Function, Sample
from tdcheck.proof.sizes.indexed.folds import within
from tdcheck.proof.sizes.positions.schedules import Jobs, Order, Timetable
from tdcheck.symbolic.values import Condition, all_of, any_of, implies, term

LEVELS = 3


@dataclass(frozen=True)
class Lemma:
    """A statement that was shown at each position from 0 to n."""

    at: Callable[[Number], Condition]
    about: Sequence[Function]


@dataclass
class Facts:
    """choices: for some orders, what holds of a position and any job that is not before it.
    overall: what holds of whole schedules.
    """

    jobs: Jobs
    timetables: list[Timetable] = field(default_factory=list)
    choices: dict[Order, Callable[[Number, Number], Condition]] = field(default_factory=dict)
    of_each_job: Callable[[Number], Condition] = lambda _: True
    overall: list[Hypothesis] = field(default_factory=list)
    lemmas: list[Lemma] = field(default_factory=list)

    def __call__(self, asked: Sequence[Condition], level: int) -> Iterator[Hypothesis]:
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
            order: _distinct([*timed.get(order, ()), *map(order.position, numbers)])
            for order in self.choices
        }
        if level > 1:
            rivals = list(self._rivals(own_places))
            numbers = _distinct([*numbers, *(rival for rival, _ in rivals)])
            yield from (named("counting", fact) for _, fact in rivals)
        for number in numbers:
            yield named("premise", implies(self._is_place(number), self.of_each_job(number)))
        for timetable, its in places.items():
            if level and timetable.order:
                its = _distinct([*its, *map(timetable.order.position, numbers)])
            yield from (named("start", self._starts(timetable, at)) for at in its)
            for one, other in permutations(its, 2) if level else ():
                in_order = all_of([one >= 1, one < other, other <= jobs.n])
                yield named(
                    "order", implies(in_order, timetable.end(one) <= timetable.start(other))
                )
        if level:
            yield from self._across(numbers, own_places)

    def _is_place(self, at: Number) -> Condition:
        return within(1, at, self.jobs.n)

    def _starts(self, timetable: Timetable, at: Number) -> Condition:
        start, limits = timetable.start(at), (timetable.end(at - 1), timetable.job(at).release)
        prompt = timetable.waits or any_of(start <= limit for limit in limits)
        return implies(self._is_place(at), all_of([*(start >= limit for limit in limits), prompt]))

    def _rivals(self, places: dict[Order, list[Number]]) -> Iterator[tuple[Number, Condition]]:
        """Among any order's first k jobs, one is not among another's first k - 1."""
        jobs = self.jobs
        for own, other in product(places, jobs.orders):
            rival = jobs.atoms.shared((_Rival, own, other), partial(_Rival, jobs, own, other))
            for at in places[own] if own is not other else ():
                if not any(
                    each.function in _bijections(jobs) for each in jobs.atoms.calls_in([at])
                ):
                    job = rival(at)
                    found = [
                        self._is_place(job),
                        other.position(job) <= at,
                        own.position(job) >= at,
                    ]
                    yield job, implies(self._is_place(at), all_of(found))

    def _across(
        self, numbers: Sequence[Number], places: dict[Order, list[Number]]
    ) -> Iterator[Hypothesis]:
        for order, (one, other) in product(self.jobs.orders, combinations(numbers, 2)):
            same = [one == other, order.position(one) == order.position(other)]
            yield named("", all_of([implies(*same), implies(*same[::-1])]))
        for order, chooses in self.choices.items():
            for at, number in product(places[order], numbers):
                waiting = all_of([at >= 1, within(at + 1, order.position(number), self.jobs.n)])
                if waiting is not False:
                    yield named("choice", implies(waiting, chooses(at, number)))


class _Rival(Function):
    whole = True

    def __init__(self, jobs: Jobs, own: Order, other: Order) -> None:
        super().__init__(jobs.atoms, "rival")
        self._own, self._other = own, other

    def exact(self, sample: Sample, *arguments: Exact) -> Exact:
        first = (sample(self._other.job(Exact(at))) for at in range(1, int(arguments[0]) + 1))
        return max(first, key=lambda job: sample(self._own.position(job)), default=ZERO)


def _bijections(jobs: Jobs) -> list[object]:
    return [each for order in jobs.orders for each in (order.job, order.position)]


def _arguments(calls: Sequence[Call], *functions: Function) -> list[Number]:
    return _distinct(call.arguments[0] for call in calls if call.function in functions)


def _distinct(values: Iterable[Number]) -> list[Number]:
    return list({term(value): value for value in values}.values())
