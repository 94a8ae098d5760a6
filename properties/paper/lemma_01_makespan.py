"""Lemma 1: the makespan, from the gaps q and the fixed times."""

from tdcheck import Identity

from ..notation import X

claim = Identity(
    "lemma-makespan",
    "C[n] == sum(x^(n-i+1)*q[i], i, 1, n) + sum(x^(n-i)*alpha[i], i, 1, n)",
    sequences="q alpha",
    recurrences={"C": "completion(C[i-1] + q[i], alpha[i])"},
    where=X,
    title="The makespan is a weighted sum of gaps and fixed times",
    source="Lemma 1",
    expected="proved",
)
