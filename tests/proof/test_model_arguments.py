"""The arguments outside the home model: what they prove, and the near misses that they must not."""

import fractions
import math
from fractions import Fraction
from itertools import count, permutations

import pytest
from support import HAIR

from tdcheck import (
    Instances,
    RatioClaim,
    ScheduleClaim,
    algorithm,
    best_of,
    law,
    objective,
    priority_rule,
    verify,
)
from tdcheck.algorithms.registry import ANY_ORDER
from tdcheck.proof.arguments.lemmas.search import compose
from tdcheck.proof.failures import Stuck
from tdcheck.proof.ledger import Ledger
from tdcheck.proof.prover import prove

shortest = priority_rule(lambda job, now: job.alpha)
longest = priority_rule(lambda job, now: -job.alpha)
smith = priority_rule(lambda job, now: job.alpha / job.weight)
densest = priority_rule(lambda job, now: -job.weight / job.alpha)
heaviest = priority_rule(lambda job, now: -job.weight)
jackson = priority_rule(lambda job, now: -job.delivery)
schrage = priority_rule(lambda job, now: (job.start(now), -job.delivery))
least_rate = priority_rule(lambda job, now: job.beta)
first_released = priority_rule(lambda job, now: job.release)
held = priority_rule(lambda job, now: job.alpha, not_before=lambda job: job.alpha * HAIR)
srpt = priority_rule(lambda job, now: job.remaining, preemptive=True)


def delayed_spt(hold):
    return priority_rule(
        lambda job, now: (max(now, job.release, job.alpha), job.alpha),
        not_before=lambda job: hold * job.alpha,
    )


@algorithm
def as_listed(jobs):
    return jobs


@algorithm
def by_density(jobs, machines):
    jobs.sort(key=lambda job: job.release)
    return sorted(jobs, key=lambda job: job.alpha / job.weight, reverse=True)[::-1]


@algorithm
def sorted_while_few(jobs):
    return sorted(jobs, key=lambda job: job.alpha) if len(jobs) < 50 else jobs


@algorithm
def sorted_and_turned(jobs):
    sign = 1
    ranked = sorted(jobs, key=lambda job: -sign * job.alpha)
    sign = -1
    return ranked


@algorithm
def sorted_while_counting(jobs):
    seen = count()
    return sorted(jobs, key=lambda job: job.alpha if next(seen) < 50 else 0)


@objective
def sum_while_counting(schedule):
    seen = count()
    return sum(end for end in schedule.completions if next(seen) < 50)


@objective
def sum_while_numbering(schedule):
    at = 0
    return sum(end for end in schedule.completions if (at := at + 1) < 50)


@objective
def squares(schedule):
    return sum(end**2 for end in schedule.completions)


@objective
def lateness(schedule):
    return max(
        end + job.delivery - 9 for job, end in zip(schedule, schedule.completions, strict=True)
    )


@objective
def sum_of_the_first_fifty(schedule):
    return sum(schedule.completions[:50])


@objective
def punctuality(schedule):
    return sum(abs(end - 9) for end in schedule.completions)


@objective
def earliness(schedule):
    return max(max(9 - end, 0) for end in schedule.completions)


def late_by(due):
    def tardiness(end):
        return max(0, end - due)

    return objective(lambda schedule: sum(tardiness(end) for end in schedule.completions))


@law
def spelt_out(job, start, position):
    return job.alpha + job.beta * start


def agreeable(jobs):
    """No job is both shorter and lighter than another."""
    return not any(a.alpha <= b.alpha and a.weight < b.weight for a, b in permutations(jobs, 2))


def no_void_job(jobs):
    return all(job.alpha > 0 for job in jobs)


def one_is_heavy(jobs):
    return all(any(b.weight == 2 for b in jobs) for _ in jobs)


def the_first_is_light(jobs):
    return all(job.weight == 1 for job in jobs if job.index == 0)


def fixed(cost="makespan", **over):
    return {"objective": cost, "when": "beta == 0", "over": Instances(**over)}


def common(cost="total-completion", **over):
    return fixed(cost, release_times=1, **over)


def factor(function, cost="total-completion"):
    return common(cost, law=lambda job, start, position: job.alpha * function(position))


def table(*factors):
    return factor(lambda k: factors[min(k, len(factors)) - 1])


