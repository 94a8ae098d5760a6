"""Choosing the way to prove a claim."""

from collections.abc import Callable
from functools import partial

from tdcheck.algorithms.choices import Optimal
from tdcheck.algorithms.rule import PriorityRule
from tdcheck.claims.base import Checkable, leaves
from tdcheck.claims.family import FamilyClaim
from tdcheck.claims.identity import Identity
from tdcheck.claims.schedules import InstanceClaim, RatioClaim, ScheduleClaim
from tdcheck.errors import Untraceable
from tdcheck.findings.kinds import NoProof, Proof
from tdcheck.proof.arguments.lemmas.axiom import is_within_reach
from tdcheck.proof.arguments.lemmas.search import compose
from tdcheck.proof.arguments.ratio import prove_ratio
from tdcheck.proof.failures import Stuck, finding_of
from tdcheck.proof.kernel.statements import is_theorem_of
from tdcheck.proof.sizes.families.proof import prove_family
from tdcheck.proof.sizes.positions.proof import prove_property
from tdcheck.usercode.reads import HeldFieldRead, holding


def prove(claim: Checkable) -> Proof | NoProof:
    """A proof for every n and every β that the claim covers, or why there is none."""
    if not isinstance(claim, InstanceClaim):
        return _first_proof(claim)
    try:  # Outside a worker nothing else would notice that the code reads a held field.
        with holding(claim.over.held):
            return _first_proof(claim)
    except HeldFieldRead as read:
        return prove(claim.varying(read.names))


def _first_proof(claim: Checkable) -> Proof | NoProof:
    failure = NoProof("no induction applies to this kind of claim")
    for attempt in _attempts(claim):
        try:
            return _if_of(claim, attempt())
        except (Stuck, Untraceable) as obstacle:
            failure = finding_of(obstacle)
    return failure


def _if_of(claim: Checkable, proof: Proof) -> Proof:
    """Only here is the claim's own object at hand. Another process can only compare text."""
    if proof.theorem is not None and not is_theorem_of(claim, proof.theorem):
        raise Stuck("the proof that was found is of another claim")
    return proof


def _attempts(claim: Checkable) -> list[Callable[[], Proof]]:
    if isinstance(claim, Identity):
        from tdcheck.proof.sizes.identities import prove_identity  # SymPy loads slowly.

        return [partial(prove_identity, claim)]
    if isinstance(claim, FamilyClaim):
        return [partial(prove_family, claim)]
    if not isinstance(claim, InstanceClaim) or claim.existential:
        return []
    composing = [partial(_from_lemmas, claim)] if is_within_reach(claim) else []
    if isinstance(claim, ScheduleClaim) and composing and not (claim.uses or claim.invariant):
        return [*composing, partial(prove_property, claim)]
    if not isinstance(claim, RatioClaim) or isinstance(claim.subject, Optimal):
        return [*composing]
    attempts: list[Callable[[], Proof]] = [*composing] if claim.uses else []
    attempts.append(partial(prove_ratio, claim))
    return attempts if isinstance(claim.subject, PriorityRule) else attempts[::-1]


def _from_lemmas(claim: InstanceClaim) -> Proof:
    """Only what is itself proved here and now may serve."""
    usable = [
        part
        for used in claim.uses
        for part in leaves(used)
        if isinstance(part, InstanceClaim) and not part.existential
    ]
    outcomes = [(lemma, prove(lemma)) for lemma in usable]
    try:
        return compose(claim, [(lemma, p) for lemma, p in outcomes if isinstance(p, Proof)])
    except Stuck as stuck:
        unproved = [lemma.id for lemma, outcome in outcomes if isinstance(outcome, NoProof)]
        if unproved:
            raise Stuck(f"it uses {', '.join(unproved)}, which is not proved") from stuck
        raise
