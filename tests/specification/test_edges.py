"""Instances at the edge of a model, and settings that change between calls."""

from itertools import permutations

import pytest
from support import proves, refutes

from tdcheck import (
    InputError,
    Instance,
    Instances,
    RatioClaim,
    builtin,
    law,
    objective,
    priority_rule,
    schedule_of,
)

OWN_RATES = Instances(rates="any", release_times=1)
fixed_first = priority_rule(lambda job, now: job.alpha / job.beta if job.beta > 0 else 0)
fixed_last = priority_rule(lambda job, now: (0, job.alpha / job.beta) if job.beta > 0 else (1, 0))


@pytest.mark.parametrize(
    "zero", [{"when": "beta_min >= 0"}, {"when": "0.0 <= beta_min <= 3"}, {"betas": [0]}]
)
def test_a_rate_of_zero_is_covered_where_the_claim_asks_for_it(zero):
    false = RatioClaim("c", fixed_first, 1, over=OWN_RATES, **zero)
    assert not proves(false) and refutes(false, 2)
    assert proves(RatioClaim("c", fixed_last, 1, over=OWN_RATES, **zero))


def test_otherwise_any_rate_is_a_positive_one():
    assert proves(RatioClaim("c", fixed_first, 1, over=OWN_RATES))


def test_the_instance_of_zeros_counts_where_it_has_a_cost():
    @objective
    def charged(schedule):
        return 1 + sum(1 if end > 0 else 0 for end in schedule.completions)

    late = priority_rule(lambda job, now: 0, not_before=lambda job: 1)
    assert refutes(RatioClaim("c", late, "2.999", objective=charged, when="beta == 0"), 2, 0)
    assert not refutes(RatioClaim("c", late, 3, objective=charged, when="beta == 0"), 2, 0)


def test_it_is_left_out_where_its_cost_is_undefined():
    @objective
    def relative(schedule):
        return schedule.makespan / (schedule.total_alpha + schedule.max_release)

    assert not refutes(RatioClaim("c", "non-idling", 1, objective=relative, when="beta == 0"), 2, 0)


def test_the_optimum_follows_a_setting_of_the_objective():
    prices = {"makespan": 0}
    cost = objective(lambda run: run.total_completion + prices["makespan"] * run.makespan)
    instance = Instance([(0, 9), (1, 5), (3, 2)], beta=0)
    for prices["makespan"] in (0, 20, 0):
        least = min(cost(schedule_of(order)) for order in permutations(instance.jobs))
        assert cost(builtin("optimal")(instance, cost)) == least


def test_what_was_proved_of_a_law_goes_with_its_setting():
    penalty = [0]
    early = law(lambda job, start, position: job.alpha + (penalty[0] if start < 2 else 0))
    instance = Instance([(0, 1), (0, 3)], beta=0, law=early)
    assert builtin("optimal")(instance).makespan == 4
    penalty[0] = 9
    with pytest.raises(InputError, match="waiting on purpose may pay"):
        builtin("optimal")(instance)


def test_the_quick_way_to_run_a_rule_goes_with_its_setting():
    pull = [0]
    rule = priority_rule(lambda job, now: abs(job.alpha - pull[0] * now))
    instance = Instance([(0, 1 + at * 37 % 70) for at in range(70)], beta=0)
    rule(instance)
    pull[0] = 1
    assert rule(instance).order == priority_rule(rule.key)(instance).order
