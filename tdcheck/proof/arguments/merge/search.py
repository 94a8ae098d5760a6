"""The choice between the merge's two ratios."""

from tdcheck.findings.kinds import Proof
from tdcheck.proof.arguments.attempt import Attempt
from tdcheck.proof.failures import Reach, Stuck


def search(attempt: Attempt) -> Proof:
    """The simpler ratio has the shorter proof, so it is tried first."""
    try:
        return attempt.apply(whole_steps=False)
    except Stuck:
        if attempt.reach is not Reach.BOUND:
            raise
    return attempt.apply(whole_steps=True)
