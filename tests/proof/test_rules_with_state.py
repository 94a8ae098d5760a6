"""Every prover that traces a rule's key must first show that the key keeps no state."""

import pytest
from support import proves

from tdcheck import FamilyClaim, ScheduleClaim, priority_rule, require

calls = 0


@priority_rule
def tiring(job, now):
    global calls
    calls += 1
    return job.completion(now) if calls < 10**6 else -job.alpha


@priority_rule
def steady(job, now):
    return job.completion(now)


def first_ends_first(own, other):
    yield require(own.completions[0], "<=", other.completions[0])


def one_long(k, beta, B):
    return [(0, B)] + [(0, 0)] * k


@pytest.mark.parametrize(
    "claim",
    [
        lambda rule: ScheduleClaim("c", first_ends_first, [rule, "any-order"]),
        lambda rule: FamilyClaim("c", rule, one_long, "cost == B"),
    ],
    ids=["positions", "families"],
)
def test_a_key_that_counts_its_calls_gets_no_proof(claim):
    assert proves(claim(steady))
    assert not proves(claim(tiring))
