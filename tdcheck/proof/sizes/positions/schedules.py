"""Schedules of n jobs, for symbolic n, as the code of a property sees them.

Jobs are numbered 1 to n. An order is a bijection of the whole numbers that moves only those, and
before position 1 all times are 0.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from tdcheck.model.jobs import ONE, Job, completion_time
from tdcheck.model.numbers import Exact
from tdcheck.proof.failures import Stuck
from tdcheck.proof.reading.interpreter.library import JobView
from tdcheck.proof.reading.interpreter.values import Block, Native, Num, Parts, Seq, View, integer
from tdcheck.proof.sizes.indexed.atoms import (
    Arguments,
    Atoms,
    Entries,
    IndexedFunction,
    Sample,
    variables_in,
)
from tdcheck.proof.sizes.indexed.folds import largest, summed, within
from tdcheck.proof.sizes.indexed.paths import Paths
from tdcheck.specification.templates import AnonymousJob
from tdcheck.symbolic.values import Real, Sym, Truth, any_of, implies


class Bijection(IndexedFunction):
    whole = True
    inverse: "Bijection"

    def __init__(self, atoms: Atoms, name: str, n: Sym) -> None:
        super().__init__(atoms, name)
        self._n = n

    def __call__(self, *arguments: Real) -> Real:
        (at,) = arguments
        for call in self.atoms.calls_in([at])[:1]:
            if call.function is self.inverse and (call.value == at) is True:
                return call.arguments[0]
        return at if (at <= 0) is True else super().__call__(at)

    def bounds(self, value: Real, arguments: Arguments) -> Iterable[Truth]:
        inside = within(1, arguments[0], self._n)
        return [implies(inside, within(1, value, self._n)), any_of([inside, value == arguments[0]])]

    def exact(self, sample: Sample, *arguments: Exact) -> Exact:
        return sample.tables[self].get(arguments[0], arguments[0])


@dataclass(frozen=True, eq=False)
class Permutation:
    """It gives the job at a position, and the position of a job."""

    job: Callable[[Real], Real]
    position: Callable[[Real], Real]


class Jobs:
    """This is an instance of n jobs. They are numbered by the first order that is asked for."""

    def __init__(self, paths: Paths, n: Sym, beta: Real) -> None:
        self.paths, self.atoms, self.n, self.beta = paths, paths.atoms, n, beta
        self.release, self.alpha = Entries(self.atoms, "r"), Entries(self.atoms, "alpha")
        self.orders: list[Permutation] = []

    def __getitem__(self, number: Real) -> Job:
        return AnonymousJob(self.release(number), self.alpha(number), self.beta)

    def new_order(self, label: str) -> Permutation:
        job, position = (Bijection(self.atoms, name + label, self.n) for name in ("job", "place"))
        job.inverse, position.inverse = position, job
        self.orders.append(Permutation(job, position) if self.orders else Permutation(_same, _same))
        return self.orders[-1]

    def depends_only_on(self, value: Real, job: Sym) -> bool:
        """Tell whether the value varies with nothing but the times of this job."""
        own = variables_in([self.release(job), self.alpha(job), self.n, self.beta])
        return set(variables_in([value])) <= set(own)

    def block(self, item: Callable[[Real], Any]) -> Parts:
        """Make a sequence with an item for each position."""
        index = self.atoms.index()
        return (Block(index, ONE, self.n, ((True, (item(index),)),)),)

    def total(self, value: Callable[[Real], Real]) -> Real:
        index = self.atoms.index()
        return summed(self.paths, index, ONE, self.n, value(index))

    def largest(self, value: Callable[[Real], Real]) -> Real:
        index = self.atoms.index()
        return largest(self.atoms, index, ONE, self.n, value(index))


def _same(at: Real) -> Real:
    return at


class Timetable(View):
    """This schedules the instance's jobs in some order, or else jobs that the code has made."""

    def __init__(
        self,
        jobs: Jobs,
        label: str,
        job: Callable[[Real], Job],
        order: Permutation | None,
        waits: bool,
    ) -> None:
        self.jobs, self.label, self.job, self.order, self.waits = jobs, label, job, order, waits
        self.start = Entries(jobs.atoms, "start" + label)

    def end(self, position: Real) -> Real:
        job = self.job(position)
        return completion_time(self.start(position), job.alpha, job.beta)

    def gap(self, position: Real) -> Real:
        return self.start(position) - self.end(position - 1)

    def parts(self) -> Parts:
        def view(position: Real) -> JobView:
            job = self.job(position)
            data = tuple(Num(each, self._types) for each in (job.release, job.alpha))
            return JobView((*data, Num(job.beta)), self.order and self.order.job(position))

        return self.jobs.block(view)

    @property
    def _types(self) -> frozenset[type]:
        """The code may have given its own jobs ints."""
        return frozenset({Exact} if self.order else {Exact, int, Exact.__base__})  # type: ignore[arg-type]

    def attribute(self, name: str) -> Any:
        jobs = self.jobs
        times: dict[str, Any] = {"starts": self.start, "completions": self.end, "gaps": self.gap}
        if each := times.get(name):
            return Seq(tuple, jobs.block(lambda at: Num(each(at), self._types)))
        if name == "jobs":
            return Seq(tuple, self.parts())
        if name == "position":
            return Native(self._position)
        totals: dict[str, Callable[[], Real]] = {
            "n": lambda: jobs.n,
            "beta": lambda: jobs.beta,
            "beta_min": lambda: jobs.beta,
            "makespan": lambda: self.end(jobs.n),
            "total_completion": lambda: jobs.total(self.end),
            "total_alpha": lambda: jobs.total(lambda at: self.job(at).alpha),
            "total_idle": lambda: jobs.total(self.gap),
            "max_release": lambda: jobs.largest(lambda at: self.job(at).release),
            "max_alpha": lambda: jobs.largest(lambda at: self.job(at).alpha),
        }
        return Num(totals[name](), self._types) if name in totals else super().attribute(name)

    def _position(self, job: Any) -> Num:
        if not isinstance(job, JobView) or job.number is None or self.order is None:
            raise Stuck("the position of a job that the code has made is asked for")
        return integer(self.order.position(job.number) - 1)
