"""Instances and witnesses as JSON documents."""

import json
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeVar

from tdcheck.claims.witness import Witness
from tdcheck.errors import InputError, clip
from tdcheck.findings.kinds import WorstCase
from tdcheck.model.jobs import OPTIONAL, REQUIRED, Instance, Job, default_name
from tdcheck.model.numbers import Exact, exact, exact_text
from tdcheck.model.objectives import Objective, objective_named
from tdcheck.model.preemption import following
from tdcheck.model.schedule import Delayed, Schedule, placed, waits
from tdcheck.model.shop import LINEAR, Law

FORMAT = 1
MAX_NESTING = 50
T = TypeVar("T", Law, Objective)


def parse_json(text: str) -> Any:
    """Parse JSON with numbers kept as text, to be read exactly. A repeated key is an error."""

    def members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise InputError(f"the key {clip(key)!r} is given twice")
            found[key] = value
        return found

    too_deep = InputError(f"the JSON is nested more than {MAX_NESTING} deep")
    try:
        document = json.loads(
            text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=members
        )
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{where}: not valid JSON ({error.msg})") from None
    except RecursionError:
        raise too_deep from None
    level = [document]
    for _ in range(MAX_NESTING + 1):
        nested = (item for item in level if isinstance(item, dict | list))
        level = [x for item in nested for x in (item.values() if isinstance(item, dict) else item)]
    if level:
        raise too_deep
    return document


def recorded(value: object, what: str) -> Exact:
    """Read a number that `exact_text` wrote, which may have more digits than a user may type."""
    if whole := re.fullmatch(r"(-?[0-9]+)(?:/([1-9][0-9]*))?", str(value)):
        return Exact(*(int(Decimal(part)) for part in whole.groups("1")))
    return exact(value, what)


def check_format(document: Mapping[str, Any]) -> None:
    version = str(document.get("format", FORMAT))
    if version != str(FORMAT):
        raise InputError(f"format {clip(version)} is not known; this tdcheck reads format {FORMAT}")


def _is_default(job: Job, name: str) -> bool:
    return getattr(job, name) == OPTIONAL[name].default


def instance_document(instance: Instance) -> dict[str, Any]:
    beta = instance.beta
    jobs = [
        {"release": exact_text(job.release), "alpha": exact_text(job.alpha)}
        | ({"beta": exact_text(job.beta)} if beta is None else {})
        | {name: exact_text(getattr(job, name)) for name in OPTIONAL if not _is_default(job, name)}
        | ({} if job.name == default_name(job.index) else {"name": job.name})
        for job in instance.jobs
    ]
    law = instance.shop.law
    shop = present(
        machines=instance.machines > 1 and instance.machines,
        speeds=list(map(exact_text, instance.shop.speeds)),
        law=law is not LINEAR and law.name,
        preemption=instance.shop.preemptive,
    )
    return shop | ({} if beta is None else {"beta": exact_text(beta)}) | {"jobs": jobs}


def placement_document(schedule: Schedule) -> dict[str, Any]:
    """Return what the order alone does not say: machines, starts and pieces."""
    starts = waits(schedule) and list(map(exact_text, schedule.starts))
    pieces = [[job.index, exact_text(start), exact_text(end)] for job, start, end in schedule.cut]
    return present(machines=list(schedule.on), starts=starts, pieces=pieces)


def _schedule_document(schedule: Schedule, objective: Objective) -> dict[str, Any]:
    cost = exact_text(objective(schedule))
    return {"order": list(schedule.order), "cost": cost} | placement_document(schedule)


def witness_document(witness: Witness) -> dict[str, Any]:
    document: dict[str, Any] = {}
    if witness.instance is not None:
        first, *rest = (_schedule_document(each, witness.objective) for each in witness.schedules)
        document |= instance_document(witness.instance)
        document["objective"] = witness.objective.name
        document |= present(own_objective=not witness.objective.is_built_in) | {"algorithm": first}
        if rest[:-1]:
            document["others"] = rest[:-1]
        if rest:
            document["reference"] = rest[-1]
    if witness.ratio is not None:
        document["ratio"] = exact_text(witness.ratio)
    if witness.values:
        document["values"] = {name: exact_text(value) for name, value in witness.values.items()}
    return document


def present(**members: Any) -> dict[str, Any]:
    return {key: value for key, value in members.items() if value}


def worst_document(worst: WorstCase) -> dict[str, Any]:
    return {
        "ratio": None if worst.ratio is None else exact_text(worst.ratio),
        "status": worst.status,
        "attained": worst.attained,
        "witness": worst.witness and witness_document(worst.witness),
    } | present(
        scope=worst.scope,
        note=worst.note,
        hinges=list(worst.hinges),
        fewest=worst.fewest and witness_document(worst.fewest),
        ties=list(worst.ties),
        tie_free=worst.tie_free and witness_document(worst.tie_free),
    )


class NeedsCode(InputError):
    """The witness is under a user's law or objective, which files name and do not hold."""


