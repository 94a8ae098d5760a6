"""What `run` prints."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from tdcheck.model.jobs import Instance
from tdcheck.model.numbers import Exact, annotated_text, exact_text, short_text
from tdcheck.model.schedule import Objective, Schedule, waits
from tdcheck.report import terminal
from tdcheck.report.text import jobs_text, run_text


@dataclass(frozen=True)
class Run:
    """For the optimum, `optimal` says whether it was reached in time."""

    name: str
    schedule: Schedule
    optimal: bool | None = None
    lower_bound: Exact | None = None

    @property
    def label(self) -> str:
        return "best found" if self.optimal is False else self.name


def run_document(run: Run) -> dict[str, Any]:
    schedule = run.schedule
    document: dict[str, Any] = {
        "algorithm": run.name,
        "order": list(schedule.order),
        "makespan": exact_text(schedule.makespan),
        "total_completion": exact_text(schedule.total_completion),
    }
    if waits(schedule):
        document["starts"] = list(map(exact_text, schedule.starts))
    if run.optimal is False and run.lower_bound is not None:
        document |= {"optimal": False, "lower_bound": exact_text(run.lower_bound)}
    return document


def show_runs(instance: Instance, runs: Sequence[Run], objective: Objective) -> None:
    least = next((objective(run.schedule) for run in runs if run.optimal), None)
    rows = [
        [run.label, short_text(run.schedule.makespan), short_text(run.schedule.total_completion)]
        + ([annotated_text(objective(run.schedule) / least)] if least else [])
        for run in runs
    ]
    header = ["algorithm", "makespan", "total-completion", f"{objective.name} ratio"]
    terminal.table(rows, header[: len(rows[0])], right=(1, 2))
    for run in runs:
        if run.optimal is False and run.lower_bound is not None:
            bound = short_text(run.lower_bound)
            terminal.say(
                f"Time ran out. The optimal {objective.name} is at least {bound} (a lower bound)."
            )
    terminal.say()
    labels = [run.label for run in runs]
    listed = [("jobs", jobs_text(instance)), *((run.label, run_text(run.schedule)) for run in runs)]
    terminal.table([*listed, *terminal.strips([run.schedule for run in runs], labels, objective)])
