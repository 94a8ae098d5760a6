"""Powers with symbolic exponents, as products of one atom for each term of the exponent."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import permutations
from typing import Any

from tdcheck.engines.proof.indexed.atoms import (
    Arguments,
    Atoms,
    Call,
    Function,
    Sample,
    product,
    reciprocal,
)
from tdcheck.engines.proof.indexed.paths import Paths
from tdcheck.engines.proof.ledger import Stuck
from tdcheck.model.numbers import ZERO, Exact, Number
from tdcheck.symbolic import laws, terms
from tdcheck.symbolic.printing import text_of
from tdcheck.symbolic.transform import walk
from tdcheck.symbolic.values import (
    Condition,
    E,
    Sym,
    SymBool,
    all_of,
    any_of,
    implies,
    number,
    term,
)

_MAX_FACTORS = 24
_SHIFTS = (2, 1, 0, -1, -2)


class Power(Function):
    """base^exponent where the base is positive, and 1 elsewhere."""

    never_negative = True

    def __init__(self, atoms: Atoms, base: Number) -> None:
        super().__init__(atoms, f"({text_of(term(base)).replace(' ', '')})")
        self.base = base

    def __call__(self, *arguments: Number) -> Number:
        result = Exact(1)
        for monomial, weight in term(arguments[0]).args:
            part = number(terms.product_of(monomial)) / weight.denominator
            factor = self.base if _is_one(part) else super().__call__(part)
            result = product(result, repeated(factor, weight.numerator))
        return result

    def text(self, arguments: Sequence[str]) -> str:
        return f"{self.name}^{arguments[0] if arguments[0].isalnum() else f'({arguments[0]})'}"

    def bounds(self, value: Number, arguments: Arguments) -> Iterable[Condition]:
        return [value > 0]

    def exact(self, sample: Sample, *arguments: Exact) -> Exact:
        return Exact((sample(self.base) or Exact(1)) ** arguments[0])


def _is_one(value: Number) -> bool:
    return (value == 1) is True


def repeated(base: Number, count: int) -> Number:
    """A whole power. For a negative one the base must not be 0."""
    if abs(count) > (_MAX_FACTORS if isinstance(base, Sym) else 10**3):
        raise Stuck("a power is too large")
    return reduce(product, [base if count > 0 else reciprocal(base)] * abs(count), Exact(1))


def raised(paths: Paths, base: Number, exponent: Number) -> Number:
    atoms = paths.atoms
    if not isinstance(exponent, Sym) and exponent.denominator == 1:
        paths.need(exponent >= 0 or base != 0, "nothing is divided by zero")
        return repeated(base, int(exponent))
    if _is_one(base):
        return base
    if atoms.calls_in([base]) or set(atoms.names_in([base])) & set(atoms.indices):
        raise Stuck("both the base and the exponent of a power vary")
    if any(atom.op == "inv" for atom in term(base).children) and len(term(base).args) == 1:
        flipped = reciprocal(base)
        if not any(atom.op == "inv" for atom in term(flipped).children):
            base, exponent = flipped, -exponent
    paths.need_throughout(base > 0, "a power's base is positive")
    return atoms.shared((Power, term(base)), lambda: Power(atoms, base))(exponent)


def divides_by(atoms: Atoms, value: Any, index: Sym) -> bool:
    """Whether a denominator, other than a power, varies with the index and so may become 0."""
    inside = [value, *(each for call in atoms.calls_in([value]) for each in call.arguments)]
    nodes = walk(each.node for each in inside if isinstance(each, Sym | SymBool))
    for below in (number(each.args[0]) for each in nodes if each.op == "inv"):
        powers = [c.value for c in atoms.calls_in([below]) if isinstance(c.function, Power)]
        if atoms.mentions(below, index) and not any((each == below) is True for each in powers):
            return True
    return False


def power_facts(
    paths: Paths, calls: Iterable[Call], assumed: Sequence[Condition], strong: bool, with_e: bool
) -> Iterator[Condition]:
    """How the powers of each base compare; if `strong`, by Bernoulli's inequality."""
    listed: dict[Power, list[tuple[Number, Number]]] = {}
    for call in calls:
        if isinstance(call.function, Power):
            known = listed.setdefault(call.function, [(ZERO, Exact(1))])
            exponent, power = call.arguments[0], call.value
            negative = paths.follows(assumed, exponent < 0)  # as a ceiling is written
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
                gain = 1 + (base - 1) * rest if strong and whole else 1
                yield implies(all_of([base >= 1, rest >= 0]), left * gain <= right)
                if strong:
                    yield implies(all_of([base > 0, rest == 0]), left == right)
        for exponent, power in known[1:] * with_e:
            yield implies(
                all_of([base >= 1, exponent >= 0, exponent * (base - 1) <= 1]), power <= E
            )
            yield implies(all_of([base >= 1, exponent * (base - 1) >= 1]), base * power >= E)


class Floor(Function):
    whole = True

    def __call__(self, *arguments: Number) -> Number:
        if not isinstance(arguments[0], Sym):
            return Exact(math.floor(arguments[0]))
        return arguments[0] if self.atoms.is_whole(arguments[0]) else super().__call__(*arguments)

    def text(self, arguments: Sequence[str]) -> str:
        return f"floor({arguments[0]})"

    def bounds(self, value: Number, arguments: Arguments) -> Iterable[Condition]:
        return [laws.rounding(arguments[0], value), any_of([value <= -1, value == 0, value >= 1])]

    def exact(self, sample: Sample, *arguments: Exact) -> Exact:
        return self(*arguments)


def rounded(atoms: Atoms, value: Number) -> Number:
    """Down, to a whole number."""
    return atoms.shared((Floor,), lambda: Floor(atoms, "floor"))(value)
