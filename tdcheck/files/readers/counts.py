"""The layouts of benchmark files, which count their jobs in place of naming their columns."""

import re
from bisect import bisect
from collections.abc import Sequence

from tdcheck.errors import InputError
from tdcheck.files.readers.columns import is_number
from tdcheck.files.readers.grids import COMMENT, Row, filled, is_rule
from tdcheck.files.readers.layouts import Part, is_data, is_label, label_of
from tdcheck.files.readers.listings import Reading


def counted_parts(rows: Sequence[Row], header: Sequence[str], reading: Reading) -> list[Part]:
    """The instances that stand under counts. There are none if the rows are laid out otherwise."""
    titles = filled(header)
    if len(titles) == 1:
        return []
    rows = [(n, cells) for n, cells in rows if not is_rule(filled(cells))]
    rows = [(n, cells) for n, cells in rows if filled(cells) != titles]
    lines = [
        (n, values) for n, cells in rows if not (values := filled(cells))[0].startswith(COMMENT)
    ]
    if not header and reading.columns is None and (part := _listed_times(rows, lines, reading)):
        return [part]
    counts = {at for at, (_, values) in enumerate(lines) if _is_count(values, 1 if header else 2)}
    if header:  # A number that stands under a later title is a job that lacks the others.
        cells_of = dict(rows)
        counts = {at for at in counts if cells_of[lines[at][0]][0].strip()}
    blocks = _counted_blocks(lines, counts, bool(header), reading) if counts else []
    return _parts(rows, lines, blocks, reading) if blocks else []


def _listed_times(rows: Sequence[Row], lines: Sequence[Row], reading: Reading) -> Part | None:
    """Read a file for P||Cmax: n, or m and n, and then the times in one row or in one column."""
    start = next((at for at, (_, values) in enumerate(lines) if is_data(values)), len(lines))
    lines = lines[start:]
    if not (split := _sizes_and_times(lines)):
        return None
    machines, times = split
    first = lines[0][0]
    meaning = f"{len(times)} processing times"
    if machines:
        meaning = f"m = {machines} and {meaning}"
    instances = _instances_in(lines)
    if instances == 1 or (instances and reading.instance is not None):
        reading.doubt(f"it could also give {meaning}; if so, write them as m = … and p = […]")
        return None
    reading.doubt(f"the numbers from row {first} on are read as {meaning}")
    if instances:
        reading.doubt(f"they could also be {instances} instances; --instance chooses among those")
    numbers = {n for n, _ in lines}
    return Part("", times, [row for row in rows if row[0] not in numbers], machines=machines)


def _sizes_and_times(lines: Sequence[Row]) -> tuple[str | None, list[Row]] | None:
    """The number of machines, if there is one, and a row for each time. The count must be right."""
    for head in (1, 2):
        sizes = [value for _, values in lines[:head] for value in values]
        times = [(n, [value]) for n, values in lines[head:] for value in values]
        in_line = len(lines) - head in (1, len(times))
        are_numbers = all(is_number(time) for _, (time,) in times)
        if not (times and in_line and _is_count(sizes, 2) and are_numbers):
            continue
        if head == 1 and len(sizes) == len(lines[1][1]):
            continue  # Rows of one width are a table.
        if head == 1:  # On one row, n and m come in as_wide_as_jobs order, and n is the larger.
            sizes.sort(key=int)
        if int(sizes[-1]) == len(times):
            return (sizes[0] if sizes[1:] else None), times
    return None


def _instances_in(lines: Sequence[Row]) -> int:
    """How many instances there are if each count stands over that many like rows, or else 0."""
    at = instances = 0
    while at < len(lines):
        count = lines[at][1]
        if not _is_count(count, 2):
            return 0
        jobs = lines[at + 1 : at + 1 + int(count[0])]
        widths = {len(values) for _, values in jobs}
        if len(jobs) < int(count[0]) or len(widths) > 1 or min(widths) < len(count):
            return 0
        at, instances = at + 1 + len(jobs), instances + 1
    return instances


