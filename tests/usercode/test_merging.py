"""Merged traces lose no run and invent none, and give the ratios of the plain encoding."""

import random
import textwrap
from itertools import product

import pytest
from support import HAIR, refutes, supremum
from writing import write

from tdcheck import Instances, RatioClaim, best_of
from tdcheck.algorithms.registry import resolve
from tdcheck.errors import Untraceable
from tdcheck.exact.encoding.merged import covers
from tdcheck.exact.encoding.programs import exact_jobs, input_jobs, plan_on
from tdcheck.exact.shortcuts.recognition import rule_of
from tdcheck.model.numbers import Exact
from tdcheck.symbolic.transform import Point
from tdcheck.usercode.merging.merged_trace import MergedTrace
from tdcheck.usercode.merging.snapshots import WatchedJob

HEAD = """\
import heapq
from collections import deque
from heapq import heappop
from tdcheck import algorithm, not_before
KEPT = []
def pick(jobs, key):
    best = None
    for job in jobs:
        if best is None or key(job) < key(best):
            best = job
    return best
class Box:
    def __init__(self, item): self.item = item
@algorithm
def mine(jobs, machines):
"""
ONE, TWO = Instances(), Instances(machines=2, release_times=1)
FEATURES = ("j.alpha", "-j.alpha", "j.release", "j.start(now)", "j.completion(now)")
PICKS = (
    "best = min(jobs, key=key)",
    "best = max(jobs, key=key)",
    "best = min(reversed(jobs), key=key)",
    "best = pick(jobs, key)",
    "best = jobs[0]\nfor job in jobs:\n    if key(job) <= key(best):\n        best = job",
    "keys = [key(job) for job in jobs]\nbest = jobs[keys.index(min(keys))]",
    "jobs.sort(key=key, reverse=True)\nbest = jobs[-1]",
    "best = sorted(jobs, key=key)[len(jobs) // 2]",
    "heap = [(key(job), job) for job in jobs]\nheapq.heapify(heap)\nbest = heappop(heap)[1]",
    "now = max(now, min(job.release for job in jobs))\n"
    "best = min((job for job in jobs if job.release <= now), key=key)",
)
FIRSTS = (
    "",
    "",
    "jobs = sorted(jobs, key=lambda j: j.release)",
    "jobs.sort(key=lambda j: -j.alpha)",
)


def program(body, setup=""):
    write(
        {
            "mine.py": HEAD.replace("@algorithm", setup + "\n@algorithm")
            + textwrap.indent(body, "    ")
        }
    )
    return resolve("mine.py:mine")


def generated(seed):
    """A greedy loop that nobody chose; every way to pick comes up."""
    draw = random.Random(seed)
    parts = [" + ".join(draw.sample(FEATURES, draw.choice((1, 1, 2))))]
    parts += draw.choice(([], [], [], [draw.choice(FEATURES)], ["-j.index"]))
    step = [f"key = lambda j: {parts[0] if len(parts) == 1 else f'({parts[0]}, {parts[1]})'}"]
    step += [PICKS[seed % len(PICKS)], "jobs.remove(best)"]
    step += [draw.choice(("yield best", "yield best", "yield not_before(best, best.alpha)"))]
    loop = textwrap.indent("\n".join([*step, "now = best.completion(now)"]), "    ")
    return program(f"{draw.choice(FIRSTS)}\nnow = 0\nwhile jobs:\n{loop}")


def traced(mine, n, over=ONE):
    jobs = input_jobs(n, Exact(1), over, WatchedJob)
    return MergedTrace(lambda twin: mine.order(jobs, twin), mine.function, jobs)


def assert_exact(mine, over=ONE, n=3):
    """On inputs that are full of ties."""
    trace = traced(mine, n, over)
    names = [f"in{at}.{name}" for at in range(n) for name in ("release", "alpha")[over is TWO :]]
    grid = list(product(map(Exact, (0, 1, 3)), repeat=len(names)))
    for values in random.Random(0).sample(grid, min(len(grid), 60)):
        point = Point(dict(zip(names, values, strict=True)))
        jobs = exact_jobs(trace.jobs, point)
        assert any(covers(ending, jobs, *plan_on(mine, jobs)) for ending in trace.endings)
        for order, machines, state in trace.endings:
            if all(map(point, state.guard)):
                listing = trace.listing(state, point.values)
                actual = plan_on(mine, exact_jobs([trace.jobs[j] for j in listing], point))
                plan = tuple(map(listing.index, order)), machines
                assert actual == (plan, tuple(map(point, state.numbers)))


