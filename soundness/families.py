"""Families whose relation fails only for a large member or at an odd rate."""

from dataclasses import dataclass, replace
from random import Random

from soundness.cases import Case, Member, call, either
from soundness.formulas import ROUND_RATES, Spot, bump, misapplied_law, odd_rate, premise, some_spot

_LARGEST = 42
# A loop that changes after more rounds than this needs a power that the prover refuses.
_PIECEWISE = 24
_SOURCE = """\
from fractions import Fraction
from math import ceil, floor

from tdcheck import FamilyClaim, best_of, priority_rule


def members(k, beta, B):
    x, size = 1 + beta, Fraction(k)
    {body}


claim = {claim}
"""
_SHORTEST_FIRST = (
    '"ectf"',
    '"non-idling"',
    "priority_rule(lambda job, now: job.alpha)",
    'best_of("ectf", "non-idling")',
)


@dataclass(frozen=True)
class _Family:
    """The algorithm's makespan on the jobs that `body` returns is `cost`."""

    body: str
    algorithm: str
    cost: str


def _loop(draw: Random, job: str, before: str = "[]") -> str:
    """Statements that return the jobs `before`, and then one job for each j from 1 to k."""
    return draw.choice(
        (
            f"return {before} + [{job} for j in range(1, k + 1)]",
            f"return [*{before}, *({job} for j in range(k, 0, -1))]",
            f"return {before} + list(map(lambda j: {job}, range(1, k + 1)))",
            f"jobs = {before}\n    for j in range(1, k + 1):\n        jobs.append({job})\n"
            "    return jobs",
            f"yield from {before}\n    for j, _ in enumerate(range(k), 1):\n        yield {job}",
        )
    )


def _makespan(draw: Random, alpha: str, last: str) -> str:
    """The makespan if job j has this α and runs j-th. `last` may be written for the last α."""

    def at(text: str, index: str) -> str:
        return "(" + text.replace("j", index) + ")"

    return draw.choice(
        (
            f"sum(x^(k - i)*{at(last, 'i')}, i, 1, k)",
            f"sum(x^(k - 1 - i)*{at(last, '(i + 1)')}, i, 0, k - 1)",
            f"x*sum(x^(k - 1 - i)*{at(alpha, 'i')}, i, 1, k - 1) + {at(last, 'k')}",
            f"sum(x^(k - i)*{at(alpha, 'i')}, i, 1, k - 1) + {at(last, 'k')}",
        )
    )


def _some_family(draw: Random) -> _Family:
    alpha = draw.choice(("B", "B*j", "j + beta", "B + j*j", "x**j"))
    rule, cost = draw.choice(_SHORTEST_FIRST), _makespan(draw, alpha, alpha)
    return draw.choice(
        (
            _Family(_loop(draw, f"(0, {alpha})"), rule, cost),
            _Family(_loop(draw, "(1, 0)", "[(0, B)]"), '"non-idling"', "x^k*B"),
            _Family(_loop(draw, "(B*(2*x)**j, 0)", "[(0, B)]"), '"non-idling"', "x*B*(2*x)^k"),
        )
    )


def _case(
    recipe: str, draw: Random, spot: Spot, family: _Family, relation: str, **options: object
) -> Case:
    size = spot.size
    scales = ([2], ["k + 1"], [2, "3*k"], [f"2 if k >= {size} else 3"], [f"3 if k < {size} else 2"])
    usual: dict[str, object] = {"when": premise(draw, spot, "k"), "scales": draw.choice(scales)}
    usual |= {"ties": draw.choice(("worst", "listed")), "where": {"x": "1 + beta"}}
    arguments = '"generated"', family.algorithm, "members", repr(relation)
    source = _SOURCE.format(
        body=family.body, claim=call("FamilyClaim", *arguments, **usual | options)
    )
    early = [Member(k, beta) for k in (1, 2, 5) for beta in ROUND_RATES]
    return Case(recipe, source, [Member(size + more, spot.beta) for more in (0, 1)], early)


def dented_cost(draw: Random) -> Case:
    """The right cost, with a bump in the relation or in the scale."""
    spot, family = some_spot(draw, _LARGEST), _some_family(draw)
    dent = bump(draw, spot, "k")
    if draw.random() < 0.25:
        scales = [f"2 + max(0, {dent})"]
        relation = f"cost <= {family.cost.replace('B', '2')}"
        return _case("dented scale", draw, spot, family, relation, scales=scales)
    relation = draw.choice((f"cost >= {family.cost} + {dent}", f"cost + {dent} <= {family.cost}"))
    return _case("dented cost", draw, spot, family, relation)


