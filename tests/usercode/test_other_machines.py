"""Other Pythons, installations and clusters, each simulated by its one difference."""

import dis
import fractions
import os
import signal
import sys
import threading
import time
from pathlib import Path

import pytest
from support import tdcheck
from writing import write

from tdcheck import InputError, Instance, algorithm, worst
from tdcheck.errors import Untraceable
from tdcheck.tasks import pool
from tdcheck.tasks.process import LocalSlot
from tdcheck.usercode import calls
from tdcheck.usercode.origins import is_library
from tdcheck.usercode.tracing.identity_tests import identity_tests


def test_the_hidden_identity_test_of_an_inlined_built_in_is_let_pass(monkeypatch):
    """Python 3.14 starts `any(... for ...)` by asking whether `any` is the built-in."""
    real, shown = dis.get_instructions, {"any": "<built-in function any>", "yes": "True"}

    def as_in_3_14(code):
        for step in real(code):
            common = step.opname == "LOAD_CONST" and step.argval in shown
            changes = {"opname": "LOAD_COMMON_CONSTANT", "argrepr": shown.get(step.argval)}
            yield step._replace(**changes) if common else step

    def testing(constant):
        function = eval("lambda x: x is True")
        swapped = tuple(constant if each is True else each for each in function.__code__.co_consts)
        function.__code__ = function.__code__.replace(co_consts=swapped)
        return function

    monkeypatch.setattr(dis, "get_instructions", as_in_3_14)
    assert identity_tests(testing("any")) == {}
    with pytest.raises(Untraceable, match="`is`"):
        identity_tests(testing("yes"))


def test_libraries_are_known_wherever_they_are_installed():
    Path("cellar").symlink_to(Path(fractions.__file__).parent)
    write(
        {"target/kit/__init__.py": "", "target/kit-1.dist-info/RECORD": "", "own/__init__.py": ""}
    )
    libraries = ["cellar/fractions.py", ".local/lib/site-packages/a.py", "target/kit/__init__.py"]
    users = ["own/__init__.py", f"{Path(fractions.__file__).parent}-notes/mine.py"]
    assert all(is_library(str(Path(each).absolute())) for each in libraries)
    assert not any(is_library(str(Path(each).absolute())) for each in users)


def test_an_endless_loop_ends_without_timers(monkeypatch):
    @algorithm
    def endless(jobs):
        while len(jobs) > 1:
            pass
        return jobs

    monkeypatch.delattr(signal, "setitimer", raising=False)
    monkeypatch.setattr(calls, "PATIENCE", 0.3)
    with pytest.raises(InputError, match=r"machines\.py:\d+: still running after 0.3 s"):
        endless(Instance([(0, 1), (0, 2)], 1))
    assert endless(Instance([(0, 1)], 1)).makespan == 1


@pytest.mark.parametrize("timers", [True, False])
def test_a_limit_that_ends_at_once_leaves_no_timer_behind(monkeypatch, timers):
    if not timers:
        monkeypatch.delattr(signal, "setitimer", raising=False)
    with pytest.raises(calls.Endless), calls.patience(1e-6, waiting=True):
        while True:
            pass
    time.sleep(0.25)  # it would ring again in here


def test_time_in_a_queue_is_not_taken_from_a_task(monkeypatch):
    class Busy(LocalSlot):
        def start(self, payload, deliver):
            threading.Timer(1.5, super().start, (payload, deliver)).start()

    monkeypatch.setattr(pool, "LocalSlot", Busy)
    heard = []
    with pool.Pool(pool.Resources(workers=1)) as workers:
        workers.submit(pool.Task("", iter, (["done"],), heard.append, heard.append, seconds=1))
        workers.run()
    assert heard == ["done", None]


def test_a_path_object_on_the_import_path(monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path, Path.cwd()])
    assert worst("ectf", 2, 1, workers=1).ratio == 1.5


def test_a_python_that_prints_as_it_starts(monkeypatch):
    write({"noisy/sitecustomize.py": "print('hello', end='', flush=True)\nprint('again')"})
    monkeypatch.setenv("PYTHONPATH", str(Path("noisy").absolute()), prepend=os.pathsep)
    done = tdcheck("worst", "ectf", "-n", 2, "--beta", 1)
    assert ("hello" in done.stdout, "3/2 = 1.5 (exact" in done.stdout) == (True, True)
