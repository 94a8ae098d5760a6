"""Beyond the paper: families that reach the worst ratios found by `tdcheck sweep`."""

import math

from tdcheck import FamilyClaim, Identity, Theorem

from ..notation import Number, X
from ..paper import table_1_starred


def shorts_ahead_of_longs(
    shorts: int, longs: int, beta: Number, B: Number
) -> list[tuple[Number, Number]]:
    """Each short job ties with the long ones, and keeps them all waiting."""
    x = 1 + beta
    return [(B * (x**j - 1) / beta, 0) for j in range(1, shorts + 1)] + [(0, x * B)] * longs


def one_long_job(k: int, beta: Number, B: Number) -> list[tuple[Number, Number]]:
    return shorts_ahead_of_longs(k - 1, 1, beta, B)


def longs_that_fit_the_gaps(k: int, beta: Number, B: Number) -> list[tuple[Number, Number]]:
    return shorts_ahead_of_longs(k, math.ceil(1 / ((1 + beta) * beta)), beta, B)


def shorts_just_too_late(k: int, beta: Number, B: Number) -> list[tuple[Number, Number]]:
    return [(0, B), *[(1, 0)] * (k - 1)]


def each_a_little_shorter(k: int, beta: Number, B: Number) -> list[tuple[Number, Number]]:
    return [
        (B * ((1 + beta) ** j - 1) / beta, (B + k - j) * (j < k - 1 or k == 1)) for j in range(k)
    ]


ectf = Theorem(
    "ectf-tight",
    [
        table_1_starred.makespan,
        FamilyClaim(
            "family",
            "ectf",
            one_long_job,
            "cost/optimum == 1 + (1 - x^(1-n))/beta",
            when="beta >= 1",
            where=X,
            n=10,
            title="For β ≥ 1, n jobs reach the ratio 1 + (1 - (1 + β)^(1-n))/β",
            expected="proved",
        ),
        Identity(
            "limit",
            "0 < (1 + 1/beta) - (1 + (1 - x^(1-n))/beta) <= x/(n*beta^2)",
            where=X,
            title="That ratio tends to 1 + 1/β as n grows",
            expected="proved",
        ),
    ],
    title="ECTF's bound 1 + 1/β is tight for β ≥ 1",
    expected="proved",
)

ectf_e = Theorem(
    "ectf-e-tight",
    [
        FamilyClaim(
            "family",
            "ectf",
            longs_that_fit_the_gaps,
            "cost/optimum >= x^(1/beta - 3)",
            when="beta*x^(k-1) >= 1",
            where=X,
            # The reference runs a long job whenever the next short one is not released.
            invariant="time <= done[2]*x^(done[1] + 2)",
            betas=["1/4", "1/2", 1, 3],
            n=10,
            title="For every β, enough jobs reach the ratio (1 + β)^(1/β - 3)",
            expected="proved",
        ),
        Identity(
            "limit",
            "x^(1/beta - 3) >= e*(1 - 4*beta)",
            where=X,
            title="That ratio tends to e as β falls to 0",
            expected="proved",
        ),
    ],
    title="No constant below e bounds ECTF's makespan ratio",
    expected="proved",
)

non_idling = FamilyClaim(
    "non-idling-tight",
    "non-idling",
    shorts_just_too_late,
    "x^(n-1)*(1 - x^n/B) <= cost/optimum <= x^(n-1)",
    scales=["10*(1 + beta)^k", "10^6*(1 + beta)^k"],
    where=X,
    n=8,
    title="Non-Idling's ratio comes arbitrarily close to (1 + β)^(n-1)",
    expected="proved",
)

non_interfering = FamilyClaim(
    "non-interfering-tight",
    "non-interfering",
    each_a_little_shorter,
    "(x^(n-1) + 1/x)*(1 - 2*n/B) <= cost/optimum <= x^(n-1) + 1/x",
    scales=["1000", "10^9"],
    when="k >= 2",
    where=X,
    n=8,
    title="Non-Interfering's ratio comes arbitrarily close to (1 + β)^(n-1) + 1/(1 + β)",
    expected="holds",
)

CLAIMS = [ectf, ectf_e, non_idling, non_interfering]
