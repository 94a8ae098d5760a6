"""From findings to a verdict. Every `proved` and `holds` is issued in `_verdict`."""

import ast
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from tdcheck.checking.coq_files import coq_evidence, coq_file
from tdcheck.checking.definitions import definitions
from tdcheck.checking.inquiry import Inquiry
from tdcheck.checking.results import ONLY_FUZZED, CrossCheck, Evidence, Result
from tdcheck.checking.widening import Hinge
from tdcheck.checking.work import AnyFirstRelease, Explained, Opinion, Replayed
from tdcheck.claims.base import Checkable, Theorem, Verdict
from tdcheck.claims.family import FamilyClaim
from tdcheck.claims.schedules import InstanceClaim, RatioClaim
from tdcheck.claims.witness import Witness
from tdcheck.files.catalogue import Target
from tdcheck.files.store import COUNTEREXAMPLE, EXAMPLE
from tdcheck.findings.first_release import with_release_premise
from tdcheck.findings.kinds import (
    STRESS_TEST,
    Agreement,
    Exhausted,
    Found,
    Fuzzed,
    NoProof,
    Plan,
    Proof,
    Stressed,
    Undecided,
)
from tdcheck.findings.record import plain
from tdcheck.model.numbers import ZERO, Exact, annotated_text, short_text
from tdcheck.proof.second_opinion import TO_GET_CVC5, has_cvc5
from tdcheck.specification.instances import set_text

_NOTHING = "nothing is established"
_FIXED_TIMES = "beta == 0"  # a premise that a scope need not say twice
_FALSE_PROOF = (
    "tdcheck's prover had proved this false claim, so the prover was at fault; please report it"
)


def _verdict(inquiry: Inquiry) -> Verdict:
    if inquiry.first(Found):
        return Verdict.PROVED if inquiry.claim.existential else Verdict.REFUTED
    if inquiry.disagreements():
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
    """There is a proof, some case meets its premises, and the stress test has run to its end."""
    premises_met = any(each.met for each in inquiry.all(Exhausted)) or _was_fuzzed(inquiry)
    stressed = bool(inquiry.all(Stressed)) or not inquiry.options.stress
    suspect = any(each.untraceable or each.unexplained for each in inquiry.all(Undecided))
    return bool(inquiry.all(Proof)) and premises_met and stressed and not suspect


def _search_is_complete(inquiry: Inquiry) -> bool:
    plan = inquiry.first(Plan)
    if plan is None or inquiry.all(Undecided):
        return False
    return all(inquiry.searched_to(beta) >= plan.size for beta in plan.betas)


def _was_fuzzed(inquiry: Inquiry) -> bool:
    return any(each.applied for each in inquiry.all(Fuzzed))


def _wording(inquiry: Inquiry, verdict: Verdict) -> tuple[str, str]:
    """The verdict's scope without the premises, and what explains it."""
    if found := inquiry.first(Found):
        return _case_text(inquiry.claim, found.witness), found.detail
    if disagreements := inquiry.disagreements():
        return _NOTHING, f"DISAGREEMENT: {disagreements[0]}"
    if verdict is Verdict.PROVED:
        return _proved_text(inquiry.claim), ""
    established = _searched_text(inquiry)
    if verdict is Verdict.HOLDS:
        return established, ""
    if verdict is Verdict.VACUOUS:
        return established, f"no case in this scope meets the premises{_vacuity_hint(inquiry)}"
    if established:
        sought = "example" if inquiry.claim.existential else "counterexample"
        return f"no {sought} with {established}", _obstacle(inquiry)
    return "only tested" if _was_fuzzed(inquiry) else _NOTHING, _obstacle(inquiry)


def _proved_text(claim: Checkable) -> str:
    if claim.ignores_rate:
        return "every n"
    rates = "β ≥ 0" if claim.allows_zero_rate else "every β > 0"
    rates = "β = 0" if _FIXED_TIMES in claim.premises() else rates
    narrowed = claim.premise and claim.premise.names
    rates = _own_rates(claim) or (rates.removeprefix("every ") if narrowed else rates)
    if isinstance(claim, FamilyClaim):
        return f"every k and {rates}, {claim.scales_text}"
    return f"every n and {rates}"


def _vacuity_hint(inquiry: Inquiry) -> str:
    claim, plan = inquiry.claim, inquiry.first(Plan)
    if plan and plan.betas == (ZERO,) and not claim.allows_zero_rate:
        return "; β > 0 is understood, unless a premise says beta == 0 or beta >= 0"
    needs_size = _was_fuzzed(inquiry) or (claim.premise and "n" in claim.premise.names)
    return "; if they need more jobs, raise -n" if needs_size else ""


