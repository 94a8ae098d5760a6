"""Drawing sizes, machines and rates at which a claim's `when` is true.

This only aims the fuzzer. Each case is still judged by the claim itself.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from itertools import islice

from hypothesis import strategies as st

from tdcheck.claims.base import Checkable
from tdcheck.claims.schedules import InstanceClaim
from tdcheck.errors import InputError, Untraceable
from tdcheck.exact.rates import betas_for
from tdcheck.findings.kinds import Campaign
from tdcheck.fuzzing.strategies import rates
from tdcheck.model.numbers import Exact

_FAR_SIZES = 3
_HALVINGS = 20


@dataclass(frozen=True)
class AllowedRates:
    """At these rates the premise is true, for one size and one number of machines."""

    claim: Checkable
    size: int
    betas: Sequence[Exact]


def allowed_rates(
    claim: Checkable, campaign: Campaign, size: int, farthest: int
) -> list[AllowedRates]:
    """Return the rates for each size up to `size`, or else for the first few up to `farthest`."""
    if claim.premise is None:
        return []
    found: list[AllowedRates] = []
    for part in _for_each_shop(claim):
        near = list(_by_size(part, campaign, range(1, size + 1)))
        far = islice(_by_size(part, campaign, range(size + 1, farthest + 1)), _FAR_SIZES)
        found += near or far
    return sorted(found, key=lambda allowed: allowed.size)


def _for_each_shop(claim: Checkable) -> list[Checkable]:
    if not isinstance(claim, InstanceClaim):
        return [claim]
    parts: list[Checkable] = []
    for space in claim.over.each():
        part = copy(claim)
        part.over = space
        parts.append(part)
    return parts


def _by_size(claim: Checkable, campaign: Campaign, sizes: range) -> Iterator[AllowedRates]:
    if not sizes:
        return
    candidates = list(campaign.betas)
    if not campaign.only_betas:
        unlisted = copy(claim)
        unlisted.listed_betas = ()  # They may all lie outside the premise.
        candidates += [*claim.listed_betas, *betas_for(unlisted, sizes[-1])]
    for size in sizes:
        if betas := [beta for beta in dict.fromkeys(candidates) if _may_hold(claim, size, beta)]:
            yield AllowedRates(claim, size, betas)


def _may_hold(claim: Checkable, size: int, beta: Exact) -> bool:
    assert claim.premise is not None
    try:
        return bool(claim.premise(claim.parameters(Exact(size), beta)))
    except (Untraceable, InputError):
        return True  # It depends on other values or is undefined, which the case itself will show.


@st.composite
def rates_within(draw: st.DrawFn, allowed: AllowedRates, only_listed: bool) -> Exact:
    """Draw a rate that the premise allows. A forbidden draw is bisected toward the boundary."""
    inside = draw(st.sampled_from(allowed.betas))
    if only_listed:
        return inside
    other = Exact(draw(st.one_of(st.sampled_from((inside, 2 * inside, inside / 2)), rates())))
    if _may_hold(allowed.claim, allowed.size, other):
        return other
    for _ in range(draw(st.integers(0, _HALVINGS))):
        middle = Exact((inside + other) / 2)
        if _may_hold(allowed.claim, allowed.size, middle):
            inside = middle
        else:
            other = middle
    return inside
