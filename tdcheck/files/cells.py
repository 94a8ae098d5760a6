"""A sweep's finished cells on disk, one file each."""

import math
from collections import Counter
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from tdcheck.claims.probes import Prober, probes_of
from tdcheck.claims.witness import Witness, ratio_of
from tdcheck.errors import InputError
from tdcheck.files.documents import (
    FORMAT,
    check_format,
    parse_json,
    readable_json,
    recorded,
    witness_from,
    worst_document,
)
from tdcheck.files.output import slug, write_atomically
from tdcheck.files.readers.decoding import decode, read_bytes
from tdcheck.findings.kinds import WorstCase
from tdcheck.findings.problem import Problem
from tdcheck.model.numbers import exact, exact_text
from tdcheck.usercode.shipping.behaviour import digest
from tdcheck.usercode.shipping.fingerprint import fingerprint

# These are the reasons for which a stored cell is solved again.
_EARLIER = "an earlier release did not record how the code behaves"
_SHORT = "what is stored is a lower bound that had less time"
_CHANGES = {
    "behaviour": "the code behaves differently now",
    "fingerprint": "the code, its values, or the version of Python or tdcheck has changed",
}


def _document(path: Path) -> dict[str, Any]:
    document = parse_json(decode(read_bytes(path)).text)
    if not isinstance(document, dict) or not isinstance(document.get("question"), dict):
        raise InputError("it does not hold a cell")
    check_format(document)
    return document


def _witness(document: dict[str, Any], problem: Problem) -> Witness:
    return witness_from(document.get("witness"), (problem.space.law, problem.objective))


def _run_again(witness: Witness, problem: Problem) -> Witness | None:
    if witness.size != problem.n or witness.instance is None or witness.beta != problem.beta:
        return None
    if len(witness.schedules) != 2 or witness.objective != problem.objective:
        return None
    if problem.replays(witness):
        return witness
    return problem.witness_on(witness.instance, *(each.order for each in witness.schedules))


class CellFolder:
    def __init__(self, folder: Path, fresh: bool, warn: Callable[..., None]) -> None:
        self._folder, self._fresh, self._warn = folder, fresh, warn
        self._damaged: set[Path] = set()
        self._reasons: dict[Problem, str] = {}
        self._prober = Prober()
        self._question = cache(self._asked)
        # The fingerprint is taken only once, since the code may count its calls.
        self._fingerprint = cache(lambda *parts: fingerprint(parts))
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None

    def _asked(self, problem: Problem) -> dict[str, Any]:
        """Describe a cell. Its behaviour covers what code reads from beyond the fingerprint."""
        code = self._fingerprint(problem.algorithm, problem.objective, problem.space)
        shown, _ = self._prober.observed(probes_of(problem))
        return {
            "algorithm": problem.algorithm.name,
            "fingerprint": code,
            "behaviour": digest(" ".join(shown.values())),
            "objective": problem.objective.name,
            "n": str(problem.n),
            "beta": problem.beta if problem.beta is None else exact_text(problem.beta),
            "premises": problem.space.premises(),
        }

    def _stem(self, problem: Problem) -> str:
        question = self._question(problem)
        return slug(f"{question['algorithm'][:30]} n{problem.n} beta {question['beta']}")

    def _paths(self, problem: Problem) -> list[Path]:
        """Return the cell's file, and a spare name for when that is damaged."""
        name = f"{self._stem(problem)}-{digest(repr(self._question(problem)))[:10]}"
        return [self._folder / f"{name}{spare}.json" for spare in ("", "-2")]

    def load(self, problem: Problem, seconds: float) -> WorstCase | None:
        """Return a stored cell that replays. A lower bound counts only if it had `seconds` too."""
        for path in filter(Path.exists, self._paths(problem)):
            try:
                worst, had = self._read(path, problem)
            except InputError as error:
                self._damaged.add(path)
                self._warn(f"{path} is damaged, and is left as it is: {error}")
                continue
            if not self._fresh and (worst.status != "lower-bound" or had >= seconds):
                return worst
        return None

    def leads(self, problem: Problem) -> list[Witness]:
        """Run today's code on the stored witnesses of a cell that must be solved again."""
        asked = self._question(problem)
        found: list[Witness] = []
        for path in () if self._fresh else sorted(self._folder.glob(f"{self._stem(problem)}-*")):
            if path in self._damaged or path.suffix != ".json":
                continue
            try:
                document = _document(path)
                stored = document["question"]
                if any(stored.get(key) != asked[key] for key in asked.keys() - set(_CHANGES)):
                    continue
                witness = _witness(document, problem)
            except InputError as error:
                self._warn(f"{path} is damaged, and is left as it is: {error}")
                continue
            changes = (why for key, why in _CHANGES.items() if stored.get(key) != asked[key])
            if "behaviour" in stored:
                self._reasons[problem] = next(changes, _SHORT)
            self._reasons.setdefault(problem, _EARLIER)
            found += filter(None, [_run_again(witness, problem)])
        return found

    def explain(self) -> None:
        """Say why the cells that gave leads are solved again."""
        for reason, count in Counter(self._reasons.values()).items():
            cells = "1 stored cell is" if count == 1 else f"{count} stored cells are"
            self._warn(f"{cells} solved again, from the stored witnesses: {reason}", "note")

    def _read(self, path: Path, problem: Problem) -> tuple[WorstCase, float]:
        document = _document(path)
        if document["question"] != self._question(problem):
            raise InputError("it does not hold this cell")
        witness, status = _witness(document, problem), document.get("status")
        ratio = None if status == "unbounded" else recorded(document.get("ratio"), "ratio")
        attained = document.get("attained")
        least = ratio_of(witness)
        fits = ratio is None or (
            least == ratio if attained is not False else least < ratio <= least * 100 / 99
        )
        if status not in ("exact", "lower-bound", "unbounded") or witness.instance is None:
            raise InputError("it is not a finished cell")
        if not (fits and witness.objective == problem.objective and problem.replays(witness)):
            raise InputError("its witness does not replay")
        worst = WorstCase(ratio, status, attained, witness, str(document.get("note", "")))
        return worst, float(exact(document.get("seconds", 0), "seconds"))

    def save(self, problem: Problem, worst: WorstCase, seconds: float) -> None:
        path = next((each for each in self._paths(problem) if each not in self._damaged), None)
        limit = {"seconds": seconds} if math.isfinite(seconds) else {}
        document = {"format": FORMAT, "question": self._question(problem), **limit}
        if path is not None and worst.witness is not None:
            write_atomically(path, readable_json(document | worst_document(worst)) + "\n")
