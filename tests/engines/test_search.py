"""The search's power, with fixed seeds and fixed numbers of tries."""

import math
from fractions import Fraction

import pytest
from support import generated_rule, supremum

from tdcheck import Instances, algorithm, priority_rule
from tdcheck.discovery.passes import climb
from tdcheck.engines.shared.problem import problem_of


def best(rule, n, beta, efforts, objective="makespan", over=None, strangers=()):
    problem = problem_of(rule, n, beta, objective, over, largest=100)
    known = {}
    for turn, effort in enumerate(efforts):
        for witness in climb(problem, list(known.values()), strangers, str(turn), effort):
            known[witness.size] = witness
    witness = problem.best_padded(known.values())
    assert problem.replays(witness)
    return witness


def test_it_reaches_the_known_records_from_nothing():
    assert best("ectf", 12, 1, [24, 24, 24]).ratio == 2 - Fraction(1, 2**11)
    assert best("ectf", 9, "1/2", [48, 48, 48]).ratio == Fraction(1033, 486)


@pytest.mark.parametrize("seed", range(6))
def test_it_comes_near_the_supremum_of_a_generated_rule_and_never_passes_it(seed):
    rule, objective = generated_rule(seed), ("makespan", "total-completion")[seed % 2]
    exact = supremum(rule, 4, "2/3", objective).ratio
    assert exact * Fraction(95, 100) <= best(rule, 4, "2/3", [60, 60], objective).ratio <= exact


def test_it_follows_an_algorithm_that_is_ordinary_python():
    by_release = algorithm(lambda jobs: sorted(jobs, key=lambda job: job.release))
    assert best(by_release, 6, 1, [24, 24]).ratio > 31


def test_it_still_searches_what_cannot_be_traced():
    rooted = priority_rule(lambda job, now: math.sqrt(job.completion(now)))
    assert Fraction(7, 5) < best(rooted, 4, 1, [40, 40]).ratio <= Fraction(15, 8) * (1 + 1e-9)


def test_it_keeps_to_the_premises():
    two = Instances(release_times=2)
    assert (
        best("ectf", 4, "1/2", [60, 60], over=two).ratio
        == supremum("ectf", 4, "1/2", over=two).ratio
    )
    seed = supremum("best-of-two", 3, "1/2", over=two).witness
    assert (
        best("best-of-two", 4, "1/2", [60, 60], over=two, strangers=[seed]).ratio >= seed.ratio > 1
    )
    assert best("ectf", 4, None, [60, 60], over=Instances(rates=["1/2", 2])).ratio > 2


def test_a_stored_witness_is_never_lost():
    stored = supremum("non-interfering", 4, 1).witness
    assert best("non-interfering", 4, 1, [0], strangers=[stored]).ratio >= stored.ratio


def test_a_witness_for_another_rate_is_retuned():
    retuned = best("ectf", 4, "1/10", [0], strangers=[supremum("ectf", 4, "1/9").witness])
    assert retuned.ratio == Fraction(452, 231)
