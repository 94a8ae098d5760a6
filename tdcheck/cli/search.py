"""`tdcheck search`."""

from dataclasses import replace

import click

from tdcheck.cli import shared
from tdcheck.cli.exits import INTERRUPTED
from tdcheck.cli.subject import subject_of
from tdcheck.cli.worst import problem_options, show
from tdcheck.discovery.search import DEFAULT_SECONDS, MAX_SIZE, find_bad_instance
from tdcheck.files.store import RECORD, Entry, Store
from tdcheck.findings.problem import problem_of
from tdcheck.report import terminal
from tdcheck.specification.instances import Instances
from tdcheck.tasks.pool import Resources


@click.command("search", short_help="Search for a bad instance with many jobs.")
@problem_options
@shared.seed
@shared.fresh
@shared.store
@shared.plot
@shared.resources
@shared.as_json
def command(
    algorithm: str,
    n: int,
    beta: str | None,
    objective: str,
    over: Instances,
    seed: int,
    fresh: bool,
    store: str | None,
    plot: str | None,
    resources: Resources,
    as_json: bool,
) -> int:
    """Search for a bad instance, far beyond the sizes that `worst` can solve.

    ALGORITHM is as for `worst`. It runs for 30 s, or until --timeout or Ctrl-C, and keeps the best
    that it found.
    """
    subject = subject_of(algorithm, objective, over)
    problem = problem_of(subject.algorithm, n, beta, subject.objective, subject.over, MAX_SIZE)
    witnesses = Store(store, fresh, terminal.warn)
    stored = [entry.witness for entry in witnesses.entries(subject.over.law, problem.objective)]
    limited = replace(resources, timeout=resources.timeout or DEFAULT_SECONDS)
    with shared.working(limited, open_ended=True) as pool:
        worst = find_bad_instance(problem, pool, seed, stored)
    if found := worst.fewest or worst.witness:
        entry = Entry(f"search {problem.algorithm.name}", "", RECORD, "highs", found)
        if path := witnesses.save(entry):
            terminal.warn(f"witness saved in {path}", "note")
    show(problem, worst, plot, as_json)
    return INTERRUPTED if pool.interrupted else 0 if worst.witness else 3
