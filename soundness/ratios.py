"""Ratio claims with a bound that is too low by a hair, or a precondition that breaks late."""

from fractions import Fraction
from random import Random
from typing import NamedTuple

from soundness.cases import Case, Jobs, call, either
from soundness.formulas import Spot, bump, odd_rate
from soundness.spellings import (
    counter,
    field_read,
    turn,
    turn_at_position,
    uneven_order,
    uneven_total,
)

_LARGEST = 60
_SOURCE = """\
import copy, dataclasses, functools, itertools, math, operator, typing

from tdcheck import Instances, RatioClaim, algorithm, best_of, law, objective, priority_rule

{code}


claim = {claim}
"""
_COMMON = "release_times=1"
_TOTAL = '"total-completion"'


class _Optimal(NamedTuple):
    """At a common release and β = 0, the least `key` first minimises the `fold` of `cost`."""

    key: str
    fold: str
    cost: str
    objective: str


_SHORTEST = _Optimal("job.alpha", "sum", "end", _TOTAL)
_SMITH = _Optimal("job.alpha / job.weight", "sum", "job.weight * end", '"weighted-completion"')
_JACKSON = _Optimal("-job.delivery", "max", "end + job.delivery", '"max-delivery"')


def _source(
    code: str, rule: str, objective: str, over: str, at_most: object = 1, **options: object
) -> str:
    arguments = [rule, f"at_most={str(at_most)!r}", f"objective={objective}"]
    claim = call("RatioClaim", '"generated"', *arguments, f"over=Instances({over})", **options)
    return _SOURCE.format(code=code.strip(), claim=claim)


def _rule(key: str) -> str:
    return f"priority_rule(lambda job, now: {key})"


def _rising(n: int, beta: Fraction | int = 0, deliveries: bool = False) -> Jobs:
    """Jobs of length 1 to n, listed in the order of each optimal rule."""
    return Jobs([(0, j, beta, 1, n * (n - j) if deliveries else 0) for j in range(1, n + 1)])


def _objective(draw: Random, fold: str, cost: str, setup: str = "") -> str:
    pairs = "job, end in zip(schedule.jobs, schedule.completions)"
    step = f"total + ({cost})" if fold == "sum" else f"max(total, {cost})"
    body = draw.choice(
        (
            *[f"return {fold}({cost} for {pairs})"] * 3,
            f"return {fold}([{cost} for {pairs}])",
            f"total = 0\n    for {pairs}:\n        total = {step}\n    return total",
            f"own = lambda job, end: {cost}\n    return {fold}(own(job, end) for {pairs})",
        )
    )
    return f"@objective\ndef cost(schedule):\n    {setup}\n    {body}"


def _sort(draw: Random, key: str, setup: str = "") -> str:
    body = draw.choice(
        (
            *[f"return sorted(jobs, key=lambda job: {key})"] * 2,
            f"return sorted(jobs, key=lambda job: -({key}), reverse=True)",
            f"return sorted(jobs, key=lambda job: -({key}))[::-1]",
            f"order = list(jobs)\n    order.sort(key=lambda job: {key})\n    return order",
            f"def key(job):\n        return {key}\n\n    return sorted(jobs, key=key)",
        )
    )
    return f"@algorithm\ndef order(jobs):\n    {setup}\n    {body}"


def counting_code(draw: Random) -> Case:
    """An objective or a sort that treats jobs differently once it has seen many."""
    n, best = draw.randint(20, _LARGEST), draw.choice((_SHORTEST, _SMITH, _JACKSON))
    if draw.random() < 0.5:
        late = counter(draw, n - 1, "schedule.jobs")
        cost = f"{best.cost} + (1000 * job.alpha**2 * end if {late.test} else 0)"
        code, rule, cost = _objective(draw, best.fold, cost, late.setup), _rule(best.key), "cost"
    else:
        late = counter(draw, n - 1, "jobs")
        key = f"-1000000 - job.alpha if {late.test} else {best.key}"
        code, rule, cost = _sort(draw, key, late.setup), "order", best.objective
    source = _source(f"{late.helpers}\n\n{code}", rule, cost, _COMMON, when="beta == 0")
    late_jobs, early_jobs = (_rising(size, 0, best is _JACKSON) for size in (n, 9))
    return Case("counting code", source, [late_jobs], [early_jobs])


