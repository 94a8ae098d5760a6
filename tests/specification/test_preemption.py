import json
import random
from fractions import Fraction
from functools import cache

import pytest
from support import HAIR, proves, refutes, searched, supremum

from tdcheck import InputError, Instance, Instances, RatioClaim, algorithm, builtin, priority_rule
from tdcheck.claims.witness import Witness
from tdcheck.files.documents import witness_document, witness_from
from tdcheck.findings.kinds import Campaign
from tdcheck.fuzzing.agreement import check_agreement
from tdcheck.model.objectives import OBJECTIVES

TOTAL = "total-completion"
least_left = priority_rule(lambda job, now: job.remaining, preemptive=True)
shortest = priority_rule(lambda job, now: job.alpha, preemptive=True)
most_left = priority_rule(lambda job, now: -job.remaining, preemptive=True)
PROPORTIONAL = Instances(zero_alpha=True, rates=["1/2", 3])


def pieces(schedule):
    return [(job.name, start, end) for job, start, end in schedule.pieces]


def test_a_job_resumes_with_what_is_left():
    fixed = least_left(Instance([(0, 5), (2, 1), (4, 9)], 0))
    assert pieces(fixed) == [("J1", 0, 2), ("J2", 2, 3), ("J1", 3, 6), ("J3", 6, 15)]
    assert (fixed.order, fixed.starts, fixed.total_idle) == ((1, 0, 2), (2, 0, 6), 0)
    proportional = least_left(Instance([(1, 0, 5), (2, 0, "1/2")]))
    assert pieces(proportional) == [("J1", 1, 2), ("J2", 2, 3), ("J1", 3, 9)]


@pytest.mark.parametrize("name", OBJECTIVES)
def test_the_optimum_is_that_of_unit_slots(name):
    draw, cost = random.Random(name), OBJECTIVES[name]
    join = max if name.startswith("ma") else lambda a, b: a + b
    for _ in range(10):
        rows = [
            [draw.randint(0, 4), draw.randint(1, 3), 0, *draw.sample(range(5), 2)] for _ in range(4)
        ]
        jobs = Instance(rows, preemption=True).jobs

        @cache
        def best(now, left, jobs=jobs):
            ways = [best(now + 1, left)] if now < 4 else []
            for at, job in enumerate(jobs):
                if left[at] and job.release <= now:
                    paid = cost.of_job(job, None, now + 1) if left[at] == 1 else 0
                    ways.append(
                        join(paid, best(now + 1, (*left[:at], left[at] - 1, *left[at + 1 :])))
                    )
            return min(ways) if any(left) else 0

        assert cost(builtin("optimal")(jobs, name)) == best(0, tuple(job.alpha for job in jobs))


def test_known_ratios():
    assert supremum(least_left, 3, 0, TOTAL).ratio == 1
    assert supremum(least_left, 2, None, TOTAL, PROPORTIONAL).ratio == 1
    assert supremum(shortest, 2, 0, TOTAL).ratio == Fraction(4, 3)
    # Against an optimum that may preempt, a rule that may not does worse.
    assert supremum("ectf", 2, 0, "max-flow", Instances(preemption=True)).ratio >= 2
    by_completion = algorithm(lambda jobs: least_left(jobs).jobs)
    assert supremum(by_completion, 2, 0, TOTAL, Instances(preemption=True)).ratio == Fraction(3, 2)


@pytest.mark.parametrize(
    ("rule", "beta", "over"), [(shortest, 0, Instances()), (most_left, None, PROPORTIONAL)]
)
def test_a_bound_that_is_false_by_a_hair_is_refuted(rule, beta, over):
    ratio = supremum(rule, 2, beta, TOTAL, over).ratio
    options = {"objective": TOTAL, "over": over, "when": "beta == 0" if beta == 0 else None}
    assert refutes(RatioClaim("c", rule, ratio - HAIR, **options), 2, beta)
    assert not refutes(RatioClaim("c", rule, ratio, **options), 2, beta)
    campaign = Campaign(examples=15, size=3 if beta == 0 else 2, betas=[Fraction(0)])
    assert check_agreement(rule, campaign, over=over).difference is None


def test_no_proof_assumes_that_the_reference_cannot_preempt():
    def claim(**more):
        return RatioClaim(
            "c",
            "ectf",
            1,
            objective=TOTAL,
            when="beta == 0",
            over=Instances(release_times=1, **more),
        )

    assert proves(claim()) and not proves(claim(preemption=True))


def test_a_witness_keeps_its_pieces():
    witness = supremum(shortest, 2, 0, TOTAL).witness
    document = json.loads(json.dumps(witness_document(witness)))
    assert witness.schedules[0].cut and witness_from(document) == witness
    assert len(witness.chart(["rule", "reference"]).panels[0].bars) == 3
    document["algorithm"]["pieces"][0][2] = "1/7"
    with pytest.raises(InputError, match="pieces are not feasible"):
        witness_from(document)


def test_another_rules_run_is_not_taken_for_its_own():
    instance = Instance([(0, 5), (4, 2)], 0, preemption=True)
    runs = shortest(instance), builtin("optimal")(instance, TOTAL)
    case = Witness(instance, runs, OBJECTIVES[TOTAL])
    claims = (
        RatioClaim("c", each, 1, objective=TOTAL, when="beta == 0")
        for each in (shortest, least_left)
    )
    assert [claim.judge(case).applies for claim in claims] == [True, False]


@pytest.mark.parametrize(
    ("mistake", "why"),
    [
        (lambda: least_left(Instance([(0, 1), (1, 1)], 1)), "no meaning of it is agreed"),
        (lambda: searched(RatioClaim("c", least_left, 1), 2, 1), "no meaning of it is agreed"),
        (lambda: RatioClaim("c", least_left, 1, over=Instances(machines=2)), "one machine"),
        (lambda: algorithm(least_left.run)(Instance([(0, 5), (1, 1)], 0)), "cannot interrupt"),
    ],
)
def test_what_has_no_meaning_is_refused(mistake, why):
    with pytest.raises(InputError, match=why):
        mistake()
