"""Trying to break a claim that has been proved."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product, starmap
from typing import Any, TypeAlias

from tdcheck.claims.base import Checkable
from tdcheck.claims.family import FamilyClaim
from tdcheck.claims.identity import Identity
from tdcheck.claims.schedules import InstanceClaim
from tdcheck.claims.witness import Witness
from tdcheck.errors import InputError, TooLarge
from tdcheck.findings.kinds import STRESS_TEST, Found, Stressed, Undecided
from tdcheck.model.numbers import Exact
from tdcheck.stress.families import FamilyTrials
from tdcheck.stress.identities import IdentityTrials
from tdcheck.stress.landmarks import large_sizes, named_rates, named_sizes
from tdcheck.stress.schedules import ScheduleTrials
from tdcheck.stress.trials import Trials
from tdcheck.usercode.calls import Endless, patience

_Aim: TypeAlias = tuple[int, Exact | None]  # It holds a size, and a rate unless any will do.

# The sizes and the rates that a claim names may take this many steps. Most claims name few.
_NAMED_SIZE_STEPS, _NAMED_RATE_STEPS = 70_000, 50_000
# Counted steps end a round. These limits on processor time are for code that is unusually slow.
_ROUND_SECONDS, _CASE_SECONDS = 1.0, 1.5


def stress(claim: Checkable, seed: int = 0) -> Found | Stressed | Undecided:
    """Return a replayed counterexample, or what was tried, or the error that the code raised."""
    test = _StressTest(_trials_of(claim, seed))
    trials = test.trials
    try:
        witness = next(filter(None, starmap(test.round, _rounds(trials))), None)
        failure = claim.judge(witness).failure if witness else None
    except InputError as error:
        return Undecided(f"the stress test met an error: {error}", unexplained=True)
    if witness is None:
        return replace(test.tally, misreading=trials.misreading)
    if failure:
        return Found(witness, STRESS_TEST, failure)
    unrepeatable = f"a case of size {witness.size} breaks the claim, and does not do so again"
    return replace(test.tally, misreading=trials.misreading or unrepeatable)


def _rounds(trials: Trials[Any]) -> Iterator[tuple[Iterable[_Aim], int]]:
    """Yield the aims of each round, with the steps that it may take."""
    sizes = [*dict.fromkeys(trials.boundary_sizes()), *named_sizes(trials.constants)]
    yield product(sizes, [None]), _NAMED_SIZE_STEPS
    yield product(trials.sizes, [None]), trials.allowance
    sizes = [2, 3, *large_sizes(trials.constants)]
    yield product(sizes, named_rates(trials.constants)), _NAMED_RATE_STEPS


def smaller(claim: Checkable, found: Found) -> Iterator[Found]:
    """Yield ever simpler counterexamples. The caller sets the time limit."""
    for witness in _trials_of(claim, 0).smaller(found.witness):
        if failure := claim.judge(witness).failure:
            yield replace(found, witness=witness, detail=failure)


def _trials_of(claim: Checkable, seed: int) -> Trials[Any]:
    if isinstance(claim, Identity):
        return IdentityTrials(claim, seed)
    if isinstance(claim, FamilyClaim):
        return FamilyTrials(claim, seed)
    assert isinstance(claim, InstanceClaim)
    return ScheduleTrials(claim, seed)


class _StressTest:
    def __init__(self, trials: Trials[Any]) -> None:
        self.trials, self.tally = trials, Stressed()
        self._left = 0

    def round(self, aims: Iterable[_Aim], allowance: int) -> Witness | None:
        """Return the first case that breaks the claim. Skip those that the allowance cannot pay."""
        self._left, deadline = allowance, time.process_time() + _ROUND_SECONDS
        for n, beta in aims:
            if time.process_time() > deadline:
                break
            if self.tally.too_slow is not None and n >= self.tally.too_slow:
                continue
            began = time.process_time()
            try:
                with patience(_CASE_SECONDS):
                    if witness := self._aimed_at(n, beta):
                        return witness
            except (InputError, Endless) as error:
                if _ran_out_of_time(error):
                    self.tally = replace(self.tally, too_slow=n)
                    deadline += time.process_time() - began  # Smaller sizes keep their turn.
                elif not _is_too_large(error):
                    raise
        return None

    def _aimed_at(self, n: int, beta: Exact | None) -> Witness | None:
        for scenario in self.trials.scenarios(n, beta):
            if (steps := self.trials.steps(scenario)) > self._left:
                continue
            self._left -= steps
            if (tried := self.trials.tried(scenario)) is None or not tried[1].applies:
                continue
            witness, judgement = tried
            if judgement.failure:
                return witness
            self.tally = replace(
                self.tally,
                cases=self.tally.cases + 1,
                largest=max(self.tally.largest, n),
                rates=self.tally.rates | {scenario["beta"]},
            )
        return None


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__


def _ran_out_of_time(error: BaseException) -> bool:
    return any(isinstance(each, Endless) for each in _causes(error))


def _is_too_large(error: BaseException) -> bool:
    """Return whether a formula's value is too large to compute, which says nothing of the claim."""
    *_, root = _causes(error)
    return isinstance(root, TooLarge)
