"""Printing to a terminal or a pipe. Text is never read as markup."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from contextvars import ContextVar
from pathlib import Path
from typing import TextIO

from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from tdcheck.model.display import printable
from tdcheck.model.objectives import Objective
from tdcheck.model.schedule import Schedule
from tdcheck.pictures import strips as drawing
from tdcheck.pictures.layout import chart_of

STYLES = {
    "proved": "bold green",
    "holds": "green",
    "refuted": "bold red",
    "vacuous": "bold magenta",
    "unknown": "bold yellow",
}
Cell = str | Text
_DRAWN_JOBS = 40
_reserved: ContextVar[TextIO | None] = ContextVar("reserved", default=None)


def output() -> TextIO:
    return _reserved.get() or sys.stdout


@contextmanager
def reserved() -> Iterator[None]:
    """Keep standard output for results. What users' code prints there is dropped."""
    token = _reserved.set(output())
    try:
        with Path(os.devnull).open("w", encoding="utf-8") as nowhere, redirect_stdout(nowhere):
            yield
    finally:
        _reserved.reset(token)


def _console(file: TextIO) -> Console:
    console = Console(file=file, markup=False, highlight=False, emoji=False)
    if not any(stream and stream.isatty() for stream in (output(), sys.stderr)):
        console.width = max(console.width, 100)  # No screen is in sight.
    return console


def styled(text: Cell, style: str = "") -> Text:
    return text if isinstance(text, Text) else Text(printable(text), style)


def _line(file: TextIO, text: Text) -> None:
    """A terminal gets it wrapped between words, and a pipe gets it whole."""
    console = _console(file)
    console.print(text, soft_wrap=not console.is_terminal)


def say(*pieces: Cell) -> None:
    _line(output(), Text.assemble(*map(styled, pieces)))


def warn(text: str, kind: str = "warning") -> None:
    line = Text.assemble((f"{kind}: ", "bold red" if kind == "error" else "yellow"), styled(text))
    _line(sys.stderr, line)


def table(
    rows: Iterable[Sequence[Cell]],
    header: Sequence[str] = (),
    indent: int = 0,
    right: Sequence[int] = (),
) -> None:
    """Print aligned columns without borders. Only the last one gives way when space is short."""
    listed = [list(map(styled, row)) for row in rows]
    if not listed:
        return
    console = _console(output())
    grid = Table(box=None, show_header=bool(header), pad_edge=False, header_style="bold")
    count = len(listed[0])
    for at in range(count):
        widest = max(row[at].cell_len for row in listed)
        fits = at < count - 1 and widest <= console.width * 0.65 and count <= 3
        justify = "right" if at in right else "left"
        title = styled(header[at]) if header else ""
        grid.add_column(title, overflow="fold", no_wrap=fits, justify=justify)  # type: ignore[arg-type]
    for row in listed:
        grid.add_row(*row)
    for line in console.render_lines(Padding(grid, (0, 0, 0, indent)), pad=False):
        text = Text.assemble(*((segment.text, segment.style or "") for segment in line))
        text.rstrip()
        console.print(text, soft_wrap=True)


def strips(
    schedules: Sequence[Schedule], labels: Sequence[str], objective: Objective
) -> list[tuple[str, str]]:
    """Return rows that draw the schedules to one scale, where they are few enough to make out."""
    if not schedules or len(schedules[0]) > _DRAWN_JOBS:
        return []
    chart = chart_of(schedules, labels, objective)
    width = max(10, min(64, _console(output()).width - max(map(len, labels)) - 12))
    return drawing.strips(chart, labels, width)


@contextmanager
def progress() -> Iterator[Callable[[list[str], int, int], None]]:
    """Show progress on standard error: live on a terminal, and elsewhere every few seconds."""
    console = _console(sys.stderr)
    began = told = time.monotonic()

    def line(labels: list[str], done: int, left: int) -> str:
        doing = printable(labels[0]) if labels else "starting"
        return f"{time.monotonic() - began:.0f} s, {done} of {done + left} tasks done · {doing}"

    if not console.is_terminal:

        def report(labels: list[str], done: int, left: int) -> None:
            nonlocal told
            if time.monotonic() - told >= 15:
                told = time.monotonic()
                console.print(line(labels, done, left), soft_wrap=True)

        yield report
        return
    with console.status("starting", refresh_per_second=8) as status:
        yield lambda *state: status.update(Text(line(*state), no_wrap=True, overflow="ellipsis"))
