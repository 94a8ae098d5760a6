"""`tdcheck sweep`."""

import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tdcheck.claims.schedules import RatioClaim
from tdcheck.cli import shared
from tdcheck.cli.exits import exit_after
from tdcheck.cli.subject import subject_of
from tdcheck.errors import InputError, clip
from tdcheck.files.output import write_atomically
from tdcheck.findings.problem import problem_of
from tdcheck.model.numbers import Exact
from tdcheck.pictures.images import format_of
from tdcheck.report import terminal
from tdcheck.specification.instances import Instances, varying_as_read
from tdcheck.tasks.pool import Resources

if TYPE_CHECKING:
    from tdcheck.discovery.sweep import Sweep


def _sizes(text: str) -> list[int]:
    sizes: set[int] = set()
    for piece in text.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,4})\s*(?:(?:\.\.|-)\s*([0-9]{1,4})\s*)?", piece)
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise InputError(f"-n {clip(text)!r} is no list of sizes: write 2..8, or 2,4,6")
        sizes.update(range(int(match[1]), int(match[2] or match[1]) + 1))
    return sorted(sizes)


@click.command("sweep", short_help="Worst ratios over n and β, and a formula for them.")
@click.argument("algorithm")
@click.option("-n", "sizes", required=True, metavar="SIZES", help="Such as 2..8, or 2,4,6.")
@shared.betas("The rates, such as 1/4,1/2,1.")
@shared.objective
@shared.over
@click.option("--at-most", metavar="FORMULA", help="A bound of your own to compare with.")
@click.option(
    "--cell-timeout", type=float, default=30.0, metavar="S", help="For each cell; default 30."
)
@click.option("--out", metavar="DIR", help="Save each cell there as it ends, and resume from it.")
@shared.fresh
@shared.plot
@click.option("--csv", "as_csv", is_flag=True, help="Print the table as CSV.")
@shared.resources
@shared.as_json
def command(
    algorithm: str,
    sizes: str,
    betas: tuple[Exact, ...],
    objective: str,
    over: Instances,
    at_most: str | None,
    cell_timeout: float,
    out: str | None,
    fresh: bool,
    plot: str | None,
    as_csv: bool,
    resources: Resources,
    as_json: bool,
) -> int:
    """Tabulate the worst ratio over n and β, and guess a closed form and a family.

    ALGORITHM is as for `worst`. If it is a claim, each cell is compared with its bound.
    """
    from tdcheck.discovery.sweep import Sweeper, claimed_bounds
    from tdcheck.files.cells import CellFolder

    subject = subject_of(algorithm, objective, over)
    rule, cost, over = subject.algorithm, subject.objective, subject.over
    if over.rates is not None or not (betas or "beta" in over.holding_rate(rule, cost).held):
        raise InputError("a sweep needs shared rates, as in --beta 1/4,1/2,1, and takes no --rates")
    if as_csv and as_json:
        raise InputError("give either --csv or --json")
    Resources(timeout=cell_timeout)  # This refuses a bad time limit.
    problems = [problem_of(rule, n, b, cost, over) for b in betas or [None] for n in _sizes(sizes)]
    given = {}
    if (named := subject.claim) and not named.existential:
        given[algorithm.rpartition(":")[2]] = named
    if at_most is not None:
        given[at_most] = RatioClaim("own", rule, at_most, objective=cost, over=over)
    folder = None if out is None else CellFolder(Path(out), fresh, terminal.warn)

    def swept(space: Instances) -> "Sweep":
        asked = [replace(problem, space=space) for problem in problems]
        claims = claimed_bounds(asked[0])
        claims |= {name: claim for name, claim in given.items() if claim not in claims.values()}
        return Sweeper(pool, cell_timeout, folder, claims).sweep(asked)

    with shared.working(resources) as pool:
        sweep = varying_as_read(problems[0].space, swept)
    if reused := sum(cell.reused for cell in sweep.cells):
        terminal.warn(f"{reused} of {len(sweep.cells)} cells were read from {out}", "note")
    _show(sweep, as_json, as_csv, out, plot)
    return exit_after(pool.interrupted, finished=not pool.cut_short)


def _show(sweep: "Sweep", as_json: bool, as_csv: bool, out: str | None, plot: str | None) -> None:
    from tdcheck.report.sweep import show_sweep, sweep_csv, sweep_document, sweep_image

    for note in dict.fromkeys(cell.worst.note for cell in sweep.cells if cell.worst.note):
        terminal.warn(f"some cells are lower bounds: {note}", "note")
    try:
        if as_json:
            shared.print_json(sweep_document(sweep))
        elif as_csv:
            click.echo(sweep_csv(sweep), terminal.output(), nl=False)
        else:
            show_sweep(sweep)
    finally:  # The files are written even if the pipe is closed.
        if out is not None:
            write_atomically(Path(out, "sweep.csv"), sweep_csv(sweep))
        if plot is not None:
            write_atomically(Path(plot), sweep_image(sweep, format_of(plot)))
