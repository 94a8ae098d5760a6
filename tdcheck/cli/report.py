"""`tdcheck report`."""

from collections.abc import Callable, Sequence
from pathlib import Path

import click

from tdcheck.checking.inquiry import Options
from tdcheck.checking.results import Result
from tdcheck.checking.verify import check
from tdcheck.cli import shared
from tdcheck.cli.exits import exit_after
from tdcheck.errors import InputError
from tdcheck.files.catalogue import catalogue, find_targets, version_note, with_repairs, with_steps
from tdcheck.files.output import write_atomically
from tdcheck.files.store import Store
from tdcheck.model.numbers import Exact
from tdcheck.report import terminal
from tdcheck.report.json_output import result_document
from tdcheck.report.text import tally
from tdcheck.tasks.pool import Resources


def _writer(out: str) -> Callable[[Sequence[Result], str | None], str]:
    from tdcheck.report import page, summaries, tex

    writers = {".html": page.page, ".htm": page.page, ".md": summaries.markdown, ".tex": tex.tex}
    if Path(out).suffix.lower() not in writers:
        raise InputError(f"cannot write {out}: end its name with .html, .md or .tex")
    return writers[Path(out).suffix.lower()]


@click.command("report", short_help="Write verdicts as HTML, Markdown or LaTeX.")
@click.argument("names", nargs=-1, metavar="[TARGET]...")
@click.option(
    "--out",
    required=True,
    metavar="FILE",
    callback=shared.writable,
    help="Ends in .html, .md or .tex.",
)
@click.option("--steps/--no-steps", default=True, help="Include the proofs' steps (the default).")
@shared.narrowing
@shared.witnesses
@shared.resources
@shared.as_json
def command(
    names: tuple[str, ...],
    out: str,
    steps: bool,
    n: int | None,
    betas: tuple[Exact, ...],
    witnesses: Store,
    resources: Resources,
    as_json: bool,
) -> int:
    """Check claims, by default all, and write a page, a CI summary or LaTeX.

    It exits 0 once the file is written, whatever the verdicts.
    """
    write = _writer(out)
    targets = with_steps(with_repairs(find_targets(names)) if names else catalogue(), steps)
    options = Options(n, betas, limit_tasks=resources.timeout is None)
    with shared.working(resources) as pool:
        results = check(targets, options, witnesses, pool)
    write_atomically(Path(out), write(results, version_note(targets, [True] * len(targets))))
    if as_json:
        shared.print_json({"out": out, "results": list(map(result_document, results))})
    else:
        terminal.say(f"{tally(results)}; written to {out}")
    return exit_after(pool.interrupted)
