"""Where a table's instances stand: under count lines, between labels, or one field to a row."""

import re
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from tdcheck.errors import InputError, clip
from tdcheck.files.columns import CORE, TIMES, field_of, is_header, is_number, names_alpha
from tdcheck.files.grids import COMMENT, Row, filled, is_rule
from tdcheck.files.listings import Reading

_LABEL = re.compile(
    r"(?i)[^\W\d].*:|\[[^\W\d].*\]|(instance|data|dataset|set|test|case|problem|example)[\W_]*\d+"
)
_UNIT = re.compile(r"(?i)-|\(\D*\)|\[\D*\]|(1/)?(m?s|sec|second|min|minute|h|hour|d|day|unit)s?")


@dataclass
class Part:
    """One group of jobs. remarks: the text that belongs to it. labelled: a label begins it."""

    label: str
    rows: list[Row]
    remarks: list[Row]
    labelled: bool = False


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


def _is_label(values: Sequence[str]) -> bool:
    return bool(_LABEL.fullmatch(" ".join(values)))


def _is_data(values: Sequence[str]) -> bool:
    """Mostly numbers, and neither a label nor a stated rate."""
    rate = len(values) <= 3 and field_of(values[0]) == "beta" and len(values[0]) > 1
    mostly = 2 * sum(map(is_number, values)) >= len(values)
    return mostly and not rate and not _is_label(values)


def _label(rows: Sequence[Row]) -> str:
    return " ".join(filled(rows[-1][1])).strip("#/%[]: ") if rows else ""


def listed_parts(
    rows: Sequence[Row], header: Sequence[str], columns: dict[str, int], reading: Reading
) -> list[Part]:
    """Jobs in groups, which labels, comments, gaps or the header again set apart."""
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
        elif _is_label(values) and not is_job(cells, columns):
            between.append((number, cells))
            labelled = True
        elif not parts and (_are_units(values) if header else _is_title(cells, columns)):
            reading.note(f"row {number} holds no job, and is skipped")
            between.append((number, cells))
        else:
            if not parts or gap or between:
                parts.append(Part(_label(between), [], [], labelled))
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


def counted_parts(rows: Sequence[Row], header: Sequence[str], reading: Reading) -> list[Part]:
    """The benchmark layout: a line with the number of jobs, and perhaps of columns, then the jobs.

    Empty if the rows are not laid out in that way.
    """
    titles = filled(header)
    kept = [(n, values) for n, cells in rows if not is_rule(values := filled(cells))]
    lines = [row for row in kept if row[1] != titles and not row[1][0].startswith(COMMENT)]
    cells_of = dict(rows)
    counts = {at for at, (_, values) in enumerate(lines) if _is_count(values, 1 if header else 2)}
    if header:  # a number that stands under a later title is a job that lacks the others
        counts = {at for at in counts if cells_of[lines[at][0]][0].strip()}
    if not counts or len(titles) == 1:
        return []
    number, top = lines[min(counts)]
    data = [values for _, values in lines if _is_data(values)]
    # Over rows of two numbers `3 2` could be a job, and so could `3` over rows of one.
    either = all(len(values) == len(top) for values in data)
    given = reading.columns is not None
    if either and (header or not (given or top[1:] in ([], ["2"]))):
        return []
    try:
        blocks = _blocks(lines, counts, either)
    except _Miscount as error:
        if either or (data[0] is not top and (given or header or not error.sure)):
            return []
        if len(top) == 1 or not given:
            raise
        # A short row may be a job whose last cells are empty.
        reading.doubt(f"row {number} is read as a job, since it is no true count: {error}")
        return []
    if either and given and not any(_is_label(values) for _, values in lines):
        reading.doubt(f"row {number} is read as a job; if it counts the jobs, remove it")
        return []
    if either or header or len(top) > 1:
        unused = top[1:] not in ([], [str(len(lines[blocks[0].start][1]))])
        rest = f"; its {top[1]} is not used" if unused else ""
        reading.doubt(f"row {number} is read as the count of the jobs, and not as a job{rest}")
    inside = {lines[at][0] for block in blocks for at in (block.start - 1, *block)}
    if spare := [n for n, values in lines if n not in inside and _is_data(values)]:
        reading.note(f"ignoring the numbers under no count of jobs, first in row {spare[0]}")
    text = [(n, cells_of[n]) for n, values in kept if n not in inside and values != titles]
    parts: list[Part] = []
    for block in blocks:
        after = lines[blocks[len(parts) - 1][-1]][0] if parts else 0
        ends = lines[block[-1]][0] if block is not blocks[-1] else kept[-1][0]
        own = text[bisect(text, (after,)) : bisect(text, (ends + 1,))]
        heads = [row for row in own if row[0] < lines[block.start][0]][-1:]
        label = "" if heads and _is_data(filled(heads[0][1])) else _label(heads)
        parts.append(Part(label, [(lines[at][0], cells_of[lines[at][0]]) for at in block], own))
    return parts


