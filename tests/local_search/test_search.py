"""The search's power, with fixed seeds and fixed numbers of tries."""

import functools
import math
from fractions import Fraction

import pytest
from support import generated_rule, supremum

from tdcheck import Instance, Instances, algorithm, law, objective, priority_rule
from tdcheck.claims.witness import Witness, ratio_of
from tdcheck.discovery.passes import climb
from tdcheck.findings.problem import problem_of
from tdcheck.local_search.ladder import Ladder
from tdcheck.model.schedule import assigned

NEARLY = 1 - Fraction(1, 10**4)


def best(rule, n, beta, efforts, objective="makespan", over=None, strangers=(), enough=math.inf):
    problem = problem_of(rule, n, beta, objective, over, largest=100)
    known = {}

    def records():
        for turn, effort in enumerate(efforts):
            yield from climb(problem, list(known.values()), strangers, str(turn), effort)

    for witness in records():
        known[witness.size] = max(witness, known.get(witness.size, witness), key=ratio_of)
        if witness.ratio >= enough and problem.best_padded([witness]):
            break
    witness = problem.best_padded(known.values())
    assert problem.replays(witness)
    return witness


def reaches(ratio, rule, n, beta, **options):
    """Within a few passes; and against the true optimum it is no more than that."""
    found = best(rule, n, beta, [2, 8, 12, 16, 24, 32], enough=ratio, **options)
    return found.ratio == ratio == found.against_optimum().ratio


def parallel(machines, **more):
    return Instances(machines=machines, release_times=1, **more)


longest = priority_rule(lambda job, now: -job.alpha)


@algorithm
def longest_by_loop(jobs, machines):
    loads, lists = [0] * machines, [[] for _ in range(machines)]
    for job in sorted(jobs, key=lambda job: -job.alpha):
        loads[at := loads.index(min(loads))] += job.alpha
        lists[at].append(job)
    return lists


@algorithm
def earliest_end_by_loop(jobs):
    now, order = 0, []
    while jobs:
        ends = [(1 + job.beta) * max(now, job.release) + job.alpha for job in jobs]
        order.append(jobs.pop(ends.index(now := min(ends))))
    return order


def test_it_reaches_the_known_records_from_nothing():
    assert reaches(2 - Fraction(1, 2**11), "ectf", 12, 1)
    assert reaches(Fraction(1033, 486), "ectf", 9, "1/2")


def test_it_lengthens_a_chain_of_strict_inequalities_that_spans_many_magnitudes():
    problem = problem_of("non-interfering", 24, 1, "makespan", None, largest=100)
    chain = [(10**4 * (2**j - 1), (10**4 + 22 - j) * (j < 21)) for j in range(22)]
    known = {22: problem.witness_on(Instance(chain, 1), range(22), range(22))}
    *_, found = Ladder(problem, known, "0").climb([23, 24], 16)
    assert 0.99 * 2**23 < found.ratio < 2**23 + Fraction(1, 2) and problem.replays(found)


@pytest.mark.parametrize("rule", [longest, longest_by_loop])
def test_it_finds_the_tight_case_on_several_machines(rule):
    assert reaches(Fraction(4, 3) - Fraction(1, 12), rule, 9, 0, over=parallel(4))


def test_it_follows_an_algorithm_that_is_ordinary_python():
    assert reaches(Fraction(63, 32), earliest_end_by_loop, 6, 1)
    assert reaches(Fraction(452, 231), earliest_end_by_loop, 4, "1/10")


@pytest.mark.parametrize("seed", range(6))
def test_it_comes_near_the_supremum_of_a_generated_rule_and_never_passes_it(seed):
    rule, objective = generated_rule(seed), ("makespan", "total-completion")[seed % 2]
    exact = supremum(rule, 4, "2/3", objective).ratio
    found = best(rule, 4, "2/3", [16] * 8, objective, enough=exact * NEARLY)
    assert exact * NEARLY <= found.ratio <= exact


@law
def learning(job, start, position):
    return job.alpha / position + job.beta * start


