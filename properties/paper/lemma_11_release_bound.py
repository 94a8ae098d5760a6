"""Lemma 11: the releases bound the optimal makespan from below."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from tdcheck import Identity, Schedule, ScheduleClaim, require

from ..notation import Number, X


def latest_first(optimal: Schedule) -> list[Number]:
    return sorted((job.release for job in optimal), reverse=True)


def release_bound(optimal: Schedule) -> Any:
    weighted = sum(optimal.beta**m * release for m, release in enumerate(latest_first(optimal)))
    return require(optimal.makespan, ">=", weighted)


def completions_follow_releases(optimal: Schedule) -> Iterator[Any]:
    ends = zip((job.release for job in optimal), optimal.completions, strict=True)
    for (_, before), (release, end) in pairwise(sorted(ends)):
        yield require(end, ">=", release + optimal.beta * before)


def each_release_grows(optimal: Schedule) -> Iterator[Any]:
    for m, release in enumerate(latest_first(optimal), 1):
        yield require(optimal.makespan, ">=", (1 + optimal.beta) ** m * release)


claim = ScheduleClaim(
    "lemma-release-bound",
    release_bound,
    ["optimal"],
    title="With jobs numbered by release, T* ≥ Σ β^(n-i)·r_i",
    shown="T_star >= sum(beta^(n-i)*r[i], i, 1, n)",
    source="Lemma 11",
    expected="proved",
    steps=[
        ScheduleClaim(
            "line-580",
            completions_follow_releases,
            ["optimal"],
            title="With jobs numbered by release, C_(k+1) ≥ r_(k+1) + β·C_k",
            source="l.580",
            reading="The step takes the order of release for the order of the schedule.",
            expected="refuted",
            shown="C[k+1] >= r[k+1] + beta*C[k]",
            repair=ScheduleClaim(
                "line-580-repaired",
                each_release_grows,
                ["optimal"],
                title="T* ≥ (1 + β)^(n-i+1)·r_i for each i",
                expected="proved",
                shown="T_star >= (1 + beta)^(n-i+1)*r[i]",
            ),
        ),
        Identity(
            "weights",
            "sum(beta^(n-i)/x^(n-i+1), i, 1, n) <= 1",
            where=X,
            title="The repaired step gives the lemma, since its weights add up to at most 1",
            expected="proved",
        ),
    ],
)
