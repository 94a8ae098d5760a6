"""Known results and users' mistakes in the wider models."""

import random
from fractions import Fraction
from itertools import pairwise

import pytest
from support import HAIR, proves, refutes, searched, supremum

from tdcheck import (
    InputError,
    Instance,
    Instances,
    RatioClaim,
    ScheduleClaim,
    algorithm,
    best_of,
    builtin,
    law,
    objective,
    priority_rule,
    schedule_of,
)
from tdcheck.findings.kinds import Campaign
from tdcheck.fuzzing.claims import fuzz_claim
from tdcheck.model.jobs import FIELDS, TIMES, Job
from tdcheck.model.objectives import MAKESPAN, OBJECTIVES
from tdcheck.model.optimum.bracket import optimum
from tdcheck.model.schedule import assigned, assignments
from tdcheck.model.shop import Shop
from tdcheck.specification import templates
from tdcheck.specification.facts import Model
from tdcheck.symbolic.values import all_of, implies, real

as_listed = algorithm(lambda jobs: range(len(jobs)))
longest = priority_rule(lambda job, now: (job.start(now), -job.alpha))
shortest = priority_rule(lambda job, now: (job.start(now), job.alpha))
schrage = priority_rule(lambda job, now: (job.start(now), -job.delivery))
delayed = priority_rule(
    lambda job, now: (max(now, job.release, job.alpha), job.alpha), not_before=lambda job: job.alpha
)


@algorithm
def round_robin(jobs, machines):
    return [jobs[at::machines] for at in range(machines)]


def parallel(machines, **more):
    return Instances(machines=machines, release_times=1, **more)


def similar(jobs):
    return max(job.alpha for job in jobs) <= 2 * min(job.alpha for job in jobs)


@law
def rush_hour(job, start, position):
    return 10 * job.alpha if start < 1 else job.alpha


@pytest.mark.parametrize(
    ("rule", "n", "cost", "over", "ratio", "attained"),
    [
        (as_listed, 3, "makespan", parallel(2), "3/2", True),
        (as_listed, 5, "makespan", parallel(3), "5/3", True),
        (longest, 5, "makespan", parallel(2), "7/6", True),
        (longest, 7, "makespan", parallel(3), "11/9", True),
        (longest, 3, "makespan", Instances(machines=2), "3/2", False),
        (round_robin, 3, "makespan", parallel(2), "2", True),
        (round_robin, 3, "makespan", parallel(2, premise=similar), "3/2", True),
        (round_robin, 2, "makespan", parallel(5), "1", True),
        (best_of(longest, "optimal"), 2, "total-completion", None, "1", True),
        (schrage, 3, "max-delivery", None, "2", False),
        (delayed, 3, "total-completion", None, "2", True),
        (shortest, 3, "total-flow", None, "3", False),
    ],
)
def test_known_worst_ratios(rule, n, cost, over, ratio, attained):
    found = supremum(rule, n, 0, cost, over)
    assert (found.ratio, found.status, found.attained) == (Fraction(ratio), "exact", attained)


def test_a_bound_in_m_is_checked_for_each_number_of_machines():
    def claim(bound):
        return RatioClaim("graham", as_listed, bound, when="beta == 0", over=parallel([2, 3]))

    assert not refutes(claim("2 - 1/m"), 4, 0)
    assert searched(claim(f"2 - 1/m - (m - 2)*{HAIR}"), 5, 0).witness.instance.machines == 3


def test_a_claims_own_m_comes_first():
    claim = RatioClaim("own", "ectf", "m", where={"m": "1 + 1/beta"})
    assert not refutes(claim, 3, 1)


def test_an_optimum_of_zero_makes_the_ratio_unbounded():
    idle = priority_rule(lambda job, now: -job.release)
    found = supremum(idle, 2, 0, "total-flow")
    assert (found.status, found.witness.is_unbounded) == ("unbounded", True)
    options = {"objective": "total-flow", "when": "beta == 0"}
    assert refutes(RatioClaim("flow", idle, 10**9, **options), 2, 0)
    # Where both cost nothing there is no ratio, and so no example of a large one.
    assert not refutes(RatioClaim("flow", shortest, at_least=3, **options), 2, 0)


@pytest.mark.parametrize("cost", ["makespan", "total-completion"])
def test_a_fixed_wait_counts_for_most_where_the_jobs_are_short(cost):
    held = priority_rule(lambda job, now: job.alpha, not_before=lambda job: 1)
    assert refutes(RatioClaim("c", held, 10, objective=cost, over=parallel(1)), 2, 1)


