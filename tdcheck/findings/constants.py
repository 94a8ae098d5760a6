"""Finding out whether a bad case depends on a sentinel or a tolerance in the user's code.

The algorithm is run on numbers that notice each extreme constant that they meet. It is then run
again for each, with the constant made far more extreme, as its author presumably thinks of it.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from tdcheck.algorithms.base import Algorithm, keeping_to
from tdcheck.claims.witness import Witness
from tdcheck.errors import InputError
from tdcheck.findings.problem import Problem
from tdcheck.findings.sampling import sampled
from tdcheck.model.jobs import Job
from tdcheck.model.numbers import Exact, from_float, rounded_text, short_text
from tdcheck.usercode.calls import Endless, current_place, patience
from tdcheck.usercode.literals import place_of_number
from tdcheck.usercode.reach import users_code_in

_EXTREME = 99
_FURTHER = 10**60
_MAX_CONSTANTS, _MAX_JOBS, _SECONDS = 8, 60, 0.5
_ARITHMETIC = ("add", "sub", "mul", "truediv")
_METHODS = (*_ARITHMETIC, *(f"r{name}" for name in _ARITHMETIC), "lt", "le", "gt", "ge", "eq")


def hinges(algorithm: Algorithm, witness: Witness) -> Iterator[str]:
    """Describe each constant without which the algorithm would do better on the witness."""
    own, best = (witness.objective(witness.schedules[at]) for at in (0, -1))
    for constant, named in _constants_met(algorithm, witness):
        ideal = _cost(algorithm, witness, partial(_changed, constant))
        if ideal is not None and ideal < own and best > 0:
            limit = "infinite" if abs(constant) >= _EXTREME else "negligible"
            yield (
                f"this case hinges on {named}; "
                f"were it {limit}, the ratio here would be {rounded_text(ideal / best)}"
            )


def breakdowns(problem: Problem) -> Iterator[str]:
    """Describe each sentinel at which the code fails, once the times reach it."""
    if not users_code_in(problem.algorithm) or (witness := sampled(problem)) is None:
        return
    for constant, named in _constants_met(problem.algorithm, witness):
        if abs(constant) >= _EXTREME:
            large = witness.with_times([each * abs(constant) for each in witness.times])
            if _cost(problem.algorithm, large, lambda same: same) is None:
                yield f"the code fails on times that reach {named}; use math.inf"


def _constants_met(algorithm: Algorithm, witness: Witness) -> Iterator[tuple[Fraction, str]]:
    """Yield the extreme constants of the witness's run, each with its description."""
    if witness.size > _MAX_JOBS or not (codes := users_code_in(algorithm)):
        return
    met: dict[Fraction, str | None] = {}

    def meet(constant: Fraction) -> Fraction:
        met[constant] = met.get(constant) or current_place()
        return constant

    if _cost(algorithm, witness, meet) == witness.objective(witness.schedules[0]):
        for constant, used_at in list(met.items())[:_MAX_CONSTANTS]:
            kind = "sentinel" if abs(constant) >= _EXTREME else "tolerance"
            place = place_of_number(constant, codes, used_at)
            yield constant, f"the {kind} {_text(constant)} at {place}"


def _changed(chosen: Fraction, constant: Fraction) -> Fraction:
    return _idealised(constant) if constant == chosen else constant


def _text(constant: Fraction) -> str:
    return short_text(constant) if abs(constant) >= _EXTREME else repr(float(constant))


def _idealised(constant: Fraction) -> Fraction:
    """Make an extreme constant far larger, or far nearer to 0 or ±1. Leave any other as it is."""
    if abs(constant) >= _EXTREME:
        return constant * _FURTHER
    near = round(constant)
    if abs(near) <= 1 and abs(constant - near) * _EXTREME <= 1:
        return near + (constant - near) / _FURTHER
    return constant


def _cost(
    algorithm: Algorithm, witness: Witness, meet: Callable[[Fraction], Fraction]
) -> Fraction | None:
    """Return the cost with each extreme constant passed through `meet`, or None on an error."""

    class Watchful(Exact):
        """This marks what is computed from the jobs. Any other number is a constant."""

    def watching(method: Callable[..., Any]) -> Callable[..., Any]:
        def apply(*operands: Any) -> Any:
            result = method(*map(seen, operands))
            return Watchful(result) if isinstance(result, Fraction) else result

        return apply

    def seen(value: Any) -> Any:
        if isinstance(value, float) and math.isfinite(value):
            value = from_float(value)
        if not isinstance(value, int | Fraction):
            return value
        plain = Fraction(value.numerator, value.denominator)
        is_extreme = not isinstance(value, Watchful) and _idealised(plain) != plain
        return Exact(meet(plain) if is_extreme else plain)

    for name in (*_METHODS, "neg", "abs"):
        setattr(Watchful, f"__{name}__", watching(getattr(Exact, f"__{name}__")))

    def watched(job: Job) -> Job:
        fields: dict[str, Any] = {
            name: Watchful(value) for name, value in vars(job).items() if isinstance(value, Exact)
        }
        return replace(job, **fields)

    assert witness.instance is not None
    jobs, ties = list(map(watched, witness.instance.jobs)), keeping_to(witness.schedules[0].order)
    with suppress(InputError, Endless), patience(_SECONDS):
        return Exact(witness.objective(algorithm.run(jobs, witness.objective, ties)))
    return None
