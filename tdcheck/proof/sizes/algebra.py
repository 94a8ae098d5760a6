"""What proofs ask of SymPy: closed forms of sums, and the algebra of polynomials.

Its symbols are plain, and it sees no comparison, no function and no quotient. So it decides no
sign and no wholeness, and it cancels nothing that may be 0.
"""

from collections.abc import Callable, Sequence
from functools import cache
from math import prod
from typing import Any

from tdcheck.model.numbers import ZERO, Exact
from tdcheck.proof.sizes.indexed.atoms import product
from tdcheck.symbolic import terms
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.values import Real, number


def series(degree: int, index: Real, scale: Real | None) -> Real:
    """Guess the polynomial P with P(m) = growth·P(m - 1) + m^degree. The caller checks it.

    `scale` is 1/(1 - growth), or None if the growth is 1.
    """
    return _number(_series(degree, scale is None), [index, ZERO if scale is None else scale])


@cache
def _series(degree: int, level: bool) -> Any:
    import sympy  # It loads slowly.

    m, scale = sympy.symbols("m scale")
    weights = sympy.symbols(f"c:{degree + 1}")
    closed = sympy.Add(*(weight * m ** (at + level) for at, weight in enumerate(weights)))
    before = closed.subs(m, m - 1)
    error = closed - before - m**degree
    if not level:
        error = before + scale * error
    (solution,) = sympy.linsolve(sympy.Poly(error, m).coeffs(), weights)
    return sympy.Poly(closed.subs(zip(weights, solution, strict=True)), m, scale)


def follows_from_equations(
    known: Sequence[Node],
    wanted: Sequence[Node],
    is_unknown: Callable[[Node], bool],
    is_nonzero: Callable[[Real], bool],
) -> bool:
    """Tell whether the `wanted` polynomials are 0 wherever the `known` ones are.

    Each equation eliminates one unknown. That multiplies the others by its weight, as clearing a
    denominator does by the denominator, so `is_nonzero` is asked about both.
    """
    import sympy

    cleared = [_numerator(each, is_nonzero) for each in (*known, *wanted)]
    atoms = list(dict.fromkeys(atom for each in cleared for atom in each.children))
    symbols = sympy.symbols(f"x:{len(atoms)}")
    values = [number(terms.product_of((atom,))) for atom in atoms]
    unknowns = [symbol for symbol, atom in zip(symbols, atoms, strict=True) if is_unknown(atom)]
    polynomials = [
        sum(prod((symbols[atoms.index(a)] for a in m), start=sympy.Rational(w)) for m, w in p.args)
        for p in cleared
    ]
    for _ in known:
        equation, *polynomials = polynomials
        weights = {
            each: sympy.diff(equation, each)
            for each in unknowns
            if sympy.degree(equation, each) == 1
        }
        for unknown in sorted(weights, key=lambda each: sympy.count_ops(weights[each])):
            if is_nonzero(_number(sympy.Poly(weights[unknown], *symbols), values)):
                polynomials = [sympy.prem(each, equation, unknown) for each in polynomials]
                break
    return all(sympy.expand(each) == 0 for each in polynomials)


def _numerator(poly: Node, is_nonzero: Callable[[Real], bool]) -> Node:
    """Multiply the polynomial by those of its denominators that are shown not to be 0."""
    for atom in dict.fromkeys(poly.children):
        if atom.op == "inv" and is_nonzero(number(atom.args[0])):
            return _numerator(terms.times_denominator(poly, atom), is_nonzero)
    return poly


def _number(polynomial: Any, values: Sequence[Real]) -> Real:
    """Evaluate SymPy's polynomial at these values of its symbols."""
    total: Real = ZERO
    for exponents, weight in polynomial.terms():
        part: Real = Exact(int(weight.p), int(weight.q))
        for value, exponent in zip(values, exponents, strict=True):
            for _ in range(exponent):
                part = product(part, value)
        total += part
    return total
