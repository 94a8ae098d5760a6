"""How a value depends on the jobs, whatever their number.

A *round* is one pass of a loop or comprehension over the jobs. A value that depends on no job has
no shape: the reader holds the value itself.
"""

from dataclasses import dataclass
from enum import Enum
from typing import Any, TypeAlias


class Shape:
    """The base of all that stands for values that depend on the jobs."""


class Atomic(Shape, Enum):
    """These shapes have no parts. Each comes with the words by which a refusal names it."""

    JOB = "a job"
    OWN = "a value of one job"
    SUM = "a sum over the jobs"
    MEAN = "a mean over the jobs"
    EXTREME = "a maximum or minimum over the jobs"
    ALL = "a condition on all jobs"
    ANY = "a condition on some job"
    SCHEDULE = "the schedule"
    EMPTY = "a list that is being filled"
    CARRIED = "a value that may come from another job"


@dataclass(frozen=True, eq=False)
class SortStep:
    """A stable sort by a key. With `turns`, it is a reversal instead."""

    key: Any = None
    descending: bool = False
    turns: bool = False


# These steps lead from the given order of the jobs to another.
Reordering: TypeAlias = tuple[SortStep, ...]


@dataclass(frozen=True)
class Count(Shape):
    """The number of jobs, as the length of a list in this order."""

    order: Reordering
    value = "the number of jobs"


@dataclass(frozen=True)
class Position(Shape):
    """Where the round's job is in this order. It serves only to look up that job's values."""

    order: Reordering
    value = "a job's position"


@dataclass(frozen=True, eq=False)
class ShapeTuple(Shape):
    """A tuple, such as `zip` gives."""

    items: tuple[Any, ...]
    value = "a tuple"


@dataclass(eq=False)
class Column(Shape):
    """A sequence with one `item` for each job, or with any number for each if it `is_ragged`.

    An iterator can be read once, at the `depth` of nested rounds at which it was made.
    """

    item: Any
    order: Reordering = ()
    is_ragged: bool = False
    of_tuples: bool = False  # An item depends on several jobs.
    is_iterator: bool = False
    depth: int = 0
    is_read: bool = False  # An iterator is used up, or a list has an iterator that may be pending.
    value = "a sequence over the jobs"

    @property
    def is_aligned(self) -> bool:
        return not (self.is_ragged or self.of_tuples)


def is_local(value: Any) -> bool:
    """Whether it depends on no job but those of the present rounds."""
    if isinstance(value, ShapeTuple):
        return all(map(is_local, value.items))
    return not isinstance(value, Shape) or value in (Atomic.JOB, Atomic.OWN)


def described(value: Any) -> str:
    return value.value if isinstance(value, Shape) else "a constant"  # type: ignore[attr-defined]