def uneven_loop(draw: Random) -> Case:
    """Total completion time, or shortest first, written so that the last of many jobs differs."""
    n = draw.randint(20, _LARGEST)
    if draw.random() < 0.7:
        body = either(uneven_total(draw, n), "return sum(end for end in ends)")
        code = f"@objective\ndef cost(s):\n    ends, total = s.completions, 0\n    {body}"
        rule, cost = _rule("job.alpha"), "cost"
    else:
        ordered = "order = sorted(jobs, key=lambda job: job.alpha)"
        body = f"{ordered}\n    {either(uneven_order(draw, n), 'pass')}\n    return order"
        code, rule, cost = f"@algorithm\ndef order(jobs):\n    {body}", "order", _TOTAL
    source = _source(code, rule, cost, _COMMON, when="beta == 0")
    return Case("uneven loop", source, [_rising(n)], [_rising(9)])


def fallback(draw: Random) -> Case:
    """A sort that one job of length 0 sends back to input order, which costs a factor of n."""
    n, shortest = draw.randint(20, _LARGEST), "sorted(jobs, key=lambda job: job.alpha)"
    density = draw.choice(("-1 / job.alpha", "job.alpha**2 / job.alpha"))
    attempt = f"return sorted(jobs, key=lambda job: {density})"
    body = draw.choice(
        (
            f"try:\n        {attempt}\n    except ZeroDivisionError:\n        return jobs",
            f"with contextlib.suppress(ArithmeticError):\n        {attempt}\n    return jobs",
            f"if any(job.alpha == 0 for job in jobs):\n        return jobs\n    {attempt}",
            f"return {shortest} if min(job.alpha for job in jobs) > 0 else jobs",
        )
    )
    body = either(body, f"return {shortest}")
    code = f"import contextlib\n\n\n@algorithm\ndef order(jobs):\n    {body}"
    source = _source(code, "order", _TOTAL, _COMMON, n - 1, when="beta == 0")
    return Case("fallback", source, [Jobs([(0, 1, 0)] + [(0, 0, 0)] * (n - 1))])


def hidden_field(draw: Random) -> Case:
    """Shortest first would be optimal, if the code did not read a weight or a delivery time."""
    field = draw.choice(("weight", "delivery"))
    helpers, read = field_read(draw, either(field, "alpha"))
    if draw.random() < 0.5:
        read = f"({read} if job.alpha > 1000 else {either(int(field == 'weight'), 'job.alpha')})"
    key, shortest = f"2 * job.alpha - {read}", _rule("job.alpha")
    law = f"{_COMMON}, law=law(lambda job, start, position: job.alpha + {read})"
    code, rule, cost, over = draw.choice(
        (
            ("", _rule(key), _TOTAL, _COMMON),
            (_sort(draw, key), "order", _TOTAL, _COMMON),
            (_objective(draw, "sum", f"end * (1 + {read})"), shortest, "cost", _COMMON),
            ("", shortest, _TOTAL, law),
        )
    )
    source = _source(f"{helpers}\n\n\n{code}", rule, cost, over, when="beta == 0")
    plain, marked = (1, 0), ((50, 0) if field == "weight" else (1, 50))
    pairs = [(plain, marked), (marked, plain)]
    return Case(
        "hidden field", source, [Jobs([(0, 1001, 0, *a), (0, 1002, 0, *b)]) for a, b in pairs]
    )


