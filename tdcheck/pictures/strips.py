"""Charts as one line of text for each schedule."""

from tdcheck.pictures.layout import Chart, Panel

FIXED, DETERIORATING, IDLE, START = "█", "▒", "·", "|"


def strip(panel: Panel, width: int) -> str:
    cells = [" "] * width
    for bar in panel.bars:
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
    return f"{START} start  {FIXED} α  {DETERIORATING} β·s  {IDLE} idle{scale}"