SUM = {"objective": "total-completion"}
WEIGHTED, DELIVERY = "weighted-completion", "max-delivery"
PROPORTIONAL = {"over": Instances(release_times=1, zero_alpha=True, rates="any"), **SUM}
PARALLEL = common("makespan", machines=[2, 3])
MULTIPLYING = {"over": Instances(machines=[2, 5], release_times=1, zero_alpha=True, rates="any")}
HARMONIC = Instances(
    release_times=1, law=lambda job, s, k: job.alpha * Fraction(1, k) + job.beta * s
)


@pytest.mark.parametrize(
    ("argument", "rule", "bound", "options"),
    [
        ("exchange", smith, 1, common(WEIGHTED)),
        ("exchange", by_density, 1, common(WEIGHTED)),
        ("exchange", densest, 1, common(WEIGHTED, premise=no_void_job)),
        ("exchange", shortest, 1, common(WEIGHTED, premise=agreeable)),
        ("exchange", jackson, 1, common(DELIVERY)),
        ("exchange", jackson, 1, common(lateness)),
        ("exchange", first_released, 1, fixed("max-flow")),
        ("exchange", least_rate, 1, PROPORTIONAL),
        ("exchange", shortest, 1, common(squares)),
        ("exchange", shortest, 1, common(law=lambda job, start, k: job.alpha + start**2)),
        ("exchange", shortest, 1, {"over": HARMONIC, **SUM}),
        ("exchange", "ectf", 1, factor(lambda k: k**-0.322)),
        ("exchange", shortest, 1, factor(lambda k: 0.3 + 0.7 * k**-0.5)),
        ("exchange", shortest, 1, factor(lambda k: max(k**-0.3, 0.2))),
        ("exchange", shortest, 1, factor(lambda k: 0.9 ** (k - 1))),
        ("exchange", shortest, 1, factor(lambda k: 1 / math.sqrt(k))),
        ("exchange", shortest, 1, factor(lambda k: fractions.Fraction(1, k))),
        ("exchange", shortest, 1, common(late_by(9))),
        ("exchange", shortest, 1, table(9, 7, 7, 4, 3, 1)),
        ("exchange", longest, 1, factor(lambda k: k**0.5, "makespan")),
        ("loads", schrage, 2, fixed(DELIVERY)),
        ("loads", schrage, 2, fixed(DELIVERY, machines=3)),
        ("loads", "any-order", "2 - 1/m", PARALLEL),
        ("loads", as_listed, "2 - 1/m", PARALLEL),
        ("loads", as_listed, "3/2", PARALLEL | {"when": "beta == 0 and m == 2"}),
        ("loads", "non-idling", "2 - 1/m", fixed(machines=4)),
        ("proportional_loads", "any-order", "(1 + beta_max)^(1 - 1/m)", MULTIPLYING),
        ("early_and_late", delayed_spt(1), 2, fixed("total-completion")),
        ("merge", "ectf", "e", {"over": Instances(law=spelt_out, weights="any")}),
        ("early_and_late", best_of("non-interfering", "delayed-shortest-first"), 2, SUM),
    ],
)
def test_true_bounds_are_proved_unaided(argument, rule, bound, options):
    proof = prove(RatioClaim("c", rule, bound, **options))
    assert getattr(proof, "reason", None) is None
    assert proof.record.argument == argument


