"""Making a witness readable: small whole numbers, where they show the same thing."""

import math
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from tdcheck.claims.base import Checkable
from tdcheck.claims.family import FamilyClaim
from tdcheck.claims.schedules import InstanceClaim, RatioClaim
from tdcheck.claims.witness import Witness
from tdcheck.errors import InputError, Untraceable
from tdcheck.model.numbers import Exact, common_unit

# The ranges 0..top that values are rounded into, in turn.
_TOPS = (*range(1, 41), *(round(40 * 1.25**step) for step in range(1, 60)))
_LONG = 10**18


def presentable(claim: Checkable, witness: Witness) -> tuple[Witness, str]:
    """A case that breaks the claim, made simple and replayed once more; and how it breaks it."""

    def breaks(case: Witness) -> bool:
        return claim.judge(case).failure is not None

    if isinstance(claim, InstanceClaim):
        witness = with_fewest_jobs(witness, breaks)
    if isinstance(claim, RatioClaim):
        witness = simplified(witness.against_optimum(), breaks).against_optimum()
    elif not isinstance(claim, FamilyClaim):
        witness = simplified(witness, breaks)
    failure = claim.judge(witness).failure
    if failure is None:
        raise Untraceable("a counterexample does not replay: the code is not repeatable")
    return witness, failure


def with_fewest_jobs(
    witness: Witness, still_good: Callable[[Witness], bool], seconds: float = math.inf
) -> Witness:
    """Leave out jobs while the witness stays good: first all void ones, then one at a time."""
    assert witness.instance is not None
    deadline = time.monotonic() + seconds

    def attempt(case: Witness, gone: set[int]) -> Witness:
        assert case.instance is not None
        kept = [job for job in case.instance.jobs if job.index not in gone]
        with suppress(InputError):  # no job is left, or a user's code insists on the size
            if gone and time.monotonic() < deadline and still_good(smaller := case.listing(kept)):
                return smaller
        return case

    void = {job.index for job in witness.instance.jobs if not (job.release or job.alpha)}
    witness = attempt(witness, void)
    for index in reversed(range(witness.size)):
        witness = attempt(witness, {index})
    return witness


def simplified(witness: Witness, still_good: Callable[[Witness], bool]) -> Witness:
    """The simplest rescaling or rounding of the witness that is still good; else itself."""
    if witness.instance is not None:
        values, rebuild = witness.times, witness.with_times
    else:
        names = [name for name in witness.values if name.endswith("]")]
        values = [witness.values[name] for name in names]

        def rebuild(times: Sequence[Exact]) -> Witness:
            return replace(
                witness, values={**witness.values, **dict(zip(names, times, strict=True))}
            )

    for candidate in _candidates(values):
        try:
            if still_good(simpler := rebuild(candidate)):
                return simpler
        except InputError:
            continue  # a user's code may reject what rounding makes; the original stands
    return witness


def _candidates(values: Sequence[Fraction]) -> Iterator[list[Exact]]:
    if not any(values):
        return
    unit = common_unit(values)
    largest = max(values)
    distinct = Counter(filter(None, values))
    for top in _TOPS[:: 1 + len(values) // 40]:
        if top >= largest / unit:
            break
        yield [Exact(round(value * top / largest) or bool(value)) for value in values]
    if largest / unit > _LONG:  # fractions of the commonest value then read better
        unit = distinct.most_common(1)[0][0]
    yield [Exact(value / unit) for value in values]
    # A rule that compares with a constant does not allow rescaling.
    for denominator in (1, 2, 10, 100, 1000):
        yield [Exact(round(value * denominator), denominator) for value in values]
