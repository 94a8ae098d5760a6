"""Reading an instance from JSON, a table or a workbook."""

import re
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from tdcheck.errors import InputError, clip
from tdcheck.files.columns import EXTRAS, field_of, given_titles, is_number
from tdcheck.files.decoding import STANDARD_INPUT, decode, read_bytes
from tdcheck.files.documents import parse_json
from tdcheck.files.grids import text_grid
from tdcheck.files.json_instances import json_listing
from tdcheck.files.listings import Listing, Reading
from tdcheck.files.tables import table_listing
from tdcheck.files.workbooks import sheet_grid
from tdcheck.model.jobs import Instance, Job
from tdcheck.model.numbers import Exact, exact, non_negative, short_text

MAX_JOBS = 100_000
_FENCE = re.compile(r"(?m)^```\w*$")  # around text that was pasted from Markdown
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_instance(
    path: str | Path,
    *,
    beta: object = None,
    columns: str | Sequence[str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    instance: int | str | None = None,
    strict: bool = False,
    note: Callable[[str], None] | None = None,
) -> Instance:
    """The kind of file is told from its content, and `-` is standard input.

    `beta` overrides the file's. `instance` chooses among several, by label or counting from 1.
    Weights or delivery times that cannot be read are left out, unless `strict`. `note` is told of
    whatever was overridden, guessed or left out; without it, a guess is a warning.
    """
    override = None if beta is None else non_negative(beta, "beta")
    name = "standard input" if str(path) == STANDARD_INPUT else str(path)
    reading = Reading(
        None if columns is None else given_titles(columns),
        decimal,
        None if instance is None else str(instance),
        note=lambda text: note(f"{name}: {text}") if note else None,
        doubt=lambda text: (note or warnings.warn)(f"{name}: {text}"),
    )
    try:
        listing = _listing(read_bytes(path), name, encoding, sheet, reading)
        return _instance(listing, override, strict, reading)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _listing(
    data: bytes, name: str, encoding: str | None, sheet: str | None, reading: Reading
) -> Listing:
    if data.startswith(_OLD_EXCEL):
        raise InputError("it is an old or encrypted Excel file; save it as xlsx or CSV")
    if data.startswith(_ZIP):
        return table_listing(sheet_grid(data, sheet), reading)
    decoded = decode(data, encoding)
    if decoded.guess:
        reading.note(f"it is not UTF-8, and is read as {decoded.guess}; see --encoding")
    text = _FENCE.sub("", decoded.text)
    if _is_json(text, name):
        return json_listing(parse_json(text), reading)
    width = len(reading.columns) if reading.columns else None
    return table_listing(text_grid(text, width), reading)


def _is_json(text: str, name: str) -> bool:
    start = text.lstrip()
    listed = start.startswith("[") and start[1:].lstrip().startswith(("{", "[", "]"))
    return start.startswith("{") or listed or (bool(start) and name.lower().endswith(".json"))


def _instance(listing: Listing, override: Exact | None, strict: bool, reading: Reading) -> Instance:
    records = listing.records
    if not 1 <= len(records) <= MAX_JOBS:
        raise InputError(f"it has more than {MAX_JOBS:,} jobs" if records else "it has no jobs")
    has_rates = listing.beta is not None or any(each.fields.get("beta") for each in records)
    if override is not None and has_rates:
        reading.note(f"--beta {short_text(override)} overrides the file's beta")
    if override is None and not has_rates:
        raise InputError("it gives no beta; add one to the file, or give --beta")
    shared = override
    if override is None and listing.beta is not None:
        shared = non_negative(listing.beta, "beta")
    released = any("release" in each.fields for each in records)
    if not released:
        reading.doubt("it gives no release times, so every job is released at 0")
    extras = _extras(listing, strict, reading)
    jobs = []
    for record, more in zip(records, extras, strict=True):
        where, fields = record.where, record.fields
        if released and "release" not in fields:
            raise InputError(f"{where}: release is missing")
        release = non_negative(fields.get("release", 0), f"{where}: release")
        alpha = non_negative(fields["alpha"], f"{where}: alpha")
        own = fields.get("beta", "")
        keeps_own = override is None and (own or shared is None)
        rate = non_negative(own, f"{where}: beta") if keeps_own else shared
        jobs.append(Job(release, alpha, rate, name=fields.get("name", ""), **more))
    return Instance(jobs, machines=_machines(listing.machines, reading))


def _machines(stated: str | None, reading: Reading) -> Any:
    """`Instance` says what is wrong with a number that is no count."""
    if stated is None:
        return None
    if not is_number(stated):
        reading.doubt(f"ignoring machines {clip(stated)!r}, which is no number")
        return None
    count = exact(stated, "machines")
    return int(count) if count.denominator == 1 and abs(count) < 10**9 else clip(stated)


def _extras(listing: Listing, strict: bool, reading: Reading) -> list[dict[str, Any]]:
    """Each job's weight and delivery time. A column of that name may well mean something else."""
    extras: list[dict[str, Any]] = [{} for _ in listing.records]
    flaws = dict(listing.flaws)
    for field in EXTRAS:
        having = [
            (record, more)
            for record, more in zip(listing.records, extras, strict=True)
            if field in record.fields
        ]
        try:
            if field in flaws:
                raise flaws[field]
            values = [non_negative(r.fields[field], f"{r.where}: {field}") for r, _ in having]
        except InputError as error:
            if strict or field in map(field_of, reading.columns or ()):
                raise
            reading.doubt(f"ignoring every {field}, because of {error}")
            continue
        for (_, more), value in zip(having, values, strict=True):
            more[field] = value
    return extras
