"""The prover alone, on many ways to write a key, a law, a sort, an objective and a premise.

The false claims go wrong only from 8 or 30 jobs on, where no search would look.
"""

import re
import runpy
from pathlib import Path

import pytest
from support import proves

from tdcheck import Instances, RatioClaim, ScheduleClaim, algorithm, priority_rule
from tdcheck.proof.arguments.lemmas.search import compose
from tdcheck.proof.coq.export import export
from tdcheck.proof.failures import Stuck
from tdcheck.proof.prover import prove

OPENING = """\
import functools, itertools, logging, math, operator, random, sys, time
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from functools import cache, partial
from itertools import combinations, count, permutations
from operator import attrgetter
from typing import NamedTuple
from tdcheck import builtin
"""
SHORTEST = priority_rule(lambda job, now: job.alpha)
SMITH = priority_rule(lambda job, now: job.alpha / job.weight)
JACKSON = priority_rule(lambda job, now: -job.delivery)
PAIRS = "zip(s.jobs, s.completions)"


def written(text):
    """The `f` of a file with this text, in which | ends a line and > indents the next."""
    lines = [re.sub(r"^>+", lambda m: "    " * len(m[0]), n.strip()) for n in text.split("|")]
    file = Path(f"{abs(hash(text))}-spelling.py").absolute()
    file.write_text(OPENING + "\n".join(lines) + "\n", encoding="utf-8")
    return runpy.run_path(str(file))["f"]


def optimal(rule, cost="total-completion", **over):
    over = Instances(release_times=1, **over)
    return RatioClaim("c", rule, 1, objective=cost, when="beta == 0", over=over)


def assert_proved(claim):
    assert getattr(prove(claim), "reason", None) is None


def assert_refused(claim, line, why):
    """`line` counts from the start of the spelling."""
    place = f"spelling.py:{OPENING.count(chr(10)) + line}: "
    assert why in prove(claim).reason.partition(place)[2]


@pytest.mark.parametrize(
    "text",
    [
        f"f = lambda s: sum([job.weight * end for job, end in {PAIRS}])",
        f"f = lambda s: 3 * sum(job.weight * end for job, end in {PAIRS}) / len(s) / 2",
        "f = lambda s: sum(s.jobs[i].weight * s.completions[i] for i in range(len(s)))",
        "f = lambda s: sum(map(lambda job, end: job.weight * end, s, s.completions))",
        "f = lambda s: sum(job.weight * s.completions[i] for i, job in enumerate(s))",
        "f = lambda s: sum(job.weight * end for end, job, *_ in zip(s.completions, s, s.starts))",
        "f = lambda s: sum(job.weight * end for job, _, end in s.pieces) + s.total_alpha",
        f"def f(s): | >t = 0 | >for job, end in {PAIRS}: | >>t += job.weight * end | >return t",
        f"def f(s): | >t = 0 | >for job, end in {PAIRS}: | >>if end == 0: continue"
        "| >>own = end | >>own *= job.weight | >>t = t + own | >t /= s.n | >return t",
        f"def f(s): | >costs = [] | >for job, end in {PAIRS}: costs.append(job.weight * end)"
        "| >return sum(costs) / len(costs)",
        "def f(s): | >if len(s) == 0: return 0 | >jobs, ends = s.jobs, s.completions"
        "| >from operator import mul | >return sum(map(mul, (job.weight for job in jobs), ends))",
        "RATES = {'late': 2} | def cost(job, end): return RATES['late'] * job.weight * end"
        f"| def costs(s): return [cost(*pair) for pair in {PAIRS}] | f = lambda s: sum(costs(s))",
    ],
)
def test_a_weighted_sum_serves_however_it_is_written(text):
    assert_proved(optimal(SMITH, written(text), weights=[1, 2]))


