"""The base classes of all claims, and the verdicts that a claim can get."""

import ast
import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from enum import StrEnum
from typing import Any

from tdcheck.claims.requirement import Requirement
from tdcheck.claims.witness import Witness
from tdcheck.errors import InputError, clip, unknown_name
from tdcheck.formulas.formula import Arithmetic, Formula
from tdcheck.formulas.printing import latex_of
from tdcheck.model.numbers import Exact, Number
from tdcheck.specification.instances import rate_list
from tdcheck.symbolic.printing.printer import latex_name

RATES = ("beta", "beta_min", "beta_max")  # Formulas call the rates by these names.


class Verdict(StrEnum):
    """The verdicts are listed from the weakest to the strongest."""

    REFUTED = "refuted"
    VACUOUS = "vacuous"
    UNKNOWN = "unknown"
    HOLDS = "holds"
    PROVED = "proved"

    @property
    def strength(self) -> int:
        return list(Verdict).index(self)

    @property
    def passes(self) -> bool:
        return self in (Verdict.HOLDS, Verdict.PROVED)


@dataclass(eq=False, repr=False)
class Claim(ABC):
    """A claim is a statement with an id.

    title: the statement in words. source: its place, such as "Theorem 15", which also names it.
    reading: how an ambiguous text was read. expected: the recorded verdict.
    steps: the steps of its printed proof. breaks_at: the id of the step that cannot be repaired.
    repair: a true claim to put in its place.
    """

    id: str
    _: KW_ONLY
    title: str = ""
    source: str = ""
    reading: str = ""
    expected: str | None = None
    steps: Sequence["Claim"] = ()
    breaks_at: str | None = None
    repair: "Claim | None" = None

    def __post_init__(self) -> None:
        if not isinstance(self.id, str) or not self.id.strip():
            raise InputError("a claim's first argument is its id, such as 'my-bound'")
        if self.expected is not None and self.expected not in list(Verdict):
            raise unknown_name("verdict", str(self.expected), map(str, Verdict))
        self.steps = claim_list(self.steps, "steps")
        claim_list([self.repair] if self.repair is not None else [], "repair")
        if self.breaks_at is not None and self.breaks_at not in [s.id for s in self.steps]:
            raise unknown_name("step", self.breaks_at, [step.id for step in self.steps])
        self.prepare()

    @abstractmethod
    def prepare(self) -> None:
        """Check the arguments and parse the formulas."""

    @property
    @abstractmethod
    def statement(self) -> str:
        """Return what is checked, as a formula where there is one."""

    def mathematics(self) -> Iterator[str]:
        """Yield the statement's formulas, as lines of LaTeX."""
        return iter(())

    @property
    def alias(self) -> str | None:
        """Return a second name made from the source, such as `theorem-15`."""
        numbered = re.fullmatch(r"([A-Za-z]+) ([0-9]+)", self.source)
        return f"{numbered[1].lower()}-{numbered[2]}" if numbered else None

    def all_steps(self) -> Iterator["Claim"]:
        """Yield each step, followed by its repair."""
        for step in self.steps:
            yield step
            if step.repair is not None:
                yield step.repair

    def __repr__(self) -> str:
        return f"<claim {self.id}: {self.statement}>"


def claim_list(claims: Any, what: str) -> tuple[Claim, ...]:
    if not isinstance(claims, list | tuple) or not all(isinstance(c, Claim) for c in claims):
        raise InputError(f"{what} takes claims, in a list where there may be several")
    ids = [claim.id for claim in claims]
    if twice := [name for name in ids if ids.count(name) > 1]:
        raise InputError(f"two claims have the id {clip(twice[0])!r}")
    return tuple(claims)


@dataclass(frozen=True)
class Judgement:
    """A judgement is what exact arithmetic says of one case."""

    applies: bool  # The case meets the premises.
    failure: str | None = None  # This says how the case breaks the claim.


OUTSIDE = Judgement(applies=False)


def judgement_of(requirements: Sequence[Requirement]) -> Judgement:
    broken = next((each for each in requirements if not each.met), None)
    return Judgement(bool(requirements), None if broken is None else broken.failure())


def _names_zero_rate(left: ast.expr, relation: str, right: ast.expr) -> bool:
    """Return whether a comparison says that a rate equals 0, or is at least 0."""
    readings = {"==": [(left, right), (right, left)], ">=": [(left, right)], "<=": [(right, left)]}
    return any(
        ast.unparse(rate) in RATES and isinstance(zero, ast.Constant) and zero.value == 0
        for rate, zero in readings.get(relation, ())
    )