@objective
def distance_from_release(schedule):
    """Waiting on purpose pays here."""
    ends = zip(schedule.jobs, schedule.completions, strict=True)
    return sum(job.alpha + abs(end - job.release - 2 * job.alpha) for job, end in ends)


def similar(jobs):
    return all(job.alpha <= 1.01 * other.alpha for job in jobs for other in jobs)


least_left = priority_rule(preemptive=True)(lambda job, now: job.remaining)
MODELS = {
    "two releases": ("ectf", "1/2", "makespan", Instances(release_times=2)),
    "no α": ("non-idling", 1, "total-completion", Instances(zero_alpha=True)),
    "rates": ("ectf", None, "makespan", Instances(rates=["1/2", 2])),
    "law": ("ectf", "1/2", "makespan", Instances(law=learning)),
    "weights": (longest, 0, "weighted-completion", parallel(2, weights=[1, 3])),
    "deliveries": (priority_rule(lambda job, now: -job.delivery), 0, "max-delivery", None),
    "premise": (longest, 0, "total-completion", parallel(1, premise=similar)),
    "objective": ("ectf", 0, distance_from_release, None),
    "preemption": (
        algorithm(lambda jobs: least_left(jobs).jobs),
        0,
        "total-completion",
        Instances(preemption=True),
    ),
    "holds": (priority_rule(not_before=lambda job: job.alpha)(longest.key), 0, "makespan", None),
}


@pytest.mark.parametrize("model", MODELS)
def test_it_agrees_with_the_solver_in_other_models(model):
    rule, beta, objective, over = MODELS[model]
    exact = supremum(rule, 3, beta, objective, over).ratio
    found = best(rule, 3, beta, [8] * 20, objective, over, enough=exact * NEARLY)
    assert exact * NEARLY <= found.ratio <= exact


@pytest.mark.parametrize(
    "rule",
    [
        priority_rule(lambda job, now: math.sqrt(job.completion(now))),
        priority_rule(lambda job, now: Fraction(job.completion(now))),
    ],
)
def test_it_still_searches_what_cannot_be_traced(rule):
    assert Fraction(7, 5) <= best(rule, 3, 1, [8] * 8, enough=Fraction(7, 5)).ratio <= 1.7501


def test_a_cache_of_the_users_does_not_leak_into_the_replay():
    size = functools.cache(lambda job: job.alpha)
    cached = algorithm(lambda jobs: sorted(jobs, key=size, reverse=True))
    assert reaches(Fraction(7, 6), cached, 5, 0, over=parallel(2))


def test_more_jobs_keep_the_ties_of_every_part():
    two = Instances(release_times=2)
    small = supremum("best-of-two", 3, 1, over=two).witness
    large = problem_of("best-of-two", 12, 1, "makespan", two)
    for listed in (small, small.listing(small.instance.jobs[::-1])):
        assert large.padded(listed).ratio == small.ratio


def test_more_jobs_keep_the_machines_of_the_reference():
    jobs = Instance([(0, alpha) for alpha in (3, 3, 2, 2, 2)], 0, machines=2).jobs
    small = Witness(Instance(jobs), (longest(jobs), assigned([jobs[:2], jobs[2:]])))
    large = problem_of(longest, 70, 0, "makespan", parallel(2), largest=100)
    assert large.padded(small).ratio == Fraction(7, 6)


def test_a_stored_witness_is_never_lost():
    stored = supremum("non-interfering", 4, 1).witness
    assert best("non-interfering", 4, 1, [0], strangers=[stored]).ratio >= stored.ratio


def test_a_witness_for_another_rate_is_retuned():
    retuned = best("ectf", 4, "1/10", [0], strangers=[supremum("ectf", 4, "1/9").witness])
    assert retuned.ratio == Fraction(452, 231)


def test_times_that_overflow_floats_only_cost_their_sketch():
    small = supremum("non-idling", 2, 10**40).witness
    assert best("non-idling", 10, 10**40, [2], strangers=[small]).ratio >= small.ratio > 1
