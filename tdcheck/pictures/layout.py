"""Where everything goes in a chart of schedules, on a time axis from 0 to 1."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import repeat
from statistics import median_low

from tdcheck.errors import InputError
from tdcheck.model.display import printable
from tdcheck.model.numbers import rounded_text, short_text
from tdcheck.model.objectives import Objective
from tdcheck.model.schedule import Schedule

MAX_JOBS = 1000
# The axis turns logarithmic when the last completion is this many times the first, unless
# most completions are late.
_WIDE = 40


@dataclass(frozen=True)
class Bar:
    """The fixed time runs from `start` to `middle`, and the deteriorating time on to `end`."""

    name: str
    row: int
    free: float  # The machine is idle from here to `start`.
    release: float
    start: float
    middle: float
    end: float


@dataclass(frozen=True)
class Panel:
    title: str
    bars: list[Bar]
    rows: list[str]

    @property
    def named_bars(self) -> list[Bar]:
        """Return the bars that are wide enough to hold their names."""
        return [bar for bar in self.bars if bar.end - bar.start > 0.013 * (len(bar.name) + 1)]


@dataclass(frozen=True)
class Chart:
    panels: list[Panel]
    ticks: list[tuple[float, str]]
    logarithmic: bool
    by_machine: bool  # A row is a machine, and not a job.
    is_split: bool  # Bars show the two parts of the default law.

    @property
    def axis_label(self) -> str:
        return "time (logarithmic, linear near 0)" if self.logarithmic else "time"


def _log10(value: Fraction) -> float:
    """Take a logarithm, also of a number beyond the range of floats."""
    return math.log10(value.numerator) - math.log10(value.denominator)


def chart_of(schedules: Sequence[Schedule], labels: Sequence[str], objective: Objective) -> Chart:
    if len(schedules[0]) > MAX_JOBS:
        raise InputError(f"a picture takes at most {MAX_JOBS:,} jobs")
    ends = [end for each in schedules for end in each.completions if end > 0] or [Fraction(1)]
    first, last = min(ends), max(ends)
    logarithmic = last > _WIDE * first and last > 10 * median_low(ends)

    def place(time: Fraction) -> float:
        if logarithmic:
            return _log10(1 + time / first) / _log10(1 + last / first)
        return float(time / last)

    panels, shop = [], schedules[0].jobs[0].shop
    by_machine = shop.machines > 1
    is_split = shop.is_linear and any(job.beta for job in schedules[0])
    for schedule, label in zip(schedules, labels, strict=False):
        bars, free = [], dict.fromkeys(range(shop.machines), Fraction(0))
        rows = {job.index: row for row, job in enumerate(schedule)}
        for (job, start, end), at in zip(schedule.pieces, schedule.on or repeat(0), strict=False):
            middle = min(start + job.alpha, end) if is_split else end
            times = free[at], job.release, start, middle, end
            row = at if by_machine else rows[job.index]
            bars.append(Bar(_clipped(job.name), row, *map(place, times)))
            free[at] = end
        machines = [f"M{at + 1}" for at in range(shop.machines)]
        names = machines if by_machine else [_clipped(job.name) for job in schedule]
        cost = f"{_clipped(objective.name, 40)} {short_text(objective(schedule))}"
        panels.append(Panel(f"{_clipped(label, 40)}: {cost}", bars, names))
    ticks = [Fraction(0), *(_powers_of_ten(first, last) if logarithmic else _round_steps(last))]
    marks = [(place(tick), _tick_text(tick)) for tick in ticks]
    return Chart(panels, marks, logarithmic, by_machine, is_split)


def _clipped(text: str, width: int = 18) -> str:
    shown = printable(text)
    return shown if len(shown) <= width else shown[: width - 1] + "…"


def _tick_text(tick: Fraction) -> str:
    if not tick or Fraction(1, 1000) <= tick < 10**5:
        return rounded_text(tick, 6)
    exponent = math.floor(_log10(tick) + 1e-9)
    return f"{float(tick / Fraction(10) ** exponent):g}e{exponent}"


def _powers_of_ten(first: Fraction, last: Fraction) -> list[Fraction]:
    exponents = range(math.ceil(_log10(first)), math.floor(_log10(last)) + 1)
    stride = len(exponents) // 8 + 1
    return [Fraction(10) ** exponent for exponent in exponents[stride - 1 :: stride]]


def _round_steps(last: Fraction) -> list[Fraction]:
    power = Fraction(10) ** (math.floor(_log10(last)) - 1)
    step = next(power * factor for factor in (2, 5, 10, 20) if last / (power * factor) < 8)
    return [step * count for count in range(1, int(last / step) + 1)]
