"""`tdcheck run`."""

import math
import signal
import sys
import threading
from collections.abc import Mapping
from contextlib import redirect_stdout
from typing import Any

import click

from tdcheck.algorithms.registry import COMPARED, OPTIMAL, resolve
from tdcheck.claims.witness import Witness
from tdcheck.cli import shared
from tdcheck.cli.exits import exit_after
from tdcheck.errors import InputError
from tdcheck.files.readers.instances import Gap, read_with_gaps
from tdcheck.model.jobs import Instance
from tdcheck.model.objectives import Objective
from tdcheck.model.optimum.bracket import bracket, check_size
from tdcheck.model.preemption import has_fixed_times
from tdcheck.report import terminal
from tdcheck.report.runs import Run, run_document, show_runs
from tdcheck.specification.facts import check_optimum
from tdcheck.specification.functions import objective_of
from tdcheck.specification.instances import Instances
from tdcheck.tasks.pool import Resources
from tdcheck.usercode.reads import HeldFieldRead, holding

# Completion times gain digits with each job. This bounds the bits of all of them together.
_MAX_BITS = 2 * 10**9
_MAX_LAST_BITS = 10**6


@click.command("run", short_help="Schedule one instance.")
@click.argument("file")
@click.option("--algorithm", "names", multiple=True, metavar="A", help="Default: every built-in.")
@shared.one_beta("The rate of all jobs; overrides the file.")
@shared.objective
@click.option(
    "-m", "--machines", type=int, metavar="M", help="Identical machines; overrides the file."
)
@shared.speeds
@shared.law
@shared.preemption
@click.option(
    "--timeout", type=float, default=15.0, metavar="S", help="For the optimum; default 15."
)
@click.option("--columns", metavar="LIST", help="What each column holds: -,release,alpha.")
@click.option("--instance", metavar="K", help="One of several in the file: 1, 2, … or its label.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark, if in doubt.")
@click.option("--encoding", metavar="NAME", help="The text encoding, if it is not Unicode.")
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook.")
@shared.plot
@shared.as_json
def command(
    file: str,
    names: tuple[str, ...],
    objective: str,
    law: str | None,
    timeout: float,
    plot: str | None,
    as_json: bool,
    **options: Any,
) -> int:
    """Schedule the instance in FILE: JSON, a table, xlsx, or - for standard input."""
    cost = objective_of(objective)
    Resources(timeout=timeout)  # This refuses a bad time limit.
    algorithms = [resolve(name) for name in names or COMPARED]
    space = Instances(law=law).used_by(cost, *algorithms).holding_rate(cost, *algorithms)
    instance, gaps = _read(file, space, **options)
    interrupted = threading.Event()
    try:
        with holding(frozenset(gaps)), redirect_stdout(sys.stderr):
            made = {
                each: Run(each.name, each.run(instance.jobs, cost))
                for each in algorithms
                if each is not OPTIMAL
            }
            # A picture has the optimum for a reference.
            wanted = OPTIMAL in algorithms or plot is not None
            if wanted and _has_optimum(instance, cost, OPTIMAL in algorithms and bool(names)):
                made[OPTIMAL] = _optimum(instance, cost, timeout, interrupted)
    except HeldFieldRead as read:
        raise InputError(gaps[min(read.names)].error) from None
    for gap in gaps.values():
        if gap.remark:
            terminal.warn(gap.remark, "note")
    runs = [made[each] for each in algorithms if each in made]
    try:
        if as_json:
            shared.print_json({"schedules": [run_document(run, cost) for run in runs]})
        else:
            show_runs(instance, runs, cost)
    finally:  # The picture is drawn even if the pipe is closed.
        schedules = tuple(run.schedule for run in made.values())
        shared.draw(plot, Witness(instance, schedules, cost), [run.label for run in made.values()])
    return exit_after(interrupted.is_set(), finished=all(run.optimal is not False for run in runs))


def _read(
    file: str,
    space: Instances,
    machines: int | None,
    speeds: str | None,
    preemption: bool,
    **how: Any,
) -> tuple[Instance, Mapping[str, Gap]]:
    """Read the instance into the shop that the options give. Also return the fields it lacks."""
    instance, gaps = read_with_gaps(file, note=lambda text: terminal.warn(text, "note"), **how)
    if needed := [field for field in gaps if field not in space.held]:
        raise InputError(gaps[needed[0]].error)
    preempts = preemption or space.preemption or None
    instance = Instance(
        instance.jobs, machines=machines, speeds=speeds, law=space.shop.law, preemption=preempts
    )
    if instance.shop.preemptive:
        has_fixed_times(instance.jobs)
    if "beta" not in space.held:
        _check_growth(instance)
    return instance, gaps


def _has_optimum(instance: Instance, cost: Objective, was_named: bool) -> bool:
    """An optimum that cannot be computed is an error only if it was asked for by name."""
    try:
        check_size(instance.jobs)
        check_optimum(instance.jobs, cost)
    except InputError as obstacle:
        if was_named:
            raise
        terminal.warn(f"the optimum is left out: {obstacle}", "note")
        return False
    return True


def _check_growth(instance: Instance) -> None:
    bits = sum(math.log2((1 + job.beta).numerator) for job in instance.jobs)
    if bits > _MAX_LAST_BITS or bits * len(instance.jobs) > _MAX_BITS:
        raise InputError(
            f"exact times would grow to {int(bits * math.log10(2)):,} digits, past the limit for "
            f"{len(instance.jobs):,} jobs; use fewer jobs, or a beta with fewer digits"
        )


def _optimum(instance: Instance, cost: Objective, seconds: float, stop: threading.Event) -> Run:
    """Ctrl-C sets `stop`, and ends the search as its time limit would."""
    previous = signal.signal(signal.SIGINT, lambda *_: stop.set())
    try:
        best = bracket(instance.jobs, cost, seconds, stop.is_set)
    finally:
        signal.signal(signal.SIGINT, previous)
    return Run(OPTIMAL.name, best.schedule, best.optimal, best.lower_bound)
