"""Inequalities that add up to a contradiction, with multipliers found by a linear program.

Most obligations are linear in the times, with coefficients in a few scalars such as β. So each
inequality is multiplied by products of those that speak of scalars alone.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement
from math import comb
from typing import TypeAlias

import highspy
import numpy as np

from tdcheck.proof.kernel.certificates import Fact, Product, is_contradiction
from tdcheck.symbolic import terms
from tdcheck.symbolic.solver import solve
from tdcheck.symbolic.terms import Node

_EXACT_COLUMNS = 400  # So few are tried exactly as well, where floats are too coarse.
_SECONDS = 5.0
_STRICT_COST = 20  # It keeps the multiplier of the goal, whose negation is strict, plain.

_Sparse: TypeAlias = dict[tuple[int, ...], Fraction | int]
_Factors: TypeAlias = tuple[int, ...]


def contradiction(facts: Sequence[Fact], max_columns: int) -> tuple[Product, ...] | None:
    for columns in _ever_more_products(facts, max_columns):
        if found := _sum_of(facts, columns):
            # Strict facts are cheap to the linear program, which so takes detours through them.
            used = {fact for each in found for fact in each.factors if fact.poly.args[1:]}
            strict = [at for at, fact in enumerate(facts) if fact.strict and fact in used]
            for at in strict if strict[1:] else ():
                other = _sum_of(facts, {c: poly for c, poly in columns.items() if at not in c})
                found = other if 0 < len(other) < len(found) else found
            return found
    return None


def _sum_of(facts: Sequence[Fact], columns: dict[_Factors, _Sparse]) -> tuple[Product, ...]:
    choices = list(columns)
    strict = {each for each in choices if all(facts[at].strict for at in each)}
    few = choices if len(choices) <= _EXACT_COLUMNS else []
    for tried in (_support(columns, strict), few):
        weights = _exact_weights({each: columns[each] for each in tried}, strict)
        found = tuple(Product(w, tuple(facts[at] for at in each)) for each, w in weights.items())
        if is_contradiction(found):
            return found
    return ()


def scalars_of(polys: Sequence[Node]) -> set[Node]:
    """Atoms that do not scale with time, and enough more to leave all else linear."""
    scalars = {atom for poly in polys if any(not m for m, _ in poly.args) for atom in poly.children}
    monomials = list(dict.fromkeys(monomial for poly in polys for monomial, _ in poly.args))
    while True:
        rests = dict.fromkeys(tuple(a for a in each if a not in scalars) for each in monomials)
        counts = Counter(atom for rest in rests if len(rest) > 1 for atom in rest)
        if not counts:
            return scalars
        scalars.add(counts.most_common(1)[0][0])


def _ever_more_products(facts: Sequence[Fact], most: int) -> Iterator[dict[_Factors, _Sparse]]:
    """Multiply each fact by up to 0, 1, 2, ... facts on scalars."""
    scalars = scalars_of([each.poly for each in facts])
    numbers: dict[Node, int] = defaultdict(lambda: len(numbers))
    sparse: list[_Sparse] = [
        {
            tuple(sorted(numbers[atom] for atom in monomial)): int(w) if w.denominator == 1 else w
            for monomial, w in each.poly.args
        }
        for each in facts
    ]
    factors = [at for at, each in enumerate(facts) if scalars.issuperset(each.poly.children)]
    others = [at for at in range(len(facts)) if at not in factors]
    columns: dict[_Factors, _Sparse] = {(): {(): 1}}
    highest = max((len(monomial) for poly in sparse for monomial in poly), default=0)
    for degree in range(2 * highest + 1 if factors else 1):
        if comb(len(factors) + degree, degree) * len(facts) > most:
            return
        for chosen in combinations_with_replacement(factors, degree):
            for last in (*others, *(at for at in factors if not chosen or at >= chosen[-1])):
                columns[(*chosen, last)] = _times(columns[chosen], sparse[last])
        yield columns


def _times(left: _Sparse, right: _Sparse) -> _Sparse:
    product: _Sparse = defaultdict(int)
    for first, a in left.items():
        for second, b in right.items():
            product[tuple(sorted(first + second))] += a * b
    return product


def _support(columns: dict[_Factors, _Sparse], strict: set[_Factors]) -> list[_Factors]:
    """The products that a short sum uses, by floating point; none if there seems to be no sum."""
    rows: dict[tuple[int, ...], int] = defaultdict(lambda: len(rows) + 1)
    places: list[int] = []
    starts, values, costs = [], [], []
    for choice, poly in columns.items():
        size = max(max(poly.values()), -min(poly.values()))
        entries = {rows[monomial]: float(w / size) for monomial, w in poly.items() if w}
        entries |= {0: 1.0} if choice in strict else {}
        starts.append(len(places))
        places += list(entries)
        values += list(entries.values())
        costs.append(float(len(choice) * (_STRICT_COST if choice in strict else 1) + len(poly)))
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("time_limit", _SECONDS)
    sums, count, none = np.array([1.0] + [0.0] * len(rows)), len(columns), np.array([])
    highs.addRows(len(sums), sums, sums, 0, none, none, none)
    limits = np.zeros(count), np.full(count, highspy.kHighsInf)
    matrix = np.array(starts), np.array(places), np.array(values)
    highs.addCols(count, np.array(costs), *limits, len(values), *matrix)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return []
    return [each for each, w in zip(columns, highs.getSolution().col_value, strict=True) if w > 0]


def _exact_weights(
    columns: dict[_Factors, _Sparse], strict: set[_Factors]
) -> dict[_Factors, Fraction]:
    if not columns:
        return {}
    unknowns = {each: terms.variable(f"w{at}").children for at, each in enumerate(columns)}
    rows = defaultdict(list)
    for choice, poly in columns.items():
        for monomial, weight in poly.items():
            rows[monomial].append((unknowns[choice], Fraction(weight)))
    positive = [(unknowns[each], Fraction(1)) for each in columns if each in strict]
    equations = [*rows.values(), [*positive, ((), Fraction(-1))]]
    point = solve([terms.compare("==", terms.polynomial(e)) for e in equations], _SECONDS).point
    weights = {each: point(unknowns[each][0]) for each in columns} if point else {}
    return {each: weight for each, weight in weights.items() if weight}
