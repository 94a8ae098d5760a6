"""A polynomial as a person would write it: (1 + β)·s + α, and not s + β·s + α."""

from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from tdcheck.symbolic import terms
from tdcheck.symbolic.printing.text import text_of
from tdcheck.symbolic.terms import Node


class Term(NamedTuple):
    """A weight multiplies the factors: scalars, sums of scalars, and then the other atoms."""

    weight: Fraction
    factors: list[Node]


def grouped(poly: Node, is_scalar: Callable[[Node], bool]) -> list[Term]:
    """Terms that are added come before those that are subtracted."""
    coefficients = defaultdict(list)
    for monomial, weight in poly.args:
        rest = tuple(atom for atom in monomial if not is_scalar(atom))
        scalars = tuple(filter(is_scalar, monomial))
        coefficients[rest, () if rest else scalars].append((scalars, weight))
    found = []
    for (rest, _), weights in coefficients.items():
        weight, factors = factored(terms.polynomial(weights))
        term = Term(weight, [*factors, *sorted(rest, key=text_of)])
        text = " ".join(map(text_of, term.factors))
        found.append((weight < 0, -len(text) if rest else len(factors), text, term))
    return [each[-1] for each in sorted(found, key=lambda each: each[:-1])]


def factored(poly: Node) -> Term:
    if len(poly.args) == 1:
        ((monomial, weight),) = poly.args
        return Term(weight, sorted(monomial, key=text_of))
    import sympy  # It loads slowly.

    atoms = sorted(set(poly.children), key=text_of)
    powers = {tuple(map(monomial.count, atoms)): weight for monomial, weight in poly.args}
    content, parts = sympy.Poly(
        powers, *sympy.symbols(f"x:{len(atoms)}"), domain="QQ"
    ).factor_list()
    factors = []
    for part, times in parts:
        weights = [
            (tuple(a for a, k in zip(atoms, each, strict=True) for _ in range(k)), Fraction(str(w)))
            for each, w in part.terms()
        ]
        node = terms.polynomial((tuple(sorted(m, key=lambda a: a.rank)), w) for m, w in weights)
        factors += [node.children[0] if len(weights) == 1 else node] * times
    factors.sort(key=lambda each: (each.op == "poly", text_of(each)))
    return Term(Fraction(str(content)), factors)
