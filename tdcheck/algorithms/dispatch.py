"""Running a priority rule on many jobs in O(n log n), where its key allows that.

A key that does not use the time is a sort. Any other must see the time only through the job's
start, and linearly. Then the released jobs keep their order as time passes, and so do the others.
"""

import heapq
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from tdcheck.algorithms.keys import Keyed, dispatched, key_parts
from tdcheck.algorithms.tracing import TracedRule, traced_rule
from tdcheck.errors import Untraceable
from tdcheck.model.jobs import Job
from tdcheck.model.numbers import ZERO, Number
from tdcheck.specification.templates import job_in, variables
from tdcheck.symbolic import terms
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import walk
from tdcheck.symbolic.values import Sym, SymBool, formula, oracle, real, term
from tdcheck.usercode.tracing.tracer import TracedRun


def fast_order(rule: Keyed, jobs: Sequence[Job]) -> list[Job] | None:
    """Return the rule's order with ties by input order, or None if no fast method fits its key."""
    if rule.yields_to is None and (constant := _constant_keys(rule, jobs)) is not None:
        return [jobs[at] for at in sorted(range(len(jobs)), key=constant.__getitem__)]
    shop = jobs[0].shop
    if not shop.is_linear:
        return None
    beta = jobs[0].beta if all(job.beta == jobs[0].beta for job in jobs) else None
    try:
        traced = traced_rule(rule, beta, shop)
    except Untraceable:
        return None
    job, other = (job_in(variables(role, beta=beta), role) for role in ("job", "other"))
    now = real("now")
    start = term(job.start(now)).children
    parts, key_fails = traced.key(job, now)
    keys = [term(part) for part in parts]
    slopes = [dict(key.args).get(start, Fraction(0)) for key in keys]
    rests = [
        terms.subtract(k, terms.scale(terms.product_of(start), s))
        for k, s in zip(keys, slopes, strict=True)
    ]
    # The key is called on every job, so an error that does not depend on the time is not missed.
    timeless = term(now).children[0] not in set(walk([*rests, formula(key_fails)]))
    if traced.yielding_fails is not False or not timeless:
        return None
    if traced.yielding is False:
        return list(_by_two_heaps(rule, jobs))
    if shop.machines > 1 or rule.not_before or beta is None or key_fails is not False:
        return None
    by_start = len(keys) == 1 and slopes[0] > 0 and not rests[0].children
    if by_start and _yields_to_shorter(traced, job, other, now):
        return list(_YieldingRun(rule, jobs).order())
    return None


def _constant_keys(rule: Keyed, jobs: Sequence[Job]) -> list[tuple[Number, ...]] | None:
    """Return each job's key, if it is seen to be the same at every time and in every position.

    The jobs are exact, so the key may do with them what no trace could follow.
    """
    if not jobs[0].shop.machines_are_alike:
        return None
    now: Number = real("now")
    position: Number = real("position")
    keys, unbranched = [], TracedRun([], None, longest=0)
    token = oracle.set(unbranched)
    try:
        # An error of the key's own comes again below, where it is reported with its line.
        with suppress(Exception, Untraceable):
            for job in jobs:
                keys.append(key_parts(rule.key(job.at(position), now)))
                if any(isinstance(part, Sym | SymBool) for part in keys[-1]):
                    return None
    finally:
        oracle.reset(token)
    if unbranched.refusal:
        return None
    return keys if keys == [key_parts(rule.key(job.at(1), ZERO)) for job in jobs] else None


