"""Lemma 5: a ρ-pseudomatching bounds one sum by ρ times the other."""

from tdcheck import Identity

claim = Identity(
    "lemma-pseudomatching",
    "sum(a[i], i, 1, n) <= rho*sum(new[i], i, 1, n)",
    sequences="a new",
    positive="rho",
    recurrences={
        "o": "new[i] if new[i] > 0 else o[i-1]",
        "degree": "1 if new[i] > 0 else degree[i-1] + 1",
    },
    given=["a[i] <= o[i]", "degree[i] <= rho"],
    invariant="o[n] >= 0 and"
    " sum(a[i], i, 1, n) + (rho - degree[n])*o[n] <= rho*sum(new[i], i, 1, n)",
    n=4,
    betas=[1],
    title="With a ρ-pseudomatching, Σa ≤ ρ·Σo",
    source="Lemma 5",
    reading="The edges are listed node by node of O. Edge i joins a[i] to o[i], and new[i] is o[i] "
    "at a node's first edge and 0 at its others. Unmatched nodes of O only enlarge the right side.",
    expected="proved",
)
