"""Theorem 12: Non-Interfering, for large β and in general."""

from tdcheck import FamilyClaim, RatioClaim, Theorem

from ..notation import X
from . import theorem_12_family as family
from . import theorem_12_steps as proof

claim = Theorem(
    "theorem-non-interfering",
    [
        RatioClaim(
            "upper-bound",
            "non-interfering",
            at_most="3 + e",
            when="beta >= n + 1",
            title="Its ratio is at most 3 + e when β ≥ n + 1",
            expected="refuted",
        ),
        FamilyClaim(
            "lower-bound",
            "non-interfering",
            family.shifted,
            "cost/optimum >= x^n/(2*(x + 1))",
            scales=family.SCALES,
            where=X,
            title="Its ratio grows as (1 + β)^n",
            expected="holds",
        ),
    ],
    title="Non-Interfering is (3 + e)-approximate for β ≥ n + 1, and Ω((1 + β)^n) in general",
    source="Theorem 12",
    reading="The machine waits for the earliest interfering release. Ω(·) is read for fixed β, as "
    "ratio ≥ (1 + β)^n/(4 + 2β) on the repaired family.",
    expected="refuted",
    steps=[*proof.STEPS, *family.STEPS],
    breaks_at="eq-3-third",
    repair=RatioClaim(
        "theorem-non-interfering-repaired",
        "non-interfering",
        at_most="x^(n-1) + 1/x",
        where=X,
        title="Non-Interfering's makespan ratio is at most (1 + β)^(n-1) + 1/(1 + β)",
        expected="holds",
    ),
)
