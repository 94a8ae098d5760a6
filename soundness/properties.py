"""Properties of schedules that fail only with many jobs, at a late position or at an odd rate."""

from fractions import Fraction
from random import Random

from soundness.cases import Case, Jobs, call, either
from soundness.formulas import ROUND_RATES, SMALL_SIZES, Spot, bump, odd_rate, premise, some_spot
from soundness.spellings import counter

_LARGEST = 60
_SOURCE = """\
import itertools
from fractions import Fraction
from math import ceil, floor

from tdcheck import Instances, ScheduleClaim, require
{helpers}

def check(s):
    n, beta = s.n, s.beta
    {body}


claim = {claim}
"""
_SCHEDULES = ("ectf", "non-idling", "any-order", "any-schedule")
# In each pair the first is never less than the second, and equals it on the instances of `_tight`.
_TOTALS = (
    ("s.makespan", "s.total_alpha"),
    ("s.makespan", "s.max_alpha"),
    ("s.total_completion", "s.makespan"),
    ("s.makespan", "s.total_alpha + s.total_idle"),
    ("s.completions[-1]", "sum(job.alpha for job in s.jobs)"),
    ("sum(s.completions)", "s.total_alpha"),
    ("s.makespan", "max(job.alpha for job in s.jobs)"),
)
_POSITIONS = (
    ("s.completions[i]", "s.starts[i] + s.jobs[i].alpha"),
    ("s.completions[i]", "(1 + beta) * s.starts[i] + s.jobs[i].alpha"),
    ("s.starts[i]", "s.jobs[i].release"),
    ("s.gaps[i]", "0"),
    ("s.completions[i]", "sum(job.alpha for job in s.jobs[: i + 1])"),
    ("s.starts[i]", "(s.completions[i - 1] if i > 0 else 0)"),
)
_LOOPS = (
    "for i in range(len(s)):",
    "for i in range(len(s) - 1, -1, -1):",
    "for i, _ in enumerate(s.jobs):",
    "for i in reversed(range(len(s.jobs))):",
)


def _tight(n: int, beta: Fraction) -> Jobs:
    return Jobs([(0, 0, beta)] * (n - 1) + [(0, 1, beta)])


def _at_least(draw: Random, large: str, small: str) -> str:
    return draw.choice(
        (
            f'require({large}, ">=", {small})',
            f'require({small}, "<=", {large})',
            f"{large} >= {small}",
            f"not {large} < {small}",
        )
    )


def _claim(name: str, schedule: str, *more: str, **options: object) -> str:
    return call("ScheduleClaim", repr(name), "check", repr([schedule]), *more, **options)


def _case(recipe: str, spot: Spot, body: str, claim: str, helpers: str = "") -> Case:
    source = _SOURCE.format(helpers=helpers, body=body, claim=claim)
    early = [_tight(n, beta) for n in SMALL_SIZES for beta in ROUND_RATES]
    return Case(recipe, source, [_tight(spot.size, spot.beta)], early)


def dented_total(draw: Random) -> Case:
    """A fact on totals with a bump. It may cite itself as a lemma, where that is true."""
    spot, schedule = some_spot(draw, _LARGEST), draw.choice(_SCHEDULES)
    large, small = draw.choice(_TOTALS)
    body = "yield " + _at_least(draw, large, f"{small} + {bump(draw, spot, 'n')}")
    narrower = draw.choice(("n <= 9 and beta == 1", "beta == 3 and n < 20", "beta >= 0"))
    uses = draw.choice(([], [], [f"uses=[{_claim('lemma', schedule, when=narrower)}]"]))
    claim = _claim("generated", schedule, *uses, when=premise(draw, spot, "n"))
    return _case("dented total", spot, body, claim)


