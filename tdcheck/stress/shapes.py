"""Large instances of varied shapes, with short numbers."""

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from tdcheck.model.fields import Field
from tdcheck.model.jobs import Instance, values_of
from tdcheck.model.numbers import Exact
from tdcheck.model.shop import Shop
from tdcheck.specification.instances import Instances
from tdcheck.specification.ranges import Range

JobValues: TypeAlias = Sequence[Exact]  # It holds a job's values, in the order of its fields.
Times: TypeAlias = list[tuple[int, int]]  # It holds a release and an α for each job.

_WEIGHTS = tuple(map(Exact, ("1", "1", "2", "3", "7", "1/3", "50")))
_UNITS = tuple(map(Exact, ("1", "1", "1", "1/7", "1/1000", "1000")))
_KINDS, _KIND_TRIES = 6, 24


def _scattered(draw: random.Random, n: int) -> Times:
    horizon = draw.choice((0, 20, 10 * n))
    return [(draw.randint(0, horizon), draw.randint(1, 40)) for _ in range(n)]


def _tied(draw: random.Random, n: int) -> Times:
    """Draw from few values, so that keys tie and some jobs have length 0."""
    return [(draw.randint(0, 3), draw.randint(0, 3)) for _ in range(n)]


def _long_then_short(draw: random.Random, n: int) -> Times:
    """Draw short jobs that are released with a few long ones, or just after them."""
    long, release = draw.choice((n, 100 * n)), draw.randint(0, 1)
    count = min(n, draw.choice((1, 1, 2, 1 + n // 2)))
    return [(0, long)] * count + [(release, draw.randint(0, 1)) for _ in range(n - count)]


def _nearly_void(draw: random.Random, n: int) -> Times:
    """Let only one job take time, which leaves most inequalities without slack."""
    return [(0, draw.randint(1, 3))] + [(0, 0)] * (n - 1)


def _equal(draw: random.Random, n: int) -> Times:
    gap, alpha = draw.choice((0, 0, 1, 3)), draw.randint(1, 3)
    return [(gap * at, alpha) for at in range(n)]


def _doubling(draw: random.Random, n: int) -> Times:
    """Draw releases that double, each with a job that has length 0 or is about as long."""
    releases = [2 ** (at % 48) - 1 for at in range(n)]
    return [(release, draw.choice((0, release, release + 2))) for release in releases]


_SHAPES = (_scattered, _long_then_short, _tied, _equal, _scattered, _nearly_void, _doubling)


@dataclass
class InstanceGenerator:
    """This draws instances of each shape in turn. `named` are values near the claim's constants."""

    over: Instances
    named: Sequence[Exact]
    draw: random.Random
    _turn: int = 0

    def instances(self, n: int, shop: Shop, rates: Sequence[Exact]) -> Iterator[Instance]:
        """Yield an instance of the next shape, and variants that a premise is likelier to admit."""
        rows = self._rows(n, rates)
        yield self.over.nearest(rows, shop)
        if self.over.premise is None:
            return
        for _ in range(2):  # Premises often ask that two fields agree in their order.
            columns = zip(*rows, strict=True)
            ordered = [sorted(column, reverse=self.draw.random() < 1 / 2) for column in columns]
            yield self.over.nearest(list(zip(*ordered, strict=True)), shop)
        if kinds := self._admitted_kinds(shop, rates):
            alike = [kinds[at % len(kinds)] for at in range(n)]
            # A premise may let one more job through, such as the last.
            yield self.over.nearest([*alike[1:], rows[-1]], shop)
            yield self.over.nearest(alike, shop)

    def _rows(self, n: int, rates: Sequence[Exact]) -> list[JobValues]:
        draw, over = self.draw, self.over
        self._turn += 1
        times = _SHAPES[self._turn % len(_SHAPES)](draw, n)
        unit = draw.choice(_UNITS)
        share = draw.choice((0, 0, 1 / 8, 1 / 2)) if self.named else 0

        def or_named(value: Fraction) -> Exact:
            return draw.choice(self.named) if draw.random() < share else Exact(value)

        def further(field: Field, allowed: Range) -> Exact:
            if allowed.listed:
                return draw.choice(allowed.listed)
            if field.is_time:
                return or_named(unit * draw.choice(times)[1])
            return or_named(draw.choice(_WEIGHTS))

        def row(release: int, alpha: int) -> JobValues:
            own = {"release": or_named(unit * release), "alpha": or_named(unit * alpha)}
            return over.job_values(further, beta=draw.choice(rates), **own)

        rows = [row(*each) for each in times]
        orders: list[Callable[[JobValues], float | Exact]] = [
            lambda row: -row[1],
            lambda row: -row[1],
            lambda row: row[1],
            lambda row: -row[0],
            lambda row: draw.random(),
        ]
        return sorted(rows, key=draw.choice(orders))

    def _admitted_kinds(self, shop: Shop, rates: Sequence[Exact]) -> list[JobValues]:
        """Return a few jobs that the premise admits together."""
        kinds: list[JobValues] = []
        for _ in range(_KIND_TRIES):
            more = self.over.nearest([*kinds, self.draw.choice(self._rows(3, rates))], shop)
            if self.over.admits(more.jobs):
                kinds = list(map(values_of, more.jobs))
            if len(kinds) == _KINDS:
                break
        return kinds