def _obstacle(inquiry: Inquiry) -> str:
    questions = inquiry.all(Undecided)
    if questions:
        worst = max(questions, key=lambda each: (each.untraceable, each.unexplained))
        hint = "; try a longer --timeout or a smaller -n" if worst.out_of_time else ""
        return worst.reason + hint
    if inquiry.options.only_fuzz:
        return f"{ONLY_FUZZED}, which settles nothing; try verify"
    if inquiry.claim.existential:
        return "no example was found; try a larger -n, another --beta, or search"
    return "no case was shown to meet the premises; try another --beta"


def _case_text(claim: Checkable, witness: Witness) -> str:
    if claim.ignores_rate:
        return f"n = {witness.size}"
    rate = "jobs' own rates" if witness.beta is None else f"β = {short_text(witness.beta)}"
    return f"n = {witness.size}, {rate}"


def _tight_text(claim: Checkable, witness: Witness) -> str:
    several = isinstance(claim, InstanceClaim) and claim.over.shops[1:]
    return f"m = {witness.schedules[0].m}, " * bool(several) + _case_text(claim, witness)


def _with_premises(scope: str, inquiry: Inquiry) -> str:
    claim = inquiry.claim
    premises = [each for each in claim.premises() if each != _FIXED_TIMES or "β = 0" not in scope]
    if isinstance(claim, InstanceClaim) and _names_one_shop(claim):
        listed = f"m ∈ {set_text(Exact(shop.machines) for shop in claim.over.shops)} machines"
        premises = [each for each in premises if each != listed]
    # A single case stands whatever its first release is.
    general = scope != _NOTHING and not inquiry.first(Found)
    if general and isinstance(claim, InstanceClaim) and not inquiry.first(AnyFirstRelease):
        premises = with_release_premise(premises, claim.over)
    if premises[1:]:
        premises = [f"({each})" if " or " in each else each for each in premises]
    return f"{scope}, with {' and '.join(premises)}" if premises else scope


def _names_one_shop(claim: InstanceClaim) -> bool:
    """Whether `when` asks for one of the listed numbers of machines, as `m == 2 and ...` does."""
    if claim.premise is None or "m" in claim.abbreviations:
        return False
    tree = claim.premise.tree
    is_conjunction = isinstance(tree, ast.BoolOp) and isinstance(tree.op, ast.And)
    conjuncts = ast.iter_child_nodes(tree) if is_conjunction else [tree]
    counts = [shop.machines for shop in claim.over.shops]
    equations = {text for m in counts for text in (f"m == {m}", f"{m} == m")}
    return any(ast.unparse(each) in equations for each in conjuncts)


def _own_rates(claim: Checkable) -> str:
    if not isinstance(claim, InstanceClaim) or claim.over.rates is None:
        return ""
    if listed := claim.over.rate_set:
        return f"each job's rate in {set_text(listed)}"
    return "any rate for each job" if claim.over.zero_rates else "any positive rate for each job"


def _searched_text(inquiry: Inquiry) -> str:
    claim, plan = inquiry.claim, inquiry.first(Plan)
    if claim.ignores_rate:
        reached = inquiry.searched_to(ZERO)
        return f"n ≤ {reached}" if reached else ""
    size = "k" if isinstance(claim, FamilyClaim) else "n"
    every, pieces = inquiry.searched_to(None), []
    if every:
        pieces.append(f"{_own_rates(claim) or 'every β'}, {size} ≤ {every}")
    betas = [beta for beta in (plan.betas if plan else ()) if beta is not None]
    for reached, same in groupby(sorted(betas, key=inquiry.searched_to), inquiry.searched_to):
        if reached > every:
            listed = tuple(same)
            rates = (
                f"β = {short_text(listed[0])}" if len(listed) == 1 else f"β ∈ {set_text(listed)}"
            )
            pieces.append(f"{rates}, {size} ≤ {reached}")
    if pieces and isinstance(claim, FamilyClaim):
        pieces[-1] += f", {claim.scales_text}"
    return "; ".join(pieces)


