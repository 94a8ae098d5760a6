"""Requirements: what a claim asks of one case, in a form that can be shown when it fails."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from tdcheck.errors import InputError, unknown_name
from tdcheck.model.numbers import RELATIONS, Exact, Number, exact, rounded_text, short_text
from tdcheck.symbolic.values import Condition, Sym, SymBool, approximation

_SIGNS = {"<=": "≤", ">=": "≥", "==": "=", "!=": "≠"}


@dataclass(frozen=True, eq=False)
class Requirement:
    met: Condition
    label: str = ""
    comparison: tuple[Number, str, Number] | None = None

    def __bool__(self) -> bool:
        return bool(self.met)

    def failure(self) -> str:
        """Describe how an exact case fails to meet the requirement."""
        if self.comparison is None:
            return f"not true: {self.label}" if self.label else "the property is false"
        left, relation, right = self.comparison
        text = f"{value_text(left)} {_SIGNS.get(relation, relation)} {value_text(right)} is false"
        return f"{self.label}: {text}" if self.label else text


def value_text(value: Number) -> str:
    if isinstance(value, Sym):
        return "≈" + rounded_text(approximation(value))
    return short_text(value) if isinstance(value, Exact) else str(value)


def require(left: Number, relation: str, right: Number, label: str = "") -> Requirement:
    """`require(a, "<=", b)` asks for `a <= b`, and lets a counterexample show both sides."""
    if relation not in RELATIONS:
        raise unknown_name("relation", str(relation), RELATIONS)
    left, right = (
        side if isinstance(side, Sym | SymBool) else exact(side, "a side of the requirement")
        for side in (left, right)
    )
    return Requirement(RELATIONS[relation](left, right), label, (left, relation, right))


def as_requirements(result: Any) -> list[Requirement]:
    """Read what a property returned or yielded. Nothing means that its premise is not met."""
    if result is None:
        return []
    if isinstance(result, Requirement):
        return [result]
    if isinstance(result, bool | SymBool):
        return [Requirement(result)]
    if isinstance(result, Iterable) and not isinstance(result, str):
        return [each for item in result for each in as_requirements(item)]
    kind = "a number" if isinstance(result, Sym | Exact | int) else type(result).__name__
    raise InputError(f"a property gives conditions or require(...), not {kind}")
