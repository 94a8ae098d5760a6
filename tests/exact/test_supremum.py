from fractions import Fraction
from itertools import product

import pytest
from support import generated_rule, supremum

from tdcheck import Instances, best_of, priority_rule
from tdcheck.discovery.worst import merged
from tdcheck.exact.encoding.runs import Encoding
from tdcheck.exact.supremum import worst_case
from tdcheck.findings.explanation import explained
from tdcheck.findings.problem import problem_of
from tdcheck.model.objectives import MAKESPAN, OBJECTIVES
from tdcheck.model.optimum.bracket import optimum

# From a separate implementation. Best-of-Two has two release times.
KNOWN = [
    ("ectf", "makespan", 2, "1", "3/2", True),
    ("ectf", "makespan", 3, "1", "7/4", True),
    ("ectf", "makespan", 5, "1", "31/16", True),
    ("ectf", "makespan", 4, "3", "85/64", True),
    ("ectf", "makespan", 3, "1/2", "35/18", True),
    ("ectf", "makespan", 4, "1/10", "452/231", True),
    ("ectf", "makespan", 5, "1/4", "469/225", True),
    ("ectf", "makespan", 3, "0", "2", True),
    ("ectf", "total-completion", 2, "3", "6/5", True),
    ("ectf", "total-completion", 4, "1", "26/15", True),
    ("ectf", "total-completion", 3, "1/10", "641/420", True),
    ("non-interfering", "makespan", 2, "6", "50/7", False),
    ("non-interfering", "makespan", 4, "1", "17/2", False),
    ("non-interfering", "makespan", 3, "1/10", "2331/1100", False),
    ("non-interfering", "total-completion", 3, "1", "53/11", False),
    ("non-idling", "makespan", 3, "1", "4", False),
    ("non-idling", "makespan", 4, "1/5", "216/125", False),
    ("non-idling", "total-completion", 3, "1", "7", False),
    ("best-of-two", "makespan", 3, "1", "20/19", True),
    ("best-of-two", "makespan", 4, "1/2", "189/173", True),
    ("optimal", "total-completion", 3, "1", "1", True),
]


@pytest.mark.parametrize(("name", "objective", "n", "beta", "ratio", "attained"), KNOWN)
def test_known_ratios(name, objective, n, beta, ratio, attained):
    over = Instances(release_times=2 if name == "best-of-two" else None)
    worst = supremum(name, n, beta, objective, over)
    assert (worst.status, worst.ratio, worst.attained) == ("exact", Fraction(ratio), attained)
    witness, cost = worst.witness, OBJECTIVES[objective]
    assert problem_of(name, n, beta, objective, over).replays(witness)
    assert cost(witness.schedules[1]) == cost(optimum(witness.instance.jobs, cost))
    assert (witness.ratio == worst.ratio) == attained
    assert worst.ratio * Fraction(99, 100) <= witness.ratio <= worst.ratio


def summary(worst):
    return worst.status, worst.ratio, worst.attained


@pytest.mark.parametrize("seed", range(14))
def test_shortcuts_agree_with_the_plain_encoding_on_generated_rules(seed, monkeypatch):
    question = (
        generated_rule(seed),
        4,
        ("1/3", "2")[seed % 3 == 0],
        list(OBJECTIVES)[seed % 4 == 1],
    )
    plain = summary(supremum(*question, plain=True))
    assert plain[0] == "exact"
    hints = [supremum(question[0], n, *question[2:]).witness for n in (2, 3)]
    cubes = product((False, True), repeat=2)
    assert summary(merged([[supremum(*question, hints=hints, cube=c)] for c in cubes])) == plain
    usual = Encoding._follows_reference
    monkeypatch.setattr(Encoding, "_follows_reference", lambda *given: not usual(*given))
    assert summary(supremum(*question, hints=hints)) == plain


@pytest.mark.parametrize("name", ["non-interfering", "best-of-two"])
def test_shortcuts_agree_with_the_plain_encoding_on_rules_that_yield(name):
    assert summary(supremum(name, 3, "2/3")) == summary(supremum(name, 3, "2/3", plain=True))


@pytest.mark.parametrize("seed", range(6))
def test_shortcuts_agree_with_the_plain_encoding_on_the_best_of_generated_rules(seed):
    question = (best_of("non-idling", generated_rule(seed)), 3, "1/2")
    assert summary(supremum(*question)) == summary(supremum(*question, plain=True))


def test_no_lower_bound_on_the_way_is_below_1():
    problem = problem_of("ectf", 5, "1/4", "makespan", None)
    assert all(1 <= each.ratio <= Fraction(469, 225) for each in worst_case(problem))


def test_one_unfinished_cube_leaves_a_lower_bound():
    done = supremum("ectf", 3, 1)
    worst = merged([[done, None], ["out of time"]])
    assert (worst.status, worst.ratio, worst.note) == ("lower-bound", done.ratio, "out of time")


def test_own_rates_cover_each_shared_rate():
    own = supremum("ectf", 3, None, over=Instances(rates=["1/2", 1, 2]))
    assert own.ratio == Fraction(31, 9)
    assert supremum("ectf", 3, None, over=Instances(rates=["1/2"])).ratio == Fraction(35, 18)


def test_a_rule_that_multiplies_variables_gets_a_true_lower_bound():
    rule = priority_rule(lambda job, now: job.completion(now) * job.completion(now))
    worst = supremum(rule, 2, 1)
    assert Fraction(149, 100) < worst.ratio <= Fraction(3, 2)
    assert worst.status == "lower-bound" or worst.ratio == Fraction(3, 2)


def test_a_witness_comes_with_its_fewest_jobs_and_its_ties():
    problem = problem_of("ectf", 5, "1/2", "makespan", None)
    worst = explained(problem, supremum("ectf", 5, "1/2"))
    assert (worst.witness.size, worst.fewest.size) == (5, 3)
    assert worst.witness.ratio == worst.fewest.ratio == Fraction(35, 18)
    assert all(time.denominator == 1 and time < 100 for time in worst.fewest.times)
    assert worst.ties
    assert len(list(problem.algorithm.runs(worst.tie_free.instance.jobs, MAKESPAN))) == 1
    assert worst.tie_free.ratio >= worst.ratio * Fraction(99, 100)
