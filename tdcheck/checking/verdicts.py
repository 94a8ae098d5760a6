"""Findings become a verdict here. Every `proved` and `holds` is issued in `_verdict`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from tdcheck.checking.coq_files import coq_file
from tdcheck.checking.definitions import definitions
from tdcheck.checking.evidence import cross_check, evidence
from tdcheck.checking.inquiry import Inquiry
from tdcheck.checking.results import Checker, Result
from tdcheck.checking.scopes import NOTHING, scope_and_detail, with_premises
from tdcheck.checking.work import Explained, Opinion, Replayed
from tdcheck.claims.base import Checkable, Theorem, Verdict
from tdcheck.claims.family import FamilyClaim
from tdcheck.claims.schedules import InstanceClaim, RatioClaim
from tdcheck.files.catalogue import Target
from tdcheck.files.store import COUNTEREXAMPLE, EXAMPLE
from tdcheck.findings.kinds import (
    Agreement,
    Exhausted,
    Found,
    NoProof,
    Plan,
    Proof,
    Stressed,
    Undecided,
)
from tdcheck.findings.record import plain
from tdcheck.proof.coq.file import CoqFile
from tdcheck.proof.kernel.statements import is_theorem_of


def _verdict(inquiry: Inquiry) -> Verdict:
    if inquiry.first(Found):
        return Verdict.PROVED if inquiry.claim.existential else Verdict.REFUTED
    if any(_disagreements(inquiry)):
        return Verdict.UNKNOWN
    if _proof_stands(inquiry):
        return Verdict.PROVED
    if _search_is_complete(inquiry) and not inquiry.claim.existential:
        premises_met = {each.met for each in inquiry.all(Exhausted)}
        if True in premises_met:
            return Verdict.HOLDS
        if None not in premises_met:
            return Verdict.VACUOUS
    return Verdict.UNKNOWN


def _proof_stands(inquiry: Inquiry) -> bool:
    """Whether there is a proof, some case meets its premises, and the stress test has ended."""
    premises_met = any(each.met for each in inquiry.all(Exhausted)) or inquiry.was_fuzzed
    stressed = bool(inquiry.all(Stressed)) or not inquiry.options.stress
    suspect = any(each.untraceable or each.unexplained for each in inquiry.all(Undecided))
    return bool(inquiry.all(Proof)) and premises_met and stressed and not suspect


def _search_is_complete(inquiry: Inquiry) -> bool:
    plan = inquiry.first(Plan)
    if plan is None or inquiry.all(Undecided):
        return False
    return all(inquiry.searched_to(beta) >= plan.size for beta in plan.betas)


def _disagreements(inquiry: Inquiry) -> Iterator[str]:
    """These are signs that an engine is wrong, any of which rules out a good verdict."""
    for agreement in inquiry.all(Agreement):
        if agreement.difference:
            yield agreement.difference
    for stressed in inquiry.all(Stressed):
        if stressed.misreading:
            yield f"the proof misread the code: {stressed.misreading}"
    for opinion in inquiry.all(Opinion):
        asked = opinion.obligation
        if opinion.answer not in ("unknown", asked.answer):
            yield f"cvc5 says {opinion.answer} and Z3 says {asked.answer} of {asked.name}"
    for file in inquiry.all(CoqFile):
        if file.rejected:
            yield f"coqc rejects the theorem that tdcheck proved: {file.fault}"
    for proof in inquiry.all(Proof):
        needs_theorem = isinstance(inquiry.claim, RatioClaim) or proof.theorem is not None
        if needs_theorem and not is_theorem_of(inquiry.claim, proof.theorem):
            yield "the prover reports a proof, and the kernel has no theorem of this claim"


def _checker(inquiry: Inquiry, coq: CoqFile | None) -> Checker:
    """The strongest checker that covered the whole of a claim's proof."""
    if coq is not None and coq.is_accepted:
        return Checker.COQ
    proof = inquiry.first(Proof)
    if proof and is_theorem_of(inquiry.claim, proof.theorem) and not proof.theorem.assumed:
        return Checker.KERNEL
    return Checker.SOLVER


def _labels(claim: Checkable) -> tuple[str, ...]:
    if isinstance(claim, RatioClaim | FamilyClaim):
        return claim.subject.name, "reference"
    return tuple(each.name for each in claim.sources) if isinstance(claim, InstanceClaim) else ()