def _evidence(inquiry: Inquiry, verdict: Verdict) -> Iterator[Evidence]:
    claim, found = inquiry.claim, inquiry.first(Found)
    if found:
        how = "stored" if found.engine == "store" else "found"
        yield Evidence(found.engine, f"{how}, and replayed in exact arithmetic")
        for hinge in inquiry.all(Hinge):
            yield Evidence("constant", hinge.text)
        if inquiry.all(Proof):
            yield Evidence("warning", _FALSE_PROOF)
        return
    searcher = "exact" if isinstance(claim, FamilyClaim) else "z3"
    if verdict is Verdict.VACUOUS:  # what is true of no case would only read as support
        yield Evidence(searcher, "the premises cannot be met at any size searched")
        return
    for proof in inquiry.all(Proof)[:1]:
        yield Evidence(proof.engine, proof.summary)
        yield Evidence(STRESS_TEST, _stress_text(inquiry))
    if searched := _searched_text(inquiry):
        sought = "example" if claim.existential else "counterexample"
        yield Evidence(searcher, f"no {sought}: {_with_premises(searched, inquiry)}")
    if tight := inquiry.tightest():
        worst, witness, bound = tight
        assert worst.ratio is not None
        reach = "at least " if worst.status != "exact" else "" if worst.attained else "supremum "
        share = f"{math.floor(worst.ratio / bound * 1000) / 10:g}% of the bound"
        text = f"ratio {reach}{annotated_text(worst.ratio)} at {_tight_text(claim, witness)}"
        yield Evidence("tightest", f"{text}: {share}")
    for fuzzed in inquiry.all(Fuzzed)[:1]:
        text = f"{fuzzed.tried} cases, {fuzzed.applied} within the premises"
        text += f", n ≤ {fuzzed.largest}, none fails" if fuzzed.applied else ""
        if inquiry.options.only_fuzz and fuzzed.worst and fuzzed.worst.ratio:
            text += f"; highest ratio {annotated_text(fuzzed.worst.ratio)}"
        yield Evidence("hypothesis", text)
    for agreement in inquiry.all(Agreement):
        if agreement.difference is None:
            text = f"symbolic and real runs agree on {agreement.tried} instances"
            yield Evidence("hypothesis", text)
    for failed in inquiry.all(NoProof)[:1]:
        if not isinstance(claim, FamilyClaim):
            yield Evidence("induction", f"no proof: {failed.reason}")
    if outside := [each for each in inquiry.all(Replayed) if each.failure]:
        text = f"outside this scope it is false, at {_case_text(claim, outside[0].entry.witness)}"
        yield Evidence("store", text)


def _stress_text(inquiry: Inquiry) -> str:
    stressed = inquiry.first(Stressed)
    if stressed is None:
        return "not finished" if inquiry.options.stress else "turned off"
    size = "k" if isinstance(inquiry.claim, FamilyClaim) else "n"
    given_up = f"; a case with {size} = {stressed.too_slow} took too long"
    note = "" if stressed.too_slow is None else given_up
    if not stressed.cases:
        return f"no case was found that meets the premises and can be judged{note}"
    text = f"{stressed.cases} cases, {size} ≤ {stressed.largest}"
    if len(stressed.rates) > 1 and not (_own_rates(inquiry.claim) or inquiry.claim.ignores_rate):
        text += f", {len(stressed.rates)} values of β"
    return f"{text}, none fails{note}"


def _cross_check(inquiry: Inquiry) -> CrossCheck | None:
    if not inquiry.options.cross_check or inquiry.all(Found):
        return None
    decided = {each.obligation: each.answer for each in inquiry.all(Opinion)}
    answers = [(each.answer, decided.get(each, "unknown")) for each in inquiry.obligations()]
    confirmed = sum(ours == theirs for ours, theirs in answers)
    undecided = sum(theirs == "unknown" for _, theirs in answers)
    return CrossCheck(confirmed, undecided, len(answers) - confirmed - undecided)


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
    scope, detail = _wording(inquiry, verdict)
    found, tight, second = inquiry.first(Found), inquiry.tightest(), _cross_check(inquiry)
    evidence = list(_evidence(inquiry, verdict))
    if second is not None:
        text = f"{second.confirmed} obligations confirmed, {second.undecided} not decided"
        text += f", {second.disagreements} DISAGREE" * (second.disagreements > 0)
        evidence.append(Evidence("cvc5", text if has_cvc5() else f"not run; {TO_GET_CVC5}"))
    if coq := coq_file(inquiry, verdict):
        evidence += coq_evidence(coq, inquiry.options.cross_check)
    written = _written_proof(inquiry, verdict)
    replays = [
        each
        for each in inquiry.all(Replayed)
        if inquiry.owns(each.entry) and each.entry.kind in (COUNTEREXAMPLE, EXAMPLE)
    ]
    return Result(
        claim=claim.id,
        verdict=verdict,
        scope=_with_premises(scope, inquiry),
        witness=found.witness if found else None,
        detail=detail,
        title=claim.title,
        statement=claim.statement,
        mathematics=tuple(claim.mathematics()),
        source=claim.source,
        reading=claim.reading,
        labels=_labels(claim),
        objective=claim.cost.name if isinstance(claim, RatioClaim) else "",
        evidence=tuple(evidence),
        tightest=tight[1] if tight and not found else None,
        proof=tuple(map(plain, written)) or _failed_proof(inquiry),
        typeset_proof=written,
        coq=coq,
        obligations=tuple(inquiry.obligations()),
        cross_check=second,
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
            detail=result.detail,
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
