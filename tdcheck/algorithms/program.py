"""Algorithms written as ordinary Python."""

import inspect
import random
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice
from numbers import Integral
from typing import Any, NoReturn

from tdcheck.algorithms.base import Algorithm, TieBreak, first, running
from tdcheck.errors import InputError
from tdcheck.model.jobs import Job, default_name
from tdcheck.model.numbers import ZERO, exact
from tdcheck.model.objectives import MAKESPAN, Objective
from tdcheck.model.schedule import Delayed, Schedule, job_of, placed, retimed
from tdcheck.specification.functions import check_parameters, name_of
from tdcheck.symbolic.values import Sym, oracle


@contextmanager
def fixed_seed() -> Iterator[None]:
    """Seed `random`, so that a witness against a randomised algorithm can be replayed."""
    state = random.getstate()
    random.seed(0)
    try:
        yield
    finally:
        random.setstate(state)


class Program(Algorithm):
    """A program has one run for each input order, and so no ties of its own."""

    may_be_slow = True

    def __init__(self, function: Callable[..., Any]) -> None:
        self.takes_machines = _takes_machines(function)
        check_parameters(function, *(["jobs", "machines"] if self.takes_machines else ["jobs"]))
        self.function, self.name = function, name_of(function)

    @property
    def code(self) -> Callable[..., Any]:
        return self.function

    def order(self, jobs: Sequence[Job], twin: Callable[..., Any] | None = None) -> list[Delayed]:
        """Call the function, or its instrumented `twin`, and check that each job comes once."""
        machines = jobs[0].shop.machines if jobs else 1
        function = twin or self.function
        result = function(list(jobs), machines) if self.takes_machines else function(list(jobs))
        if isinstance(result, Schedule):
            entries = _as_scheduled(result, machines)
        else:
            entries = [_entry(item, at, jobs) for item, at in _items(result, len(jobs), machines)]
        _check_permutation([entry.job for entry in entries], jobs)
        return entries

    def run(
        self, jobs: Sequence[Job], objective: Objective = MAKESPAN, ties: TieBreak = first
    ) -> Schedule:
        return placed(self.order(jobs) if oracle.get() is not None else self.plan(jobs))

    def plan(self, jobs: Sequence[Job]) -> list[Delayed]:
        """Return the order for exact jobs, and report any error with the user's line."""
        with fixed_seed(), running(self.function, jobs):
            return self.order(jobs)

    def runs(self, jobs: Sequence[Job], objective: Objective) -> Iterator[Schedule]:
        yield self.run(jobs, objective)


def _takes_machines(function: Callable[..., Any]) -> bool:
    """Return whether a second parameter is named `machines`, or has no default."""
    try:
        _, second, *_ = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return False
    wanted = second.default is second.empty or second.name == "machines"
    return wanted and second.kind in (second.POSITIONAL_ONLY, second.POSITIONAL_OR_KEYWORD)


def _is_list(item: object) -> bool:
    return isinstance(item, Iterable) and not isinstance(item, str)


def _items(result: Any, n: int, machines: int) -> list[tuple[Any, int | None]]:
    """Pair each item of the result with its machine, which is None in a plain order."""
    if isinstance(result, Mapping) and all(map(_is_list, result.values())):
        result = result.values()
    if not isinstance(result, Iterable):
        raise InputError(f"the result is {type(result).__name__}; return the jobs in order")
    items = list(islice(result, n + machines + 1))
    if not (items and all(map(_is_list, items))):
        return [(item, None) for item in items]
    if len(items) > machines:
        raise InputError(
            f"the result has {len(items)} lists, and machines is {machines}; return the jobs in "
            "order, or one list of them for each machine"
        )
    return [(item, at) for at, listed in enumerate(items) for item in islice(listed, n + 1)]


def _entry(item: Any, machine: int | None, jobs: Sequence[Job]) -> Delayed:
    """Read one item of the result. A whole number stands for the job at that input position."""
    job, time = job_of(item), item.time if isinstance(item, Delayed) else ZERO
    if isinstance(job, Integral) and not isinstance(job, bool):
        if not 0 <= int(job) < len(jobs):
            raise InputError(f"the result holds {job}, which is no index of {len(jobs)} jobs")
        job = jobs[int(job)]
        _ = job.index  # Reading it tells a trace that the input order matters.
    return Delayed(
        job, time if isinstance(time, Sym) else exact(time, "the time to wait for"), machine
    )


def _as_scheduled(result: Schedule, machines: int) -> list[Delayed]:
    if result.cut:
        raise InputError("an @algorithm cannot interrupt a job; return an order, such as .jobs")
    if result.m != machines:
        raise InputError(
            f"the result is a schedule with machines={result.m}, and there are {machines}; "
            "return its order, or pass machines to schedule_of"
        )
    earliest = retimed(result, result, [ZERO] * len(result)).starts
    waited = any(start != first for start, first in zip(result.starts, earliest, strict=True))
    holds = result.starts if waited else [ZERO] * len(result)
    return list(map(Delayed, result.jobs, holds, result.machines))


def _check_permutation(listed: list[Any], jobs: Sequence[Job]) -> None:
    places, seen = {id(job): at for at, job in enumerate(jobs)}, set()

    def refuse(problem: str) -> NoReturn:
        raise InputError(f"the result is no permutation of the jobs: {problem}; return each once")

    for entry in listed:
        if not isinstance(entry, Job):
            kind = "number" if isinstance(entry, Sym) else type(entry).__name__
            refuse(f"it holds a value of type {kind}, which is no job")
        if id(entry) not in places and entry not in jobs:
            refuse("it holds a job that was not in the input")
        if (at := places[id(entry)] if id(entry) in places else jobs.index(entry)) in seen:
            refuse(f"{default_name(entry.index)} comes twice")
        seen.add(at)
    if missing := [job for at, job in enumerate(jobs) if at not in seen]:
        refuse(f"{default_name(missing[0].index)} is missing")


def algorithm(function: Callable[..., Any]) -> Program:
    """Make an algorithm of a function that takes the jobs and returns them in order.

    With a second parameter it is told the number of machines, and may return a list for each.
    It is checked over every input order. `not_before(job, time)` in the result waits on purpose.
    """
    return Program(function)
