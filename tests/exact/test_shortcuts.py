"""Each shortcut of the encoding, against the plain encoding or real runs, on generated rules."""

import random
from fractions import Fraction

import pytest
from support import HAIR, generated_rule, refutes, supremum

from tdcheck import Instance, Instances, RatioClaim, best_of, law, priority_rule
from tdcheck.algorithms.tracing import traced_rule
from tdcheck.checking import work
from tdcheck.exact.encoding.layout import Layout
from tdcheck.exact.shortcuts.late_releases import releases_may_be_late
from tdcheck.exact.shortcuts.traits import may_all_yield
from tdcheck.findings.kinds import Exhausted, Undecided
from tdcheck.fuzzing.agreement import RunComparison
from tdcheck.model.numbers import Exact
from tdcheck.model.objectives import MAKESPAN
from tdcheck.symbolic.values import formula

OBJECTIVES = ("makespan", "total-completion")
YIELDING = [
    (lambda job, other, now: other.alpha < job.alpha and other.release <= job.start(now), False),
    (lambda job, other, now: job.release < other.release < job.completion(now), False),
    (lambda job, other, now: other.alpha <= job.alpha, True),
    (lambda job, other, now: other.release < job.completion(now), True),
]


def yielding_rule(seed):
    hold = (lambda job: job.alpha) if seed % 3 == 2 else None
    return priority_rule(generated_rule(seed).key, yields_to=YIELDING[seed % 4][0], not_before=hold)


def summary(worst):
    return worst.status, worst.ratio, worst.attained


def assert_agrees(rule, n, beta, objective, over, plainly_over=None):
    """The same supremum as without shortcuts, and a bound a hair below it is refuted."""
    plain = supremum(rule, n, beta, objective, plainly_over or over, plain=True)
    assert summary(supremum(rule, n, beta, objective, over)) == summary(plain)
    if plain.ratio is not None:
        options = {"objective": objective, "over": over, "when": "beta >= 0"}
        assert refutes(RatioClaim("c", rule, plain.ratio - HAIR, **options), n, beta)


def assert_runs_agree(rule, over, instances):
    comparison = RunComparison(rule, MAKESPAN, over, rule)
    assert not any(map(comparison.difference, instances))


@pytest.mark.parametrize(("yields_to", "cyclic"), YIELDING)
def test_all_jobs_may_yield_unless_that_is_disproved(yields_to, cyclic):
    rule = priority_rule(lambda job, now: job.alpha, yields_to=yields_to)
    assert may_all_yield(formula(traced_rule(rule, Exact(1)).yielding)) == cyclic


@pytest.mark.parametrize("seed", range(8))
def test_rules_that_yield_or_wait_keep_their_runs(seed):
    draw = random.Random(seed)
    rows = [[(draw.randint(0, 3) * at, draw.randint(not at, 3)) for at in range(3)] for _ in "1234"]
    assert_runs_agree(yielding_rule(seed), Instances(), [Instance(each, 1) for each in rows])


@pytest.mark.parametrize("seed", range(3))
def test_sorted_free_times_keep_the_runs_on_three_machines(seed):
    draw = random.Random(seed)
    rows = [[(draw.randint(0, 2) * at, draw.randint(1, 9)) for at in range(5)] for _ in "123"]
    instances = [Instance(each, seed, machines=3) for each in rows]
    assert_runs_agree(generated_rule(2 * seed + 1), Instances(machines=3), instances)


@pytest.mark.parametrize("seed", range(4))
def test_the_order_after_the_last_release_changes_no_ratio(seed):
    over = Instances(release_times=1 + (seed > 0), positive_releases=seed == 2)
    assert_agrees(generated_rule(seed + 3), 4, "1/3", OBJECTIVES[seed % 2], over)


