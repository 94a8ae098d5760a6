"""`heapq` for traced code.

Where no two entries can tie, a heap's layout decides nothing but what the code sees of the list.
So the trace settles only which entry is first, and fills the other places with a value that
refuses every use. If one is used, the trace starts again with the real layouts.
"""

from collections.abc import Callable, Sequence
from heapq import heapify, heappop, heappush, heappushpop, heapreplace
from typing import Any

from tdcheck.symbolic.values import condition, oracle, refusal, refuse
from tdcheck.usercode.tracing.orderings import Row, before, rows_of, winner

LAYOUT = "the layout of a heap is used"


class Buried(tuple[()]):
    """In each place but the first. It knows all the entries, and that `first` is the least."""

    def __new__(cls, entries: Sequence[Any], rows: Sequence[Row], first: int) -> "Buried":
        made = super().__new__(cls)
        made.held = tuple(entries), tuple(rows), first
        return made

    held: tuple[tuple[Any, ...], tuple[Row, ...], int]


for _name in vars(tuple):
    if _name not in ("__new__", "__doc__", "__getattribute__", "__class_getitem__"):
        setattr(Buried, _name, refusal(LAYOUT))
Buried.__radd__ = refusal(LAYOUT)  # type: ignore[attr-defined]


def _buried(heap: list[Any]) -> Buried | None:
    """What a heap of ours holds, if the code has left it as it was."""
    if Buried not in map(type, heap):
        return None
    if type(last := heap[-1]) is Buried:
        entries, _, first = last.held
        if list(map(id, heap)) == [id(entries[first]), *[id(last)] * (len(entries) - 1)]:
            return last
    return refuse(LAYOUT)


def _lay_out(heap: list[Any], entries: Sequence[Any], rows: Sequence[Row], first: int) -> None:
    heap[:] = [entries[first], *[Buried(entries, rows, first)] * (len(entries) - 1)]


def _without_ties(entries: Sequence[Any]) -> list[Row] | None:
    if not getattr(oracle.get(), "buries_heaps", False) or {*map(type, entries)} != {tuple}:
        return None
    rows = rows_of(list(entries))
    last = {row[-1] for row in rows or () if type(row[-1]) is int}
    return rows if len(last) == len(entries) else None


def _heapify(heap: list[Any]) -> None:
    if _buried(heap) is not None:
        return
    if (rows := _without_ties(heap)) is None:
        _really(heapify, heap)
    else:
        _lay_out(heap, heap, rows, winner(rows, False))


def _heappush(heap: list[Any], item: Any) -> None:
    buried = _buried(heap)
    entries, _, first = (heap, (), 0) if buried is None else buried.held
    is_known = buried is not None or len(heap) == 1  # a longer list need not be a heap at all
    if is_known and (rows := _without_ties([*entries, item])):
        is_least = winner([rows[first], rows[-1]], False)
        _lay_out(heap, [*entries, item], rows, len(entries) if is_least else first)
    elif buried is None:
        _really(heappush, heap, item)
    else:
        refuse(LAYOUT)


def _heappop(heap: list[Any]) -> Any:
    if (buried := _buried(heap)) is None:
        return _really(heappop, heap)
    entries, rows, first = buried.held
    left = [*rows[:first], *rows[first + 1 :]]
    _lay_out(heap, entries[:first] + entries[first + 1 :], left, winner(left, False))
    return entries[first]


def _heapreplace(heap: list[Any], item: Any) -> Any:
    if _buried(heap) is None:
        return _really(heapreplace, heap, item)
    least = _heappop(heap)
    _heappush(heap, item)
    return least


def _heappushpop(heap: list[Any], item: Any) -> Any:
    if _buried(heap) is None:
        return _really(heappushpop, heap, item)
    _heappush(heap, item)
    return _heappop(heap)


class _Ranked:
    """An entry of a real heap, which only ever asks whether one is less."""

    __slots__ = ("item",)

    def __init__(self, item: Any) -> None:
        self.item = item

    def __lt__(self, other: "_Ranked") -> bool:
        rows = rows_of([self.item, other.item])
        if rows is None:
            return bool(self.item < other.item)
        return bool(condition(before(rows[0], rows[1], False)))


def _really(operation: Callable[..., Any], heap: list[Any], *items: Any) -> Any:
    ranked = list(map(_Ranked, heap))
    try:
        result = operation(ranked, *map(_Ranked, items))
    finally:
        heap[:] = [each.item for each in ranked]
    return None if result is None else result.item


def _on_lists(real: Callable[..., Any], traced: Callable[..., Any]) -> Callable[..., Any]:
    return lambda heap, /, *items: (traced if type(heap) is list else real)(heap, *items)


# By the id of the function that each stands in for.
ON_HEAPS = {
    id(real): _on_lists(real, traced)
    for real, traced in (
        (heapify, _heapify),
        (heappush, _heappush),
        (heappop, _heappop),
        (heapreplace, _heapreplace),
        (heappushpop, _heappushpop),
    )
}
