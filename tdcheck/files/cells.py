"""A sweep's finished cells on disk, one file each."""

import hashlib
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tdcheck.claims.witness import ratio_of
from tdcheck.engines.shared.findings import WorstCase
from tdcheck.engines.shared.problem import Problem
from tdcheck.errors import InputError
from tdcheck.files.decoding import decode, read_bytes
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
from tdcheck.model.numbers import exact, exact_text
from tdcheck.usercode.fingerprint import fingerprint


class CellFolder:
    def __init__(self, folder: Path, fresh: bool, warn: Callable[[str], None]) -> None:
        self._folder, self._fresh, self._warn = folder, fresh, warn
        self._damaged: set[Path] = set()
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None

    @staticmethod
    def _question(problem: Problem) -> dict[str, Any]:
        return {
            "algorithm": problem.algorithm.name,
            "fingerprint": fingerprint(problem.algorithm),
            "objective": problem.objective.name,
            "n": str(problem.n),
            "beta": problem.beta if problem.beta is None else exact_text(problem.beta),
            "premises": problem.space.premises(),
        }

    def _paths(self, problem: Problem) -> list[Path]:
        """The cell's file, and a spare name for when that is damaged."""
        question = self._question(problem)
        digest = hashlib.sha256(repr(question).encode(errors="replace")).hexdigest()[:10]
        stem = slug(f"{question['algorithm'][:30]} n{problem.n} beta {question['beta']}")
        return [self._folder / f"{stem}-{digest}{spare}.json" for spare in ("", "-2")]

    def load(self, problem: Problem, seconds: float) -> WorstCase | None:
        """A stored cell that replays. A lower bound counts only if it had as long as `seconds`."""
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

    def _read(self, path: Path, problem: Problem) -> tuple[WorstCase, float]:
        document = parse_json(decode(read_bytes(path)).text)
        if not isinstance(document, dict) or document.get("question") != self._question(problem):
            raise InputError("it does not hold this cell")
        check_format(document)
        own = problem.space.law, problem.objective
        witness, status = witness_from(document.get("witness"), own), document.get("status")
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
