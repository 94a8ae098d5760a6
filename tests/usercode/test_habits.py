"""Caches, printing and stopwatches are harmless, unless they decide something."""

import textwrap

import pytest
from support import searched, supremum
from writing import write

from tdcheck import ScheduleClaim
from tdcheck.algorithms.registry import resolve
from tdcheck.claims.probes import probes_of
from tdcheck.errors import Untraceable
from tdcheck.tasks.payload import Packer, unpacked
from tdcheck.usercode.loading.files import load_file

HEAD = """\
import functools, io, logging, operator, sys, time
from dataclasses import dataclass
from datetime import datetime
from functools import cache, lru_cache
from time import perf_counter
from tdcheck import algorithm
import helper
LOG = logging.getLogger("mine")
TIMES = {"sorting": 0}
SAID = []
def say(level, text):
    if level > 1:
        print("note:", text)
def label(job):
    return f"{job.name} at {job.release}"
class Timer:
    def __enter__(self): self.start = time.time()
    def __exit__(self, *_): print(f"{time.time() - self.start:.3f} s")
@dataclass(order=True)
class Entry:
    rank: str = ""
    def of(self, job):
        self.rank = str(job.release)
        return self
@cache
def arrival(job): return max(job.release, 0)
@lru_cache(maxsize=None)
def ways(k): return 1 if k < 2 else ways(k - 1) + ways(k - 2)
@cache
def first_release(): return min(job.release for job in JOBS)
@algorithm
def mine(jobs):
    order = sorted(jobs, key=lambda job: job.release)
    x = jobs[0].release
"""
HELPER = """\
from functools import cache, singledispatch
@cache
def twice(x): return 2 * x if x > 1 else x + x
class Tools:
    @staticmethod
    @cache
    def half(x): return x / 2
@singledispatch
def release(job): return job.release
def same(a, b): return id(a) == id(b)
"""


def written(body):
    write(
        {"helper.py": HELPER, "mine.py": f"{HEAD}{textwrap.indent(body, '    ')}\n    return order"}
    )
    sent = resolve("mine.py:mine")
    with unpacked(Packer().packed((iter, (sent,)), probes_of(sent), "")) as (_, (mine,)):
        found = supremum(mine, 2, 1)
    return found.ratio, found.status


@pytest.mark.parametrize(
    "body",
    [
        'print(f"{x:.2f} {x!r} {x:>8} {jobs[0]}", "%.1f %s" % (x, x), "%s" % (x,), round(x, 2))',
        'print("{:.1f}".format(float(x)), file=sys.stderr)\nsys.stdout.write(str(x) + "\\n")',
        'text = ", ".join(f"{job.alpha:g}" for job in order)\nsay(2, text)\nprint(label(jobs[0]))',
        'LOG.warning("%s", x)\nLOG.debug(f"{x}")\nSAID.append(f"{x}")',
        'began = perf_counter()\nTIMES["sorting"] += perf_counter() - began',
        "then = datetime.now()\nwith Timer():\n    print((datetime.now() - then).total_seconds())",
        "order = sorted(jobs, key=lambda job: ways(60) * arrival(job))\narrival.cache_clear()",
        "order = sorted(jobs, key=lambda job: helper.twice(job.release))",
        "order = sorted(jobs, key=lambda job: helper.Tools.half(helper.release(job)))",
        "@functools.cache\ndef key(k, x): return jobs[k].release + x\n"
        "order = sorted(jobs, key=lambda job: key(job.index, x))",
        "global JOBS\nJOBS = jobs\nfirst_release.cache_clear()\n"
        "order = sorted(jobs, key=lambda job: job.release - first_release())",
        "seen = {id(job) for job in jobs}\norder = [job for job in order if id(job) in seen]",
    ],
)
def test_what_decides_nothing_is_harmless(body):
    assert written(body) == (2, "exact")


@pytest.mark.parametrize(
    "body",
    [
        'if f"{x:.2f}" == "13.37": order.reverse()',
        'text = f"{x:.2f}"\nprint(text)\nif text == "13.37": order.reverse()',
        'order.sort(key=lambda job: f"{job.release:.2f}")',
        "order.sort(key=label)",
        "order.sort(key=str)",
        "order.sort(key=lambda job: Entry().of(job))",
        'print(x, file=(out := io.StringIO()))\nif "1337" in out.getvalue(): order.reverse()',
        'notes = []\nsame = notes\nnotes.append(str(x))\nif "1337" in same: order.reverse()',
        'SAID.append(str(x))\nif SAID[-1] == "1337": order.reverse()',
        'print(order.reverse() if str(x) == "1337" else "")',
        "say(float(x), 1)",
        "began = perf_counter()\nif perf_counter() - began > 60: order.reverse()",
        'TIMES["sorting"] += time.time()\nif TIMES["sorting"] < 0: order.reverse()',
        "if all([job.alpha <= 9 for job in jobs] + [j.release <= 9 for j in jobs][::-1]):\n"
        "    [job.alpha > k and 0 for k in (5, 3) for job in jobs]\n"
        "    if x < 1 and jobs[1].alpha < 1 and time.time() < 0: order.reverse()",
    ],
)
def test_what_may_decide_is_refused_at_a_line(body):
    with pytest.raises(Untraceable, match=r"mine\.py:\d+: .*(text|float|clock)"):
        written(body)


@pytest.mark.parametrize(
    "test", ["id(a) == id(b)", "helper.same(a, b)", "operator.is_(a, b)", "id(a) in map(id, [b])"]
)
def test_the_identity_of_jobs_in_a_property_is_refused(test):
    body = f"def check(own, best):\n    a, b = own.jobs[0], best.jobs[0]\n    return not ({test})"
    write({"helper.py": HELPER, "mine.py": f"import helper, operator\n{body}"})
    claim = ScheduleClaim("c", load_file("mine.py").check, ["ectf", "optimal"])
    with pytest.raises(Untraceable, match=r"\.py:(4|10): (id|is_)\(\) cannot be traced"):
        searched(claim, 2, 1)
