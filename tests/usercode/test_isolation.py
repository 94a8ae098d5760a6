"""What a worker checks is the code that the user has, or else nothing good is said of it."""

import importlib
import os
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from support import document, tdcheck
from writing import write

from tdcheck import (
    FamilyClaim,
    Instance,
    Instances,
    ScheduleClaim,
    algorithm,
    objective,
    priority_rule,
    verify,
    worst,
)
from tdcheck.algorithms.registry import resolve
from tdcheck.claims.probes import probes_of
from tdcheck.tasks.payload import Packer, WorkerDiffers, unpacked
from tdcheck.usercode.loading.files import load_file

HEAD = "from tdcheck import *\n"
# ECTF while the charge is 0; with a charge of 10 its worst ratio at n = 2, β = 1 is 5/2.
RULE = (
    "@priority_rule\ndef rule(job, now):\n    {}\n    return job.completion(now) + {} * job.alpha\n"
)
CLAIM = "claim = RatioClaim('c', rule, '1 + 1/beta')\n"
CHARGED = Instance([(0, 1), (5, 0)], beta=1)


def packed(objects):
    return Packer().packed((iter, objects), probes_of(*objects), "")


def verdicts(*files):
    done = document("verify", *files, "-n", 2, "--beta", 1, "--workers", 1, code=1)
    return [each["verdict"] for each in done["results"]]


def delivered(*objects):
    """As a worker gets them."""
    return unpacked(packed(objects))


@pytest.mark.parametrize(
    ("top", "inside", "charge"),
    [
        ("from kit import costs\ncosts.CHARGE = 10", "", "costs.CHARGE"),
        ("import kit.costs\nkit.costs.CHARGE = 10", "", "kit.costs.charge()"),
        ("import kit.costs as c\nc.CHARGE = 10", "from kit.costs import CHARGE", "CHARGE"),
        ("import kit.costs as c\nc.CHARGE = 10", "from kit.late import charge", "charge()"),
        ("from kit.costs import Fees\nFees.charge = 10", "", "Fees.charge"),
        (
            "import importlib, kit.costs\nkit.costs.CHARGE = 10",
            "",
            "importlib.import_module('kit.costs').CHARGE",
        ),
        ("import sys\nsys.path.insert(0, 'far')\nimport away\naway.CHARGE = 10", "", "away.CHARGE"),
    ],
)
def test_a_changed_setting_travels_with_the_rule(top, inside, charge):
    write(
        {
            "kit/costs.py": "import threading\nLOCK = threading.Lock()\nCHARGE = 0\n"
            "def charge(): return CHARGE\nclass Fees: charge = 0",
            "kit/late.py": "def charge():\n    from . import costs\n    return costs.CHARGE",
            "far/away.py": "CHARGE = 0",
            "mine.py": f"{HEAD}{top}\n{RULE.format(inside, charge)}",
        }
    )
    with delivered(resolve("mine.py:rule")) as (_, (rule,)):
        assert rule(CHARGED).makespan == 21
    assert not {"kit", "kit.costs", "away"} & set(sys.modules)


def test_files_checked_together_are_checked_as_if_alone():
    rule = HEAD + RULE.format("import costs", "costs.CHARGE") + CLAIM
    write(
        {
            "a/claims.py": rule,
            "a/costs.py": "CHARGE = 0",
            "a/changed.py": "import costs\ncosts.CHARGE = 10\n" + rule,
            "b/claims.py": rule,
            "b/costs.py": "CHARGE = 10",
        }
    )
    found = verdicts("a/changed.py", "a/claims.py", "b/claims.py")
    assert found == ["refuted", "proved", "refuted"]


@pytest.fixture
def imported(monkeypatch):
    """Imports a module with CHARGE = 0 from a folder, as a script or a notebook would."""

    def load(folder):
        write({f"{folder}/costs.py": "CHARGE = 0"})
        monkeypatch.syspath_prepend(Path(folder).absolute())
        return importlib.import_module("costs")

    yield load
    del sys.modules["costs"]


def test_a_script_and_a_file_each_keep_their_own_helper(imported):
    costs = imported("here")
    write(
        {
            "b/costs.py": "CHARGE = 10",
            "b/mine.py": HEAD + RULE.format("import costs", "costs.CHARGE"),
        }
    )
    assert resolve("b/mine.py:rule")(CHARGED).makespan == 21
    assert sys.modules["costs"] is costs
    rule = priority_rule(lambda job, now: job.completion(now) + costs.CHARGE * job.alpha)
    costs.CHARGE = 10
    found = worst(rule, 2, 1, workers=1)
    assert (found.ratio, found.status) == (Fraction(5, 2), "exact")