def _by_two_heaps(rule: Keyed, jobs: Sequence[Job]) -> Iterator[Job]:
    horizon = max(job.release for job in jobs)

    def entry(at: int, now: Number) -> tuple[tuple[Number, ...], int]:
        return key_parts(rule.key(jobs[at], now)), at

    arrivals = sorted(range(len(jobs)), key=lambda at: jobs[at].release, reverse=True)
    future = sorted(entry(at, ZERO) for at in arrivals)
    released: list[tuple[tuple[Number, ...], int]] = []
    gone = [False] * len(jobs)  # A job that is gone is skipped in `future`.
    state = jobs[0].shop.initial()
    for _ in jobs:
        now = state.place().now
        while arrivals and (gone[arrivals[-1]] or jobs[arrivals[-1]].release <= now):
            if not gone[at := arrivals.pop()]:
                gone[at] = True
                heapq.heappush(released, entry(at, horizon))
        while future and gone[future[0][1]]:
            heapq.heappop(future)
        if released and (not future or entry(released[0][1], now) < future[0]):
            at = heapq.heappop(released)[1]
        else:
            gone[at := heapq.heappop(future)[1]] = True
        yield jobs[at]
        if arrivals:
            state = dispatched(rule, state, jobs[at])


def _yields_to_shorter(traced: TracedRule, job: Job, other: Job, now: Number) -> bool:
    """Return whether a job yields to exactly the shorter ones released before some deadline.

    The deadline must lie past the job's start whenever its α is positive.
    """
    condition = formula(traced.yields(job, other, now)[0])
    shorter = formula(other.alpha < job.alpha)
    if condition.op != "and" or len(condition.args) != 2 or shorter not in condition.args:
        return False
    (timing,) = (each for each in condition.args if each is not shorter)
    return timing.op in ("<", "<=") and _is_deadline(timing.args[0], job, other, now)


def _is_deadline(poly: Node, job: Job, other: Job, now: Number) -> bool:
    weights = dict(poly.args)
    release, start, alpha = (term(v).children for v in (other.release, job.start(now), job.alpha))
    return set(weights) == {release, start, alpha} and (
        0 < weights[release] <= -weights[start] and weights[alpha] < 0
    )


@dataclass
class _YieldingRun:
    """Jobs yield to shorter ones here, so a segment tree finds what the shortest may yield to."""

    rule: Keyed
    jobs: Sequence[Job]

    def __post_init__(self) -> None:
        self._by_release = sorted(range(len(self.jobs)), key=lambda at: self.jobs[at].release)
        rank = {alpha: at for at, alpha in enumerate(sorted({job.alpha for job in self.jobs}))}
        self._rank = [rank[job.alpha] for job in self.jobs]
        self._leaves = 1 << len(self.jobs).bit_length()
        # Each node holds the least rank of α below it.
        self._least = [len(rank)] * (2 * self._leaves)
        self._leaf = {at: self._leaves + place for place, at in enumerate(self._by_release)}
        for at, rank_of in enumerate(self._rank):
            self._set(at, rank_of)

    def _set(self, at: int, rank: int) -> None:
        node = self._leaf[at]
        self._least[node] = rank
        while node := node // 2:
            self._least[node] = min(self._least[2 * node], self._least[2 * node + 1])

    def _is_free(self, at: int, now: Number) -> bool:
        """Ask the rule whether the job is free of the first shorter job to be released."""
        if self._least[1] >= self._rank[at]:
            return True
        node = 1
        while node < self._leaves:
            node = 2 * node if self._least[2 * node] < self._rank[at] else 2 * node + 1
        assert self.rule.yields_to is not None
        other = self.jobs[self._by_release[node - self._leaves]]
        return not self.rule.yields_to(self.jobs[at], other, now)

    def order(self) -> Iterator[Job]:
        arrivals = self._by_release[::-1]
        released: list[tuple[int, int]] = []
        now = ZERO
        for _ in self.jobs:
            while True:
                while arrivals and self.jobs[arrivals[-1]].release <= now:
                    heapq.heappush(released, (self._rank[arrivals[-1]], arrivals.pop()))
                if released and self._is_free(released[0][1], now):
                    break
                # What yields now still yields later, so the machine waits for the next release.
                now = self.jobs[arrivals[-1]].release
            at = heapq.heappop(released)[1]
            self._set(at, len(self.jobs) + 1)
            yield self.jobs[at]
            if arrivals:
                now = self.jobs[at].completion(now)
