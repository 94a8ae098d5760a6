"""Charts as one line of text for each machine of each schedule."""

from collections.abc import Iterable

from tdcheck.pictures.layout import Bar, Chart, Panel

FIXED, DETERIORATING, IDLE, START = "█", "▒", "·", "|"


def strips(chart: Chart, panel: Panel, label: str, width: int) -> list[tuple[str, str]]:
    if not chart.by_machine:
        return [(label, _strip(panel.bars, width))]
    return [
        (f"{label} {name}", _strip((bar for bar in panel.bars if bar.row == row), width))
        for row, name in enumerate(panel.rows[: max(bar.row for bar in panel.bars) + 1])
    ]


def _strip(bars: Iterable[Bar], width: int) -> str:
    cells = [" "] * width
    for bar in bars:
        free, start, middle, end = (
            round(at * width) for at in (bar.free, bar.start, bar.middle, bar.end)
        )
        cells[free:end] = (
            IDLE * (start - free) + FIXED * (middle - start) + DETERIORATING * (end - middle)
        )
        if end - start > 1:
            cells[start] = START
    return "".join(cells).rstrip()


def legend(chart: Chart) -> str:
    scale = ", log time" if chart.logarithmic else ""
    parts = f"{FIXED} α  {DETERIORATING} β·s" if chart.is_split else f"{FIXED} job"
    return f"{START} start  {parts}  {IDLE} idle{scale}"
