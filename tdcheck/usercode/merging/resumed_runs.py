"""One run of an instrumented function, from the checkpoint where an earlier run stopped."""

import inspect
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from types import BuiltinFunctionType
from typing import Any, TypeAlias

from tdcheck.symbolic.terms import Node
from tdcheck.usercode.merging.checkpoints import HOOKS, instrumented
from tdcheck.usercode.tracing.orderings import ordered, pausing_sort, pausing_sorted
from tdcheck.usercode.tracing.pruning import Pruner
from tdcheck.usercode.tracing.tracer import UNREPEATABLE, Decision, TracedRun

# This says how far a run has come. Its first number counts the function's own statements.
Progress: TypeAlias = tuple[int, ...]
# For each earlier run, this has its answers and how many checkpoints were passed by its end.
Route: TypeAlias = tuple[tuple[dict[Hashable, int], int], ...]
_DEEPEST = 4  # Calls that are nested more deeply get no checkpoints.


class ResumedRun(TracedRun):
    """It repeats a route to a checkpoint, and explores from there under the `given` facts."""

    settles_extremes = hides_heaps = True

    def __init__(
        self, route: Route, given: Sequence[Node], script: Sequence[Decision], pruner: Pruner
    ) -> None:
        super().__init__(script, pruner, given=given, spent=sum(len(each) for each, _ in route))
        self._route, self._ahead = route, list(reversed(route))
        self._passed = self.statement = 0
        self.order_read_at: int | None = None  # This statement last read a job's place.
        self.heap_layout_read = False

    @property
    def route(self) -> Route:
        return *self._route, (self.answers, self._passed)

    def select(self, question: Hashable, count: int, option: Callable[[int], Node]) -> int:
        if not self._ahead:
            return super().select(question, count, option)
        if (answer := self._ahead[-1][0].get(question)) is None:
            self.refuse(UNREPEATABLE)
        return answer

    def pass_checkpoint(self) -> bool:
        """Count a checkpoint, and return whether the run is still repeating an earlier one."""
        self._passed += 1
        if not self._ahead:
            return not self.followed_script()
        if self._passed == self._ahead[-1][1]:
            self._ahead.pop()
        return True

    def notice_input_order(self) -> None:
        if not self._ahead:
            self.order_read_at = self.statement

    def notice_heap_layout(self) -> None:
        self.heap_layout_read = True

    def followed_script(self) -> bool:
        return not self._ahead and super().followed_script()


class CheckpointHooks:
    """One call of an instrumented function reports here. `callers` has its callers' live values."""

    def __init__(
        self,
        run: ResumedRun,
        reached: Callable[[Hashable, Progress, object], None],
        callers: tuple[object, ...],
        site: tuple[object, ...],
        progress: Progress = (),
    ) -> None:
        self._run, self._reached = run, reached
        self._callers, self._site, self._progress = callers, site, progress
        self._statement = self._turns = 0

    iterator = staticmethod(iter)

    def at(self, site: int, statement: int, live: object) -> None:
        self._turns = self._turns + 1 if statement == self._statement else 0
        self._statement = statement
        if not self._progress:
            self._run.statement = statement
        if not self._run.pass_checkpoint():
            progress = (*self._progress, statement, self._turns)
            self._reached((*self._site, site), progress, (*self._callers, live))

    def calling(self, site: int, live: object, function: Any) -> Any:
        def inner(name: object) -> CheckpointHooks:
            progress = (*self._progress, self._statement, self._turns, site)
            sites = (*self._site, site, name)
            callers = (*self._callers, (live, function))
            return CheckpointHooks(self._run, self._reached, callers, sites, progress)

        if function is ordered:
            return partial(pausing_sorted, partial(inner("sorted").at, 0, 0))
        if type(function) is BuiltinFunctionType:
            if function.__name__ == "sort" and type(function.__self__) is list:
                return partial(pausing_sort, partial(inner("sort").at, 0, 0), function.__self__)
            return function
        copy = instrumented(function)
        if copy is None or inspect.isgeneratorfunction(copy) or len(self._callers) > _DEEPEST:
            return function
        return partial(copy, **{HOOKS: inner(copy.__code__)})
