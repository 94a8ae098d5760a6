"""What each engine found out about a claim, in one line each."""

import math
from collections.abc import Iterator

from tdcheck.checking.coq_files import coq_evidence
from tdcheck.checking.inquiry import Inquiry
from tdcheck.checking.results import CrossCheck, Evidence
from tdcheck.checking.scopes import case_text, own_rates, searched_text, with_premises
from tdcheck.checking.widening import Hinge
from tdcheck.checking.work import Opinion, Replayed
from tdcheck.claims.base import Verdict
from tdcheck.claims.family import FamilyClaim
from tdcheck.claims.schedules import InstanceClaim
from tdcheck.findings.kinds import STRESS_TEST, Agreement, Found, Fuzzed, NoProof, Proof, Stressed
from tdcheck.model.numbers import annotated_text
from tdcheck.proof.coq.file import CoqFile
from tdcheck.proof.second_opinion import TO_GET_CVC5, has_cvc5

_FALSE_PROOF = (
    "tdcheck's prover had proved this false claim, so the prover was at fault; please report it"
)


def evidence(inquiry: Inquiry, verdict: Verdict, coq: CoqFile | None) -> Iterator[Evidence]:
    if found := inquiry.first(Found):
        yield from _of_witness(inquiry, found)
    elif verdict is Verdict.VACUOUS:  # What is true of no case would only read as support.
        yield Evidence(_searcher(inquiry), "the premises cannot be met at any size searched")
    else:
        yield from _of_proof_and_search(inquiry)
        yield from _of_tests(inquiry)
    if (second := cross_check(inquiry)) is not None:
        text = f"{second.confirmed} obligations confirmed, {second.undecided} not decided"
        if second.disagreements:
            text += f", {second.disagreements} DISAGREE"
        yield Evidence("cvc5", text if has_cvc5() else f"not run; {TO_GET_CVC5}")
    if coq is not None:
        yield from coq_evidence(coq, inquiry.options.runs_coq)


def _searcher(inquiry: Inquiry) -> str:
    return "exact" if isinstance(inquiry.claim, FamilyClaim) else "z3"


def _of_witness(inquiry: Inquiry, found: Found) -> Iterator[Evidence]:
    how = "stored" if found.engine == "store" else "found"
    yield Evidence(found.engine, f"{how}, and replayed in exact arithmetic")
    for hinge in inquiry.all(Hinge):
        yield Evidence("constant", hinge.text)
    if inquiry.all(Proof):
        yield Evidence("warning", _FALSE_PROOF)


def _of_proof_and_search(inquiry: Inquiry) -> Iterator[Evidence]:
    claim = inquiry.claim
    if proof := inquiry.first(Proof):
        yield Evidence(proof.engine, proof.summary)
        yield Evidence(STRESS_TEST, _stress_text(inquiry))
    if searched := searched_text(inquiry):
        sought = "example" if claim.existential else "counterexample"
        yield Evidence(_searcher(inquiry), f"no {sought}: {with_premises(searched, inquiry)}")
    if tight := inquiry.tightest():
        worst, witness, bound = tight
        assert worst.ratio is not None
        reach = "at least " if worst.status != "exact" else "" if worst.attained else "supremum "
        share = f"{math.floor(worst.ratio / bound * 1000) / 10:g}% of the bound"
        case = case_text(claim, witness)
        if isinstance(claim, InstanceClaim) and claim.over.shops[1:]:
            case = f"m = {witness.schedules[0].m}, {case}"
        yield Evidence("tightest", f"ratio {reach}{annotated_text(worst.ratio)} at {case}: {share}")


def _of_tests(inquiry: Inquiry) -> Iterator[Evidence]:
    """Tell of fuzzing, and then of what did not come to a verdict."""
    claim = inquiry.claim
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
        text = f"outside this scope it is false, at {case_text(claim, outside[0].entry.witness)}"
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
    if len(stressed.rates) > 1 and not (own_rates(inquiry.claim) or inquiry.claim.ignores_rate):
        text += f", {len(stressed.rates)} values of β"
    return f"{text}, none fails{note}"


def cross_check(inquiry: Inquiry) -> CrossCheck | None:
    if not inquiry.options.cross_check or inquiry.all(Found):
        return None
    decided = {each.obligation: each.answer for each in inquiry.all(Opinion)}
    answers = [(each.answer, decided.get(each, "unknown")) for each in inquiry.obligations()]
    confirmed = sum(ours == theirs for ours, theirs in answers)
    undecided = sum(theirs == "unknown" for _, theirs in answers)
    return CrossCheck(confirmed, undecided, len(answers) - confirmed - undecided)
