"""Trace a function of the jobs on every input order, and go on once from states that are alike.

Runs stop at checkpoints. Those that hold the same values there, once their jobs are renamed, go on
as one, under the union of their conditions. The code cannot tell them apart unless it reads a
job's place in the input; if it does, the trace starts again and renames only after that.
"""

import heapq
import inspect
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from tdcheck.errors import Untraceable
from tdcheck.model.jobs import Job, values_of
from tdcheck.model.schedule import Delayed
from tdcheck.model.shop import MAX_MACHINES
from tdcheck.symbolic import terms
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import Point, walk
from tdcheck.symbolic.unions import Facts, Renamer, union
from tdcheck.symbolic.values import term
from tdcheck.usercode.calls import place_of
from tdcheck.usercode.merging.checkpoints import HOOKS, instrumented
from tdcheck.usercode.merging.resumed_runs import CheckpointHooks, Progress, ResumedRun, Route
from tdcheck.usercode.merging.snapshots import Opaque, Snapshot, Surroundings, number_of
from tdcheck.usercode.tracing.pruning import Pruner
from tdcheck.usercode.tracing.tracer import (
    MAX_PATHS,
    UNREPEATABLE,
    Decision,
    attempt,
    too_many,
    unrepeatable_places,
)

# Runs no longer stop at a checkpoint that has used up its free stops. Each merge earns it more.
_FREE_STOPS, _STOPS_PER_MERGE = 64, 8
_MOST_HOSTS = 100


@dataclass(eq=False)
class MergedState:
    """Runs that go on as one. Their `numbers` are equal where their `guard` holds.

    `arrivals` maps the facts of each run, in this state's names, to the state that the run came
    from and to its own names for `jobs`.
    """

    jobs: tuple[int, ...]
    numbers: Sequence[Node] = ()
    route: Route = ()
    arrivals: dict[Facts, tuple["MergedState", tuple[int, ...]]] = field(default_factory=dict)
    is_renamed: bool = False
    guard: Facts = ()


@dataclass(eq=False)
class _Bucket:
    """The states of one shape that wait, by their numbers with the jobs named in order."""

    site: Hashable
    first_seen: Progress
    states: dict[tuple[Node, ...], MergedState] = field(default_factory=dict)
    examined: set[MergedState] = field(default_factory=set)


class Ending(NamedTuple):
    """The jobs as they are returned, and their machines if any. The state's numbers are holds."""

    order: tuple[int, ...]
    machines: tuple[int, ...]
    state: MergedState


class _Stop(BaseException):
    """Ends a run at a checkpoint. Its arguments are the site, the progress and the snapshot."""


