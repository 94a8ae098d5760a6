"""The theorem that a whole claim is true. It loads no solver, since verdicts are drawn from it."""

from typing import Any, TypeGuard

from tdcheck.claims.base import Checkable
from tdcheck.claims.schedules import InstanceClaim
from tdcheck.proof.kernel.seal import Sealed, is_genuine, issue


class ProvedClaim(Sealed):
    """The claim holds for every n and every β that it covers.

    claim: the very object, which stays behind when the theorem is sent to another process.
    statement: what it says. assumed: the lemmas that it uses and that only a solver has proved.
    """

    claim: InstanceClaim | None
    statement: tuple[object, ...]
    assumed: tuple[str, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        if not is_genuine(self, ProvedClaim):
            self._refuse()
        return issue, (ProvedClaim, vars(self) | {"claim": None})


def statement_of(claim: InstanceClaim) -> tuple[object, ...]:
    """What the claim says, in values that are equal in every process. Code appears by its name."""
    where = tuple((name, formula.text) for name, formula in claim.abbreviations.items())
    scope = tuple(claim.premises()), where, claim.over.held, claim.allows_zero_rate
    return claim.id, claim.statement, claim.cost.name, *scope


def is_theorem_of(claim: Checkable, theorem: Any) -> TypeGuard[ProvedClaim]:
    """Whether the kernel made it of this claim, or in another process of one that says the same."""
    if not isinstance(claim, InstanceClaim) or not is_genuine(theorem, ProvedClaim):
        return False
    return theorem.claim in (None, claim) and theorem.statement == statement_of(claim)
