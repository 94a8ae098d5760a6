"""Coq text, each piece with the polynomial that Coq's `lra` sees in it.

To `lra`, whatever is no sum or product is an atom. Here it is a variable named by its text.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from typing import NamedTuple, TypeAlias

from tdcheck.model.numbers import exact_text
from tdcheck.proof.certificates import atoms
from tdcheck.symbolic import terms
from tdcheck.symbolic.terms import Node

# Coq's own levels: a higher one binds less tightly.
_WORD, _CALL, _POWER, _PRODUCT, _SUM, _RELATION, _NOT, _AND, _OR, _IF = (
    0, 10, 30, 40, 50, 70, 75, 80, 85, 200,
)  # fmt: skip
_MAX_TEXT = 20_000


class NotExportable(Exception):
    """Its message completes "not exported: "."""


class Known(NamedTuple):
    """A proof from the library, and what it shows."""

    proof: str
    condition: Node


class Atom(NamedTuple):
    node: Node
    function: str
    arguments: tuple["CoqTerm", ...]
    known: tuple[Known, ...]


@dataclass(frozen=True, eq=False)
class CoqTerm:
    """A real number or a proposition."""

    text: str
    node: Node
    level: int = _WORD
    atoms: tuple[Atom, ...] = ()
    negative: "CoqTerm | None" = None  # This is a simpler way to write its negation.

    def __post_init__(self) -> None:
        if len(self.text) > _MAX_TEXT:
            raise NotExportable("a term is too long to be written out")

    def __str__(self) -> str:
        """Write it as an argument of a function."""
        return self.within(_WORD)

    def within(self, level: int) -> str:
        return self.text if self.level <= level else f"({self.text})"

    def _infix(self, sign: str, other: "CoqTerm", node: Node, level: int) -> "CoqTerm":
        left, right = (level, level - 1) if level < _RELATION else (level - 1, level)
        text = f"{self.within(left)} {sign} {other.within(right)}"
        return CoqTerm(text, node, level, atoms_of([self, other]))

    def __add__(self, other: "Operand") -> "CoqTerm":
        other = piece(other)
        return self._infix("+", other, terms.add(self.node, other.node), _SUM)

    def __radd__(self, other: "Operand") -> "CoqTerm":
        return piece(other) + self

    def __sub__(self, other: "Operand") -> "CoqTerm":
        other = piece(other)
        return self._infix("-", other, terms.subtract(self.node, other.node), _SUM)

    def __mul__(self, other: "Operand") -> "CoqTerm":
        other = piece(other)
        return self._infix("*", other, terms.multiply(self.node, other.node), _PRODUCT)

    def maximum(self, other: "Operand") -> "CoqTerm":
        """The model's `later` calls this, so that an axiom's steps can be run on Coq text."""
        return maximum(self, piece(other))

    def __truediv__(self, other: "Operand") -> "CoqTerm":
        other = piece(other)
        inverse = reciprocal(other)
        quotient = self._infix("/", other, terms.multiply(self.node, inverse.node), _PRODUCT)
        return replace(quotient, atoms=atoms_of([self, inverse]))

    def __neg__(self) -> "CoqTerm":
        text = f"- {self.within(_CALL)}"
        return self.negative or CoqTerm(text, terms.scale(self.node, -1), _SUM, self.atoms, self)

    def __pow__(self, exponent: int) -> "CoqTerm":
        node = reduce(terms.multiply, [self.node] * exponent, terms.constant(1))
        return CoqTerm(f"{self.within(_CALL)} ^ {exponent}", node, _POWER, self.atoms)

    def __le__(self, other: "Operand") -> "CoqTerm":
        return relation(self, "<=", other)

    def __lt__(self, other: "Operand") -> "CoqTerm":
        return relation(self, "<", other)

    def __ge__(self, other: "Operand") -> "CoqTerm":
        return relation(other, "<=", self)

    def __gt__(self, other: "Operand") -> "CoqTerm":
        return relation(other, "<", self)

    def __and__(self, other: "CoqTerm") -> "CoqTerm":
        return self._infix("/\\", other, terms.connect("and", [self.node, other.node]), _AND)

    def __or__(self, other: "CoqTerm") -> "CoqTerm":
        return self._infix("\\/", other, terms.connect("or", [self.node, other.node]), _OR)

    def __invert__(self) -> "CoqTerm":
        return CoqTerm(f"~ {self.within(_RELATION)}", terms.negate(self.node), _NOT, self.atoms)


Operand: TypeAlias = CoqTerm | Fraction | int
TRUE, FALSE = CoqTerm("True", terms.TRUE), CoqTerm("False", terms.FALSE)


def atoms_of(pieces: Iterable[CoqTerm]) -> tuple[Atom, ...]:
    return tuple({atom.node: atom for each in pieces for atom in each.atoms}.values())


def piece(value: Operand) -> CoqTerm:
    if isinstance(value, CoqTerm):
        return value
    if value < 0:
        return -piece(-value)
    text = exact_text(Fraction(value)).replace("/", " / ")
    return CoqTerm(text, terms.constant(value), _PRODUCT if "/" in text else _WORD)


def variable(text: str) -> CoqTerm:
    return CoqTerm(text, terms.variable(text, non_negative=False), _CALL if " " in text else _WORD)


def relation(left: Operand, op: str, right: Operand) -> CoqTerm:
    left, right = piece(left), piece(right)
    if ">" in op:
        return relation(right, op.replace(">", "<"), left)
    node = terms.compare(op.replace("!=", "=="), terms.subtract(left.node, right.node))
    node = terms.negate(node) if op == "!=" else node
    return left._infix({"==": "=", "!=": "<>"}.get(op, op), right, node, _RELATION)


def every(parts: Sequence[CoqTerm]) -> CoqTerm:
    return reduce(lambda rest, each: each & rest, reversed(parts)) if parts else TRUE


def some(parts: Sequence[CoqTerm]) -> CoqTerm:
    return reduce(lambda rest, each: each | rest, reversed(parts)) if parts else FALSE


def _atom(it: CoqTerm, function: str, arguments: Sequence[CoqTerm], *known: Known) -> CoqTerm:
    new = Atom(it.node, function, tuple(arguments), known)
    return replace(it, atoms=(*atoms_of(arguments), new))


def _applied(function: str, *arguments: CoqTerm) -> CoqTerm:
    return variable(" ".join([function, *map(str, arguments)]))


def call(function: str, *arguments: CoqTerm) -> CoqTerm:
    """A function of which nothing is known but that it is one."""
    return _atom(_applied(function, *arguments), function, arguments)


def maximum(a: CoqTerm, b: CoqTerm) -> CoqTerm:
    it = _applied("Rmax", a, b)
    return _atom(it, "", (a, b), Known(f"max_facts {a} {b}", atoms.of_maximum(*_nodes(it, a, b))))


def minimum(a: CoqTerm, b: CoqTerm) -> CoqTerm:
    it = _applied("Rmin", a, b)
    meaning = atoms.of_maximum(*_nodes(-it, -a, -b))
    return _atom(it, "", (a, b), Known(f"min_facts {a} {b}", meaning))


def reciprocal(a: CoqTerm) -> CoqTerm:
    text = f"/ {a.within(_CALL)}"
    if value := terms.value_of(a.node):
        return CoqTerm(text, terms.constant(1 / value), _SUM, a.atoms)
    it = replace(variable(text), level=_SUM)
    known = Known(f"inverse_facts {a}", atoms.of_reciprocal(it.node, a.node))
    return _atom(it, "Rinv", (a,), known)


def branch(left: CoqTerm, op: str, right: CoqTerm, yes: CoqTerm, no: CoqTerm) -> CoqTerm:
    """The value is `yes` if left op right, for < and <=."""
    test = f"{'Rlt_dec' if op == '<' else 'Rle_dec'} {left} {right}"
    it = replace(variable(f"if {test} then {yes.within(_SUM)} else {no.text}"), level=_IF)
    meaning = atoms.of_choice(*_nodes(it, relation(left, op, right), yes, no))
    return _atom(it, "", (left, right, yes, no), Known(f"if_facts ({test}) {yes} {no}", meaning))


def root(a: CoqTerm) -> CoqTerm:
    it = _applied("sqrt", a)
    meaning = (it >= 0) & ((a < 0) | relation(it * it, "==", a))
    return _atom(it, "sqrt", (a,), Known(f"sqrt_facts {a}", meaning.node))


def real_power(a: CoqTerm, b: CoqTerm) -> CoqTerm:
    it = _applied("Rpower", a, b)
    known = [Known(f"exp_pos ({b} * ln {a}) : 0 < {it}", (it > 0).node)]
    base, exponent = terms.value_of(a.node), terms.value_of(b.node)
    if base is not None and base > 0 and exponent is not None and exponent.denominator == 1:
        j, k = max(0, -int(exponent)), max(0, int(exponent))
        proof = f"whole_power {a} {b} {j} {k} ltac:(lra) ltac:(simpl; lra)"
        known.append(Known(proof, relation(it * a**j, "==", a**k).node))
    return _atom(it, "Rpower", (a, b), *known)


def _euler() -> CoqTerm:
    it, low, unit = _applied("exp", piece(1)), 27182818284590, 10**13
    meaning = (it > Fraction(low, unit)) & (it < Fraction(low + 1, unit))
    return _atom(it, "exp", (piece(1),), Known("e_facts", meaning.node))


def _nodes(*pieces: CoqTerm) -> list[Node]:
    return [each.node for each in pieces]


E = _euler()
