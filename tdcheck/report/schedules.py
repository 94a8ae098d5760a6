"""Schedules and witnesses in a terminal."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from tdcheck.claims.witness import Witness
from tdcheck.model.jobs import Instance, data, default_name
from tdcheck.model.numbers import short_text
from tdcheck.model.schedule import Objective, Schedule

# Past this many jobs, times are left out; past the second, so is the middle of a list.
_TIMED, _LISTED = 8, 40


def _elided(items: Sequence[str]) -> list[str]:
    if len(items) <= _LISTED:
        return list(items)
    return [*items[: _LISTED - 5], f"… {len(items) - _LISTED} more …", *items[-5:]]


def jobs_text(instance: Instance) -> str:
    """Neighbours with equal data are grouped, as in `J1..J3=(0,5)`."""
    width = 3 if instance.beta is None else 2
    items = []
    for values, same in groupby(instance.jobs, key=data):
        jobs = list(same)
        plain = all(job.name == default_name(job.index) for job in jobs)
        names = [job.name for job in jobs]
        label = f"{names[0]}..{names[-1]}" if plain and len(jobs) > 2 else ",".join(names)
        items.append(f"{label}=({','.join(map(short_text, values[:width]))})")
    rate = "" if instance.beta is None else f"β = {short_text(instance.beta)}; "
    return f"{rate}({', '.join(('release', 'α', 'β')[:width])}): {' '.join(_elided(items))}"


def run_text(schedule: Schedule) -> str:
    if len(schedule) > _TIMED:
        return " ".join(_elided([job.name for job in schedule]))
    return " ".join(
        f"{job.name}[{short_text(start)},{short_text(end)}]"
        for job, start, end in zip(schedule, schedule.starts, schedule.completions, strict=True)
    )


def witness_rows(witness: Witness, labels: Sequence[str]) -> Iterator[tuple[str, str]]:
    if witness.values:
        yield "values", ", ".join(f"{k} = {short_text(v)}" for k, v in witness.values.items())
    if witness.instance is not None:
        yield "jobs", jobs_text(witness.instance)
    for label, schedule in zip(labels, witness.schedules, strict=False):
        yield label, f"{run_text(schedule)}  {cost_text(schedule, witness.objective)}"


def cost_text(schedule: Schedule, objective: Objective) -> str:
    return f"{objective.name} {short_text(objective(schedule))}"
