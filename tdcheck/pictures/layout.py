"""Where everything goes in a chart of schedules, on a time axis from 0 to 1."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from tdcheck.errors import InputError
from tdcheck.model.display import printable
from tdcheck.model.numbers import rounded_text, short_text
from tdcheck.model.schedule import Objective, Schedule

MAX_JOBS = 1000
# The axis turns logarithmic when the last completion is this many times the first.
_WIDE = 40


@dataclass(frozen=True)
class Bar:
    """The fixed time runs from `start` to `middle`, and the deteriorating time on to `end`."""

    name: str
    free: float  # the machine is idle from here to `start`
    release: float
    start: float
    middle: float
    end: float


@dataclass(frozen=True)
class Panel:
    title: str
    bars: list[Bar]


@dataclass(frozen=True)
class Chart:
    panels: list[Panel]
    ticks: list[tuple[float, str]]
    logarithmic: bool

    @property
    def axis_label(self) -> str:
        return "time (logarithmic, linear near 0)" if self.logarithmic else "time"


def _log10(value: Fraction) -> float:
    """Also of numbers beyond the range of floats."""
    return math.log10(value.numerator) - math.log10(value.denominator)


def chart_of(schedules: Sequence[Schedule], labels: Sequence[str], objective: Objective) -> Chart:
    if len(schedules[0]) > MAX_JOBS:
        raise InputError(f"a picture takes at most {MAX_JOBS:,} jobs")
    ends = [end for schedule in schedules for end in schedule.completions if end > 0] or [
        Fraction(1)
    ]
    first, last = min(ends), max(ends)
    logarithmic = last > _WIDE * first

    def place(time: Fraction) -> float:
        return (
            _log10(1 + time / first) / _log10(1 + last / first)
            if logarithmic
            else float(time / last)
        )

    panels = []
    for schedule, label in zip(schedules, labels, strict=False):
        timed = zip(
            schedule.jobs, schedule.gaps, schedule.starts, schedule.completions, strict=True
        )
        bars = [
            Bar(
                _clipped(job.name),
                *map(place, (start - gap, job.release, start, start + job.alpha, end)),
            )
            for job, gap, start, end in timed
        ]
        cost = short_text(objective(schedule))
        panels.append(Panel(f"{_clipped(label, 40)}: {objective.name} {cost}", bars))
    ticks = [Fraction(0), *(_powers_of_ten(first, last) if logarithmic else _round_steps(last))]
    return Chart(panels, [(place(tick), _tick_text(tick)) for tick in ticks], logarithmic)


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
