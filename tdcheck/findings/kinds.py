"""What engines are asked and what they report. Verdicts are drawn from nothing else."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from tdcheck.claims.witness import Witness
from tdcheck.findings.record import Record
from tdcheck.model.display import escaped, html_table
from tdcheck.model.jobs import Instance
from tdcheck.model.numbers import Exact

STRESS_TEST = "stress test"


@dataclass(frozen=True)
class Obligation:
    """A problem that a verdict rests on, as an SMT-LIB 2 script."""

    name: str
    answer: Literal["sat", "unsat"]
    script: str


@dataclass(frozen=True)
class Found:
    """The case that was sought, replayed: a counterexample, or an example of "some instance"."""

    witness: Witness
    engine: str
    detail: str
    obligations: tuple[Obligation, ...] = ()


@dataclass(frozen=True)
class Plan:
    """The search to come: sizes up to `size`, at these β. None stands for jobs' own rates."""

    size: int
    betas: tuple[Exact | None, ...]


@dataclass(frozen=True)
class Exhausted:
    """No case of this size is the one sought, at this β, or at any rates if that is None.

    met: whether some case meets the premises; None if that was not settled.
    """

    size: int
    beta: Exact | None
    met: bool | None
    obligations: tuple[Obligation, ...] = ()


@dataclass(frozen=True)
class Undecided:
    """A question that stays open, and rules out `holds`.

    Code that is `untraceable`, or an `unexplained` solution, rules out `proved` as well.
    """

    reason: str
    untraceable: bool = False
    unexplained: bool = False
    out_of_time: bool = False


@dataclass(frozen=True)
class Proof:
    """theorem: what the kernel made of the proof, or None if it has not gone through the kernel."""

    engine: str
    summary: str
    lines: tuple[str, ...]
    obligations: tuple[Obligation, ...]
    record: Record = field(default_factory=Record, compare=False)
    theorem: Any = field(default=None, compare=False)


@dataclass(frozen=True)
class NoProof:
    """Says nothing against the claim. `state` is where a step failed, and `seeds` are like it."""

    reason: str
    state: str = ""
    seeds: tuple[Instance, ...] = ()


@dataclass(frozen=True)
class Stressed:
    """The stress test of a proved claim has ended, and none of its cases breaks the claim.

    cases: how many met the premises. misreading: how the code differs from what the proof read.
    too_slow: the least size at which a case was given up for time.
    """

    cases: int = 0
    largest: int = 0
    rates: frozenset[Exact] = frozenset()
    misreading: str | None = None
    too_slow: int | None = None


@dataclass(frozen=True)
class Campaign:
    """It says what to fuzz with. betas: values to favour, or with `only_betas` to keep to."""

    seed: int = 0
    examples: int = 1000
    size: int | None = None
    betas: Sequence[Exact] = ()
    only_betas: bool = False
    seeds: Sequence[Instance] = ()  # These instances are mutated.


@dataclass(frozen=True)
class Fuzzed:
    tried: int
    applied: int  # So many met the premises.
    largest: int
    worst: Witness | None = None  # It has the highest ratio that was seen.


@dataclass(frozen=True)
class Agreement:
    """An algorithm's symbolic runs were compared with its real ones, on `tried` instances."""

    algorithm: str
    tried: int
    difference: str | None = None


@dataclass(frozen=True)
class WorstCase:
    """The worst ratio at one size and β.

    status: "exact" (the supremum), "lower-bound", or "unbounded" (then ratio is None).
    attained: whether an instance reaches the ratio; None where that is not known.
    fewest: the witness without the jobs that it does not need, if there are such.
    ties: the ties that the witness's ratio depends on. tie_free: a case close by that has none.
    scope: the instances that it speaks of. hinges: the sentinels and tolerances that it needs.
    """

    ratio: Exact | None
    status: Literal["exact", "lower-bound", "unbounded"]
    attained: bool | None
    witness: Witness | None
    note: str = ""
    fewest: Witness | None = None
    ties: tuple[str, ...] = ()
    tie_free: Witness | None = None
    scope: str = ""
    hinges: tuple[str, ...] = ()

    def _repr_html_(self) -> str:
        table = html_table(
            ("ratio", "status", "attained"), [(self.ratio, self.status, self.attained)]
        )
        table += "".join(f"<p>{escaped(line)}</p>" for line in (self.scope, *self.hinges))
        return table + (self.witness.html() if self.witness else "")
