"""Options and plumbing that several commands have in common."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import Any, TypeAlias

import click

from tdcheck.claims.witness import Witness
from tdcheck.errors import InputError
from tdcheck.files.documents import FORMAT, readable_json
from tdcheck.files.output import write_atomically
from tdcheck.files.store import Store
from tdcheck.model.numbers import Exact
from tdcheck.model.objectives import OBJECTIVES
from tdcheck.pictures.images import format_of, image_of
from tdcheck.report import terminal
from tdcheck.specification.instances import Instances, rate_list
from tdcheck.tasks.pool import Pool, Resources
from tdcheck.usercode.loading.files import loading_seconds

Command: TypeAlias = Callable[..., Any]

as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
objective = click.option(
    "--objective",
    default="makespan",
    metavar="O",
    help=f"{', '.join(OBJECTIVES)}, or file.py:name; default makespan.",
)
seed = click.option("--seed", type=int, default=0, metavar="K", help="The random seed.")
store = click.option("--store", metavar="DIR", help="Where witnesses are read and saved.")
fresh = click.option("--fresh", is_flag=True, help="Ignore stored witnesses and results.")


def _gathered(
    into: str, make: Callable[..., Any], **options: Command
) -> Callable[[Command], Command]:
    """Make several options reach the command as one value."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def gathering(**values: Any) -> Any:
            value = make(**{name: values.pop(name) for name in options})
            return command(**values, **{into: value})

        for option in reversed(options.values()):
            gathering = option(gathering)
        return gathering

    return decorate


def _resources(**given: Any) -> Resources:
    limits = Resources(**given)
    loading_seconds.set(limits.timeout)
    return limits


resources = _gathered(
    "resources",
    _resources,
    timeout=click.option("--timeout", type=float, metavar="S", help="Stop after S seconds."),
    workers=click.option("--workers", type=int, metavar="N", help="Processes; default: all cores."),
    scheduler=click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler."),
)

witnesses = _gathered(
    "witnesses", lambda fresh, store: Store(store, fresh, terminal.warn), fresh=fresh, store=store
)
law = click.option("--law", metavar="FILE:NAME", help="Your own law, in place of α + β·start.")
speeds = click.option("--speeds", metavar="LIST", help="One machine for each speed, as in 1,2.")
preemption = click.option("--preemption", is_flag=True, help="The optimum may interrupt jobs.")
over = _gathered(
    "over",
    Instances,
    release_times=click.option(
        "--release-times",
        type=click.IntRange(1),
        metavar="K",
        help="At most K distinct releases; 1: a common one.",
    ),
    zero_alpha=click.option("--zero-alpha", is_flag=True, help="Every α is 0, releases positive."),
    rates=click.option(
        "--rates", metavar="LIST", help="A rate for each job, from 1/2,1,2, say, or 'any'."
    ),
    machines=click.option("-m", "--machines", default="1", metavar="M", help="Identical machines."),
    speeds=speeds,
    law=law,
    preemption=preemption,
    weights=click.option("--weights", metavar="LIST", help="Weights from 1,2,5, say, or 'any'."),
    premise=click.option("--premise", metavar="FILE:NAME", help="Your own condition on the jobs."),
)


def _rates(context: object, parameter: object, values: tuple[str, ...]) -> tuple[Exact, ...]:
    return rate_list(",".join(values), "--beta") if values else ()


def betas(help_text: str) -> Callable[[Command], Command]:
    return click.option(
        "--beta", "betas", multiple=True, metavar="B", callback=_rates, help=help_text
    )


def _once(context: object, parameter: object, values: tuple[str, ...]) -> str | None:
    if len(values) > 1:
        raise InputError("--beta is given more than once; for several rates, use sweep")
    return values[0] if values else None


def one_beta(help_text: str) -> Callable[[Command], Command]:
    return click.option("--beta", multiple=True, metavar="B", callback=_once, help=help_text)


def narrowing(command: Command) -> Command:
    size = click.option("-n", type=int, metavar="N", help="The most jobs in a case.")
    return size(betas("Keep to this β; may be repeated.")(command))


def writable(context: object, parameter: object, file: str | None) -> str | None:
    """Find out before the work, not after it, that its file cannot be written."""
    if file is not None:
        folder = next(each for each in Path(file).absolute().parents if each.exists())
        if Path(file).is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
            raise InputError(
                f"cannot write {file}: it is a folder, or its folder cannot be written"
            )
    return file


def _drawable(context: object, parameter: object, file: str | None) -> str | None:
    if file is not None:
        format_of(file)
    return writable(context, parameter, file)


plot = click.option(
    "--plot", metavar="FILE", callback=_drawable, help="Draw to .svg, .png or .pdf."
)


def draw(file: str | None, witness: Witness | None, labels: Sequence[str]) -> None:
    if file is None:
        return
    if witness is None or not witness.schedules:
        terminal.warn(f"there is no schedule to draw, so {file} is not written")
        return
    write_atomically(Path(file), image_of(witness.chart(labels), format_of(file)))


@contextmanager
def working(given: Resources, open_ended: bool = False) -> Iterator[Pool]:
    """Open a pool that shows its progress, and warn afterwards if it was stopped early."""
    with terminal.progress() as watch, Pool(given, watch) as pool:
        yield pool
    if pool.interrupted:
        terminal.warn("interrupted; this is what was established")
    elif pool.cut_short and not open_ended:
        terminal.warn("time ran out; this is what was established")


def print_json(document: dict[str, Any]) -> None:
    click.echo(readable_json({"format": FORMAT, **document}), terminal.output())