@pytest.mark.parametrize(
    ("rule", "text"),
    [
        (SHORTEST, "f = lambda s: s.total_completion / s.n"),
        (SHORTEST, "f = lambda s: 2 * s.makespan"),
        (SHORTEST, "f = lambda s: max((end - 9 for end in s.completions if end > 9), default=0)"),
        (JACKSON, f"f = lambda s: max([end + job.delivery for job, end in {PAIRS}])"),
        (
            JACKSON,
            f"def f(s): | >top = 0 | >for job, end in {PAIRS}:"
            "| >>top = max(top, end + job.delivery) | >return top",
        ),
        (
            JACKSON,
            f"def f(s): | >top = 0 | >for job, end in {PAIRS}: | >>due = end + job.delivery"
            "| >>if due > top: top = due | >return top",
        ),
    ],
)
def test_totals_and_maxima_serve_however_they_are_written(rule, text):
    assert_proved(optimal(rule, written(text)))


ENDS = "for end in s.completions"


@pytest.mark.parametrize(
    ("line", "why", "text"),
    [
        (
            4,
            "self.left is changed",
            "class Van: | >def __init__(self): self.left = 7 | >def fee(self): | >>self.left -= 1"
            "| >>return -2 * (self.left < 0)"
            f"| def f(s): | >van = Van() | >return sum(end + van.fee() * end {ENDS})",
        ),
        (
            2,
            "seen is kept",
            "def sign(): | >global seen | >seen += 1 | >return 1 if seen < 8 else -1"
            f"| seen = 0 | f = lambda s: sum(sign() * end {ENDS})",
        ),
        (
            3,
            "may change a list",
            f"def f(s): | >seen = [0] | >return sum(seen.append(1) or len(seen) < 9 {ENDS})",
        ),
        (
            2,
            "count is not known",
            f"def f(s): | >c = count() | >return sum(end {ENDS} if next(c) < 8)",
        ),
        (1, "position", "f = lambda s: sum(end for i, end in enumerate(s.completions) if i < 8)"),
        (1, "slice", "f = lambda s: sum(s.completions[:8])"),
        (1, "range", "f = lambda s: sum(s.completions[i] for i in range(len(s.jobs), 0))"),
        (1, "number of jobs", f"f = lambda s: sum(end * (len(s) < 8) {ENDS})"),
        (1, "sequence", "f = lambda s: sum(end for end, _ in zip(s.completions, range(8)))"),
        (1, "is alone", "f = lambda s: sum(s.completions, 5)"),
        (1, "single job", f"f = lambda s: sum(end * (sum(1 for _ in s) < 8) {ENDS})"),
        (1, "more than one job", f"f = lambda s: sum(end {ENDS} for _ in s)"),
        (1, "min is not read", "f = lambda s: min(sum(s.completions), 10**9)"),
        (1, "a sum", "f = lambda s: sum(s.completions) + s.makespan"),
        (1, "is alone", f"f = lambda s: max((-end {ENDS} if end > 9), default=0)"),
        (1, "is alone", "f = lambda s: -max(s.completions)"),
        (
            1,
            "another job",
            "f = lambda s: sum(j.alpha * c for j, c in zip(s, s.completions[::-1]))",
        ),
        (1, "outlast the round", f"f = lambda s: sum(g() for g in [lambda: end {ENDS}])"),
        (
            4,
            "t may carry",
            f"def f(s): | >t = 0 | >{ENDS}: | >>t += end if t < 10**9 else 0 | >return t",
        ),
        (
            5,
            "k may carry",
            f"def f(s): | >t, k = 0, 0 | >{ENDS}: | >>k += 1 | >>t += end * (k < 8) | >return t",
        ),
        (
            5,
            "last may carry",
            f"def f(s): | >t, last = 0, 0 | >{ENDS}: | >>if end < 10**9: last = end | >>t += last"
            "| >return t",
        ),
        (
            4,
            "'break'",
            f"def f(s): | >t = 0 | >{ENDS}: | >>if end > 10**9: break | >>t += end | >return t",
        ),
        (
            3,
            "no plain sum",
            f"def f(s): | >t = 0 | >{ENDS}: | >>t += end | >>if end > 10**9: t = 0 | >return t",
        ),
        (
            3,
            "assignment is not read",
            "def f(s): | >n = 0 | >return sum(end * sum(k if (n := n + 1) <= 30 else -k"
            f" for k in (1,)) {ENDS})",
        ),
        (2, "'try:'", "def f(s): | >try: return sum(s.completions) | >except OSError: return 0"),
        (
            3,
            "used twice",
            f"def f(s): | >ends = (end {ENDS}) | >return sum(a for a, _ in zip(ends, ends))",
        ),
    ],
)
def test_an_objective_that_tells_jobs_apart_is_refused_at_its_line(line, why, text):
    assert_refused(optimal(SHORTEST, written(text)), line, why)


