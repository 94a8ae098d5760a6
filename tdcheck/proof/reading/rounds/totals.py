"""Showing that a property uses nothing of its schedules but their totals."""

import ast
from collections.abc import Collection
from types import FunctionType
from typing import Any

from tdcheck.proof.failures import Stuck
from tdcheck.proof.reading.purity.reached import needs_pure
from tdcheck.proof.reading.rounds.shapes import Atomic
from tdcheck.proof.reading.rounds.statements import unwrapped
from tdcheck.proof.reading.source import (
    bound,
    definition_of,
    free_reads,
    refusing_at,
    resolved,
    variables_of,
)
from tdcheck.usercode.sources import parents_in

_POSITIONS = "it speaks of single positions, and the induction follows running totals only"


def needs_only_totals(function: Any, count: int, totals: Collection[str]) -> None:
    """Raise Stuck unless a function of `count` schedules is pure and reads only these totals."""
    _follow(function, (Atomic.SCHEDULE,) * count, {}, totals, set())
    needs_pure("the property", function)


def _follow(
    function: Any,
    arguments: tuple[Any, ...],
    options: dict[str, Any],
    totals: Collection[str],
    followed: set[tuple[Any, ...]],
) -> None:
    """A schedule may be asked for a total, be listed for a loop, or be passed to a helper."""
    function, arguments, options = unwrapped(function, arguments, options)
    if not isinstance(function, FunctionType):
        raise Stuck(_POSITIONS)
    given = bound(function, function.__name__, arguments, options)
    names = {name for name, value in given.arguments.items() if value is Atomic.SCHEDULE}
    node = definition_of(function.__code__)
    # The parameters *args and **options may hold several schedules.
    packed = {each.arg for each in (node.args.vararg, node.args.kwarg) if each}
    if (function, *sorted(names)) in followed:
        return
    followed.add((function, *sorted(names)))
    parent = parents_in(node)
    looped = _looped_over(node, names, packed)
    free, variables = set(free_reads(node)), variables_of(function)

    def shape(argument: ast.expr) -> Atomic | None:
        return Atomic.SCHEDULE if isinstance(argument, ast.Name) and argument.id in names else None

    for use in ast.walk(node):
        if not isinstance(use, ast.Name) or use.id not in names | packed:
            continue
        user = parent[parent[use]] if isinstance(parent[use], ast.keyword) else parent[use]
        is_total = isinstance(user, ast.Attribute) and user.attr in totals
        if is_total or use in looped or isinstance(use.ctx, ast.Store):
            continue
        with refusing_at(f"{function.__code__.co_filename}:{use.lineno}"):
            if not isinstance(user, ast.Call) or use.id in packed or _spreads(user):
                raise Stuck(_POSITIONS)
            named = {str(each.arg): shape(each.value) for each in user.keywords}
            callee = resolved(user.func, free, variables)
            _follow(callee, tuple(map(shape, user.args)), named, totals, followed)


def _looped_over(node: ast.AST, names: set[str], packed: set[str]) -> set[ast.AST]:
    """The uses of schedules in what a loop goes through. The loop's variable joins `names`."""
    looped: set[ast.AST] = set()
    for loop in ast.walk(node):
        if isinstance(loop, ast.For | ast.comprehension) and isinstance(loop.target, ast.Name):
            if isinstance(loop.iter, ast.Tuple | ast.List):
                found = {each for each in loop.iter.elts if getattr(each, "id", "") in names}
            else:
                found = {loop.iter} if getattr(loop.iter, "id", "") in packed else set()
            if found:
                looped |= found
                names.add(loop.target.id)
    return looped


def _spreads(call: ast.Call) -> bool:
    starred = any(isinstance(each, ast.Starred) for each in call.args)
    return starred or any(each.arg is None for each in call.keywords)
