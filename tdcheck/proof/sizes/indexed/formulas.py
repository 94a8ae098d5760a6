"""A claim's formulas at a symbolic size."""

from collections.abc import Callable, Mapping
from typing import Any

from tdcheck.formulas.arithmetic import Arithmetic
from tdcheck.formulas.formula import Formula
from tdcheck.model.jobs import later
from tdcheck.model.numbers import ZERO
from tdcheck.proof.failures import Stuck
from tdcheck.proof.sizes.indexed.atoms import product, reciprocal
from tdcheck.proof.sizes.indexed.folds import largest, summed, within
from tdcheck.proof.sizes.indexed.paths import NOT_BY_ZERO, Paths
from tdcheck.proof.sizes.indexed.powers import raised, rounded
from tdcheck.symbolic.values import Real, Truth, all_of, any_of, first_case


class Indexed(Arithmetic):
    """This arithmetic has sums and powers of a symbolic size. Use it within `Paths.cases`."""

    def __init__(self, paths: Paths) -> None:
        self.paths = paths

    def divide(self, top: Real, bottom: Real) -> Real:
        self.paths.need(bottom != 0, NOT_BY_ZERO)
        return product(top, reciprocal(bottom))

    def power(self, base: Real, exponent: Real) -> Real:
        return raised(self.paths, base, exponent)

    def floor(self, value: Real) -> Real:
        return rounded(self.paths.atoms, value)

    def log(self, value: Real) -> Real:
        raise Stuck("a logarithm is beyond the induction")

    def connect(self, every: bool, conditions: Any) -> Any:
        return (all_of if every else any_of)(conditions)

    def fold(self, name: str, body: Callable[[Real], Real], low: Real, high: Real) -> Any:
        paths, index = self.paths, self.paths.atoms.index()
        if not (paths.atoms.is_whole(low) and paths.atoms.is_whole(high)):
            raise Stuck(f"a limit of {name}() may not be whole")
        if not paths.truth(high >= (low - 1 if name == "sum" else low)):
            return ZERO
        value = first_case(paths.cases(lambda: body(index), within(low, index, high)))
        if name == "sum":
            return summed(paths, index, low, high, value)
        return later(ZERO, largest(paths.atoms, index, low, high, value))

    def holds(self, formula: Formula, values: Mapping[str, Any], *assuming: Truth) -> Truth:
        return self.merged(lambda: formula(values, self), *assuming)

    def merged(self, run: Callable[[], Truth], *assuming: Truth) -> Truth:
        """Return the condition that `run` computes, with its cases merged."""
        return any_of(map(all_of, self.paths.cases(run, *assuming)))
