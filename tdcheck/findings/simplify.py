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

# Values are rounded into the range 0..top, for each of these in turn.
_TOPS = (*range(1, 41), *(round(40 * 1.25**step) for step in range(1, 60)))
_LONG = 10**18
_NUDGES = Exact(0), Exact(1), Exact(1, 10), Exact(1, 1000)


def presentable(claim: Checkable, witness: Witness) -> tuple[Witness, str]:
    """Simplify a case that breaks the claim and replay it. Also return how it breaks it."""

    def breaks(case: Witness) -> bool:
        return claim.judge(case).failure is not None

    if isinstance(claim, InstanceClaim):
        witness = with_fewest_jobs(witness, breaks)
    if isinstance(claim, RatioClaim):
        witness = simplified(witness.against_optimum(), breaks)
        if not claim.is_home:
            witness = _with_whole_weights(witness, breaks)
            witness = witness if claim.existential else _without_ties(claim, witness, breaks)
        witness = witness.against_optimum()
    elif not isinstance(claim, FamilyClaim):
        witness = simplified(witness, breaks)
    failure = claim.judge(witness).failure
    if failure is None:
        raise Untraceable("a counterexample does not replay: the code is not repeatable")
    return witness, failure


def ties_in(rule: PriorityRule, own: Schedule) -> Iterator[tuple[int, Job]]:
    """Yield each position at which an unequal job could have run instead, with one such job."""
    for at, (job, place) in enumerate(zip(own, own.places, strict=True)):
        tied = rule.candidates(own.jobs[at:], place)
        if rival := next((other for other in tied if values_of(other) != values_of(job)), None):
            yield at, rival


def _without_ties(
    claim: RatioClaim, witness: Witness, breaks: Callable[[Witness], bool]
) -> Witness:
    """Return a nearby case, if any, with no tie and no job of length 0, which many models omit."""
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
            if isinstance(rule, PriorityRule):  # Another machine may now be free first.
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
        with suppress(InputError):  # No job is left, or a user's code insists on the size.
            if gone and time.monotonic() < deadline and still_good(smaller := case.listing(kept)):
                return smaller
        return case

    void = {job.index for job in witness.instance.jobs if not (job.release or job.alpha)}
    witness = attempt(witness, void)
    for index in reversed(range(witness.size)):
        witness = attempt(witness, {index})
    return witness


def simplified(witness: Witness, still_good: Callable[[Witness], bool]) -> Witness:
    """Return the simplest rescaling or rounding that is still good, or else the witness itself."""
    if witness.instance is not None:
        values, rebuild = witness.times, witness.with_times
    else:
        names = [name for name in witness.values if name.endswith("]")]
        values = [witness.values[name] for name in names]

        def rebuild(times: Sequence[Exact]) -> Witness:
            entries = dict(zip(names, times, strict=True))
            return replace(witness, values={**witness.values, **entries})

    for candidate in _candidates(values):
        with suppress(InputError):  # A user's code may reject what rounding makes.
            if still_good(simpler := rebuild(candidate)):
                return simpler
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
        yield [Exact(round(value * top / largest) or (1 if value else 0)) for value in values]
    if largest / unit > _LONG:  # Fractions of the commonest value then read better.
        unit = distinct.most_common(1)[0][0]
    yield [Exact(value / unit) for value in values]
    # A rule that compares with a constant does not allow rescaling.
    for denominator in (1, 2, 10, 100, 1000):
        yield [Exact(round(value * denominator), denominator) for value in values]
