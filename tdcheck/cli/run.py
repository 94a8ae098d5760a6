"""`tdcheck run`."""

import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import redirect_stdout

import click

from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.registry import ALGORITHMS, OPTIMAL, resolve
from tdcheck.claims.witness import Witness
from tdcheck.cli import shared
from tdcheck.errors import InputError
from tdcheck.files.instances import read_instance
from tdcheck.model.jobs import Instance
from tdcheck.model.optimum import MAX_JOBS, bracket
from tdcheck.model.schedule import Objective, objective_named
from tdcheck.report import terminal
from tdcheck.report.runs import Run, run_document, show_runs
from tdcheck.tasks.pool import Resources

# Completion times gain digits with each job. This bounds the bits of all of them together.
_MAX_BITS = 2 * 10**9
_MAX_LAST_BITS = 10**6


@click.command("run")
@click.argument("file")
@click.option("--algorithm", "names", multiple=True, metavar="A", help="Default: every built-in.")
@click.option("--beta", metavar="B", help="The rate of all jobs; overrides the file.")
@shared.objective
@click.option(
    "--timeout", type=float, default=15.0, metavar="S", help="For the optimum; default 15."
)
@click.option("--columns", metavar="LIST", help="For a table without a header: release,alpha.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark, if in doubt.")
@click.option("--encoding", metavar="NAME", help="The text encoding, if it is not Unicode.")
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook.")
@shared.plot
@shared.as_json
def command(
    file: str,
    names: tuple[str, ...],
    objective: str,
    timeout: float,
    plot: str | None,
    as_json: bool,
    **reading: str,
) -> int:
    """Schedule the instance in FILE: JSON, a table, xlsx, or - for standard input."""
    cost = objective_named(objective)
    Resources(timeout=timeout)
    algorithms = [resolve(name) for name in names or ALGORITHMS]
    instance = read_instance(file, note=lambda text: terminal.warn(text, "note"), **reading)
    _check_growth(instance)
    if not names and len(instance.jobs) > MAX_JOBS:
        algorithms.remove(OPTIMAL)
        terminal.warn(f"the optimum is left out: it takes at most {MAX_JOBS} jobs", "note")
    with redirect_stdout(sys.stderr):
        runs = list(_runs(algorithms, instance, cost, timeout))
        drawn = list(runs)
        if plot and OPTIMAL not in algorithms and len(instance.jobs) <= MAX_JOBS:
            drawn += _runs([OPTIMAL], instance, cost, timeout)
    try:
        if as_json:
            shared.print_json({"schedules": list(map(run_document, runs))})
        else:
            show_runs(instance, runs, cost)
    finally:  # a closed pipe must not cost the files
        schedules = tuple(run.schedule for run in drawn)
        shared.draw(plot, Witness(instance, schedules, cost), [run.label for run in drawn])
    return 3 * any(run.optimal is False for run in runs)


def _check_growth(instance: Instance) -> None:
    bits = sum(math.log2((1 + job.beta).numerator) for job in instance.jobs)
    if bits > _MAX_LAST_BITS or bits * len(instance.jobs) > _MAX_BITS:
        raise InputError(
            f"exact times would grow to {int(bits * math.log10(2)):,} digits, past the limit for "
            f"{len(instance.jobs):,} jobs; use fewer jobs, or a beta with fewer digits"
        )


def _runs(
    algorithms: Sequence[Algorithm], instance: Instance, cost: Objective, seconds: float
) -> Iterator[Run]:
    best = bracket(instance.jobs, cost, seconds) if OPTIMAL in algorithms else None
    for each in algorithms:
        if each is OPTIMAL and best is not None:
            yield Run(each.name, best.schedule, best.optimal, best.lower_bound)
        else:
            yield Run(each.name, each.run(instance.jobs, cost))