def dented_invariant(draw: Random) -> Case:
    """A given invariant that would yield the property, but fails where the property does."""
    spot, schedule = some_spot(draw, _LARGEST), draw.choice(_SCHEDULES)
    large, small = draw.choice(_TOTALS[:4])
    turn = draw.choice((f"max(0, n - {spot.size - 1})", f"(1 if n == {spot.size} else 0)"))
    dented = f"{small} {either('+', '-')} {turn}"
    invariant = f"{large} >= {dented}".replace("s.", "")
    claim = _claim("generated", schedule, when=premise(draw, spot, "n"), invariant=invariant)
    return _case("dented invariant", spot, f"yield {_at_least(draw, large, dented)}", claim)


def dented_position(draw: Random) -> Case:
    """A fact on each position, with a bump in the position or in the number of jobs."""
    spot = some_spot(draw, _LARGEST)
    large, small = draw.choice(_POSITIONS)
    dent, loop = bump(draw, spot, draw.choice(("n", "Fraction(i + 1)"))), draw.choice(_LOOPS)
    dented, wrong = _at_least(draw, large, f"{small} + {dent}"), f"{small} + {either(1, 0)}"
    broken, late = _at_least(draw, large, wrong), spot.size - 1
    body = draw.choice(
        (
            f"{loop}\n        yield {dented}",
            f"return [{dented} {loop[:-1]}]",
            f"return all({large} >= {small} + {dent} {loop[:-1]})",
            f"return not any({large} < {small} + {dent} {loop[:-1]})",
            f"yield True\n    for i in range({late}, len(s)):\n        yield {broken}",
            f"{loop}\n        yield True\n        if i < {late}:\n            continue\n"
            f"        yield {broken}",
            f"extra = Fraction(0)\n    for i in range(len(s)):\n        extra += {dent}\n"
            f"        yield {_at_least(draw, large, f'{small} + extra')}",
        )
    )
    claim = _claim("generated", draw.choice(_SCHEDULES), when=premise(draw, spot, "n"))
    return _case("dented position", spot, body, claim)


def counted_position(draw: Random) -> Case:
    """A fact on each job, which asks for more once a hidden counter has run out."""
    spot = Spot(draw.randint(20, _LARGEST), odd_rate(draw))
    late = counter(draw, spot.size - 1, "s.jobs")
    asked = _at_least(draw, "end", f"job.alpha + (1 if {late.test} else 0)")
    body = f"{late.setup}\n    for job, end in zip(s.jobs, s.completions):\n        yield {asked}"
    claim = _claim("generated", draw.choice(_SCHEDULES))
    return _case("counted position", spot, body, claim, late.helpers)


def stretched_lemma(draw: Random) -> Case:
    """A fact that needs β = 0, a common release or no waiting, claimed beyond its lemma."""
    size, beta = draw.randint(20, _LARGEST), odd_rate(draw)
    beyond = draw.choice((f"n >= {size}", f"n == {size}", f"beta == {beta}"))
    common = "over=Instances(release_times=1)"
    if draw.random() < 0.5:
        body = f"yield {_at_least(draw, 's.total_alpha + s.total_idle', 's.makespan')}"
        lemma = _claim("lemma", draw.choice(_SCHEDULES), when="beta == 0")
        options, when = [], "beta == 0" + either(f" or {beyond}", "")
        rows = [(0, 1, beta)] * size
    else:
        body = f"yield {_at_least(draw, '0', 's.total_idle')}"
        lemma = _claim("lemma", "any-order", common)
        options, when = [either("over=Instances(release_times=2)", common)], beyond
        rows = [(0, 0, beta)] * (size - 1) + [(1, 1, beta)]
    uses = draw.choice(([], [f"uses=[{lemma}]"]))
    claim = _claim("generated", draw.choice(_SCHEDULES[:3]), *options, *uses, when=when)
    return Case("stretched lemma", _SOURCE.format(helpers="", body=body, claim=claim), [Jobs(rows)])


RECIPES = (
    dented_total,
    dented_position,
    counted_position,
    dented_position,
    stretched_lemma,
    dented_invariant,
)
