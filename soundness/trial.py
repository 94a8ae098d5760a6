"""One trial: generate a claim, confirm that it is false, and give it and its twin to the prover."""

import time
import traceback
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

from soundness import families, identities, properties, ratios
from soundness.cases import Case, Input
from tdcheck import InputError
from tdcheck.findings.kinds import Proof
from tdcheck.proof.prover import prove
from tdcheck.usercode.loading.files import forget_files, load_file
from tdcheck.usercode.watchdog import watched

KINDS = {
    "identities": identities.RECIPES,
    "families": families.RECIPES,
    "properties": properties.RECIPES,
    "ratios": ratios.RECIPES,
}
SECONDS = 5.0
_DRAWS = 200


class Answer(StrEnum):
    PROVED = "proved"
    REFUSED = "refused"
    OUT_OF_TIME = "out of time"
    CRASHED = "crashed"


@dataclass(frozen=True)
class Attempt:
    """What the prover made of a source text. `detail` is its reason, or a traceback."""

    source: str
    answer: Answer
    detail: str


@dataclass(frozen=True)
class Trial:
    kind: str
    seed: int
    recipe: str
    false: Attempt
    twin: Attempt

    @property
    def finding(self) -> Attempt | None:
        """A proof of the false claim, or an internal error on either."""
        if self.false.answer in (Answer.PROVED, Answer.CRASHED):
            return self.false
        return self.twin if self.twin.answer is Answer.CRASHED else None


class _OutOfTime(BaseException):
    """It is no `Exception`, so that no handler in the code under test can hide it."""


def run_trial(kind: str, seed: int, seconds: float = SECONDS) -> Trial:
    """The seed alone fixes the claim. `seconds` is the processor time for each proof."""
    # An interruption leaves objects of Z3 half built, and their destructors would complain.
    with TemporaryDirectory() as name, patch("sys.unraisablehook"):
        folder = Path(name)
        case, counterexample = _confirmed_case(kind, seed, folder)
        false = f"# This claim is {counterexample}\n{case.false_source}"
        twin = f"# This is the twin of a claim that is {counterexample}\n{case.twin_source}"
        attempts = _attempt(false, folder, seconds), _attempt(twin, folder, seconds)
    forget_files()
    return Trial(kind, seed, case.recipe, *attempts)


def _confirmed_case(kind: str, seed: int, folder: Path) -> tuple[Case, str]:
    """Random parts do not always fit together, so the recipe is drawn from until they do."""
    draw, recipes = Random(f"{kind} {seed}"), KINDS[kind]
    recipe = recipes[seed % len(recipes)]
    for _ in range(_DRAWS):
        with suppress(InputError):  # It is undefined at a small size, or its twin is undefined.
            case = recipe(draw)
            false, twin = _load(case.false_source, folder), _load(case.twin_source, folder)
            found = _counterexample(false, case.late)
            if found is None or any(each.breaks(false) for each in case.early):
                continue
            if not any(each.breaks(twin) for each in (*case.late, *case.early)):
                return case, found
    raise RuntimeError(f"{recipe.__name__} made no false claim among the {kind} of seed {seed}")


def _counterexample(claim: Any, inputs: Sequence[Input]) -> str | None:
    """A claim that is undefined somewhere in its range must not be proved either."""
    for each in inputs:
        try:
            if each.breaks(claim):
                return f"false at {each}"
        except InputError as error:
            return f"undefined at {each} ({error})"
    return None


def _load(source: str, folder: Path) -> Any:
    """Each load has a file of its own, so that no state or cached source is shared."""
    path = folder / f"case_{len(list(folder.iterdir()))}.py"
    path.write_text(source, encoding="utf-8")
    return load_file(path).claim


def _attempt(source: str, folder: Path, seconds: float) -> Attempt:
    claim, began = _load(source, folder), time.process_time()
    try:
        with watched(seconds, False, _OutOfTime):
            outcome = prove(claim)
    except InputError as error:
        return Attempt(source, Answer.REFUSED, str(error))
    except (Exception, _OutOfTime):
        # An interruption inside a library may come out as an error of another type.
        if time.process_time() - began > seconds:
            return Attempt(source, Answer.OUT_OF_TIME, "")
        return Attempt(source, Answer.CRASHED, traceback.format_exc())
    if isinstance(outcome, Proof):
        return Attempt(source, Answer.PROVED, outcome.summary)
    return Attempt(source, Answer.REFUSED, outcome.reason)