@pytest.mark.parametrize(
    ("reason", "rule", "bound", "options"),
    [
        ("the swap fails", heaviest, 1, common(WEIGHTED)),
        ("the swap fails", shortest, 1, common(WEIGHTED, weights=[1, 1 + HAIR])),
        ("the swap fails", shortest, 1, common(WEIGHTED, weights=[1, 2], premise=one_is_heavy)),
        ("the swap fails", shortest, 1, common(WEIGHTED, premise=the_first_is_light)),
        ("the key is defined", densest, 1, common(WEIGHTED)),
        ("the swap fails", smith, 1, fixed(WEIGHTED)),
        ("the swap fails", jackson, 1, fixed(DELIVERY)),
        ("the swap fails", smith, 1, factor(lambda k: 1 / k, WEIGHTED)),
        ("the swap fails", shortest, 1, factor(lambda k: k**0.001, "makespan")),
        ("the swap fails", shortest, 1, table(*[1] * 40, 1 + HAIR)),
        ("the swap fails", shortest, 1, factor(lambda k: 1 / k if k < 10**6 else 1)),
        ("the swap fails", shortest, 1, common(punctuality)),
        ("the swap fails", sorted_and_turned, 1, common()),
        ("the swap fails", shortest, 1, factor(lambda k: 1 + abs(k - 9), "makespan")),
        ("the swap fails", longest, 1, factor(lambda k: fractions.Fraction(1, k), "makespan")),
        ("every position at once", shortest, 1, factor(lambda k: k.numerator, "makespan")),
        ("used as an index", shortest, 1, factor(lambda k: 1 + (k % 50 == 0))),
        ("the law is defined", shortest, 1, factor(lambda k: 1 - k / 1000)),
        ("no waiting on purpose", held, 1, common()),
        ("costs no less", "any-order", 1, common(earliness, law=lambda job, start, k: 1)),
        ("ends no earlier", "any-order", 1, common(law=lambda job, s, k: max(1, 9 - 2 * s))),
        ("no cost is negative", jackson, 2, common(lateness)),
        ("not one sum", shortest, 1, common(sum_of_the_first_fifty)),
        ("not one sum", shortest, 1, common(sum_while_counting)),
        ("not one sum", shortest, 1, common(sum_while_numbering)),
        ("does more than sort", sorted_while_counting, 1, common()),
        ("does more than sort", sorted_while_few, 1, common()),
        ("it gives 2,", schrage, "2 - 10^-9", fixed(DELIVERY)),
        ("it gives 3/2,", "any-order", "2 - 1/m - 10^-9", PARALLEL),
        ("with m = 3", as_listed, "3/2", PARALLEL),
        ("it gives (1 + beta_max)^(1/2)", "any-order", "(1 + beta_max)^0.4999", MULTIPLYING),
        ("no needless idling", as_listed, "2 - 1/m", fixed(machines=2)),
        ("at least its completion", "non-idling", 2, fixed("max-flow", machines=2)),
        ("the objective is a sum", "any-order", 2, common(machines=2)),
        ("several machines", "any-order", 2, {"over": Instances(machines=2, release_times=1)}),
        ("it gives 2,", delayed_spt(1), "2 - 10^-9", fixed("total-completion")),
        ("the step's end", delayed_spt(1 + HAIR), 2, fixed("total-completion")),
        ("came nearest", delayed_spt(1), 2, fixed(WEIGHTED)),
        ("came nearest", "ectf", "e", {"objective": "total-flow"}),
        ("came nearest", "ectf", "e", {"over": Instances(law=lambda job, s, k: job.alpha * k)}),
        ("preemption", "non-idling", 1, fixed(preemption=True)),
        ("preemption", srpt, 1, common()),
        ("its part non-idling", "best-of-two", 2, {}),
    ],
)
def test_near_misses_are_never_proved_and_say_why(reason, rule, bound, options):
    assert reason in prove(RatioClaim("c", rule, bound, **options)).reason


def test_a_failed_swap_seeds_a_counterexample_beyond_the_search():
    claim = RatioClaim("c", shortest, 1, **table(*[1] * 11, 3))
    result = verify(claim, store=None)
    assert (result.evidence[0].engine, result.witness.size) == ("failed swap", 12)
    assert verify(claim, n=2, store=None).verdict == "holds"


def test_best_of_inherits_a_bound_that_a_part_has_from_a_lemma():
    lemma = RatioClaim("part", "delayed-shortest-first", 2)

    def claim(bound, *parts):
        return RatioClaim("c", best_of("non-interfering", *parts), bound, uses=[lemma])

    proved = [(lemma, prove(lemma))]
    assert compose(claim(2, lemma.subject), proved).summary == "from part"
    for false in (claim(2 - HAIR, lemma.subject), claim(2, ANY_ORDER)):
        with pytest.raises(Stuck, match="conclusion fails"):
            compose(false, proved)


def test_a_lemma_on_a_rule_that_waits_says_nothing_of_the_releases():
    waiting = priority_rule(lambda job, now: 0, not_before=lambda job: 1)
    lemma = ScheduleClaim("idles", lambda run: run.total_idle > 0, [waiting])
    false = ScheduleClaim("c", lambda run: run.max_release > 0, ["ectf"], uses=[lemma])
    with pytest.raises(Stuck, match="conclusion fails"):
        compose(false, [(lemma, Ledger().proof("induction", "taken as given"))])
