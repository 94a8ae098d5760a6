"""Each requirement of a property is shown directly, or by induction over positions."""

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement, permutations
from typing import Any, TypeAlias

from tdcheck.algorithms.base import running
from tdcheck.claims.requirement import Requirement
from tdcheck.claims.schedules import ScheduleClaim
from tdcheck.exact.rates import betas_for
from tdcheck.findings.kinds import Proof
from tdcheck.findings.record import sentence
from tdcheck.model.jobs import ONE
from tdcheck.model.numbers import RELATIONS, ZERO, Exact
from tdcheck.proof.failures import Stuck
from tdcheck.proof.ledger import Ledger
from tdcheck.proof.reading.interpreter.sequences import listed
from tdcheck.proof.reading.interpreter.values import Block, Parts
from tdcheck.proof.sizes.indexed.atoms import IndexedFunction, Sample, product
from tdcheck.proof.sizes.indexed.folds import First, Prefix, summed, within
from tdcheck.proof.sizes.indexed.paths import conjuncts, faults_as_stuck
from tdcheck.proof.sizes.indexed.powers import raised
from tdcheck.proof.sizes.positions.context import PropertyContext
from tdcheck.proof.sizes.positions.facts import LEVELS, Lemma
from tdcheck.proof.sizes.positions.schedules import Permutation
from tdcheck.symbolic.values import Real, Sym, Truth, all_of, formula, implies, negation, term
from tdcheck.usercode.tracing.real_runs import compare_with_real

Cases: TypeAlias = Sequence[tuple[Truth, Parts]]

_SAMPLES = 24
_SAMPLE_SIZE = 5
_NEXT = "the requirement passes from one index to the next"


@dataclass(frozen=True, eq=False)
class _Goal:
    """`when` bounds each of the `indices` from below."""

    name: str
    when: tuple[Truth, ...]
    indices: tuple[Sym, ...]
    claim: "_Statement"


@dataclass(frozen=True, eq=False)
class _Statement:
    """It states `value relation 0` if there is a relation, and otherwise a condition."""

    value: Any
    relation: str | None = None

    @property
    def met(self) -> Truth:
        return self.value if self.relation is None else RELATIONS[self.relation](self.value, 0)

    def put(self, substitution: Callable[[Any], Any]) -> "_Statement":
        return _Statement(substitution(self.value), self.relation)


@faults_as_stuck()
def prove_property(claim: ScheduleClaim) -> Proof:
    ledger = Ledger()
    context = PropertyContext(claim, ledger)
    cases = context.paths.cases(context.read)
    search = _ProofSearch(context, list(_compared(context, cases)))
    if not search.samples:
        raise Stuck("no small instance was found that meets the premise")
    ledger.say(f"Take any $n$ jobs, run by {' and by '.join(s.name for s in claim.sources)}.")
    context.deduction.settle()
    goals = (goal for when, parts in cases for goal in _goals(parts, tuple(conjuncts(when)), ()))
    ways = [f"{sentence(goal.name)} follows {search.prove(goal)}." for goal in goals]
    context.deduction.settle()
    ledger.say(*dict.fromkeys(ways))
    if cited := context.deduction.cited:
        ledger.say(f"The solver closes each step from these facts: {', '.join(sorted(cited))}.")
    ledger.say("Conclusion: each requirement is met, for every $n$ and $β$.")
    return ledger.proof("induction", "position by position, for symbolic n and β", "positions")


def _goals(parts: Parts, when: tuple[Truth, ...], indices: tuple[Sym, ...]) -> Iterator[_Goal]:
    for part in parts:
        if not isinstance(part, Block):
            if part.comparison is None:
                for each in conjuncts(part.met):
                    yield _Goal("a condition", when, indices, _Statement(each))
            else:
                left, relation, right = part.comparison
                name = f"the requirement at {part.label}"
                yield _Goal(name, when, indices, _Statement(left - right, relation))
            continue
        for guard, inner in part.cases:
            yield from _goals(inner, (*when, part.range, guard), (*indices, part.index))


