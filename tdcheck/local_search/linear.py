"""Linear programs: solved in floats by HiGHS, and then exactly from the basis that it finds."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import chain
from typing import Any, Literal, TypeAlias

import highspy
import numpy as np

Array: TypeAlias = Any
# A linear form gives a weight, float or exact, to some columns.
Form: TypeAlias = dict[int, Any]
# A constraint says that its form stands in this relation to 0.
Constraint: TypeAlias = tuple[Form, Literal["<", "<=", "==", ">=", ">"]]

# A strict inequality is kept by this margin, relative to the size of its terms.
_MARGIN = 2.0**-20
# No variable moves further than this from its usual size, which keeps the program bounded.
_REACH = 2.0**16
_BROKEN_ROWS = 8  # Up to this many are broken, since a row may have duplicates.
_FREE = highspy.kHighsInf
_LIMITS = {
    "<": (-_FREE, -_MARGIN),
    "<=": (-_FREE, 0.0),
    "==": (0.0, 0.0),
    ">=": (0.0, _FREE),
    ">": (_MARGIN, _FREE),
}


@dataclass(frozen=True)
class Rows:
    """Each row of `columns` says that Σ weights[i]·x[columns[i]] ≤ 0, or < 0 if strict."""

    weights: tuple[Fraction, ...]
    columns: Array
    strict: bool = False


@cache
def _highs() -> highspy.Highs:
    """Return the one solver that all programs share, since making it costs a small solve."""
    highs = highspy.Highs()
    for option, value in (("output_flag", False), ("threads", 1), ("presolve", "off")):
        highs.setOptionValue(option, value)
    return highs


def _power_of_two(values: Array) -> Array:
    """Round to powers of two, by which scaling is exact."""
    return np.exp2(np.round(np.log2(values)))


class LinearProgram:
    """The variables of this program are not negative, and their magnitudes may span many orders.

    `sizes` are those magnitudes. The sizes of `unsure` columns are lowered to what the rows leave
    room for, but not below `least`.
    """

    def __init__(
        self,
        rows: Sequence[Constraint],
        blocks: Sequence[Rows],
        sizes: Array,
        unsure: Array,
        least: float,
    ) -> None:
        self._rows, self._blocks = rows, blocks
        lengths = [[len(form) for form, _ in rows]]
        columns = [list(chain.from_iterable(form for form, _ in rows))]
        weights = [list(chain.from_iterable(form.values() for form, _ in rows))]
        limits = [np.array([_LIMITS[relation] for _, relation in rows])]
        for block in blocks:
            count, width = block.columns.shape
            lengths.append([width] * count)
            columns.append(block.columns.ravel())
            weights.append([float(each) for each in block.weights] * count)
            limits.append(np.full((count, 2), _LIMITS["<" if block.strict else "<="]))
        self._limits = np.concatenate(limits)
        # Entries of one row and column are added up.
        row = np.repeat(np.arange(len(self._limits)), np.concatenate(lengths))
        cells, where = np.unique(row * len(sizes) + np.concatenate(columns), return_inverse=True)
        sums = np.bincount(where, np.fromiter(chain.from_iterable(weights), float))
        self._row, self._column = np.divmod(cells[sums != 0], len(sizes))
        self._weight = sums[sums != 0]
        self.sizes = _power_of_two(np.where(unsure, np.maximum(self._room(sizes), least), sizes))

    def _room(self, sizes: Array) -> Array:
        """Return each variable's size, or less if it is at most a sum of smaller ones."""
        signed = self._weight * np.where(self._limits[self._row, 1] < _FREE, 1, -1)
        against = np.bincount(self._row, np.maximum(-signed, 0) * sizes[self._column])
        room, bounded = sizes.copy(), signed > 0
        np.minimum.at(room, self._column[bounded], (against[self._row] / signed)[bounded])
        return room

    def maximise(self, gain: Form, budget: Form) -> Array | None:
        """Return the best solution at which `budget` has a fixed positive value."""
        count, height = len(self.sizes), len(self._limits)
        gains, spent = np.zeros((2, count))
        gains[list(gain)], spent[list(budget)] = list(gain.values()), list(budget.values())
        gains, spent = gains * self.sizes, spent * self.sizes
        values = self._weight * self.sizes[self._column]
        if not (gains.any() and spent.any() and np.isfinite([*gains, *spent, values.sum()]).all()):
            return None
        largest = np.full(height, 1e-300)
        np.maximum.at(largest, self._row, np.abs(values))
        self._units = _power_of_two(largest)
        self._budget = budget, Fraction(total := _power_of_two(np.abs(spent).max()))
        highs = _highs()
        highs.clearModel()
        highs.addVars(count, np.zeros(count), np.full(count, _REACH))
        highs.changeColsCost(count, np.arange(count), -gains / np.abs(gains).max())
        starts = np.searchsorted(self._row, np.arange(height))
        values /= self._units[self._row]
        lows, highest = self._limits.T.copy()
        highs.addRows(height, lows, highest, len(values), starts, self._column, values)
        highs.addRow(1.0, 1.0, len(budget), np.array(list(budget)), spent[list(budget)] / total)
        return self._solution()

    def _solution(self) -> Array | None:
        highs = _highs()
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = np.array(highs.getSolution().col_value)
        return np.where(solution > 1e-9, solution, 0) * self.sizes

    def beyond(self, rows: range, draw: random.Random) -> Array | None:
        """Improve on the latest solution by relaxing a few of these rows that hold it back."""
        highs, slack, solution = _highs(), 10 ** draw.uniform(-5, -0.5), None
        before, among = highs.getObjectiveValue(), np.array(rows, int)
        for _ in range(_BROKEN_ROWS):
            prices = np.abs(highs.getSolution().row_dual)[among]
            if not prices.any():
                break
            (row,) = draw.choices(among.tolist(), prices.tolist())
            low, high = self._limits[row]
            highs.changeRowBounds(row, low - slack, high + slack)
            solution, among = self._solution(), among[among != row]
            if solution is None or highs.getObjectiveValue() < before - slack * 1e-3:
                break
        return solution

    def vertices(self) -> Iterator[list[Fraction]]:
        """Yield the latest solution in exact numbers, if the weights were exact.

        It may be infeasible. It comes first without margins, then with those that cost nothing, and
        then with all, since a tie often does as well as the strict inequality that was tested.
        """
        basis, status = _highs().getBasis(), highspy.HighsBasisStatus
        prices = _highs().getSolution().row_dual
        tight = [
            (form, Fraction(unit * (low if low > -_FREE else high)), abs(price) < 1e-9)
            for form, unit, (low, high), price, state in zip(
                self._forms(), self._units, self._limits, prices, basis.row_status, strict=False
            )
            if state != status.kBasic
        ]
        ends = [
            ({at: Fraction(1)}, Fraction(self.sizes[at] * _REACH if each == status.kUpper else 0))
            for at, each in enumerate(basis.col_status)
            if each != status.kBasic
        ]
        choices = (
            tuple(Fraction(0) for _ in tight),
            tuple(margin if is_free else Fraction(0) for _, margin, is_free in tight),
            tuple(margin for _, margin, _ in tight),
        )
        for margins in dict.fromkeys(choices):
            equations = zip((form for form, *_ in tight), margins, strict=True)
            values = _solved([*ends, *equations, self._budget], len(self.sizes))
            if min(values) >= 0:
                yield values

    def _forms(self) -> Iterator[Form]:
        yield from (form for form, _ in self._rows)
        for block in self._blocks:
            for columns in block.columns.tolist():
                form: Form = {}
                for column, weight in zip(columns, block.weights, strict=True):
                    form[column] = form[column] + weight if column in form else weight
                yield form


def _solved(equations: list[tuple[dict[int, Fraction], Fraction]], count: int) -> list[Fraction]:
    """Solve sparse equations by Gaussian elimination, shortest first. Free variables are 0."""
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
