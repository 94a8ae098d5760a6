"""Decimal marks and thousands separators."""

import re
from collections.abc import Sequence

from tdcheck.errors import InputError
from tdcheck.files.readers.columns import CORE
from tdcheck.files.readers.listings import JobText, Reading
from tdcheck.model.jobs import OPTIONAL

_OTHER = {",": ".", ".": ","}
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．／", "0123456789./")
_GROUPS = r"[-+]?[1-9][0-9]{0,2}(?:[%s][0-9]{3})+"


def settle_decimals(
    records: Sequence[JobText], delimiter: str | None, reading: Reading
) -> tuple[tuple[str, InputError], ...]:
    """Rewrite numbers with a decimal point. `1,000` is read only if the file shows which it is.

    Return the fields with a default in which a number stays ambiguous.
    """
    texts = _texts(records, CORE)
    decimal, pointed = reading.decimal, [text for text in texts if "." in text]
    _settle(records, CORE, decimal, delimiter, texts)
    unsure = pointed and all(_grouped(text, ".") for text in pointed)
    if unsure and decimal is None and delimiter not in (",", None):
        reading.doubt(f'{pointed[0]} is read as a decimal; if it is thousands, give --decimal ","')
    flaws = []
    for field in OPTIONAL:
        try:
            _settle(records, [field], decimal, delimiter, texts + _texts(records, [field]))
        except InputError as error:
            flaws.append((field, error))
    return tuple(flaws)


def _texts(records: Sequence[JobText], fields: Sequence[str]) -> list[str]:
    return [each.fields[field] for each in records for field in fields if field in each.fields]


def _grouped(text: str, mark: str) -> bool:
    return mark in text and bool(re.fullmatch(_GROUPS % mark, text))


def _settle(
    records: Sequence[JobText],
    fields: Sequence[str],
    decimal: str | None,
    delimiter: str | None,
    evidence: Sequence[str],
) -> None:
    texts = [_ungrouped(text, None) for text in evidence]
    comma, point = (any(mark in t and not _grouped(t, mark) for t in texts) for mark in ",.")
    commas = decimal == "," if decimal else comma and not point
    points = decimal == "." if decimal else not commas and (delimiter != ";" or point)
    for record in records:
        for field in filter(record.fields.__contains__, fields):
            text = _ungrouped(record.fields[field].translate(_FULL_WIDTH), decimal)
            for mark, known in ((",", commas), (".", points)):
                if _grouped(text, mark) and not known:
                    raise InputError(
                        f"{record.where}: {field} {text!r} could be {text.replace(mark, '')} or "
                        f"{text.replace(mark, '.', 1)}; name the decimal mark with --decimal . "
                        'or --decimal ","'
                    )
            if text.count(",") == 1 and "." not in text and decimal != ".":
                text = text.replace(",", ".")
            record.fields[field] = text


def _ungrouped(text: str, decimal: str | None) -> str:
    """Remove thousands separators, where it is certain that they are such."""
    if text.isdigit():
        return text
    if re.fullmatch(_GROUPS % "\u00a0\u202f\u2009'’" + r"([.,][0-9]+)?", text):
        return re.sub(r"[\s'’]", "", text)
    for mark in decimal or _OTHER:
        part = rf"([{mark}][0-9]+){'?' if decimal else ''}"
        if re.fullmatch(_GROUPS % _OTHER[mark] + part, text):
            return text.replace(_OTHER[mark], "")
    return text
