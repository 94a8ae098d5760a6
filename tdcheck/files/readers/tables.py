"""Reading jobs from rows of cells."""

import re
from collections.abc import Iterator, Sequence

from tdcheck.errors import InputError, clip
from tdcheck.files.readers.columns import (
    are_ids,
    assign,
    columns_of,
    field_of,
    is_number,
    overridden,
)
from tdcheck.files.readers.counts import counted_parts
from tdcheck.files.readers.decimals import settle_decimals
from tdcheck.files.readers.grids import SPACES, Grid, Row, filled, find_header
from tdcheck.files.readers.layouts import (
    Part,
    by_fields,
    is_comment,
    is_job,
    joined,
    listed_parts,
)
from tdcheck.files.readers.listings import JobText, Listing, Reading
from tdcheck.files.readers.remarks import stated_machines, stated_rate, tell_unread

_SUMMARIES = ("total", "totals", "sum", "average", "mean")
# Benchmark files have a count in place of a header, and these columns.
_BENCHMARK = {1: ["alpha"], 2: ["release", "alpha"], 3: ["release", "alpha", "delivery"]}


def table_listing(grid: Grid, reading: Reading) -> Listing:
    rows, unit = grid.rows, "row"
    if not any(filled(cells) for _, cells in rows):
        raise InputError("it is empty")
    at = find_header(rows)
    if at is None and (transposed := by_fields(rows, reading)):
        (rows, at), unit = transposed, "job"
    above, header, body = ([], [], rows) if at is None else (rows[:at], rows[at][1], rows[at + 1 :])
    header = header[: max((i + 1 for i, title in enumerate(header) if title.strip()), default=0)]
    parts = counted_parts(body, header, reading) if unit == "row" else []
    titles = _titles(header, body, reading)
    if parts:
        part = parts[reading.choose([each.label for each in parts])]
        if not titles:
            part.rows[:] = [(number, filled(cells)) for number, cells in part.rows]
            titles = _benchmark_titles(part.rows, reading)
    elif titles:
        parts = listed_parts(body, header, assign(titles, lambda _: bool(header)), reading)
        keyed = "instance" in map(field_of, titles)
        part = joined(parts) if keyed else _chosen(parts, unit, reading)
    else:
        number = next(number for number, cells in rows if filled(cells))
        raise InputError(
            f"row {number}: no header names the columns release and alpha; add one, or give "
            "--columns release,alpha"
        )
    columns = assign(titles)
    if header and reading.columns is None:
        columns = columns_of(titles, lambda i: are_ids(_column(part.rows, i)), reading)
    for number, cells in above:
        if unit == "row" and not is_comment(cells, columns) and is_job(cells, columns):
            raise InputError(f"row {number}: numbers stand above the header")
    exact_width = grid.delimiter == SPACES or not (header or reading.columns)
    records = list(_records(part.rows, len(titles), columns, exact_width, unit))
    records = reading.among(records)
    shared, own = [*above, *part.remarks], []
    if any(part is each for each in parts[1:]):
        shared, own = [*above, *parts[0].remarks], part.remarks
    tell_unread([*above, *part.remarks], len(records), grid.delimiter, reading)
    # A later instance may state a rate and machines of its own.
    beta = stated_rate(own, grid.delimiter) or stated_rate(shared, grid.delimiter)
    machines = stated_machines(own) or stated_machines(shared)
    return _listing(records, beta, _machines(part, machines, reading), grid.delimiter, reading)


def _machines(part: Part, stated: str | None, reading: Reading) -> str | None:
    if stated and part.machines not in (None, stated):
        raise InputError(f"it states {clip(stated)} machines, and its numbers give {part.machines}")
    if stated:
        reading.note(f"it states machines = {clip(stated)} outside the table")
    return stated or part.machines


def _listing(
    records: list[JobText],
    beta: str | None,
    machines: str | None,
    delimiter: str | None,
    reading: Reading,
) -> Listing:
    """The rate is read with the same decimal mark as the jobs."""
    stated = [JobText("beta", {"beta": beta})] if beta else []
    if beta:
        reading.note(f"it states beta = {clip(beta)} outside the table")
    flaws = settle_decimals([*records, *stated], delimiter, reading)
    return Listing(records, stated[0].fields["beta"] if stated else None, machines, flaws)


def _titles(header: list[str], body: Sequence[Row], reading: Reading) -> list[str]:
    if reading.columns is None or not header:
        return reading.columns or header
    widths = (len(cells) for _, cells in body if sum(map(is_number, cells)) > 1)
    return overridden(header, next(widths, len(header)), reading)


def _benchmark_titles(rows: Sequence[Row], reading: Reading) -> list[str]:
    number, cells = rows[0]
    named = not any(map(is_number, _column(rows, 0)))  # one bad number makes no column of names
    titles = _BENCHMARK.get(len(cells) - named)
    if titles is None or (named and titles[2:]):
        raise InputError(f"row {number}: no header names its {len(cells)} columns; give --columns")
    if named:
        titles = ["name", *titles]
    reading.doubt(f"it has no header, and is read as --columns {','.join(titles)}")
    return titles


def _chosen(parts: Sequence[Part], unit: str, reading: Reading) -> Part:
    """Groups that only a comment or a gap sets apart are one instance, unless one is asked for."""
    if reading.instance is not None or any(each.labelled for each in parts[1:]):
        return parts[reading.choose([each.label for each in parts])]
    # A gap after every row is only a wide spacing.
    if parts[1:] and any(len(each.rows) > 1 or each.label for each in parts):
        starts = clip(", ".join(str(each.rows[0][0]) for each in parts), 30)
        reading.tell_merged(f"{len(parts)} groups of jobs, from {unit}s {starts},")
    return joined(parts)


def _column(rows: Sequence[Row], at: int) -> Iterator[str]:
    return (cells[at] if at < len(cells) else "" for _, cells in rows)


def _records(
    rows: Sequence[Row], width: int, columns: dict[str, int], exact_width: bool, unit: str
) -> Iterator[JobText]:
    """With `exact_width` an empty cell leaves no trace, and would shift the others."""
    for number, raw in rows:
        cells = _without_remark([cell.strip() for cell in raw], columns, width)
        where = f"{unit} {number}"
        if any(cells[width:]) or (exact_width and len(cells) < width):
            raise InputError(
                f"{where}: {len(cells)} cells, where {width} columns are named; name every column "
                "(in --columns, - skips one), and write numbers without spaces or commas in them"
            )
        if any(cell.casefold().rstrip(":") in _SUMMARIES for cell in cells[:2]):
            raise InputError(f"{where}: this looks like a summary and not a job; remove it")
        yield JobText(where, {f: cells[at] if at < len(cells) else "" for f, at in columns.items()})


def _without_remark(cells: list[str], columns: dict[str, int], width: int) -> list[str]:
    """Cut off `# ...` after the last cell."""
    for at in range(width - 1, len(cells)):
        if at >= width and cells[at].startswith("#"):
            return cells[:at]
        if at != columns.get("name") and (remark := re.search(r"\s#", cells[at])):
            return [*cells[:at], cells[at][: remark.start()].strip()]
    return cells
