"""Wording that every kind of report shares."""

import re
import shlex
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, repeat

from tdcheck.checking.results import Result
from tdcheck.claims.base import Verdict
from tdcheck.claims.witness import Witness
from tdcheck.model.jobs import FIELDS, Instance, default_name, values_of
from tdcheck.model.numbers import short_text
from tdcheck.model.schedule import Schedule
from tdcheck.model.shop import LINEAR

Row = tuple[str, str]

# Past this many jobs, times are left out; past the second, so is the middle of a list.
_TIMED, _LISTED = 8, 40


def tally(results: Sequence[Result]) -> str:
    counts = Counter(result.verdict for result in results)
    return ", ".join(f"{counts[each]} {each}" for each in reversed(Verdict) if counts[each])


def heading(result: Result) -> str:
    """Say where the claim is from, and what it states."""
    return ": ".join(filter(None, (result.source, result.title or result.statement)))


def command_of(result: Result) -> str:
    quoted = _windows_word if sys.platform == "win32" else shlex.quote
    return " ".join(map(quoted, ["tdcheck", "verify", *result.arguments]))


def _windows_word(word: str) -> str:
    """Double quotes are the only ones that both cmd and PowerShell know."""
    return word if re.fullmatch(r"[\w./\\:+-]+", word) else '"' + word.replace('"', '""') + '"'


def detail(result: Result) -> list[Row]:
    return [("witness" if result.witness else "why", result.detail)] if result.detail else []


def evidence(result: Result) -> list[Row]:
    """List the evidence without the scope, which has been shown already."""
    again = f": {result.scope}"
    return [
        (engine, text.replace(again, " in this scope") if text.endswith(again) else text)
        for engine, text in result.evidence
    ]


def facts(result: Result) -> list[Row]:
    """List what a document says of a result, apart from its witness and its parts."""
    own = [] if result.parts else [*detail(result), *evidence(result)]
    reading = [("reading", result.reading)] if result.reading else []
    return [("scope", result.scope), *reading, *own]


def with_definitions(results: Iterable[Result]) -> Iterator[tuple[Result, str]]:
    """Pair each result with its code, unless the one before it has just shown the same."""
    shown = ""
    for result in results:
        yield result, "" if result.definitions == shown else result.definitions
        shown = result.definitions


def pointers(result: Result) -> list[Row]:
    """List where a reader goes from a claim that fails."""
    if result.verdict not in (Verdict.REFUTED, Verdict.VACUOUS):
        return []
    leads = [
        ("reading", result.reading),
        ("breaks at", result.breaks_at),
        ("repair", result.repair),
    ]
    return [(label, text) for label, text in leads if text]


def account(result: Result) -> list[Row]:
    """Give a result in plain text, with its witness."""
    shown = witness_rows(result.witness, result.labels) if result.witness else ()
    return [("scope", result.scope), *detail(result), *shown, *pointers(result)]


def _elided(items: Sequence[str]) -> list[str]:
    if len(items) <= _LISTED:
        return list(items)
    return [*items[: _LISTED - 5], f"… {len(items) - _LISTED} more …", *items[-5:]]


def jobs_text(instance: Instance) -> str:
    """Neighbours with equal data are grouped, as in `J1..J3=(0,5)`."""
    shown, items = instance.varying, []
    for _, same in groupby(instance.jobs, key=values_of):
        jobs = list(same)
        plain = all(job.name == default_name(job.index) for job in jobs)
        names = [job.name for job in jobs]
        label = f"{names[0]}..{names[-1]}" if plain and len(jobs) > 2 else ",".join(_elided(names))
        items.append(f"{label}=({','.join(short_text(getattr(jobs[0], name)) for name in shown)})")
    # A law of the user's need not have a rate at all, and is then given β = 0.
    unsaid = instance.beta is None or (instance.beta == 0 and instance.shop.law is not LINEAR)
    rate = "" if unsaid else f"β = {short_text(instance.jobs[0].beta)}; "
    return f"{rate}({', '.join(FIELDS[name].title for name in shown)}): {' '.join(_elided(items))}"


def run_text(schedule: Schedule) -> str:
    """Write each piece of a job with its start and end, machine by machine."""
    lists: dict[int, list[str]] = {}
    for (job, start, end), machine in zip(schedule.pieces, schedule.on or repeat(0), strict=False):
        times = "" if len(schedule) > _TIMED else f"[{short_text(start)},{short_text(end)}]"
        lists.setdefault(machine, []).append(job.name + times)
    texts = {machine: " ".join(_elided(lists[machine])) for machine in sorted(lists)}
    return "; ".join(f"M{at + 1}: {text}" if schedule.m > 1 else text for at, text in texts.items())


def witness_rows(witness: Witness, labels: Sequence[str]) -> Iterator[Row]:
    if witness.values:
        yield "values", witness.values_text()
    if witness.instance is not None:
        yield "jobs", jobs_text(witness.instance)
    for label, schedule in zip(labels, witness.schedules, strict=False):
        cost = short_text(witness.objective(schedule))
        yield label, f"cost {cost}: {run_text(schedule)}"
