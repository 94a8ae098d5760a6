"""The anytime search, on a pool of workers that share their best witnesses."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain, count, islice, repeat

from tdcheck.claims.witness import Witness, ratio_of
from tdcheck.discovery import passes
from tdcheck.findings.explanation import explained
from tdcheck.findings.kinds import WorstCase
from tdcheck.findings.problem import Problem
from tdcheck.model.numbers import rounded_text
from tdcheck.specification.instances import Instances, varying_as_read
from tdcheck.tasks.pool import INTERRUPTED, OUT_OF_TIME, Pool, Task

MAX_SIZE = 400
DEFAULT_SECONDS = 30.0
_SMALL_SIZE_SECONDS = 3.0
_MAX_STORED = 30
_MAX_LOST_PASSES = 3


def efforts() -> Iterable[int]:
    """Count the tries at each size in each pass. They are few at first, for an early answer."""
    return chain((2, 8, 12, 16, 24, 32), repeat(48))


class Search:
    """It keeps every worker busy with passes until `efforts` or the time runs out."""

    def __init__(
        self,
        problem: Problem,
        pool: Pool,
        efforts: Iterable[int],
        seed: int = 0,
        stored: Sequence[Witness] = (),
        pass_seconds: float = math.inf,
    ) -> None:
        self._problem, self._pool, self._pass_seconds = problem, pool, pass_seconds
        self._passes = zip(count(), efforts)
        self._seed, self._open, self._lost = seed, 0, 0
        self.best: dict[int, Witness] = {}
        self.note = ""
        self.unbounded: WorstCase | None = None
        fitting = (each for each in stored if each.size <= problem.n and len(each.schedules) == 2)
        self._stored = sorted(fitting, key=lambda each: (each.beta != problem.beta, -each.size))

    def start(self) -> None:
        sizes = passes.small_sizes(self._problem)
        for share in (sizes[:-1], sizes[-1:]):
            self._submit("solving small sizes", passes.solve_sizes, (share,), _SMALL_SIZE_SECONDS)

    def _submit(
        self,
        label: str,
        function: Callable[..., Iterable[object]],
        arguments: tuple[object, ...],
        seconds: float,
    ) -> None:
        self._open += 1
        full = (self._problem, *arguments)
        self._pool.submit(
            Task(label, function, full, self._receive, self._ended, seconds=seconds, owner=self)
        )

    def _receive(self, found: Witness | WorstCase | str) -> None:
        if isinstance(found, str):
            self.note = found
            return
        if isinstance(found, WorstCase) and found.status == "unbounded" and found.witness:
            self.unbounded = found if found.witness.size == self._problem.n else self.unbounded
        witness = found.witness if isinstance(found, WorstCase) else found
        if witness is not None:
            known = self.best.get(witness.size, witness)
            self.best[witness.size] = max(witness, known, key=ratio_of)
            top = max(self.best.values(), key=ratio_of)
            ratio = rounded_text(ratio_of(top), 7)
            self._pool.headline = f"best ratio {ratio} with {top.size} jobs"

    def _ended(self, reason: str | None) -> None:
        self._open -= 1
        if reason is not None and reason not in (OUT_OF_TIME, INTERRUPTED):
            self.note, self._lost = reason, self._lost + 1
        if self._pool.stopping or (self._open and not self.best):
            return
        if self.unbounded or self._lost > _MAX_LOST_PASSES:
            return
        for turn, effort in islice(self._passes, max(0, self._pool.size - self._open)):
            stored = self._stored[:_MAX_STORED] if turn == 0 else []
            arguments = (list(self.best.values()), stored, f"{self._seed}/{turn}", effort)
            self._submit(f"pass {turn + 1}", passes.climb, arguments, self._pass_seconds)

    def result(self) -> WorstCase:
        if self.unbounded is not None:
            return self.unbounded
        witness = self._problem.best_padded(self.best.values())
        if witness is None:
            return WorstCase(None, "lower-bound", None, None, self.note or "time ran out too soon")
        return WorstCase(witness.ratio, "lower-bound", None, witness, self.note)


def find_bad_instance(
    problem: Problem, pool: Pool, seed: int, stored: Sequence[Witness]
) -> WorstCase:
    """The best that is found until the pool's time is up, or Ctrl-C."""

    def searched(space: Instances) -> WorstCase:
        asked = replace(problem, space=space)
        search = Search(asked, pool, efforts(), seed, stored)
        search.start()
        pool.run()
        return explained(asked, search.result())

    return varying_as_read(problem.space, searched)
