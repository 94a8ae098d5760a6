"""`tdcheck worst`."""

from functools import reduce
from typing import Any

import click

from tdcheck.cli import shared
from tdcheck.cli.exits import exit_after
from tdcheck.cli.subject import subject_of
from tdcheck.discovery.worst import find_worst
from tdcheck.files.documents import worst_document
from tdcheck.findings.kinds import WorstCase
from tdcheck.findings.problem import Problem, problem_of
from tdcheck.report.worst import show_worst
from tdcheck.specification.instances import Instances
from tdcheck.tasks.pool import Resources


def problem_options(command: shared.Command) -> shared.Command:
    options = (
        click.argument("algorithm"),
        click.option("-n", type=int, required=True, metavar="N", help="The number of jobs."),
        shared.one_beta("The rate that all jobs share; 0 for fixed times."),
        shared.objective,
        shared.over,
    )
    return reduce(lambda inner, option: option(inner), reversed(options), command)


def problem_asked(algorithm: str, objective: str, over: Instances, **size: Any) -> Problem:
    """Make a problem of the values of `problem_options`."""
    subject = subject_of(algorithm, objective, over)
    return problem_of(subject.algorithm, objective=subject.objective, over=subject.over, **size)


@click.command("worst", short_help="The exact worst ratio at one n and β.")
@problem_options
@shared.plot
@shared.resources
@shared.as_json
def command(plot: str | None, resources: Resources, as_json: bool, **asked: Any) -> int:
    """Compute an algorithm's exact worst ratio, with a witness.

    ALGORITHM is a built-in's name, or file.py:name. A claim, as in file.py::id, stands for its
    algorithm, objective and model. Exits 3 if only a lower bound is reached.
    """
    problem = problem_asked(**asked)
    with shared.working(resources) as pool:
        worst = find_worst(problem, pool)
    show(problem, worst, plot, as_json)
    return exit_after(pool.interrupted, finished=worst.status != "lower-bound")


def show(problem: Problem, worst: WorstCase, plot: str | None, as_json: bool) -> None:
    try:
        if as_json:
            shared.print_json(worst_document(worst))
        else:
            show_worst(problem, worst)
    finally:  # The files are written even if the pipe is closed.
        shared.draw(plot, worst.fewest or worst.witness, (problem.algorithm.name, "reference"))
