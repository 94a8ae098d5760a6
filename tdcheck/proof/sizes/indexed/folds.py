"""Sums, searches and maxima over a range of indices."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from tdcheck.model.jobs import ONE
from tdcheck.model.numbers import ZERO, Exact
from tdcheck.proof.sizes.algebra import series
from tdcheck.proof.sizes.indexed.atoms import (
    Arguments,
    Atoms,
    IndexedFunction,
    Sample,
    name_of,
    node_of,
    product,
    reciprocal,
)
from tdcheck.proof.sizes.indexed.paths import NOT_BY_ZERO, Paths
from tdcheck.proof.sizes.indexed.powers import Power, repeated
from tdcheck.symbolic import terms
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.values import (
    Real,
    Sym,
    Truth,
    all_of,
    choose,
    implies,
    negation,
    number,
    term,
)

MAX_UNROLLED = 12


class Defined(IndexedFunction):
    """This function is given by terms in `slots`: an index of its own, and then its parameters."""

    def __init__(self, atoms: Atoms, name: str, slots: Sequence[Sym], parts: Sequence[Any]) -> None:
        super().__init__(atoms, atoms.unused(name))
        self.slots, self.parts = slots, parts

    def parts_at(self, *values: Real) -> list[Any]:
        return list(map(self.atoms.substitution(*zip(self.slots, values, strict=True)), self.parts))

    def exact_parts(self, sample: Sample, *values: Exact | int) -> list[Any]:
        return list(map(sample.at(*zip(self.slots, values, strict=True)), self.parts))


def _defined(
    atoms: Atoms, kind: type[Defined], name: str, index: Sym, *parts: Any
) -> Callable[..., Real]:
    """Define a function by these parts. The indices of enclosing loops become its parameters.

    The parts are also taken outside their range, where a denominator may be 0. So they are
    guarded, except for the growth of a sum, which is positive throughout.
    """
    exempt = 1 if kind is Prefix else 0
    parts = (*parts[:exempt], *map(atoms.guarded, parts[exempt:]))
    used = set(atoms.names_in(parts)) - {name_of(index)}
    outer = [atoms.whole(each) for each in atoms.indices if each in used]
    slots = [atoms.whole(f"#{at}") for at in range(len(outer) + 1)]
    closed = list(map(atoms.substitution(*zip([index, *outer], slots, strict=True)), parts))
    key = (kind, *map(node_of, closed))
    function = atoms.shared(key, lambda: kind(atoms, name, slots, closed))
    return lambda *first: function(*first, *outer)


class Prefix(Defined):
    """P(0) = 0 and P(m) = growth·P(m - 1) + term(m), for every whole m; growth is positive."""

    def __call__(self, *arguments: Real) -> Real:
        end, *rest = arguments
        if isinstance(end, Sym) or abs(end) > MAX_UNROLLED:
            return super().__call__(*arguments)
        if end < 0:
            growth, added = self.parts_at(end + 1, *rest)
            return product(self(end + 1, *rest) - added, reciprocal(growth))
        return self.step(self(end - 1, *rest), arguments) if end else ZERO

    def step(self, before: Real, arguments: Arguments) -> Real:
        growth, added = self.parts_at(*arguments)
        return product(growth, before) + added

    def bounds(self, value: Real, arguments: Arguments) -> Iterable[Truth]:
        yield implies(arguments[0] == 0, value == 0)
        growth, added = self.parts
        if terms.never_negative(term(added)):
            rising = terms.never_negative(term(growth)) or growth > 0
            yield implies(all_of([arguments[0] >= 0, rising]), value >= 0)

    def exact(self, sample: Sample, *arguments: Exact) -> Exact:
        end, *rest = arguments
        value = ZERO
        for at in range(1, int(end) + 1) if end >= 0 else range(0, int(end), -1):
            growth, added = self.exact_parts(sample, at, *rest)
            value = growth * value + added if end >= 0 else (value - added) / growth
        return value


def summed(
    paths: Paths, index: Sym, low: Real, high: Real, value: Real, guard: Truth = True
) -> Real:
    """Sum the value over the indices from low to high ≥ low - 1 that meet the guard."""
    atoms = paths.atoms
    total: Real = ZERO
    for monomial, weight in term(value).args:
        constant: Real = Exact(weight)
        rest: Real = ONE
        rates = Counter[Power]()
        for atom in monomial:
            factor = number(terms.product_of((atom,)))
            if not atoms.mentions(factor, index):
                constant *= factor
                if atom.op == "inv":  # Outside the sum it may cancel, even if that has no terms.
                    paths.need(number(atom.args[0]) != 0, NOT_BY_ZERO)
            elif found := _exponential(atoms, atom, index):
                rates[found[0]] += found[1]
            else:
                rest *= factor
        growth: Real = ONE
        for power, rate in rates.items():
            growth = product(growth, repeated(power.base, -rate))
        prefix = _prefix(paths, index, growth, choose(guard, rest, 0))
        for end, sign in ((high, 1), (low - 1, -1)):
            part = product(sign * constant, prefix(end))
            for power, rate in rates.items():
                part = product(part, power(rate * end))
            total += part
    return total


def _exponential(atoms: Atoms, atom: Node, index: Sym) -> tuple[Power, int] | None:
    """Return the power and the sign, if the atom is base^index or its reciprocal."""
    inner = atom.args[0] if atom.op == "inv" else terms.product_of((atom,))
    for call in atoms.calls_in([number(inner)])[:1]:
        plain = call.value.node is inner and [term(a) for a in call.arguments] == [index.node]
        if plain and isinstance(call.function, Power):
            return call.function, -1 if atom.op == "inv" else 1
    return None


def _prefix(paths: Paths, index: Sym, growth: Real, added: Real) -> Callable[[Real], Real]:
    """Return some P with P(m) = growth·P(m - 1) + added(m)."""
    atoms = paths.atoms
    degree = next((len(monomial) for monomial, _ in term(added).args), 0)
    level, name = (growth == 1) is True, "a geometric series has a ratio other than 1"
    if term(added) is term(index**degree) and (level or paths.can_need(growth != 1, name)):
        closed = series(degree, index, None if level else reciprocal(1 - growth))
        before = atoms.substitution((index, index - 1))(closed)
        paths.need(closed == growth * before + added, "the closed form of a sum")
        return lambda end: atoms.substitution((index, end))(closed)
    # Sums that differ only by a whole shift of the index get one function.
    added = atoms.guarded(added)
    offsets = [each - index for call in atoms.calls_in([added]) for each in call.arguments]
    offsets = [o for o in offsets if atoms.is_whole(o) and not atoms.mentions(o, index)] or [ZERO]
    apart = [each - offsets[0] for each in offsets]
    shift = offsets[0] + max(each for each in apart if not isinstance(each, Sym))
    shifted = atoms.substitution((index, index - shift))(added)
    function = _defined(atoms, Prefix, "sum", index, growth, shifted)
    return lambda end: function(end + shift)


class First(Defined):
    """Its value is the first index from `start` to `end` that passes a test, or the next beyond."""

    whole = True
    direction = 1

    def _range(self, arguments: Arguments) -> tuple[Real, Real]:
        start, end, _ = self.parts_at(ZERO, *arguments)
        return self.direction * start, self.direction * end

    def bounds(self, value: Real, arguments: Arguments) -> Iterable[Truth]:
        (start, end), at = self._range(arguments), self.direction * value
        return [start <= at, implies(start <= end + 1, at <= end + 1)]

    def facts(self, value: Real, arguments: Arguments, points: Arguments) -> Iterable[Truth]:
        (start, end), at = self._range(arguments), self.direction * value
        yield implies(at <= end, self.parts_at(value, *arguments)[2])
        for point in points:
            passed = all_of([start <= self.direction * point, self.direction * point < at])
            if passed is not False:
                yield implies(passed, negation(self.parts_at(point, *arguments)[2]))

    def exact(self, sample: Sample, *arguments: Exact) -> Exact:
        at, end, _ = self.exact_parts(sample, 0, *arguments)
        while self.direction * (end - at) >= 0 and not self.exact_parts(sample, at, *arguments)[2]:
            at += self.direction
        return at


class Last(First):
    direction = -1


def searched(
    atoms: Atoms, index: Sym, low: Real, high: Real, test: Truth, downwards: bool = False
) -> tuple[Real, Truth]:
    """Return the first index in the range that passes the test, and whether there is one."""
    if downwards:
        found = _defined(atoms, Last, "last", index, high, low, test)()
        return found, found >= low
    found = _defined(atoms, First, "first", index, low, high, test)()
    return found, found <= high


class Peak(Defined):
    """Its value is an index at which a term is largest, if the range is not empty."""

    whole = True

    def bounds(self, value: Real, arguments: Arguments) -> Iterable[Truth]:
        low, high, _ = self.parts_at(ZERO, *arguments)
        return [implies(low <= high, within(low, value, high))]

    def facts(self, value: Real, arguments: Arguments, points: Arguments) -> Iterable[Truth]:
        low, high, top = self.parts_at(value, *arguments)
        for point in (*points, high):
            yield implies(within(low, point, high), self.parts_at(point, *arguments)[2] <= top)

    def exact(self, sample: Sample, *arguments: Exact) -> Exact:
        low, high, _ = self.exact_parts(sample, 0, *arguments)
        places = map(Exact, range(int(low), int(high) + 1))
        return max(places, key=lambda at: self.exact_parts(sample, at, *arguments)[2], default=low)


def largest(atoms: Atoms, index: Sym, low: Real, high: Real, value: Real) -> Real:
    """Return the largest value over a range, which must not be empty."""
    peak = _defined(atoms, Peak, "peak", index, low, high, value)()
    return atoms.substitution((index, peak))(atoms.guarded(value))


def within(low: Real | int, value: Real, high: Real) -> Truth:
    return all_of([low <= value, value <= high])