class _Miscount(InputError):
    """`sure`: the file is in the benchmark layout, since some count is right."""

    def __init__(self, message: str, sure: bool) -> None:
        super().__init__(message)
        self.sure = sure


def _is_count(values: Sequence[str], longest: int) -> bool:
    whole = len(values) <= longest and all(re.fullmatch(r"[0-9]{1,9}", each) for each in values)
    return whole and int(values[0]) > 0


def _blocks(lines: Sequence[Row], counts: set[int], either: bool) -> list[range]:
    """The lines under each count. Stray jobs pass only under another kind of label, as results."""
    blocks: list[range] = []
    strays: list[tuple[str, int, str]] = []  # the kind of label above, how many numbers, the fault
    kinds, kind, at = {""}, "", 0
    while at < len(lines):
        (number, values), end = lines[at], at + 1
        if at in counts:
            wanted, shortest = int(values[0]), len(values) + (not either)
            last = min(len(lines), end + wanted) if either else len(lines)
            while end < last and _could_be_job(lines[end][1], shortest):
                end += 1
        if found := end - at - 1:
            width = len(lines[at + 1][1])
            alike = not blocks or kind in kinds or width == len(lines[blocks[0].start][1])
            if found == wanted and alike:
                blocks.append(range(at + 1, end))
                kinds.add(kind)
            else:
                strays.append((kind, 0, f"row {number} counts {wanted} jobs, and {found} follow"))
        elif _is_data(values):
            width = sum(map(is_number, values))
            strays.append((kind, width, f"row {number} stands under no count of jobs"))
        elif _is_label(values) or at + 1 in counts:
            kind = re.sub(r"[\W\d]", "", "".join(values))
        at = end
    width = sum(map(is_number, lines[blocks[0].start][1])) if blocks else 0
    for kind, cells, complaint in sorted(strays, key=lambda stray: stray[1] > 0):
        if not blocks or (kind in kinds and cells in (0, width)):
            raise _Miscount(complaint, bool(blocks))
    return blocks


def _could_be_job(values: Sequence[str], shortest: int) -> bool:
    return len(values) >= shortest and any(map(is_number, values)) and not _is_label(values)


def by_fields(rows: Sequence[Row], reading: Reading) -> tuple[list[Row], int] | None:
    """If each row is a field, the table turned, with the place of its header. Jobs count from 1."""
    lines = [(n, _with_gaps(cells)) for n, cells in rows if not is_rule(cells)]
    named = [row for row in lines if not is_number(row[1][0]) and not row[1][0].startswith(COMMENT)]
    widths = [len(values) for _, values in named if field_of(values[0]) == "alpha"]
    # A row with a single value, as in `n = 3`, is about the instance.
    fields = [
        (n, values)
        for n, values in named
        if not _is_label(values)
        and (len(values) > 2 or (widths == [2] and field_of(values[0])))
        and (field_of(values[0]) or _is_data(values[1:]))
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
    turned: list[Row] = [*above, (0, titles[:size])]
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
        turned += [(0, [f"set {start // size + 1}:"])]
        turned += enumerate(map(list, zip(*(values[1:] for _, values in group), strict=True)), 1)
    reading.note("each row is read as one field of all jobs")
    return turned, len(above)


def _with_gaps(cells: Sequence[str]) -> list[str]:
    """As `filled`, with the empty cells in between, so that each job keeps its place."""
    values = filled(cells)
    places = [at for at, cell in enumerate(cells) if cell.strip()]
    kept = dict(zip(places, values, strict=False))
    return [kept.get(at, "") for at in range(min(kept), max(kept) + 1)]