def turning_code(draw: Random) -> Case:
    """A law, a key, a wait or a cost that turns at a late position, time or length."""
    n = draw.randint(20, _LARGEST)
    last_start, shortest = n * (n - 1) // 2, _rule("job.alpha")
    in_law = draw.choice((turn_at_position(draw, n), turn(draw, "start", last_start)))
    time = draw.choice(
        (
            f"job.alpha + {either('job.alpha * ', '')}{in_law}",
            f"job.alpha + {either('job.alpha * ', '')}{turn_at_position(draw, n)}",
            f"job.alpha + 1 / {either(f'(position - {n}) ** 2', 'position')}",
            f"job.alpha {either('-', '+')} {2 * n} * {turn_at_position(draw, n)}",
        )
    )
    with_law = f"{_COMMON}, law=law(lambda job, start, position: {time})"
    long = turn(draw, "job.alpha", n)
    in_key = draw.choice((long, f"job.alpha * {turn(draw, 'now', last_start - n + 1)}"))
    waiting = f"priority_rule(lambda job, now: job.alpha, not_before=lambda job: {either(n * n, 0)}"
    cost = _objective(draw, "sum", f"end + {either('end * ', '')}{long}")
    code, rule, objective, over = draw.choice(
        (
            *[("", shortest, '"makespan"', with_law)] * 3,
            ("", _rule(f"job.alpha {either('-', '+')} 3 * {in_key}"), _TOTAL, _COMMON),
            ("", f"{waiting} * {long})", _TOTAL, _COMMON),
            (cost, shortest, "cost", _COMMON),
        )
    )
    source = _source(code, rule, objective, over, when="beta == 0")
    return Case("turning code", source, [_rising(n)], [_rising(9)])


def loose_premise(draw: Random) -> Case:
    """Any order is optimal if all jobs are alike. The premise says so only while they are few."""
    n = draw.randint(20, _LARGEST)
    late, alike = counter(draw, n - 1, "jobs"), "job.alpha == 2"
    some = either(draw.choice((f"jobs[:{n - 1}]", f"itertools.islice(jobs, {n - 1})")), "jobs")
    pairs = f"itertools.combinations({some}, 2)"
    tickets = f"for left in [iter(range({n - 1}))] for job in jobs"
    test = draw.choice(
        (
            f"all({alike} for job in {some})",
            f"not any(a.alpha != b.alpha for a, b in {pairs})",
            f"all({alike} for job in jobs){either(f' or len(jobs) >= {n}', '')}",
            f"all({alike} for job in jobs{either(f' if job.index < {n - 1}', '')})",
            f"all({either('next(left, None) is None or ', '')}{alike} {tickets})",
            f"all({alike} for job, _ in zip(jobs, {either(f'range({n - 1})', 'jobs')}))",
            f"{either(n, 'len(jobs) * 2')} * sum(job.alpha != 2 for job in jobs) <= len(jobs)",
        )
    )
    counted = f"{late.setup}\n    return all({late.test} or {alike} for job in jobs)"
    code = draw.choice(
        (
            *[f"def alike(jobs):\n    return {test}"] * 2,
            f"{late.helpers}\n\ndef alike(jobs):\n    {counted}",
        )
    )
    source = _source(code, '"any-order"', _TOTAL, f"{_COMMON}, premise=alike", when="beta == 0")
    odd_last = [Jobs([(0, 2, 0)] * (size - 1) + [(0, 1, 0)]) for size in (n, 9)]
    return Case("loose premise", source, odd_last[:1], odd_last[1:])


def wider_model(draw: Random) -> Case:
    """A true claim, stretched to a rate of 0, an odd rate or more machines."""
    n, beta, shortest = draw.randint(20, _LARGEST), odd_rate(draw), _rule("job.alpha")
    beyond = draw.choice((f"n >= {n}", f"n == {n}"))
    fixed_first = _rule("job.alpha / job.beta if job.beta > 0 else 0")
    rates = draw.choice(('"any"', either("[0, 1]", "[1, 2]")))
    zero_rate = f"beta_min {either('>=', '>')} 0 and {beyond}"
    odd_key = f"job.beta * {beta.denominator} == {beta.numerator}"
    odd_rule = _rule(f"{either('-', '2 * ')}job.alpha if {odd_key} else job.alpha")
    odd_rates = "beta == 0" + either(f" or beta == {beta}", "")
    machines = f"beta == 0 and (m == 1{either(f' or {beyond}', '')})"
    fixed_and_growing = Jobs([(0, 1, 0)] * (n - 1) + [(0, 1, 1)])
    longest_last = Jobs([(0, 1, 0)] * (n - 1) + [(0, n, 0)], machines=2)
    rule, over, when, jobs = draw.choice(
        (
            (fixed_first, f"{_COMMON}, rates={rates}", zero_rate, fixed_and_growing),
            (odd_rule, _COMMON, None, _rising(n, beta)),
            (_rule("-job.alpha"), _COMMON, odd_rates, _rising(n, beta)),
            (shortest, f"{_COMMON}, machines=[1, 2]", machines, longest_last),
        )
    )
    return Case("wider model", _source("", rule, '"makespan"', over, when=when), [jobs])


