"""Users' code that is the same for every number of jobs: one sort, or one sum or maximum.

The function is run on sequences that cannot be counted, indexed or looped over. If it gets through
with a single `sorted`, `sum` or `max` of them, it does just that whatever their length.
"""

import dis
import inspect
import math
from collections.abc import Callable, Iterator, Mapping, MutableMapping, MutableSequence, MutableSet
from functools import lru_cache, partial
from types import CodeType, FunctionType, GeneratorType
from typing import Any

from tdcheck.algorithms.keys import key_parts
from tdcheck.algorithms.program import Program
from tdcheck.algorithms.rule import PriorityRule
from tdcheck.engines.proof.ledger import Stuck
from tdcheck.errors import Untraceable
from tdcheck.model.jobs import Job
from tdcheck.model.numbers import ZERO, Number
from tdcheck.model.objectives import Fold, Objective
from tdcheck.model.shop import Shop
from tdcheck.modelling.functions import UserObjective
from tdcheck.modelling.templates import job_in, variables
from tdcheck.symbolic.values import real, refusal, refuse, term
from tdcheck.usercode.orderings import ordered
from tdcheck.usercode.tracer import Trace, explore

_LOOKED_INTO = "it looks into a sequence of unknown length"


class _Sealed:
    """A value that can only be passed on."""

    __getattr__ = __len__ = __bool__ = __iter__ = __next__ = __getitem__ = refusal(_LOOKED_INTO)
    __eq__ = __lt__ = __le__ = __gt__ = __ge__ = __hash__ = __repr__ = refusal(_LOOKED_INTO)


def _with(function: Any, **stand_ins: Any) -> Any:
    """A copy of the function that sees these in place of built-ins. Its helpers do not."""
    if not isinstance(function, FunctionType):
        return refusal("it is no plain function")
    names = stand_ins | function.__globals__
    copy = FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


def _traced(call: Callable[[], Any], code: Callable[..., Any]) -> Trace[Any]:
    try:
        return explore(call, code)
    except Untraceable:
        return Trace([], [])


def _may_count(code: CodeType, shared: Mapping[str, Any]) -> bool:
    """Whether code that runs once for each job may pass something on to its next run."""
    return any(_may_change(shared[name]) for name in code.co_freevars) or any(
        step.opname == "STORE_GLOBAL"
        or (step.opname == "STORE_DEREF" and step.argval in code.co_freevars)
        for step in dis.get_instructions(code)
    )


def _may_change(value: Any) -> bool:
    if isinstance(value, FunctionType):
        return _may_count(value.__code__, inspect.getclosurevars(value).nonlocals)
    changing = Iterator, MutableSequence, MutableMapping, MutableSet
    return not isinstance(value, _Sealed) and isinstance(value, changing)


class _Jobs(_Sealed):
    """All jobs, in an order by which `job` has these keys. Sorts are stable: the last is first."""

    def __init__(self, job: Job, keys: tuple[Number, ...] = ()) -> None:
        self._job, self.keys = job, keys

    def copy(self) -> "_Jobs":
        return _Jobs(self._job, self.keys)

    def sort(self, *, key: Any, reverse: bool = False) -> None:
        parts, again = (key_parts(key(self._job)) for _ in range(2))
        if any(isinstance(part, float) for part in parts):
            refuse("a sort's key is infinite")
        if _may_change(key) or list(map(term, parts)) != list(map(term, again)):
            refuse("a sort's key keeps state")
        # The closing infinity puts a key before those that it begins.
        own = tuple(-part if reverse else part for part in (*parts, -math.inf))
        self.keys = own + self.keys

    def reverse(self) -> None:
        self.keys = tuple(-part for part in self.keys)

    def __getitem__(self, part: Any) -> "_Jobs":
        if type(part) is not slice or part not in (slice(None), slice(None, None, -1)):
            refuse(_LOOKED_INTO)
        return _reversed(self) if part.step else self.copy()


