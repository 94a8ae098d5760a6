"""Functions of symbolic arguments. Each call is one variable, of which facts can be stated."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from itertools import combinations
from typing import Any, TypeAlias

from tdcheck.model.numbers import ZERO, Exact, Number
from tdcheck.symbolic import terms
from tdcheck.symbolic.powers import axioms
from tdcheck.symbolic.printing.notation import Notation
from tdcheck.symbolic.printing.text import text_of
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import Point, Substitution, walk
from tdcheck.symbolic.values import (
    Condition,
    Sym,
    SymBool,
    any_of,
    condition,
    formula,
    implies,
    inverse,
    number,
    real,
    term,
    value_at,
)

Arguments: TypeAlias = Sequence[Number]


class Function(ABC):
    """Defined for all arguments, so that what it states is true wherever it is called.

    Its facts are stated in every case of a proof, so its arguments are always `Atoms.guarded`.
    """

    whole = False
    never_negative = False
    positive = False

    def __init__(self, atoms: "Atoms", name: str) -> None:
        self.atoms, self.name = atoms, name

    def __call__(self, *arguments: Number) -> Number:
        return self.atoms.call(self, arguments)

    def text(self, arguments: Sequence[str]) -> str:
        return f"{self.name}[{', '.join(arguments)}]" if arguments else self.name

    def bounds(self, value: Number, arguments: Arguments) -> Iterable[Condition]:
        """The simple facts, which are enough to follow code."""
        return ()

    def facts(self, value: Number, arguments: Arguments, points: Arguments) -> Iterable[Condition]:
        """The others. What is true at every index is stated at `points`."""
        return ()

    @abstractmethod
    def exact(self, sample: "Sample", *arguments: Exact) -> Exact: ...


class Reciprocal(Function):
    """1/q, and 0 where q is 0. Unlike a denominator, it never cancels."""

    def __call__(self, *arguments: Number) -> Number:
        (below,) = arguments
        if term(below).closed or self.atoms.is_positive(below):
            return inverse(below)
        return super().__call__(below)

    def text(self, arguments: Sequence[str]) -> str:
        return f"(1/{bracketed(arguments[0])})"

    def bounds(self, value: Number, arguments: Arguments) -> Iterable[Condition]:
        return [axioms.reciprocal(arguments[0], value)]

    def exact(self, sample: "Sample", *arguments: Exact) -> Exact:
        return inverse(arguments[0])


class Entries(Function):
    """A sequence, such as a time for each job or position. Before entry 1 it is 0."""

    def __init__(self, atoms: "Atoms", name: str, signed: bool = False) -> None:
        super().__init__(atoms, name)
        self.never_negative = not signed

    def __call__(self, *arguments: Number) -> Number:
        return ZERO if (arguments[0] <= 0) is True else super().__call__(*arguments)

    def bounds(self, value: Number, arguments: Arguments) -> Iterable[Condition]:
        return [implies(arguments[0] <= 0, value == 0)]

    def exact(self, sample: "Sample", *arguments: Exact) -> Exact:
        return sample.tables[self].get(arguments[0], ZERO)


def bracketed(text: str) -> str:
    return text if text.isalnum() else f"({text})"


@dataclass(frozen=True, eq=False)
class Call:
    function: Function
    arguments: tuple[Number, ...]
    value: Sym


def name_of(variable: Sym) -> str:
    return variable.node.children[0].args[0]


def node_of(value: Any) -> Node:
    return formula(value) if isinstance(value, bool | SymBool) else term(value)


def variables_in(values: Iterable[Any]) -> list[str]:
    nodes = (each.node for each in values if isinstance(each, Sym | SymBool))
    return [node.args[0] for node in walk(nodes) if node.op == "var"]


class Atoms:
    """The variables of one proof."""

    def __init__(self) -> None:
        self.calls: dict[str, Call] = {}
        self.indices: list[str] = []  # those that some loop, sum or search binds
        self._wholes: set[str] = set()
        self._called: dict[tuple[Any, ...], Sym] = {}
        self._functions: dict[tuple[Any, ...], Any] = {}
        self._uses: Counter[str] = Counter()
        self._reciprocal = Reciprocal(self, "reciprocal")

    def unused(self, name: str) -> str:
        self._uses[name] += 1
        return name if self._uses[name] == 1 else f"{name}.{self._uses[name]}"

    def whole(self, name: str, never_negative: bool = False) -> Sym:
        self._wholes.add(name)
        return real(name, never_negative)

    def index(self, name: str = "i") -> Sym:
        self.indices.append(self.unused(name))
        return self.whole(self.indices[-1])

    def shared(self, key: tuple[Any, ...], make: Callable[[], Any]) -> Any:
        """One function for each definition."""
        if key not in self._functions:
            self._functions[key] = make()
        return self._functions[key]

    def call(self, function: Function, arguments: Arguments) -> Sym:
        nodes = tuple(term(self.guarded(each)) for each in arguments)
        if (function, nodes) not in self._called:
            name = self.unused(function.text([text_of(each) for each in nodes]))
            value = self._called[function, nodes] = real(name, function.never_negative)
            self.calls[name] = Call(function, tuple(map(number, nodes)), value)
            if function.whole:
                self._wholes.add(name)
        return self._called[function, nodes]

    def guarded(self, value: Any) -> Any:
        """The same where it is defined, and without a denominator that could be 0 elsewhere."""
        if isinstance(value, SymBool):
            return condition(axioms.guarded(value.node, self._reciprocal))
        if isinstance(value, Sym):
            return number(axioms.guarded(value.node, self._reciprocal))
        return value

    def names_in(self, values: Iterable[Any]) -> list[str]:
        """The variables, those in arguments included."""
        names = variables_in(values)
        for name in names:
            if name in self.calls:
                names += [n for n in variables_in(self.calls[name].arguments) if n not in names]
        return names

    def calls_in(self, values: Iterable[Any]) -> list[Call]:
        return [self.calls[name] for name in self.names_in(values) if name in self.calls]

    def text(self, value: Any, **symbols: str) -> str:
        """For a reader, between dollars."""
        for name in variables_in([value]):
            if call := self.calls.get(name):
                arguments = [self.text(each, **symbols)[1:-1] for each in call.arguments]
                symbols[name] = call.function.text(arguments).replace("beta", "β")
        return f"${Notation(symbols)(node_of(value))}$"

    def mentions(self, value: Any, variable: Sym) -> bool:
        return name_of(variable) in self.names_in([value])

    def substitution(self, *pairs: tuple[Sym, Number]) -> Callable[[Any], Any]:
        """Puts values for variables, inside arguments too."""
        new = {name_of(variable): term(value) for variable, value in pairs}
        rebuild, seen = Substitution(new, _cancelled), set(new)

        def put(value: Any) -> Any:
            for name in variables_in([value]):
                if name in self.calls and name not in seen:
                    seen.add(name)
                    call = self.calls[name]
                    new[name] = term(call.function(*map(put, call.arguments)))
            if isinstance(value, SymBool):
                return condition(rebuild(value.node))
            return number(rebuild(value.node)) if isinstance(value, Sym) else value

        return put

    def is_positive(self, value: Number) -> bool:
        """By its form alone, as 1 + β is."""
        node = term(value)
        return terms.never_negative(node) and any(
            all(map(self._is_positive, monomial)) for monomial, _ in node.args
        )

    def _is_positive(self, atom: Node) -> bool:
        if atom.op == "inv":
            return self.is_positive(number(atom.args[0]))
        call = self.calls.get(atom.args[0]) if atom.op == "var" else None
        return call is not None and call.function.positive

    def divides_by(self, value: Number, index: Sym) -> bool:
        """Whether a denominator varies with the index, and so may become 0."""
        return any(
            self.mentions(below, index) and not self.is_positive(below)
            for below in axioms.denominators(node_of(value))
        )

    def is_whole(self, value: Number) -> bool:
        """By its form alone."""
        return self._is_whole(term(value))

    def is_whole_variable(self, name: str) -> bool:
        return name in self._wholes

    def _is_whole(self, node: Node) -> bool:
        if node.op == "var":
            return node.args[0] in self._wholes
        if node.op == "poly":
            weights = all(weight.denominator == 1 for _, weight in node.args)
            return weights and all(map(self._is_whole, node.children))
        return node.op in ("max", "ite") and all(map(self._is_whole, node.args[-2:]))

    def tightened(self, value: Condition) -> Condition:
        """The same condition for a solver that sees reals: of whole numbers, a < b is a + 1 ≤ b."""
        return condition(self._tightened(formula(value)))

    def _tightened(self, node: Node) -> Node:
        if node.op in ("and", "or"):
            return terms.connect(node.op, map(self._tightened, node.args))
        if node.op == "<" and self._is_whole(node.args[0]):
            return formula(number(node.args[0]) <= -1)
        inner = node.args[0] if node.op == "not" else node
        if inner is not node and inner.op in ("and", "or"):
            dual: terms.Op = "or" if inner.op == "and" else "and"
            return self._tightened(terms.connect(dual, map(terms.negate, inner.args)))
        if inner is not node and inner.op == "==" and self._is_whole(inner.args[0]):
            return formula(any_of([number(inner.args[0]) <= -1, number(inner.args[0]) >= 1]))
        return node

    def gaps(self, conditions: Iterable[Condition]) -> Iterator[Condition]:
        """Likewise for the tests inside terms."""
        for node in walk(map(formula, conditions)):
            if node.op == "ite":
                sides = (node.args[0], terms.negate(node.args[0]))
                yield condition(terms.connect("or", map(self._tightened, sides)))


class Sample:
    """Exact values of the variables, and so of every term. `tables` define the free functions."""

    def __init__(
        self, atoms: Atoms, values: Mapping[str, Number], tables: Mapping[Function, Any]
    ) -> None:
        self.atoms, self.values, self.tables = atoms, values, tables
        self._called: dict[tuple[Any, ...], Exact] = {}

    def at(self, *pairs: tuple[Sym, Number]) -> "Sample":
        """With values for some indices, on which a function depends only through arguments."""
        here = copy(self)
        here.values = {**self.values, **{name_of(index): Exact(value) for index, value in pairs}}
        return here

    def __call__(self, value: Any) -> Any:
        values = dict(self.values)
        for name in variables_in([value]):
            if call := self.atoms.calls.get(name):
                key: tuple[Any, ...] = (call.function, *map(self, call.arguments))
                if key not in self._called:
                    self._called[key] = Exact(call.function.exact(self, *key[1:]))
                values[name] = self._called[key]
        return value_at(Point(values), value)


def product(left: Number, right: Number) -> Number:
    return number(_cancelled(term(left * right)))


def reciprocal(value: Number) -> Number:
    """Of a value known not to be 0, with a denominator of its own for each evident factor."""
    node = term(value)
    for atom in node.children:
        if atom.op == "inv":
            below = number(atom.args[0])
            return product(below, reciprocal(number(terms.times_denominator(node, atom))))
    if not node.children:
        return inverse(value)
    common = next((a for a in node.args[0][0] if all(a in m for m, _ in node.args)), None)
    if common is not None:
        factor = inverse(number(terms.product_of((common,))))
        return factor * reciprocal(product(value, factor))
    scale = 1 / Exact(_leading(node)[1])
    return scale * inverse(scale * value)


def _leading(poly: Node) -> tuple[tuple[Node, ...], Any]:
    return max(poly.args, key=lambda pair: (len(pair[0]), [atom.rank for atom in pair[0]]))


def _cancelled(poly: Node) -> Node:
    """Reduced by q·(1/q) = 1, and by partial fractions where denominators differ by a constant."""
    inverses = [
        terms.product_of((atom,))
        for atom in dict.fromkeys(poly.children)
        if atom.op == "inv" and not any(each.op == "inv" for each in atom.args[0].children)
    ]
    over = [(number(each), number(each.children[0].args[0])) for each in inverses]
    zeros = [u * q - 1 for u, q in over]
    zeros += [
        (q - p) * u * v - u + v
        for (u, p), (v, q) in combinations(over, 2)
        if not isinstance(q - p, Sym)
    ]
    for zero in map(term, zeros):
        lead, weight = _leading(zero)
        multiples = terms.polynomial(
            (tuple((Counter(monomial) - Counter(lead)).elements()), factor / weight)
            for monomial, factor in poly.args
            if Counter(lead) <= Counter(monomial)
        )
        if multiples.args:
            return _cancelled(terms.subtract(poly, terms.multiply(multiples, zero)))
    return poly