def test_an_edited_helper_is_read_again_at_once():
    write({"costs.py": "CHARGE = 0", "mine.py": "from costs import CHARGE"})
    assert load_file("mine.py") is load_file("mine.py")
    write({"costs.py": "CHARGE = 9"})
    assert load_file("mine.py").CHARGE == 9


def test_a_setting_that_stays_behind_gives_no_good_verdict(imported):
    costs = imported("site-packages")
    costs.CHARGE = 10
    rule = priority_rule(lambda job, now: job.completion(now) + costs.CHARGE * job.alpha)
    found = worst(rule, 2, 1, workers=1)
    assert (found.status, "behaves differently" in found.note) == ("lower-bound", True)
    claim = ScheduleClaim("c", lambda own: own.makespan >= costs.CHARGE, ["ectf"])
    result = verify(claim, n=2, beta=1, workers=1)
    assert (result.verdict, "behaves differently" in result.detail) == ("unknown", True)


def charge():
    return int(os.environ["CHARGE"])


def far_out(job, now):
    if job.alpha > 10**9 and now > 10**12:
        return charge()
    return job.release


def only_for_many(jobs):
    return jobs[::-1] if len(jobs) > 6 and charge() else jobs


@pytest.mark.parametrize(
    "task",
    [
        [priority_rule(far_out)],
        [priority_rule(lambda job, now: float(job.alpha) ** 0.5 * charge())],
        [priority_rule(yields_to=lambda job, other, now: now > 10**9 + charge())(lambda j, t: 0)],
        [priority_rule(preemptive=True)(lambda j, t: charge() if j.remaining < j.alpha else 0)],
        [algorithm(only_for_many), 7],
        [algorithm(lambda jobs: sorted(jobs, key=lambda job: min(job.alpha, 10**9 + charge())))],
        [ScheduleClaim("c", lambda own: own.makespan < 10**9 + charge(), ["ectf"])],
        [priority_rule(not_before=lambda job: min(job.alpha, 10**9 + charge()))(lambda j, t: 0)],
        [algorithm(lambda jobs, m: jobs[:: 1 - 2 * charge() * (m > 1)]), Instances(machines=2)],
        [Instances(law=lambda job, start, position: job.alpha + charge() * (position == 4))],
        [Instances(premise=lambda jobs: jobs[0].weight < 10**9 + charge())],
        [objective(lambda schedule: min(schedule.makespan, 10**9 + charge()))],
        [FamilyClaim("c", "ectf", lambda k, beta, B: [(0, B + charge())] * k, "cost > 0")],
    ],
)
def test_a_difference_is_seen_in_each_kind_of_function(task, monkeypatch):
    monkeypatch.setenv("CHARGE", "0")
    with delivered(*task) as (_, arguments):
        assert len(arguments) == len(task)
    payload = packed(tuple(task))
    monkeypatch.setenv("CHARGE", "1")
    with pytest.raises(WorkerDiffers), unpacked(payload):
        pass


def test_the_comparison_leaves_the_users_variables_alone(capsys):
    seen, best = {}, 0

    @algorithm
    def keeping_notes(jobs):
        nonlocal best
        print("called")
        seen[jobs[0]] = best = max(best, jobs[0].alpha)
        return jobs

    packed((keeping_notes,))
    assert (seen, best, capsys.readouterr().out) == ({}, 0, "")


def test_printing_and_a_set_of_names_are_no_obstacle():
    body = (
        "@algorithm\ndef mine(jobs):\n    named = {job.name: job for job in jobs}\n"
        "    print(f'{jobs[0].release:.2f}')\n"
        "    return sorted((named[k] for k in set(named)), key=lambda j: (j.release, j.index))\n"
    )
    write({"mine.py": HEAD + body})
    assert document("worst", "mine.py:mine", "-n", 2, "--beta", 1)["status"] == "exact"
    write({"jobs.csv": "release,alpha\n1/3,2"})
    assert tdcheck("run", "jobs.csv", "--beta", 1, "--algorithm", "mine.py:mine").stderr == "0.33\n"
