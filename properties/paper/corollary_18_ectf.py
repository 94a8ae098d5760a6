"""Corollary 18: ECTF, for total completion time."""

from tdcheck import RatioClaim

from . import theorem_15_ectf, theorem_17_makespan_to_sum

claim = RatioClaim(
    "corollary-ectf",
    "ectf",
    at_most="(3 + 1/beta)*(1 + 1/beta)",
    objective="total-completion",
    uses=[theorem_15_ectf.upper_bound, theorem_17_makespan_to_sum.claim],
    title="ECTF is (3 + 1/β)(1 + 1/β)-approximate for total completion time",
    source="Corollary 18",
    reading="O(1 + 1/β²) is read as the product that Theorems 15 and 17 give.",
    expected="proved",
)
