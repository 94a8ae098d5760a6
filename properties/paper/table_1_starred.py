"""The two starred rows of Table 1, read literally, for ECTF."""

from tdcheck import RatioClaim

makespan = RatioClaim(
    "table-makespan",
    "ectf",
    at_most="1 + 1/beta",
    title="ECTF is (1 + 1/β)-approximate for makespan",
    source="Table 1, first starred row",
    reading="Read literally. The paper's own proof gives 3 + 1/β.",
    expected="proved",
)

improved = RatioClaim(
    "ectf-improved",
    "ectf",
    at_most="1 + 1/beta",
    objective="total-completion",
    title="ECTF is (1 + 1/β)-approximate for total completion time as well",
    reading="This is stronger than Corollary 18.",
    expected="proved",
)

total_completion = RatioClaim(
    "table-total-completion",
    "ectf",
    at_most="1 + 1/beta^2",
    objective="total-completion",
    title="ECTF is (1 + 1/β²)-approximate for total completion time",
    source="Table 1, second starred row",
    reading="Read literally. The O(·) form of Corollary 18 stands.",
    expected="refuted",
    repair=improved,
)
