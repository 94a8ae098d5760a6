"""Algorithms written as ordinary Python."""

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from tdcheck.algorithms.base import Algorithm, TieBreak, first, name_of, running
from tdcheck.algorithms.rule import check_parameters
from tdcheck.errors import InputError
from tdcheck.model.jobs import Job, default_name
from tdcheck.model.numbers import exact
from tdcheck.model.schedule import MAKESPAN, Delayed, Objective, Schedule, schedule_of
from tdcheck.symbolic.values import Sym, oracle


class Program(Algorithm):
    """It has one run for each input order, and so no ties of its own."""

    def __init__(self, function: Callable[[list[Job]], Any]) -> None:
        check_parameters(function, "jobs")
        self.function, self.name = function, name_of(function)

    @property
    def code(self) -> Callable[[list[Job]], Any]:
        return self.function

    @property
    def may_be_slow(self) -> bool:
        return True

    def order(self, jobs: Sequence[Job]) -> list[Job | Delayed]:
        """What the function returns, checked to be each job once."""
        result = self.function(list(jobs))
        if isinstance(result, Schedule):
            result = map(_as_started, result.jobs, result.starts, schedule_of(result).starts)
        if not isinstance(result, Iterable):
            raise InputError(f"the result is {type(result).__name__}; return the jobs in order")
        entries = list(islice(result, len(jobs) + 1))
        listed = [entry.job if isinstance(entry, Delayed) else entry for entry in entries]
        _check_permutation(listed, jobs)
        return [
            Delayed(entry.job, exact(entry.time, "the time to wait for"))
            if isinstance(entry, Delayed) and not isinstance(entry.time, Sym)
            else entry
            for entry in entries
        ]

    def run(
        self, jobs: Sequence[Job], objective: Objective = MAKESPAN, ties: TieBreak = first
    ) -> Schedule:
        if oracle.get() is not None:
            return schedule_of(self.order(jobs))
        # A fixed seed lets a witness against a randomised algorithm be replayed.
        state = random.getstate()
        random.seed(0)
        try:
            with running(self.function, jobs):
                return schedule_of(self.order(jobs))
        finally:
            random.setstate(state)

    def runs(self, jobs: Sequence[Job], objective: Objective) -> Iterator[Schedule]:
        yield self.run(jobs, objective)


def _as_started(job: Job, start: Any, earliest: Any) -> Job | Delayed:
    return job if start == earliest else Delayed(job, start)


def _check_permutation(listed: list[Any], jobs: Sequence[Job]) -> None:
    given, seen = {id(job) for job in jobs}, set()
    problem = None
    for entry in listed:
        if not isinstance(entry, Job):
            kind = "number" if isinstance(entry, Sym) else type(entry).__name__
            problem = f"it holds a value of type {kind}, which is no job"
        elif id(entry) not in given and entry not in jobs:
            problem = "it holds a job that was not in the input"
        elif entry.index in seen:
            problem = f"{default_name(entry.index)} comes twice"
        else:
            seen.add(entry.index)
            continue
        break
    if problem is None and len(seen) < len(jobs):
        missing = next(job for job in jobs if job.index not in seen)
        problem = f"{default_name(missing.index)} is missing"
    if problem:
        raise InputError(f"the result is no permutation of the jobs: {problem}; return each once")


def algorithm(function: Callable[[list[Job]], Any]) -> Program:
    """Make an algorithm of a function that takes the jobs and returns them in order.

    It is checked over every input order. `not_before(job, time)` in the result waits on purpose.
    """
    return Program(function)
