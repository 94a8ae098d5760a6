"""Linear programs: solved in floats by HiGHS, and then exactly from the basis that it finds."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import highspy
import numpy as np

Array: TypeAlias = Any

# A strict inequality is kept by this margin, relative to the size of its terms.
_MARGIN = 2.0**-20
# No variable moves further than this from its usual size, which keeps the program bounded.
_REACH = 2.0**16


@dataclass(frozen=True)
class Rows:
    """For each row of `columns`: Σ weights[i]·x[columns[i]] ≤ 0, or < 0 if strict."""

    weights: tuple[Fraction, ...]
    columns: Array
    strict: bool = False


def row(entries: Mapping[int, Fraction | int], strict: bool = False) -> Rows:
    return Rows(tuple(map(Fraction, entries.values())), np.array([list(entries)]), strict)


class LinearProgram:
    """Maximise the sum of the `gain` variables, with the `budget` ones adding up to a constant.

    Variables are not negative. `sizes` are their rough magnitudes, which may span many orders.
    """

    def __init__(
        self, blocks: Sequence[Rows], gain: Array, budget: Sequence[int], sizes: Array
    ) -> None:
        self._sizes = np.exp2(np.round(np.log2(sizes)))  # powers of two, to be exact as floats
        self._blocks = [block for block in blocks if len(block.columns) and block.weights]
        self._budget = list(budget)
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("threads", 1)
        self._highs.setOptionValue("presolve", "off")
        count = len(sizes)
        self._highs.addVars(count, np.zeros(count), np.full(count, _REACH))
        gains = gain * self._sizes
        self._highs.changeColsCost(count, np.arange(count), -gains / np.abs(gains).max())
        self._limits = np.concatenate([self._add(block) for block in self._blocks])
        spent = self._sizes[self._budget]
        self._highs.addRow(1.0, 1.0, len(spent), np.array(self._budget), spent / spent.max())

    def _add(self, block: Rows) -> Array:
        """Add scaled rows, and give their right sides before scaling."""
        values = np.array(block.weights, dtype=float) * self._sizes[block.columns]
        units = np.exp2(np.round(np.log2(np.abs(values).max(axis=1))))
        count, width = values.shape
        margin = -_MARGIN * block.strict
        self._highs.addRows(
            count,
            np.full(count, -highspy.kHighsInf),
            np.full(count, margin),
            count * width,
            np.arange(count) * width,
            block.columns.ravel(),
            (values / units[:, None]).ravel(),
        )
        return units * margin

    def solve(self) -> Array | None:
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        return np.maximum(np.array(self._highs.getSolution().col_value), 0) * self._sizes

    def vertex(self) -> list[Fraction] | None:
        """The solution's vertex in exact numbers. Rounding errors may have made it infeasible."""
        basis, status = self._highs.getBasis(), highspy.HighsBasisStatus
        tight = [each != status.kBasic for each in basis.row_status]
        equations = [
            (dict(zip(columns, weights, strict=True)), Fraction(limit))
            for (weights, columns), limit, on in zip(
                self._rows(), self._limits, tight, strict=False
            )
            if on
        ]
        total = Fraction(self._sizes[self._budget].max())
        equations.append((dict.fromkeys(self._budget, Fraction(1)), total))
        for column, each in enumerate(basis.col_status):
            if each != status.kBasic:
                end = Fraction(self._sizes[column] * _REACH * (each == status.kUpper))
                equations.insert(0, ({column: Fraction(1)}, end))
        values = _solved(equations, len(self._sizes))
        return values if min(values) >= 0 else None

    def _rows(self) -> Iterator[tuple[tuple[Fraction, ...], list[int]]]:
        for block in self._blocks:
            for columns in block.columns.tolist():
                yield block.weights, columns


def _solved(equations: list[tuple[dict[int, Fraction], Fraction]], count: int) -> list[Fraction]:
    """Gaussian elimination on sparse rows, shortest first. Free variables are 0."""
    constant = -1
    pending = [{**weights, constant: -value} for weights, value in equations]
    solved: list[tuple[int, dict[int, Fraction]]] = []
    while pending:
        equation = pending.pop(min(range(len(pending)), key=lambda at: len(pending[at])))
        pivot = next((c for c, weight in equation.items() if c != constant and weight), None)
        if pivot is None:
            continue
        divisor = -equation.pop(pivot)
        meaning = {column: weight / divisor for column, weight in equation.items() if weight}
        solved.append((pivot, meaning))
        for other in pending:
            if factor := other.pop(pivot, 0):
                for column, weight in meaning.items():
                    if total := other.get(column, 0) + factor * weight:
                        other[column] = total
                    else:
                        del other[column]
    values = [Fraction(0)] * count + [Fraction(1)]
    for pivot, meaning in reversed(solved):
        values[pivot] = sum((weight * values[c] for c, weight in meaning.items()), Fraction(0))
    return values[:-1]
