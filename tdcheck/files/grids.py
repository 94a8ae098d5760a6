"""Text and spreadsheets as numbered rows of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeAlias

from tdcheck.errors import InputError, unknown_name
from tdcheck.files.columns import is_header
from tdcheck.model.numbers import exact_text, from_float

Row: TypeAlias = tuple[int, list[str]]

HEADER_WITHIN = 200  # rows
MAX_ROWS = 200_000
MAX_COLUMNS = 1000
MAX_UNPACKED = 100_000_000
COMMENT = ("#", "//", "%")
SPACES = " "

_DELIMITERS = ("\t", ";", ",", "|", SPACES)
_SPACED_CELL = re.compile(r'"[^"]*"|\S+')
# Titles of several words, which a table split at spaces must keep whole.
_LONG_TITLE = re.compile(
    r"(?i)\b(?:(?:release|arrival|ready) (?:time|date)s?|(?:fixed |basic )?processing time|"
    r"fixed (?:time|part)|deterioration rate|job (?:name|id))\b|\S+ \([^)]*\)"
)


@dataclass(frozen=True)
class Grid:
    rows: list[Row]
    delimiter: str | None = None  # None for a spreadsheet


def find_header(rows: Sequence[Row]) -> int | None:
    """A comment counts as the header only where no other row is one."""
    found = [at for at, (_, cells) in enumerate(rows[:HEADER_WITHIN]) if is_header(cells)]
    plain = [at for at in found if not rows[at][1][0].lstrip().startswith(COMMENT)]
    if not plain:
        return found[-1] if found else None
    # A title may name the columns too. The header is the last such row before any number.
    header = plain[0]
    for at in plain[1:]:
        if any(
            re.match(r"\s*[-+.]?\d", cell) for _, cells in rows[header + 1 : at] for cell in cells
        ):
            break
        header = at
    return header


def text_grid(text: str, width: int | None) -> Grid:
    """Split at the delimiter that reveals a header, or else gives rows of `width` cells."""
    lines = text.split("\n")
    if len(lines) > MAX_ROWS:
        raise InputError(f"it has more than {MAX_ROWS:,} lines")
    hint = re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE)
    delimiters = (hint[1],) if hint else _DELIMITERS
    if hint:
        lines[0] = ""
    heads = {each: list(islice(_split(lines, each), HEADER_WITHIN)) for each in delimiters}
    headers = {each: at for each, rows in heads.items() if (at := find_header(rows)) is not None}

    def fitting(each: str) -> int:
        rows = heads[each]
        wanted = len(rows[headers[each]][1]) if each in headers else width
        return sum(len(cells) == wanted for _, cells in rows)

    # Spaces split every kind of table somehow, so they come last.
    best = max(
        headers or heads, key=lambda each: (fitting(each) > 1, each != SPACES, fitting(each))
    )
    return Grid(list(_split(lines, best, strict=True)), best)


def _split(lines: Sequence[str], delimiter: str, strict: bool = False) -> Iterator[Row]:
    number = 0
    source = iter(lines)
    for line in source:
        number += 1
        first, whole = number, line
        remark = line.lstrip().startswith(COMMENT)
        if delimiter == SPACES:
            joined = _LONG_TITLE.sub(lambda match: match[0].replace(" ", "_"), line)
            cells = [cell.strip('"') for cell in _SPACED_CELL.findall(joined)]
            yield first, cells[1:] if cells[:1] == ["#"] and is_header(cells) else cells
            continue
        # A quoted cell may run over several lines.
        while not remark and _open_quote(whole, delimiter):
            more = next(source, None)
            if more is None or number - first > 50:
                if strict:
                    raise InputError(f"row {first}: a quotation mark is never closed")
                return
            number, whole = number + 1, f"{whole}\n{more}"
        try:
            yield first, next(csv.reader([whole], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error as error:
            raise InputError(f"row {first}: {error}") from None


def _open_quote(text: str, delimiter: str) -> bool:
    if '"' not in text:
        return False
    edge = rf"(?:^|(?<={re.escape(delimiter)})) *"
    return bool(re.search(rf'{edge}"', re.sub(rf'{edge}"(?:[^"]|"")*+"', "x", text)))


def sheet_grid(data: bytes, sheet: str | None) -> Grid:
    """The named sheet, or else the only one that holds a table of jobs."""
    sheets = _sheets(data)
    if sheet is not None:
        if sheet not in sheets:
            raise unknown_name("sheet", sheet, sheets)
        return Grid(sheets[sheet])
    filled = [name for name, rows in sheets.items() if any(any(cells) for _, cells in rows)]
    tables = [name for name in filled if find_header(sheets[name]) is not None] or filled
    if len(tables) > 1:
        raise InputError(f"choose one of the sheets {', '.join(map(repr, tables))} with --sheet")
    return Grid(sheets[tables[0]] if tables else [])


def _sheets(data: bytes) -> dict[str, list[Row]]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
                raise InputError(f"it unpacks to more than {MAX_UNPACKED // 10**6} MB")
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
                for computed in (True, False)
            )
            return {
                page.title: list(_sheet_rows(page, formulas[page.title]))
                for page in values.worksheets
            }
    except InputError:
        raise
    except Exception:  # openpyxl raises many kinds on a damaged file
        raise InputError("it is not a readable xlsx workbook") from None


def _sheet_rows(values: Any, formulas: Any) -> Iterator[Row]:
    for page in (values, formulas):
        page.reset_dimensions()  # the recorded size may be wrong, which would drop rows
    for number, (row, written) in enumerate(zip(values.values, formulas.values, strict=True), 1):
        if number > MAX_ROWS or len(row) > MAX_COLUMNS:
            raise InputError(f"a sheet has more than {MAX_ROWS:,} rows or {MAX_COLUMNS:,} columns")
        yield number, list(map(_cell_text, row, written))


def _cell_text(value: Any, written: Any) -> str:
    if value is None:
        return "" if written is None else "a formula that was never computed"
    if isinstance(value, float):
        return exact_text(from_float(value))
    if hasattr(value, "isoformat"):
        return f"the date {value:%Y-%m-%d}" if hasattr(value, "year") else f"the time {value}"
    return str(value)