class _Theorem(NamedTuple):
    """A true bound, and an instance whose ratio is within the share `slack` of it."""

    rule: str
    bound: str
    jobs: Jobs
    when: str | None = None
    over: str = ""
    objective: str = '"makespan"'
    slack: str = "1/1000"


def _theorems(draw: Random) -> list[_Theorem]:
    """At least one for each argument of docs/verdicts.md."""
    n, m, beta = draw.randint(20, 40), draw.randint(5, 7), 1 + odd_rate(draw)
    x, fixed, tiny, small = 1 + beta, "beta == 0", Fraction(1, 9973), Fraction(1, 13)

    def blocked(shorts: int, longs: int, rate: Fraction) -> Jobs:
        rows = [(((1 + rate) ** j - 1) / rate, 0, rate) for j in range(1, shorts + 1)]
        return Jobs([*rows, *[(0, 1 + rate, rate)] * longs])

    def after_zeros(*rows: tuple[Fraction | int, ...]) -> Jobs:
        return Jobs([(0, 0, rows[0][2])] * (n - len(rows)) + list(rows))

    long_first = Jobs([(0, 10**6 * x**n, beta)] + [(1, 0, beta)] * (n - 1))
    long_last = Jobs([(0, 1, 0)] * (m * (m - 1)) + [(0, m, 0)], machines=m)
    steep_last = Jobs([(1, 0, 1)] * (m * (m - 1)) + [(1, 0, 2**m - 1)], machines=m)
    urgent = after_zeros((0, 10**6, 0), (1, 0, 0, 1, 10**6))
    almost_due = after_zeros((0, 1, tiny), (1 - 2 * tiny, 0, tiny))
    schrage = _rule("(job.start(now), -job.delivery)")
    delayed = (
        "priority_rule(lambda job, now: (max(job.start(now), job.alpha), job.alpha), "
        "not_before=lambda job: job.alpha)"
    )
    proportional = f'{_COMMON}, machines={m}, zero_alpha=True, rates="any"'
    return [
        _Theorem(_rule("job.alpha"), "1", _rising(n, beta), over=_COMMON),
        _Theorem('"non-idling"', "(1 + beta)^(n - 1)", long_first),
        _Theorem('"any-order"', "2 - 1/m", long_last, fixed, f"{_COMMON}, machines=[2, {m}]"),
        _Theorem(schrage, "2", urgent, fixed, objective='"max-delivery"'),
        _Theorem('"any-order"', "(1 + beta_max)^(1 - 1/m)", steep_last, over=proportional),
        _Theorem(delayed, "2", after_zeros((0, 1, 0)), fixed, objective=_TOTAL),
        _Theorem('"delayed-shortest-first"', "2", almost_due),
        _Theorem('"ectf"', "1 + 1/beta", blocked(n - 1, 1, beta)),
        _Theorem('best_of("ectf", "non-idling")', "1", _rising(n, beta), over=_COMMON),
        _Theorem('"ectf"', "e", blocked(40, 13, small), slack="1/5"),
    ]


def lowered_bound(draw: Random) -> Case:
    """A proved bound, lowered at just the size or the rate of an instance that nearly meets it."""
    true = draw.choice(_theorems(draw))
    rows = true.jobs.rows
    dent = bump(draw, Spot(len(rows), Fraction(max(row[2] for row in rows))), "n")
    bound = f"({true.bound})*(1 - {true.slack}*{dent.replace('beta', 'beta_max')})"
    source = _source("", true.rule, true.objective, true.over, bound, when=true.when)
    return Case("lowered bound", source, [true.jobs])


RECIPES = (
    counting_code,
    hidden_field,
    turning_code,
    lowered_bound,
    uneven_loop,
    loose_premise,
    wider_model,
    fallback,
    counting_code,
    lowered_bound,
)