@pytest.mark.parametrize("seed", range(4))
def test_few_release_times_mean_what_a_premise_does(seed):
    def two_times(jobs):
        a, b, c = (job.release for job in jobs)
        return a == b or b == c or c == a

    rule = best_of(generated_rule(seed), yielding_rule(seed * 4)) if seed < 2 else "ectf"
    shared = {"positive_releases": seed == 1, "machines": 1 + (seed == 3)}
    few, stated = Instances(release_times=2, **shared), Instances(premise=two_times, **shared)
    assert_agrees(rule, 3, "1/2", OBJECTIVES[seed % 2], few, stated)


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_on_sorted_tails_changes_no_ratio(seed):
    rule = priority_rule(lambda job, now: (seed % 2 * job.start(now), job.alpha))
    assert_agrees(rule, 4, (0, "1/3", 2, 1)[seed], OBJECTIVES[seed // 2], Instances())


def rule_by_start(seed):
    """It likes a later start less, and weighs α in any way."""
    draw = random.Random(seed)
    first, second = draw.choice((3, 1, Fraction(1, 4), -1)), draw.choice((0, 1, -1))
    return priority_rule(lambda job, now: (job.start(now) + first * job.alpha, second * job.alpha))


def has_late_releases(rule, over=None):
    return releases_may_be_late(rule, Layout(3, Exact(1, 2), over or Instances()))


@pytest.mark.parametrize("seed", range(10))
def test_putting_off_releases_changes_no_ratio(seed):
    rule, beta = rule_by_start(seed), ("1/2", 0, 2)[seed % 3]
    assert has_late_releases(rule)
    assert_agrees(rule, 3 + (seed < 3), beta, OBJECTIVES[seed % 2], Instances())


@pytest.mark.parametrize(
    "key",
    [
        lambda job, now: job.completion(now) + job.release,
        lambda job, now: job.alpha - job.start(now),
        lambda job, now: max(job.start(now), job.alpha),
        lambda job, now: job.start(now) + min(job.alpha, 1),
    ],
)
def test_releases_are_not_put_off_without_a_proof(key):
    assert not has_late_releases(priority_rule(key))


def test_releases_are_not_put_off_in_another_model():
    rule = rule_by_start(0)
    for options in ({"release_times": 2}, {"machines": 2}, {"premise": lambda jobs: True}):
        assert not has_late_releases(rule, Instances(**options))


@pytest.mark.parametrize("name", ["ectf", rule_by_start(1)])
def test_lemmas_on_prefixes_do_not_rest_on_their_hints(name):
    poor = [supremum(name, 2, "1/10").witness]
    assert summary(supremum(name, 4, "1/10", hints=poor)) == summary(
        supremum(name, 4, "1/10", plain=True)
    )


@law
def doubled(job, start, position):
    return 2 * job.alpha


@law
def learning(job, start, position):
    return job.alpha / position + job.beta * start


@pytest.mark.parametrize(
    ("sign", "m", "n", "options"),
    [(-1, 2, 5, {}), (1, 3, 4, {}), (-1, 2, 3, {"law": doubled, "positive_releases": True})],
)
def test_counting_loads_changes_no_ratio(sign, m, n, options):
    rule = priority_rule(lambda job, now: sign * job.alpha)
    assert_agrees(rule, n, 0, "makespan", Instances(machines=m, release_times=1, **options))


def test_lpt_reaches_its_bound_on_three_machines():
    lpt = priority_rule(lambda job, now: -job.alpha)
    assert supremum(lpt, 7, 0, over=Instances(machines=3, release_times=1)).ratio == Fraction(11, 9)


@pytest.mark.parametrize("seed", range(2))
def test_swapping_in_the_reference_changes_no_ratio_under_another_law(seed):
    rule = priority_rule(lambda job, now: (job.release, -job.alpha)[seed])
    assert_agrees(rule, 3, "1/2", OBJECTIVES[seed], Instances(law=learning))


def test_a_nonlinear_search_is_given_up_and_a_linear_one_is_not():
    smith = priority_rule(lambda job, now: job.alpha / job.weight)

    def outcome(weights):
        over = Instances(release_times=1, weights=weights)
        claim = RatioClaim(
            "c", smith, 1, objective="weighted-completion", over=over, when="beta == 0"
        )
        (finding,) = work.search(claim, 3, Exact(0), False, None, nonlinear_seconds=0.0)
        return finding

    assert isinstance(outcome([1, 2]), Exhausted)
    assert isinstance(given_up := outcome("any"), Undecided)
    assert given_up.out_of_time
