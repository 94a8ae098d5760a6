"""Each command, in models other than the home one."""

from fractions import Fraction
from pathlib import Path

import pytest
from support import document, tdcheck

MINE = """
from tdcheck import Instances, RatioClaim, law, objective, priority_rule

@priority_rule
def longest(job, now):
    return -job.alpha

@priority_rule(preemptive=True)
def least_left(job, now):
    return job.remaining

@law
def ageing(job, start, position):
    return position * job.alpha

@objective
def tardiness(schedule):
    return sum(max(0, end - job.delivery) for job, _, end in schedule.pieces)

two = Instances(machines=2, release_times=1)
false = RatioClaim("false", longest, at_most="7/6 - 1e-9", when="beta == 0", over=two)
"""
TWO = "--beta", 0, "--machines", 2, "--release-times", 1


@pytest.fixture(autouse=True)
def mine():
    Path("mine.py").write_text(MINE)


def test_a_counterexample_on_two_machines_is_stored_and_reported():
    (result,) = document("verify", "mine.py", code=1)["results"]
    assert "2 machines" in result["scope"]
    assert set(result["witness"]["reference"]["machines"]) == {0, 1}
    assert tdcheck("report", "mine.py", "--out", "page.tex").returncode == 0
    page = Path("page.tex").read_text(encoding="utf-8")
    assert "M2" in page and "stored, and replayed" in page and "longest(job," in page


def test_a_claim_stands_for_its_algorithm_and_model():
    five = "-n", 5, "--beta", 0
    assert document("worst", "mine.py::false", *five)["ratio"] == "7/6"
    assert document("worst", "mine.py::false", *five, "-m", 1)["ratio"] == "1"
    (cell,) = document("sweep", "mine.py::false", *five)["cells"]
    assert Fraction(cell["bounds"]["false"]) < Fraction(cell["ratio"])
    (cell,) = document("sweep", "mine.py::false", *five, "-m", 1)["cells"]
    assert cell["bounds"] == {}
    assert "not about one ratio" in tdcheck("worst", "lemma-2", *five).stderr


def test_a_formula_is_guessed_from_the_sizes_beyond_the_machines():
    Path("mine.py").write_text(MINE.replace("-job.alpha", "job.alpha"))
    guess = document("sweep", "mine.py", "-n", "2..5", "--beta", "1/2,1,2")["closed_form"]
    assert (guess["text"], guess["when"]) == ("2 - 1/(2 + beta)", "1/2 <= beta <= 2 and n >= 3")


def test_sweep_and_search_take_machines():
    cells = document("sweep", "mine.py:longest", "-n", "4..5", *TWO)["cells"]
    assert [cell["ratio"] for cell in cells] == ["1", "7/6"]
    found = document("search", "mine.py:longest", "-n", 5, *TWO, "--timeout", 5)
    assert found["witness"]["machines"] == 2 and 1 <= Fraction(found["ratio"]) <= Fraction(7, 6)


def test_fuzz_takes_a_model_for_algorithms_alone():
    model = "--machines", 2, "--law", "mine.py:ageing", "--examples", 10
    (result,) = document("fuzz", "mine.py:longest", *model, code=3)["results"]
    assert result["scope"] == "tested on 10 instances, with 2 machines and the law ageing"
    done = tdcheck("fuzz", "mine.py", *model)
    assert done.returncode == 2 and "its own objective and model" in done.stderr


def test_run_takes_a_law_an_objective_and_machines():
    Path("jobs.csv").write_text("r,p,q\n0,1,1\n0,2,2\n0,3,9\n")
    model = "--machines", 2, "--law", "mine.py:ageing", "--objective", "mine.py:tardiness"
    both = "--algorithm", "mine.py:longest", "--algorithm", "optimal"
    own, best = document("run", "jobs.csv", *model, *both)["schedules"]
    assert (own["machines"], own["cost"], best["cost"]) == ([0, 1, 1], "3", "0")


def test_run_shows_pieces():
    Path("jobs.csv").write_text("r,p\n0,5\n1,1\n")
    (own,) = document("run", "jobs.csv", "--beta", 0, "--algorithm", "mine.py:least_left")[
        "schedules"
    ]
    assert own["pieces"] == [[0, "0", "1"], [1, "1", "2"], [0, "2", "6"]]


def test_the_terminal_chart_shows_every_span_at_large_beta():
    Path("jobs.csv").write_text("r,p\n1,0\n0,2\n")
    shown = tdcheck("run", "jobs.csv", "--beta", 10**6, "--algorithm", "ectf").stdout
    (strip,) = [line for line in shown.splitlines() if line.startswith("ectf") and "▒" in line]
    assert strip.count("|") == 2 and "█" in strip
