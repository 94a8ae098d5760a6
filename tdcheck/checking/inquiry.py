"""The question that is asked of one claim, and what has been found out so far."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from tdcheck.checking import work
from tdcheck.checking.widening import Clearer
from tdcheck.claims.base import Checkable
from tdcheck.claims.schedules import InstanceClaim, RatioClaim
from tdcheck.claims.witness import Witness
from tdcheck.errors import InputError
from tdcheck.files.store import COUNTEREXAMPLE, EXAMPLE, TIGHT, Entry, Store
from tdcheck.findings.kinds import Exhausted, Found, Fuzzed, Obligation, Proof, Undecided, WorstCase
from tdcheck.model.numbers import ZERO, Exact, exact_text
from tdcheck.symbolic.values import approximation
from tdcheck.tasks.pool import Pool

T = TypeVar("T")

MAX_SIZE = 40


@dataclass(frozen=True)
class Options:
    """n, betas: what the user narrowed the search to. only_fuzz: use no solver for the claim.

    stress: try to break each proof. Developers who test a prover alone set TDCHECK_NO_STRESS.
    """

    n: int | None = None
    betas: tuple[Exact, ...] = ()
    seed: int = 0
    examples: int = 150
    export: bool = False
    cross_check: bool = False
    only_fuzz: bool = False
    limit_tasks: bool = True
    explain: bool = True
    export_coq: bool = False
    require_coq: bool = False
    stress: bool = field(default_factory=lambda: not os.environ.get("TDCHECK_NO_STRESS"))

    def __post_init__(self) -> None:
        if self.n is not None and not 1 <= self.n <= MAX_SIZE:
            raise InputError(f"n is {self.n}, and must be from 1 to {MAX_SIZE}")

    @property
    def exporting(self) -> bool:
        return self.export or self.cross_check

    @property
    def runs_coq(self) -> bool:
        return self.cross_check or self.require_coq

    def needs_coq(self, is_proof: bool) -> bool:
        """Whether a proof, or else any other result, is written for Coq."""
        return self.export_coq or self.cross_check or (self.require_coq and is_proof)

    def arguments(self) -> list[str]:
        """The narrowing, as given on the command line."""
        size = ["-n", str(self.n)] if self.n else []
        return size + [word for beta in self.betas for word in ("--beta", exact_text(beta))]


@dataclass(eq=False)
class Inquiry:
    claim: Checkable
    claim_id: str
    part: str
    options: Options
    store: Store
    pool: Pool
    findings: list[object] = field(default_factory=list)
    saved: list[Path] = field(default_factory=list)

    def __post_init__(self) -> None:
        claim, options = self.claim, self.options
        # "Some instance" is not narrowed away from where the claim says that it lies.
        own_rates = claim.existential and bool(claim.listed_betas)
        own_size = own_rates or (claim.existential and claim.n is not None)
        self.betas = () if own_rates else options.betas
        if claim.ignores_rate:
            self.betas = (ZERO,)
        default = claim.n or claim.default_size
        self.size = max(default, options.n or 0) if own_size else options.n or default

    def restart(self, claim: Checkable) -> None:
        self.claim, self.findings, self.saved = claim, [], []
        self.__post_init__()

    @property
    def size_is_given(self) -> bool:
        """A size that is given bounds all the work, and not the search alone."""
        return bool(self.options.n or self.claim.n)

    def covers_rate(self, beta: Exact | None) -> bool:
        """Whether a case with this β lies within what the user narrowed the search to."""
        return self.claim.ignores_rate or not self.betas or beta in (*self.betas, None)

    def all(self, kind: type[T]) -> list[T]:
        return [finding for finding in self.findings if isinstance(finding, kind)]

    def first(self, kind: type[T]) -> T | None:
        return next(iter(self.all(kind)), None)

    def owns(self, entry: Entry) -> bool:
        return (entry.claim, entry.part) == (self.claim_id, self.part)

    def _may_decide(self, entry: Entry) -> bool:
        """A witness found for another claim, or by `search`, may break a ratio as well."""
        if not isinstance(self.claim, RatioClaim):
            return False
        limited = self.size_is_given or self.claim.subject.may_be_slow
        return not limited or entry.witness.size <= self.size

    def stored(self) -> list[Entry]:
        """The stored witnesses to replay: its own first, and small before large."""
        claim = self.claim
        own = (claim.over.law, claim.cost) if isinstance(claim, InstanceClaim) else ()
        entries = (e for e in self.store.entries(*own) if self.owns(e) or self._may_decide(e))
        return sorted(entries, key=lambda each: (not self.owns(each), each.witness.size))

    def note(self, finding: object) -> None:
        if isinstance(finding, Clearer):
            self.findings.insert(0, finding.found)
        else:
            self.findings.append(finding)

    def _save(self, kind: str, found: Found) -> None:
        entry = Entry(self.claim_id, self.part, kind, found.engine, found.witness)
        if path := self.store.save(entry):
            self.saved.append(path)

    def save(self) -> None:
        """Keep the case that was found, or else the tightest."""
        found, entries = self.first(Found), (each.entry for each in self.all(work.Replayed))
        if stored := next((e for e in entries if found and e.witness is found.witness), None):
            self.saved += [stored.path] if stored.path else []
        elif found:
            self._save(EXAMPLE if self.claim.existential else COUNTEREXAMPLE, found)
        elif tight := self.tightest():
            self._save(TIGHT, Found(tight[1], "z3", ""))

    def _deciding(self, narrowed: bool) -> work.Replayed | None:
        """The first replayed witness that is the case sought; if `narrowed`, at a β asked for."""
        for replayed in self.all(work.Replayed):
            beta = replayed.entry.witness.beta
            if replayed.failure and (not narrowed or self.covers_rate(beta)):
                return replayed
        return None

    def adopt_stored(self, narrowed: bool = True) -> bool:
        if stored := self._deciding(narrowed):
            self.findings.append(Found(stored.entry.witness, "store", stored.failure or ""))
        return stored is not None

    @property
    def was_fuzzed(self) -> bool:
        return any(each.applied for each in self.all(Fuzzed))

    @property
    def untraceable(self) -> bool:
        return any(each.untraceable for each in self.all(Undecided))

    def searched_to(self, beta: Exact | None) -> int:
        """The largest n such that all sizes up to it are searched at this β."""
        sizes = {each.size for each in self.all(Exhausted) if each.beta == beta}
        return next(n for n in range(len(sizes) + 1) if n + 1 not in sizes)

    def obligations(self) -> list[Obligation]:
        """The obligations that the verdict rests on: a proof's, where there is one."""
        basis: Iterable[Found | Proof | Exhausted]
        basis = self.all(Found)[:1] or self.all(Proof)[:1] or self.all(Exhausted)
        return list(dict.fromkeys(each for finding in basis for each in finding.obligations))

    def tightest(self) -> tuple[WorstCase, Witness, Exact] | None:
        """The worst case that comes nearest to the bound, with its witness and that bound."""
        claim = self.claim
        cases = [
            (worst, worst.witness, Exact(approximation(claim.bound(claim.variables(own)))))
            for worst in self.all(WorstCase)
            if isinstance(claim, RatioClaim) and worst.witness and worst.ratio
            for own in worst.witness.schedules[:1]
        ]

        def nearness(case: tuple[WorstCase, Witness, Exact]) -> tuple[Any, ...]:
            worst, witness, bound = case
            return (worst.ratio or 0) / bound, worst.status == "exact", witness.beta or 0

        return max((case for case in cases if case[2] > 0), key=nearness, default=None)
