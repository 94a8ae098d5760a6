"""The user's code behind a claim, so that a report can be read without the user's file."""

import inspect
import textwrap
from collections.abc import Iterator
from fractions import Fraction

from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.choices import BestOf
from tdcheck.algorithms.rule import PriorityRule
from tdcheck.claims.base import Claim, leaves
from tdcheck.claims.schedules import InstanceClaim
from tdcheck.specification.functions import UserLaw, UserObjective
from tdcheck.usercode.origins import is_users_function
from tdcheck.usercode.sources import text_of


def definitions(claim: Claim) -> str:
    """The source of its law, premise, objective and algorithms, and of what those name."""
    seen: set[int] = set()
    pieces = (
        piece
        for part in leaves(claim)
        if isinstance(part, InstanceClaim)
        for code in (part.over.law, part.over.premise, part.cost, *part.sources, part.code)
        for piece in _pieces(code, seen)
    )
    return "\n\n".join(dict.fromkeys(pieces))


def _pieces(value: object, seen: set[int]) -> Iterator[str]:
    if id(value) in seen:
        return
    seen.add(id(value))
    for inner in _wrapped(value):
        yield from _pieces(inner, seen)
    if not is_users_function(value) or not (source := text_of(value.__code__)):
        return
    try:
        named = inspect.getclosurevars(value)
    except ValueError:  # It names a variable that is not set.
        return
    for name, used in sorted({**named.globals, **named.nonlocals}.items()):
        if isinstance(used, int | float | Fraction):
            yield f"{name} = {used}"
        yield from _pieces(used, seen)
    yield textwrap.dedent(source).rstrip().expandtabs(4)


def _wrapped(value: object) -> tuple[object, ...]:
    if isinstance(value, UserLaw | UserObjective):
        return (value.function,)
    if isinstance(value, BestOf):
        return value.parts
    if isinstance(value, PriorityRule):
        return value.yields_to, value.not_before, value.key
    return (value.code,) if isinstance(value, Algorithm) else ()
