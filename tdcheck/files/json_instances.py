"""From a JSON document to jobs."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from tdcheck.errors import InputError, clip
from tdcheck.files.columns import (
    CORE,
    TIMES,
    are_ids,
    assign,
    columns_of,
    field_of,
    is_header,
    overridden,
)
from tdcheck.files.documents import check_format
from tdcheck.files.listings import Listing, Reading, Record

_JOB_LISTS = ("jobs", "tasks", "processes")
_SHAPE = 'an instance is {"beta": ..., "jobs": [...]}, or has one list for each field'


def json_listing(document: Any, reading: Reading) -> Listing:
    if isinstance(document, dict):
        check_format(document)
        if isinstance(document.get("witness"), dict):  # the output of `worst` or `search`
            document = document["witness"]
    found = list(_instances(document)) or [("", document)]
    labels = [label for label, _ in found]
    _, chosen = found[reading.choose(labels) if found[1:] else 0]
    if isinstance(chosen, list):
        chosen = {"jobs": chosen}
    if not isinstance(chosen, dict):
        raise InputError(_SHAPE)
    jobs = _jobs(chosen, reading)
    scopes = [chosen, document] if isinstance(document, dict) else [chosen]
    beta, machines = (_stated(scopes, what, jobs) for what in ("beta", "machines"))
    if isinstance(law := chosen.get("law"), str):
        reading.doubt(f"it names the law {clip(law)!r}, which applies only if --law gives its code")
    if chosen.get("preemption") is True:
        reading.doubt("it allows preemption, which applies only with --preemption")
    if "m" in chosen and machines is None:
        reading.doubt("'m' is not read; the number of machines is called 'machines'")
    records = _records(jobs, reading)
    if not found[1:] and not any("instance" in each.fields for each in records):
        reading.choose(labels)  # --instance 2 must not give the only one
    return Listing(records if found[1:] else reading.among(records), beta, machines)


def _is_instance(value: Any) -> bool:
    if isinstance(value, list):
        return bool(value) and all(isinstance(job, dict) and not _is_instance(job) for job in value)
    return isinstance(value, dict) and any(
        isinstance(inner, list | dict) and (_is_job_list(key) or field_of(key) == "alpha")
        for key, inner in value.items()
    )


def _is_job_list(key: str) -> bool:
    return key.strip().lower() in _JOB_LISTS


def _instances(value: Any, label: str = "") -> Iterator[tuple[str, Any]]:
    """Each instance in lists and objects of them, with its name."""
    if _is_instance(value):
        own = value.get("name") if isinstance(value, dict) else None
        yield own if isinstance(own, str) else label, value
    elif isinstance(value, dict | list):
        members = value.items() if isinstance(value, dict) else (("", each) for each in value)
        for key, inner in members:
            yield from _instances(inner, key)


def _jobs(instance: dict[str, Any], reading: Reading) -> list[Any]:
    """Each job as an object or a list, also where the file has one list for each field."""
    lists = [(key.strip().lower(), value) for key, value in instance.items() if _is_job_list(key)]
    lists = [each for each in lists if each[0] == "jobs"] or lists
    jobs = lists[0][1] if len(lists) == 1 else None
    if isinstance(jobs, list) and not (jobs and all(isinstance(job, str) for job in jobs)):
        return jobs
    if isinstance(jobs, dict) and all(isinstance(job, dict) for job in jobs.values()):
        return [{"name": name} | job for name, job in jobs.items()]
    fields = jobs if isinstance(jobs, dict) else instance
    arrays = {key: value for key, value in fields.items() if isinstance(value, list)}
    if len(lists) > 1 or not arrays or not (reading.columns or "alpha" in map(field_of, arrays)):
        raise InputError(_SHAPE)
    first = next((key for key in arrays if field_of(key) == "alpha"), next(iter(arrays)))
    count = len(arrays[first])
    for key, values in list(arrays.items()):
        if len(values) != count:
            told = f"{clip(key)!r} has {len(values)} values, and {clip(first)!r} has {count}"
            if field_of(key) or reading.columns:
                raise InputError(told)
            reading.note(f"ignoring a list: {told}")
            del arrays[key]
    # One value serves all jobs. A rate is read as the instance's.
    shared = {
        key: value
        for key, value in fields.items()
        if isinstance(value, str) and field_of(key) in ("release", "weight", "delivery")
    }
    columns = zip(*arrays.values(), strict=True)
    return [dict(zip(arrays, values, strict=True)) | shared for values in columns]


def _stated(scopes: list[dict[str, Any]], what: str, jobs: list[Any]) -> str | None:
    """A value for the whole instance, from the innermost object that has one."""
    own = jobs[0] if jobs and isinstance(jobs[0], dict) else {}
    for scope in scopes:
        found = [
            value
            for key, value in scope.items()
            if what in (field_of(key), key.strip().lower())
            and not (value is None or (isinstance(value, list) and key in own))
        ]
        if len(found) > 1:
            raise InputError(f"{what} is given twice")
        if found and what == "machines":
            return str(len(found[0]) if isinstance(found[0], list | dict) else found[0])
        if found:
            return _scalar(found[0], what)
    return None


def _records(jobs: list[Any], reading: Reading) -> list[Record]:
    once = replace(reading, note=cache(reading.note), doubt=cache(reading.doubt))

    @cache
    def holds_ids(key: str) -> bool:
        return are_ids(str(job.get(key, "")) for job in jobs if isinstance(job, dict))

    @cache
    def places(keys: tuple[str, ...]) -> dict[str, int]:
        # The keys of an object have no fixed order, so those that are known decide.
        if reading.columns and not is_header(keys):
            return assign(overridden(keys, len(keys), once))
        if "alpha" not in map(field_of, keys):
            raise InputError("alpha is missing; name it, or give --columns")
        return columns_of(keys, lambda at: holds_ids(keys[at]), once)

    records = []
    for number, job in enumerate(jobs, 1):
        try:
            if isinstance(job, list) and len(job) == len(reading.columns or ()) > 0:
                values, columns = job, assign(reading.columns or ())
            elif isinstance(job, dict):
                kept = {k: v for k, v in job.items() if v is not None or field_of(k) in TIMES}
                values, columns = list(kept.values()), places(tuple(kept))
            else:
                raise InputError('write {"release": ..., "alpha": ...}, or give --columns')
            fields = {
                field: _scalar(values[at], field) if field in CORE else str(values[at])
                for field, at in columns.items()
            }
        except InputError as error:
            raise InputError(f"job {number}: {error}") from None
        records.append(Record(f"job {number}", fields))
    return records


def _scalar(value: Any, what: str) -> str:
    if not isinstance(value, str):
        kind = {type(None): "null", bool: "true or false", list: "a list"}.get(type(value))
        raise InputError(f"{what} is {kind or 'an object'}, where a single value is needed")
    return value
