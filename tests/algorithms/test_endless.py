"""An `@algorithm` that never ends on some instances is an error, with its line and an instance."""

import pytest
from support import searched, supremum

from tdcheck import InputError, Instances, RatioClaim, algorithm
from tdcheck.discovery.passes import climb
from tdcheck.errors import Untraceable
from tdcheck.findings.problem import problem_of
from tdcheck.usercode import calls


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(calls, "PATIENCE", 0.5)


@algorithm
def unit_steps(jobs):
    """It never ends if a length is not whole."""
    left, order, now = {job: job.alpha for job in jobs}, [], 0
    while left:
        for job in [job for job in left if job.release <= now][:1]:
            if left[job] == 0:
                order.append(job)
                del left[job]
            else:
                left[job] -= 1
        now += 1
    return order


@algorithm
def stuck_on_one_length(jobs):
    while 7 * jobs[0].alpha == 1234:
        pass
    return jobs


def test_a_loop_with_too_many_branches_to_trace_is_found_by_real_runs():
    with pytest.raises(InputError, match=r"endless.py:\d+: .*loop without end\? \(on β = 0, jobs"):
        supremum(unit_steps, 2, 0)


def test_verify_and_search_report_the_loop_too():
    with pytest.raises(InputError, match="loop without end"):
        searched(RatioClaim("c", unit_steps, 2), 2, 1)
    with pytest.raises(InputError, match="loop without end"):
        next(climb(problem_of(unit_steps, 8, 0, "makespan", None), (), (), "0", 2))


def test_a_loop_on_rare_instances_is_found_from_its_path():
    with pytest.raises(InputError, match=r"endless.py:\d+: .*loop without end.*1234/7"):
        supremum(stuck_on_one_length, 1, 1)


def test_a_long_loop_that_ends_is_only_not_traced(monkeypatch):
    monkeypatch.setattr(calls, "PATIENCE", 60.0)  # Tracing 400 branches takes a while.

    @algorithm
    def counts_up(jobs):
        now = 0
        while now < jobs[0].alpha:
            now += 1
        return jobs

    with pytest.raises(Untraceable, match="step from one event to the next"):
        supremum(counts_up, 1, 1)


def test_a_loop_outside_the_premise_is_not_blamed():
    over = Instances(premise=lambda jobs: all(job.alpha <= 100 for job in jobs))
    with pytest.raises(Untraceable):
        supremum(stuck_on_one_length, 1, 1, over=over)
