"""The functions of Python that code may apply to a sequence over the jobs."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from tdcheck.proof.failures import Stuck
from tdcheck.proof.reading.rounds.shapes import (
    Atomic,
    Column,
    Count,
    Position,
    Shape,
    ShapeTuple,
    SortStep,
    described,
    is_local,
)

_TOTALS = {
    **dict.fromkeys(("total_completion", "total_alpha"), Atomic.SUM),
    **dict.fromkeys(("makespan", "max_release", "max_alpha"), Atomic.EXTREME),
}
_COLUMNS = {
    **{"jobs": Atomic.JOB, "starts": Atomic.OWN, "completions": Atomic.OWN},
    "pieces": ShapeTuple((Atomic.JOB, Atomic.OWN, Atomic.OWN)),
}


class Columns:
    """`depth` counts the rounds that are open, and `extremes` the maxima and minima so far."""

    def __init__(self, machines: int) -> None:
        self.machines, self.depth, self.extremes = machines, 0, 0
        self.computes = False  # Whether something other than a sort's key is computed for each job.
        self.known: list[tuple[Any, Callable[..., Any]]] = [
            *((each, self.listed) for each in (list, tuple)),
            *((each, self._extreme) for each in (max, min)),
            *((each, self._tuples) for each in (itertools.combinations, itertools.permutations)),
            (itertools.product, self._product),
            (sorted, self._sorted),
            (reversed, lambda of: self.iterator(self.turned(of), of)),
            (len, lambda of: Count(self.stored(of).order)),
            (range, self._range),
            (enumerate, self._enumerate),
            (zip, self._zip),
            (map, self._map),
            (filter, self._filter),
            (sum, self._sum),
            (print, lambda *_: None),
            (all, partial(self._quantified, Atomic.ALL)),
            (any, partial(self._quantified, Atomic.ANY)),
        ]

    def of_schedule(self, name: str) -> Any:
        if name in _COLUMNS:
            return Column(_COLUMNS[name])
        if name in _TOTALS:
            return self.folded(_TOTALS[name])
        if name not in ("n", "m"):
            raise Stuck(f"the attribute {name!r} of the schedule is not read")
        return Count(()) if name == "n" else self.machines

    def read(self, value: Any) -> Column:
        """The sequence that a loop or a function goes through. An iterator is then used up."""
        if value is Atomic.SCHEDULE:
            return Column(Atomic.JOB)
        if not isinstance(value, Column):
            raise Stuck(f"{described(value)} is used as a sequence over the jobs")
        if value.is_iterator:
            if value.is_read or value.depth != self.depth:
                raise Stuck("an iterator is used twice; make it a list")
            value.is_read = True
        return value

    def stored(self, value: Any) -> Column:
        """A list or tuple that has exactly one item for each job."""
        column = self.read(value)
        if column.is_iterator or not column.is_aligned:
            raise Stuck("this needs a list with one item for each job")
        return column

    def iterator(self, column: Column, *sources: Any) -> Column:
        for source in sources:
            if isinstance(source, Column):
                source.is_read = True
        return replace(column, is_iterator=True, depth=self.depth, is_read=False)

    def listed(self, of: Any) -> Column:
        return replace(self.read(of), is_iterator=False, is_read=False)

    def turned(self, of: Any) -> Column:
        column = self.listed(self.stored(of))
        return replace(column, order=(*column.order, SortStep(turns=True)))

    def _sorted(self, of: Any, *, key: Any = None, reverse: Any = False) -> Column:
        column = self.listed(of)
        if self.depth or column.item not in (Atomic.JOB, Atomic.OWN) or _any_shape(key, reverse):
            raise Stuck("only jobs or their own values are sorted, and only by a fixed key")
        return replace(column, order=(*column.order, SortStep(key, bool(reverse))))

    def in_place(self, of: Column, method: str, options: dict[str, Any]) -> None:
        if self.depth or of.is_read or of.is_iterator:
            raise Stuck("this changes a list that a loop or an iterator may be reading")
        of.order = (self._sorted if method == "sort" else self.turned)(of, **options).order

    def _range(self, count: Any) -> Column:
        if not isinstance(count, Count):
            raise Stuck(f"a range up to {described(count)} is not read")
        return Column(Position(count.order), count.order)

    def _enumerate(self, of: Any) -> Column:
        (column,) = self._aligned(of)
        item = ShapeTuple((Position(column.order), column.item))
        return self.iterator(replace(column, item=item), of)

    def _aligned(self, *sequences: Any) -> list[Column]:
        columns = list(map(self.read, sequences))
        if not columns or not all(
            each.is_aligned and each.order == columns[0].order for each in columns
        ):
            raise Stuck("this may pair a job with a value of another job")
        return columns

    def _zip(self, *of: Any, strict: Any = False) -> Column:
        columns = self._aligned(*of)
        item = ShapeTuple(tuple(each.item for each in columns))
        return self.iterator(replace(columns[0], item=item), *of)

    def _map(self, function: Any, *of: Any) -> Column:
        column = self._zip(*of) if of[1:] else self.read(*of)
        return self.iterator(replace(self._applied(function, column), item=Atomic.OWN), *of)

    def _filter(self, function: Any, of: Any) -> Column:
        return self.iterator(replace(self._applied(function, self.read(of)), is_ragged=True), of)

    def _applied(self, function: Any, column: Column) -> Column:
        if isinstance(function, Shape) or not is_local(column.item):
            raise Stuck("only a fixed function is applied to each job")
        self.computes = True
        return column

    def _tuples(self, of: Any, size: Any) -> Column:
        return self._product(of, repeat=size)

    def _product(self, *of: Any, repeat: Any = 1) -> Column:
        if type(repeat) is not int:
            raise Stuck("the size of the tuples is not fixed")
        items = tuple(self.read(each).item for each in of)
        return self.iterator(Column(ShapeTuple(items * repeat), of_tuples=True))

    def folded(self, kind: Atomic) -> Atomic:
        if self.depth:
            raise Stuck(f"{described(kind)} is used for a single job")
        self.extremes += kind is Atomic.EXTREME
        return kind

    def _terms(self, of: Any, *constants: Any) -> None:
        column = self.read(of)
        if column.of_tuples or not is_local(column.item) or _any_shape(*constants):
            raise Stuck("a term depends on more than one job, or on a position")

    def _sum(self, of: Any, start: Any = 0) -> Atomic:
        self._terms(of, start)
        return self.folded(Atomic.SUM)

    def _extreme(self, of: Any, *, default: Any = None) -> Atomic:
        self._terms(of, default)
        return self.folded(Atomic.EXTREME)

    def _quantified(self, kind: Atomic, of: Any) -> Atomic:
        item = self.read(of).item
        if not is_local(item) and item is not kind:
            raise Stuck(f"{described(item)} is used within {described(kind)}")
        return kind


def _any_shape(*values: Any) -> bool:
    return any(isinstance(each, Shape) for each in values)
