"""Properties of single positions are proved from facts that are true, and near misses are not."""

import random
from fractions import Fraction
from itertools import pairwise

import pytest
from support import generated_rule, proves, random_instance

from tdcheck import Instances, Job, ScheduleClaim, priority_rule, require, schedule_of
from tdcheck.algorithms.registry import SCHEDULES, resolve
from tdcheck.model.numbers import Exact
from tdcheck.proof.ledger import Ledger
from tdcheck.proof.sizes.indexed.atoms import Atoms, Sample
from tdcheck.proof.sizes.indexed.deduction import Deduction
from tdcheck.proof.sizes.indexed.folds import largest, searched, summed
from tdcheck.proof.sizes.indexed.paths import Paths
from tdcheck.proof.sizes.indexed.powers import raised, rounded
from tdcheck.proof.sizes.positions.context import PropertyContext
from tdcheck.symbolic.terms import EULER
from tdcheck.symbolic.values import E, approximation, condition, real


def grows(schedule):
    for before, after in pairwise(schedule.completions):
        yield require(after, ">=", (1 + schedule.beta) * before)


def by_alpha(schedule):
    return [one.alpha <= other.alpha for one, other in pairwise(schedule)]


def prompt(schedule):
    return [gap <= job.release for gap, job in zip(schedule.gaps, schedule, strict=True)]


def no_later(own, other):
    return [a <= b for a, b in zip(own.completions, other.completions, strict=True)]


def grows_by_a_hair_more(schedule):
    for at, (before, after) in enumerate(pairwise(schedule.completions)):
        yield after >= (1 + schedule.beta + Fraction(at >= 50, 10**12)) * before


def made_jobs_may_be_void(schedule):
    if schedule.beta > 20:
        made = schedule_of(Job(0, (schedule.beta - 20) * job.alpha, job.beta) for job in schedule)
        yield made.makespan >= 0
    yield schedule.n < 50


SHORTEST = priority_rule(lambda job, now: job.alpha)
# Each job yields to the other of any two that are far apart, and then the key decides.
CYCLIC = priority_rule(
    lambda job, now: -job.alpha if job.alpha > 99 else job.alpha,
    yields_to=lambda job, other, now: other.alpha < job.alpha or other.alpha > job.alpha + 99,
)
COMMON = Instances(release_times=1)


@pytest.mark.parametrize(
    ("check", "schedules", "over"),
    [
        (grows, ["any-schedule"], Instances()),
        (by_alpha, [SHORTEST], Instances()),
        (by_alpha, ["ectf"], COMMON),
        (prompt, ["any-order"], Instances()),
    ],
)
def test_a_true_property_is_proved(check, schedules, over):
    assert proves(ScheduleClaim("c", check, schedules, over=over))


@pytest.mark.parametrize(
    ("check", "schedules"),
    [
        (grows_by_a_hair_more, ["ectf"]),
        (made_jobs_may_be_void, ["ectf"]),
        (lambda s: len(s.jobs[:50]) == len(s), ["ectf"]),
        (lambda s: s.completions[-1] == s.completions[min(len(s), 50) - 1], ["ectf"]),
        (by_alpha, [priority_rule(lambda job, now: min(job.alpha, 99))]),
        (by_alpha, [CYCLIC]),
        (prompt, ["any-schedule"]),
        (no_later, [SHORTEST, SHORTEST]),  # they may break ties differently
    ],
)
def test_a_property_that_fails_only_late_or_on_a_tie_is_not_proved(check, schedules):
    assert not proves(ScheduleClaim("c", check, schedules))


@pytest.mark.parametrize(
    "options",
    [
        {"over": Instances(machines=2)},
        {"over": Instances(rates="any")},
        {"over": Instances(law=lambda job, start, _: job.alpha + job.beta * min(start, 99))},
        {"over": Instances(weights="any")},
        {"objective": "max-flow"},
        {"schedules": [priority_rule(lambda job, now: 0, not_before=lambda job: job.alpha)]},
    ],
)
def test_no_other_model_is_taken_for_the_usual_one(options):
    assert not proves(ScheduleClaim("c", grows, **{"schedules": ["ectf"], **options}))


def untrue(facts, sample):
    return [each for each in facts if not sample(condition(each.condition))]


@pytest.mark.parametrize("rule", ["non-interfering", generated_rule(1)])
def test_the_facts_about_positions_are_true_of_real_schedules(rule):
    def check(own, best):
        return sorted(job.release for job in own)[0] == 0

    claim, draw = ScheduleClaim("c", check, [rule, "optimal"]), random.Random(0)
    context = PropertyContext(claim, Ledger())
    context.paths.cases(context.read)
    (own, best), i, j = context.given, context.atoms.index(), context.atoms.index()
    facts = context.deduction.facts([own.end(i) <= best.end(j)], True, 2)
    assert {"start", "order", "counting", "choice", "optimality"} <= {each.name for each in facts}
    for _ in range(12):
        jobs = random_instance(draw, n := draw.randint(2, 5), Exact(1, 2), 6).jobs
        jobs = claim.over.nearest([(job.release, job.alpha, job.beta) for job in jobs]).jobs
        runs = [resolve(each, SCHEDULES).run(jobs, ties=draw.choice) for each in claim.schedules]
        sample = context.sample(runs)
        assert not untrue(facts, sample.at((i, draw.randint(0, n + 1)), (j, draw.randint(1, n))))


def test_the_facts_about_sums_searches_and_powers_are_true():
    atoms, beta, draw = Atoms(), real("beta"), random.Random(0)
    paths, (i, a, b) = Paths(atoms, [beta > 0]), (atoms.index() for _ in range(3))
    wave = i - 3 * rounded(atoms, i / 3)
    terms = [
        summed(paths, i, Exact(1), a, raised(paths, 1 + beta, i) * wave),
        searched(atoms, i, a, b, wave == 1)[0],
        searched(atoms, i, a, b, wave == 1, downwards=True)[0],
        largest(atoms, i, a, b, wave),
        raised(paths, 1 + beta, a) * raised(paths, 1 + beta, b),
    ]
    facts = Deduction(paths, Ledger()).facts([term >= E for term in terms], True, 2)
    assert {"definition", "Bernoulli"} <= {each.name for each in facts}
    for _ in range(25):
        sample = Sample(atoms, {"beta": Exact(draw.randint(1, 9), 4), EULER: approximation(E)}, {})
        assert not untrue(facts, sample.at((a, draw.randint(-3, 6)), (b, draw.randint(-3, 6))))