def test_the_reference_waits_where_that_pays():
    found = supremum(shortest, 1, 0, over=Instances(law=rush_hour))
    assert (found.ratio, found.attained) == (10, False)
    with pytest.raises(InputError, match="waiting on purpose may pay"):
        builtin("optimal")(Instance([(0, 5)], 0, law=rush_hour))

    @objective
    def punctual(schedule):
        return sum(abs(end - 10) for end in schedule.completions)

    assert supremum(shortest, 1, 0, punctual).status == "unbounded"
    claim = ScheduleClaim("c", lambda best: True, ["optimal"], objective=punctual)
    with pytest.raises(InputError, match="waiting on purpose may pay"):
        searched(claim, 1, 1)


@pytest.mark.parametrize("cost", OBJECTIVES.values(), ids=OBJECTIVES)
@pytest.mark.parametrize("machines", [1, 2])
def test_waiting_never_pays_under_the_default_law(cost, machines):
    model = Model(Shop(machines), cost, 3)
    assert model.later_start_ends_later() and model.later_start_costs_more()


@pytest.mark.parametrize("cost", OBJECTIVES.values(), ids=OBJECTIVES)
def test_a_built_in_objective_is_proportional_just_if_it_says_so(cost):
    job, end = templates.job_in(templates.variables("job"), "job", Shop()), real("end")
    doubled = Job(**{name: getattr(job, name) * (1 + (name in TIMES)) for name in FIELDS})
    once, twice = cost.of_job(job, end, end), cost.of_job(doubled, 2 * end, 2 * end)
    goal = implies(job.release <= end, all_of([once >= 0, twice == 2 * once]))
    assert templates.proves(goal) == cost.is_proportional


def test_a_fact_that_is_false_by_a_hair_is_not_known():
    falling = law(lambda job, start, position: max(0, job.alpha - job.beta * start))
    known = [Model(Shop(1, falling), MAKESPAN, 2, beta) for beta in (Fraction(1), 1 + HAIR)]
    assert [model.later_start_ends_later() for model in known] == [True, False]
    late = law(lambda job, start, position: job.alpha * (1 + HAIR * (position == 3)))
    assert [Model(Shop(2, late), MAKESPAN, n).ignores_order() for n in (2, 3)] == [True, False]
    swaps = {
        name
        for name, cost in OBJECTIVES.items()
        if Model(Shop(), cost, 3).shorter_first_is_no_worse()
    }
    assert swaps == {"makespan", "total-completion", "total-flow"}


def test_no_proof_for_the_home_model_carries_over():
    def claim(rule="ectf", **options):
        return RatioClaim("c", rule, "1 + 1/beta", **options)

    assert proves(claim())
    ageing = law(lambda job, start, position: position**3 * job.alpha + job.beta * start)
    lazy = priority_rule(lambda job, now: job.completion(now), not_before=lambda job: 9 * job.alpha)
    biased = priority_rule(lambda job, now: job.completion(now) + job.delivery)
    false = [
        claim(over=Instances(law=ageing)),
        claim(over=Instances(machines=2)),
        claim(objective="weighted-completion", over=Instances(weights=(1, 100))),
        claim(lazy),
        claim(biased),
    ]
    for each in false:
        assert refutes(each, 3, 10) and not proves(each)


def test_weights_and_deliveries_vary_only_where_they_are_read():
    assert RatioClaim("c", schrage, 2).premises() == ["any delivery times"]
    assert RatioClaim("c", "ectf", 2, objective="weighted-completion").premises() == ["any weights"]

    class Settings:
        weight = 2

        def key(self, job, now):
            return job.release + self.weight * job.alpha

    assert RatioClaim("c", priority_rule(Settings().key), 2).premises() == []


def test_a_premise_may_speak_of_the_input_order():
    def rising(jobs):
        return all(a.alpha <= b.alpha for a, b in pairwise(jobs))

    over = parallel(1, premise=rising)
    assert supremum(as_listed, 3, 0, "total-completion", over).ratio == 1
    backwards = algorithm(lambda jobs: jobs[::-1])
    assert supremum(backwards, 3, 0, "total-completion", over).ratio == 3


