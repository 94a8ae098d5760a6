"""The arguments for a ratio, tried in turn from the quickest."""

from collections.abc import Callable
from typing import NamedTuple

from tdcheck.claims.schedules import RatioClaim
from tdcheck.engines.proof.attempt import Attempt
from tdcheck.engines.proof.blocks import last_block
from tdcheck.engines.proof.delayed import early_and_late
from tdcheck.engines.proof.exchange import exchange
from tdcheck.engines.proof.ledger import Stuck
from tdcheck.engines.proof.lockstep import lockstep
from tdcheck.engines.proof.merge import merge_by_time
from tdcheck.engines.shared.findings import Proof
from tdcheck.errors import Untraceable


class Argument(NamedTuple):
    """`fits` says whether the claim's model is one in which the argument's trusted facts hold."""

    name: str
    run: Callable[[Attempt], Proof]
    fits: Callable[[RatioClaim], bool]


def _has_one_rate(claim: RatioClaim) -> bool:
    return claim.over.rates is None


LOCKSTEP = Argument("induction over positions", lockstep, _has_one_rate)
ARGUMENTS = (
    Argument("the exchange of neighbours", exchange, lambda claim: True),
    Argument("the last busy block", last_block, _has_one_rate),
    Argument("the argument by early and late steps", early_and_late, _has_one_rate),
    LOCKSTEP,
    Argument("the merge by time", merge_by_time, _has_one_rate),
)


def prove_ratio(claim: RatioClaim) -> Proof:
    """The first proof, or else the failure of the argument that came nearest."""
    failures = []
    for argument in ARGUMENTS if claim.given_invariant is None else [LOCKSTEP]:
        if not argument.fits(claim):
            continue
        attempt = Attempt(claim)
        try:
            return argument.run(attempt)
        except Stuck as stuck:
            failures.append((attempt.reach, argument.name, stuck.finding))
        except Untraceable as refusal:
            finding = Stuck(f"with n and β symbolic, {refusal}").finding
            failures.append((attempt.reach, argument.name, finding))
    if not failures:
        raise Stuck("no argument covers this model")
    _, name, finding = max(failures, key=lambda failure: failure[0])
    raise Stuck(f"{name} came nearest: {finding.reason}", finding.state)
