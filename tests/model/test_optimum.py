import random
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import random_instance

from tdcheck import InputError, Instance, Instances, not_before, schedule_of
from tdcheck.model.objectives import MAKESPAN, OBJECTIVES, TOTAL_COMPLETION
from tdcheck.model.optimum.bracket import bracket, optimum
from tdcheck.strategies import instances


def test_a_schedule_has_its_gaps_and_both_costs():
    long, short = Instance([(0, 8), (7, 1)], beta=6).jobs
    schedule = schedule_of([short, long])
    assert (schedule.starts, schedule.gaps) == ((7, 50), (7, 0))
    assert (schedule.makespan, schedule.total_completion) == (358, 408)
    assert schedule_of([not_before(long, 2), short]).completions == (22, 155)


@given(
    st.one_of(
        instances(max_jobs=5),
        instances(max_jobs=5, beta=0),
        instances(max_jobs=5, over=Instances(rates=[0, "1/2", 2])),
    )
)
def test_the_optimum_is_the_best_of_all_orders(instance):
    every = [schedule_of(order) for order in permutations(instance.jobs)]
    for objective in OBJECTIVES.values():
        assert objective(optimum(instance.jobs, objective)) == min(map(objective, every))


@pytest.mark.parametrize("seed", range(12))
def test_out_of_time_the_bounds_enclose_the_optimum(seed):
    jobs = random_instance(random.Random(seed), 6, "1/10", top=40).jobs
    every = [schedule_of(order) for order in permutations(jobs)]
    for objective in OBJECTIVES.values():
        found = bracket(jobs, objective, 0)
        assert found.lower_bound <= min(map(objective, every)) <= objective(found.schedule)
        assert found.optimal == (found.lower_bound == objective(found.schedule))


@pytest.mark.parametrize(("objective", "n"), [(MAKESPAN, 30), (TOTAL_COMPLETION, 15)])
def test_large_instances_are_solved(objective, n):
    assert bracket(
        random_instance(random.Random(n), n, "1/10", top=300).jobs, objective, 120
    ).optimal


def test_sizes_past_the_limit_are_refused():
    with pytest.raises(InputError, match="at most 200 jobs"):
        optimum(Instance([(0, 1)] * 201, 1).jobs, MAKESPAN)