@pytest.mark.parametrize(
    "premise", [similar, lambda jobs: all(j.alpha == jobs[0].alpha for j in jobs)]
)
def test_the_fuzzer_meets_a_premise(premise):
    claim = RatioClaim("c", "ectf", "1 + 1/beta", over=Instances(premise=premise))
    (tally,) = fuzz_claim(claim, Campaign(examples=30))
    assert tally.applied >= 27 and tally.largest >= 4


@pytest.mark.parametrize("cost", OBJECTIVES.values(), ids=OBJECTIVES)
def test_the_optimum_on_three_machines(cost):
    draw = random.Random(cost.name)
    rows = [
        [draw.randint(0, 6), draw.randint(1, 9), 1, *draw.sample(range(9), 2)] for _ in range(5)
    ]
    jobs = Instance(rows, machines=3).jobs
    assert cost(optimum(jobs, cost)) == min(cost(assigned(way)) for way in assignments(jobs))


def test_a_law_that_is_negative_somewhere_is_an_error():
    shrinking = law(lambda job, start, position: job.alpha - job.beta * start)
    with pytest.raises(InputError, match=r"test_models.py:\d+: .* is negative: .*\(on the law"):
        supremum(shortest, 2, "1/2", over=Instances(law=shrinking))
    # It need only be positive in the schedules that matter.
    over = parallel(1, law=shrinking, premise=similar)
    assert supremum(longest, 2, "1/2", over=over).ratio == 1
    assert supremum(shortest, 2, "1/2", over=over).ratio == Fraction(5, 4)


def test_a_law_that_divides_by_zero_somewhere_is_an_error():
    slowing = law(lambda job, start, position: (1 + job.alpha) / max(0, 1000 - start))
    with pytest.raises(InputError, match="ZeroDivisionError"):
        searched(RatioClaim("c", shortest, 10**9, over=Instances(law=slowing)), 2, 1)


def test_a_negative_cost_has_no_ratio():
    lateness = objective(
        lambda s: max(end - j.delivery for j, end in zip(s, s.completions, strict=True))
    )
    earliest_due = priority_rule(lambda job, now: job.delivery)
    options = {"objective": lateness, "over": parallel(1), "when": "beta == 0"}
    assert not refutes(RatioClaim("c", earliest_due, 1, **options), 3, 0)
    assert refutes(RatioClaim("c", shortest, 1, **options), 2, 0)
    with pytest.raises(InputError, match="cost can be negative"):
        searched(RatioClaim("c", earliest_due, 2, **options), 1, 0)


@pytest.mark.parametrize(
    ("mistake", "why"),
    [
        (lambda: Instances(machines=0), "machines is 0"),
        (lambda: schedule_of(Instance([(0, 1)], 0).jobs, machines=0), "machines is 0"),
        (lambda: supremum(longest, 1, 0, objective(lambda s: s.starts)), "is a tuple; return one"),
        (
            lambda: supremum(
                priority_rule(lambda job, now: job.completion(now, 0)),
                1,
                0,
                over=Instances(law=lambda job, start, position: job.alpha / position),
            ),
            "ZeroDivisionError",
        ),
        (lambda: Instances(machines="2,x"), "machines is 'x'"),
        (lambda: Instances(law=lambda job: 1), r"function of \(job, start, position\)"),
        (lambda: Instances(premise="similar"), "no premise"),
        (lambda: supremum(longest, 2, 0, over=parallel([2, 3])), "one number of machines"),
        (lambda: supremum(longest, 2, 0, over=Instances(premise=len)), "True or False"),
        (
            lambda: supremum(algorithm(lambda jobs: [jobs, jobs]), 1, 0, over=parallel(2)),
            r"J1 comes twice.*\(on 2 machines",
        ),
        (
            lambda: supremum(algorithm(lambda jobs: [jobs, [], []]), 1, 0, over=parallel(2)),
            "3 lists, and machines is 2",
        ),
        (
            lambda: supremum(longest, 2, 0, objective(lambda s: s.completions[-1]), parallel(2)),
            "how their jobs are interleaved",
        ),
        (
            lambda: supremum(longest, 1, 0, objective(lambda s: 1 / s.total_idle)),
            r"test_models.py:\d+: ZeroDivisionError.*\(on ",
        ),
        (
            lambda: (
                Instance([(0, 1)], 0, law=law(lambda j, s, k: j.alpha / k)).jobs[0].completion(0)
            ),
            "the law needs a position",
        ),
    ],
)
def test_a_mistake_is_named(mistake, why):
    with pytest.raises(InputError, match=why):
        mistake()
