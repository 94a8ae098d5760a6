import subprocess
import sys
from pathlib import Path

CLAIMS = """
import math
from tdcheck import *

def starts_at_once(schedule):
    return schedule.starts[0] == 0

rooted = priority_rule(lambda job, now: math.sqrt(job.alpha))
true = Identity("true", "n >= 1", n=2)
more = [
    ScheduleClaim("false", starts_at_once, ["ectf"]),
    ScheduleClaim("known-false", starts_at_once, ["ectf"], expected="refuted"),
    RatioClaim("untraceable", rooted, 1, n=1, expected="unknown", when="n == 1"),
]
"""


def run_pytest():
    command = [sys.executable, "-m", "pytest", "-v", "-p", "no:cacheprovider"]
    return subprocess.run(command, capture_output=True, text=True).stdout


def test_claims_are_test_items():
    Path("claims.py").write_text(CLAIMS)
    Path("insurance_claims.py").write_text("raise SystemExit")
    output = run_pytest()
    for outcome in ("true PASSED", "false FAILED", "known-false PASSED", "untraceable FAILED"):
        assert f"claims.py::{outcome}" in output
    assert "(release, α): J1=" in output


def test_other_peoples_tests_load_only_the_plugin():
    Path("test_other.py").write_text(
        "import sys\ndef test_light():\n"
        "    loaded = {m for m in sys.modules if m.startswith(('tdcheck', 'z3', 'sympy'))}\n"
        "    assert loaded == {'tdcheck', 'tdcheck.pytest_plugin'}\n"
    )
    assert "1 passed" in run_pytest()


def test_the_plugin_loads_under_an_old_pluggy_and_pytest():
    Path("test_other.py").write_text("def test_nothing_of_tdcheck(): assert 1 + 1 == 2")
    as_of_old = """
import pytest
real = pytest.hookimpl
pytest.hookimpl = lambda hookwrapper=False: real(hookwrapper=hookwrapper)
key = vars(pytest).pop("StashKey")
import tdcheck.pytest_plugin
pytest.hookimpl, pytest.StashKey = real, key
raise SystemExit(pytest.main(["-q", "-p", "no:cacheprovider"]))
"""
    done = subprocess.run([sys.executable, "-c", as_of_old], capture_output=True, text=True)
    assert (done.returncode, "1 passed" in done.stdout) == (0, True), done.stderr
