"""Families are proved for every size, and near misses are not."""

import math
import random
from dataclasses import replace
from itertools import permutations

import pytest
from support import proves, refutes

from tdcheck import FamilyClaim, Instance, Job, best_of, builtin, priority_rule, schedule_of, verify
from tdcheck.claims.base import leaves
from tdcheck.files.catalogue import find_targets
from tdcheck.proof.prover import prove

X = {"x": "1 + beta"}


def late_shorts(k, beta, B):
    return [(0, B)] + [(1, 0)] * k


def ties(k, beta, B):
    jobs, release = [Job(0, 1 + beta, beta)], 1
    for _ in range(k):
        jobs.append(Job(release, 0, beta))
        release = (1 + beta) * release + 1
    return jobs


def family(relation, jobs=late_shorts, rule="non-idling", **options):
    return FamilyClaim("c", rule, jobs, relation, **{"where": X, "scales": [2], **options})


def test_a_family_is_proved_and_its_scope_names_the_scales():
    result = verify(family("cost == x^k*B", scales=[2, "10*k"]), n=2, beta=1, workers=1)
    assert (result.verdict, result.scope) == ("proved", "every k and every β > 0, B ∈ {2, 10*k}")
    assert any("must run job 1, then jobs 2 to k + 1" in line for line in result.proof)


@pytest.mark.parametrize(
    ("true", "false", "options"),
    [
        ("cost >= x^k*B", "cost >= x^k*B + 1e-12", {}),
        ("cost <= x^k*B", "cost <= x^k*B - max(0, k - 50)", {}),
        ("optimum == min(x^k*B, x^(k+1) + B)", "optimum == x^(k+1) + B", {}),
        ("optimum >= x^k", "optimum >= x^k + B", {}),
        ("cost == B*(x^n - 1)/beta", "cost == x^k*B", {"objective": "total-completion"}),
        ("sum(1/k, i, 1, k) == 1", "k < 50 or sum(1/(k - 50), i, 1, k - 50) == 1", {}),
    ],
)
def test_a_relation_that_is_nearly_true_is_not_proved(true, false, options):
    assert proves(family(true, **options))
    assert not proves(family(false, **options))


def one_more_at_50(k, beta, B):
    return [(0, B)] + [(1, 0)] * (k + (k >= 50))


def the_50th_is_longer(k, beta, B):
    return [(0, B)] + [(1, int(j == 50)) for j in range(k)]


def ever_later(k, beta, B):
    return [(0, B)] + [(1 + max(0, j - 50) * B * (1 + beta) ** k, 0) for j in range(k)]


def rounds_down(k, beta, B):
    return [(0, B + k // 50)] + [(1, 0)] * k


def other_rates(k, beta, B):
    return [(0, B, beta)] + [(1, 0, beta + k // 50)] * k


@pytest.mark.parametrize(
    "jobs", [one_more_at_50, the_50th_is_longer, ever_later, rounds_down, other_rates]
)
def test_a_generator_that_changes_its_ways_at_50_is_not_proved(jobs):
    claim = family("cost == x^k*B", jobs)
    assert not refutes(claim, 4, 1) and not proves(claim)
    assert proves(replace(claim, when="k < 50"))


def test_a_rule_that_changes_its_ways_late_is_not_proved():
    def staircase(k, beta, B):
        return [(0, j) for j in range(1, k + 1)]

    relation = "cost == sum(x^(k-j)*j, j, 1, k)"
    assert proves(family(relation, staircase, priority_rule(lambda job, now: job.alpha)))
    capped = priority_rule(lambda job, now: min(job.alpha, 50))
    assert not proves(family(relation, staircase, capped))
    assert proves(family(relation, staircase, capped, ties="listed"))


def test_the_way_that_ties_are_broken_counts():
    worst, listed = "cost == x*(x^n - 1)/beta", "cost == x^n"
    assert proves(family(worst, ties, "ectf"))
    assert not proves(family(worst, ties, "ectf", ties="listed"))
    assert not proves(family(listed, ties, "ectf", when="beta >= 1"))
    assert proves(family(listed, ties, "ectf", when="beta >= 1", ties="listed"))


def test_the_best_of_two_rules_costs_the_lesser():
    both = best_of(builtin("non-idling"), priority_rule(lambda job, now: job.alpha))
    assert proves(family("cost == min(x^k*B, x^(k+1) + B)", rule=both))
    assert not proves(family("cost == x^k*B", rule=both))


def weighted(k, beta, B):
    return [(0, B, beta, 2)] + [(1, 0)] * k


@pytest.mark.parametrize(
    "options",
    [
        {"objective": "max-flow"},
        {"objective": "weighted-completion"},
        {"objective": lambda schedule: schedule.makespan},
        {"jobs": weighted},
        {"rule": priority_rule(lambda job, now: job.release, not_before=lambda job: job.alpha)},
        {"rule": priority_rule(lambda job, now: job.remaining, preemptive=True)},
    ],
)
def test_no_other_model_is_taken_for_the_usual_one(options):
    assert not proves(family("cost == x^k*B", **options))


def test_an_empty_premise_is_vacuous_and_an_error_beyond_the_search_only_ends_the_proof():
    assert verify(family("cost < 0", when="k < 1"), n=2, beta=1, workers=1).verdict == "vacuous"
    assert "k ≤ 40" in prove(family("cost < 0", when="k > 99")).reason
    assert not proves(family("cost > 0", lambda k, beta, B: [(0, math.ceil(B / (k - 3)) + 9)]))


def test_some_optimum_runs_jobs_of_one_alpha_by_release():
    draw = random.Random(0)
    for _ in range(20):
        times = [(draw.randint(0, 30), 3 if at < 3 else draw.randint(0, 9)) for at in range(4)]
        jobs = Instance(sorted(times[:3]) + times[3:], draw.choice(("1/5", 2))).jobs
        by_release = ([*jobs[:at], jobs[3], *jobs[at:3]] for at in range(4))
        least = min(schedule_of(order).makespan for order in by_release)
        assert least == min(schedule_of(order).makespan for order in permutations(jobs))


def test_e_is_tight_and_no_larger_ratio_is_proved():
    claim = leaves(find_targets(["ectf-e-tight"])[0].claim)[0]
    assert proves(claim)
    assert not proves(replace(claim, relation="cost/optimum >= x^(1/beta)"))


def test_an_invariant_must_be_kept():
    def bounded(invariant):
        return family("optimum <= k*B", lambda k, beta, B: [(0, B)] * k, invariant=invariant)

    assert "keeps the invariant" in prove(bounded("time <= done[1]*B")).reason
    assert "plain number" in prove(bounded("time >= done[done[1]]")).reason
