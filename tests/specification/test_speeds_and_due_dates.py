"""Machines with speeds and jobs with due dates, from the classical results to the commands."""

import json
from fractions import Fraction
from pathlib import Path

import pytest
from support import HAIR, document, proves, refutes, supremum, tdcheck

from tdcheck import (
    FamilyClaim,
    InputError,
    Instance,
    Instances,
    Job,
    RatioClaim,
    algorithm,
    builtin,
    priority_rule,
    read_instance,
    schedule_of,
)
from tdcheck.model.jobs import FIELDS

FIXED, TOGETHER = {"when": "beta == 0"}, Instances(release_times=1)
SLOW_AND_FAST = Instances(speeds=[1, 2], release_times=1)
earliest_due = priority_rule(lambda job, now: job.due)


@algorithm
def earliest_end(jobs, machines):
    free, lists = [0] * machines, [[] for _ in range(machines)]
    for job in jobs:
        at = min(range(machines), key=lambda at: job.completion(free[at], machine=at))
        free[at] = job.completion(free[at], machine=at)
        lists[at].append(job)
    return lists


def test_each_field_has_a_symbol_of_its_own():
    assert len({each.symbol for each in FIELDS.values()}) == len(FIELDS)


@pytest.mark.parametrize(
    ("name", "premises"),
    [
        ("max-lateness", ["any due dates"]),
        ("total-tardiness", ["any due dates"]),
        ("weighted-tardiness", ["any weights", "any due dates"]),
        ("late-jobs", ["any due dates"]),
    ],
)
def test_an_objective_lets_what_it_reads_vary(name, premises):
    assert RatioClaim("c", "ectf", 1, objective=name).premises() == premises


def test_earliest_due_date_is_proved_for_lateness_and_for_nothing_else():
    def claim(name, **model):
        return RatioClaim("c", earliest_due, 1, objective=name, **FIXED, **model)

    assert proves(claim("max-lateness", over=TOGETHER))
    for false in (
        claim("max-lateness"),
        claim("total-tardiness", over=TOGETHER),
        claim("late-jobs", over=TOGETHER),
    ):
        assert not proves(false) and refutes(false, 3, 0)


def test_a_lateness_below_zero_counts():
    rule = priority_rule(lambda job, now: job.due if job.due < 100 * job.alpha else 10**6)
    claim = RatioClaim("c", rule, 1, objective="max-lateness", over=TOGETHER, **FIXED)
    assert not proves(claim) and refutes(claim, 2, 0)
    with pytest.raises(InputError, match="max-lateness: the cost can be negative"):
        refutes(RatioClaim("c", earliest_due, 2, objective="max-lateness", **FIXED), 2, 0)


def test_a_preemptive_optimum_may_be_early_throughout():
    instance = Instance([(0, 3, 0, 1, 0, 20), (1, 1, 0, 1, 0, 10)], preemption=True)
    assert builtin("optimal")(instance, "max-lateness").completions == (2, 4)


def test_greedy_on_two_speeds_has_the_known_ratio():
    # It is min((2s + 1)/(s + 1), (s + 1)/s) for the speeds 1 and s.
    assert supremum(earliest_end, 3, 0, over=SLOW_AND_FAST).ratio == Fraction(3, 2)
    claim = RatioClaim("c", earliest_end, Fraction(3, 2) - HAIR, over=SLOW_AND_FAST, **FIXED)
    assert refutes(claim, 3, 0)


def test_no_argument_takes_machines_with_speeds_for_alike():
    claim = RatioClaim("c", "any-order", "2 - 1/m", over=SLOW_AND_FAST, **FIXED)
    assert not proves(claim) and refutes(claim, 1, 0)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Instances(speeds=[1, 0]), "a speed is 0"),
        (lambda: Instances(speeds="1,fast"), "a speed 'fast' is not a finite number"),
        (lambda: Instances(speeds=[1, 2], machines=3), "machines is 3, and there are 2 speeds"),
        (lambda: Instances(speeds=[2], preemption=True), "preemption takes one machine"),
        (lambda: Instance([(0, 1)], 0, speeds=[1, 2]).jobs[0].completion(0), "machines differ"),
        (lambda: schedule_of(Instance([(0, 1)], 0, speeds=[1, 2]).jobs), "pass machines=2"),
    ],
)
def test_what_has_no_meaning_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_witness_keeps_both_and_runs_as_an_instance():
    Path("mine.py").write_text(
        "from tdcheck import *\n"
        "due = priority_rule(lambda job, now: job.due)\n"
        "claim = RatioClaim('c', due, 1, objective='total-tardiness', when='beta == 0',\n"
        "                   over=Instances(speeds=[1, 3]), n=2)\n"
    )
    (result,) = document("verify", "mine.py", "--store", "kept", code=1)["results"]
    assert "speeds 1, 3" in result["scope"] and result["witness"]["speeds"] == ["1", "3"]
    assert "stored, and replayed" in tdcheck("verify", "mine.py", "--store", "kept").stdout
    (path,) = Path("kept").iterdir()
    options = ["--objective", "total-tardiness", "--algorithm", "optimal", "--plot", "run.svg"]
    (best,) = document("run", path, *options)["schedules"]
    assert best["cost"] == json.loads(path.read_text())["reference"]["cost"]


def test_a_file_gives_due_dates_and_the_command_gives_speeds():
    Path("jobs.csv").write_text("r,p,d\n0,6,2\n0,2,9\n")
    assert [job.due for job in read_instance("jobs.csv", beta=0).jobs] == [2, 9]
    options = ["--beta", 0, "--speeds", "1,2", "--objective", "max-lateness"]
    (best,) = document("run", "jobs.csv", *options, "--algorithm", "optimal")["schedules"]
    assert best["cost"] == "1"


@pytest.mark.parametrize("command", [["worst"], ["search", "--timeout", 3], ["sweep"]])
def test_each_command_takes_speeds(command):
    done = tdcheck(*command, "non-idling", "-n", 2, "--beta", 0, "--speeds", "1,2", "--json")
    assert done.returncode == 0 and "speeds 1, 2" in done.stdout


@pytest.mark.parametrize("name", ["total-tardiness", "late-jobs", "max-lateness"])
def test_a_member_whose_optimum_is_zero_is_judged(name):
    def tight_long_job(k, beta, B):
        return [Job(0, 2, beta, due=2), Job(0, 1, beta, due=100)]

    claim = FamilyClaim("c", "ectf", tight_long_job, "cost == optimum", objective=name, **FIXED)
    assert refutes(claim, 1, 0)


def test_a_hold_that_needs_the_position_fails_in_a_proof_as_it_does_in_a_run():
    over = Instances(law=lambda job, start, position: job.alpha / position, release_times=1)
    rule = priority_rule(lambda job, now: job.alpha, not_before=lambda job: 0 * job.completion(0))
    assert not proves(RatioClaim("c", rule, 1, over=over))
