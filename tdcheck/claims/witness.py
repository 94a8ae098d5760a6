"""Witnesses: the exact cases that claims are judged on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from tdcheck.model.display import escaped, html_table
from tdcheck.model.jobs import Instance, Job, data
from tdcheck.model.numbers import ZERO, Exact, Number, short_text
from tdcheck.model.optimum import bracket
from tdcheck.model.schedule import MAKESPAN, Objective, Schedule, not_before, schedule_of
from tdcheck.pictures.images import image_uri
from tdcheck.pictures.layout import Chart, chart_of

# Any reference gives a valid lower bound, so the optimum is not waited for.
_OPTIMUM_SECONDS, _OPTIMUM_JOBS = 0.2, 60


@dataclass(frozen=True, repr=False)
class Witness:
    """An instance with schedules for it, or values for a formula's variables, or both.

    The first schedule is the algorithm's and the last is the reference.
    """

    instance: Instance | None = None
    schedules: tuple[Schedule, ...] = ()
    objective: Objective = MAKESPAN
    values: Mapping[str, Exact] = field(default_factory=dict)

    @property
    def ratio(self) -> Exact | None:
        """The algorithm's cost over the reference's."""
        if len(self.schedules) < 2 or not self.objective(self.schedules[-1]):
            return None
        return self.objective(self.schedules[0]) / self.objective(self.schedules[-1])

    @property
    def size(self) -> int:
        return len(self.instance.jobs) if self.instance else int(self.values.get("n", 0))

    @property
    def beta(self) -> Exact | None:
        return self.instance.beta if self.instance else self.values.get("beta")

    @property
    def times(self) -> list[Exact]:
        """Every time that fixes the schedules, given their orders."""
        assert self.instance is not None
        return self.instance.times + [hold for each in self.schedules for hold in _holds(each)]

    def with_times(self, times: Sequence[Number]) -> "Witness":
        """The same orders, with other values in place of `times`."""
        assert self.instance is not None
        size = len(self.instance.jobs)
        instance = self.instance.with_times(times[: 2 * size])
        holds = iter(times[2 * size :])
        schedules = tuple(
            schedule_of(not_before(instance.jobs[index], next(holds)) for index in each.order)
            for each in self.schedules
        )
        return replace(self, instance=instance, schedules=schedules)

    def listing(self, kept: Sequence[Job]) -> "Witness":
        """The same orders, with only these of its jobs, listed in this way."""
        instance = Instance(map(data, kept))
        renamed = dict(zip(kept, instance.jobs, strict=True))
        schedules = tuple(
            schedule_of(
                not_before(renamed[job], hold)
                for job, hold in zip(each.jobs, _holds(each), strict=True)
                if job in renamed
            )
            for each in self.schedules
        )
        return replace(self, instance=instance, schedules=schedules)

    def against_optimum(self) -> "Witness":
        """With the true optimum for a reference, where that is within reach."""
        assert self.instance is not None
        best = schedule_of(self.schedules[-1])
        if self.size <= _OPTIMUM_JOBS:
            found = bracket(self.instance.jobs, self.objective, _OPTIMUM_SECONDS).schedule
            best = min(best, found, key=self.objective)
        return replace(self, schedules=(*self.schedules[:-1], best))

    def values_text(self) -> str:
        return ", ".join(f"{name} = {short_text(value)}" for name, value in self.values.items())

    def table(self, labels: Sequence[str]) -> tuple[list[Any], list[list[Any]]]:
        """A row for each job: its data, then its start and completion in each schedule."""
        assert self.instance is not None
        rows: list[list[object]] = [[job.name, *data(job)] for job in self.instance.jobs]
        header = ["job", "release", "α", "β"]
        for label, schedule in zip(labels, self.schedules, strict=False):
            header += [f"{label}: start", "end"]
            for job, *times in zip(schedule, schedule.starts, schedule.completions, strict=True):
                rows[job.index] += times
        return header, rows

    def chart(self, labels: Sequence[str]) -> Chart:
        return chart_of(self.schedules, labels, self.objective)

    def html(self, labels: Sequence[str] = ("algorithm", "reference")) -> str:
        text = f"<p>{escaped(self.values_text())}</p>" if self.values else ""
        if self.instance is None:
            return text
        chart = self.chart(labels)
        described = escaped("; ".join(panel.title for panel in chart.panels))
        picture = f'<img alt="{described}" src="{image_uri(chart)}">'
        return text + html_table(*self.table(labels)) + picture

    _repr_html_ = html

    def __repr__(self) -> str:
        ratio = [f"ratio {short_text(self.ratio)}"] if self.ratio else []
        return "; ".join(filter(None, (*ratio, self.values_text(), str(self.instance or ""))))


def ratio_of(witness: Witness) -> Exact:
    """For ranking: 0 where there is no ratio."""
    return witness.ratio or ZERO


def _holds(schedule: Schedule) -> list[Exact]:
    """For each position the time waited for on purpose, or 0."""
    free = (ZERO, *schedule.completions)
    return [
        start if start > job.start(now) else ZERO
        for job, start, now in zip(schedule.jobs, schedule.starts, free, strict=False)
    ]
