"""Checking that users' code does, on large instances, what a proof has taken it to do."""

import random
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import pairwise, permutations
from typing import Any

from tdcheck.algorithms.base import running
from tdcheck.algorithms.choices import components
from tdcheck.algorithms.keys import hold_of, key_parts
from tdcheck.algorithms.program import Program
from tdcheck.algorithms.rule import PriorityRule
from tdcheck.claims.schedules import InstanceClaim, RatioClaim
from tdcheck.errors import InputError, Untraceable
from tdcheck.model.jobs import Job, on_instance
from tdcheck.model.numbers import Exact, Number, total
from tdcheck.model.schedule import Schedule, placed
from tdcheck.model.shop import LINEAR, Shop
from tdcheck.proof.failures import Stuck
from tdcheck.proof.reading.uniform import as_rule, premise_of_some
from tdcheck.specification.premises import premise_on

_FOLDS: dict[str, Callable[[Sequence[Number]], Number]] = {"sum": total, "max": max}
_PAIRS = 6


class Readings:
    """This remembers earlier cases, since code that keeps state answers differently later."""

    def __init__(self, claim: InstanceClaim, draw: random.Random) -> None:
        self._claim, self._draw = claim, draw
        self._algorithms = list(components(claim.sources))
        self._rule_of = cache(_rule_read_in)
        # For each fold that still fits, this holds the cost's multiple of it at each size.
        self._factors: dict[str, dict[int, Exact]] = {name: {} for name in _FOLDS}
        self._first: tuple[Schedule, list[Any]] | None = None

    def differences(self, schedules: Sequence[Schedule]) -> Iterator[str]:
        """Describe how the code, on these schedules of one instance, differs from what was read."""
        own = schedules[0]
        jobs = sorted(own.jobs)
        found = [*self._check_state(own), *self._check_premise(jobs)]
        if isinstance(self._claim, RatioClaim):
            found += [*self._check_objective(schedules), *self._check_programs(jobs)]
        return (f"with {len(jobs)} jobs, {each}{on_instance(jobs)}" for each in found)

    def _check_objective(self, schedules: Sequence[Schedule]) -> Iterator[str]:
        """Check that the cost is one fold of the jobs' costs, times a positive function of n."""
        cost = self._claim.cost
        if cost.is_built_in:
            return
        for schedule in (*schedules, placed(reversed(schedules[0].jobs))):
            whole = cost(schedule)
            costs = list(map(cost.of_job, schedule.jobs, schedule.starts, schedule.completions))
            for name, factors in list(self._factors.items()):
                if folded := _FOLDS[name](costs):
                    fits = factors.setdefault(len(costs), whole / folded) == whole / folded > 0
                else:
                    fits = whole == 0
                if not fits:
                    del self._factors[name]
        if not self._factors:
            yield f"the objective {cost.name} is not the sum or the largest of the jobs' own costs"

    def _check_programs(self, jobs: Sequence[Job]) -> Iterator[str]:
        """Check each program's order. A sort's key ignores the time, so neighbours are enough."""
        for program in self._algorithms:
            if isinstance(program, Program) and (rule := self._rule_of(program, jobs[0].shop)):
                run = program.run(jobs)
                with running(program.function, jobs):
                    in_order = all(
                        pair[0] in rule.candidates(pair, place)
                        for pair, place in zip(pairwise(run), run.places, strict=False)
                    )
                if not in_order or run != rule.timed(run.jobs):
                    yield f"{program.name} does not order the jobs by the key that was read"

    def _check_state(self, own: Schedule) -> Iterator[str]:
        shop = own.jobs[0].shop
        if shop.law is not LINEAR:
            runs = list(zip(own, own.starts, own.places, own.completions, strict=True))
            if any(shop.end(job, start, *at) != end for job, start, (_, *at), end in runs[::-1]):
                yield f"{shop.law.words} gives another time when it is asked again"
        keys = self._keys(own)
        first, first_keys = self._first = self._first or (own, keys)
        if keys != self._keys(own) or first_keys != self._keys(first):
            yield "a rule gives another key when it is asked again"

    def _keys(self, schedule: Schedule) -> list[Any]:
        keys = []
        for rule in self._algorithms:
            if isinstance(rule, PriorityRule):
                with running(rule.key, schedule.jobs):
                    keys += [
                        (key_parts(rule.key(job.at(*where), now)), hold_of(rule, job))
                        for job, (now, *where) in zip(schedule, schedule.places, strict=True)
                    ]
        return keys

    def _check_premise(self, jobs: Sequence[Job]) -> Iterator[str]:
        """Check that the premise holds of one or two jobs alone, where a proof may assume that."""
        premise = self._claim.over.premise
        if not callable(premise):
            return
        pairs = [self._draw.sample(jobs, min(len(jobs), 2)) for _ in range(_PAIRS)]
        for some in (*([job] for job in jobs), *pairs):
            if _fails_of(premise, some) and premise_of_some(premise, *some) is False:
                names = " and ".join(job.name for job in some)
                yield f"the premise holds of all the jobs, and not of {names} alone"
                return


def _rule_read_in(program: Program, shop: Shop) -> PriorityRule | None:
    """Return the rule that the program is read as. A part of `best_of` need not have one."""
    try:
        return as_rule(program, shop)
    except (Stuck, Untraceable):
        return None


def _fails_of(premise: Any, jobs: Sequence[Job]) -> bool:
    try:
        with running(premise, jobs):
            return not any(premise_on(premise, listed) for listed in permutations(jobs))
    except InputError:
        return False  # A proof assumes nothing of jobs on which the premise raises an error.
