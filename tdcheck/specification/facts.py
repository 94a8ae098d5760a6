"""The model as a value, and the facts about it that shortcuts and proofs rest on.

A fact is true only if Z3 proves it, from the law and the objective as they are written.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import wraps
from itertools import pairwise, product

from tdcheck.errors import InputError, Untraceable
from tdcheck.model.jobs import Job
from tdcheck.model.numbers import Exact, Number
from tdcheck.model.objectives import Objective
from tdcheck.model.schedule import Schedule
from tdcheck.model.shop import Shop
from tdcheck.specification.templates import (
    iff,
    job_in,
    proves,
    schedule_in,
    schedule_variables,
    variables,
)
from tdcheck.symbolic.values import (
    Condition,
    all_of,
    any_of,
    first_case,
    implies,
    negation,
    real,
)
from tdcheck.usercode.memory import learned


def _fact(statement: Callable[["Model"], Iterator[Condition]]) -> Callable[["Model"], bool]:
    """Make a fact of these conditions. It is tried for every β first, so one proof serves all."""

    @learned(512)
    @wraps(statement)
    def is_proved(model: "Model") -> bool:
        if model.beta is not None and is_proved(replace(model, beta=None)):
            return True
        try:
            return proves(all_of(statement(model)))
        except Untraceable:
            return False

    return is_proved


@dataclass(frozen=True)
class Model:
    """Schedules of n jobs in a shop, and their cost. With `beta` None the rates are any.

    Rates are then shared, unless a fact speaks of one job alone.
    """

    shop: Shop
    objective: Objective
    n: int
    beta: Exact | None = None

    @property
    def positions(self) -> range:
        """The positions that the law tells apart. If it ignores them, the first stands for all."""
        return range(1, 2 if self.ignores_position() else self.n + 1)

    @property
    def places(self) -> list[tuple[int, int]]:
        """The pairs of a position and a machine that the shop tells apart."""
        return list(product(self.positions, self.shop.distinct_machines))

    def machines_are_alike(self) -> bool:
        """A job takes as long on any machine."""
        return self.shop.machines_are_alike

    def _job(self, role: str, shared: bool = False) -> Job:
        rate = real("beta") if shared and self.beta is None else self.beta
        return job_in(variables(role, beta=rate), role, self.shop)

    def _schedule(self, beta: Number = None) -> Schedule:
        """A symbolic schedule of any n jobs at any times."""
        return schedule_in(schedule_variables(self.n, self.shop, beta), self.n, self.shop)

    @_fact
    def ignores_position(self) -> Iterator[Condition]:
        """A job takes as long at any position."""
        law, job, start = self.shop.law, self._job("job"), real("start")
        for at in range(2, self.n + 1):
            yield law.end(job, start, at) == law.end(job, start, 1)
            yield iff(law.fails(job, start, at), law.fails(job, start, 1))

    @_fact
    def law_is_total(self) -> Iterator[Condition]:
        """A released job's time is never negative or undefined."""
        job, start = self._job("job"), real("start")
        for at in self.positions:
            yield implies(job.release <= start, negation(self.shop.law.fails(job, start, at)))

    @_fact
    def later_start_ends_later(self) -> Iterator[Condition]:
        """A later start never ends earlier."""
        end, job, start, later = self.shop.end, self._job("job"), real("start"), real("later")
        for place in self.places:
            ordered = all_of([job.release <= start, start <= later])
            yield implies(ordered, end(job, start, *place) <= end(job, later, *place))

    @_fact
    def later_start_costs_more(self) -> Iterator[Condition]:
        """Starting one job later, and no other, never lowers the cost."""
        alone = self.objective.fold(self.n, self.shop) is not None  # each job's cost is its own
        schedule = replace(self, n=1 if alone else self.n)._schedule()
        job, start, later = self._job("job"), real("start"), real("later")
        for k in range(len(schedule)):
            for place in self.places if alone or schedule.m > 1 else [(k + 1, 0)]:
                early, late = (self._with(schedule, k, job, at, *place) for at in (start, later))
                known = all_of([start <= later, _feasible(early), _feasible(late)])
                yield implies(known, self.objective(early) <= self.objective(late))

    @_fact
    def ignores_listing(self) -> Iterator[Condition]:
        """The cost does not depend on how machines are numbered or their jobs are interleaved."""
        if self.objective.fold(self.n, self.shop) is not None:
            return
        schedule = self._schedule()
        known = _feasible(schedule)
        cost, on = self.objective(schedule), schedule.on
        for k in range(len(on) - 1):
            swapped = _entries(schedule, [*range(k), k + 1, k, *range(k + 2, self.n)])
            yield implies(all_of([known, on[k] != on[k + 1]]), self.objective(swapped) == cost)
        for a, b in pairwise(range(schedule.m)):
            renamed = tuple(first_case([(x == a, b), (x == b, a), (True, x)]) for x in on)
            yield implies(known, self.objective(replace(schedule, on=renamed)) == cost)

    @_fact
    def shorter_first_is_no_worse(self) -> Iterator[Condition]:
        """On one machine, swapping a job with a shorter successor that was ready never hurts."""
        schedule = self._schedule(real("beta") if self.beta is None else self.beta)
        long, short = self._job("long", shared=True), self._job("short", shared=True)
        start, later = real("start"), real("later")
        yield schedule.m == 1
        for k in range(self.n - 1 if schedule.m == 1 else 0):
            old = self._with(
                self._with(schedule, k, long, start, k + 1), k + 1, short, later, k + 2
            )
            new = self._with(schedule, k, short, start, k + 1)
            new = self._with(new, k + 1, long, new.completions[k], k + 2)
            known = [_feasible(old), short.alpha <= long.alpha, short.release <= start]
            no_later = new.completions[k + 1] <= old.completions[k + 1]
            no_worse = self.objective(new) <= self.objective(old)
            yield implies(all_of(known), all_of([no_later, no_worse]))

    @_fact
    def ignores_order(self) -> Iterator[Condition]:
        """Two released jobs end at the same time in either order."""
        law, start = self.shop.law, real("start")
        one, other = self._job("one", shared=True), self._job("other", shared=True)
        yield len(self.positions) == 1
        ends = [law.end(b, law.end(a, start, 1), 1) for a, b in ((one, other), (other, one))]
        yield ends[0] == ends[1]

    def _with(
        self, schedule: Schedule, k: int, job: Job, start: Number, position: int, machine: int = 0
    ) -> Schedule:
        """The schedule with this job for its entry k."""
        jobs, starts, ends = map(list, (schedule.jobs, schedule.starts, schedule.completions))
        jobs[k], starts[k], ends[k] = job, start, self.shop.end(job, start, position, machine)
        return replace(schedule, jobs=(*jobs,), starts=(*starts,), completions=(*ends,))

    def waiting_never_pays(self) -> bool:
        # For the built-ins a test has the proof, which spares `run` the solver.
        if self.shop.is_linear and self.objective.is_built_in:
            return True
        return self.later_start_ends_later() and self.later_start_costs_more()

    def check_objective(self) -> None:
        if self.shop.machines > 1 and not self.ignores_listing():
            self.objective(self._schedule())  # if it cannot be traced, say that
            raise InputError(
                f"the objective {self.objective.name} may depend on how the machines are numbered "
                "or on how their jobs are interleaved in schedule.jobs, so it has no optimum"
            )