@pytest.mark.parametrize(
    "text",
    [
        "f = lambda jobs: sorted(jobs, key=lambda job: (job.alpha, job.index))",
        "f = lambda jobs: sorted(jobs, key=lambda job: (-job.alpha, job), reverse=True)",
        "f = lambda jobs: sorted(sorted(jobs), key=attrgetter('alpha', 'index'))",
        "f = lambda jobs: sorted(jobs, key=operator.methodcaller('completion', 0))",
        "f = lambda jobs: list(reversed(sorted([*jobs], key=lambda job: -max(job.alpha, 0))))",
        "def f(jobs): | >if not jobs: return [] | >def size(job): return job.alpha"
        "| >ranked = jobs[:] | >ranked.sort(key=size, reverse=True) | >ranked.reverse()"
        "| >return [job for job in ranked]",
        "def f(jobs): | >for name in ('release', 'alpha'):"
        "| >>jobs.sort(key=lambda job: getattr(job, name)) | >return jobs",
        "class By: | >def __init__(self, k): self.k = k"
        "| >def rank(self, job): return self.k * job.alpha"
        "| def ranked(jobs, k): return sorted(jobs, key=By(k).rank) | f = partial(ranked, k=2)",
    ],
)
def test_a_sort_serves_however_it_is_written(text):
    assert_proved(optimal(algorithm(written(text))))


BY_SIZE = "sorted(jobs, key=lambda job: job.alpha)"


@pytest.mark.parametrize(
    ("line", "why", "text"),
    [
        (
            4,
            "self.left is changed",
            "class Quota: | >def __init__(self): self.left = 8 | >def rank(self, job):"
            "| >>self.left -= 1 | >>return self.left < 0, job.alpha"
            "| f = lambda jobs: sorted(jobs, key=Quota().rank)",
        ),
        (
            2,
            "may change a list",
            "def f(jobs):"
            "| >def rank(job, seen=[]): return seen.append(1) or len(seen) > 8, job.alpha"
            "| >return sorted(jobs, key=rank)",
        ),
        (2, "'try:'", f"def f(jobs): | >try: return {BY_SIZE} | >except OSError: return jobs"),
        *(
            (
                3,
                "assignment is not read",
                f"def f(jobs): | >t = 0 | >{change}"
                "| >return sorted(jobs, key=lambda job: abs(job.alpha - t))",
            )
            for change in (
                "marks = [t := t + gap for gap in (400, 600)]",
                "g = lambda a=(t := 1000): a",
                "def g(a=(t := 1000)): return a",
            )
        ),
        (1, "slice", f"f = lambda jobs: {BY_SIZE}[:8] + {BY_SIZE}[8:][::-1]"),
        (1, "number of jobs", f"f = lambda jobs: {BY_SIZE} if len(jobs) < 8 else jobs"),
        (1, "index", "f = lambda jobs: sorted(jobs, key=lambda j: j.alpha if j.index < 8 else 0)"),
        (
            1,
            "isinstance",
            "f = lambda jobs: sorted(jobs, key=lambda job:"
            "(isinstance(job.index, int) and job.index > 7, job.alpha))",
        ),
        (1, "no sorted list", f"f = lambda jobs: [job for job in {BY_SIZE} if job.alpha < 10**9]"),
        (
            4,
            "captured",
            "def f(jobs): | >sign = 1 | >key = lambda job: sign * job.alpha | >sign = -1"
            "| >return sorted(jobs, key=key)",
        ),
        (
            4,
            "may be reading",
            "def f(jobs): | >jobs.sort(key=lambda job: -job.alpha) | >turned = reversed(jobs)"
            "| >jobs.reverse() | >return list(turned)",
        ),
    ],
)
def test_an_algorithm_that_does_more_than_sort_is_refused_at_its_line(line, why, text):
    assert_refused(optimal(algorithm(written(text))), line, why)


