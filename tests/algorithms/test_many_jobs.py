"""Rules whose keys allow it run on any number of jobs, and in the order of the plain dispatch."""

import math
import random

import pytest

from tdcheck import InputError, Instance, Job, law, priority_rule
from tdcheck.algorithms.dispatch import fast_order
from tdcheck.algorithms.rule import MAX_PLAIN_JOBS

learning = law(lambda job, start, position: job.alpha / position)


def instance(n, rates=(0,), **shop):
    draw = random.Random(n)
    jobs = [
        Job(
            draw.randint(0, 9 * n),
            draw.randint(1, 9),
            draw.choice(rates),
            weight=draw.randint(1, 4),
        )
        for _ in range(n)
    ]
    return Instance(jobs, **shop)


def smith(job, now):
    return job.alpha / job.weight


def released_smith(job, now):
    return job.start(now), job.alpha / job.weight


def catches_everything(job, now):
    try:
        return job.alpha if now < 20 else -job.alpha
    except BaseException:
        return job.alpha


@pytest.mark.parametrize(
    ("key", "model"),
    [
        (smith, {}),
        (smith, {"rates": (0, 1, 2), "machines": 3}),
        (smith, {"law": learning}),
        (lambda job, now: math.sqrt(job.alpha) - job.index % 3, {}),
        (released_smith, {}),
        (released_smith, {"rates": (0, 0, 0, 1), "machines": 2}),
    ],
)
def test_the_fast_order_is_the_plain_one(key, model):
    jobs = instance(30, **model).jobs
    for rule in (priority_rule(key), priority_rule(key, not_before=lambda job: 9 * job.alpha)):
        assert fast_order(rule, jobs) == list(rule(jobs).jobs)


@pytest.mark.parametrize(
    ("key", "model"),
    [
        (lambda job, now: job.completion(0), {"law": learning}),
        (lambda job, now: job.completion(now), {"rates": (1, 2)}),
        (lambda job, now: job.alpha / (now - 7), {}),
        (lambda job, now: (job.alpha, now > job.release), {}),
        (lambda job, now: random.random(), {}),
        (catches_everything, {}),
    ],
)
def test_a_key_that_may_change_its_order_has_no_fast_one(key, model):
    assert fast_order(priority_rule(key), instance(5, **model).jobs) is None


def test_a_key_that_divides_runs_past_the_limit():
    many = instance(MAX_PLAIN_JOBS + 1)
    assert list(priority_rule(smith)(many).jobs) == sorted(many.jobs, key=lambda j: smith(j, 0))


def test_an_error_in_the_key_names_its_line():
    rule = priority_rule(lambda job, now: job.weight / job.alpha)
    jobs = Instance([(0, 1)] * MAX_PLAIN_JOBS + [(5, 0)], 0)
    with pytest.raises(InputError, match=rf"jobs.py:{rule.key.__code__.co_firstlineno}: ZeroDiv"):
        rule(jobs)
