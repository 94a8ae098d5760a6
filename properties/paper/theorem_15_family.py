"""The family behind Theorem 15's lower bound: k short jobs hold up k long ones."""

from typing import Any

from tdcheck import FamilyClaim, Identity

from ..notation import Number, X


def short_and_long(k: int, beta: Number, B: Number) -> list[tuple[Number, Number]]:
    x = 1 + beta
    return [(sum(x**i * B for i in range(j)), 0) for j in range(1, k + 1)] + [(0, x * B)] * k


def on_family(name: str, relation: str, title: str, expected: str, **more: Any) -> FamilyClaim:
    more.update(scales=[1, "7/2"], where=X, title=title, expected=expected)
    return FamilyClaim(name, "ectf", short_and_long, relation, **more)


COST, OPTIMUM = "sum(x^i*B, i, 1, 2*n)", "sum(x^i*B, i, n+1, 2*n)"

closed_forms = Identity(
    "family-closed-forms",
    f"{COST} == x*B/beta*(x^(2*n) - 1) and {OPTIMUM} == x^(n+1)*B/beta*(x^n - 1)"
    f" and {COST} == (1 + 1/x^n)*{OPTIMUM}",
    positive="B",
    where=X,
    title="The closed forms of the lower-bound family, and their ratio 1 + (1 + β)^-k",
    source="l.865–877",
    reading="Here n stands for the paper's k.",
    expected="proved",
)

STEPS = [
    on_family(
        "family-cost",
        "cost == sum(x^i*B, i, 1, 2*k)",
        "ECTF's makespan on the family",
        "proved",
        source="l.865",
        reading="The short jobs must win their ties.",
    ),
    on_family(
        "family-optimum",
        "optimum == sum(x^i*B, i, k+1, 2*k)",
        "The optimal makespan on the family",
        "refuted",
        source="l.869",
        repair=on_family(
            "family-optimum-repaired",
            "optimum <= sum(x^i*B, i, k+1, 2*k)",
            "The same, with ≤",
            "proved",
        ),
    ),
    on_family(
        "line-875",
        "cost <= (1 + 1/x^k)*optimum",
        "T ≤ (1 + (1 + β)^-k)·T* on the family",
        "refuted",
        source="l.875",
        repair=on_family(
            "line-875-repaired", "cost >= (1 + 1/x^k)*optimum", "The same, with ≥", "proved"
        ),
    ),
    Identity(
        "line-878",
        "1 + 1/x^n >= 3/2",
        when="beta >= 100",
        where=X,
        title="For large β the family's ratio is near 2",
        source="l.878",
        reading="Read generously, as at least 3/2 once β ≥ 100. It tends to 1 as β grows.",
        expected="refuted",
        repair=Identity(
            "line-878-repaired",
            "1 + 1/x^n >= 2 - n*beta",
            invariant="1/x^n >= 1 - n*beta",
            where=X,
            title="It tends to 2 as β tends to 0",
            expected="proved",
        ),
    ),
]