@pytest.mark.parametrize("seed", range(20))
def test_generated_loops_are_traced_exactly(seed):
    assert_exact(generated(seed))


BY_ALPHA = "order = sorted(jobs, key=lambda j: j.alpha)\n"
# Each remembers the input order past the sort, in a way of its own.
MINDFUL = [
    BY_ALPHA + "return order if order[0] == jobs[0] else order[::-1]",
    BY_ALPHA + "return order if order[0].index else order[::-1]",
    BY_ALPHA + "return order if order[0].name == 'J1' else order[::-1]",
    BY_ALPHA + "return order if order[0] < order[1] else order[::-1]",
    BY_ALPHA + "return [order[0], *set(order[1:])]",
    BY_ALPHA + "return [order[0], *(k for k in range(3) if k != [0, 1, 2][order[0].index])]",
    "first = jobs[0].release\n" + BY_ALPHA + "return order[:: 1 if first > order[0].alpha else -1]",
    "box = Box(deque([{1: jobs[0]}]))\n" + BY_ALPHA + "box.item[0][1] == order[0] or "
    "order.reverse()\nreturn order",
    "KEPT[:] = jobs\n" + BY_ALPHA + "same = order == KEPT\nKEPT.clear()\n"
    "return order if same else order[::-1]",
    "first = jobs[0]\nis_first = lambda j: j == first\n" + BY_ALPHA + "return order[:: "
    "1 if is_first(order[0]) else -1]",
    "rest = (j for j in jobs)\n"
    + BY_ALPHA
    + "return order[:: 1 if next(rest) == order[0] else -1]",
    "for first in jobs[:2]:\n    order = sorted(jobs, key=lambda j: j.alpha)\n    jobs = order\n"
    "return order[:: 1 if first == order[0] else -1]",
    "old = jobs[0]\n" + BY_ALPHA + "if order[0].release > 0:\n    old = order[0]\n"
    "return order[:: 1 if old == order[0] else -1]",
    "old = jobs[0]\n" + BY_ALPHA + "return order[:: 1 if locals()['old'] == order[0] else -1]",
    "heap = [(j.alpha, j) for j in jobs]\nheapq.heapify(heap)\nreturn [j for _, j in heap]",
    "heap = [(j.alpha, j) for j in jobs]\nheapq.heapify(heap)\nlast = heap.pop()\n"
    "heapq.heappush(heap, (0, last[1]))\nreturn [heappop(heap)[1] for _ in jobs]",
    "heap = [(j.alpha, j) for j in jobs[1:]]\nheapq.heapify(heap)\n"
    "heap.append((jobs[0].alpha, jobs[0]))\nreturn [heappop(heap)[1] for _ in jobs]",
    "heap = []\nfor j in jobs[:2]:\n    heapq.heappush(heap, (j.alpha, j))\n"
    "yield heapq.heappushpop(heap, (jobs[2].alpha, jobs[2]))[1]\n"
    "yield heapq.heapreplace(heap, (jobs[0].release + 9, jobs[0]))[1]\n"
    "yield next(j for _, j in heap if _ <= 3)",
    BY_ALPHA + "return [2, 0, 1] if order[0].alpha else order",
    "heap = [(j.alpha, j) for j in jobs]\nreturn [heappop(heap)[1] for _ in jobs]",
]


@pytest.mark.parametrize("body", MINDFUL)
def test_what_remembers_the_input_order_is_traced_exactly(body):
    assert_exact(program(body))


@pytest.mark.parametrize(
    ("setup", "before", "is_first"),
    [
        ("", "rank = {id(j): k for k, j in enumerate(jobs)}", "rank[id(order[0])] == 0"),
        ("", "[object.__setattr__(j, 'rank', j.index) for j in jobs]", "order[0].rank == 0"),
        ("push, pop = KEPT.append, KEPT.pop", "push(jobs[0])", "pop() == order[0]"),
        ("RING = deque([Box(None)])", "RING[0].item = jobs[0]", "RING[0].item == order[0]"),
        (
            "",
            "left = jobs = dict.fromkeys(sorted(jobs, key=lambda j: j.alpha))",
            "next(iter(set(left))) == order[0]",
        ),
    ],
)
def test_what_hides_the_input_order_is_traced_exactly(setup, before, is_first):
    assert_exact(program(f"{before}\n{BY_ALPHA}return order[:: 1 if {is_first} else -1]", setup))


def test_is_is_watched_in_a_merged_trace():
    body = "wanted = {}\n" + BY_ALPHA + "return order[:: 1 if {} is wanted else -1]"
    assert_exact(program(body.format("jobs[0]", "order[0]")))
    with pytest.raises(Untraceable, match="`is` cannot be traced"):
        traced(program(body.format(True, "(order[0].release > 1)")), 3)


