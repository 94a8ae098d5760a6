"""What the arguments for a ratio take on trust, checked on real runs beside random schedules."""

import math
import random
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import generated_rule, random_instance

from tdcheck import Instance, builtin, law, not_before, priority_rule, schedule_of
from tdcheck.claims.schedules import REFERENCE, RULE_TOTALS, TOTALS
from tdcheck.model.numbers import ZERO, Exact
from tdcheck.model.shop import Shop, ShopState
from tdcheck.proof.arguments.common import is_done_by, released_load
from tdcheck.proof.arguments.early_and_late import axiom as delayed
from tdcheck.proof.arguments.last_block import axiom as blocks
from tdcheck.proof.arguments.lemmas.axiom import SHARED
from tdcheck.proof.arguments.loads import axiom as loads
from tdcheck.proof.arguments.lockstep.axiom import advanced, at_the_end, is_among
from tdcheck.proof.arguments.merge import axiom as merge
from tdcheck.proof.arguments.totals import extended
from tdcheck.proof.reading.timing import AnyPosition, Timing, from_some_position_on
from tdcheck.strategies import instances

RATES = [Fraction(1, 20), Fraction(1, 4), Fraction(2, 5), 1, 3]


def cases(algorithm, count=150, rates=RATES):
    """A run with ties broken at random, and a reference that is good, or any that may wait."""
    draw = random.Random(0)
    for _ in range(count):
        instance = random_instance(draw, draw.randint(1, 7), draw.choice(rates))
        shuffled = draw.sample(instance.jobs, len(instance.jobs))
        waiting = schedule_of(not_before(job, draw.choice((0, 0, 5))) for job in shuffled)
        other = draw.choice([waiting, builtin("non-idling")(instance)])
        yield algorithm.run(instance.jobs, ties=draw.choice), other


def long_tails(count=60):
    """Short jobs keep ECTF's long ones waiting, which the reference fits in between."""
    draw = random.Random(0)
    for _ in range(count):
        beta = draw.choice(RATES[:3])
        shorts = [(10 * ((1 + beta) ** j - 1) / beta, 0) for j in range(1, draw.randint(3, 7))]
        longs = [(0, 10 * (1 + beta) + draw.randint(1, 4)) for _ in range(draw.randint(2, 4))]
        instance = Instance(shorts + longs, beta)
        yield builtin("ectf")(instance), builtin("non-idling")(instance)


def load(jobs):
    return sum(job.alpha for job in jobs)


def test_the_merge_counts_the_waiting_jobs_and_the_tail_takes_them_by_size():
    tails = 0
    for own, other in [*cases(builtin("ectf")), *long_tails()]:
        beta, ends = own.beta, (0, *own.completions)
        for i, time in enumerate(other.completions, 1):
            first = other.jobs[:i]
            assert all(is_done_by(job, time) for job in first)
            for k in range(i + 1):
                assert merge.invariant(beta, i - k, ends[k], load(first), time)
                if k < i and ends[k + 1] > time:
                    assert merge.counting(beta, i - k, ends[k], ends[k + 1], load(first))
            k = max(k for k in range(i + 1) if ends[k] <= time)
            sizes = sorted(job.alpha for job in first if job not in own.jobs[:k])
            for j in range(1, i - k + 1):
                tails += j > 1
                assert ends[k + j] <= (1 + beta) * ends[k + j - 1] + sizes[j - 1]
                state = ends[k + j], (1 + beta) ** j, sum(sizes[:j]), sizes[j - 1]
                assert merge.tail(beta, ends[k], j, *state)
    assert tails >= 10


