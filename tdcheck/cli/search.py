"""`tdcheck search`."""

from dataclasses import replace
from typing import Any

import click

from tdcheck.cli import shared
from tdcheck.cli.exits import exit_after
from tdcheck.cli.worst import problem_asked, problem_options, show
from tdcheck.discovery.search import DEFAULT_SECONDS, MAX_SIZE, find_bad_instance
from tdcheck.files.store import RECORD, Entry, Store
from tdcheck.report import terminal
from tdcheck.tasks.pool import Resources


@click.command("search", short_help="Search for a bad instance with many jobs.")
@problem_options
@shared.seed
@shared.witnesses
@shared.plot
@shared.resources
@shared.as_json
def command(
    seed: int, witnesses: Store, plot: str | None, resources: Resources, as_json: bool, **asked: Any
) -> int:
    """Search for a bad instance, far beyond the sizes that `worst` can solve.

    ALGORITHM is as for `worst`. It runs for 30 s, or until --timeout or Ctrl-C, and keeps the best
    that it found.
    """
    problem = problem_asked(**asked, largest=MAX_SIZE)
    stored = [entry.witness for entry in witnesses.entries(problem.space.law, problem.objective)]
    limited = replace(resources, timeout=resources.timeout or DEFAULT_SECONDS)
    with shared.working(limited, open_ended=True) as pool:
        worst = find_bad_instance(problem, pool, seed, stored)
    if found := worst.fewest or worst.witness:
        entry = Entry(f"search {problem.algorithm.name}", "", RECORD, "highs", found)
        if path := witnesses.save(entry):
            terminal.warn(f"witness saved in {path}", "note")
    show(problem, worst, plot, as_json)
    return exit_after(pool.interrupted, finished=worst.witness is not None)
