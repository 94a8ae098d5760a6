"""The search for a λ with which the rule takes a job of least level."""

from collections.abc import Iterator

from tdcheck.findings.kinds import Proof
from tdcheck.model.numbers import ZERO, Exact, Number
from tdcheck.proof.arguments.attempt import Attempt
from tdcheck.proof.failures import Reach, Stuck
from tdcheck.proof.kernel.rule_setting import Choice
from tdcheck.symbolic.values import inverse, real, substitution, term


def search(attempt: Attempt) -> Proof:
    for factor in _factors(attempt.setting.choice(real("now"))):
        attempt.given["factor"] = term(factor)
        try:
            return attempt.apply(factor=factor)
        except Stuck:
            if attempt.reach >= Reach.STEP:
                raise
    raise Stuck("the key does not order jobs by max((1 + β)·start, λ·α)")


def _factors(choice: Choice) -> Iterator[Number]:
    """Try 1, and then what the key's first part shows."""
    yield Exact(1)
    x = 1 + choice.rival.beta
    for first in choice.rival_key[:1]:
        by_alpha, by_time = (
            substitution({"rival.release": ZERO, "rival.alpha": alpha, "now": 1 - alpha})(first)
            for alpha in (Exact(1), ZERO)
        )
        yield by_alpha if term(by_time) is term(x) else x * by_alpha * inverse(by_time)
