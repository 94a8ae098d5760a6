"""Lemma 10: after its last critical job, Non-Interfering does at most twice the optimum's load."""

from collections.abc import Callable, Iterator
from typing import Any

from tdcheck import Schedule, ScheduleClaim, require

from ..notation import Numbered, last_critical
from ..pseudomatchings import load_matchings

SCHEDULES = ["non-interfering", "optimal"]


def within(factor: int) -> Callable[[Schedule, Schedule], Iterator[Any]]:
    def load_bound(own: Schedule, optimal: Schedule) -> Iterator[Any]:
        s, best = Numbered(own), Numbered(optimal)
        last = last_critical(s, best)
        for k in s.after(last):
            yield require(s.load(last + 1, k), "<=", factor * best.load(1, k), f"k = {k}")

    return load_bound


def matchings_are_valid(own: Schedule, optimal: Schedule) -> Iterator[Any]:
    for matching in load_matchings(own, optimal):
        yield from matching.rho_conditions(2)


claim = ScheduleClaim(
    "lemma-load-bound",
    within(2),
    SCHEDULES,
    title="After the last critical job, each prefix load is at most twice the optimum's",
    shown="sum(alpha[i], i, ell+1, k) <= 2*sum(alpha[gamma[j]], j, 1, k)",
    source="Lemma 10",
    reading="ℓ is 0 when no job is critical.",
    expected="holds",
    steps=[
        ScheduleClaim(
            "matching",
            matchings_are_valid,
            SCHEDULES,
            title="The proof's construction gives a 2-pseudomatching for each k",
            source="l.513–563",
            expected="holds",
        ),
        ScheduleClaim(
            "factor-one",
            within(1),
            SCHEDULES,
            title="Beyond the paper: the bound holds without the factor 2",
            expected="holds",
            shown="sum(alpha[i], i, ell+1, k) <= sum(alpha[gamma[j]], j, 1, k)",
        ),
    ],
)
