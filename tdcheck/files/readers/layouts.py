"""Where a table's instances stand: between labels, or one field to a row."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from tdcheck.errors import InputError, clip
from tdcheck.files.readers.columns import CORE, TIMES, field_of, is_header, is_number, names_alpha
from tdcheck.files.readers.grids import COMMENT, Row, filled, is_rule
from tdcheck.files.readers.listings import Reading

_LABEL = re.compile(
    r"(?i)[^\W\d].*:|\[[^\W\d].*\]|(instance|data|dataset|set|test|case|problem|example)[\W_]*\d+"
)
_UNIT = re.compile(r"(?i)-|\(\D*\)|\[\D*\]|(1/)?(m?s|sec|second|min|minute|h|hour|d|day|unit)s?")


@dataclass
class Part:
    """One group of jobs, with the text around it as `remarks`.

    It is `labelled` if a label begins it. `machines` is set where the layout gives their number.
    """

    label: str
    rows: list[Row]
    remarks: list[Row]
    labelled: bool = False
    machines: str | None = None


def is_comment(cells: Sequence[str], columns: dict[str, int]) -> bool:
    first = cells[0].strip() if cells else ""
    if not first.startswith(COMMENT):
        return False
    numbers_first = any(columns.get(each) == 0 for each in CORE)
    is_name = not numbers_first and re.fullmatch(r"#\S*", first) and is_job(cells, columns)
    is_error = re.fullmatch(r"#[A-Z/0]+[!?]|#N/A|##+", first) and len(cells) > 1
    return not is_name and not is_error


def is_job(cells: Sequence[str], columns: dict[str, int]) -> bool:
    places = [columns[each] for each in TIMES if each in columns]
    return all(at < len(cells) and is_number(cells[at]) for at in places)


def is_label(values: Sequence[str]) -> bool:
    return bool(_LABEL.fullmatch(" ".join(values)))


def is_data(values: Sequence[str]) -> bool:
    """Whether the row is mostly numbers, and is neither a label nor a stated rate."""
    rate = len(values) <= 3 and field_of(values[0]) == "beta" and len(values[0]) > 1
    mostly = 2 * sum(map(is_number, values)) >= len(values)
    return mostly and not rate and not is_label(values)


def label_of(rows: Sequence[Row]) -> str:
    return " ".join(filled(rows[-1][1])).strip("#/%[]: ") if rows else ""


def listed_parts(
    rows: Sequence[Row], header: Sequence[str], columns: dict[str, int], reading: Reading
) -> list[Part]:
    """Split the jobs into groups at labels, comments, gaps and repeated headers."""
    parts: list[Part] = []
    between: list[Row] = []
    gap = labelled = False
    titles = filled(header)
    for number, cells in rows:
        values = filled(cells)
        if is_rule(values):
            gap = True
        elif is_comment(cells, columns):
            between.append((number, cells))
        elif header and values == titles:
            reading.note(f"row {number} repeats the header, and is skipped")
            gap = True
        elif is_label(values) and not is_job(cells, columns):
            between.append((number, cells))
            labelled = True
        elif not parts and (_are_units(values) if header else _is_title(cells, columns)):
            reading.note(f"row {number} holds no job, and is skipped")
            between.append((number, cells))
        else:
            if not parts or gap or between:
                parts.append(Part(label_of(between), [], [], labelled))
            parts[-1].rows.append((number, cells))
            parts[-1].remarks += between
            between, gap, labelled = [], False, False
    if not parts:
        raise InputError("it has no jobs")
    parts[-1].remarks += between
    if not any(each.labelled for each in parts[1:]):
        return parts
    # Where labels name the instances, nothing else sets jobs apart.
    cuts = [0, *(at for at, each in enumerate(parts) if at and each.labelled), len(parts)]
    return [joined(parts[start:end]) for start, end in pairwise(cuts)]


def joined(parts: Sequence[Part]) -> Part:
    rows = [row for each in parts for row in each.rows]
    return replace(parts[0], rows=rows, remarks=[row for each in parts for row in each.remarks])


def _are_units(values: Sequence[str]) -> bool:
    return all(map(_UNIT.fullmatch, values)) and set(values) != {"-"}


def _is_title(cells: Sequence[str], columns: dict[str, int]) -> bool:
    """Above the first job, text where the numbers belong is a title or a header of any kind."""
    places = [columns[each] for each in CORE if columns.get(each, len(cells)) < len(cells)]
    states_rate = field_of(cells[0]) == "beta" and not is_job(cells, columns)
    return states_rate or not any(re.match(r"\s*[-+.]?\d|a formula", cells[at]) for at in places)


def by_fields(rows: Sequence[Row], reading: Reading) -> tuple[list[Row], int] | None:
    """Transpose a table whose rows are fields. Return its rows, and the place of its header."""
    lines = [(n, _with_gaps(cells)) for n, cells in rows if not is_rule(cells)]
    named = [row for row in lines if not is_number(row[1][0]) and not row[1][0].startswith(COMMENT)]
    widths = [len(values) for _, values in named if field_of(values[0]) == "alpha"]
    # A row with a single value, as in `n = 3`, is about the instance.
    fields = [
        (n, values)
        for n, values in named
        if not is_label(values)
        and (len(values) > 2 or (widths == [2] and field_of(values[0])))
        and (field_of(values[0]) or is_data(values[1:]))
    ]
    titles = [values[0] for _, values in fields]
    given = reading.columns
    if not fields or any(n > fields[0][0] and is_number(values[0]) for n, values in lines):
        return None
    if given is None and not names_alpha(titles):
        return None
    if given is not None and not (is_header(titles) and all(map(field_of, titles))):
        # Otherwise these may be jobs that have names.
        unfit = field_of(given[0]) in CORE or len(fields[0][1]) > len(given)
        if not (unfit and len(given) == len(titles)) or re.search(r"\d", "".join(titles)):
            return None
    taken = {n for n, _ in fields}
    above = [row for row in rows if row[0] not in taken]
    size = titles.index(titles[0], 1) if titles[0] in titles[1:] else len(titles)
    transposed: list[Row] = [*above, (0, titles[:size])]
    for start in range(0, len(fields), size):
        group = fields[start : start + size]
        if titles[start : start + size] != titles[:size]:
            raise InputError(f"row {group[0][0]}: this instance has other fields than the first")
        for number, values in group:
            if len(values) != len(group[0][1]):
                raise InputError(
                    f"row {number}: {clip(values[0])} has {len(values) - 1} values, and "
                    f"{clip(titles[0])} has {len(group[0][1]) - 1}"
                )
        transposed += [(0, [f"set {start // size + 1}:"])]
        transposed += enumerate(
            map(list, zip(*(values[1:] for _, values in group), strict=True)), 1
        )
    reading.note("each row is read as one field of all jobs")
    return transposed, len(above)


def _with_gaps(cells: Sequence[str]) -> list[str]:
    """Keep the empty cells between the filled ones, so that each job keeps its place."""
    values = filled(cells)
    places = [at for at, cell in enumerate(cells) if cell.strip()]
    kept = dict(zip(places, values, strict=False))
    return [kept.get(at, "") for at in range(min(kept), max(kept) + 1)]
