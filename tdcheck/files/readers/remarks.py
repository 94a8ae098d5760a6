"""What the text around a table says of the whole instance: its rate and its machines."""

import re
from collections.abc import Iterator, Sequence

from tdcheck.errors import InputError, clip
from tdcheck.files.readers.columns import counts_jobs, counts_machines, field_of, is_number
from tdcheck.files.readers.grids import COMMENT, Row
from tdcheck.files.readers.layouts import is_label
from tdcheck.files.readers.listings import Reading

# The whole word after `beta =` is taken, so that 2^-3 is an error and is not read as 2.
_STATED_RATE = re.compile(
    r"(?i)[\s(](?:beta|β)\s*[=:\s]\s*([-+.]?[0-9][^\s;)]*?)[.,]?(?:[\s;)]|$|,\D)"
)
_NUMBER = r"[-+]?[0-9]+(?:[.,/][0-9]+)*"
_NAME = r"[^\W\d][\w .-]{0,40}?"
_SETTING = re.compile(rf"\b({_NAME}) *(?::=|[=:]) *({_NUMBER})(?![\w^*]|[.,/][0-9]|,? +[0-9])")
# Without `=`, the name and the number must be all that the row holds.
_NAME_FIRST = re.compile(rf"({_NAME}) ({_NUMBER})[.;]?")
_NUMBER_FIRST = re.compile(rf"({_NUMBER}) ((?:[^\W\d]+ ){{0,2}}[^\W\d]+)[.;]?")
_SUSPECT = re.compile(r"(?i)machine|processor|preempt|pmtn|\bP[0-9m]* ?\||\w ?=")


def stated_rate(remarks: Sequence[Row], delimiter: str | None) -> str | None:
    """Read a line such as `# beta = 6`, or a row of the two cells `beta` and `6`."""
    stated = {}
    for number, cells in remarks:
        values = [cell.strip() for cell in cells if cell.strip()]
        if len(values) == 2 and field_of(values[0]) == "beta" and not re.search(r"\d", values[0]):
            stated[values[1]] = number
        elif match := _STATED_RATE.search(" " + (delimiter or " ").join(values).lstrip("#/% ")):
            if delimiter == "," and "," in match[1]:
                raise InputError(f"row {number}: beta {match[1]!r} could be one number or two")
            stated[match[1]] = number
    return _only(stated, "values of beta")


def stated_machines(remarks: Sequence[Row]) -> str | None:
    """Read a line such as `m = 2`, `# 2 machines` or `Number of machines: 2`."""
    stated = {
        value: number
        for number, cells in remarks
        for name, value in _settings(_text(cells))
        if counts_machines(name, value)
    }
    return _only(stated, "numbers of machines")


def tell_unread(remarks: Sequence[Row], jobs: int, delimiter: str | None, reading: Reading) -> None:
    """Name the first rows that may say something of the instance, and that were not read."""
    unread = [row for row in remarks if _says_more(row, jobs, delimiter)]
    for number, cells in unread[:3]:
        reading.doubt(f"ignoring row {number}, {clip(_text(cells))!r}")
    if unread[3:]:
        reading.doubt(f"ignoring {len(unread) - 3} more such rows")


def _says_more(row: Row, jobs: int, delimiter: str | None) -> bool:
    """Any number counts, and in a comment any setting. Labels and what was read do not."""
    text = _text(row[1])
    if settings := list(_settings(text)):
        read = (
            counts_machines(name, value)
            or (counts_jobs(name) and value == str(jobs))
            or (field_of(name.split()[-1]) == "beta" and stated_rate([row], delimiter))
            for name, value in settings
        )
        rest = _SETTING.sub("", text) if _SETTING.search(text) else ""
        return not (is_label([text]) or all(read)) or bool(_SUSPECT.search(rest))
    if _SUSPECT.search(text):
        return True
    is_comment = "".join(row[1]).lstrip().startswith(COMMENT)
    has_number = any(is_number(word) and word != str(jobs) for word in text.split())
    return has_number and not is_comment and not stated_rate([row], delimiter)


def _text(cells: Sequence[str]) -> str:
    return " ".join(" ".join(cells).split()).lstrip("#/% ")


def _settings(text: str) -> Iterator[tuple[str, str]]:
    """Yield each name with its number. A unit or a symbol in brackets is no part of the name."""
    text = re.sub(r" ?\(\w+\)", "", text)
    if found := _SETTING.findall(text):
        yield from found
    elif whole := _NAME_FIRST.fullmatch(text):
        yield whole[1], whole[2]
    elif whole := _NUMBER_FIRST.fullmatch(text):
        yield whole[2], whole[1]


def _only(stated: dict[str, int], what: str) -> str | None:
    if len(stated) > 1:
        rows = " and ".join(map(str, list(stated.values())[:2]))
        raise InputError(f"rows {rows} state different {what}")
    return next(iter(stated), None)
