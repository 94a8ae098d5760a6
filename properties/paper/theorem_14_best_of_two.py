"""Theorem 14: Best-of-Two, with two release times."""

from collections.abc import Iterator, Sequence
from typing import Any

from tdcheck import Instances, RatioClaim, Schedule, ScheduleClaim, require

from ..notation import Number, Numbered

TWO_RELEASES = Instances(release_times=2)


def shortest_first_cost(alphas: Sequence[Number], x: Number) -> Number:
    """The paper's F."""
    return sum(x**m * alpha for m, alpha in enumerate(sorted(alphas, reverse=True)))


def last_case(s: Numbered, best: Numbered, r: Number) -> tuple[int, int] | None:
    """k and k*, the jobs started before r, in the case r < t* < t."""
    k, k_best = (
        next((i for i in reversed(each.positions) if each.s[i] < r), 0) for each in (s, best)
    )
    return (k, k_best) if r < best.C[k_best] < s.C[k] else None


def printed_bound(own: Schedule, optimal: Schedule) -> Iterator[Any]:
    s, r = Numbered(own), own.max_release
    if counts := last_case(s, Numbered(optimal), r):
        k = counts[0]
        yield require(s.T, "<=", s.x ** (s.n - k - 1) * r + shortest_first_cost(s.alpha[k:], s.x))


def repaired_bound(own: Schedule, optimal: Schedule) -> Iterator[Any]:
    s, r = Numbered(own), own.max_release
    if counts := last_case(s, Numbered(optimal), r):
        k, k_best = counts
        rest = shortest_first_cost(s.alpha[k + 1 :], s.x)
        yield require(k, ">=", k_best + 1, "k against k* + 1")
        yield require(s.T, "<=", s.x ** (s.n - k + 1) * r + s.x ** (s.n - k) * s.alpha[k] + rest)


claim = RatioClaim(
    "theorem-best-of-two",
    "best-of-two",
    at_most=2,
    n=4,
    over=TWO_RELEASES,
    title="Best-of-Two is 2-approximate when there are two release times",
    source="Theorem 14",
    expected="holds",
    steps=[
        ScheduleClaim(
            "line-744",
            printed_bound,
            ["non-idling", "optimal"],
            over=TWO_RELEASES,
            title="In the last case, T ≤ x^(n-k-1)·r + F(J′ ∪ {k})",
            source="l.744",
            expected="refuted",
            repair=ScheduleClaim(
                "line-744-repaired",
                repaired_bound,
                ["non-idling", "optimal"],
                over=TWO_RELEASES,
                title="There k ≥ k* + 1, and T ≤ x^(n-k+1)·r + x^(n-k)·α_k + F(J′)",
                expected="holds",
            ),
        )
    ],
)
