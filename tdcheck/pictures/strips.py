"""Charts as one line of text for each machine of each schedule."""

from collections.abc import Iterable, Mapping, Sequence

from tdcheck.pictures.layout import Bar, Chart

FIXED, DETERIORATING, IDLE, START = "█", "▒", "·", "|"


def strips(chart: Chart, labels: Sequence[str], width: int) -> list[tuple[str, str]]:
    """Return the labelled lines of a chart, and then a legend."""
    bars = [bar for panel in chart.panels for bar in panel.bars]
    true = {at: round(at * width) for bar in bars for at in _moments(bar)}
    columns = _widened(true, {bar.start for bar in bars}, width)
    lines = []
    for panel, label in zip(chart.panels, labels, strict=False):
        if not chart.by_machine:
            lines.append((label, _strip(panel.bars, columns, width)))
            continue
        for row, name in enumerate(panel.rows[: max(bar.row for bar in panel.bars) + 1]):
            own = (bar for bar in panel.bars if bar.row == row)
            lines.append((f"{label} {name}", _strip(own, columns, width)))
    parts = f"{FIXED} α  {DETERIORATING} β·s" if chart.is_split else f"{FIXED} job"
    scale = ", log time" if chart.logarithmic else ""
    if columns != true:
        scale += ", short spans widened"
    return [*lines, ("", f"{START} start  {parts}  {IDLE} idle{scale}")]


def _moments(bar: Bar) -> tuple[float, ...]:
    return bar.free, bar.start, bar.middle, bar.end


def _widened(true: Mapping[float, int], starts: set[float], width: int) -> Mapping[float, int]:
    """Give every span a cell if there is room, since a large β leaves none for α or idle time."""
    moments = sorted(true)
    needed = [2 if at in starts else 1 for at in moments[:-1]]  # A start's mark needs one too.
    if sum(needed) > width * 2 / 3:
        return true
    columns = [true[at] for at in moments]
    for at, cells in enumerate(needed):
        columns[at + 1] = max(columns[at + 1], columns[at] + cells)
    columns[-1] = min(columns[-1], width)
    for at, cells in reversed(list(enumerate(needed))):
        columns[at] = min(columns[at], columns[at + 1] - cells)
    return dict(zip(moments, columns, strict=True))


def _strip(bars: Iterable[Bar], columns: Mapping[float, int], width: int) -> str:
    cells = [" "] * width
    for bar in bars:
        free, start, middle, end = (columns[at] for at in _moments(bar))
        cells[free:end] = (
            IDLE * (start - free) + FIXED * (middle - start) + DETERIORATING * (end - middle)
        )
        if end - start > 1:
            cells[start] = START
    return "".join(cells).rstrip()
