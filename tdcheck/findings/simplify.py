"""Making a witness readable: small whole numbers, where they show the same thing."""

import math
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import product

from tdcheck.algorithms.rule import PriorityRule
from tdcheck.claims.base import Checkable
from tdcheck.claims.family import FamilyClaim
from tdcheck.claims.schedules import InstanceClaim, RatioClaim
from tdcheck.claims.witness import Witness
from tdcheck.errors import InputError, Untraceable
from tdcheck.model.jobs import TIMES, Job, values_of
from tdcheck.model.numbers import Exact, common_unit
from tdcheck.model.schedule import Schedule

# The ranges 0..top that values are rounded into, in turn.
_TOPS = (*range(1, 41), *(round(40 * 1.25**step) for step in range(1, 60)))
_LONG = 10**18
_NUDGES = Exact(0), Exact(1), Exact(1, 10), Exact(1, 1000)


def presentable(claim: Checkable, witness: Witness) -> tuple[Witness, str]:
    """A case that breaks the claim, made simple and replayed once more; and how it breaks it."""

    def breaks(case: Witness) -> bool:
        return claim.judge(case).failure is not None

    if isinstance(claim, InstanceClaim):
        witness = with_fewest_jobs(witness, breaks)
    if isinstance(claim, RatioClaim):
        witness = simplified(witness.against_optimum(), breaks)
        if not claim.is_home:
            witness = _with_whole_weights(witness, breaks)
            witness = witness if claim.existential else _beyond_dispute(claim, witness, breaks)
        witness = witness.against_optimum()
    elif not isinstance(claim, FamilyClaim):
        witness = simplified(witness, breaks)
    failure = claim.judge(witness).failure
    if failure is None:
        raise Untraceable("a counterexample does not replay: the code is not repeatable")
    return witness, failure


def ties_in(rule: PriorityRule, own: Schedule) -> Iterator[tuple[int, Job]]:
    """Each position at which an unequal job could have run instead, with one such job."""
    for at, (job, place) in enumerate(zip(own, own.places, strict=True)):
        tied = rule.candidates(own.jobs[at:], place)
        if rival := next((other for other in tied if values_of(other) != values_of(job)), None):
            yield at, rival


def _beyond_dispute(
    claim: RatioClaim, witness: Witness, breaks: Callable[[Witness], bool]
) -> Witness:
    """A case nearby, if any, with no tie and no job of length 0, which many models leave out."""
    assert witness.instance is not None
    rule = claim.subject

    def good(case: Witness) -> bool:
        own = case.schedules[0]
        return (
            breaks(case)
            and (claim.over.zero_alpha or all(job.alpha for job in own))
            and not (isinstance(rule, PriorityRule) and any(ties_in(rule, own)))
        )

    # Times grow a little, by more or by less the later the algorithm runs the job.
    instance, n = witness.instance, witness.size
    early = {index: n - at for at, index in enumerate(witness.schedules[0].order)}
    late = {index: n + 1 - rank for index, rank in early.items()}
    further = [name for name in claim.over.varied if name in TIMES]
    ranks = product([early, late], [early, late] if further else [early])
    for step, (by_alpha, by_further) in product(_NUDGES, ranks):
        unit = step * max(witness.times) / n
        nudged = [
            replace(
                job,
                alpha=job.alpha + unit * by_alpha[job.index] * job.weight,
                **{name: getattr(job, name) + unit * by_further[job.index] for name in further},
            )
            for job in instance.jobs
        ]
        with suppress(InputError):
            near = witness.with_jobs(nudged)
            if isinstance(rule, PriorityRule):  # another machine may now be free first
                near = replace(near, schedules=(rule.run(nudged, claim.cost), near.schedules[1]))
            if good(near):
                return simplified(near, good)
    return witness


def _with_whole_weights(witness: Witness, breaks: Callable[[Witness], bool]) -> Witness:
    assert witness.instance is not None
    jobs = witness.instance.jobs
    unit = common_unit([job.weight for job in jobs])
    with suppress(InputError):
        whole = witness.with_jobs([replace(job, weight=Exact(job.weight / unit)) for job in jobs])
        if breaks(whole):
            return whole
    return witness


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
