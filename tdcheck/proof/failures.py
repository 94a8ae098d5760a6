"""The ways in which an attempt at a proof fails. None of them says anything against the claim."""

from enum import IntEnum

from tdcheck.errors import Untraceable
from tdcheck.findings.kinds import NoProof
from tdcheck.model.jobs import Instance
from tdcheck.model.numbers import short_text
from tdcheck.symbolic.transform import Point


class Reach(IntEnum):
    """How near a failed argument came. The nearest one is reported."""

    UNSUITED = 0  # The model is of another kind.
    MODEL = 1  # The model suits it, and the rule or the claim is of another kind.
    SEARCH = 2  # No invariant was found.
    STEP = 3  # The rule is of its kind, and a step fails.
    BOUND = 4  # It proves a ratio, and the claim asks for less.
    SWAP = 5  # The claim is optimality, and a swap hurts.


class Stuck(Exception):
    """An attempt at a proof cannot go on."""

    def __init__(self, reason: str, state: str = "", seeds: tuple[Instance, ...] = ()) -> None:
        super().__init__(reason)
        self.finding = NoProof(reason, state, seeds)


class Fails(Stuck):
    """A step is false at this point. A name such as "that β is 0" is the statement itself."""

    def __init__(self, step: str, point: Point) -> None:
        reason = f"it needs {step}" if step.startswith("that ") else f"{step} fails"
        values = {name: v for name, v in point.values.items() if not isinstance(v, bool)}
        state = ", ".join(f"{name} = {short_text(values[name])}" for name in sorted(values))
        super().__init__(reason, state)
        self.step, self.point = step, point


def finding_of(obstacle: Stuck | Untraceable) -> NoProof:
    if isinstance(obstacle, Stuck):
        return obstacle.finding
    return NoProof(f"with n and β symbolic, {obstacle}")
