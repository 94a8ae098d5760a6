"""The long run: `python -m soundness --minutes 30`. It exits with 1 if it finds anything."""

import sys
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, as_completed, wait
from itertools import count as count_from
from multiprocessing import get_context
from pathlib import Path

import click

from soundness.trial import KINDS, SECONDS, Answer, Trial, run_trial


def _planned(
    kinds: tuple[str, ...], first: int, count: int, minutes: float | None
) -> Iterator[tuple[str, int]]:
    began = time.monotonic()
    for seed in range(first, first + count) if minutes is None else count_from(first):
        if minutes is not None and time.monotonic() - began > 60 * minutes:
            return
        yield from ((kind, seed) for kind in kinds)


def _trials(plan: Iterator[tuple[str, int]], seconds: float, processes: int) -> Iterator[Trial]:
    if processes == 1:
        yield from (run_trial(kind, seed, seconds) for kind, seed in plan)
        return
    with ProcessPoolExecutor(processes, get_context("spawn")) as pool:
        running: set[Future[Trial]] = set()
        for kind, seed in plan:
            running.add(pool.submit(run_trial, kind, seed, seconds))
            if len(running) == processes:
                done, running = wait(running, return_when=FIRST_COMPLETED)
                yield from (each.result() for each in done)
        yield from (each.result() for each in as_completed(running))


def _report(trial: Trial, folder: Path) -> None:
    if (finding := trial.finding) is None:
        return
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{trial.kind}_{trial.seed}.py"
    path.write_text(finding.source, encoding="utf-8")
    click.echo(f"{trial.kind}, seed {trial.seed} ({trial.recipe}): {finding.answer}; see {path}")
    if finding.answer is Answer.CRASHED:
        click.echo(finding.detail)


def _summary(counts: Counter[str]) -> str:
    return (
        f"{counts['claims']} false claims, {counts['findings']} findings, "
        f"{counts['slow']} out of time, {counts['twins']} twins proved"
    )


@click.command()
@click.option("--seed", default=0, show_default=True, help="The first seed.")
@click.option("--count", default=20, type=click.IntRange(1), help="Seeds to try; 20 by default.")
@click.option("--minutes", type=float, help="Run for this long, in place of a count.")
@click.option("--kind", "kinds", multiple=True, type=click.Choice(list(KINDS)), help="Repeatable.")
@click.option("--processes", default=1, type=click.IntRange(1), show_default=True)
@click.option("--seconds", default=SECONDS, show_default=True, help="Processor time for a proof.")
@click.option("--out", default="soundness-findings", type=Path, show_default=True)
def main(
    seed: int,
    count: int,
    minutes: float | None,
    kinds: tuple[str, ...],
    processes: int,
    seconds: float,
    out: Path,
) -> None:
    """Give false claims to the prover alone, and save each one that it proves or crashes on.

    Each has a twin that differs by a hair and should be true. The share of twins that are proved
    shows how near the false claims come to a proof.
    """
    tallies: dict[str, dict[str, Counter[str]]] = {kind: {} for kind in kinds or KINDS}
    found = False
    for trial in _trials(_planned(tuple(tallies), seed, count, minutes), seconds, processes):
        _report(trial, out)
        found |= trial.finding is not None
        tallies[trial.kind].setdefault(trial.recipe, Counter()).update(
            claims=1,
            findings=int(trial.finding is not None),
            slow=int(trial.false.answer is Answer.OUT_OF_TIME),
            twins=int(trial.twin.answer is Answer.PROVED),
        )
    for kind, recipes in tallies.items():
        click.echo(f"{kind}: {_summary(sum(recipes.values(), Counter()))}")
        for recipe, counts in sorted(recipes.items()):
            click.echo(f"  {recipe}: {_summary(counts)}")
    sys.exit(int(found))


if __name__ == "__main__":
    main()