def _compared(context: PropertyContext, cases: Cases) -> Iterator[Sample]:
    """Yield real schedules, on each of which the code gives what was read."""
    claim, draw = context.claim, random.Random(0)
    betas = betas_for(claim, _SAMPLE_SIZE)
    for at in range(_SAMPLES):
        beta = draw.choice(betas)
        late = draw.choice((4, 12, 40))
        times = [(draw.randint(0, late), draw.randint(0, 12)) for _ in range(1 + at % _SAMPLE_SIZE)]
        instance = claim.over.nearest([(Exact(r), Exact(alpha), beta) for r, alpha in times])
        if not claim.admits(instance):
            continue
        schedules = [source.run(instance.jobs, claim.cost) for source in claim.sources]
        with running(claim.check, instance.jobs):
            real = claim.requirements(schedules)
        sample = context.sample(schedules)
        premised = all(map(sample, context.paths.standing))
        parts = next((parts for when, parts in cases if premised and sample(when)), ())
        read = [_sides(each, here) for each, here in listed(parts, sample)]
        actual = [_sides(each, sample) for each in real]
        compare_with_real(claim.check, read, actual, refusal=Stuck)
        if not all(real):
            raise Stuck(f"it is false for {instance}")
        yield sample


def _sides(requirement: Requirement, sample: Sample) -> list[Real]:
    parts: Sequence[Any] = requirement.comparison or [requirement.met]
    return list(map(sample, parts))


