"""A user's script for what the second release added. Never adapt this file."""

from fractions import Fraction

import rules
from hypothesis import find

from tdcheck import Instance, Instances, Job, builtin, read_instance, schedule_of, verify, worst
from tdcheck.strategies import instances

instance = read_instance("jobs.json", strict=True)
assert [(job.weight, job.delivery) for job in instance.jobs] == [(3, 0), (1, 7), (1, 0)]
assert instance == Instance(
    [Job(0, 4, 0, weight=3), Job(0, 2, 0, delivery=7), Job(1, 1, 0, name="rush")], machines=2
)
second = read_instance("sets.txt", beta=0, instance="data.1", note=print)
assert [job.delivery for job in second.jobs] == [2, 7]

run = rules.round_robin(instance)
assert (run.m, run.makespan, rules.last_arrival(run)) == (2, 5, 9)
assert dict(zip(run.order, run.machines, strict=True)) == {0: 0, 1: 1, 2: 0}
assert rules.smith(instance).order == (2, 0, 1)
assert builtin("optimal")(instance).makespan == 4

pair = Instance([(0, 4), (1, 1)], beta=0)
assert schedule_of(pair.jobs, machines=2).makespan == 4
assert rules.delayed(pair).starts == (1, 4)
assert builtin("delayed-shortest-first")(pair).order == (1, 0)
pieces = [(job.index, start, end) for job, start, end in rules.least_left(pair).pieces]
assert pieces == [(0, 0, 1), (1, 1, 2), (0, 2, 5)]

learner = Instance([(0, 4), (0, 6)], beta=1, law=rules.learning)
assert rules.shortest(learner).completions == (4, 11)
assert learner.jobs[1].completion(4, 2) == 11

result = verify(rules.parallel, store="store", workers=1)
assert (result.verdict, result.witness.schedules[0].m) == ("refuted", 2)

over = Instances(machines=2, release_times=1, premise=rules.similar)
exact = worst(rules.round_robin, 3, 0, over=over)
assert (exact.ratio, exact.status) == (Fraction(3, 2), "exact")
assert "similar" in exact.scope

drawn = find(instances(min_jobs=2, max_jobs=2, beta=0, over=Instances(weights=[2, 5])), bool)
assert {job.weight for job in drawn.jobs} <= {2, 5}
