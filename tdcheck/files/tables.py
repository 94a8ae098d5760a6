"""From rows of cells to jobs."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from tdcheck.errors import InputError, clip
from tdcheck.files.columns import REQUIRED, assign, field_of
from tdcheck.files.grids import COMMENT, SPACES, Grid, Row, find_header

_NUMERIC = (*REQUIRED, "beta")
# The whole word after `beta =`, so that 2^-3 is an error and is not taken for 2.
_STATED_RATE = re.compile(
    r"(?i)[\s(](?:beta|β)\s*[=:\s]\s*([-+.]?[0-9][^\s;)]*?)[.,]?(?:[\s;)]|$|,\D)"
)
_GROUPED = r"[-+]?[1-9][0-9]{0,2}(?:%s[0-9]{3})+"
_SUMMARIES = ("total", "totals", "sum", "average", "mean")


@dataclass(frozen=True)
class Record:
    """One job's fields as text, and where they stand."""

    where: str
    fields: dict[str, str]


@dataclass(frozen=True)
class Listing:
    records: list[Record]
    beta: str | None = None  # a rate stated for the whole file


def table_listing(
    grid: Grid, given: Sequence[str] | None, decimal: str | None, note: Callable[[str], None]
) -> Listing:
    header = find_header(grid.rows)
    if header is None and given is None:
        filled = next((row for row in grid.rows if any(cell.strip() for cell in row[1])), None)
        if filled is None:
            raise InputError("it is empty")
        raise InputError(
            f"row {filled[0]}: no header names the columns release and alpha; add one, or give "
            "--columns release,alpha"
        )
    titles = list(grid.rows[header][1] if header is not None else given or ())
    if given is not None and header is not None and assign(given) != assign(titles):
        raise InputError(f"row {grid.rows[header][0]}: the header disagrees with --columns")
    columns = assign(titles)
    titled = titles[: max(at for at, title in enumerate(titles) if title.strip()) + 1]
    unused = [title.strip() for at, title in enumerate(titled) if at not in columns.values()]
    if unused and given is None:
        note(f"ignoring the column{'s' * (len(unused) > 1)} {clip(', '.join(map(repr, unused)))}")
    start = 0 if header is None else header + 1
    above, body = grid.rows[: max(0, start - 1)], grid.rows[start:]
    for number, cells in above:
        if not _is_comment(cells, columns) and _is_job(cells, columns):
            raise InputError(f"row {number}: numbers stand above the header")
    remarks = [*above, *(row for row in body if _is_comment(row[1], columns))]
    records = list(_records(body, titled, columns, grid.delimiter == SPACES, note))
    beta = _stated_rate(remarks, grid.delimiter)
    stated = [Record("beta", {"beta": beta})] if beta else []
    if beta:
        note(f"it states beta = {clip(beta)} outside the table")
    _settle_decimals([*records, *stated], decimal, grid.delimiter)
    return Listing(records, stated[0].fields["beta"] if stated else None)


def _is_comment(cells: Sequence[str], columns: dict[str, int]) -> bool:
    first = cells[0].strip() if cells else ""
    numbers_first = any(columns.get(field) == 0 for field in _NUMERIC)
    is_label = not numbers_first and re.fullmatch(r"#\S*", first) and _is_job(cells, columns)
    is_error = re.fullmatch(r"#[A-Z/0]+[!?]|#N/A|##+", first) and len(cells) > 1
    return first.startswith(COMMENT) and not is_label and not is_error


def _is_job(cells: Sequence[str], columns: dict[str, int]) -> bool:
    return all(
        columns[field] < len(cells)
        and re.fullmatch(r"\s*[-+.]?\d[\d.,/eE+-]*\s*", cells[columns[field]])
        for field in REQUIRED
    )


def _records(
    rows: Sequence[Row],
    titles: Sequence[str],
    columns: dict[str, int],
    spaced: bool,
    note: Callable[[str], None],
) -> Iterator[Record]:
    width = len(titles)
    for number, raw in rows:
        cells = [cell.strip() for cell in raw]
        if not any(cells) or _is_comment(cells, columns) or _is_rule(cells):
            continue
        if cells[:width] == [title.strip() for title in titles]:
            note(f"row {number} repeats the header, and is skipped")
            continue
        cells = _without_remark(cells, columns, width)
        # Between spaces an empty cell leaves no trace, and would shift the others.
        if any(cells[width:]) or (spaced and len(cells) < width):
            raise InputError(
                f"row {number}: {len(cells)} cells, where the header has {width}; write numbers "
                "without commas or spaces in them (1000, 0.5), and give every column a title"
            )
        if any(cell.casefold().rstrip(":") in _SUMMARIES for cell in cells[:2]):
            raise InputError(f"row {number}: this looks like a summary and not a job; remove it")
        fields = {field: cells[at] if at < len(cells) else "" for field, at in columns.items()}
        yield Record(f"row {number}", fields)


def _is_rule(cells: Sequence[str]) -> bool:
    """A line drawn under a header."""
    return all(re.fullmatch(r"[-=:+ ]{3,}|", cell) for cell in cells)


def _without_remark(cells: list[str], columns: dict[str, int], width: int) -> list[str]:
    """Cut off `# ...` after the last cell."""
    for at in range(width - 1, len(cells)):
        if at >= width and cells[at].startswith("#"):
            return cells[:at]
        if at != columns.get("name") and (remark := re.search(r"\s#", cells[at])):
            return [*cells[:at], cells[at][: remark.start()].strip()]
    return cells


def _stated_rate(remarks: Sequence[Row], delimiter: str | None) -> str | None:
    """From a line such as `# beta = 6`, or a row of the two cells `beta` and `6`."""
    stated = {}
    for number, cells in remarks:
        filled = [cell.strip() for cell in cells if cell.strip()]
        if len(filled) == 2 and field_of(filled[0]) == "beta" and not re.search(r"\d", filled[0]):
            stated[filled[1]] = number
        elif match := _STATED_RATE.search(" " + (delimiter or " ").join(filled).lstrip("#/% ")):
            if delimiter == "," and "," in match[1]:
                raise InputError(f"row {number}: beta {match[1]!r} could be one number or two")
            stated[match[1]] = number
    if len(stated) > 1:
        rows = " and ".join(map(str, list(stated.values())[:2]))
        raise InputError(f"rows {rows} state different values of beta")
    return next(iter(stated), None)


def _settle_decimals(records: Sequence[Record], decimal: str | None, delimiter: str | None) -> None:
    """Rewrite numbers with a decimal point. `1,000` is read only if the file shows which it is."""
    cells = [(each, field) for each in records for field in _NUMERIC if field in each.fields]
    texts = [each.fields[field] for each, field in cells]

    def grouped(text: str, mark: str) -> bool:
        return bool(re.fullmatch(_GROUPED % re.escape(mark), text))

    def shown(mark: str) -> bool:
        return any(mark in text and not grouped(text, mark) for text in texts)

    commas = decimal == "," if decimal else shown(",") and not shown(".")
    points = decimal == "." if decimal else not commas and (delimiter != ";" or shown("."))
    for (record, field), text in zip(cells, texts, strict=True):
        for mark, known in ((",", commas), (".", points)):
            if grouped(text, mark) and not known:
                whole, part = text.replace(mark, ""), text.replace(mark, ".", 1)
                raise InputError(
                    f"{record.where}: {field} {text!r} could be {whole} or {part}; write it "
                    f"another way, or give --decimal '{mark}' if that is the decimal mark"
                )
        if text.count(",") == 1 and "." not in text and decimal != ".":
            record.fields[field] = text.replace(",", ".")