@pytest.mark.parametrize("key", ["(job.index, job.alpha)", "job.alpha + job.index / 10**9"])
def test_no_part_of_a_key_counts_from_the_index_on(key):
    sort = algorithm(written(f"f = lambda jobs: sorted(jobs, key=lambda job: {key})"))
    assert "the swap fails" in prove(optimal(sort)).reason


PURE = [
    "def g(job): | >logging.getLogger(__name__).debug('ranking') | >return job.alpha",
    "K = [1, 2] | def g(job): | >t = job.start(0) | >for k in K: t *= k | >return job.alpha",
    "def g(job): return sum([t for k in (1, 2) if (t := k * job.alpha) >= 0]) + t",
    "RATES = {'a': [2, 3]} | def g(job): | >t = job.alpha | >t *= RATES['a'][0] | >return t",
    "def g(job): | >print('ranking', file=sys.stderr) | >return math.floor(2.5) * job.alpha",
    "class P(NamedTuple): | >k: int | >def of(self, job): return self.k * job.alpha | g = P(2).of",
    "@dataclass(frozen=True, slots=True) | class P: | >k: int = 2"
    "| >def __call__(self, job): return self.k * job.alpha | g = P()",
    "class Mode(Enum): | >FAST = 2 | def g(job): return Mode.FAST.value * job.alpha",
    "@cache | def h(k): return sum(i for i in range(k)) | def g(job): return h(3) * job.alpha",
    "K = [1, 2] | def g(job): | >parts = [] | >for k in K: parts.append(k * job.alpha)"
    "| >return sum(parts)",
    "@cache | def h(k): return k | def g(job): | >t = h(2) | >t += 1 | >t *= job.alpha | >return t",
    "log = logging.getLogger('x') | def g(job): | >log.debug('ranking') | >return job.alpha",
    "def g(job): | >from fractions import Fraction | >return Fraction(1, 2) * job.alpha",
]
STATEFUL = [
    (3, "calls is kept", "calls = 0 | def g(job): | >global calls | >calls += 1 | >return calls"),
    (
        4,
        "calls is kept",
        "def make(): | >calls = 0 | >def g(job): | >>nonlocal calls | >>calls += 1"
        "| >>return calls | >return g | g = make()",
    ),
    (2, "g.calls is changed", "def g(job): | >g.calls += 1 | >return g.calls | g.calls = 0"),
    (2, "change a list", "def g(job, seen=[]): | >seen += [1] | >return len(seen)"),
    (4, "change a list", "S = [0] | def g(job): | >s = S | >s[0] += 1 | >return s[0]"),
    (2, "change a list", "S = [0] | def g(job): return [S[0] for S[0] in [S[0] + 1]][0]"),
    (
        6,
        "change a list",
        "S = [] | class C: | >def start(self): return S | def g(job): | >s = C().start()"
        "| >s += [1] | >return len(s)",
    ),
    (2, "change a dict", "S = {} | def g(job): return S.setdefault(len(S), len(S))"),
    (2, "change a list", "S = [] | def g(job): return getattr(S, 'append')(1) or len(S)"),
    (3, "append is not known", "S = [] | add = S.append | def g(job): return add(1) or len(S)"),
    (2, "count is not known", "C = count() | def g(job): return next(C)"),
    (
        3,
        "change a list",
        "@cache | def s(): return [] | def g(job): return s().append(1) or len(s())",
    ),
    (2, "iterator", "@cache | def c(): return count() | def g(job): return next(c())"),
    (1, "time is not known", "def g(job): return int(time.time() < 0)"),
    (2, "time is not known", "def g(job): | >from time import time | >return int(time() < 0)"),
    (1, "eval is not known", "def g(job): return eval('0')"),
]


