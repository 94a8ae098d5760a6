"""Lemma 2: the fixed times' share of the makespan, by prefix sums."""

from tdcheck import Identity

from ..notation import X

contribution = Identity(
    "line-323",
    "1 + sum(beta*x^(j-1)*alpha, j, 1, n-i) == x^(n-i)*alpha",
    index="i",
    positive="alpha",
    where=X,
    title="What the i-th fixed time contributes to the makespan",
    source="l.323",
    expected="refuted",
    repair=Identity(
        "line-323-repaired",
        "(1 + sum(beta*x^(j-1), j, 1, n-i))*alpha == x^(n-i)*alpha",
        index="i",
        positive="alpha",
        where=X,
        title="The same, with a bracket around 1 + Σ",
        expected="proved",
    ),
)

claim = Identity(
    "lemma-fixed-cost",
    "sum(x^(n-i)*alpha[i], i, 1, n)"
    " == sum(alpha[i], i, 1, n) + sum(beta*x^(n-k)*sum(alpha[i], i, 1, k-1), k, 2, n)",
    sequences="alpha",
    where=X,
    title="The fixed-time cost is a weighted sum of prefix loads",
    source="Lemma 2",
    expected="proved",
    steps=[contribution],
)
