"""Reading jobs from a JSON document."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from tdcheck.errors import InputError, clip
from tdcheck.files.documents import check_format
from tdcheck.files.readers.columns import (
    CORE,
    TIMES,
    are_ids,
    assign,
    columns_of,
    counts_jobs,
    counts_machines,
    field_of,
    is_header,
    is_number,
    overridden,
)
from tdcheck.files.readers.listings import JobText, Listing, Reading
from tdcheck.model.jobs import OPTIONAL

_JOB_LISTS = ("jobs", "tasks", "processes")
_HARMLESS = ("format", "name", "objective")
_SHAPE = 'an instance is {"beta": ..., "jobs": [...]}, or has one list for each field'


def json_listing(document: Any, reading: Reading) -> Listing:
    is_ours = isinstance(document, dict) and "format" in document
    if isinstance(document, dict):
        check_format(document)
        if isinstance(document.get("witness"), dict):  # the output of `worst` or `search`
            document = document["witness"]
    found = list(_instances(document)) or [("", document, [])]
    labels = [label for label, _, _ in found]
    _, chosen, around = found[reading.choose(labels) if found[1:] else 0]
    if isinstance(chosen, list):
        chosen = {"jobs": chosen}
    if not isinstance(chosen, dict):
        raise InputError(_SHAPE)
    is_witness = isinstance(chosen.get("algorithm"), dict) and "order" in chosen["algorithm"]
    speeds = chosen.get("speeds")
    if speeds is not None and not isinstance(speeds, list):
        raise InputError("speeds must be a list with one number for each machine")
    jobs, settings = _jobs({key: chosen[key] for key in chosen if key != "speeds"}, reading)
    scopes = [settings, *around]
    beta, machines = (_stated(scopes, what) for what in ("beta", "machines"))
    _tell_model(chosen, reading)
    if not is_witness:
        _tell_unread(scopes, len(jobs), reading)
    records = _records(jobs, reading)
    if not found[1:] and not any("instance" in each.fields for each in records):
        reading.choose(labels)  # --instance 2 must not give the only one
    records = records if found[1:] else reading.among(records)
    return Listing(records, beta, machines, omits_defaults=is_ours or is_witness, speeds=speeds)


def _tell_model(instance: dict[str, Any], reading: Reading) -> None:
    if isinstance(law := instance.get("law"), str):
        reading.doubt(f"it names the law {clip(law)!r}, which applies only if --law gives its code")
    if instance.get("preemption") is True:
        reading.doubt("it allows preemption, which applies only with --preemption")
    if instance.get("objective", "makespan") not in ("makespan", "total-completion"):
        name = clip(str(instance["objective"]))
        reading.note(f"it names the objective {name!r}, which applies only with --objective")


def _tell_unread(scopes: list[dict[str, Any]], jobs: int, reading: Reading) -> None:
    """Name every key that is not read. One that holds a number may well change the instance."""
    for key, value in (member for scope in scopes for member in scope.items()):
        meaning = _meaning(key, value)
        if meaning == "machines" and isinstance(value, list | dict) and _has_number(value):
            reading.doubt(
                f"the entries of {clip(key)!r} are only counted; give speeds with --speeds"
            )
        is_told = (key == "law" and isinstance(value, str)) or (key, value) == ("preemption", True)
        is_count = counts_jobs(key) and value == str(jobs)
        if meaning or is_told or is_count or key in _HARMLESS or value in (None, False):
            continue
        if _has_number(value):
            reading.doubt(f"ignoring the key {clip(key)!r}")
        else:
            reading.note(f"ignoring the key {clip(key)!r}")


def _has_number(value: Any) -> bool:
    if isinstance(value, dict | list):
        return any(map(_has_number, value.values() if isinstance(value, dict) else value))
    return isinstance(value, str) and is_number(value)


def _is_instance(value: Any) -> bool:
    if isinstance(value, list):
        return bool(value) and all(isinstance(job, dict) and not _is_instance(job) for job in value)
    return isinstance(value, dict) and any(
        isinstance(inner, list | dict) and (_is_job_list(key) or field_of(key) == "alpha")
        for key, inner in value.items()
    )


def _is_job_list(key: str) -> bool:
    return key.strip().lower() in _JOB_LISTS


def _instances(value: Any, label: str = "") -> Iterator[tuple[str, Any, list[dict[str, Any]]]]:
    """Yield each instance in nested lists and objects, with its name and the settings around it.

    The settings of the innermost object come first.
    """
    if _is_instance(value):
        own = value.get("name") if isinstance(value, dict) else None
        yield own if isinstance(own, str) else label, value, []
    elif isinstance(value, list):
        for member in value:
            yield from _instances(member)
    elif isinstance(value, dict):
        found = {key: list(_instances(member, key)) for key, member in value.items()}
        settings = {key: value[key] for key in value if not found[key] or _meaning(key, value[key])}
        for key in value:
            if key not in settings:
                yield from ((name, each, [*around, settings]) for name, each, around in found[key])


def _jobs(instance: dict[str, Any], reading: Reading) -> tuple[list[Any], dict[str, Any]]:
    """Return each job as an object or a list, and the instance's other members.

    The file may also have one list for each field.
    """
    lists = [key for key in instance if _is_job_list(key)]
    lists = [key for key in lists if key.strip().lower() == "jobs"] or lists
    jobs = instance[lists[0]] if len(lists) == 1 else None
    others = {key: value for key, value in instance.items() if key not in lists}
    if isinstance(jobs, list) and not (jobs and all(isinstance(job, str) for job in jobs)):
        return jobs, others
    if isinstance(jobs, dict) and all(isinstance(job, dict) for job in jobs.values()):
        return [{"name": name} | job for name, job in jobs.items()], others
    fields = jobs if isinstance(jobs, dict) else instance
    arrays = {key: value for key, value in fields.items() if isinstance(value, list)}
    if len(lists) > 1 or not arrays or not (reading.columns or "alpha" in map(field_of, arrays)):
        raise InputError(_SHAPE)
    first = next((key for key in arrays if field_of(key) == "alpha"), next(iter(arrays)))
    count = len(arrays[first])
    rest = others | fields if fields is jobs else instance
    for key, values in list(arrays.items()):
        if len(values) != count:
            told = f"{clip(key)!r} has {len(values)} values, and {clip(first)!r} has {count}"
            if field_of(key) or reading.columns:
                raise InputError(told)
            del arrays[key]
    # One value serves all jobs. A rate is read as the instance's.
    shared = {
        key: value
        for key, value in fields.items()
        if isinstance(value, str) and field_of(key) in ("release", *OPTIONAL)
    }
    columns = zip(*arrays.values(), strict=True)
    rows = [dict(zip(arrays, values, strict=True)) | shared for values in columns]
    return rows, {key: rest[key] for key in rest if key not in arrays and key not in shared}


def _meaning(key: str, value: Any) -> str | None:
    """Which value of the whole instance this member gives, if any."""
    if value is None:
        return None
    if field_of(key) == "beta":
        return "beta"
    return "machines" if counts_machines(key, str(value)) else None


def _stated(scopes: list[dict[str, Any]], what: str) -> str | None:
    """A value for the whole instance, from the innermost object that has one."""
    for scope in scopes:
        found = [value for key, value in scope.items() if _meaning(key, value) == what]
        if what == "machines":  # Their number may stand beside a list of them.
            counts = (len(each) if isinstance(each, list | dict) else each for each in found)
            found = list(dict.fromkeys(map(str, counts)))
        if len(found) > 1:
            raise InputError(f"{what} is given twice")
        if found:
            return _scalar(found[0], what)
    return None


def _records(jobs: list[Any], reading: Reading) -> list[JobText]:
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
        records.append(JobText(f"job {number}", fields))
    return records


def _scalar(value: Any, what: str) -> str:
    if not isinstance(value, str):
        kind = {type(None): "null", bool: "true or false", list: "a list"}.get(type(value))
        raise InputError(f"{what} is {kind or 'an object'}, where a single value is needed")
    return value
