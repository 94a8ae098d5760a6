"""`tdcheck run`."""

import sys
from contextlib import redirect_stdout

import click

from tdcheck.algorithms.registry import ALGORITHMS, resolve
from tdcheck.cli import shared
from tdcheck.files.instances import read_instance
from tdcheck.model.schedule import objective_named
from tdcheck.report import terminal
from tdcheck.report.documents import schedule_document


@click.command("run")
@click.argument("file")
@click.option("--algorithm", "names", multiple=True, metavar="A", help="Default: every built-in.")
@click.option("--beta", metavar="B", help="The rate of all jobs; overrides the file.")
@shared.objective
@click.option("--columns", metavar="LIST", help="For a table without a header: release,alpha.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark, if in doubt.")
@click.option("--encoding", metavar="NAME", help="The text encoding, if it is not Unicode.")
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook.")
@shared.as_json
def command(
    file: str, names: tuple[str, ...], objective: str, as_json: bool, **reading: str
) -> int:
    """Schedule the instance in FILE: JSON, a table, xlsx, or - for standard input."""
    cost = objective_named(objective)
    algorithms = [resolve(name) for name in names or ALGORITHMS]
    instance = read_instance(file, note=lambda text: terminal.warn(text, "note"), **reading)
    with redirect_stdout(sys.stderr):
        runs = [(each.name, each.run(instance.jobs, cost)) for each in algorithms]
    if as_json:
        shared.print_json({"schedules": [schedule_document(*run) for run in runs]})
    return 0
