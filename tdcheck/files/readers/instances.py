"""Reading an instance from JSON, a table or a workbook."""

import re
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from tdcheck.errors import InputError, clip
from tdcheck.files.documents import parse_json
from tdcheck.files.readers.columns import field_of, given_titles, is_number
from tdcheck.files.readers.decoding import STANDARD_INPUT, decode, read_bytes
from tdcheck.files.readers.grids import text_grid
from tdcheck.files.readers.json_instances import json_listing
from tdcheck.files.readers.listings import Listing, Reading
from tdcheck.files.readers.tables import table_listing
from tdcheck.files.readers.workbooks import sheet_grid
from tdcheck.model.jobs import OPTIONAL, Instance, Job
from tdcheck.model.numbers import ZERO, Exact, exact, non_negative, short_text

MAX_JOBS = 100_000
_FENCE = re.compile(r"(?m)^```\w*$")  # Text that is pasted from Markdown has these around it.
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Gap(NamedTuple):
    """A field that a file does not give in full: an error if it is needed, and else a remark."""

    error: str
    remark: str = ""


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
    An optional field that cannot be read is left out, and one that only some jobs lack
    is the default there; with `strict`, both are errors. `note` is told of whatever was overridden,
    guessed or left out; without it, a guess is a warning.
    """
    found, gaps = read_with_gaps(path, beta, columns, decimal, encoding, sheet, instance, note)
    for field, gap in gaps.items():
        if strict or field == "beta":
            raise InputError(gap.error)
        (note or warnings.warn)(gap.remark)
    return found


def read_with_gaps(
    path: str | Path,
    beta: object,
    columns: str | Sequence[str] | None,
    decimal: str | None,
    encoding: str | None,
    sheet: str | None,
    instance: int | str | None,
    note: Callable[[str], None] | None,
) -> tuple[Instance, dict[str, Gap]]:
    """The instance, with defaults in its gaps. Only running some code shows if these matter."""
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
        found, gaps = _instance(listing, override, reading)
        for field in gaps.keys() & set(map(field_of, reading.columns or ())):
            raise InputError(gaps[field].error)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return found, {
        field: Gap(f"{name}: {gap.error}", gap.remark and f"{name}: {gap.remark}")
        for field, gap in gaps.items()
    }


def _listing(
    data: bytes, name: str, encoding: str | None, sheet: str | None, reading: Reading
) -> Listing:
    if data.startswith(_OLD_EXCEL):
        raise InputError("it is an old or encrypted Excel file; save it as xlsx or CSV")
    if data.startswith(_ZIP):
        return table_listing(sheet_grid(data, sheet, reading.note), reading)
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


def _instance(
    listing: Listing, override: Exact | None, reading: Reading
) -> tuple[Instance, dict[str, Gap]]:
    records, gaps = listing.records, {}
    if not 1 <= len(records) <= MAX_JOBS:
        raise InputError(f"it has more than {MAX_JOBS:,} jobs" if records else "it has no jobs")
    has_rates = listing.beta is not None or any(each.fields.get("beta") for each in records)
    if override is not None and has_rates:
        reading.note(f"--beta {short_text(override)} overrides the file's beta")
    if override is None and not has_rates:
        override, gaps["beta"] = ZERO, Gap("it gives no beta; add one to the file, or give --beta")
    shared = override
    if override is None and listing.beta is not None:
        shared = non_negative(listing.beta, "beta")
    released = any("release" in each.fields for each in records)
    if not released:
        reading.doubt("it gives no release times, so every job is released at 0")
    extras = _extras(listing, gaps)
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
    machines = _machines(listing.machines, reading)
    return Instance(jobs, machines=machines, speeds=listing.speeds), gaps


def _machines(stated: str | None, reading: Reading) -> Any:
    """`Instance` says what is wrong with a number that is no count."""
    if stated is None:
        return None
    if not is_number(stated):
        reading.doubt(f"ignoring machines {clip(stated)!r}, which is no number")
        return None
    count = exact(stated, "machines")
    return int(count) if count.denominator == 1 and abs(count) < 10**9 else clip(stated)


def _extras(listing: Listing, gaps: dict[str, Gap]) -> list[dict[str, Any]]:
    """Each job's optional fields. A column of such a name may well mean something else."""
    extras: list[dict[str, Any]] = [{} for _ in listing.records]
    for field in OPTIONAL:
        try:
            values = _values(listing, field)
        except InputError as error:
            gaps[field] = Gap(str(error), f"ignoring every {field}, because of {error}")
            continue
        lacking = (each.where for each in listing.records if field not in each.fields)
        if values and not listing.omits_defaults and (where := next(lacking, None)):
            complaint = f"{where}: {field} is missing, and other jobs have one"
            remark = f"{complaint}; it is taken as {OPTIONAL[field].default}"
            gaps[field] = Gap(f"{complaint}; give it for every job", remark)
        for at, value in values.items():
            extras[at][field] = value
    return extras


def _values(listing: Listing, field: str) -> dict[int, Exact]:
    """The field of each job that has it, by the job's place."""
    if flaw := dict(listing.flaws).get(field):
        raise flaw
    return {
        at: non_negative(each.fields[field], f"{each.where}: {field}")
        for at, each in enumerate(listing.records)
        if field in each.fields
    }