@dataclass(eq=False, repr=False, kw_only=True)
class Checkable(Claim):
    """A checkable claim is one that a single case can decide.

    when: a premise on n and beta. where: abbreviations for its formulas, such as x for 1 + beta.
    n: the largest size searched. betas: the values of β searched one by one.
    """

    when: str | None = None
    where: Mapping[str, str] = field(default_factory=dict)
    n: int | None = None
    betas: Sequence[object] | None = None
    default_size = 4  # Sizes up to this are searched unless `n` is given.

    @abstractmethod
    def judge(self, witness: Witness) -> Judgement:
        """Replay a case in exact arithmetic."""

    @abstractmethod
    def parameters(self, n: Number, beta: Number) -> dict[str, Number]:
        """Return what the names in `when` stand for; those that n and β do not fix are symbolic."""

    @property
    def existential(self) -> bool:
        """Return whether the case that is sought proves the claim, and does not refute it."""
        return False

    @property
    def ignores_rate(self) -> bool:
        """Return whether neither its formulas nor its code read β, so that any value will do."""
        return False

    def parse_premise(self, names: Collection[str]) -> None:
        """Read `when`, `where`, `n` and `betas`, given the claim's own variables."""
        if self.n is not None and (not isinstance(self.n, int) or self.n < 1):
            raise InputError(f"n is {self.n!r}, and must be a whole number from 1")
        self.listed_betas: tuple[Exact, ...] = (
            () if self.betas is None else rate_list(self.betas, "beta")
        )
        self.names = set(names)
        self.abbreviations: dict[str, Formula] = {}
        for name, text in dict(self.where).items():
            self.declare(name)
            self.abbreviations[name] = Formula(text, self.names - {name})
        self.premise = None if self.when is None else Formula(self.when, self.names, condition=True)

    def declare(self, name: str) -> None:
        if not (isinstance(name, str) and name.isascii() and name.isidentifier()):
            raise InputError(f"{name!r} cannot name a variable")
        if name in self.names or name == "e":
            raise InputError(f"the name {name!r} is taken")
        self.names.add(name)

    def expand(
        self, values: Mapping[str, Any], arithmetic: Arithmetic | None = None
    ) -> dict[str, Any]:
        """Return the values together with those of the abbreviations."""
        expanded = dict(values)
        for name, formula in self.abbreviations.items():
            expanded[name] = formula(expanded, arithmetic)
        return expanded

    @property
    def allows_zero_rate(self) -> bool:
        """β > 0 is understood, unless `betas` lists 0 or the premise says `beta == 0` or `>= 0`."""
        comparisons = self.premise.comparisons() if self.premise else ()
        return 0 in self.listed_betas or any(_names_zero_rate(*each) for each in comparisons)

    def premises(self) -> list[str]:
        """Return the premises in words, for the scope of a verdict."""
        return [self.premise.text] if self.premise else []

    def typeset(self, relation: Formula | None, *assumed: str) -> Iterator[str]:
        """Yield the relation as LaTeX, and then a line with what it assumes."""
        if relation is not None:
            yield latex_of(relation)
        sides = [*assumed, *([latex_of(self.premise)] if self.premise else [])]
        sides += [f"{latex_name(name)} = {latex_of(f)}" for name, f in self.abbreviations.items()]
        if sides:
            yield r"\text{where}\quad " + r",\quad ".join(sides)

    def with_abbreviations(self, text: str) -> str:
        used = ", ".join(f"{name} = {formula}" for name, formula in self.abbreviations.items())
        return f"{text}, where {used}" if used else text


@dataclass(eq=False, repr=False)
class Theorem(Claim):
    """Several claims as one, which takes the verdict of its weakest part."""

    parts: Sequence[Claim]

    def prepare(self) -> None:
        self.parts = claim_list(self.parts, "parts")
        if not self.parts or not all(isinstance(part, Checkable) for part in self.parts):
            raise InputError("a theorem needs at least one part, and no theorem among its parts")

    @property
    def statement(self) -> str:
        return "; ".join(part.title or part.statement for part in self.parts)


def leaves(claim: Claim) -> list[Checkable]:
    parts = claim.parts if isinstance(claim, Theorem) else [claim]
    return [part for part in parts if isinstance(part, Checkable)]
