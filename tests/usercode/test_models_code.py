"""Laws, objectives and holds get the care that algorithms get."""

import json
from functools import cache

import pytest
from support import supremum, tdcheck
from writing import write

from tdcheck import InputError, Instance, Instances, builtin, law, objective, priority_rule
from tdcheck.model.schedule import placed
from tdcheck.usercode import calls


def spin(*_):
    while True:
        pass


def test_an_endless_law_or_objective_is_named(monkeypatch):
    monkeypatch.setattr(calls, "PATIENCE", 0.1)
    with pytest.raises(InputError, match=r"code\.py:\d+: still running"):
        placed(Instance([(0, 1)], 1, law=law(spin)).jobs)
    with pytest.raises(InputError, match=r"code\.py:\d+: still running"):
        objective(spin)(builtin("ectf")(Instance([(0, 1)], 1)))


def test_a_function_may_itself_be_cached():
    rule = priority_rule(cache(lambda job, now: job.release), not_before=cache(lambda job: 0))
    over = Instances(law=law(cache(lambda job, start, position: job.alpha + start)))
    found = supremum(rule, 2, 1, objective(cache(lambda schedule: schedule.makespan)), over)
    assert (found.ratio, found.status) == (2, "exact")


def test_what_an_objective_prints_stays_out_of_the_json():
    write({"mine.py": "def cost(schedule):\n    print('hello')\n    return schedule.makespan"})
    done = tdcheck("worst", "ectf", "-n", 2, "--beta", 1, "--objective", "mine.py:cost", "--json")
    assert (json.loads(done.stdout)["ratio"], "hello" in done.stderr) == ("3/2", False)
