"""Options and plumbing that several commands have in common."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import wraps
from typing import Any, TypeAlias

import click

from tdcheck.files.documents import FORMAT, readable_json
from tdcheck.model.numbers import Exact
from tdcheck.model.space import Instances, rate_list
from tdcheck.report import terminal
from tdcheck.tasks.pool import Pool, Resources

Command: TypeAlias = Callable[..., Any]

as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
objective = click.option(
    "--objective", default="makespan", metavar="O", help="makespan (default) or total-completion."
)
seed = click.option("--seed", type=int, default=0, metavar="K", help="The random seed.")
store = click.option("--store", metavar="DIR", help="Where witnesses are read and saved.")
fresh = click.option("--fresh", is_flag=True, help="Ignore stored witnesses and results.")


def _gathered(
    into: str, make: Callable[..., Any], **options: Command
) -> Callable[[Command], Command]:
    """Several options that reach the command as one value."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def gathering(**values: Any) -> Any:
            value = make(**{name: values.pop(name) for name in options})
            return command(**values, **{into: value})

        for option in reversed(options.values()):
            gathering = option(gathering)
        return gathering

    return decorate


resources = _gathered(
    "resources",
    Resources,
    timeout=click.option("--timeout", type=float, metavar="S", help="Stop after S seconds."),
    workers=click.option("--workers", type=int, metavar="N", help="Processes; default: all cores."),
    scheduler=click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler."),
)

over = _gathered(
    "over",
    Instances,
    release_times=click.option(
        "--release-times",
        type=click.IntRange(1),
        metavar="K",
        help="At most K distinct release times.",
    ),
    zero_alpha=click.option("--zero-alpha", is_flag=True, help="Every α is 0, releases positive."),
    rates=click.option(
        "--rates", metavar="LIST", help="Each job has its own rate: from 1/2,1,2, say, or 'any'."
    ),
)


def _rates(context: object, parameter: object, values: tuple[str, ...]) -> tuple[Exact, ...]:
    return rate_list(",".join(values), "--beta") if values else ()


def betas(help_text: str) -> Callable[[Command], Command]:
    return click.option(
        "--beta", "betas", multiple=True, metavar="B", callback=_rates, help=help_text
    )


@contextmanager
def working(given: Resources) -> Iterator[Pool]:
    """A pool that shows its progress. What users' code prints goes to standard error."""
    with redirect_stdout(sys.stderr), terminal.progress() as watch, Pool(given, watch) as pool:
        yield pool
    if pool.interrupted:
        terminal.warn("interrupted; this is what was established")


def print_json(document: dict[str, Any]) -> None:
    click.echo(readable_json({"format": FORMAT, **document}))
