"""Observation 9: an order fixes its best schedule."""

from tdcheck import Identity

claim = Identity(
    "observation-order",
    "earliest[n] <= C[n]",
    sequences="r alpha wait",
    recurrences={
        "earliest": "completion(max(r[i], earliest[i-1]), alpha[i])",
        "C": "completion(max(r[i], C[i-1]) + wait[i], alpha[i])",
    },
    n=5,
    title="In any order, starting each job as early as possible delays no job",
    source="Observation 9",
    reading="It is stated for every schedule and every position, so it covers the optimal "
    "schedules of both objectives.",
    expected="proved",
)
