"""`heapq` for traced code.

Where no two entries can tie, a heap's layout decides nothing but what the code sees of the list.
So the trace settles only which entry is first, and fills the other places with a value that
refuses every use. If one is used, the trace starts again with the real layouts.
"""

from collections.abc import Callable, Sequence
from heapq import heapify, heappop, heappush, heappushpop, heapreplace
from typing import Any, NoReturn

from tdcheck.symbolic.values import condition, oracle, refuse
from tdcheck.usercode.tracing.orderings import KeyRow, before, rows_of, winner


def _refuse_layout(*_: object) -> NoReturn:
    getattr(oracle.get(), "notice_heap_layout", bool)()
    refuse("the layout of a heap is used")


class HiddenEntry(tuple[()]):
    """This fills each place but the first. It knows all the entries, and which is the least."""

    def __new__(cls, entries: Sequence[Any], rows: Sequence[KeyRow], first: int) -> "HiddenEntry":
        made = super().__new__(cls)
        made.held = tuple(entries), tuple(rows), first
        return made

    held: tuple[tuple[Any, ...], tuple[KeyRow, ...], int]


for _name in vars(tuple):
    if _name not in ("__new__", "__doc__", "__getattribute__", "__class_getitem__"):
        setattr(HiddenEntry, _name, _refuse_layout)
HiddenEntry.__radd__ = _refuse_layout  # type: ignore[attr-defined]


def _hidden(heap: list[Any]) -> HiddenEntry | None:
    """What a heap of ours holds, if the code has left it as it was."""
    if HiddenEntry not in map(type, heap):
        return None
    if type(last := heap[-1]) is HiddenEntry:
        entries, _, first = last.held
        if list(map(id, heap)) == [id(entries[first]), *[id(last)] * (len(entries) - 1)]:
            return last
    return _refuse_layout()


def _lay_out(heap: list[Any], entries: Sequence[Any], rows: Sequence[KeyRow], first: int) -> None:
    heap[:] = [entries[first], *[HiddenEntry(entries, rows, first)] * (len(entries) - 1)]


def _without_ties(entries: Sequence[Any]) -> list[KeyRow] | None:
    if not getattr(oracle.get(), "hides_heaps", False) or {*map(type, entries)} != {tuple}:
        return None
    rows = rows_of(list(entries))
    last = {row[-1] for row in rows or () if type(row[-1]) is int}
    return rows if len(last) == len(entries) else None


def _heapify(heap: list[Any]) -> None:
    if _hidden(heap) is not None:
        return
    if (rows := _without_ties(heap)) is None:
        _on_real_heap(heapify, heap)
    else:
        _lay_out(heap, heap, rows, winner(rows, False))


def _heappush(heap: list[Any], item: Any) -> None:
    hidden = _hidden(heap)
    entries, _, first = (heap, (), 0) if hidden is None else hidden.held
    is_known = hidden is not None or len(heap) == 1  # a longer list need not be a heap at all
    if is_known and (rows := _without_ties([*entries, item])):
        is_least = winner([rows[first], rows[-1]], False)
        _lay_out(heap, [*entries, item], rows, len(entries) if is_least else first)
    elif hidden is None:
        _on_real_heap(heappush, heap, item)
    else:
        _refuse_layout()


def _heappop(heap: list[Any]) -> Any:
    if (hidden := _hidden(heap)) is None:
        return _on_real_heap(heappop, heap)
    entries, rows, first = hidden.held
    left = [*rows[:first], *rows[first + 1 :]]
    _lay_out(heap, entries[:first] + entries[first + 1 :], left, winner(left, False))
    return entries[first]


def _heapreplace(heap: list[Any], item: Any) -> Any:
    if _hidden(heap) is None:
        return _on_real_heap(heapreplace, heap, item)
    least = _heappop(heap)
    _heappush(heap, item)
    return least


def _heappushpop(heap: list[Any], item: Any) -> Any:
    if _hidden(heap) is None:
        return _on_real_heap(heappushpop, heap, item)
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


def _on_real_heap(operation: Callable[..., Any], heap: list[Any], *items: Any) -> Any:
    ranked = list(map(_Ranked, heap))
    try:
        result = operation(ranked, *map(_Ranked, items))
    finally:
        heap[:] = [each.item for each in ranked]
    return None if result is None else result.item


def _on_lists(real: Callable[..., Any], traced: Callable[..., Any]) -> Callable[..., Any]:
    return lambda heap, /, *items: (traced if type(heap) is list else real)(heap, *items)


# Each stand-in is listed under the id of the real function.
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
