"""One run of a function's twin, from the checkpoint where an earlier run stopped."""

import inspect
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from types import BuiltinFunctionType
from typing import Any, TypeAlias

from tdcheck.symbolic.terms import Node
from tdcheck.usercode.merging.checkpoints import OBSERVER, twin_of
from tdcheck.usercode.tracing.orderings import ordered, pausing_sort, pausing_sorted
from tdcheck.usercode.tracing.pruning import Pruner
from tdcheck.usercode.tracing.tracer import UNREPEATABLE, Decision, TracedRun

# How far a run has come; first, in which of the function's own statements it is.
Clock: TypeAlias = tuple[int, ...]
# For each stretch so far, its answers and how many checkpoints were passed by its end.
Way: TypeAlias = tuple[tuple[dict[Hashable, int], int], ...]
_DEEPEST = 4  # calls within calls that have checkpoints


class Stretch(TracedRun):
    """Repeats one way to a checkpoint, and explores from there under the `given` facts."""

    settles_extremes = buries_heaps = True

    def __init__(
        self, way: Way, given: Sequence[Node], script: Sequence[Decision], pruner: Pruner
    ) -> None:
        super().__init__(script, pruner, given=given, spent=sum(len(each) for each, _ in way))
        self._way, self._ahead = way, list(reversed(way))
        self._passed = self.statement = 0
        self.listing_read: int | None = None  # the last statement that read a job's place

    @property
    def way(self) -> Way:
        return *self._way, (self.answers, self._passed)

    def select(self, question: Hashable, count: int, option: Callable[[int], Node]) -> int:
        if not self._ahead:
            return super().select(question, count, option)
        if (answer := self._ahead[-1][0].get(question)) is None:
            self.refuse(UNREPEATABLE)
        return answer

    def passes_on_its_way(self) -> bool:
        """At each checkpoint: whether the run is still repeating an earlier one."""
        self._passed += 1
        if not self._ahead:
            return not self.followed_script()
        if self._passed == self._ahead[-1][1]:
            self._ahead.pop()
        return True

    def notice_listing(self) -> None:
        if not self._ahead:
            self.listing_read = self.statement

    def followed_script(self) -> bool:
        return not self._ahead and super().followed_script()


class Observer:
    """Of one call of a twin. `callers` has what the calls around it will still read."""

    def __init__(
        self,
        run: Stretch,
        reached: Callable[[Hashable, Clock, object], None],
        callers: tuple[object, ...],
        site: tuple[object, ...],
        clock: Clock = (),
    ) -> None:
        self._run, self._reached = run, reached
        self._callers, self._site, self._clock = callers, site, clock
        self._statement = self._turns = 0

    iterator = staticmethod(iter)

    def at(self, site: int, statement: int, live: object) -> None:
        self._turns = self._turns + 1 if statement == self._statement else 0
        self._statement = statement
        if not self._clock:
            self._run.statement = statement
        if not self._run.passes_on_its_way():
            clock = (*self._clock, statement, self._turns)
            self._reached((*self._site, site), clock, (*self._callers, live))

    def calling(self, site: int, live: object, function: Any) -> Any:
        def inner(name: object) -> Observer:
            clock = (*self._clock, self._statement, self._turns, site)
            sites = (*self._site, site, name)
            callers = (*self._callers, (live, function))
            return Observer(self._run, self._reached, callers, sites, clock)

        if function is ordered:
            return partial(pausing_sorted, partial(inner("sorted").at, 0, 0))
        if type(function) is BuiltinFunctionType:
            if function.__name__ == "sort" and type(function.__self__) is list:
                return partial(pausing_sort, partial(inner("sort").at, 0, 0), function.__self__)
            return function
        twin = twin_of(function)
        if twin is None or inspect.isgeneratorfunction(twin) or len(self._callers) > _DEEPEST:
            return function
        return partial(twin, **{OBSERVER: inner(twin.__code__)})
