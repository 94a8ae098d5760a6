"""Laws, objectives and rules that nobody chose, against a simulator that shares no code."""

import random
from fractions import Fraction
from itertools import permutations, product

import pytest
from support import HAIR, refutes, supremum

from tdcheck import Instance, Instances, RatioClaim, algorithm, law, objective, priority_rule
from tdcheck.findings.kinds import Campaign
from tdcheck.fuzzing.agreement import check_agreement
from tdcheck.model.optimum.bracket import optimum
from tdcheck.specification.functions import objective_of

BUILT_IN = {
    "total-completion": (sum, lambda job, end: end),
    "makespan": (max, lambda job, end: end),
    "total-tardiness": (sum, lambda job, end: max(0, end - job.due)),
    "weighted-tardiness": (sum, lambda job, end: job.weight * max(0, end - job.due)),
    "late-jobs": (sum, lambda job, end: int(end > job.due)),
}


class Case:
    def __init__(self, seed):
        draw = random.Random(seed)
        self.machines, self.beta = 1 + seed % 2, draw.choice((0, 1, Fraction(1, 2)))
        # From seed 100 on, machines have speeds, and the cost is built in.
        self.speeds = draw.choice(((1, 2), (3, 1), (Fraction(1, 2), 1))) if seed >= 100 else (1, 1)
        self.speeds = self.speeds[: self.machines]
        factors = [draw.choice((1, 2, Fraction(1, 2))) for _ in range(9)]
        self.time = [
            lambda job, start, k: job.alpha + job.beta * start,
            lambda job, start, k: job.alpha * factors[k] + job.beta * start,
            lambda job, start, k: job.alpha * (1 if start <= job.release else 2),
            lambda job, start, k: max(0, job.alpha - start / 2) + job.alpha / k,
        ][seed // 2 % 4]
        self.fold = draw.choice((sum, max))
        self.charge = draw.choice(
            [
                lambda job, end: end,
                lambda job, end: end + job.delivery,
                lambda job, end: job.weight * end,
                lambda job, end: 2 * end - job.release,
            ]
        )
        built_in = draw.choice(list(BUILT_IN)) if seed >= 100 else None
        self.fold, self.charge = BUILT_IN.get(built_in, (self.fold, self.charge))
        self.hold = draw.choice((None, None, lambda job: job.alpha / 2))
        a, b, c, d = (draw.choice((0, 1, 1, -1)) for _ in range(4))
        self.key = lambda job, start, end: (a * start + b * end + c * job.alpha, d * job.release)
        time, fold, charge, key = self.time, self.fold, self.charge, self.key
        self.law = law(time) if seed // 2 % 4 else None
        self.objective = objective(lambda s: fold(map(charge, s.jobs, s.completions)))
        self.objective = objective_of(built_in or self.objective)
        self.rule = priority_rule(
            lambda job, now: key(job, job.start(now), job.completion(now)), not_before=self.hold
        )
        over = Instances(machines=self.machines, law=self.law).used_by(self.objective)
        self.over = Instances(speeds=self.speeds, law=self.law, weights=over.weights and (1, 3))
        self.deliveries, self.due_dates = "delivery" in over.varied, "due" in over.varied

    def instance(self, draw, n):
        rows = [
            (
                draw.randint(0, 4) * bool(at),
                draw.randint(not at, 5),
                self.beta,
                draw.choice(self.over.ranges["weight"].listed),
                draw.randint(0, 5) * self.deliveries,
                draw.randint(0, 9) if self.due_dates else 0,
            )
            for at in range(n)
        ]
        return Instance(rows, speeds=self.speeds, law=self.law)

    def best(self, jobs):
        def cost(order, machines):
            free, count, charges = [0] * self.machines, [0] * self.machines, []
            for job, at in zip(order, machines, strict=True):
                start, count[at] = max(free[at], job.release), count[at] + 1
                free[at] = start + self.time(job, start, count[at]) / self.speeds[at]
                charges.append(self.charge(job, free[at]))
            return self.fold(charges)

        ways = product(permutations(jobs), product(range(self.machines), repeat=len(jobs)))
        return min(cost(*way) for way in ways)

    def worst(self, jobs, floor=None, charges=()):
        if not jobs:
            return self.fold(charges)
        floor = floor or [(0, at, 1) for at in range(self.machines)]
        (now, at, k), *others = sorted(floor)

        def key(job):
            start = max(now, job.release)
            return self.key(job, start, start + self.time(job, start, k) / self.speeds[at])

        costs = []
        for job in (job for job in jobs if key(job) == min(map(key, jobs))):
            start = max(now, job.release, self.hold(job) if self.hold else 0)
            end = start + self.time(job, start, k) / self.speeds[at]
            rest = [other for other in jobs if other is not job]
            paid = (*charges, self.charge(job, end))
            costs.append(self.worst(rest, [*others, (end, at, k + 1)], paid))
        return max(costs)


@pytest.mark.parametrize("seed", [*range(12), *range(100, 110)])
def test_the_supremum_bounds_brute_force_and_its_witness_reaches_it(seed):
    case, draw = Case(seed), random.Random(seed)
    found = supremum(case.rule, 3, case.beta, case.objective, case.over)
    jobs = found.witness.instance.jobs
    assert case.worst(jobs) >= case.objective(found.witness.schedules[0])
    assert case.best(jobs) == case.objective(found.witness.schedules[1])
    if found.status == "unbounded":
        assert case.worst(jobs) >= 1000 * case.best(jobs)
        return
    assert found.status == "exact"
    assert case.worst(jobs) >= found.ratio * case.best(jobs) * Fraction(99, 100)
    for _ in range(25):
        jobs = case.instance(draw, 3).jobs
        assert case.worst(jobs) <= found.ratio * case.best(jobs)


@pytest.mark.parametrize("seed", range(16, 24))
def test_a_bound_that_is_false_by_a_hair_is_refuted(seed):
    case = Case(seed)
    ratio = supremum(case.rule, 2, case.beta, case.objective, case.over, plain=True).ratio or 10**6

    def claim(bound):
        options = {"objective": case.objective, "over": case.over, "when": "beta >= 0"}
        return RatioClaim("c", case.rule, bound, **options)

    assert refutes(claim(ratio - HAIR), 2, case.beta)
    assert refutes(claim(ratio), 2, case.beta) == (ratio == 10**6)


@pytest.mark.parametrize("seed", [*range(16), *range(100, 124)])
def test_real_runs_and_the_optimum_agree_with_brute_force(seed):
    case, draw = Case(seed), random.Random(seed)
    for n in (1, 2, 3, 4, 4):
        jobs = case.instance(draw, n).jobs
        assert case.objective(optimum(jobs, case.objective)) == case.best(jobs)
        assert case.objective(case.rule.worst_run(jobs, case.objective)) == case.worst(jobs)


@pytest.mark.parametrize("seed", [1, 3, 5, 7, 101, 103])
def test_symbolic_and_real_runs_agree(seed):
    case = Case(seed)

    @algorithm
    def split(jobs, machines):
        ranked = sorted(jobs, key=lambda job: job.alpha)
        if ranked[0].release > 0:
            return ranked
        return [ranked[:1], ranked[1:]] if ranked[-1].release > 0 else [[], ranked]

    campaign = Campaign(seed, 12, 3, [case.beta or 1])
    for each in (case.rule, split):
        agreement = check_agreement(each, campaign, objective_of("makespan"), case.over)
        assert agreement.tried and agreement.difference is None
