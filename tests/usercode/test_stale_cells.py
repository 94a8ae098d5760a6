"""A stored cell is exact only for the code that it was computed for."""

import json
from pathlib import Path

import pytest
from support import supremum, tdcheck
from writing import write

from tdcheck import Instances
from tdcheck.files.cells import CellFolder
from tdcheck.findings.problem import problem_of
from tdcheck.usercode.loading.files import forget_files

CODE = """\
import importlib, json, os, pathlib
import kit.costs
from tdcheck import *
def charge():
    {}
@priority_rule
def rule(job, now): return job.completion(now) + charge() * job.alpha
@law
def slower(job, start, position): return (1 + charge()) * job.alpha
@objective
def cost(schedule): return schedule.makespan + charge() * schedule.total_completion
def small(jobs): return jobs[0].alpha <= 10**9 + charge()
"""


def set_charge(value):
    write(dict.fromkeys(("kit/costs.py", "late.py"), f"CHARGE = {value}") | {"c.json": value})
    forget_files()


@pytest.mark.parametrize(
    ("reading", "where"),
    [
        ("return kit.costs.CHARGE", "rule"),
        ("from late import CHARGE; return CHARGE", "rule"),
        ("return importlib.import_module('late').CHARGE", "rule"),
        *(
            ("return json.loads(pathlib.Path('c.json').read_text())", where)
            for where in ("rule", "law", "objective", "premise")
        ),
    ],
)
def test_a_changed_setting_is_noticed_however_it_is_read(reading, where):
    def opened():
        own = {"law": {"law": "mine.py:slower"}, "premise": {"premise": "mine.py:small"}}
        problem = problem_of(
            "mine.py:rule" if where == "rule" else "ectf",
            2,
            1,
            "mine.py:cost" if where == "objective" else "makespan",
            Instances(**own.get(where, {})),
        )
        return CellFolder(Path("cells"), False, lambda *said: notes.append(said[0])), problem

    notes = []
    write({"mine.py": CODE.format(reading)})
    set_charge("0")
    folder, problem = opened()
    solved = supremum(problem.algorithm, 2, 1, problem.objective, problem.space)
    folder.save(problem, solved, 30)
    set_charge("0")
    folder, problem = opened()
    assert folder.load(problem, 30).status == "exact"
    set_charge("9")
    folder, problem = opened()
    assert folder.load(problem, 30) is None
    (lead,) = folder.leads(problem)
    folder.explain()
    assert problem.replays(lead)
    assert ["behaves differently" in note for note in notes] == [True]


def test_a_cell_of_an_earlier_release_gives_its_witness_and_stays():
    sweep = ["sweep", "non-idling", "-n", 3, "--beta", 1, "--out", "cells", "--json"]
    tdcheck(*sweep)
    (path,) = Path("cells").glob("*.json")
    stored = json.loads(path.read_text())
    del stored["question"]["behaviour"]
    earlier = path.rename(path.with_stem(path.stem[:-10] + "0" * 10))
    earlier.write_text(text := json.dumps(stored))

    hurried = tdcheck(*sweep, "--timeout", "0.001")
    (cell,) = json.loads(hurried.stdout)["cells"]
    assert (cell["status"], cell["witness"]) == ("lower-bound", stored["witness"])
    assert list(Path("cells").glob("*.json")) == [earlier]

    again = tdcheck(*sweep)
    assert "solved again" in again.stderr and "an earlier release" in again.stderr
    (cell,) = json.loads(again.stdout)["cells"]
    assert (cell["status"], cell["ratio"], earlier.read_text()) == ("exact", "4", text)
