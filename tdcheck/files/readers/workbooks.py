"""A sheet of an xlsx workbook as numbered rows of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from typing import Any

from tdcheck.errors import InputError, clip, unknown_name
from tdcheck.files.readers.columns import is_header
from tdcheck.files.readers.grids import MAX_ROWS, Grid, Row, find_header
from tdcheck.model.numbers import exact_text, from_float

MAX_COLUMNS = 1000
MAX_UNPACKED = 100_000_000


def sheet_grid(data: bytes, sheet: str | None, note: Callable[[str], None]) -> Grid:
    """The named sheet, or else the only one that holds a table of jobs."""
    sheets = _sheets(data)
    if sheet is not None:
        if sheet not in sheets:
            raise unknown_name("sheet", sheet, sheets)
        return Grid(sheets[sheet])
    filled = [name for name, rows in sheets.items() if any(any(cells) for _, cells in rows)]
    headers = {name: at for name in filled if (at := find_header(sheets[name])) is not None}
    complete = [name for name, at in headers.items() if is_header(sheets[name][at][1])]
    tables = complete or list(headers) or filled
    if len(tables) > 1:
        raise InputError(f"choose one of the sheets {', '.join(map(repr, tables))} with --sheet")
    if others := [name for name in filled if name not in tables]:
        note(f"ignoring every other sheet: {clip(', '.join(map(repr, others)))}")
    return Grid(sheets[tables[0]] if tables else [])


def _sheets(data: bytes) -> dict[str, list[Row]]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
                raise InputError(f"it unpacks to more than {MAX_UNPACKED // 10**6} MB")
            # openpyxl reports this flag as set where it is absent.
            books = (archive.read(n) for n in archive.namelist() if n.endswith("workbook.xml"))
            pending = any(re.search(rb"fullCalcOnLoad=.(1|true)", book) for book in books)
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
                for computed in (True, False)
            )
            return {
                page.title: list(_sheet_rows(page, formulas[page.title], pending))
                for page in values.worksheets
            }
    except InputError:
        raise
    except Exception:  # openpyxl raises many kinds on a damaged file
        raise InputError("it is not a readable xlsx workbook") from None


def _sheet_rows(values: Any, formulas: Any, pending: bool) -> Iterator[Row]:
    for page in (values, formulas):
        page.reset_dimensions()  # the recorded size may be wrong, which would drop rows
    for number, (row, written) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        if number > MAX_ROWS or len(row) > MAX_COLUMNS:
            raise InputError(f"a sheet has more than {MAX_ROWS:,} rows or {MAX_COLUMNS:,} columns")
        yield number, [_cell_text(*pair, pending) for pair in zip(row, written, strict=False)]


def _cell_text(cell: Any, written: Any, pending: bool) -> str:
    """A `pending` workbook asks to be computed when opened, so a result of 0 is a stand-in."""
    value = cell.value
    stand_in = (value is None and cell.data_type != "str") or (pending and value == 0)
    if written.data_type == "f" and stand_in:
        return "a formula that was never computed"
    if value is None:
        return ""
    if isinstance(value, float):
        return exact_text(from_float(value))
    if hasattr(value, "isoformat"):
        return f"the date {value:%Y-%m-%d}" if hasattr(value, "year") else f"the time {value}"
    return str(value)