class _ProofSearch:
    def __init__(self, context: PropertyContext, samples: Sequence[Sample]) -> None:
        self.context, self.samples, self.n = context, samples, context.n
        self.deduction, self.atoms, self.paths = context.deduction, context.atoms, context.paths
        self.step = self.atoms.index("m")
        self._compared = False
        self._broken: dict[object, bool] = {}

    def prove(self, goal: _Goal) -> str:
        """Show the goal, and say how. Facts are added in levels, so cheap ways come first."""
        forms = [goal.claim, *self._renumbered(goal.claim)]
        for _ in range(2):
            for self.deduction.levels in range(1, LEVELS + 1):
                for form in forms:
                    if way := self._way(goal, form):
                        return way if form is goal.claim else f"{way}, with its sums reordered"
            if not self._add_lemmas():
                break
        raise Stuck(f"{goal.name} follows neither directly nor by induction")

    def _way(self, goal: _Goal, claim: _Statement) -> str | None:
        atoms, met, assumed = self.atoms, claim.met, [*self.paths.assumed, *goal.when]
        if self._shows("the requirement is met", assumed, met):
            return "directly"
        if atoms.mentions(claim.value, self.n):
            calls = atoms.calls_in([claim.value])
            found: list[Real] = [call.value for call in calls if isinstance(call.function, First)]
            for start in [*found, *goal.indices, ZERO, ONE]:
                if self._by_induction(claim, self.n, start, assumed):
                    return "by induction on the number of positions"
        for index in goal.indices:
            before = atoms.substitution((index, index - 1))(implies(all_of(goal.when), met))
            if atoms.mentions(met, index) and self._shows(_NEXT, [*assumed, before], met):
                return "by induction along its loop"
        return None

    def _by_induction(
        self, claim: _Statement, size: Sym, start: Real, assumed: Sequence[Truth]
    ) -> bool:
        """Try to show that the claim holds with each m from `start` to n in place of `size`."""
        if self.atoms.divides_by(claim.value, size):
            return False
        m = self.step
        base, before, after = (
            claim.put(self.atoms.substitution((size, each))) for each in (start, m - 1, m)
        )
        going, name = [*assumed, within(start + 1, m, self.n)], "it passes to one more position"
        if self._is_false(assumed, base.met) or self._is_false(going, after.met):
            return False
        return (
            self.deduction.shows("the induction has a start", assumed, within(0, start, self.n))
            and self._shows("it holds at the start", assumed, base.met)
            and (
                self._shows(name, going, self._increment(before, after))
                or self._shows(name, [*going, before.met], after.met)
            )
        )

    def _increment(self, before: _Statement, after: _Statement) -> Truth:
        """Return a simple condition that makes the step, on what the step adds to a multiple."""
        if after.relation not in ("<=", "==", ">="):
            return False
        old, new = self.deduction.unrolled([before.value, after.value])
        rests = [new - product(factor, old) for factor in (ONE, 1 + self.context.jobs.beta)]
        return _Statement(min(rests, key=lambda rest: len(term(rest).args)), after.relation).met

    def _shows(self, name: str, assumed: Sequence[Truth], goal: Truth) -> bool:
        likely = not self._is_false(assumed, goal)
        return likely and self.deduction.shows(name, assumed, goal)

    def _is_false(self, assumed: Sequence[Truth], goal: Truth) -> bool:
        """Tell whether some sample breaks the goal, which saves asking the solver."""
        broken = all_of([*assumed, negation(goal)])
        if formula(broken) not in self._broken:
            free = self.atoms.indices_in([broken])
            self._broken[formula(broken)] = any(
                all(map(here, assumed)) and not here(goal)
                for sample in self.samples
                for values in combinations_with_replacement(
                    range(1, int(sample(self.n)) + 1), len(free)
                )
                for here in [sample.at(*zip(free, values, strict=True))]
            )
        return self._broken[formula(broken)]

    def _renumbered(self, claim: _Statement) -> Iterator[_Statement]:
        """Yield the claim with its sums over all jobs taken in the order of one schedule."""
        sums = [
            call
            for call in self.atoms.calls_in([claim.value])
            if isinstance(call.function, Prefix)
            and [term(each) for each in call.arguments] == [self.n.node]
        ]
        for order in self.context.jobs.orders:
            pairs = [(c.value, new) for c in sums for new in self._in_order(c.function, order)]
            if pairs:
                yield claim.put(self.atoms.substitution(*pairs))

    def _in_order(self, prefix: IndexedFunction, order: Permutation) -> list[Real]:
        """Write the whole sum by positions of this order, if its terms are another's jobs."""
        assert isinstance(prefix, Prefix)
        jobs, at, job = self.context.jobs, self.atoms.index(), self.atoms.whole("job")
        for own in jobs.orders:
            growth, added = prefix.parts_at(own.position(job))
            times = [c for c in self.atoms.calls_in([added]) if not c.function.whole]
            data = [c for c in times if c.function in (jobs.release, jobs.alpha)]
            if own is not order and data and all((c.arguments[0] == job) is True for c in data):
                weight = raised(self.paths, growth, self.n - own.position(job))
                value = self.atoms.substitution((job, order.job(at)))(product(weight, added))
                return [summed(self.paths, at, ONE, self.n, value)]
        return []

    def _add_lemmas(self) -> bool:
        """Compare completion times and sums position by position, where the samples agree."""
        if self._compared:
            return False
        self._compared, facts = True, self.context.facts
        called = dict.fromkeys(call.function for call in self.atoms.calls.values())
        sums = [f for f in called if isinstance(f, Prefix) and len(f.slots) == 1]
        measures: list[tuple[Any, IndexedFunction]] = [
            (each.end, each.start) for each in facts.timetables
        ]
        for (a, f), (b, g) in permutations([*measures, *zip(sums, sums, strict=True)], 2):
            claim = _Statement(a(self.step) - b(self.step), "<=")
            wanted = not (isinstance(f, Prefix) and isinstance(g, Prefix))
            if wanted and self._by_induction(claim, self.step, ZERO, self.paths.assumed):
                facts.lemmas.append(Lemma(lambda m, a=a, b=b: a(m) <= b(m), (f, g)))  # type: ignore[misc]
        self.deduction.forget_failures()
        if facts.lemmas:
            self.deduction.ledger.say("Lemmas compare completions and sums at each position.")
        return bool(facts.lemmas)
