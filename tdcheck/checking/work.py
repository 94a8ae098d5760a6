"""What workers do for `verify` and `fuzz`. Engines load here, so the parent stays light."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from tdcheck.algorithms.base import Algorithm
from tdcheck.claims.base import Checkable
from tdcheck.claims.schedules import RatioClaim, ScheduleClaim
from tdcheck.errors import InputError, Untraceable
from tdcheck.files.store import Entry
from tdcheck.findings.kinds import (
    Agreement,
    Campaign,
    Exhausted,
    Found,
    Obligation,
    Plan,
    Proof,
    Stressed,
    Undecided,
)
from tdcheck.findings.problem import Problem
from tdcheck.model.numbers import Exact, short_text
from tdcheck.model.objectives import Objective
from tdcheck.proof.coq.file import CoqFile, checked, compiler
from tdcheck.specification.instances import Instances

# Sizes that are searched in a fixed order, so that the first counterexample is a smallest one.
SCOUTED = 3
_SCOUTED_NONLINEAR_SECONDS = 2.0


@dataclass(frozen=True)
class Replayed:
    """A stored witness, and how it breaks the claim, if it does."""

    entry: Entry
    failure: str | None


@dataclass(frozen=True)
class Opinion:
    obligation: Obligation
    answer: str


@dataclass(frozen=True)
class AnyFirstRelease:
    """What is true of the claim with the first release at 0 is true with a later one."""


@dataclass(frozen=True)
class Explained:
    lines: tuple[str, ...]


def replay(claim: Checkable, entries: Sequence[Entry]) -> Iterator[Replayed]:
    for entry in entries:
        yield Replayed(entry, claim.judge(entry.witness).failure)


def scout(
    claim: Checkable, size: int, betas: tuple[Exact, ...], export: bool
) -> Iterator[Plan | AnyFirstRelease | Found | Exhausted | Undecided]:
    """Settle the plan, and search its smallest sizes."""
    from tdcheck.exact import rates
    from tdcheck.findings import first_release

    rates.check_formulas(claim, size, betas)
    chosen = betas or rates.betas_for(claim, size)
    # A claim says nothing at β = 0 unless it says so, and its scope must not seem to.
    covered = tuple(beta for beta in chosen if beta or claim.allows_zero_rate) or chosen
    plan = Plan(size, (None,) if rates.has_own_rates(claim) else covered)
    yield plan
    if isinstance(claim, RatioClaim) and first_release.covers_later_releases(
        claim.subject, claim.cost, claim.over, None
    ):
        yield AnyFirstRelease()
    for n in range(1, min(size - 1, SCOUTED) + 1):
        for beta in plan.betas:
            for finding in search(claim, n, beta, export, None, _SCOUTED_NONLINEAR_SECONDS):
                if isinstance(finding, Undecided) and finding.out_of_time:
                    return  # The full search tries again, and a proof need not wait for it.
                yield finding
                if not isinstance(finding, Exhausted):
                    return


def search(
    claim: Checkable,
    n: int,
    beta: Exact | None,
    export: bool,
    seconds: float | None,
    nonlinear_seconds: float = math.inf,
) -> Iterator[Found | Exhausted | Undecided]:
    """With `seconds` the search is optional, and yields nothing if it cannot be done."""
    from tdcheck.exact import decision

    deadline = None if seconds is None else time.monotonic() + seconds
    where = f"n = {n}" + ("" if beta is None else f", β = {short_text(beta)}")
    try:
        yield decision.decide(
            claim, n, beta, export=export, deadline=deadline, nonlinear_seconds=nonlinear_seconds
        )
    except decision.TooNonlinear:
        reason = f"variables are multiplied, and Z3 gave no quick answer at {where}"
        yield Undecided(reason, out_of_time=True)
    except decision.OutOfTime:
        if seconds is None:
            yield Undecided(f"Z3 gave no answer at {where}")
    except Untraceable as refusal:
        if seconds is None:
            yield Undecided(str(refusal), untraceable=True)


def search_every_beta(
    claim: Checkable, size: int, searched: Sequence[Exact | None], export: bool, seconds: float
) -> Iterator[Found | Exhausted | Undecided]:
    """Search every β at once, unless the premise allows only those `searched` one by one."""
    from tdcheck.exact import rates

    if rates.allows_only(claim, size, searched):
        return
    deadline = time.monotonic() + seconds
    for n in range(1, size + 1):
        findings = list(search(claim, n, None, export, deadline - time.monotonic()))
        yield from findings
        if not findings or not isinstance(findings[0], Exhausted):
            return


def prove(claim: Checkable) -> Iterator[object]:
    from tdcheck.proof import prover

    yield prover.prove(claim)


def stress(claim: Checkable, seed: int) -> Iterator[Found | Stressed | Undecided]:
    from tdcheck.stress import campaign

    yield campaign.stress(claim, seed)


def explain(proof: Proof) -> Iterator[Explained]:
    from tdcheck.proof.certificates.prose import explained

    yield Explained(explained(proof.record))


def to_coq(claim: Checkable, name: str, basis: Proof | Found, check: bool) -> Iterator[CoqFile]:
    from tdcheck.proof.coq.export import export

    yield (file := export(claim, name, basis))
    if check and file.text and (command := compiler()):
        yield checked(file.text, command)


def tightest(claim: RatioClaim, size: int, beta: Exact | None) -> Iterator[object]:
    """The worst case at the largest size that the premise allows."""
    from tdcheck.exact.supremum import worst_case

    cases = [
        Problem(claim.subject, claim.cost, n, beta, space)
        for n in range(size, 0, -1)
        for space in claim.over.each()
        if beta is None or claim.limit(Exact(n), beta, m=space.shop.machines) is not None
    ]
    for case in (each for each in cases if each.n == cases[0].n):
        # The premise may admit no case of this size. Faults of the code are the search's to report.
        with suppress(Untraceable, InputError):
            for worst in worst_case(case):
                if worst.witness and worst.witness.ratio and claim.judge(worst.witness).applies:
                    yield worst


def fuzz(claim: Checkable, campaign: Campaign) -> Iterator[object]:
    from tdcheck.fuzzing.claims import fuzz_claim

    try:
        yield from fuzz_claim(claim, campaign)
    except Untraceable as refusal:
        yield Undecided(str(refusal), untraceable=True)


def compare_runs(
    algorithm: Algorithm, campaign: Campaign, objective: Objective, over: Instances
) -> Iterator[Agreement | Undecided]:
    from tdcheck.fuzzing.agreement import check_agreement

    try:
        yield check_agreement(algorithm, campaign, objective, over)
    except Untraceable as refusal:
        yield Undecided(str(refusal), untraceable=True)


def compare_property(claim: ScheduleClaim, campaign: Campaign) -> Iterator[Agreement | Undecided]:
    from tdcheck.fuzzing.agreement import check_property

    try:
        yield check_property(claim, campaign)
    except Untraceable as refusal:
        yield Undecided(str(refusal), untraceable=True)


def cross_check(obligations: Sequence[Obligation]) -> Iterator[Opinion]:
    from tdcheck.proof.second_opinion import second_opinion

    for obligation in obligations:
        yield Opinion(obligation, second_opinion(obligation))