LISTS = """\
loads, lists = [0] * machines, [[] for _ in range(machines)]
for job in sorted(jobs, key=lambda j: j.alpha, reverse={}):
    at = {}
    lists[at].append(job)
    loads[at] += job.alpha
return lists"""
LPT = LISTS.format(True, "loads.index(min(loads))")
SHARING = [LPT, LISTS.format(False, "int(2 * loads[0] > loads[1] + job.alpha)")]


@pytest.mark.parametrize("body", SHARING)
def test_lists_for_machines_are_traced_exactly(body):
    assert_exact(program(body), TWO, 4)


def assert_as_plain(mine, n, beta, objective="makespan", over=ONE):
    merged, plain = (supremum(mine, n, beta, objective, over, plain=way) for way in (False, True))
    assert (merged.ratio, merged.status, merged.attained) == (plain.ratio, "exact", plain.attained)
    for bound in (merged.ratio, merged.ratio - HAIR):
        claim = RatioClaim("c", mine, at_most=bound, objective=objective, over=over)
        assert refutes(claim, n, beta) == (bound < merged.ratio)


@pytest.mark.parametrize("seed", range(20, 26))
def test_generated_loops_have_the_plain_ratios(seed):
    assert_as_plain(generated(seed), 3, 1, ("makespan", "total-completion")[seed % 2])


@pytest.mark.parametrize("body", SHARING)
def test_lists_for_machines_have_the_plain_ratios(body):
    assert_as_plain(program(body), 3, 1, over=TWO)


def test_a_best_of_and_a_premise_on_the_input_order_have_the_plain_ratios():
    mine = program("return sorted(jobs, key=lambda j: j.release)")
    assert_as_plain(best_of(mine, "ectf"), 3, 1)
    assert_as_plain(mine, 2, 1, over=Instances(premise=lambda jobs: jobs[0].alpha <= jobs[1].alpha))


def test_lpt_is_solved_at_seven_jobs():
    worst = supremum(program(LPT), 7, 0, over=Instances(machines=3, release_times=1))
    assert (worst.ratio, worst.status) == (Exact(11, 9), "exact")


GREEDY = (
    "now = 0\nwhile jobs:\n{}\n    jobs.remove(best)\n    now = best.completion({})\n    yield best"
)


def greedy(pick, since="now"):
    step = f"key = lambda j: j.completion(now)\n{pick}"
    return program(GREEDY.format(textwrap.indent(step, "    "), since))


@pytest.mark.parametrize("pick", [PICKS[at] for at in (0, 2, 3, 4, 5)])
def test_a_greedy_loop_takes_few_runs_and_is_seen_to_be_a_rule(pick):
    trace = traced(greedy(pick), 5)
    assert trace.runs < 60
    assert rule_of(trace)


def test_a_loop_that_is_a_hair_from_a_rule_is_not_taken_for_it():
    biased = "best = min(jobs, key=lambda j: key(j) + (len(jobs) == 3) * j.alpha / 10**12)"
    assert rule_of(traced(greedy(biased), 4)) is None
    # It breaks no tie in favour of the longer job, as the rule may.
    choosy = "best = min(jobs, key=lambda j: (key(j), (len(jobs) == 3) * j.alpha))"
    assert rule_of(traced(greedy(choosy), 4)) is None


EVENTS = """\
now = 0
while jobs:
    now = max(now, min(job.release for job in jobs))
    released = [job for job in jobs if job.release <= now]
    best = min(released, key=lambda job: job.alpha)
    if best.alpha <= now:
        jobs.remove(best)
        yield not_before(best, now)
        now += best.alpha
    else:
        now = min([best.alpha, *(job.release for job in jobs if job not in released)])"""


def test_an_event_loop_is_traced_exactly():
    assert_exact(program(EVENTS))
    assert_as_plain(program(EVENTS), 2, 1, "total-completion")


def test_a_minimum_that_was_settled_before_a_merge_is_open_after_it():
    body = """\
a, b, c = jobs
low = min(a.alpha, b.alpha)
high = max(low, c.alpha)
low == a.alpha
yield not_before(a, 0)
yield not_before(b, high if high > c.alpha else 0)
yield c"""
    assert_exact(program(body))


def test_a_heap_whose_layout_is_unseen_takes_few_runs():
    body = """\
heap = [(job.alpha, at, job) for at, job in enumerate(jobs)]
heapq.heapify(heap)
return [heappop(heap)[2] for _ in jobs]"""
    assert traced(program(body), 4).runs < 40
    assert_exact(program(body))
