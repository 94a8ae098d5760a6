"""`min`, `max` and `sorted` for traced code: the built-ins' results, on fewer paths."""

from collections.abc import Callable, Iterable
from functools import cmp_to_key, reduce
from operator import itemgetter
from typing import Any

from tdcheck.model.jobs import later
from tdcheck.symbolic.values import Condition, Sym, all_of, any_of, is_number


def _is_plain(part: object) -> bool:
    return isinstance(part, Sym) or (is_number(part) and part == part)  # NaN orders nothing


def _rows(keys: list[Any]) -> list[tuple[Any, ...]] | None:
    """The keys as tuples, if they are all numbers, or all tuples of as many numbers."""
    rows = keys if all(type(key) is tuple for key in keys) else [(key,) for key in keys]
    parts = [part for row in rows for part in row]
    alike = len(set(map(len, rows))) == 1 and all(map(_is_plain, parts))
    return rows if alike and any(isinstance(part, Sym) for part in parts) else None


def _before(left: tuple[Any, ...], right: tuple[Any, ...], on_tie: bool) -> Condition:
    """One condition, where comparing the tuples would branch at each tie."""
    result: Condition = on_tie
    for a, b in reversed(list(zip(left, right, strict=True))):
        if isinstance(result, bool):
            result = a <= b if result else a < b
        else:
            result = all_of([a <= b, any_of([a < b, result])])
    return result


def extremum(builtin: Callable[..., Any], sign: int) -> Callable[..., Any]:
    """`max` or `min`. Of numbers it is one term; otherwise it has one path for each winner."""

    def apply(*arguments: Any, key: Any = None, **options: Any) -> Any:
        if not arguments or set(options) - ({"default"} if len(arguments) == 1 else set()):
            return builtin(*arguments, key=key, **options)
        pairs = _keyed(arguments[0] if len(arguments) == 1 else arguments, key)
        rows = _rows([each for each, _ in pairs])
        if rows is None:
            return builtin(pairs, key=itemgetter(0))[1] if pairs else builtin((), **options)
        if key is None and is_number(pairs[0][1]):
            return sign * reduce(later, [sign * item for _, item in pairs])
        for at, mine in enumerate(rows[:-1]):
            rivals = ((mine, other)[::-sign] for other in rows[at + 1 :])
            if all_of(_before(low, high, on_tie=True) for low, high in rivals):
                return pairs[at][1]
        return pairs[-1][1]

    return apply


def ordered(items: Iterable[Any], /, *, key: Any = None, reverse: bool = False) -> list[Any]:
    pairs = _keyed(list(items), key)
    rows = _rows([each for each, _ in pairs])
    if rows is None:
        return [item for _, item in sorted(pairs, key=itemgetter(0), reverse=reverse)]
    by_row = cmp_to_key(_compared)
    ranked = sorted(zip(rows, pairs, strict=True), key=lambda x: by_row(x[0]), reverse=reverse)
    return [item for _, (_, item) in ranked]


def _compared(left: tuple[Any, ...], right: tuple[Any, ...]) -> int:
    """Sorting only ever asks whether one is less."""
    return -1 if _before(left, right, on_tie=False) else 0


def _keyed(items: Iterable[Any], key: Any) -> list[tuple[Any, Any]]:
    return [(item if key is None else key(item), item) for item in items]
