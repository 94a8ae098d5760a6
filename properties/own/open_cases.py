"""Beyond the paper: ECTF for small β, and with a rate for each job."""

import math

from tdcheck import FamilyClaim, Instances, RatioClaim

from ..notation import Number
from .tight_families import shorts_ahead_of_longs


def many_long_jobs(k: int, beta: Number, B: Number) -> list[tuple[Number, Number]]:
    """About 1/β long jobs, which an optimum fits into the gaps between k/β short ones."""
    longs = math.ceil(1 / beta)
    return shorts_ahead_of_longs(k * longs, longs, beta, B)


small_rates = FamilyClaim(
    "ectf-small-rates",
    "ectf",
    many_long_jobs,
    "cost/optimum >= e*(1 - beta - 1/2^(k+1))",
    when="1/20 <= beta <= 1/2",
    betas=["1/20", "1/10", "1/4", "1/2"],
    ties="listed",
    title="ECTF's makespan ratio comes close to e when β is small and n large",
    expected="holds",
)

own_rates = RatioClaim(
    "ectf-own-rates",
    "ectf",
    at_most="1 + 1/beta_min",
    over=Instances(rates=["1/2", 1, 2]),
    n=4,
    title="With a rate for each job, ECTF is still (1 + 1/β_min)-approximate for makespan",
    reading="Our own guess at the paper's open question; the paper does not claim it.",
    expected="refuted",
)

CLAIMS = [small_rates, own_rates]