def witness_from(document: Any, own: Sequence[object] = ()) -> Witness:
    """Read a witness. Every recorded figure is computed anew, and must agree.

    `own` are the laws and objectives that it may name. Their code may have changed, and then
    the same plans get other figures.
    """
    try:
        return _witness(document, own)
    except KeyError as missing:
        raise InputError(f"{missing} is missing") from None
    except (TypeError, AttributeError):
        raise InputError("it does not have the shape of a witness") from None


def _named(kind: type[T], name: object, own: Sequence[object]) -> T:
    for each in own:
        if isinstance(each, kind) and each.name == name:
            return each
    raise NeedsCode(f"it needs the {kind.__name__.lower()} {clip(str(name))}")


def _witness(document: Any, own: Sequence[object]) -> Witness:
    values = {name: recorded(value, name) for name, value in document.get("values", {}).items()}
    if values and "jobs" not in document:
        return Witness(values=values)
    jobs = [_job({"beta": document.get("beta")} | job) for job in document["jobs"]]
    name = document.get("objective", "makespan")
    law = _named(Law, document["law"], own) if "law" in document else LINEAR
    objective = (
        _named(Objective, name, own) if document.get("own_objective") else objective_named(name)
    )
    instance = Instance(
        jobs,
        machines=_whole(document.get("machines", 1)),
        speeds=document.get("speeds"),
        law=law,
        preemption=document.get("preemption") is True,
    )
    last = [document["reference"]] if "reference" in document else []
    listed = [document["algorithm"], *document.get("others", []), *last]
    witness = Witness(
        instance, tuple(_schedule(each, instance) for each in listed), objective, values
    )
    if law is not LINEAR or not objective.is_built_in:
        return witness
    for each, schedule in zip(listed, witness.schedules, strict=True):
        if "starts" in each and schedule.starts != _starts(each):
            raise InputError("the recorded starts are not feasible")
        _agree(each, "cost", objective(schedule))
    _agree(document, "ratio", witness.ratio)
    return witness


def _job(job: Mapping[str, Any]) -> Job:
    fields = [*REQUIRED, *(name for name in OPTIONAL if name in job)]
    numbers: dict[str, Any] = {field: recorded(job[field], field) for field in fields}
    return Job(**numbers, name=str(job.get("name", "")))


def _schedule(document: Any, instance: Instance) -> Schedule:
    by_place = {str(job.index): job for job in instance.jobs}
    order = [str(place) for place in document["order"]]
    if sorted(order) != sorted(by_place):
        raise InputError("an order does not list each job once")
    if "pieces" in document:
        return _preempted(document, instance)
    machines = list(map(_whole, document.get("machines", [0] * len(order))))
    if len(machines) != len(order) or max(machines) >= instance.machines:
        raise InputError("the recorded machines are not those of the instance")
    if len(starts := _starts(document)) != len(order):
        raise InputError("the recorded starts are not feasible")
    return placed(map(Delayed, (by_place[place] for place in order), starts, machines))


def _preempted(document: Any, instance: Instance) -> Schedule:
    pieces: list[tuple[Any, ...]] = [
        (_whole(each[0]), *(recorded(time, "a time") for time in each[1:]))
        for each in document["pieces"]
    ]
    schedule = following(instance.jobs, [(piece[0], piece[-1]) for piece in pieces])
    if not (instance.shop.preemptive and schedule) or pieces != [
        (job.index, *times) for job, *times in schedule.cut
    ]:
        raise InputError("the recorded pieces are not feasible")
    return schedule


def _starts(document: Any) -> tuple[Exact, ...]:
    listed = document.get("starts", [0] * len(document["order"]))
    return tuple(recorded(start, "a start") for start in listed)


def _whole(value: object) -> int:
    if not re.fullmatch(r"[0-9]{1,4}", str(value)):
        raise InputError(f"{clip(str(value))!r} is no number of a machine or a job")
    return int(str(value))


def _agree(document: Mapping[str, Any], key: str, value: Exact | None) -> None:
    if key not in document or (value is not None and document[key] == exact_text(value)):
        return  # Printing a long number is quicker than reading it.
    if recorded(document[key], key) != value:
        raise InputError(f"the recorded {key} {clip(str(document[key]))} is not the true one")


def readable_json(value: Any, depth: int = 0) -> str:
    """Write JSON with one job, or one schedule, to a line."""
    if isinstance(value, dict) and (depth == 0 or any(map(_is_nested, value.values()))):
        items = [f"{json.dumps(k)}: {readable_json(v, depth + 1)}" for k, v in value.items()]
        brackets = "{}"
    elif isinstance(value, list) and _is_nested(value):
        items, brackets = [readable_json(item, depth + 1) for item in value], "[]"
    else:
        return json.dumps(value)
    inside = ",\n".join("  " * (depth + 1) + item for item in items)
    return f"{brackets[0]}\n{inside}\n{'  ' * depth}{brackets[1]}"


def _is_nested(value: Any) -> bool:
    if isinstance(value, list):
        return any(isinstance(item, dict) or len(str(item)) > 40 for item in value)
    return isinstance(value, dict)
