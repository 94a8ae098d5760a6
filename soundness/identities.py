"""Identities that fail only at a large n or an odd rate."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from random import Random

from soundness.cases import Case, Values, call, either
from soundness.formulas import (
    ROUND_RATES,
    SMALL_SIZES,
    Spot,
    bump,
    expression,
    misapplied_law,
    premise,
    some_spot,
)
from tdcheck.formulas.formula import Formula
from tdcheck.model.numbers import Exact
from tdcheck.symbolic.values import Sym, approximation

_LARGEST = 200
_HAIR = Fraction(1, 1000)


def _source(relation: str, **options: object) -> str:
    made = call("Identity", '"generated"', repr(relation), **options)
    return f"from tdcheck import Identity\n\nclaim = {made}\n"


def _inputs(n: int, beta: Fraction, scalars: list[str]) -> Iterator[Values]:
    """The index k is at either end of its range, and the positive y is small or large."""
    ranges: dict[str, list[Fraction | int]] = {"k": [n, 1], "y": [Fraction(1, 3), 2]}
    for chosen in product(*(ranges[name] for name in scalars)):
        yield Values({"n": n, "beta": beta, **dict(zip(scalars, chosen, strict=True))})


def _early(scalars: list[str]) -> list[Values]:
    return [each for at in product(SMALL_SIZES, ROUND_RATES) for each in _inputs(*at, scalars)]


def _late(spot: Spot, scalars: list[str]) -> list[Values]:
    return [each for more in range(3) for each in _inputs(spot.size + more, spot.beta, scalars)]


def _value(formula: Formula, at: Values) -> Fraction:
    """It only places the threshold, so an approximation will do."""
    value = formula({name: Exact(each) for name, each in at.values.items()})
    return Fraction(approximation(value) if isinstance(value, Sym) else value)


def threshold(draw: Random) -> Case:
    """A random expression, bounded by a constant that it passes by a hair at the spot."""
    spot, scalars = some_spot(draw, _LARGEST), draw.choice(([], [], ["k"], ["k"], ["y"]))
    names = ["n", *scalars, *draw.choice(([], [], ["beta"]))]
    text = expression(draw, names, draw.choice((1, 1, 2, 2, 3)))
    formula = Formula(text, [*names, "beta"], sequences=())
    early, late = _early(scalars), list(_inputs(spot.size, spot.beta, scalars))
    sign, relation = draw.choice(((1, "<="), (1, "<"), (-1, ">="), (-1, ">")))
    usual, extreme = (max(sign * _value(formula, at) for at in part) for part in (early, late))
    margin = min(extreme - usual, abs(extreme) or Fraction(1)) * _HAIR
    near = (sign * (extreme + step).limit_denominator(10**9) for step in (-margin, margin))
    box = [f"n <= {spot.size}", f"beta == {spot.beta}" if "beta" in formula.names else "beta >= 0"]
    box += ["1/3 <= y <= 2"] if "y" in scalars else []
    when = " and ".join(box)
    source = _source(
        f"{text} {relation} {either(*near)}",
        when=draw.choice((when, either("beta > 0" if spot.beta else "beta >= 0", when))),
        index="k" if "k" in scalars else None,
        positive="y" if "y" in scalars else None,
    )
    return Case("threshold", source, late, early)


def side_condition(draw: Random) -> Case:
    """A law of algebra, used beyond its side condition, inside a random context."""
    spot = some_spot(draw, _LARGEST)
    left, relation, right, condition = misapplied_law(draw, spot, "n")
    other = expression(draw, ["n", "beta"], draw.randint(0, 1))
    context = draw.choice(("{}", "{}", f"{{}} + {other}", "({})*(n + beta)", "({})/n"))
    sides = [context.format(side) for side in (left, right)]
    when = premise(draw, spot, "n") + either("", f" and {condition}")
    source = _source(f" {relation} ".join(sides), when=when)
    return Case("side condition", source, _late(spot, []), _early([]))


def dented_theorem(draw: Random) -> Case:
    """A true closed form or inequality that is tight, with a bump on one side or in a term."""
    spot = some_spot(draw, _LARGEST)
    term, total = draw.choice(
        (
            ("1", "n"),
            ("i", "n*(n + 1)/2"),
            ("i^2", "n*(n + 1)*(2*n + 1)/6"),
            ("1/(i*(i + 1))", "n/(n + 1)"),
            ("beta*x^(i - 1)", "x^n - 1"),
            ("beta*x^(n - i)", "x^n - 1"),
            ("i*2^i", "(n - 1)*2^(n + 1) + 2"),
        )
    )
    at_n, at_i = (f"{bump(draw, spot, name)}/1000" for name in "ni")
    relation = draw.choice(
        (
            f"sum({term}, i, 1, n) + {at_n} <= {total}",
            f"sum({term} + {at_i}, i, 1, n) <= {total}",
            f"sum({term}, i, 1, k) + sum({term}, i, k + 1, n) + {at_n} <= {total}",
            f"largest(i + {at_i}, i, 1, n) <= n",
            f"1 + n*beta + {at_n}*x^(n + 1)*1000 <= x^n",
        )
    )
    scalars = ["k"] if "k + 1" in relation else []
    when, index = premise(draw, spot, "n"), "".join(scalars)
    source = _source(relation, when=when, where={"x": "1 + beta"}, index=index)
    return Case("dented theorem", source, _late(spot, scalars), _early(scalars))


def recurrence(draw: Random) -> Case:
    """A bound on a sequence, with a bump in its recurrence, its given condition or its bound."""
    spot = some_spot(draw, 60)
    bumps = dict.fromkeys(("step", "given", "bound"), "")
    place = draw.choice(list(bumps))
    bumps[place] = f" + {bump(draw, spot, 'n' if place == 'bound' else 'i')}"
    step, bound = draw.choice(
        (
            ("C[i-1] + a[i]", "n"),
            ("C[i-1] + i*a[i]", "n*(n + 1)/2"),
            ("max(C[i-1], a[i])", "1"),
            ("completion(C[i-1], a[i])", "sum((1 + beta)^(n - i), i, 1, n)"),
            ("C[i-1]/2 + a[i]", "2 - 2/2^n"),
        )
    )
    source = _source(
        f"C[n]{bumps['bound']} <= {bound}",
        sequences="a",
        recurrences={"C": step + bumps["step"]},
        given=[f"a[i] <= 1{bumps['given']}"],
        when=premise(draw, spot, "n"),
        invariant=draw.choice((None, None, f"C[n] <= {bound}")),
    )

    def ones(n: int, beta: Fraction, last: int) -> Values:
        entries = {f"a[{i}]": 1 for i in range(1, n)} | {f"a[{n}]": last}
        return Values({"n": n, "beta": beta, **entries})

    late = [ones(spot.size, spot.beta, last) for last in (1, 2)]
    return Case("recurrence", source, late, [ones(n, Fraction(1), 1) for n in SMALL_SIZES])


RECIPES = (threshold, side_condition, threshold, side_condition, dented_theorem, recurrence)