def _sorted(items: Any, **options: Any) -> Any:
    if type(items) is not _Jobs:
        return ordered(items, **options)
    (copy := items.copy()).sort(**options)
    return copy


def _reversed(items: Any) -> Any:
    if type(items) is not _Jobs:
        return reversed(items)
    (copy := items.copy()).reverse()
    return copy


def _list(*items: Any) -> Any:
    return items[0].copy() if items and type(items[0]) is _Jobs else list(*items)


def as_rule(program: Program, shop: Shop) -> PriorityRule:
    """A rule that has the program's run among its own, if the program only sorts the jobs."""
    function = _with(program.function, sorted=_sorted, reversed=_reversed, list=_list)
    key = partial(_sort_keys, function, [shop.machines] * program.takes_machines)
    if not _traced(lambda: key(job_in(variables("any"), "any", shop), ZERO), function).paths:
        raise Stuck("the algorithm is no priority rule, and does more than sort the jobs")
    return PriorityRule(key)


def _sort_keys(function: Any, more: list[int], job: Job, now: Number) -> tuple[Number, ...]:
    result = function(_Jobs(job), *more)
    return result.keys if type(result) is _Jobs else refuse(_LOOKED_INTO)


class _Column(_Sealed):
    """One value for each job. Only a sum or a maximum may draw from it, and gets one for all."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __iter__(self) -> "_Cursor":
        return _Cursor(self.value)


class _Cursor(_Sealed):
    def __init__(self, value: Any) -> None:
        self.left, self.opened = [value], False

    def __iter__(self) -> "_Cursor":
        return self

    def __next__(self) -> Any:
        if not self.opened:
            refuse(_LOOKED_INTO)
        if not self.left:
            raise StopIteration
        return self.left.pop()


class _Folded(_Sealed):
    def __init__(self, fold: Fold) -> None:
        self.fold = fold


class _Schedule(_Column):
    def __init__(self, shop: Shop) -> None:
        super().__init__(job_in(variables("any"), "any", shop))
        self.jobs, self.starts, self.completions = map(
            _Column, (self.value, real("any.start"), real("any.end"))
        )
        self.makespan, self.total_completion = _Folded("max"), _Folded("sum")


def _zip(*columns: Any, **options: Any) -> Any:
    if columns and all(issubclass(type(each), _Column) for each in columns):
        return _Column(tuple(each.value for each in columns))
    return zip(*columns, **options)  # noqa: B905


def _folding(fold: Fold, builtin: Callable[..., Any]) -> Callable[..., Any]:
    def apply(*arguments: Any, **options: Any) -> Any:
        if len(arguments) == 1 and set(options) <= {"default"}:
            (items,) = arguments
            if type(items) is _Column:
                return _Folded(fold)
            frame = items.gi_frame if isinstance(items, GeneratorType) else None
            # A generator expression holds the iterator of its first `for` under this name.
            if frame and type(cursor := frame.f_locals.get(".0")) is _Cursor:
                cursor.opened = not _may_count(frame.f_code, frame.f_locals)
                return _Folded(fold) if len(list(items)) <= 1 else refuse(_LOOKED_INTO)
        return builtin(*arguments, **options)

    return apply


@lru_cache(maxsize=16)
def fold_of(objective: Objective, shop: Shop) -> Fold:
    """How the jobs' own costs make up the objective, for every number of jobs."""
    # This shows that what is summed is each job's cost when it is alone.
    fold = objective.fold(3, shop)
    if isinstance(objective, UserObjective):
        stand_ins = {"zip": _zip, "sum": _folding("sum", sum), "max": _folding("max", max)}
        function = _with(objective.function, **stand_ins)
        trace = _traced(lambda: function(_Schedule(shop)), function)
        results = [path.value for path in (*trace.paths, *trace.failures)]
        if {each.fold if type(each) is _Folded else None for each in results} != {fold}:
            fold = None
    if fold is None:
        raise Stuck("the objective is not one sum(...) or max(...) over the jobs")
    return fold