def _counted_blocks(
    lines: Sequence[Row], counts: set[int], has_header: bool, reading: Reading
) -> list[range]:
    """The lines under each count, or none if what looks like the first count is a job."""
    number, top = lines[min(counts)]
    data = [values for _, values in lines if is_data(values)]
    # Over rows of two numbers `3 2` could be a job, and so could `3` over rows of one.
    if all(len(values) == len(top) for values in data):
        return [] if has_header else _ambiguous_blocks(lines, counts, reading)
    given = reading.columns is not None
    try:
        blocks = _blocks(lines, counts, as_wide_as_jobs=False)
    except _Miscount as error:
        if data[0] is not top and (given or has_header or not error.sure):
            return []
        if len(top) == 1 or not given:
            raise
        # A short row may be a job whose last cells are empty.
        reading.doubt(f"row {number} is read as a job, since it is no true count: {error}")
        return []
    if has_header or len(top) > 1:
        _tell_count(lines[min(counts)], lines[blocks[0].start], reading)
    return blocks


def _ambiguous_blocks(lines: Sequence[Row], counts: set[int], reading: Reading) -> list[range]:
    """A count that is as wide as a job is a count without --columns, and a job with it."""
    number, top = lines[min(counts)]
    given = reading.columns is not None
    if not given and top[1:] not in ([], ["2"]):
        return []
    try:
        blocks = _blocks(lines, counts, as_wide_as_jobs=True)
    except _Miscount:
        return []
    if given and not any(is_label(values) for _, values in lines):
        reading.doubt(f"row {number} is read as a job; if it counts the jobs, remove it")
        return []
    _tell_count(lines[min(counts)], lines[blocks[0].start], reading)
    return blocks


def _tell_count(count: Row, job: Row, reading: Reading) -> None:
    number, (_, *second) = count
    text = f"row {number} is read as the count of the jobs, and not as a job"
    if second == [str(len(job[1]))]:
        text += f"; its {second[0]} is taken to count the columns, and not machines"
    elif second:
        text += f"; its {second[0]} is not used, so give --machines if it counts those"
    reading.doubt(text)


def _parts(
    rows: Sequence[Row], lines: Sequence[Row], blocks: Sequence[range], reading: Reading
) -> list[Part]:
    """Each block gets the text above it, and the last one also the text below."""
    inside = {lines[at][0] for block in blocks for at in (block.start - 1, *block)}
    spare = [n for n, values in lines if n not in inside and is_data(values)]
    if spare:
        reading.note(f"ignoring the numbers under no count of jobs, first in row {spare[0]}")
    text = [row for row in rows if row[0] not in inside]
    cells_of = dict(rows)
    parts, start = [], 0
    for block in blocks:
        jobs = [(lines[at][0], cells_of[lines[at][0]]) for at in block]
        end = bisect(text, (jobs[-1][0],))
        heads = [row for row in text[start:end] if row[0] < jobs[0][0]][-1:]
        label = "" if heads and is_data(filled(heads[0][1])) else label_of(heads)
        parts.append(Part(label, jobs, text[start:end]))
        start = end
    parts[-1].remarks += text[start:]
    return parts


class _Miscount(InputError):
    """If some other count is right, it is `sure` that the file is in the benchmark layout."""

    def __init__(self, message: str, sure: bool) -> None:
        super().__init__(message)
        self.sure = sure


def _is_count(values: Sequence[str], longest: int) -> bool:
    whole = len(values) <= longest and all(re.fullmatch(r"[0-9]{1,9}", each) for each in values)
    return whole and int(values[0]) > 0


def _blocks(lines: Sequence[Row], counts: set[int], as_wide_as_jobs: bool) -> list[range]:
    """Find the lines under each count. Other numbers pass only under another kind of label."""
    blocks: list[range] = []
    # Each stray row has the kind of label above it, its count of numbers, and a complaint.
    strays: list[tuple[str, int, str]] = []
    kinds, kind, at = {""}, "", 0
    while at < len(lines):
        (number, values), end = lines[at], at + 1
        if at in counts:
            wanted, shortest, last = int(values[0]), len(values) + 1, len(lines)
            if as_wide_as_jobs:
                shortest, last = len(values), min(last, end + wanted)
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
        elif is_data(values):
            width = sum(map(is_number, values))
            strays.append((kind, width, f"row {number} stands under no count of jobs"))
        elif is_label(values) or at + 1 in counts:
            kind = re.sub(r"[\W\d]", "", "".join(values))
        at = end
    width = sum(map(is_number, lines[blocks[0].start][1])) if blocks else 0
    for kind, cells, complaint in sorted(strays, key=lambda stray: stray[1] > 0):
        if not blocks or (kind in kinds and cells in (0, width)):
            raise _Miscount(complaint, bool(blocks))
    return blocks


def _could_be_job(values: Sequence[str], shortest: int) -> bool:
    return len(values) >= shortest and any(map(is_number, values)) and not is_label(values)