@pytest.mark.parametrize("text", PURE)
def test_pure_keys_and_laws_are_proved(text):
    rule = priority_rule(written(text + "| f = lambda job, now: g(job)"))
    assert_proved(optimal(rule, law=written(text + "| f = lambda job, start, k: g(job)")))


@pytest.mark.parametrize(("line", "why", "text"), STATEFUL)
def test_keys_holds_and_laws_that_count_their_calls_are_refused_at_the_line(line, why, text):
    f = written(text + "| f = lambda job, *_: job.alpha * (g(job) < 10**9)")
    assert_refused(optimal(priority_rule(f)), line, why)
    assert_refused(optimal(priority_rule(SHORTEST.key, not_before=f)), line, why)
    assert_refused(optimal(SHORTEST, law=f), line, why)


@pytest.mark.parametrize(("body", "is_pure"), [("return 1", True), ("S.append(1)", False)])
def test_an_installed_helper_is_read_as_any_other(body, is_pure, monkeypatch):
    Path("site-packages").mkdir()
    Path(f"site-packages/lab{is_pure}.py").write_text(f"S = []\ndef g(): {body}\n")
    monkeypatch.syspath_prepend("site-packages")
    key = written(f"import lab{is_pure} as lab | f = lambda job, now: (lab.g() or 1) * job.alpha")
    assert proves(optimal(priority_rule(key))) == is_pure


def test_a_rule_that_is_looked_up_by_name_is_read_as_any_other():
    Path("counting.py").write_text(
        "from tdcheck import priority_rule\nS = []\n"
        "rule = priority_rule(lambda job, now: S.append(1) or job.alpha)\n"
    )
    pure, counting = (
        optimal(priority_rule(written(f"f = lambda job, now: builtin({name!r}).key(job, now)")))
        for name in ("ectf", "counting.py:rule")
    )
    assert_proved(pure)
    assert "may change a list" in prove(counting).reason


def test_a_nested_key_is_refused_at_the_line_of_its_sort():
    sort = written("f = lambda jobs: sorted(jobs, key=lambda job: (job.alpha, (job.release, 1)))")
    assert_refused(optimal(algorithm(sort)), 1, "flat tuple")


def test_code_without_source_is_proved_only_if_it_plainly_keeps_nothing():
    assert proves(optimal(priority_rule(eval("lambda job, now: max(job.alpha, 0)"))))
    key = eval("lambda job, now: seen.append(1) or job.alpha", {"seen": []})
    assert "keep it in a file" in prove(optimal(priority_rule(key))).reason


CLASH = "a.alpha <= b.alpha and a.weight < b.weight"


@pytest.mark.parametrize(
    "text",
    [
        f"f = lambda jobs: all([not ({CLASH}) for a in jobs for b in jobs])",
        f"f = lambda jobs: all(not any({CLASH} for b in jobs) for a in jobs)",
        f"f = lambda jobs: not any({CLASH} for a, b in itertools.product(jobs, repeat=2))",
        f"def f(jobs): | >for a in jobs: | >>for b in jobs: | >>>if {CLASH}: return False"
        "| >return True",
        "def f(jobs): | >if any(job.weight != 1 for job in jobs): return False | >return True",
    ],
)
def test_a_premise_on_all_jobs_or_pairs_serves_however_it_is_written(text):
    assert_proved(optimal(SHORTEST, "weighted-completion", premise=written(text)))


