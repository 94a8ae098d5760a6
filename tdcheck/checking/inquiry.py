"""The tasks for one claim, each started when the ones before it leave the question open."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from tdcheck.algorithms.choices import AnyOrder, Optimal
from tdcheck.checking import work
from tdcheck.claims.base import Checkable
from tdcheck.claims.family import FamilyClaim
from tdcheck.claims.schedules import InstanceClaim, RatioClaim
from tdcheck.claims.witness import Witness
from tdcheck.engines.shared.findings import (
    Agreement,
    Campaign,
    Exhausted,
    Found,
    NoProof,
    Obligation,
    Plan,
    Proof,
    Undecided,
    WorstCase,
)
from tdcheck.errors import InputError
from tdcheck.files.store import COUNTEREXAMPLE, EXAMPLE, TIGHT, Entry, Store
from tdcheck.model.numbers import Exact, exact_text, short_text
from tdcheck.symbolic.values import approximation
from tdcheck.tasks.pool import OUT_OF_TIME, Pool, Task

T = TypeVar("T")

MAX_SIZE = 40
# Without --timeout, one task that a verdict needs is given up after this long.
_TASK_SECONDS = 600.0
# Optional work, in seconds: every β (by default, and with -n), and each tightest case.
_EVERY_BETA_SECONDS = 10.0, 60.0
_TIGHTEST_SECONDS = 6.0
_EVERY_BETA_SIZE = 3
_OPINIONS_PER_TASK = 4
_AGREEMENT_SHARE = 8  # one instance for every so many fuzzed cases


@dataclass(frozen=True)
class Options:
    """n, betas: what the user narrowed the search to. only_fuzz: use no solver for the claim."""

    n: int | None = None
    betas: tuple[Exact, ...] = ()
    seed: int = 0
    examples: int = 150
    export: bool = False
    cross_check: bool = False
    only_fuzz: bool = False
    limit_tasks: bool = True

    def __post_init__(self) -> None:
        if self.n is not None and not 1 <= self.n <= MAX_SIZE:
            raise InputError(f"n is {self.n}, and must be from 1 to {MAX_SIZE}")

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
    _open: int = 0
    _cross_checking: bool = False

    def __post_init__(self) -> None:
        claim, options = self.claim, self.options
        # "Some instance" is not narrowed away from where the claim says that it lies.
        own_place = claim.existential and bool(claim.listed_betas)
        self.betas = () if own_place else options.betas
        default = claim.n or claim.default_size
        self.size = max(default, options.n or 0) if own_place else options.n or default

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
        limited = self.options.n or self.claim.subject.may_be_slow
        return not limited or entry.witness.size <= self.size

    def start(self) -> None:
        stored = [
            each for each in self.store.entries() if self.owns(each) or self._may_decide(each)
        ]
        stored.sort(key=lambda each: (not self.owns(each), each.witness.size))
        if stored:
            self._submit("stored witnesses", work.replay, (stored,), 0, then=self._after_replay)
        else:
            self._after_replay()

    def _submit(
        self,
        what: str,
        function: Callable[..., Iterable[Any]],
        arguments: tuple[Any, ...],
        priority: float,
        *,
        then: Callable[[], None] = lambda: None,
        optional_seconds: float | None = None,
        with_claim: bool = True,
    ) -> None:
        """`then` follows a task that ran to its end. Only an optional one may fail unremarked."""

        def ended(problem: str | None) -> None:
            self._open -= 1
            if problem is None and not self.first(Found):
                then()
            elif problem is not None and (optional_seconds is None or "internal" in problem):
                self.findings.append(self._failure(what, function, problem))
            if self.first(Found):
                self._open = 0
                if not self._cross_checking:
                    self.pool.cancel(self)
            if not self._open:
                self._close()

        limit = _TASK_SECONDS if self.options.limit_tasks else float("inf")
        label = f"{self.claim_id}: {what}"
        full = (self.claim, *arguments) if with_claim else arguments
        self._open += 1
        self.pool.submit(
            Task(
                label,
                function,
                full,
                self._note,
                ended,
                priority,
                optional_seconds or limit,
                self,
                f"claim {self.claim_id}",
            )
        )

    @staticmethod
    def _failure(what: str, function: object, problem: str) -> object:
        if function is work.prove:
            return NoProof(problem)
        return Undecided(f"{problem} in the {what}", out_of_time=problem == OUT_OF_TIME)

    def _note(self, finding: object) -> None:
        self.findings.append(finding)
        if isinstance(finding, Found) and len(self.all(Found)) == 1:
            self._save(EXAMPLE if self.claim.existential else COUNTEREXAMPLE, finding)

    def _save(self, kind: str, found: Found) -> None:
        entry = Entry(self.claim_id, self.part, kind, found.engine, found.witness)
        if path := self.store.save(entry):
            self.saved.append(path)

    def _after_replay(self) -> None:
        for replayed in self.all(work.Replayed):
            witness = replayed.entry.witness
            if replayed.failure and (not self.betas or witness.beta in (*self.betas, None)):
                self.findings.append(Found(witness, "store", replayed.failure))
                self.saved += [replayed.entry.path] if replayed.entry.path else []
                return
        if self.options.only_fuzz:
            self._fuzz(0)
            return
        arguments = (self.size, self.betas, self._exporting)
        self._submit("search", work.scout, arguments, 0, then=self._after_scouting)

    @property
    def _exporting(self) -> bool:
        return self.options.export or self.options.cross_check

    def _after_scouting(self) -> None:
        claim, plan = self.claim, self.first(Plan)
        assert plan is not None
        # Work is ordered by size, so that a time limit leaves the most established.
        late = min(self.size, claim.n or claim.default_size) + 0.5
        self._fuzz(late)
        if any(each.untraceable for each in self.all(Undecided)):
            return
        if not claim.existential:
            self._submit("induction", work.prove, (), 1)
        for beta in plan.betas:
            self._search_on(beta)
        if not (self.betas or None in plan.betas or isinstance(claim, FamilyClaim)):
            size = self.options.n or min(self.size, _EVERY_BETA_SIZE)
            seconds = _EVERY_BETA_SECONDS[size > _EVERY_BETA_SIZE]
            arguments = (size, self._exporting, seconds)
            self._submit(
                "search of every β",
                work.search_every_beta,
                arguments,
                3,
                optional_seconds=seconds + 2,
            )

    def searched_to(self, beta: Exact | None) -> int:
        """The largest n such that all sizes up to it are searched at this β."""
        sizes = {each.size for each in self.all(Exhausted) if each.beta == beta}
        return next(n for n in range(len(sizes) + 1) if n + 1 not in sizes)

    def _search_on(self, beta: Exact | None, previous: int | None = None) -> None:
        n = self.searched_to(beta) + 1
        at = "" if beta is None else f", β = {short_text(beta)}"
        if n == previous:
            return  # it was left undecided
        if n <= self.size:
            arguments = (n, beta, self._exporting, None)
            then = partial(self._search_on, beta, n)
            self._submit(f"search at n = {n}{at}", work.search, arguments, n, then=then)
        elif isinstance(self.claim, RatioClaim) and not self.claim.existential:
            self._submit(
                f"tightest case{at}",
                work.tightest,
                (self.size, beta),
                n + 1,
                optional_seconds=_TIGHTEST_SECONDS,
            )

    def _fuzz(self, priority: float) -> None:
        claim, options, plan = self.claim, self.options, self.first(Plan)
        favoured = tuple(beta for beta in plan.betas if beta is not None) if plan else ()
        blind = any(each.untraceable for each in self.all(Undecided))
        campaign = Campaign(
            options.seed,
            max(options.examples, 1500 * blind),
            self.size if options.n else None,
            self.betas or favoured or claim.listed_betas,
            bool(self.betas),
            [entry.witness.instance for entry in self.store.entries() if entry.witness.instance],
        )
        if options.only_fuzz or not isinstance(claim, FamilyClaim):
            self._submit("fuzzing", work.fuzz, (campaign,), priority)
        if isinstance(claim, RatioClaim) and not (blind or options.only_fuzz or claim.existential):
            self._compare_runs(claim, campaign, priority)

    def _compare_runs(self, claim: InstanceClaim, campaign: Campaign, priority: float) -> None:
        few = replace(campaign, examples=max(1, campaign.examples // _AGREEMENT_SHARE))
        for source in claim.sources:
            if not isinstance(source, AnyOrder | Optimal):
                arguments = (source, few, claim.cost, claim.over)
                what = "comparison of symbolic and real runs"
                self._submit(what, work.compare_runs, arguments, priority, with_claim=False)

    def _close(self) -> None:
        if self._cross_checking:
            return
        if (tight := self.tightest()) and not self.first(Found):
            self._save(TIGHT, Found(tight[1], "z3", ""))
        if self.options.cross_check and not self.first(Found):
            self._cross_checking = True
            obligations = self.obligations()
            for at in range(0, len(obligations), _OPINIONS_PER_TASK):
                arguments = (obligations[at : at + _OPINIONS_PER_TASK],)
                self._submit(
                    "cvc5", work.cross_check, arguments, 99, optional_seconds=30, with_claim=False
                )

    def obligations(self) -> list[Obligation]:
        """Those that the verdict rests on: a proof's, where there is one."""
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

    def disagreements(self) -> list[str]:
        """Signs that an engine is wrong, any of which rules out a good verdict."""
        runs = [each.difference for each in self.all(Agreement) if each.difference]
        return runs + [
            f"cvc5 says {opinion.answer} and Z3 says {opinion.obligation.answer} of "
            f"{opinion.obligation.name}"
            for opinion in self.all(work.Opinion)
            if opinion.answer not in ("unknown", opinion.obligation.answer)
        ]
