"""Text as numbered rows of cells, and the header among them."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

from tdcheck.errors import InputError
from tdcheck.files.readers.columns import field_of, is_header, is_number, names_alpha

Row: TypeAlias = tuple[int, list[str]]

HEADER_WITHIN = 200  # rows
MAX_ROWS = 200_000
COMMENT = ("#", "//", "%")
SPACES = " "

_DELIMITERS = ("\t", ";", ",", "|", SPACES)
_SPACED_CELL = re.compile(r'"[^"]*"|\S+')
# A table that is split at spaces must keep these titles of several words whole.
_LONG_TITLE = re.compile(
    r"(?i)\b(?:(?:release|arrival|ready|due) (?:time|date)s?|(?:fixed |basic )?processing times?|"
    r"(?:cpu )?burst (?:times?|length)|cpu (?:burst|time)|fixed (?:time|part)|deterioration rate|"
    r"(?:delivery|execution|run|service|waiting|turnaround|completion) times?|"
    r"(?:job|process|task) (?:name|id))\b|\S+ \([^)]*\)"
)
# This matches `p = [5, 3];` as in a program or a modelling language, or `p: 5, 3`.
_ARRAY = re.compile(r"\s*([^\W\d][\w ]*?)\s*[=:]\s*(?:[\[({](.*)[\])}]|([-+.\d][^=:]*?))\s*;?\s*")


@dataclass(frozen=True)
class Grid:
    rows: list[Row]
    delimiter: str | None = None  # A spreadsheet has none.


def filled(cells: Sequence[str]) -> list[str]:
    """The cells that hold something, up to a remark at the end of the row."""
    kept: list[str] = []
    for cell in filter(None, map(str.strip, cells)):
        if kept and re.match(r"#(\s|$)", cell):
            break
        value, *remark = re.split(r"\s+#", cell, maxsplit=1)
        if remark and is_number(value):
            return [*kept, value]
        kept.append(cell)
    return kept


def is_rule(cells: Sequence[str]) -> bool:
    """Whether the row is blank, or is a line drawn under a header."""
    return all(re.fullmatch(r"[-=:+ ]{3,}|", cell.strip()) for cell in cells)


def find_header(rows: Sequence[Row]) -> int | None:
    """A comment counts as the header only where no other row is one."""
    found = [at for at, (_, cells) in enumerate(rows[:HEADER_WITHIN]) if is_header(cells)]
    found = [at for at in found if not _is_prose(rows[at][1])]
    if not found:
        return _header_without_release(rows[: HEADER_WITHIN + 1])
    plain = [at for at in found if not rows[at][1][0].lstrip().startswith(COMMENT)]
    if not plain:
        return found[-1]
    # A title may name the columns too. The header is the last such row before any number.
    header = plain[0]
    for at in plain[1:]:
        between = (cell for _, cells in rows[header + 1 : at] for cell in cells)
        if any(re.match(r"\s*[-+.]?\d", cell) for cell in between):
            break
        header = at
    return header


def _is_prose(cells: Sequence[str]) -> bool:
    """Whether this is a sentence about the columns, split at its spaces."""
    return not {"and", "are", "is", "of", "the", "then", "with"}.isdisjoint(cells)


def _header_without_release(rows: Sequence[Row]) -> int | None:
    """The titles right above the first numbers, if they name alpha and fit those numbers."""
    header = None
    for at, (_, cells) in enumerate(rows):
        values = filled(cells)
        if is_rule(values):
            continue
        numbers = any(map(is_number, values))
        if not numbers and names_alpha(values) and not _is_prose(cells):
            header = at
        elif values[0].startswith(COMMENT):
            continue
        elif numbers and header is not None:
            titles = filled(rows[header][1])
            return header if len(values) <= len(titles) else None
        elif all(map(is_number, values)) and len(values) > 1:
            break
        else:
            header = None
    return None


def text_grid(text: str, width: int | None) -> Grid:
    """Split at the delimiter that reveals a header, or else rows of `width` numbers."""
    lines = text.split("\n")
    if len(lines) > MAX_ROWS:
        raise InputError(f"it has more than {MAX_ROWS:,} lines")
    hint = re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE)
    delimiters = (hint[1],) if hint else _DELIMITERS
    if hint:
        if hint[1] == '"':
            raise InputError("row 1: a quotation mark cannot separate cells")
        lines[0] = ""
    heads = {each: list(islice(_split(lines, each), HEADER_WITHIN)) for each in delimiters}

    def merit(each: str) -> tuple[int, ...]:
        rows, header = heads[each], find_header(heads[each])
        least = min(2, width or 2)
        numeric = [cells for _, cells in rows if sum(map(is_number, filled(cells))) >= least]
        if header is None:
            fitting = sum(width in (None, len(cells)) for cells in numeric)
        else:
            fitting = sum(len(cells) == len(rows[header][1]) for _, cells in rows)
        named = 0 if header is None else sum(map(bool, map(field_of, rows[header][1])))
        wide = sum(len(cells) == width for _, cells in rows)
        # Spaces split every kind of table somehow, so they come last.
        return fitting > 1, min(named, 2), fitting > 0, bool(numeric), each != SPACES, fitting, wide

    best = max(heads, key=merit)
    if find_header(heads[best]) is None and (arrays := _arrays(lines)):
        return Grid(arrays, SPACES)
    return Grid(list(_split(lines, best, strict=True)), best)


def _arrays(lines: Sequence[str]) -> list[Row] | None:
    """Read each line as a name and its values, if alpha is given in that way."""
    rows = list(_split(lines, SPACES))
    named = False
    for at, line in enumerate(lines):
        if array := _ARRAY.fullmatch(re.sub(r"\s(#|//|%).*", "", " ".join(line.split()))):
            listed = array[3] or array[2]
            # Commas are decimal marks only where spaces or semicolons alone part the values.
            parted = array[3] and re.search(r"\d[\s;]", listed)
            values = re.split(r"[\s;]+" if parted else r"\s*,\s*|\s+", listed.strip(" ,"))
            rows[at] = at + 1, [array[1], *(value.strip("\"'") for value in values)]
            named = named or field_of(array[1]) == "alpha"
    return rows if named else None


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
            marked = cells[:1] == ["#"] and is_header(cells) and not _is_prose(cells)
            yield first, cells[1:] if marked else cells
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
