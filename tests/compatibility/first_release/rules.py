"""Algorithms and claims as a user of the first release wrote them. Never adapt this file."""

from tdcheck import (
    E,
    FamilyClaim,
    Identity,
    Instances,
    RatioClaim,
    ScheduleClaim,
    Theorem,
    algorithm,
    best_of,
    not_before,
    priority_rule,
    require,
    schedule_of,
)


@priority_rule
def earliest_end(job, now):
    return job.completion(now), job.alpha


def would_delay(job, other, now):
    return other.alpha < job.alpha and other.release < job.completion(now)


@priority_rule(yields_to=would_delay)
def considerate(job, now):
    return job.start(now)


@algorithm
def patient(jobs):
    return [not_before(job, job.alpha) for job in sorted(jobs, key=lambda job: job.alpha)]


@algorithm
def either_way(jobs):
    yield from min([jobs, jobs[::-1]], key=lambda order: schedule_of(order).makespan)


careful = best_of(earliest_end, considerate, "ectf")


def within_e(own, best):
    yield require(own.makespan, "<=", E * best.makespan)


def starts_at_once(schedule):
    return schedule.starts[0] == 0


def late_shorts(k, beta, B):
    return [(0, B)] + [(1, 0)] * k


series = Identity(
    "series",
    "C[n] == (x^n - 1)/beta",
    where={"x": "1 + beta"},
    recurrences={"C": "completion(C[i-1], 1)"},
    n=2,
    betas=[1],
)
largest = Identity(
    "largest",
    "c*a[k] <= c*largest(a[i], i, 1, n) and sum(a[i], i, 1, n) >= 0",
    sequences=["a"],
    given=["a[i] <= 1"],
    positive=["c"],
    index="k",
    n=2,
    betas=[1],
)
bound = RatioClaim("bound", earliest_end, at_most="1 + 1/beta", n=2, betas=[1], expected="proved")
too_good = RatioClaim(
    "too-good",
    earliest_end,
    at_most="5/4",
    when="beta >= 1",
    n=2,
    betas=[1],
    title="A false bound",
    source="Nowhere",
    reading="As written",
    expected="refuted",
    steps=[Identity("step", "n*beta <= 1", n=2, betas=[1], expected="refuted")],
    breaks_at="step",
    repair=bound,
)
reached = RatioClaim(
    "reached",
    "non-idling",
    at_least="5/4",
    objective="total-completion",
    over=Instances(release_times=2, zero_alpha=False, positive_releases=True, rates=None),
    n=2,
    betas=[1],
)
waits = RatioClaim("waits", patient, at_most=1, n=2, betas=[1])
own_rates = RatioClaim("own-rates", "ectf", at_most=1, over=Instances(rates=[1, 2]), n=2)
near = ScheduleClaim(
    "near", within_e, ["ectf", "optimal-makespan"], when="beta >= 1", n=2, betas=[1]
)
at_once = ScheduleClaim("at-once", starts_at_once, ["any-schedule"], n=1, betas=[1], shown="n >= 1")
family = FamilyClaim(
    "family",
    "non-idling",
    late_shorts,
    "cost == (1 + beta)^k*B",
    scales=[2],
    ties="worst",
    n=2,
    betas=[1],
)
both = Theorem("both", [series, bound])
