"""Beyond the paper: ratios that stay constant as β tends to 0."""

from typing import Any

from tdcheck import RatioClaim, Theorem

SMALL_RATES = ["1/100", "1/10", "1/4", "1/2"]


def for_both_objectives(name: str, algorithm: str, bound: str, title: str, **more: Any) -> Theorem:
    parts = [
        RatioClaim(
            objective,
            algorithm,
            bound,
            objective=objective,
            n=4,
            title=f"Its ratio for {words} is at most {bound}",
            expected="proved",
            **more,
        )
        for objective, words in (("makespan", "makespan"), ("total-completion", "ΣC"))
    ]
    return Theorem(name, parts, title=title, expected="proved")


within_e = RatioClaim(
    "conjecture-ectf-e",
    "ectf",
    at_most="e",
    betas=SMALL_RATES,
    n=5,
    title="ECTF is e-approximate for makespan, for every β",
    expected="proved",
)

delayed = for_both_objectives(
    "delayed-ratio-two",
    "delayed-shortest-first",
    "2",
    "Delayed shortest-first is 2-approximate for both objectives",
)

CLAIMS = [within_e, delayed]
