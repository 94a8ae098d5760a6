"""Beyond the paper: upper bounds that its own do not reach."""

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

sharp = for_both_objectives(
    "ectf-sharp",
    "ectf",
    "(1 + beta)^(1/beta)",
    "ECTF is (1 + β)^(1/β)-approximate for both objectives, which is less than e",
    betas=SMALL_RATES[1:],
)

by_size = for_both_objectives(
    "ectf-by-size",
    "ectf",
    "1 + (1 - (1 + beta)^(1-n))/beta",
    "With n jobs, ECTF is within 1 + (1 - (1 + β)^(1-n))/β for both objectives",
)

non_idling = RatioClaim(
    "non-idling-by-size",
    "non-idling",
    at_most="(1 + beta)^(n-1)",
    n=4,
    title="With n jobs, Non-Idling is (1 + β)^(n-1)-approximate for makespan",
    expected="proved",
)

best_of_two = RatioClaim(
    "best-of-two-by-size",
    "best-of-two",
    at_most="(1 + beta)^(n-1)",
    n=3,
    title="Best-of-Two is within (1 + β)^(n-1), and so within 2 wherever that is at most 2",
    expected="proved",
)

delayed = for_both_objectives(
    "delayed-ratio-two",
    "delayed-shortest-first",
    "2",
    "Delayed shortest-first is 2-approximate for both objectives",
)

CLAIMS = [within_e, sharp, by_size, non_idling, best_of_two, delayed]
