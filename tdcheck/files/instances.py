"""Reading an instance from JSON, a table or a workbook."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from tdcheck.errors import InputError, clip
from tdcheck.files.columns import REQUIRED, assign, field_of, given_titles
from tdcheck.files.decoding import STANDARD_INPUT, decode, read_bytes
from tdcheck.files.documents import check_format, parse_json
from tdcheck.files.grids import sheet_grid, text_grid
from tdcheck.files.tables import Listing, Record, table_listing
from tdcheck.model.jobs import Instance, Job
from tdcheck.model.numbers import Exact, non_negative, short_text

MAX_JOBS = 100_000
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_instance(
    path: str | Path,
    *,
    beta: object = None,
    columns: str | Sequence[str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    note: Callable[[str], None] = lambda _: None,
) -> Instance:
    """The kind of file is told from its content, and `-` is standard input.

    `beta` overrides the file's. `note` is told of whatever was overridden, guessed or left out.
    """
    override = None if beta is None else non_negative(beta, "beta")
    titles = None if columns is None else given_titles(columns)
    name = "standard input" if str(path) == STANDARD_INPUT else str(path)

    def noted(text: str) -> None:
        note(f"{name}: {text}")

    try:
        data = read_bytes(path)
        if data.startswith(_OLD_EXCEL):
            raise InputError("it is an old or encrypted Excel file; save it as xlsx or CSV")
        if data.startswith(_ZIP):
            listing = table_listing(sheet_grid(data, sheet), titles, decimal, noted)
            return _instance(listing, override, noted)
        decoded = decode(data, encoding)
        if decoded.guess:
            noted(f"it is not UTF-8, and is read as {decoded.guess}; see --encoding")
        if _is_json(decoded.text, name):
            listing = _json_listing(parse_json(decoded.text), titles, noted)
        else:
            grid = text_grid(decoded.text, len(titles) if titles else None)
            listing = table_listing(grid, titles, decimal, noted)
        return _instance(listing, override, noted)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _is_json(text: str, name: str) -> bool:
    start = text.lstrip()
    listed = start.startswith("[") and start[1:].lstrip().startswith(("{", "[", "]"))
    return start.startswith("{") or listed or (bool(start) and name.lower().endswith(".json"))


def _json_listing(
    document: Any, titles: Sequence[str] | None, note: Callable[[str], None]
) -> Listing:
    if isinstance(document, list):
        document = {"jobs": document}
    if not isinstance(document, dict):
        raise InputError('an instance is {"beta": ..., "jobs": [...]}')
    check_format(document)
    if isinstance(document.get("witness"), dict):  # the output of `worst` or `search`
        document = document["witness"]
    lists = [value for key, value in document.items() if key.strip().lower() == "jobs"]
    if len(lists) != 1 or not isinstance(lists[0], list):
        raise InputError('it needs one list "jobs"')
    rates = [
        _scalar(v, "beta") for k, v in document.items() if field_of(k) == "beta" and v is not None
    ]
    if len(rates) > 1:
        raise InputError("beta is given twice")
    records, unused = [], set()
    for number, job in enumerate(lists[0][: MAX_JOBS + 1], 1):
        where = f"job {number}"
        if isinstance(job, list) and titles is not None and len(job) == len(titles):
            job = {
                title: value for title, value in zip(titles, job, strict=True) if field_of(title)
            }
        if not isinstance(job, dict):
            raise InputError(f'{where}: write {{"release": ..., "alpha": ...}}, or give --columns')
        keys = [key for key in job if not (job[key] is None and field_of(key) not in REQUIRED)]
        places = assign(keys)
        unused |= set(keys) - {keys[at] for at in places.values()}
        fields = {f: _scalar(job[keys[at]], f"{where}: {f}") for f, at in places.items()}
        if missing := [field for field in REQUIRED if field not in fields]:
            raise InputError(f"{where}: {missing[0]} is missing")
        records.append(Record(where, fields))
    if unused:
        note(f"ignoring {clip(', '.join(map(repr, sorted(unused))))} in the jobs")
    return Listing(records, rates[0] if rates else None)


def _scalar(value: Any, what: str) -> str:
    if not isinstance(value, str):
        kind = {type(None): "null", bool: "true or false", list: "a list"}.get(type(value))
        raise InputError(f"{what} is {kind or 'an object'}, where a single value is needed")
    return value


def _instance(listing: Listing, override: Exact | None, note: Callable[[str], None]) -> Instance:
    records = listing.records
    if not 1 <= len(records) <= MAX_JOBS:
        raise InputError(f"it has more than {MAX_JOBS:,} jobs" if records else "it has no jobs")
    has_rates = listing.beta is not None or any(each.fields.get("beta") for each in records)
    if override is not None and has_rates:
        note(f"--beta {short_text(override)} overrides the file's beta")
    if override is None and not has_rates:
        raise InputError("it gives no beta; add one to the file, or give --beta")
    shared = override
    if override is None and listing.beta is not None:
        shared = non_negative(listing.beta, "beta")
    jobs = []
    for record in records:
        release, alpha = (non_negative(record.fields[f], f"{record.where}: {f}") for f in REQUIRED)
        own = record.fields.get("beta", "")
        keeps_own = override is None and (own or shared is None)
        rate = non_negative(own, f"{record.where}: beta") if keeps_own else shared
        jobs.append(Job(release, alpha, rate, name=record.fields.get("name", "")))
    return Instance(jobs)
