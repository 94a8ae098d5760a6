"""The exchange has no parameters. Where its swap hurts, this looks for a state that shows it."""

from itertools import product

from tdcheck.findings.kinds import Proof
from tdcheck.model.numbers import Exact
from tdcheck.proof.arguments.attempt import Attempt
from tdcheck.proof.arguments.exchange.axiom import SWAP, neighbours
from tdcheck.proof.arguments.exchange.seeds import seeds_at
from tdcheck.proof.failures import Fails, Reach, Stuck
from tdcheck.proof.kernel.rule_setting import RuleSetting
from tdcheck.symbolic.values import any_of, real

_SEEDED_POSITIONS = (1, 8, 128)
_MARGINS = (Exact(1, 20), Exact(0))


def search(attempt: Attempt) -> Proof:
    try:
        return attempt.apply()
    except Fails as failure:
        if attempt.reach is Reach.SWAP and failure.step == SWAP:
            raise _seeded(attempt.setting) or failure from None
        raise


def _seeded(setting: RuleSetting) -> Stuck | None:
    """The failure at a state, if there is one, where the swap clearly costs more early on."""
    _, known, swap = neighbours(setting)
    time, position, pair = real("time"), real("position"), (setting.chosen, setting.rival)
    for margin, count in product(_MARGINS, _SEEDED_POSITIONS if setting.timing.varies else (1,)):
        early = any_of(position == at + 1 for at in range(count))
        is_near = swap.cost <= swap.old_cost + margin * abs(swap.old_cost)
        try:
            setting.demand(SWAP, [*known, early], is_near)
        except Fails as failure:
            seeds = seeds_at(failure.point, setting.claim.over, pair, time, position)
            return Stuck(str(failure), failure.finding.state, seeds)
        except Stuck:
            break
    return None