LIGHT = "all(job.weight == 1 for job in jobs)"


@pytest.mark.parametrize(
    ("line", "why", "text"),
    [
        (1, "number of jobs", f"f = lambda jobs: len(jobs) >= 8 or {LIGHT}"),
        (1, "slice", "f = lambda jobs: all(job.weight == 1 for job in jobs[:8])"),
        (1, "some job", f"f = lambda jobs: {LIGHT} or any(job.alpha > 10**9 for job in jobs)"),
        (1, "no condition on all", "f = lambda jobs: any(job.weight == 1 for job in jobs)"),
        (
            3,
            "'return True'",
            "def f(jobs): | >for job in jobs: | >>if job.alpha > 10**9: return True"
            f"| >return {LIGHT}",
        ),
        (
            5,
            "change a list",
            "def f(jobs): | >for a in jobs: | >>seen = [0] | >>for b in jobs: | >>>seen.append(1)"
            "| >>>if len(seen) < 8 and b.weight > 1: return False | >return True",
        ),
    ],
)
def test_a_premise_that_a_part_may_not_meet_is_left_out_with_its_line(line, why, text):
    claim = optimal(SHORTEST, "weighted-completion", weights=[1, 2], premise=written(text))
    assert_refused(claim, line, why)


@pytest.mark.parametrize(
    "text",
    [
        "def f(a, b): return all(s.makespan >= s.total_alpha for s in (a, b))",
        "def f(*runs): | >for run in runs: yield run.makespan >= run.max_release",
        "def busy(s): return s.makespan - s.total_idle | def f(a, b): return busy(s=b) >= 0",
    ],
)
def test_a_property_of_totals_is_proved_from_them(text):
    assert compose(ScheduleClaim("c", written(text), ["ectf", "optimal"]), [])


@pytest.mark.parametrize(
    "body",
    [
        "return len(a) < 8",
        "return not hasattr(a, 'jobs')",
        "return a != b",
        "return all(len(s.jobs) < 8 for s in (a, b))",
        "return few(b)",
        "c = a; return len(c) < 8",
    ],
)
def test_a_property_that_looks_past_the_totals_is_refused_at_its_line(body):
    check = written(f"def few(s): return len(s) < 8 | def f(a, b): {body}")
    with pytest.raises(Stuck, match=r"spelling\.py:\d+: "):
        compose(ScheduleClaim("c", check, ["ectf", "optimal"]), [])


def test_coq_states_a_loop_as_its_sum_and_leaves_a_mean_out():
    loop = written(f"def f(s): | >t = 0 | >{ENDS}: t += 2 * end | >return t")
    looped, mean = optimal(SHORTEST, loop), optimal(SHORTEST, lambda s: s.total_completion / s.n)
    assert "(stop : R) := 2 * stop." in export(looped, "c", prove(looped)).text
    assert "no mean" in export(mean, "c", prove(mean)).obstacle


@pytest.mark.parametrize(
    ("rule", "law", "is_alike"),
    [
        (algorithm(lambda jobs, m: sorted(jobs, key=lambda j: j.alpha, reverse=m > 0)), None, True),
        (
            algorithm(lambda jobs, m: sorted(jobs, key=lambda j: j.alpha, reverse=m > 1)),
            None,
            False,
        ),
        (priority_rule(lambda job, now: job.alpha * (2 - job.shop.machines)), None, False),
        (SHORTEST, lambda job, start, k: job.alpha * job.shop.machines, False),
    ],
)
def test_coq_states_one_theorem_for_several_machines_only_of_one_rule(rule, law, is_alike):
    over = Instances(machines=[1, 3], release_times=1, law=law)
    claim = RatioClaim("c", rule, "2 - 1/m", when="beta == 0", over=over)
    file = export(claim, "c", prove(claim))
    assert bool(file.text) == is_alike
    assert ("differs between m = 1 and m = 3" in file.obstacle) != is_alike