def _written_proof(inquiry: Inquiry, verdict: Verdict) -> tuple[str, ...]:
    if verdict is not Verdict.PROVED or inquiry.all(Found):
        return ()
    written = inquiry.first(Explained) or inquiry.first(Proof)
    return written.lines if written else ()


def _failed_proof(inquiry: Inquiry) -> tuple[str, ...]:
    failed = inquiry.first(NoProof)
    if failed is None or not failed.state or inquiry.all(Found):
        return ()
    return (
        f"No proof: {failed.reason}.",
        f"It fails from this state, which no instance need reach: {failed.state}.",
    )


def _leaf_result(inquiry: Inquiry) -> Result:
    claim = inquiry.claim
    verdict = _verdict(inquiry)
    found, tight, coq = inquiry.first(Found), inquiry.tightest(), coq_file(inquiry, verdict)
    scope, detail = scope_and_detail(inquiry, verdict)
    disagreement = None if found else next(_disagreements(inquiry), None)
    if disagreement:
        scope, detail = NOTHING, f"DISAGREEMENT: {disagreement}"
    found_nothing = verdict is Verdict.UNKNOWN and not disagreement and not inquiry.all(Undecided)
    written = _written_proof(inquiry, verdict)
    replays = [
        each
        for each in inquiry.all(Replayed)
        if inquiry.owns(each.entry) and each.entry.kind in (COUNTEREXAMPLE, EXAMPLE)
    ]
    return Result(
        claim=claim.id,
        verdict=verdict,
        scope=with_premises(scope, inquiry),
        witness=found.witness if found else None,
        checked_by=_checker(inquiry, coq) if verdict is Verdict.PROVED else None,
        detail=detail,
        is_disputed=bool(disagreement),
        is_only_fuzzed=found_nothing and inquiry.options.only_fuzz,
        title=claim.title,
        statement=claim.statement,
        mathematics=tuple(claim.mathematics()),
        source=claim.source,
        reading=claim.reading,
        labels=_labels(claim),
        objective=claim.cost.name if isinstance(claim, RatioClaim) else "",
        evidence=tuple(evidence(inquiry, verdict, coq)),
        tightest=tight[1] if tight and not found else None,
        proof=tuple(map(plain, written)) or _failed_proof(inquiry),
        typeset_proof=written,
        coq=coq,
        obligations=tuple(inquiry.obligations()),
        cross_check=cross_check(inquiry),
        saved=tuple(inquiry.saved),
        stale=tuple(each.entry.path for each in replays if not each.failure and each.entry.path),
        expected=claim.expected,
    )


def _joint_scope(weakest: Result, parts: Sequence[Result]) -> str:
    """A good verdict on a theorem reaches only as far as each of its parts' does."""
    general = [part for part in parts if part.witness is None]
    if not weakest.verdict.passes or len({part.scope for part in general}) <= 1:
        return weakest.scope
    return " | ".join(f"{part.claim}: {part.scope}" for part in general)


def _weakest_checker(parts: Sequence[Result]) -> Checker | None:
    """A part that is not proved has no checker, and then the whole has none."""
    checkers = {part.checked_by for part in parts}
    return next(each for each in (None, *Checker) if each in checkers)


def result_of(target: Target, inquiries: Sequence[Inquiry]) -> Result:
    claim = target.claim
    parts = tuple(map(_leaf_result, inquiries))
    result = min(parts, key=lambda part: (part.verdict.strength, part.witness is not None))
    if isinstance(claim, Theorem):
        result = Result(
            claim=claim.id,
            verdict=result.verdict,
            scope=_joint_scope(result, parts),
            witness=result.witness,
            checked_by=_weakest_checker(parts),
            detail=result.detail,
            is_disputed=result.is_disputed,
            is_only_fuzzed=result.is_only_fuzzed,
            title=claim.title,
            statement=claim.statement,
            source=claim.source,
            reading=claim.reading,
            labels=result.labels,
            parts=parts,
            expected=claim.expected,
        )
    return replace(
        result,
        claim=target.id,
        arguments=(target.address, *inquiries[0].options.arguments()),
        step_of=target.step_of,
        definitions=definitions(claim) if target.file else "",
        breaks_at=claim.breaks_at and f"{target.id}/{claim.breaks_at}",
        repair=target.repair,
    )
