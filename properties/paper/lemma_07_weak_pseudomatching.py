"""Lemma 7: a weak pseudomatching bounds one geometric sum by another."""

from typing import Any

from tdcheck import Identity

from ..notation import X

WEIGHTED_A, WEIGHTED_O = (f"sum(x^(n-i)*{side}[i], i, 1, n)" for side in "ao")
BOUND = f"{WEIGHTED_A} <= (1 + 1/beta)*{WEIGHTED_O}"

repaired = Identity(
    "lemma-weak-pseudomatching-repaired",
    BOUND,
    sequences="a o",
    given="a[i] <= largest(o[j], j, 1, i)",
    invariant=f"beta*{WEIGHTED_A} + largest(o[j], j, 1, n) <= x*{WEIGHTED_O}"
    f" and largest(o[j], j, 1, n) <= {WEIGHTED_O}",
    where=X,
    title="Lemma 7 with i ≥ j in Definition 6, as Theorem 15 uses it",
    expected="proved",
)


def series(name: str, relation: str, title: str, expected: str, **more: Any) -> Identity:
    return Identity(
        name,
        f"sum(x^(n-i)*o, i, j+1, n) {relation} (1 + 1/beta)*x^(n-j)*o",
        index="j",
        positive="o",
        where=X,
        title=title,
        source="l.409",
        expected=expected,
        **more,
    )


claim = Identity(
    "lemma-weak-pseudomatching",
    BOUND,
    sequences="a o",
    given=["a[i] > 0", "o[i] > 0", "a[i] <= largest(o[j], j, 1, i-1)"],
    where=X,
    title="With a weak pseudomatching, Σ x^(n-i)·a_i ≤ (1 + 1/β)·Σ x^(n-j)·o_j",
    source="Lemma 7",
    reading="A weak pseudomatching exists exactly when each a_i is at most some o_j that it may be "
    "matched with. Definition 6 asks for i > j, which leaves a_1 without a partner.",
    expected="vacuous",
    repair=repaired,
    steps=[
        series(
            "line-409",
            "==",
            "The geometric series, as an equality",
            "refuted",
            repair=series("line-409-repaired", "<=", "The same, with ≤", "proved"),
        )
    ],
)
