"""Showing users' text safely, and tables for notebooks and pages."""

import html
import unicodedata
from collections.abc import Iterable, Sequence
from fractions import Fraction

from tdcheck.model.numbers import short_text

_SHOWN_ROWS = 60
_INVISIBLE = ("Cc", "Cf", "Cs", "Cn", "Zl", "Zp")


def printable(text: str) -> str:
    """Text with control characters spelt out, so that it cannot steer a display."""
    return "".join(
        ascii(char)[1:-1] if unicodedata.category(char) in _INVISIBLE else char for char in text
    )


def cell_text(value: object) -> str:
    return short_text(value) if isinstance(value, Fraction) else str(value)


def escaped(value: object) -> str:
    return html.escape(printable(cell_text(value)))


def html_table(header: Sequence[str], rows: Iterable[Sequence[object]], caption: str = "") -> str:
    listed = list(rows)
    if len(listed) > _SHOWN_ROWS:
        listed[_SHOWN_ROWS - 5 : -5] = [["…"] * len(header)]
    head = "".join(f"<th>{escaped(title)}</th>" for title in header)
    body = "".join(f"<tr>{''.join(f'<td>{escaped(v)}</td>' for v in row)}</tr>" for row in listed)
    title = f"<caption>{escaped(caption)}</caption>" if caption else ""
    return f"<table>{title}<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
