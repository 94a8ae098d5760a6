"""Witnesses: the exact cases that claims are judged on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from tdcheck.model.display import escaped, html_table
from tdcheck.model.jobs import Instance, Job, values_of
from tdcheck.model.numbers import ZERO, Exact, Number, short_text
from tdcheck.model.objectives import MAKESPAN, Objective
from tdcheck.model.optimum.bracket import bracket
from tdcheck.model.preemption import replanned
from tdcheck.model.schedule import Schedule
from tdcheck.pictures.images import image_uri
from tdcheck.pictures.layout import Chart, chart_of

# Any reference gives a valid lower bound, so the optimum is not waited for.
_OPTIMUM_SECONDS, _OPTIMUM_JOBS = 0.2, 60


@dataclass(frozen=True, repr=False)
class Witness:
    """A witness is an instance with its schedules, or values for a formula's variables, or both.

    The first schedule is the algorithm's and the last is the reference.
    """

    instance: Instance | None = None
    schedules: tuple[Schedule, ...] = ()
    objective: Objective = MAKESPAN
    values: Mapping[str, Exact] = field(default_factory=dict)

    @property
    def ratio(self) -> Exact | None:
        """Return the algorithm's cost over the reference's, if that is positive."""
        if len(self.schedules) < 2 or self.objective(self.schedules[-1]) <= 0:
            return None
        return self.objective(self.schedules[0]) / self.objective(self.schedules[-1])

    @property
    def is_unbounded(self) -> bool:
        """Return whether the algorithm pays, and the reference does not."""
        return self.objective(self.schedules[0]) > 0 == self.objective(self.schedules[-1])

    @property
    def size(self) -> int:
        return len(self.instance.jobs) if self.instance else int(self.values.get("n", 0))

    @property
    def beta(self) -> Exact | None:
        return self.instance.beta if self.instance else self.values.get("beta")

    @property
    def times(self) -> list[Exact]:
        """Return every time that fixes the schedules, given their orders."""
        assert self.instance is not None
        return self.instance.times + [hold for each in self.schedules for hold in each.holds]

    def with_times(self, times: Sequence[Number]) -> "Witness":
        """Return the same orders, with other values in place of `times`."""
        assert self.instance is not None
        count = len(self.instance.times)
        return self._on(self.instance.with_times(times[:count]), times[count:])

    def with_jobs(self, jobs: Sequence[Job]) -> "Witness":
        """Return the same orders and waits, with these in place of its jobs."""
        return self._on(Instance(jobs), [hold for each in self.schedules for hold in each.holds])

    def _on(self, instance: Instance, holds: Sequence[Number]) -> "Witness":
        n = len(instance.jobs)
        schedules = tuple(
            replanned(each, [instance.jobs[at] for at in each.order], holds[first : first + n])
            for each, first in zip(self.schedules, range(0, len(holds), n), strict=True)
        )
        return replace(self, instance=instance, schedules=schedules)

    def listing(self, kept: Sequence[Job]) -> "Witness":
        """Return the same orders, with only these of its jobs, listed in this way."""
        assert self.instance is not None
        instance = self.instance.with_jobs(map(values_of, kept))
        renamed = dict(zip(kept, instance.jobs, strict=True))
        schedules = tuple(replanned(each, list(map(renamed.get, each))) for each in self.schedules)
        return replace(self, instance=instance, schedules=schedules)

    def against_optimum(self, seconds: float = _OPTIMUM_SECONDS) -> "Witness":
        """Replace the reference by the true optimum, where that is within reach."""
        assert self.instance is not None
        known = self.schedules[-1]
        rivals = [replanned(known, known.jobs, [ZERO] * self.size), known]
        if self.size <= _OPTIMUM_JOBS:
            rivals.append(bracket(self.instance.jobs, self.objective, seconds).schedule)
        best = min([*rivals, self.schedules[0]], key=self.objective)
        return replace(self, schedules=(*self.schedules[:-1], best))

    def values_text(self) -> str:
        return ", ".join(f"{name} = {short_text(value)}" for name, value in self.values.items())

    def table(self, labels: Sequence[str]) -> tuple[list[Any], list[list[Any]]]:
        """Return a row for each job, with its data and its start and end in each schedule."""
        assert self.instance is not None
        header, rows = self.instance.table()
        for label, schedule in zip(labels, self.schedules, strict=False):
            columns = {"start": schedule.starts, "end": schedule.completions}
            if schedule.on:
                columns["machine"] = tuple(at + 1 for at in schedule.machines)
            header += [f"{label}: start", *list(columns)[1:]]
            for job, *cells in zip(schedule, *columns.values(), strict=True):
                rows[job.index] += cells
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
    """Return the ratio, or 0 where there is none, so that any witnesses can be ranked."""
    return witness.ratio or ZERO
