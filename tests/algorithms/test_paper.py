import random

import pytest
from hypothesis import given
from support import generated_rule, random_instance

from tdcheck import InputError, Instance, builtin, priority_rule, schedule_of
from tdcheck.algorithms.dispatch import fast_order
from tdcheck.model.objectives import MAKESPAN
from tdcheck.strategies import instances


def as_printed(jobs, waits_for_shorter):
    """Algorithms 1 and 2, by following the clock as the paper words them."""
    left, now, completions = list(jobs), 0, []
    while left:
        now = max(now, min(job.release for job in left))
        job = min((job for job in left if job.release <= now), key=lambda job: job.alpha)
        end = (1 + job.beta) * now + job.alpha
        arrivals = [o.release for o in left if o.alpha < job.alpha and now < o.release < end]
        if arrivals and waits_for_shorter:
            now = min(arrivals)
        else:
            left.remove(job)
            completions.append(now := end)
    return tuple(completions)


@given(instances(max_jobs=7))
def test_the_rules_are_the_printed_algorithms(instance):
    idling, interfering = (as_printed(instance.jobs, waits) for waits in (False, True))
    assert builtin("non-idling")(instance).completions == idling
    assert builtin("non-interfering")(instance).completions == interfering
    assert builtin("best-of-two")(instance).makespan == min(idling[-1], interfering[-1])


def test_ties_go_by_input_order_and_every_tie_is_a_run():
    ectf, instance = builtin("ectf"), Instance([(0, 2), (1, 0)], 1)
    assert ectf(instance).order == (0, 1)
    assert {run.makespan for run in ectf.runs(instance.jobs, MAKESPAN)} == {4, 6}
    other = Instance([(0, 1), (1, 0)], 1).jobs
    assert not ectf.produces(schedule_of(other[::-1]), other, MAKESPAN)


@pytest.mark.parametrize("seed", range(40))
def test_the_fast_dispatch_gives_the_plain_order(seed):
    draw = random.Random(seed)
    instance = random_instance(draw, 24, draw.choice(("0", "1/20", "1")), draw.choice((6, 60)))
    stretched = Instance([(job.release**2, job.alpha) for job in instance.jobs], instance.beta)
    for rule in (*map(builtin, ("ectf", "non-idling", "non-interfering")), generated_rule(seed)):
        for jobs in (instance.jobs, stretched.jobs):
            assert fast_order(rule, jobs) == list(rule(jobs).jobs)


def test_the_fast_dispatch_asks_the_key_a_few_times_for_each_job(monkeypatch):
    rule, calls = generated_rule(0), []
    jobs = random_instance(random.Random(0), 2000, 1, top=10**6).jobs
    rule(jobs[:100])
    key = rule.key
    monkeypatch.setattr(rule, "key", lambda job, now: calls.append(job) or key(job, now))
    assert len(rule(jobs)) == 2000
    assert len(calls) <= 3 * 2000


def test_a_key_that_reorders_with_time_is_not_dispatched_fast():
    @priority_rule
    def closest(job, now):
        return abs(job.alpha - now)

    assert fast_order(closest, Instance([(0, 1), (2, 3)], 1).jobs) is None
    with pytest.raises(InputError, match="at most 2,000 jobs"):
        closest(Instance([(0, 1)] * 2001, 1))
