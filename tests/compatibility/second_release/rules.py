"""Models and claims as a user of the second release wrote them. Never adapt this file."""

from tdcheck import (
    FamilyClaim,
    Instances,
    RatioClaim,
    ScheduleClaim,
    algorithm,
    law,
    objective,
    priority_rule,
    require,
)


@priority_rule
def shortest(job, now):
    return job.alpha


@priority_rule
def smith(job, now):
    return job.alpha / job.weight


@priority_rule(not_before=lambda job: job.alpha)
def delayed(job, now):
    return max(now, job.release, job.alpha), job.alpha


@priority_rule(preemptive=True)
def least_left(job, now):
    return job.remaining


@algorithm
def round_robin(jobs, machines):
    return [jobs[at::machines] for at in range(machines)]


@law
def learning(job, start, position):
    return job.alpha / position + job.beta * start


@objective
def last_arrival(schedule):
    ends = zip(schedule.jobs, schedule.completions, strict=True)
    return max(end + job.delivery for job, end in ends)


def similar(jobs):
    return max(job.alpha for job in jobs) <= 2 * min(job.alpha for job in jobs)


def on_its_machines(schedule):
    yield require(max(schedule.machines), "<", schedule.m)


def late_shorts(k, beta, B):
    return [(0, B)] + [(1, 0)] * k


def optimal(name, rule, cost="makespan", n=2, **model):
    """A false claim that the rule is optimal for fixed processing times."""
    over = Instances(**model)
    return RatioClaim(name, rule, at_most=1, when="beta == 0", objective=cost, over=over, n=n)


parallel = optimal("parallel", round_robin, n=3, machines=2, release_times=1, premise=similar)
weighted = optimal("weighted", shortest, "weighted-completion", weights=[2, 5], release_times=1)
delivered = optimal("delivered", shortest, last_arrival, release_times=1)
learned = optimal("learned", shortest, law=learning)
interrupted = optimal("interrupted", least_left, "max-flow", preemption=True)
waits = optimal("waits", delayed)
own_rates = RatioClaim(
    "own-rates", shortest, at_most=1, over=Instances(rates=[1, 2], release_times=1), n=2
)
family = FamilyClaim("family", "non-idling", late_shorts, "cost <= 2*B", scales=[2], n=2, betas=[1])
graham = RatioClaim(
    "graham",
    "any-order",
    at_most="2 - 1/m",
    when="beta == 0",
    over=Instances(machines=[2, 3], release_times=1),
    n=2,
    expected="proved",
)
placed = ScheduleClaim(
    "placed", on_its_machines, [shortest], over=Instances(machines=2), n=2, betas=[1]
)