def _feasible(schedule: Schedule) -> Condition:
    """Conditions that every schedule meets, although they do not make one feasible."""
    timed = zip(schedule.jobs, schedule.starts, schedule.completions, strict=True)
    known = [all_of([job.release <= start, start <= end]) for job, start, end in timed]
    if schedule.m == 1:
        known += [a <= b for a, b in zip(schedule.completions, schedule.starts[1:], strict=False)]
    return all_of([*known, *(any_of(on == at for at in range(schedule.m)) for on in schedule.on)])


def _entries(schedule: Schedule, listing: Sequence[int]) -> Schedule:
    columns = (schedule.jobs, schedule.starts, schedule.completions, schedule.on)
    jobs, starts, ends, on = (tuple(column[at] for at in listing) for column in columns)
    return replace(schedule, jobs=jobs, starts=starts, completions=ends, on=on)


def check_optimum(jobs: Sequence[Job], objective: Objective) -> None:
    """Raise an error unless the best schedule that never waits is optimal for these jobs."""
    model = Model(jobs[0].shop, objective, len(jobs))
    model.check_objective()
    if model.waiting_never_pays():
        return
    if not all(replace(model, beta=job.beta).waiting_never_pays() for job in jobs):
        raise waiting_may_pay(model.shop, objective)


def waiting_may_pay(shop: Shop, objective: Objective) -> InputError:
    return InputError(
        f"waiting on purpose may pay under the law {shop.law.name} and the objective "
        f"{objective.name}, and an exact optimum is only computed where it is shown not to"
    )
