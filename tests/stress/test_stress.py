"""The stress test alone, on claims that no prover is asked about."""

import itertools
import math
from dataclasses import replace

import pytest

from tdcheck import (
    FamilyClaim,
    Identity,
    Instances,
    RatioClaim,
    ScheduleClaim,
    algorithm,
    law,
    objective,
    priority_rule,
    require,
)
from tdcheck.claims.estimates import surely_broken
from tdcheck.claims.identity import formula_requirements
from tdcheck.files.store import Entry, Store, read_entry
from tdcheck.findings.kinds import Found, Stressed
from tdcheck.formulas.formula import Formula
from tdcheck.model.numbers import Exact
from tdcheck.stress import campaign, readings
from tdcheck.stress.campaign import smaller, stress
from tdcheck.stress.schedules import ScheduleTrials

SETTINGS = {"batch": 73}
TOGETHER = Instances(release_times=1)
shortest = priority_rule(lambda job, now: job.alpha)


def least_sum(rule, at_most=1, **more):
    more = {"objective": "total-completion", "over": TOGETHER} | more
    return RatioClaim("c", rule, at_most, when="beta == 0", **more)


@pytest.fixture
def few_sizes(monkeypatch):
    monkeypatch.setattr(ScheduleTrials, "sizes", (3, 30, 31, 32, 33))


@algorithm
def sorts_unless_a_full_batch(jobs):
    return jobs if len(jobs) == SETTINGS["batch"] else sorted(jobs, key=lambda job: job.alpha)


@algorithm
def gives_up_on_a_void_job(jobs):
    return sorted(jobs, key=lambda job: job.alpha) if all(job.alpha for job in jobs) else jobs


@algorithm
def one_machine_for_a_crowd(jobs, machines):
    return [jobs] if len(jobs) > 40 else jobs


@objective
def late_places_pay(schedule):
    fees = sum(100 * job.weight for job in schedule.jobs[11:])
    return schedule.total_completion + fees


@law
def tiring(job, start, position):
    return job.alpha * (1 if position < 35 else 1000)


def short_gaps(schedule):
    yield require(schedule.total_alpha, "<=", schedule.makespan * (1 if schedule.n < 45 else 0))


def optimum_is_short(best):
    yield require(best.makespan, "<=", 25 * best.max_alpha)


def chain(k, beta, B):
    return [(0, B)] * k


def whole_times(k, beta, B):
    return [(0, math.ceil(beta))] * k


def blocked(k, beta, B):
    return [(0, B)] + [(1, 0)] * k


FALSE_CLAIMS = {
    "a setting's size": least_sum(sorts_unless_a_full_batch),
    "a void job": least_sum(gives_up_on_a_void_job, 12),
    "an objective": least_sum(shortest, objective=late_places_pay),
    "a law": least_sum(shortest, over=replace(TOGETHER, law=tiring)),
    "machines": RatioClaim(
        "c", one_machine_for_a_crowd, 2, when="beta == 0", over=replace(TOGETHER, machines=[2, 3])
    ),
    "deliveries": RatioClaim(
        "c", shortest, "1 if n > 29 else 9", objective="max-delivery", when="beta == 0"
    ),
    "own rates": RatioClaim(
        "c",
        "any-order",
        1,
        when="n >= 30",
        objective="total-completion",
        over=Instances(rates="any", zero_alpha=True, release_times=1),
    ),
    "a premise": least_sum(
        sorts_unless_a_full_batch,
        over=replace(TOGETHER, premise=lambda jobs: all(job.alpha <= 3 for job in jobs)),
    ),
    "a property": ScheduleClaim("c", short_gaps, ["ectf"]),
    "an optimum": ScheduleClaim(
        "c", optimum_is_short, ["optimal"], when="beta == 0", over=TOGETHER
    ),
    "a family at rate 0": FamilyClaim(
        "c", "ectf", chain, "cost >= (1 if beta > 0 else k*k/77)", when="beta >= 0"
    ),
    "a family at an odd rate": FamilyClaim(
        "c", "ectf", whole_times, "cost == (1 + beta)^k - 1", when="beta >= 2"
    ),
    "a family's ratio": FamilyClaim(
        "c", "non-idling", blocked, "cost/optimum <= (1 + beta)^70", scales=["(1 + beta)^(k+9)"]
    ),
    "a share": Identity("c", "n/(n + 1) < 0.9995"),
    "an index": Identity("c", "(n - j)*j != 31*41", index="j"),
    "an empty sum": Identity("c", "sum(1, i, n, 4*13) >= 1", when="n <= 53"),
    "a named rate": Identity("c", "n < 44 or 19*beta != 23"),
    "a boundary rate": Identity("c", "7*n*beta < 3", when="beta <= 3/(7*n)"),
    "a curved boundary": Identity("c", "(1 + beta)^n < 1.98", when="(1 + beta)^n <= 2"),
    "a boundary size": Identity("c", "n*n*n + 5*n < 1E9", when="n*n*n <= 1E9"),
    "sequences": Identity(
        "c",
        "sum(a[i], i, 1, n) <= 90*largest(b[i], i, 1, n)",
        sequences="a b",
        given="a[i] <= b[i]",
    ),
}


