"""What people write is traced, and what cannot be traced is refused at its line."""

import heapq
import sysconfig
import textwrap
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

import pytest
from support import supremum

from tdcheck import (
    InputError,
    Instance,
    Instances,
    algorithm,
    best_of,
    builtin,
    not_before,
    priority_rule,
    schedule_of,
)
from tdcheck.algorithms.registry import resolve
from tdcheck.errors import Untraceable
from tdcheck.usercode import calls
from tdcheck.usercode.shipping.fingerprint import fingerprint


def finish(job, now):
    return (1 + job.beta) * max(now, job.release) + job.alpha


@priority_rule
def with_if(job, now):
    if job.release > now:
        return (job.release + job.beta * job.release + job.alpha) / 2
    return 0.5 * sum([now, job.beta * now, job.alpha])


@priority_rule
def with_a_condition_as_a_factor(job, now):
    return job.alpha + 0.5 * (job.release > now) * (2 + 2 * job.beta) * (job.release - now)


@priority_rule
def with_abs(job, now):
    return (1 + job.beta) * (now + job.release + abs(now - job.release)) / 2 + job.alpha, 0


@algorithm
def with_a_loop(jobs):
    now, order = 0, []
    while jobs:
        best, soonest = None, float("inf")
        for job in jobs:
            if finish(job, now) < soonest:
                best, soonest = job, finish(job, now)
        jobs = [job for job in jobs if job is not best]
        order.append(best)
        now = soonest
    return order


@algorithm
def with_index(jobs):
    now = 0
    while jobs:
        ends = [finish(job, now) for job in jobs]
        now = min(ends)
        yield jobs.pop(ends.index(now))


@algorithm
def with_sets(jobs):
    left, order = set(jobs), []
    while left:
        now = schedule_of(order).makespan
        order.append(min(left, key=lambda job: finish(job, now)))
        left -= {order[-1]}
    return order


@dataclass(order=True)
class Offer:
    end: object
    job: object = field(compare=False)


@algorithm
def with_a_dataclass(jobs):
    now = 0
    while jobs:
        best = min(Offer(finish(job, now), job) for job in jobs)
        now = best.end
        jobs.remove(best.job)
        yield best.job


@algorithm
def with_a_builtin(jobs):
    return builtin("ectf")(jobs)


@pytest.mark.parametrize(
    "spelling",
    [
        with_if,
        with_a_condition_as_a_factor,
        with_abs,
        with_a_loop,
        with_index,
        with_sets,
        with_a_builtin,
        with_a_dataclass,
    ],
    ids=repr,
)
def test_spellings_of_ectf_have_its_ratios(spelling):
    assert supremum(spelling, 3, "1/2").ratio == Fraction(35, 18)
    assert supremum(spelling, 2, 3, "total-completion").ratio == Fraction(6, 5)


@algorithm
def with_a_heap(jobs):
    future, pending, now = sorted(jobs, key=lambda job: job.release), [], 0
    while future or pending:
        if not pending:
            now = max(now, future[0].release)
        while future and future[0].release <= now:
            heapq.heappush(pending, (future[0].alpha, future.pop(0)))
        job = heapq.heappop(pending)[1]
        now = finish(job, now)
        yield job


@priority_rule
def with_infinity(job, now):
    return (job.alpha, 0) if job.release <= now else (float("inf"), job.release, job.alpha)


@pytest.mark.parametrize("spelling", [with_a_heap, with_infinity], ids=repr)
def test_spellings_of_non_idling_have_its_ratio(spelling):
    worst = supremum(spelling, 3, 1)
    assert (worst.ratio, worst.status, worst.attained) == (4, "exact", False)


def test_the_best_of_two_spellings_is_best_of_two():
    mixed = best_of(with_a_heap, "non-interfering")
    assert supremum(mixed, 3, 1, over=Instances(release_times=2)).ratio == Fraction(20, 19)
    assert supremum(mixed, 3, 1).ratio == supremum("best-of-two", 3, 1).ratio


def test_every_input_order_is_checked():
    assert (
        supremum(algorithm(lambda jobs: jobs), 3, 1).ratio
        == supremum(priority_rule(lambda job, now: 0), 3, 1).ratio
    )


def test_waiting_on_purpose_counts():
    @algorithm
    def patient(jobs):
        return [not_before(job, job.alpha) for job in jobs]

    worst = supremum(patient, 1, 1)
    assert worst.ratio == 3
    assert worst.witness.schedules[0].gaps[0] == worst.witness.instance.jobs[0].alpha


def test_a_fixed_wait_has_no_bounded_ratio():
    worst = supremum(algorithm(lambda jobs: [not_before(job, 1) for job in jobs]), 2, 1)
    assert (worst.status, worst.ratio) == ("unbounded", None)
    assert worst.witness.ratio >= 1000


def test_a_threshold_far_from_unit_scale_is_seen():
    @priority_rule
    def odd(job, now):
        return -job.release if job.alpha > 10**6 else finish(job, now)

    assert supremum(odd, 2, 1).ratio > supremum("ectf", 2, 1).ratio


