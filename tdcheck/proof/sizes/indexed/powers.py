"""Powers with symbolic exponents, as products of one atom for each term of the exponent."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import permutations

from tdcheck.model.numbers import ZERO, Exact
from tdcheck.proof.failures import Stuck
from tdcheck.proof.sizes.indexed.atoms import (
    Arguments,
    Atoms,
    Call,
    IndexedFunction,
    Sample,
    product,
    reciprocal,
)
from tdcheck.proof.sizes.indexed.paths import NOT_BY_ZERO, Paths
from tdcheck.symbolic import terms
from tdcheck.symbolic.powers import axioms
from tdcheck.symbolic.printing.text import bracketed, text_of
from tdcheck.symbolic.values import (
    Real,
    Sym,
    Truth,
    number,
    term,
)

_MAX_FACTORS = 24
_SHIFTS = (2, 1, 0, -1, -2)


class Power(IndexedFunction):
    """Its value is base^exponent where the base is positive, and 1 elsewhere."""

    never_negative = positive = True

    def __init__(self, atoms: Atoms, base: Real) -> None:
        super().__init__(atoms, f"({text_of(term(base)).replace(' ', '')})")
        self.base = base

    def __call__(self, *arguments: Real) -> Real:
        result: Real = Exact(1)
        for monomial, weight in term(arguments[0]).args:
            part = number(terms.product_of(monomial)) / weight.denominator
            factor = self.base if _is_one(part) else super().__call__(part)
            result = product(result, repeated(factor, weight.numerator))
        return result

    def text(self, arguments: Sequence[str]) -> str:
        return f"{self.name}^{bracketed(arguments[0])}"

    def bounds(self, value: Real, arguments: Arguments) -> Iterable[Truth]:
        return [value > 0]

    def exact(self, sample: Sample, *arguments: Exact) -> Exact:
        return Exact((sample(self.base) or Exact(1)) ** arguments[0])


def _is_one(value: Real) -> bool:
    return (value == 1) is True


def repeated(base: Real, count: int) -> Real:
    """Raise the base to a whole power. For a negative one it must not be 0."""
    if abs(count) > (_MAX_FACTORS if isinstance(base, Sym) else 10**3):
        raise Stuck("a power is too large")
    factors: list[Real] = [base if count > 0 else reciprocal(base)] * abs(count)
    return reduce(product, [Exact(1), *factors])


def raised(paths: Paths, base: Real, exponent: Real) -> Real:
    atoms = paths.atoms
    if not isinstance(exponent, Sym) and exponent.denominator == 1:
        paths.need(exponent >= 0 or base != 0, NOT_BY_ZERO)
        return repeated(base, int(exponent))
    if _is_one(base):
        return base
    if atoms.calls_in([base]) or atoms.indices_in([base]):
        raise Stuck("both the base and the exponent of a power vary")
    if any(atom.op == "inv" for atom in term(base).children) and len(term(base).args) == 1:
        flipped = reciprocal(base)
        if not any(atom.op == "inv" for atom in term(flipped).children):
            base, exponent = flipped, -exponent
    paths.need_defined_throughout(base)
    paths.need_throughout(base > 0, "a power's base is positive")
    return atoms.shared((Power, term(base)), lambda: Power(atoms, base))(exponent)


def power_facts(
    paths: Paths, calls: Iterable[Call], assumed: Sequence[Truth], strong: bool, with_e: bool
) -> Iterator[Truth]:
    """State how the powers of each base compare, by Bernoulli's inequality too if `strong`."""
    listed: dict[Power, list[tuple[Real, Real]]] = {}
    for call in calls:
        if isinstance(call.function, Power):
            known = listed.setdefault(call.function, [(ZERO, Exact(1))])
            exponent, power = call.arguments[0], call.value
            negative = paths.follows(assumed, exponent < 0)  # A ceiling is written so.
            known.append((-exponent, reciprocal(power)) if negative else (exponent, power))
    for function, known in listed.items():
        base = function.base
        for (high, larger), (low, smaller) in permutations(known, 2):
            gap = high - low
            shift = next((c for c in _SHIFTS if paths.follows(assumed, gap >= c)), None)
            if shift is None and paths.follows(assumed, gap < 0):
                continue
            whole = paths.atoms.is_whole(gap)
            for least in [shift] if shift is not None else [0] if whole else _SHIFTS[1:-1]:
                rest = gap - least
                left, right = smaller * base ** max(least, 0), larger * base ** max(-least, 0)
                yield axioms.growth(base, rest, right, left, strong and whole)
                if strong:
                    yield axioms.equal_exponents(base, rest, right, left)
        if with_e:
            for exponent, value in known[1:]:
                yield from axioms.around_e(base, exponent, value)


class Floor(IndexedFunction):
    whole = True

    def __call__(self, *arguments: Real) -> Real:
        """The whole terms are taken out, so that floor(i + β) is i + floor(β)."""
        parts = (number(terms.polynomial([pair])) for pair in term(arguments[0]).args)
        whole = sum(filter(self.atoms.is_whole, parts), ZERO)
        rest = arguments[0] - whole
        return whole + (super().__call__(rest) if isinstance(rest, Sym) else math.floor(rest))

    def text(self, arguments: Sequence[str]) -> str:
        return f"floor({arguments[0]})"

    def bounds(self, value: Real, arguments: Arguments) -> Iterable[Truth]:
        gaps = (axioms.wholeness(value, below) for below in (-1, 0))
        return [axioms.rounding(arguments[0], value), *gaps]

    def exact(self, sample: Sample, *arguments: Exact) -> Exact:
        return Exact(math.floor(arguments[0]))


def rounded(atoms: Atoms, value: Real) -> Real:
    """Round the value down to a whole number."""
    return atoms.shared((Floor,), lambda: Floor(atoms, "floor"))(value)
