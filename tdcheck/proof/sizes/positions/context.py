"""A claim's schedules at a symbolic size, and the reading of its code on them."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.choices import AnyOrder, Optimal
from tdcheck.algorithms.rule import PriorityRule
from tdcheck.algorithms.tracing import precedes
from tdcheck.claims.requirement import Requirement
from tdcheck.claims.schedules import ScheduleClaim
from tdcheck.exact.encoding.layout import BETA
from tdcheck.exact.encoding.queries import symbolic_rate
from tdcheck.model.jobs import ONE, Job
from tdcheck.model.numbers import Exact
from tdcheck.model.schedule import Schedule, schedule_of
from tdcheck.proof.failures import Stuck
from tdcheck.proof.ledger import Ledger, named
from tdcheck.proof.reading.interpreter.library import JobView
from tdcheck.proof.reading.interpreter.sequences import backwards, items_in
from tdcheck.proof.reading.interpreter.statements import Interpreter
from tdcheck.proof.reading.interpreter.values import Num, Parts, Seq
from tdcheck.proof.sizes.indexed.atoms import Atoms, Sample, name_of
from tdcheck.proof.sizes.indexed.deduction import Deduction
from tdcheck.proof.sizes.indexed.folds import within
from tdcheck.proof.sizes.indexed.formulas import Indexed
from tdcheck.proof.sizes.indexed.paths import Paths
from tdcheck.proof.sizes.positions.facts import LEVELS, PositionFacts
from tdcheck.proof.sizes.positions.schedules import Jobs, Permutation, Timetable
from tdcheck.proof.sizes.rules import traced_if_pure
from tdcheck.specification.templates import AnonymousJob
from tdcheck.symbolic.terms import EULER
from tdcheck.symbolic.values import (
    E,
    Real,
    SymBool,
    Truth,
    all_of,
    approximation,
    first_case,
    implies,
    negation,
    real,
    term,
)

# A rule's jobs cannot all yield if each yields only to those lower in one of these.
_MEASURES: Sequence[Callable[[Job, Real], Real]] = (
    lambda job, now: job.alpha,
    lambda job, now: job.release,
    lambda job, now: job.completion(now),
    lambda job, now: -job.alpha,
)


class PropertyContext:
    """This holds the symbolic schedules that a property is given, and what is known of them."""

    def __init__(self, claim: ScheduleClaim, ledger: Ledger) -> None:
        if not claim.is_home or claim.over.rates is not None:
            raise Stuck("a property is proved only on one machine, with the default law and one β")
        self.claim, self.atoms = claim, Atoms()
        self.n, (beta, in_range) = self.atoms.whole("n"), symbolic_rate(claim)
        self.paths = self._within_premise(Paths(self.atoms, [in_range, self.n >= 1]), beta, ledger)
        self.jobs = Jobs(self.paths, self.n, beta)
        self.facts = PositionFacts(self.jobs, of_each_job=self._meets_premises)
        self.deduction = Deduction(self.paths, ledger, self.facts, LEVELS)
        self._sorted: dict[Permutation, Callable[[Real], Real]] = {}
        self.given = [self._timetable(str(at), each) for at, each in enumerate(claim.sources, 1)]
        for timetable, source in zip(self.given, claim.sources, strict=True):
            self.facts.overall.append(named("premise", timetable.end(self.n) > 0))
            if isinstance(source, Optimal):
                if not (total := (source.objective or claim.cost).total):
                    raise Stuck(f"{source.name} minimises none of a schedule's running totals")
                least, *others = (each.attribute(total).value for each in (timetable, *self.given))
                self.facts.overall.append(named("optimality", all_of(least <= o for o in others)))

    def _within_premise(self, paths: Paths, beta: Real, ledger: Ledger) -> Paths:
        claim, arithmetic = self.claim, Indexed(paths)
        values = {"n": self.n, "m": ONE} | dict.fromkeys(("beta", "beta_min", "beta_max"), beta)

        def premise() -> Truth:
            expanded = claim.expand(values, arithmetic)
            return claim.premise is None or claim.premise(expanded, arithmetic)

        met = arithmetic.merged(premise)
        Deduction(paths, ledger).settle()
        return paths.given(met)

    def _meets_premises(self, number: Real) -> Truth:
        over, job = self.claim.over, self.jobs[number]
        common = over.release_times != 1 or job.release == real("release")
        return all_of([common, not over.zero_alpha or job.alpha == 0])

    def _timetable(self, label: str, source: Algorithm) -> Timetable:
        jobs, order = self.jobs, self.jobs.new_order(label)
        prompt = isinstance(source, PriorityRule | Optimal)
        waits = source.may_wait if isinstance(source, AnyOrder) else not prompt
        made = Timetable(jobs, label, lambda at: jobs[order.job(at)], order, waits)
        self.facts.timetables.append(made)
        if isinstance(source, PriorityRule) and (chooses := self._choice(source)):
            self.facts.choices[order] = lambda at, number: chooses(
                made.job(at), jobs[number], made.end(at - 1)
            )
        return made

    def _choice(self, rule: PriorityRule) -> Callable[[Job, Job, Real], Truth] | None:
        """Return what holds of the job that the rule chooses, and any other that waits."""
        traced, now = traced_if_pure(rule, self.jobs.beta), real("now")
        job, other = (
            AnonymousJob(real(f"{name}.release"), real(f"{name}.alpha"), self.jobs.beta)
            for name in ("chosen", "other")
        )
        yields, fails = traced.yields(job, other, now)
        defined = all_of([negation(fails), negation(traced.key(job, now)[1])])
        self.deduction.show("the rule is defined", self.paths.assumed, defined)
        if yields is False:
            return lambda job, other, now: precedes(*(traced.key(j, now)[0] for j in (job, other)))
        for measure in _MEASURES:
            falls = implies(yields, measure(other, now) < measure(job, now))
            if self.deduction.shows("some waiting job yields to none", self.paths.assumed, falls):
                return lambda job, other, now: negation(traced.yields(job, other, now)[0])
        return None

    def read(self) -> Parts:
        """Read the requirements that the property makes. Call it within `cases`."""
        reader = Interpreter(self.paths)
        reader.known[sorted] = partial(self._sort, reader)
        reader.known[schedule_of] = partial(self._schedule, reader)

        def requirements(result: Any) -> Parts:
            if isinstance(result, Seq):
                return reader.each(reader.parts(result), requirements)
            if isinstance(result, bool | SymBool):
                return (Requirement(result),)
            if result is not None and not isinstance(result, Requirement):
                raise Stuck("the property gives something that is no condition")
            return () if result is None else (result,)

        return requirements(reader.read(self.claim.check, *self.given))

    def _at_positions(
        self, reader: Interpreter, parts: Parts, fields: Callable[[Any], Sequence[Real]]
    ) -> Callable[[Real], list[Real]]:
        """Return the fields of the item at a position. No enclosing loop may vary the sequence."""
        if (reader.length(parts) == self.n) is not True:
            raise Stuck("a sequence is sorted or scheduled that has not one item for each job")
        at = self.atoms.shared((PropertyContext,), lambda: self.atoms.whole("position"))
        cases = reader.rounds(lambda: fields(reader.item(parts, at - 1)), within(1, at, self.n))
        values = [first_case((g, row[i]) for g, row in cases) for i in range(len(cases[0][1]))]
        if self.atoms.indices_in(values):
            raise Stuck("a sequence is sorted or scheduled anew in each round of a loop")
        for each in values:
            if self.atoms.divides_by(each, at):
                raise Stuck("quotients are sorted or scheduled")
            self.paths.need_defined_throughout(each)
        return lambda position: list(map(self.atoms.substitution((at, position)), values))

    def _sort(self, reader: Interpreter, of: Any, *, reverse: Any = False) -> Seq:
        """Numbers that each depend on one job alone are sorted by one more order of the jobs."""
        jobs, parts = self.jobs, reader.parts(of)
        values = self._at_positions(reader, parts, lambda item: [reader.exactly(item).value])
        number = self.atoms.whole("job")
        keys = (values(order.position(number))[0] for order in jobs.orders)
        key = next((each for each in keys if jobs.depends_only_on(each, number)), None)
        if key is None:
            raise Stuck("numbers are sorted that do not depend on one job each")

        def of_job(job: Real) -> Real:
            return self.atoms.substitution((number, job))(key)

        order = self.atoms.shared(
            (Permutation, term(key)), lambda: jobs.new_order(self.atoms.unused("S"))
        )
        self._sorted[order] = of_job
        self.facts.choices[order] = lambda at, other: of_job(order.job(at)) <= of_job(other)
        types = frozenset().union(*(reader.exactly(each).types for each in items_in(parts)))
        rising = jobs.block(lambda at: Num(of_job(order.job(at)), types))
        falling = self.paths.truth(reader.test(reverse))
        return reader.effects.new_list(backwards(rising) if falling else rising)

    def _schedule(self, reader: Interpreter, of: Any) -> Timetable:
        def data(item: Any) -> list[Real]:
            if not isinstance(item, JobView):
                raise Stuck("only jobs are scheduled")
            release, alpha, beta = (reader.exactly(each).value for each in item.data)
            if (beta == self.jobs.beta) is not True:
                raise Stuck("a job that the code makes has a rate of its own")
            return [release, alpha]

        values = self._at_positions(reader, reader.parts(of), data)

        def job(at: Real) -> Job:
            return AnonymousJob(*values(at), self.jobs.beta)

        def timetable() -> Timetable:
            at = self.atoms.index()
            usual = implies(within(1, at, self.n), all_of(each >= 0 for each in values(at)))
            self.paths.need_throughout(usual, "no job that the code makes has a negative time")
            self.facts.timetables.append(
                Timetable(self.jobs, self.atoms.unused("M"), job, None, False)
            )
            return self.facts.timetables[-1]

        if (job(Exact(0)).alpha == 0) is not True:
            raise Stuck("the α of the jobs that the code makes do not start from 0")
        return self.atoms.shared(
            (Timetable, *map(term, values(self.atoms.whole("job")))), timetable
        )

    def sample(self, schedules: Sequence[Schedule]) -> Sample:
        """Return the values that all functions have on these real schedules."""
        jobs, first = self.jobs, schedules[0]
        tables: dict[Any, Any] = {
            jobs.release: _table(job.release for job in first),
            jobs.alpha: _table(job.alpha for job in first),
        }
        values = {name_of(self.n): first.n, BETA: first.beta, EULER: approximation(E)}
        sample = Sample(self.atoms, {**values, "release": first.jobs[0].release}, tables)
        places = list(map(Exact, range(1, len(first) + 1)))
        orders: dict[Permutation | None, Any] = {
            timetable.order: [first.position(job) + 1 for job in schedule]
            for timetable, schedule in zip(self.given, schedules, strict=True)
        }
        for order, key in self._sorted.items():
            orders[order] = sorted(places, key=lambda job, key=key: sample(key(job)))  # type: ignore[misc]
        for order in jobs.orders:
            tables[order.job] = _table(orders[order])
            tables[order.position] = {job: at for at, job in tables[order.job].items()}
        for at, timetable in enumerate(self.facts.timetables):
            made = (
                Job(sample(j.release), sample(j.alpha), first.beta)
                for j in map(timetable.job, places)
            )
            tables[timetable.start] = _table(
                (schedules[at] if timetable.order else schedule_of(made)).starts
            )
        return sample


def _table(values: Any) -> dict[Exact, Exact]:
    return {Exact(at): Exact(value) for at, value in enumerate(values, 1)}