def written(body, decorator="priority_rule", parameters="job, now"):
    head = "import math, random, time\nfrom tdcheck import *\nseen = []\n"
    Path("mine.py").write_text(
        f"{head}@{decorator}\ndef mine({parameters}):\n{textwrap.indent(body, '    ')}\n"
    )
    return resolve("mine.py:mine")


@pytest.mark.parametrize(
    ("body", "why"),
    [
        ("return math.sqrt(job.alpha)", r"mine.py:6: .*float.*compare the squares"),
        ("return float(job.alpha)", "mine.py:6: .*float"),
        ("return job.alpha ** 0.5", "mine.py:6: .*power"),
        ("return {job.alpha: 1}[job.alpha]", "mine.py:6: .*hashed"),
        ("return job.alpha // 2", "mine.py:6: .*rounded"),
        ("return len(str(job.alpha))", "mine.py:6: .*text"),
        ("return job.alpha.numerator", "mine.py:6: .*numerator"),
        ("return job.index", "mine.py:6: .*index or name"),
        ("return isinstance(job.alpha, int)", "mine.py:6: isinstance"),
        ("return random.random()", "mine.py:6: randomness"),
        ("return random.Random().random()", "mine.py:6: randomness"),
        ("return time.time()", "mine.py:6: randomness or the clock"),
        ("try:\n    return float(now)\nexcept BaseException:\n    return 0", "mine.py:7: .*float"),
        ("while now < job.alpha:\n    now += 1\nreturn now", "mine.py:6: .*loop without end"),
        ("while True:\n    pass", "mine.py:[67]: .*loop without end"),
        ("seen.append(1)\nreturn len(seen) * job.alpha", "mine.py:4: the traced run differs"),
        ("return max(now, job.release) is now", "mine.py:6: `is`"),
        ("return (job.alpha > 10**20) is True", "mine.py:6: `is`"),
    ],
)
def test_what_cannot_be_traced_is_refused(body, why, monkeypatch):
    monkeypatch.setattr(calls, "PATIENCE", 1.0)
    with pytest.raises(Untraceable, match=why):
        supremum(written(body), 2, 1)


@pytest.mark.parametrize(
    ("body", "why"),
    [
        ("return jobs[1:]", "mine.py:4: .*no permutation.*J1 is missing"),
        ("return [jobs[0], jobs[0]]", "mine.py:4: .*comes twice"),
        ("return [0.5, 1]", "mine.py:4: .*no job"),
        ("return [0, 2]", "mine.py:4: .*no index of 2 jobs"),
        ("jobs.sort()", "mine.py:4: the result is NoneType"),
        (
            "return sorted(jobs, key=lambda job: 1 / job.alpha)",
            r"mine.py:6: ZeroDivisionError.*\(on β = 1",
        ),
        ("return sorted(jobs, key=lambda job: job.alfa)", "mine.py:6: AttributeError"),
    ],
)
def test_an_error_shows_the_users_line(body, why):
    with pytest.raises(InputError, match=why):
        supremum(written(body, "algorithm", "jobs"), 2, 1)


def test_a_rule_from_an_installed_package_is_watched_too():
    file = str(Path(sysconfig.get_path("purelib"), "rules.py"))
    key = eval(compile("lambda job, now: (job.alpha > 10**20) is True", file, "eval"))
    with pytest.raises(Untraceable, match="`is`"):
        supremum(priority_rule(key), 2, 1)


def test_an_error_on_one_rare_instance_is_found():
    with pytest.raises(InputError, match=r"mine\.py:6: ZeroDivisionError"):
        supremum(written("return 0 / (job.alpha - 12345 * now - 777)"), 2, 1)


def test_a_wrong_name_or_signature_is_explained():
    with pytest.raises(InputError, match=r"function of \(job, now\)"):
        written("return 0", parameters="job")
    written("return 0")
    with pytest.raises(InputError, match="Did you mean 'mine'"):
        resolve("mine.py:mien")
    with pytest.raises(InputError, match="decorate it"):
        resolve(finish)


def test_a_random_algorithm_repeats_when_it_is_run():
    shuffled = written("return random.sample(jobs, len(jobs))", "algorithm", "jobs")
    instance = Instance([(0, alpha) for alpha in range(9)], 1)
    assert shuffled(instance) == shuffled(instance)


def test_the_fingerprint_follows_what_the_code_reaches():
    def of(helper, comment=""):
        Path("mine.py").write_text(
            f"{comment}\nfrom tdcheck import priority_rule\n{helper}\n"
            "@priority_rule\ndef mine(job, now):\n    return weight() * job.alpha\n"
        )
        return fingerprint(resolve("mine.py:mine"))

    base = "W = [1]\ndef weight(): return W[0]"
    assert of(base) == of(base, "# a remark")
    assert len({of(base), of(base.replace("[1]", "[2]")), of(base + " + 1")}) == 3
