"""What a worker does with a counterexample before it is shown."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from tdcheck.checking import work
from tdcheck.claims.base import Checkable
from tdcheck.claims.schedules import RatioClaim
from tdcheck.errors import InputError, Untraceable
from tdcheck.findings.constants import hinges
from tdcheck.findings.kinds import Campaign, Found
from tdcheck.findings.margins import loosened
from tdcheck.model.numbers import Exact

# A claim is broken by such shares. Only for a visible one is a larger size or another β tried.
_VISIBLE, _CLEAR, _WIDE = Exact(1, 1000), Exact(1, 100), Exact(1, 10)


@dataclass(frozen=True)
class Clearer:
    """A counterexample to show in place of those found before."""

    found: Found


@dataclass(frozen=True)
class Hinge:
    """The counterexample depends on a sentinel or a tolerance."""

    text: str


def clarify(
    claim: Checkable, found: Found, size: int, campaign: Campaign, seconds: float
) -> Iterator[Clearer | Hinge]:
    """The solver searches up to `size`; with 0, fuzzing stands in for it."""
    try:
        for clearer in _clearer(claim, found, size, campaign, time.monotonic() + seconds):
            found = clearer
            yield Clearer(found)
    except InputError:
        pass  # The code fails on some other case, and the refutation stands.
    if isinstance(claim, RatioClaim):
        yield from map(Hinge, hinges(claim.subject, found.witness))


def shrink(claim: Checkable, found: Found) -> Iterator[Clearer]:
    """The stress test's counterexamples are large, so this runs until its time is up."""
    from tdcheck.stress.campaign import smaller

    with suppress(InputError, Untraceable):  # The refutation stands as it is.
        yield from map(Clearer, smaller(claim, found))


def _clearer(
    claim: Checkable, found: Found, size: int, campaign: Campaign, deadline: float
) -> Iterator[Found]:
    def broken_by(margin: Exact) -> bool:
        return loosened(claim, margin).judge(found.witness).failure is not None

    # A stored witness may have been cited, so it stays if it can be read at all.
    if broken_by(_VISIBLE if found.engine == "store" else _CLEAR):
        return
    for n, beta in _places(claim, found, size, campaign):
        for margin in (_VISIBLE, _CLEAR, _WIDE):
            if broken_by(margin):
                continue
            if (left := deadline - time.monotonic()) <= 0:
                return
            loose = loosened(claim, margin)
            heard = work.search(loose, n, beta, False, left) if n else work.fuzz(loose, campaign)
            better = next((each for each in heard if isinstance(each, Found)), None)
            if better is None or not (failure := claim.judge(better.witness).failure):
                break
            found = replace(better, detail=failure, obligations=found.obligations)
            yield found
        if broken_by(_VISIBLE):
            return


def _places(
    claim: Checkable, found: Found, size: int, campaign: Campaign
) -> list[tuple[int, Exact | None]]:
    """Sizes and rates, from the counterexample's own on. Size 0 stands for fuzzing."""
    from tdcheck.exact import rates

    if not size:
        return [(0, None)]
    betas = [found.witness.beta, *(campaign.betas or rates.betas_for(claim, size))]
    listed = [None] if rates.has_own_rates(claim) else list(dict.fromkeys(betas))
    return [(n, beta) for n in range(min(found.witness.size, size), size + 1) for beta in listed]
