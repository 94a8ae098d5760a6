"""Theorem 15: ECTF's worst makespan ratio, with the identities that its proof rests on."""

from tdcheck import Identity, RatioClaim, Theorem

from ..notation import X
from . import lemma_01_makespan, lemma_02_fixed_cost
from . import theorem_15_family as family
from . import theorem_15_steps as proof

upper_bound = RatioClaim(
    "upper-bound",
    "ectf",
    at_most="3 + 1/beta",
    n=6,
    title="The ratio is at most 3 + 1/β",
    expected="proved",
)

lower_bound = RatioClaim(
    "lower-bound",
    "ectf",
    at_least=2,
    betas=["1/4"],
    title="The ratio reaches 2",
    expected="proved",
)

geometric_bound = Identity(
    "geometric-bound",
    "sum(x^(n-i), i, j, n) == (x^(n-j+1) - 1)/(x - 1) <= (1 + 1/beta)*x^(n-j)",
    index="j",
    where=X,
    title="The geometric series is at most (1 + 1/β) times its largest term",
    source="l.830–832",
    expected="proved",
)

claim = Theorem(
    "theorem-ectf",
    [
        upper_bound,
        lower_bound,
        lemma_01_makespan.claim,
        lemma_02_fixed_cost.claim,
        geometric_bound,
        family.closed_forms,
    ],
    title="ECTF's worst makespan ratio lies between 2 and 3 + 1/β",
    source="Theorem 15",
    reading="ρ ≥ 2 is read as a worst case over all β. For a fixed β > 1 the ratio stays below 2.",
    expected="proved",
    steps=[*proof.STEPS, *family.STEPS],
)