@pytest.mark.parametrize("top", [1, 2, 3, 7])
def test_bernoulli_covers_every_length_of_tail(top):
    for bottom in range(1, 30):
        beta = Fraction(top, bottom)
        # G = (1 + β)^(1/β) from below, which only makes the inequalities harder to meet.
        limit = Fraction(float(1 + beta) ** float(1 / beta)) * (1 - Fraction(1, 10**12))
        assert limit**top <= (1 + beta) ** bottom
        limit = (1 + beta) ** (bottom // top) if bottom % top == 0 else limit
        for steps in range(1, 32):
            if beta * (steps - 1) < 1:
                assert any(merge.bernoulli(beta, steps, (1 + beta) ** steps, limit))
            if steps < (most := math.ceil(1 / beta)):
                powers = [(1 + beta) ** each for each in (steps, most - 1)]
                assert merge.below_longest(steps, powers[0], most, powers[1])


@pytest.mark.parametrize("rule", [builtin("delayed-shortest-first"), generated_rule(3)], ids=str)
def test_the_reserve_stays_non_negative_while_steps_take_the_shortest(rule):
    spent = 0
    for own, other in cases(rule, rates=[0, *RATES]):
        reserves = [0]  # one for each step that might have been the last early one
        for k, job in enumerate(own.jobs):
            waiting = [each.alpha for each in other.jobs[: k + 1] if each not in own.jobs[:k]]
            going_on = reserves if job.alpha <= min(waiting) else []
            spent += bool(going_on) and job.alpha > other.jobs[k].alpha
            reserves = [delayed.late_reserve(b, job.alpha, other.jobs[k].alpha) for b in going_on]
            reserves.append(delayed.early_reserve(job.alpha, sum(waiting), max(waiting)))
            assert min(reserves) >= 0
    assert spent >= 10


def test_no_schedule_is_through_with_late_jobs_sooner():
    for _, other in cases(builtin("ectf"), rates=[0, *RATES]):
        for k, time in enumerate(other.completions, 1):
            for begin in {job.release for job in other.jobs[:k]}:
                late = [job for job in other.jobs[:k] if job.release >= begin]
                assert released_load((1 + other.beta) * begin, load(late), time)


def test_a_busy_block_holds_no_job_released_before_it():
    for own, _ in cases(builtin("non-idling")):
        x, first = 1 + own.beta, 0
        for k, job in enumerate(own.jobs):
            first = k if own.gaps[k] else first
            begin, block = own.starts[first], own.jobs[first : k + 1]
            assert job.release >= begin
            assert blocks.invariant(x, begin, load(block), x ** (k - first), own.completions[k])


@pytest.mark.parametrize("m", [1, 2, 4])
def test_loads_follow_any_run_that_never_idles(m):
    draw, rule = random.Random(m), priority_rule(lambda job, now: job.start(now))
    for _ in range(60):
        jobs = Instance(random_instance(draw, draw.randint(1, 9), 0).jobs, machines=m).jobs
        own, other = rule.run(jobs, ties=draw.choice), builtin("non-idling")(jobs)
        state, begin, work = ShopState.empty(m), 0, 0
        for k, (job, start, end) in enumerate(own.pieces):
            now, top = min(state.free), max(state.free)
            for later in own.jobs[k:]:
                r = later.release
                load = sum(loads.past(free, r) for free in state.free)
                assert loads.between(m, r, now, top, load)
                assert loads.invariant(r, load, top, begin, work)
                assert released_load(begin, work + later.alpha, m * other.makespan)
            begin, work = (start, job.alpha) if top < start else (begin, work + job.alpha)
            state = state.after(state.place().machine, end)


def test_times_that_multiply_have_loads_in_logarithms():
    draw = random.Random(0)
    for _ in range(60):
        m, release = draw.randint(1, 4), draw.randint(1, 5)
        rows = [(release, 0, draw.choice(RATES)) for _ in range(draw.randint(1, 9))]
        own, work = schedule_of(Instance(rows, machines=m).jobs, machines=m), 1
        for job, start, _ in own.pieces:
            assert (start / release) ** m <= work
            work *= 1 + job.beta
        assert work <= (own.makespan / release) ** m


@pytest.mark.parametrize(
    "factor",
    [
        lambda k: k**-0.322,
        lambda k: (k + 2) ** 1.5 / 7,
        lambda k: 2 - 0.7 * k**-2.5,
        lambda k: 1 / (1 + math.log(k, 3)),
        lambda k: math.pow(k, 0),
        lambda k: 3 / (1 + 0.99**k),
        lambda k: (5, 3, 2)[min(k, 3) - 1] * Fraction(1, k),
    ],
)
def test_a_law_at_any_position_is_the_law_and_its_factors_are_monotone(factor):
    shop = Shop(law=law(lambda job, start, k: job.alpha * factor(k) + start))
    timing, (first, factors, _) = Timing(shop), from_some_position_on(shop.law, shop)
    job, before = Instance([(1, 3)], 0, law=shop.law).jobs[0], None
    for k in [*range(1, 150), *range(4000, 4020)]:
        values = {each.variable: ZERO + each.at(max(k, first)) for each in factors.values()}
        place = AnyPosition(Exact(k), values)
        assert timing.end(job, Exact(2), place) == job.completion(Exact(2), k)
        assert timing.known_of(before or place, place)
        before = place


@given(instances(), st.randoms(), st.integers(0, 20))
def test_totals_follow_any_schedule_and_a_rival_is_always_left(instance, draw, seed):
    rule = generated_rule(seed)
    own = rule(instance)
    shuffled = draw.sample(instance.jobs, len(instance.jobs))
    other = schedule_of(not_before(job, draw.randint(0, 9)) for job in shuffled)
    totals = dict.fromkeys(TOTALS, 0)
    for k, (job, start) in enumerate(zip(other.jobs, other.starts, strict=True)):
        totals = extended(totals, job, start)
        rivals = set(other.jobs[: k + 1]) - set(own.jobs[:k])
        assert rivals
        now = (0, *own.completions)[k]
        for rival in rivals:
            assert rule.key(own.jobs[k], now) <= rule.key(rival, now)
            assert all(is_among(rival, {REFERENCE + name: v for name, v in totals.items()}))
    mine = dict.fromkeys(RULE_TOTALS, 0)
    for job, start in zip(own.jobs, own.starts, strict=True):
        mine = advanced(mine, job, start)
    assert mine["growth"] == (1 + own.beta) ** len(own) - 1
    assert all(mine[name] == getattr(own, name) for name in RULE_TOTALS[:-1])
    assert at_the_end({**mine, REFERENCE + "total_alpha": other.total_alpha}, own.n, own.beta)
    assert totals == {name: getattr(other, name) for name in TOTALS}
    assert all(getattr(own, name) == getattr(other, name) for name in SHARED)


@pytest.mark.parametrize("seed", range(4))
def test_swaps_of_neighbours_lead_from_any_order_to_the_rules(seed):
    rule, swaps = generated_rule(seed), 0
    for own, other in cases(rule, count=40):
        order = list(other.jobs)
        assert schedule_of(order).total_completion <= other.total_completion
        for first, (job, now) in enumerate(zip(own.jobs, (0, *own.completions), strict=False)):
            for at in reversed(range(first, order.index(job))):
                before, rival = schedule_of(order), order[at]
                assert now <= (0, *before.completions)[at]
                assert rule.key(job, now) <= rule.key(rival, now)
                order[at : at + 2] = job, rival
                after, swaps = schedule_of(order), swaps + 1
                ends, old_ends = (each.completions[at : at + 2] for each in (after, before))
                if ends[1] <= old_ends[1] and sum(ends) <= sum(old_ends):
                    assert after.total_completion <= before.total_completion
                    assert after.makespan <= before.makespan
        assert schedule_of(order).completions == own.completions
    assert swaps >= 40
