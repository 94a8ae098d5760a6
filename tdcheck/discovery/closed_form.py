"""Guessing a formula in n and β from exact ratios: A(β) + B(β)·g(n, β)."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import TypeVar

from tdcheck.model.numbers import exact_text

Table = Mapping[Fraction, Mapping[int, Fraction]]  # It has the ratio for each β and n.
_Point = TypeVar("_Point", int, Fraction)

_SHAPES: dict[str, Callable[[int, Fraction], Fraction]] = {
    "(1 + beta)^(n - 1)": lambda n, beta: (1 + beta) ** (n - 1),
    "(1 + beta)^(1 - n)": lambda n, beta: (1 + beta) ** (1 - n),
    "(1 + beta)^(2*n - 2)": lambda n, beta: (1 + beta) ** (2 * n - 2),
    "n": lambda n, beta: Fraction(n),
    "(1/n)": lambda n, beta: Fraction(1, n),
    "2^(1 - n)": lambda n, beta: Fraction(2) ** (1 - n),
}


@dataclass(frozen=True)
class Fit:
    """`text` reproduces the ratios at `betas`. Unless `general`, it is for that one β alone."""

    text: str
    betas: tuple[Fraction, ...]
    general: bool


@dataclass(frozen=True)
class _Term:
    """Its value is factor·β^i·(shift + β)^j."""

    factor: Fraction
    i: int = 0
    j: int = 0
    shift: Fraction = Fraction(1)

    def at(self, beta: Fraction) -> Fraction:
        return self.factor * beta**self.i * (self.shift + beta) ** self.j

    @property
    def size(self) -> int:
        top, bottom = abs(self.factor).as_integer_ratio()
        return abs(self.i) + abs(self.j) + top + bottom + (0 if self.shift == 1 else 2)

    def text(self, shape: str = "") -> str:
        def powers(sign: int) -> list[str]:
            pairs = (("beta", sign * self.i), (f"({exact_text(self.shift)} + beta)", sign * self.j))
            return [f"{base}^{power}" if power > 1 else base for base, power in pairs if power > 0]

        size = abs(self.factor)
        above = filter(None, ["" if size == 1 else exact_text(size), *powers(1), shape])
        return ("- " if self.factor < 0 else "+ ") + "/".join(["*".join(above) or "1", *powers(-1)])


_TERMS = sorted(
    (
        _Term(sign * Fraction(size), i, j)
        for size, sign, i, j in product(
            ("1", "2", "3", "1/2", "3/2"), (1, -1), range(-2, 3), range(-2, 4)
        )
    ),
    key=lambda term: term.size,
)
_SHIFTS = sorted({Fraction(top, bottom) for top, bottom in product(range(1, 7), repeat=2)})


def _as_terms(values: Mapping[Fraction, Fraction]) -> list[_Term] | None:
    """The simplest sum of at most two terms that takes these values."""
    if len(set(values.values())) == 1:
        return [_Term(value) for value in set(values.values()) if value]
    by_values = {tuple(map(term.at, values)): term for term in reversed(_TERMS)}
    wanted = tuple(values.values())
    sums = [[by_values[wanted]]] if wanted in by_values else []
    for own, term in by_values.items():
        rest = tuple(total - part for total, part in zip(wanted, own, strict=True))
        if rest in by_values:
            sums.append(sorted([term, by_values[rest]], key=lambda each: each.size))
    sums = sums or list(_hyperbolas(values))
    return min(sums, key=lambda terms: sum(term.size for term in terms), default=None)


def _hyperbolas(values: Mapping[Fraction, Fraction]) -> Iterator[list[_Term]]:
    """Fit a + b/(c + β) for a small c. Two values give a and b, and the others must agree."""
    for shift in _SHIFTS if len(values) > 2 else ():
        if pair := _coefficients(values, lambda beta: 1 / (shift + beta)):  # noqa: B023
            yield [term for term in (_Term(pair[0]), _Term(pair[1], 0, -1, shift)) if term.factor]


def _coefficients(
    column: Mapping[_Point, Fraction], shape: Callable[[_Point], Fraction]
) -> tuple[Fraction, Fraction] | None:
    first, second = sorted(column)[:2]
    if shape(first) == shape(second):
        return None
    slope = (column[second] - column[first]) / (shape(second) - shape(first))
    level = column[first] - slope * shape(first)
    return (level, slope) if all(level + slope * shape(n) == column[n] for n in column) else None


def fits(table: Table) -> Iterator[Fit]:
    """Formulas that reproduce whole columns of the table, those that cover most first."""
    found: list[tuple[int, int, Fit]] = []
    for name, shape in _SHAPES.items():
        columns = {
            beta: pair
            for beta, column in sorted(table.items())
            if len(column) > 1 and (pair := _coefficients(column, lambda n: shape(n, beta)))  # noqa: B023
        }
        betas = list(columns)
        # A formula may hold only from some β on, or only up to some β.
        tails = [betas[at:] for at in range(len(betas))]
        for chosen in tails + [betas[:at] for at in range(1, len(betas))]:
            if 0 in chosen and len(chosen) > 1:
                continue
            level, slope = (_as_terms({b: columns[b][side] for b in chosen}) for side in (0, 1))
            if level is not None and slope is not None:
                size = sum(term.size for term in (*level, *slope))
                fit = Fit(_text(level, slope, name), tuple(chosen), len(chosen) > 1)
                found.append((-len(chosen), size, fit))
    return iter(dict.fromkeys(fit for *_, fit in sorted(found, key=lambda each: each[:2])))


def _text(level: Sequence[_Term], slope: Sequence[_Term], shape: str) -> str:
    parts = [term.text() for term in level] + [term.text(shape) for term in slope]
    return " ".join(sorted(parts, key=lambda part: part[0])).removeprefix("+ ") or "0"
