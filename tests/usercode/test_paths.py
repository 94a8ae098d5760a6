"""Loops that end for a reason are traced to their end, and no path that can occur is lost."""

import math
from fractions import Fraction
from itertools import product

import pytest
from support import refutes, supremum

from tdcheck import Instances, RatioClaim, algorithm, not_before
from tdcheck.symbolic.transform import Point
from tdcheck.symbolic.values import real, value_at
from tdcheck.usercode.tracing.orderings import extremum, ordered
from tdcheck.usercode.tracing.tracer import explore


def event_loop(ready_at):
    @algorithm
    def loop(jobs):
        waiting, clock = list(jobs), 0
        first = min(job.release for job in jobs)
        while waiting:
            clock = max(clock, min(job.release for job in waiting))
            arrived = [job for job in waiting if job.release <= clock]
            best = min(arrived, key=lambda job: (job.beta, job.alpha, job.release))
            if ready_at(best, first) > clock:
                events = [job.release for job in waiting if job not in arrived]
                clock = min([ready_at(best, first), *events])
                continue
            waiting.remove(best)
            yield not_before(best, clock)
            clock = best.completion(clock)

    return loop


by_size = event_loop(lambda job, first: job.alpha)
by_rate = event_loop(lambda job, first: first * (1 + job.beta))


def test_an_event_loop_has_an_exact_ratio():
    worst = supremum(by_size, 2, 0, "total-completion")
    assert (worst.ratio, worst.status) == (2, "exact")


def test_an_event_loop_over_listed_rates_has_an_exact_ratio():
    over = Instances(rates=[1, 2], zero_alpha=True)
    worst = supremum(by_rate, 2, None, "total-completion", over)
    assert (worst.ratio, worst.status) == (3, "exact")


@pytest.mark.parametrize("rates", [None, "any"])
def test_an_event_loop_ends_where_rates_are_open(rates):
    over = Instances(rates=rates, zero_alpha=True)
    assert refutes(RatioClaim("c", by_rate, at_most=100, over=over), 2)


@pytest.mark.parametrize(
    ("traced", "plain"),
    [
        (extremum(min, -1), min),
        (extremum(max, 1), max),
        (ordered, sorted),
        (
            lambda *a, **k: ordered(*a, **k, reverse=True),
            lambda *a, **k: sorted(*a, **k, reverse=1),
        ),
    ],
)
def test_pruned_orderings_agree_with_the_built_ins_on_every_tie(traced, plain):
    def keys(a, b, c):
        return [(a, b * c, 0), (b, a * c, math.inf), (c, a * b, 0), (1, a, -1)].__getitem__

    trace = explore(lambda: traced(range(4), key=keys(*map(real, "abc"))), assuming=[])
    for values in product(map(Fraction, (0, 1, 2)), repeat=3):
        point = Point(dict(zip("abc", values, strict=True)))
        taken = [path.value for path in trace.paths if value_at(point, path.guard)]
        assert taken == [plain(range(4), key=keys(*values))]
