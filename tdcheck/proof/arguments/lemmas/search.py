"""The choice of the lemmas that a proof from totals uses."""

from collections.abc import Sequence
from dataclasses import replace

from tdcheck.claims.schedules import InstanceClaim
from tdcheck.findings.kinds import Proof
from tdcheck.proof.arguments.lemmas.axiom import covers
from tdcheck.proof.kernel.axioms import LEMMAS, from_lemmas
from tdcheck.proof.ledger import Ledger


def compose(claim: InstanceClaim, lemmas: Sequence[tuple[InstanceClaim, Proof]]) -> Proof:
    # If a lemma's code was seen to read a held field, its theorem is of the widened claim.
    lemmas = [(proof.theorem.claim if proof.theorem else lemma, proof) for lemma, proof in lemmas]
    lemmas, ledger = [(lemma, proof) for lemma, proof in lemmas if covers(lemma, claim)], Ledger()
    ledger.obligations += [each for _, proof in lemmas for each in proof.obligations]
    theorem = from_lemmas(claim, [(lemma, proof.theorem) for lemma, proof in lemmas], ledger)
    used = ", ".join(lemma.id for lemma, _ in lemmas) or "invariants of any schedule"
    return replace(ledger.proof("induction", f"from {used}", LEMMAS), theorem=theorem)
