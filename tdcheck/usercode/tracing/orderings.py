"""`min`, `max` and sorting for traced code: the built-ins' results, on fewer paths."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import lru_cache, reduce
from operator import itemgetter
from typing import Any, TypeAlias

from tdcheck.model.jobs import Job, later
from tdcheck.symbolic import terms
from tdcheck.symbolic.shapes import split_cases
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.values import (
    Sym,
    all_of,
    any_of,
    condition,
    formula,
    number,
    oracle,
    term,
)

# This is a key, with the term in place of each symbolic number.
KeyRow: TypeAlias = tuple[Any, ...]
# Between its steps, a sort calls this with all that it still needs.
Pause: TypeAlias = Callable[[object], None]


def _is_number(part: object) -> bool:
    return isinstance(part, Sym | int | Fraction) or (isinstance(part, float) and part == part)


def _is_plain(part: object) -> bool:
    """Other floats are left to Python: what they equal depends on the type that they meet."""
    return isinstance(part, int | Fraction) or (isinstance(part, float) and math.isinf(part))


def rows_of(keys: list[Any]) -> list[KeyRow] | None:
    """Return None unless some key is symbolic, and numbers alone decide between the keys."""
    tuples = keys if all(type(key) is tuple for key in keys) else [(key,) for key in keys]
    if len(set(map(len, tuples))) != 1:
        return None
    columns: list[list[Any]] = []
    is_symbolic = False
    for parts in zip(*tuples, strict=True):
        column = [part.node if isinstance(part, Sym) else part for part in parts]
        if is_symbolic and len(set(map(id, parts))) == len(parts) and all(map(_is_listed, parts)):
            column = [job.index for job in parts]
            if len(set(column)) < len(column):
                return None
        constants = [part for part in column if type(part) is not Node]
        if not all(map(_is_plain, constants)):
            return None
        columns.append(column)
        is_symbolic |= len(constants) < len(column)
        if len(set(constants)) == len(column):
            break  # no tie is left
    return list(zip(*columns, strict=True)) if is_symbolic else None


def _is_listed(part: object) -> bool:
    return isinstance(part, Job) and part.is_unique and type(part).__lt__ is Job.__lt__


@lru_cache(maxsize=2**14)
def before(left: KeyRow, right: KeyRow, on_tie: bool) -> Node:
    """Compare by one condition, where Python would branch at each tie."""
    result: Any = on_tie
    for pair in reversed(list(zip(left, right, strict=True))):
        a, b = (number(part) if type(part) is Node else part for part in pair)
        if isinstance(result, bool):
            result = a <= b if result else a < b
        else:
            result = all_of([a <= b, any_of([a < b, result])])
    return formula(result)


def winner(rows: list[KeyRow], largest: bool, by_cases: bool = False) -> int:
    """The place of the first least row, or of the first largest."""

    def wins(at: int) -> Node:
        pairs = ((rows[at], row)[:: -1 if largest else 1] for row in rows)
        ahead = (before(a, b, other > at) for other, (a, b) in enumerate(pairs) if other != at)
        every = terms.connect("and", ahead)
        return split_cases(every) if by_cases else every

    select = getattr(oracle.get(), "select", None)
    if select and len(rows) > 1:
        return select((largest, *rows), len(rows), wins)
    return next((at for at in range(len(rows) - 1) if condition(wins(at))), len(rows) - 1)


class Extreme(Sym):
    """A maximum or minimum. Once it is compared with a candidate, the trace decides which it is.

    Such code wants to know, as `index(min())` does, and its later terms are the plainer for it.
    """

    __slots__ = ("candidates", "largest")

    def __init__(self, node: Node, candidates: list[Any], largest: bool) -> None:
        self.node, self.candidates, self.largest = node, candidates, largest

    def _may_be(self, other: Node) -> bool:
        return any(
            each.node is other or (type(each) is Extreme and each._may_be(other))
            for each in self.candidates
            if isinstance(each, Sym)
        )

    def _settle(self, other: object) -> None:
        while isinstance(other, Sym) and self._may_be(other.node):
            rows = [(term(each),) for each in self.candidates]
            nested = any(type(each) is Extreme and each.candidates for each in self.candidates)
            chosen = self.candidates[winner(rows, self.largest, by_cases=nested)]
            self.node, self.candidates = term(chosen), []
            if type(chosen) is Extreme:
                self.candidates, self.largest = chosen.candidates, chosen.largest


def _settling(name: str) -> Callable[..., Any]:
    def apply(self: Extreme, other: object) -> Any:
        self._settle(other)
        return getattr(Sym, name)(self, other)

    return apply


for _name in ("__lt__", "__le__", "__eq__", "__ne__", "__ge__", "__gt__"):
    setattr(Extreme, _name, _settling(_name))


def _extreme(numbers: list[Any], largest: bool) -> Any:
    result = reduce(later, numbers) if largest else -reduce(later, [-each for each in numbers])
    if not getattr(oracle.get(), "settles_extremes", False) or not isinstance(result, Sym):
        return result
    if any(isinstance(each, float) for each in numbers):
        return result
    same = (each for each in numbers if isinstance(each, Sym) and each.node is result.node)
    # Candidates are copied, since what is later settled of one need not survive a merge of runs.
    frozen = [
        Extreme(each.node, each.candidates, each.largest) if type(each) is Extreme else each
        for each in numbers
    ]
    return next(same, Extreme(result.node, frozen, largest))


def extremum(builtin: Callable[..., Any], sign: int) -> Callable[..., Any]:
    """Stand in for `max` or `min`. Numbers give one term, and keys one path for each winner."""

    def apply(*arguments: Any, key: Any = None, **options: Any) -> Any:
        if not arguments or set(options) - ({"default"} if len(arguments) == 1 else set()):
            return builtin(*arguments, key=key, **options)
        pairs = _keyed(arguments[0] if len(arguments) == 1 else arguments, key)
        keys = [each for each, _ in pairs]
        if key is None and any(isinstance(k, Sym) for k in keys) and all(map(_is_number, keys)):
            return _extreme(keys, sign > 0)
        if (rows := rows_of(keys)) is not None:
            return pairs[winner(rows, sign > 0)][1]
        return builtin(pairs, key=itemgetter(0))[1] if pairs else builtin((), **options)

    return apply


def ordered(items: Iterable[Any], /, *, key: Any = None, reverse: bool = False) -> list[Any]:
    return pausing_sorted(lambda _: None, items, key=key, reverse=reverse)


def pausing_sorted(
    pause: Pause, items: Iterable[Any], /, *, key: Any = None, reverse: bool = False
) -> list[Any]:
    """Take the first least item each time, which is what a stable sort comes to."""
    pairs = _keyed(list(items), key)
    rows = rows_of([each for each, _ in pairs])
    if rows is None:
        return [item for _, item in sorted(pairs, key=itemgetter(0), reverse=reverse)]
    done, rest = [], [item for _, item in pairs]
    while rest:
        at = winner(rows, bool(reverse))
        done.append(rest.pop(at))
        del rows[at]
        if len(rest) > 1:
            pause((done, rest, rows, bool(reverse)))
    return done


def pausing_sort(pause: Pause, items: list[Any], /, **options: Any) -> None:
    """Stand in for `list.sort`, which also leaves the list empty while it works."""
    taken = items[:]
    items.clear()
    try:
        taken = pausing_sorted(lambda state: pause((items, state)), taken, **options)
    finally:
        items[:] = taken


def _keyed(items: Iterable[Any], key: Any) -> list[tuple[Any, Any]]:
    return [(item if key is None else key(item), item) for item in items]
