"""Trying the arguments for a ratio in turn. Nothing here is trusted."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.choices import BestOf
from tdcheck.claims.schedules import RatioClaim
from tdcheck.errors import Untraceable, clip
from tdcheck.findings.kinds import NoProof, Proof
from tdcheck.model.shop import Shop
from tdcheck.proof.arguments.attempt import Attempt
from tdcheck.proof.failures import Reach, Stuck, finding_of
from tdcheck.proof.kernel import axioms
from tdcheck.proof.ledger import Ledger
from tdcheck.proof.reading.uniform import why_left_out

_TAKES_INVARIANT = "lockstep"


class _Failure(NamedTuple):
    reach: Reach
    finding: NoProof


def prove_ratio(claim: RatioClaim) -> Proof:
    """Find one proof for each number of machines that the premise allows."""
    ruled_out = _ruled_out(claim)
    shops = [shop for shop in claim.over.shops if shop not in ruled_out]
    proofs = {shop.machines: _proof_in(claim, shop, len(shops) > 1) for shop in shops}
    theorems = [*ruled_out.values(), *(proof.theorem for proof in proofs.values())]
    return replace(_joined(proofs), theorem=axioms.in_every_shop(claim, theorems))


def _ruled_out(claim: RatioClaim) -> dict[Shop, axioms.ShopBound]:
    """The shops that the premise rules out. An empty premise earns no proof, so one must remain."""
    shops, theorems = claim.over.shops, {}
    for shop in shops if shops[1:] else ():
        with suppress(Stuck):
            theorems[shop] = axioms.by_empty_premise(claim, shop, Ledger())
    return theorems if len(theorems) < len(shops) else {}


def _proof_in(claim: RatioClaim, shop: Shop, is_one_of_several: bool) -> Proof:
    failures = []
    for outcome in _outcomes(claim, claim.subject, shop):
        if isinstance(outcome, Proof):
            return outcome
        failures.append(outcome)
    _, nearest = max(failures, key=lambda failure: failure.reach)
    reason = nearest.reason
    if is_one_of_several:
        reason = f"with m = {shop.machines}, {reason}"
    if callable(premise := claim.over.premise) and (obstacle := why_left_out(premise)):
        reason += f"; the premise on the jobs is left out: {obstacle}"
    raise Stuck(reason, nearest.state, nearest.seeds)


def _outcomes(claim: RatioClaim, algorithm: Algorithm, shop: Shop) -> Iterator[Proof | _Failure]:
    if isinstance(algorithm, BestOf):
        for part in algorithm.parts:
            yield from (_inherited(each, part, algorithm) for each in _outcomes(claim, part, shop))
        return
    for argument in axioms.ARGUMENTS if claim.given_invariant is None else [_TAKES_INVARIANT]:
        try:
            attempt = Attempt(argument, claim, algorithm, shop)
        except (Stuck, Untraceable) as obstacle:  # It stands in the way of every argument.
            yield _Failure(Reach.UNSUITED, finding_of(obstacle))
            return
        try:
            yield attempt.run()
        except (Stuck, Untraceable) as obstacle:
            found = finding_of(obstacle)
            reason = f"{axioms.axiom_of(argument).title} came nearest: {found.reason}"
            yield _Failure(attempt.reach, replace(found, reason=reason))


def _inherited(outcome: Proof | _Failure, part: Algorithm, best: BestOf) -> Proof | _Failure:
    if isinstance(outcome, _Failure):
        reason = f"for its part {part.name}, {outcome.finding.reason}"
        return outcome._replace(finding=replace(outcome.finding, reason=reason))
    theorem = axioms.by_part(best, outcome.theorem)
    line = f"The best of several costs no more than its part {part.name}, which is the rule below."
    return replace(_opening_with(line, outcome), summary=theorem.summary, theorem=theorem)


def _joined(proofs: dict[int, Proof]) -> Proof:
    """The text is that for the most machines, and the obligations are those of all."""
    *others, most = proofs
    if not others:
        return proofs[most]
    summary = "; ".join(f"{proof.summary} at m = {m}" for m, proof in proofs.items())
    line = f"There is such a proof for each m. This one is for $m = {most}$."
    return replace(
        _opening_with(line, proofs[most]),
        summary=clip(summary, 200),
        obligations=tuple(each for proof in proofs.values() for each in proof.obligations),
    )


def _opening_with(line: str, proof: Proof) -> Proof:
    record = replace(proof.record, body=(line, *proof.record.body))
    return replace(proof, lines=(line, *proof.lines), record=record)
