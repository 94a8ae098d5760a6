"""Charts as SVG, PNG or PDF."""

import base64
import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tdcheck.errors import InputError
from tdcheck.pictures.layout import Chart, Panel

FORMATS = ("svg", "png", "pdf")
_BLUE, _ORANGE, _GREY = "#1f4e79", "#f6c177", "#e4e4e4"
_LABELLED_ROWS = 60
_STYLE = {
    "text.parse_math": False,  # Users' text stays text.
    "text.usetex": False,
    "svg.hashsalt": "tdcheck",
    "font.size": 9,
    "hatch.linewidth": 0.6,
}


def format_of(path: str | Path) -> str:
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise InputError(f"cannot draw {path}: end its name with .svg, .png or .pdf")
    return suffix


@contextmanager
def canvas(width: float, height: float) -> Iterator[Any]:
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):  # type: ignore[arg-type]
        yield Figure(figsize=(width, height), layout="constrained")


def rendered(figure: Any, kind: str) -> bytes:
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=150, metadata=undated)
    return buffer.getvalue()


def image_of(chart: Chart, kind: str) -> bytes:
    rows = min(len(chart.panels[0].rows), _LABELLED_ROWS)
    row_height = (0.24 if rows < 12 else 0.15) * (1.5 if chart.by_machine else 1)
    height = len(chart.panels) * (0.5 + rows * row_height) + 0.8
    with canvas(7.5, height) as figure:
        axes = figure.subplots(len(chart.panels), sharex=True, squeeze=False)[:, 0]
        for panel, own in zip(chart.panels, axes, strict=True):
            _draw(chart, panel, own)
        axes[-1].set_xticks(*zip(*chart.ticks, strict=True))
        axes[-1].set(xlabel=chart.axis_label, xlim=(-0.015, 1.015))
        handles = axes[0].get_legend_handles_labels()
        figure.legend(*handles, loc="outside lower center", ncols=4, frameon=False)
        return rendered(figure, kind)


def _draw(chart: Chart, panel: Panel, axes: Any) -> None:
    bars, rows = panel.bars, [bar.row for bar in panel.bars]
    edge = {"edgecolor": "black", "linewidth": 0.6 if len(bars) <= _LABELLED_ROWS else 0.1}

    def span(first: str, last: str, **style: Any) -> None:
        lefts = [getattr(bar, first) for bar in bars]
        widths = [getattr(bar, last) - left for bar, left in zip(bars, lefts, strict=True)]
        axes.barh(rows, widths, 0.7, lefts, **style)

    dotted = {"hatch": "..", "edgecolor": "#888", "linewidth": 0}
    span("free", "start", color=_GREY, label="machine idle", **dotted)
    span("start", "middle", color=_BLUE, label="fixed time α" if chart.is_split else "job", **edge)
    if chart.is_split:
        span("middle", "end", color=_ORANGE, hatch="////", label="deterioration β·s", **edge)
    releases = [bar.release for bar in bars]
    if chart.by_machine:
        _name_bars(panel, axes)
    else:
        axes.hlines(rows, releases, [bar.start for bar in bars], "#555", ":", linewidth=0.8)
    size = 5 if len(bars) <= _LABELLED_ROWS else 1.5
    heights = [row - 0.42 for row in rows] if chart.by_machine else rows
    marker = {"color": "white", "markeredgecolor": "black", "markersize": size}
    axes.plot(releases, heights, ">", label="release", **marker)
    stride = (len(panel.rows) - 1) // _LABELLED_ROWS + 1
    axes.set_yticks(range(0, len(panel.rows), stride), panel.rows[::stride], fontsize=8)
    axes.set_ylim(len(panel.rows) - 0.4, -0.6)
    axes.set_title(panel.title, loc="left", fontsize=10)
    axes.spines[["top", "right"]].set_visible(False)


def _name_bars(panel: Panel, axes: Any) -> None:
    plate = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    for bar in panel.named_bars:
        centre = (bar.start + bar.end) / 2
        axes.text(centre, bar.row, bar.name, ha="center", va="center", size=7, bbox=plate)


def image_uri(chart: Chart) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(image_of(chart, "svg")).decode()