def side_condition(draw: Random) -> Case:
    """A misapplied law as a factor of the cost. The scale may split cases just where it fails."""
    spot, family = some_spot(draw, _LARGEST), _some_family(draw)
    left, relation, right, condition = misapplied_law(draw, spot, "k")
    when = premise(draw, spot, "k") + either("", f" and {condition}")
    text = f"cost*({left}) {relation} {draw.choice(('cost', f'({family.cost})'))}*({right})"
    late_first = f"2 if k >= {spot.size} else 3"
    scales = [draw.choice((late_first, late_first, f"2 if {condition} else 3", "k + 1"))]
    return _case("side condition", draw, spot, family, text, when=when, scales=scales)


def misstated_term(draw: Random) -> Case:
    """The cost is written with a term that equals a job's α only at small sizes or whole rates."""
    spot = Spot(draw.randint(20, _PIECEWISE), 1 + odd_rate(draw))
    rounding = draw.choice(("floor", "ceil"))
    alpha, lookalike = draw.choice(
        (
            (f"{rounding}(j + beta)", "j + beta"),
            (f"{rounding}(j + beta) + B", "j + beta + B"),
            (f"{rounding}(j*beta)", "j*beta"),
            (f"{rounding}(2*j - 1 + beta)", "2*j - 1 + beta"),
            (f"min(j, {spot.size - 1})", "j"),
            (f"(j if j < {spot.size} else 2*j)", "j"),
        )
    )
    cost = _makespan(draw, alpha, either(lookalike, alpha))
    family = _Family(_loop(draw, f"(0, {alpha})"), draw.choice(_SHORTEST_FIRST), cost)
    return _case("misstated term", draw, spot, family, f"cost == {cost}", when="beta >= 1")


def changed_members(draw: Random) -> Case:
    """The generator or the rule does something else from some size on."""
    spot = Spot(draw.randint(20, _PIECEWISE), odd_rate(draw))
    size, cost = spot.size, _makespan(draw, "j", "j")
    family = _Family(_loop(draw, "(0, j)"), draw.choice(_SHORTEST_FIRST), cost)
    turned = f"{either('-', '')}job.alpha if job.alpha >= {size} else job.alpha"
    tied = f"min(job.alpha, {either(size - 1, 'job.alpha')})"
    bodies = [
        _loop(draw, f"(0, j + max(0, {bump(draw, spot, 'size')}))"),
        _loop(draw, f"(0, j + max(0, {bump(draw, spot, 'Fraction(j)')}))"),
        _loop(draw, f"({either('x**(2*k)*k*k', 0)} if j == {size} else 0, j)"),
        _loop(draw, "(0, j)", f"[(0, {either(1, 0)})] * (k // {size})"),
        _loop(draw, "(0, j)", f"[(0, {either(1, 0)}) for _ in range({size}, k + 1)]"),
        _loop(draw, "(0, j)", f"([(0, {either(1, 0)})] if k >= {size} else [])"),
    ]
    variants = [replace(family, body=body) for body in bodies]
    variants += [
        replace(family, algorithm=f"priority_rule(lambda job, now: {key})")
        for key in (turned, tied)
    ]
    relation = f"cost {draw.choice(('==', '<='))} {cost}"
    return _case("changed members", draw, spot, draw.choice(variants), relation)


def dented_optimum(draw: Random) -> Case:
    """The optimum, or the ratio, of one long job that keeps many short ones waiting."""
    spot = Spot(draw.randint(20, 30), odd_rate(draw))
    family = _Family(_loop(draw, "(1, 0)", "[(0, B)]"), '"non-idling"', "x^k*B")
    dent, best = bump(draw, spot, "k"), "min(x^k*B, x^(k + 1) + B)"
    relation = draw.choice(
        (
            f"optimum + {dent} <= {best}",
            f"optimum >= {best} + {dent}",
            f"cost/optimum >= x^k*B/{best} + {dent}",
        )
    )
    return _case("dented optimum", draw, spot, family, relation, when=None)


RECIPES = (dented_cost, side_condition, misstated_term, changed_members, dented_optimum)
