"""What checking a claim comes to."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from tdcheck.claims.base import Verdict
from tdcheck.claims.witness import Witness
from tdcheck.findings.kinds import Obligation
from tdcheck.model.display import html_table
from tdcheck.proof.coq.file import CoqFile

ONLY_FUZZED = "fuzzing found nothing"


class Checker(StrEnum):
    """What has checked the whole of a proof, from the weakest to the strongest."""

    SOLVER = "solver"
    KERNEL = "kernel"
    COQ = "coq"


class Evidence(NamedTuple):
    engine: str
    text: str


class CrossCheck(NamedTuple):
    confirmed: int = 0
    undecided: int = 0
    disagreements: int = 0


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """`claim`, `verdict`, `scope`, `witness` and `checked_by` are stable. The rest serves reports.

    witness: the counterexample, or the example that proves "some instance".
    checked_by: the strongest checker that covered the whole proof. It is None unless `proved`.
    is_disputed: two engines disagree. is_only_fuzzed: it was fuzzed alone, and nothing was found.
    detail: how the witness breaks the claim, or what stands in the way of a conclusion.
    labels: where each of the witness's schedules comes from. objective: that of a ratio.
    mathematics: the statement, as lines of LaTeX. arguments: what makes `verify` repeat it.
    typeset_proof: the lines of a proof that was found, with mathematics between dollars.
    definitions: the code that a claim in a user's file speaks of.
    stale: stored counterexamples that no longer refute the claim.
    """

    claim: str
    verdict: Verdict
    scope: str
    witness: Witness | None = None
    checked_by: Checker | None = None
    detail: str = ""
    is_disputed: bool = False
    is_only_fuzzed: bool = False
    title: str = ""
    statement: str = ""
    mathematics: tuple[str, ...] = ()
    source: str = ""
    reading: str = ""
    definitions: str = ""
    arguments: tuple[str, ...] = ()
    step_of: str | None = None
    labels: tuple[str, ...] = ()
    objective: str = ""
    evidence: tuple[Evidence, ...] = ()
    tightest: Witness | None = None
    proof: tuple[str, ...] = ()
    typeset_proof: tuple[str, ...] = ()
    coq: CoqFile | None = None
    obligations: tuple[Obligation, ...] = ()
    cross_check: CrossCheck | None = None
    saved: tuple[Path, ...] = ()
    stale: tuple[Path, ...] = ()
    parts: tuple["Result", ...] = ()
    breaks_at: str | None = None
    repair: str | None = None
    expected: str | None = None

    def __repr__(self) -> str:
        return f"<{self.claim}: {self.verdict} ({self.scope})>"

    def _repr_html_(self) -> str:
        rows = [("scope", self.scope), *([("detail", self.detail)] if self.detail else [])]
        rows += [each for leaf in self.leaves() for each in leaf.evidence]
        shown = self.witness.html(self.labels) if self.witness else ""
        return html_table((self.claim, self.verdict), rows) + shown

    def leaves(self) -> Iterator["Result"]:
        yield from self.parts or (self,)

    def surprises(self) -> list[str]:
        """How it differs from what is recorded. A claim with no record is expected to pass."""
        changes = []
        if self.expected is None and not self.verdict.passes:
            changes.append(f"{self.claim} is {self.verdict}, and no verdict is recorded for it")
        for each in (self, *self.parts):
            name = self.claim if each is self else f"{self.claim} ({each.claim})"
            why = f" ({each.detail})" if each.detail else ""
            if each.expected not in (None, each.verdict):
                changes.append(f"{name} is {each.verdict}, but is recorded as {each.expected}{why}")
            changes += [f"{path} no longer refutes {name}" for path in each.stale]
        return changes


def exit_code(verdicts: Iterable[Verdict]) -> int:
    seen = set(verdicts)
    if seen & {Verdict.REFUTED, Verdict.VACUOUS}:
        return 1
    return 3 if Verdict.UNKNOWN in seen else 0
