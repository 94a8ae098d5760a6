"""The values that one field of a job may have."""

from typing import NamedTuple

from tdcheck.model.numbers import Exact, Number
from tdcheck.symbolic.values import Condition, any_of


class Range(NamedTuple):
    """The `listed` values if there are any, and otherwise every number from 0 or above it."""

    listed: tuple[Exact, ...] = ()
    positive: bool = False

    @property
    def is_fixed(self) -> bool:
        return len(self.listed) == 1

    def holds_of(self, value: Number) -> Condition:
        """Whether it has this exact or symbolic value, which is known not to be negative."""
        if self.listed:
            return any_of(value == each for each in self.listed)
        return value > 0 if self.positive else True
