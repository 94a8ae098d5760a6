"""Claims that .ci/coq exports beside the catalogue's: each argument and each model, once."""

from tdcheck import Instances, RatioClaim, algorithm, law, objective, priority_rule


@priority_rule
def wary(job, now):
    start = max(now, job.release)
    return (1 + job.beta) * start + 1.5 * job.alpha


@priority_rule
def smith(job, now):
    return job.alpha / job.weight


@priority_rule
def schrage(job, now):
    return job.start(now), -job.delivery


@priority_rule
def longest(job, now):
    return -job.alpha


@algorithm
def shortest(jobs):
    return sorted(jobs, key=lambda job: job.alpha)


@law
def learning(job, start, position):
    return job.alpha / position + job.beta * start


@law
def capped(job, start, position):
    return job.alpha + job.beta * min(start, 5)


@objective
def late_work(schedule):
    return sum(max(0, end - 3) for end in schedule.completions)


@objective
def spread(schedule):
    return 2 * max(schedule.completions) - min(schedule.starts)


def similar(jobs):
    return max(job.alpha for job in jobs) <= 2 * min(job.alpha for job in jobs)


def proved(name, rule, bound, objective="makespan", when=None, expected="proved", **over):
    return RatioClaim(
        name, rule, bound, objective=objective, when=when, over=Instances(**over), expected=expected
    )


def refuted(*arguments, **options):
    return proved(*arguments, expected="refuted", **options)


FIXED, AT_ONCE = {"when": "beta == 0"}, {"release_times": 1}
HOSTILE = 'a "title *) Axiom false : False. (* that ends (*) its comment'

tutorial = proved("wary", wary, "1.5*(1 + 1/beta)")
e_for_the_sum = RatioClaim(
    "e-sum", "ectf", "e", objective="total-completion", title=HOSTILE, expected="proved"
)
weights = proved("smith", smith, 1, "weighted-completion", **FIXED, **AT_ONCE)
deliveries = proved("jackson", schrage, 1, "max-delivery", **FIXED, **AT_ONCE)
one_load = proved("schrage", schrage, 2, "max-delivery", **FIXED)
loads = proved("list", "any-order", "2 - 1/m", **FIXED, **AT_ONCE, machines=[2, 3])
a_sort = proved("sort", shortest, 1, late_work, **AT_ONCE)

on_machines = refuted("lpt", longest, "8/7", **FIXED, **AT_ONCE, machines=2, premise=similar)
by_position = refuted("learning", "ectf", "1.1", law=learning, when="beta == 1")
own_law = refuted("capped", "ectf", "1.2", spread, law=capped, when="beta == 1")
own_weights = refuted("wspt", smith, "1.5", "weighted-completion", weights=[1, 3], when="beta == 1")
reached = RatioClaim("reached", "ectf", at_least="3/2", when="beta == 1", expected="proved")
