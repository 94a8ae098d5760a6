"""What `run` prints."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from tdcheck.files.documents import placement_document
from tdcheck.model.jobs import Instance
from tdcheck.model.numbers import Exact, annotated_text, exact_text, short_text
from tdcheck.model.objectives import MAKESPAN, TOTAL_COMPLETION, Objective
from tdcheck.model.schedule import Schedule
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


def run_document(run: Run, objective: Objective) -> dict[str, Any]:
    schedule = run.schedule
    document: dict[str, Any] = {
        "algorithm": run.name,
        "order": list(schedule.order),
        "makespan": exact_text(schedule.makespan),
        "total_completion": exact_text(schedule.total_completion),
    }
    if not objective.total:
        document["cost"] = exact_text(objective(schedule))
    document |= placement_document(schedule)
    if run.optimal is False:
        document["optimal"] = False
        document |= {} if run.lower_bound is None else {"lower_bound": exact_text(run.lower_bound)}
    return document


def show_runs(instance: Instance, runs: Sequence[Run], objective: Objective) -> None:
    least = next((objective(run.schedule) for run in runs if run.optimal), None)
    costs = list(dict.fromkeys((MAKESPAN, TOTAL_COMPLETION, objective)))
    rows = [
        [run.label, *(short_text(cost(run.schedule)) for cost in costs)]
        + ([annotated_text(objective(run.schedule) / least)] if least and least > 0 else [])
        for run in runs
    ]
    header = ["algorithm", *(cost.name for cost in costs), f"{objective.name} ratio"]
    terminal.table(rows, header[: len(rows[0])], right=range(1, len(costs) + 1))
    for run in (run for run in runs if run.optimal is False):
        bound = "not known"
        if run.lower_bound is not None:
            bound = f"at least {short_text(run.lower_bound)} (a lower bound)"
        terminal.say(f"Time ran out. The optimal {objective.name} is {bound}.")
    terminal.say()
    labels = [run.label for run in runs]
    listed = [("jobs", jobs_text(instance)), *((run.label, run_text(run.schedule)) for run in runs)]
    terminal.table([*listed, *terminal.strips([run.schedule for run in runs], labels, objective)])
