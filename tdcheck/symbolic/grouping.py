"""A polynomial as a person would write it: (1 + β)·s + α, and not s + β·s + α."""

from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction

from tdcheck.symbolic import terms
from tdcheck.symbolic.printing import text_of
from tdcheck.symbolic.terms import Monomial, Node


def grouped(
    poly: Node, is_scalar: Callable[[Node], bool]
) -> list[tuple[bool, list[Fraction | Node]]]:
    """For each term, whether it is subtracted, and its factors: a number, sums of scalars, atoms."""
    coefficients = defaultdict(list)
    for monomial, weight in poly.args:
        rest = tuple(atom for atom in monomial if not is_scalar(atom))
        scalars = tuple(filter(is_scalar, monomial))
        coefficients[rest, () if rest else scalars].append((scalars, weight))
    found = [_term(weights, rest) for (rest, _), weights in coefficients.items()]
    return sorted(found, key=lambda each: (each[0], _order(each[1], is_scalar)))


def _term(
    weights: list[tuple[Monomial, Fraction]], rest: Monomial
) -> tuple[bool, list[Fraction | Node]]:
    negative = all(weight < 0 for _, weight in weights)
    coefficient = terms.scale(terms.polynomial(weights), -1 if negative else 1)
    factors: list[Fraction | Node] = [coefficient]
    if len(weights) == 1:
        ((scalars, weight),) = coefficient.args
        factors = [weight] * (weight != 1 or not (scalars or rest)) + sorted(scalars, key=text_of)
    return negative, [*factors, *sorted(rest, key=text_of)]


def _order(factors: list[Fraction | Node], is_scalar: Callable[[Node], bool]) -> tuple[int, str]:
    """Scalars by rising degree, and other terms with the most involved first."""
    nodes = [each for each in factors if isinstance(each, Node)]
    text = " ".join(map(text_of, nodes))
    return len(text) if all(map(is_scalar, nodes)) else -len(text), text