class MergedTrace:
    """Every input, with its jobs renamed, meets the guard of its ending or of a failure.

    Whatever meets such a guard does end so, in the input order that `listing` gives.
    `order` runs what it is given in place of `function`, on `jobs`. They are `WatchedJob`s that
    differ only in their variables.
    """

    def __init__(
        self,
        order: Callable[[Callable[..., Any]], list[Delayed]],
        function: Callable[..., Any],
        jobs: Sequence[Job],
    ) -> None:
        self._order, self._function, self.jobs = order, function, jobs
        used = [[n for n in walk(map(term, values_of(job))) if n.op == "var"] for job in jobs]
        self._variables = [
            [each for each in row if each not in used[0] or each not in used[-1]] for row in used
        ]
        self._same = tuple(range(len(jobs)))
        self._pruner, self._renamer = Pruner(), Renamer()
        self._instrumented = instrumented(function)
        self._surroundings: Surroundings | None = None
        self.runs, self._listed_until, self._hides_heaps = 0, -1, True
        if place_of(function) in unrepeatable_places.get():
            raise Untraceable(f"{place_of(function)}: {UNREPEATABLE}")
        while not self._explore():
            pass

    def _explore(self) -> bool:
        """Return False if the trace has to start again."""
        self.failures: list[MergedState] = []
        self._buckets: dict[Hashable, _Bucket] = {}
        self._endings: dict[Hashable, Ending] = {}
        self._credit: Counter[Hashable] = Counter()
        root = _Bucket(None, (), {(): MergedState(self._same)})
        self._waiting: list[tuple[Progress, int, _Bucket, tuple[Node, ...]]] = [((), 0, root, ())]
        while self._waiting:
            *_, bucket, numbers = heapq.heappop(self._waiting)
            self._absorb(bucket)
            if (start := bucket.states.pop(numbers, None)) is None:
                continue
            self._join(start)
            self._scripts: list[list[Decision]] = [[]]
            with self._pruner.screen.session():
                while self._scripts:
                    if not self._go_on(start, self._scripts.pop()):
                        return False
        self.endings = list(self._endings.values())
        for ending in self.endings:
            self._join(ending.state, search=len(self.endings) == 1)
        return True

    def _join(self, state: MergedState, search: bool = True) -> None:
        if state.arrivals:
            state.guard = union(list(state.arrivals), self._pruner.screen if search else None)

    def _go_on(self, start: MergedState, script: list[Decision]) -> bool:
        if self.runs == MAX_PATHS:
            raise too_many(place_of(self._function), MAX_PATHS)
        run = ResumedRun(start.route, start.guard, script, self._pruner)
        run.hides_heaps = self._hides_heaps
        try:
            outcome = attempt(partial(self._result, run), self._function, run, self.runs)
        except Untraceable:
            if not (self._hides_heaps and run.heap_layout_read):
                raise
            self._hides_heaps = False
            return False
        self.runs += 1
        if start.is_renamed and run.order_read_at is not None:
            self._listed_until = max(run.order_read_at, self._listed_until + 1)
            return False
        self._scripts += run.alternatives
        if outcome is None:
            return True
        result, error = outcome
        if error is not None:
            facts = tuple(run.facts)
            arrivals = {facts: (start, self._same)}
            self.failures.append(MergedState(self._same, arrivals=arrivals, guard=facts))
        elif isinstance(result, _Stop):
            self._stopped(start, run, *result.args)
        else:
            self._ended(start, run, result)
        return True

    def _result(self, run: ResumedRun) -> list[Delayed] | _Stop:
        self._surroundings = self._surroundings or Surroundings(self._function)
        copy, yielded = self._instrumented, list[Any]()
        hooks = CheckpointHooks(run, partial(self._reached, run), (yielded,), ())

        def call(*arguments: Any) -> Any:
            if copy is None:
                return self._function(*arguments)
            result = copy(*arguments, **{HOOKS: hooks})
            if not inspect.isgeneratorfunction(copy):
                return result
            for item in islice(result, len(self.jobs) + MAX_MACHINES + 1):
                yielded.append(item)
            return yielded

        try:
            return self._order(call)
        except _Stop as stop:
            return stop.with_traceback(None)

    def _reached(self, run: ResumedRun, site: Hashable, progress: Progress, live: object) -> None:
        has_company = self._scripts or run.alternatives or self._waiting
        if not has_company or self._credit[site] <= -_FREE_STOPS:
            return
        self._credit[site] -= 1
        assert self._surroundings is not None
        try:
            held = Snapshot(live, self.jobs, self._surroundings, progress[0] <= self._listed_until)
        except Opaque:
            return
        if self._surroundings.are_unchanged():
            raise _Stop(site, progress, held)

    def _stopped(
        self,
        start: MergedState,
        run: ResumedRun,
        site: Hashable,
        progress: Progress,
        held: Snapshot,
    ) -> None:
        # Turns of a loop that only wait keep the shape, and all come before the next shape's.
        bucket = self._buckets.setdefault((site, held.shape), _Bucket(site, progress))
        numbers = tuple(map(self._renaming(held.jobs, self._same), held.numbers))
        if numbers in bucket.states:
            self._credit[site] += _STOPS_PER_MERGE
        else:
            bucket.states[numbers] = MergedState(held.jobs, held.numbers, run.route)
            heapq.heappush(self._waiting, (bucket.first_seen, self.runs, bucket, numbers))
        self._arrive(bucket.states[numbers], held.jobs, run.facts, start, held.jobs)

    def _ended(self, start: MergedState, run: ResumedRun, entries: list[Delayed]) -> None:
        """Jobs are named in the order returned, unless that would scatter a sorted order."""
        order = tuple(number_of(entry.job) for entry in entries)
        several = self.jobs[0].shop.machines > 1
        machines = tuple(each.machine for each in entries if several and each.machine is not None)
        jobs, order = (self._same, order) if machines and start.is_renamed else (order, self._same)
        holds = tuple(map(self._renaming(jobs, self._same), (term(each.time) for each in entries)))
        ending = Ending(order, machines, MergedState(self._same, holds))
        ending = self._endings.setdefault((order, machines, holds), ending)
        self._arrive(ending.state, jobs, run.facts, start, jobs)

    def _arrive(
        self,
        state: MergedState,
        named: tuple[int, ...],
        facts: Iterable[Node],
        source: MergedState,
        jobs: tuple[int, ...],
    ) -> None:
        """The state's jobs are `named` in the facts, and `jobs` at their source."""
        renamed = tuple(map(self._renaming(named, state.jobs), facts))
        state.arrivals.setdefault(renamed, (source, jobs))
        state.is_renamed |= source.is_renamed or jobs != state.jobs

    def _absorb(self, bucket: _Bucket) -> None:
        """Move a state into another whose numbers are shown to equal its own, as after a tie."""
        for key, state in list(bucket.states.items()):
            if state in bucket.examined or len(bucket.states) == 1:
                continue
            bucket.examined.add(state)
            own, hosts = self._renaming(self._same, state.jobs), {}
            for other in islice((each for each in bucket.states if each is not key), _MOST_HOSTS):
                pairs = zip(map(own, other), state.numbers, strict=True)
                tests = (terms.compare("==", terms.subtract(*pair)) for pair in pairs)
                hosts[terms.connect("and", tests)] = bucket.states[other]
            hosts.pop(terms.FALSE, None)
            here = terms.connect("or", (terms.connect("and", facts) for facts in state.arrivals))
            if equal := self._pruner.screen.implied([here], list(hosts)):
                del bucket.states[key]
                self._credit[bucket.site] += _STOPS_PER_MERGE
                for facts, source in state.arrivals.items():
                    self._arrive(hosts[equal[0]], state.jobs, facts, *source)

    def _renaming(self, old: Sequence[int], new: Sequence[int]) -> Callable[[Node], Node]:
        if old == new:
            return lambda node: node
        rows = ((self._variables[a], self._variables[b]) for a, b in zip(old, new, strict=True))
        return self._renamer({a: b for row in rows for a, b in zip(*row, strict=True)})

    def listing(self, state: MergedState, values: Mapping[str, Any]) -> list[int]:
        """The state's jobs in an input order that leads to it, if these values meet its guard."""
        listed = list(self._same)
        while state.arrivals:
            rows = zip(self._variables, map(self._variables.__getitem__, listed), strict=True)
            moved = {
                a.args[0]: values.get(b.args[0], 0)
                for row in rows
                for a, b in zip(*row, strict=True)
            }
            point = Point({**values, **moved})
            met = (source for facts, source in state.arrivals.items() if all(map(point, facts)))
            if (source := next(met, None)) is None:
                break
            here = dict(zip(source[1], state.jobs, strict=True))
            listed, state = [listed[here[job]] for job in self._same], source[0]
        return listed