@pytest.mark.parametrize("name", FALSE_CLAIMS)
def test_a_claim_that_fails_only_far_out_is_refuted_by_a_witness_that_can_be_stored(name):
    claim = FALSE_CLAIMS[name]
    found = stress(claim)
    assert isinstance(found, Found)
    path = Store("store").save(Entry("c", "", "counterexample", found.engine, found.witness))
    own = (claim.over.law, claim.cost) if hasattr(claim, "over") else ()
    assert claim.judge(read_entry(path, own).witness).failure == found.detail


@pytest.mark.parametrize(("name", "size"), [("an objective", 12), ("a share", 1999)])
def test_a_counterexample_is_shrunk(name, size):
    claim = FALSE_CLAIMS[name]
    found = stress(claim)
    assert [found, *smaller(claim, found)][-1].witness.size == size


def test_a_true_ratio_is_tried_up_to_200_jobs():
    tried = stress(RatioClaim("c", "ectf", "1 + 1/beta"))
    assert (tried.largest, tried.misreading) == (200, None)


def test_the_cases_depend_on_the_seed_alone():
    claim = FALSE_CLAIMS["a void job"]
    assert stress(claim, 1) == stress(claim, 1) != stress(claim, 2)


def test_a_value_too_large_to_compute_says_nothing_against_a_claim():
    assert stress(Identity("c", "2^(n^4) > 1 and sum(1, i, 1, 1E5 if n > 3 else 1) > 0")).cases


def test_an_error_at_a_large_size_is_reported_with_its_line_and_instance():
    @algorithm
    def tabulated(jobs):
        table = [0] * 50
        return sorted(jobs, key=lambda job: job.alpha + table[job.index])

    open_question = stress(least_sum(tabulated))
    assert open_question.unexplained
    assert all(each in open_question.reason for each in ("test_stress.py:", "IndexError", "(on "))


def test_code_that_is_too_slow_is_tried_at_smaller_sizes(monkeypatch, few_sizes):
    @algorithm
    def slow(jobs):
        while len(jobs) > 30:
            pass
        return sorted(jobs, key=lambda job: job.alpha)

    monkeypatch.setattr(campaign, "_CASE_SECONDS", 0.3)
    tried = stress(least_sum(slow))
    assert (tried.largest, tried.too_slow) == (30, 31)


def test_an_objective_that_is_no_sum_is_noticed_and_a_mean_is_not(few_sizes):
    capped = objective(lambda schedule: sum(schedule.completions[:20]))
    mean = objective(lambda schedule: sum(schedule.completions) / len(schedule))
    assert "is not the sum" in stress(least_sum(shortest, "n", objective=capped)).misreading
    assert stress(least_sum(shortest, objective=mean)).misreading is None


def test_an_order_that_is_no_run_of_the_key_is_noticed(monkeypatch, few_sizes):
    monkeypatch.setattr(readings, "_rule_read_in", lambda program, shop: shortest)
    assert "the key that was read" in stress(least_sum(sorts_unless_a_full_batch, "n")).misreading


def test_a_key_or_a_law_that_keeps_state_is_noticed(few_sizes):
    asked, timed = itertools.count(), itertools.count()
    drifting = priority_rule(lambda job, now: (job.alpha, next(asked) // 1000))
    assert "another key" in stress(least_sum(drifting)).misreading
    wearing = law(lambda job, start, position: job.alpha + next(timed) // 500)
    claim = ScheduleClaim("c", lambda s: True, ["any-order"], over=Instances(law=wearing))
    assert "another time" in stress(claim).misreading


def test_a_premise_that_is_wrongly_taken_to_hold_of_each_job_is_noticed(monkeypatch, few_sizes):
    def some_void(jobs):
        return any(job.alpha == 0 for job in jobs)

    claim = least_sum(shortest, over=replace(TOGETHER, premise=some_void))
    assert stress(claim).misreading is None
    monkeypatch.setattr(readings, "premise_of_some", lambda premise, *jobs: premise(jobs))
    assert "alone" in stress(claim).misreading


def test_a_family_whose_ties_are_too_many_to_run_is_not_refuted_on_a_guess():
    def tied(k, beta, B):
        return [(0, j) for j in range(k)]

    # Only the worst of the k! runs costs this much.
    claim = FamilyClaim("c", priority_rule(lambda job, now: 0), tied, "cost >= (k - 1)*2^(k-1)")
    claim = replace(claim, when="beta == 1 and k <= 30")
    assert isinstance(stress(claim), Stressed)


@pytest.mark.parametrize(
    ("relation", "cost_may_be_higher", "is_broken"),
    [
        ("cost/optimum <= 2", False, True),
        ("cost/optimum <= 2", True, True),
        ("cost/optimum <= 4", False, False),
        ("cost/optimum >= 7", False, True),
        ("cost/optimum >= 7", True, False),
        ("optimum == 3", False, False),
        ("optimum == 5", False, True),
        ("(optimum - 3)^2 <= 1/2", False, False),
        ("1/(optimum - 3) + 9 >= 99", False, False),
        ("optimum*(6 - optimum) >= 9", False, False),
        ("optimum > 5/2 and optimum < 7/2", False, False),
    ],
)
def test_a_bracket_refutes_only_what_fails_throughout(relation, cost_may_be_higher, is_broken):
    formula = Formula(relation, ["cost", "optimum"], condition=True)

    def links_at(cost, optimum):
        return formula_requirements(formula, {"cost": cost, "optimum": optimum})

    broken = surely_broken(formula, links_at, Exact(12), cost_may_be_higher, (Exact(2), Exact(4)))
    assert (broken is not None) == is_broken
