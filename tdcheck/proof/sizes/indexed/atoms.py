"""Functions of symbolic arguments. Each call is one variable, of which facts can be stated."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import Any, TypeAlias, TypeVar

from tdcheck.model.numbers import ZERO, Exact
from tdcheck.symbolic import terms
from tdcheck.symbolic.powers import axioms
from tdcheck.symbolic.printing.notation import Notation
from tdcheck.symbolic.printing.text import bracketed, text_of
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import Point, Substitution, walk
from tdcheck.symbolic.values import (
    Real,
    Rewriting,
    Sym,
    SymBool,
    Truth,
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

T = TypeVar("T")
Arguments: TypeAlias = Sequence[Real]


class IndexedFunction(ABC):
    """It is defined for all arguments, so that what it states is true wherever it is called.

    Its facts are stated in every case of a proof, so its arguments are always `Atoms.guarded`.
    """

    whole = False
    never_negative = False
    positive = False

    def __init__(self, atoms: "Atoms", name: str) -> None:
        self.atoms, self.name = atoms, name

    def __call__(self, *arguments: Real) -> Real:
        return self.atoms.call(self, arguments)

    def text(self, arguments: Sequence[str]) -> str:
        return f"{self.name}[{', '.join(arguments)}]" if arguments else self.name

    def bounds(self, value: Real, arguments: Arguments) -> Iterable[Truth]:
        """State the simple facts, which are enough to follow code."""
        return ()

    def facts(self, value: Real, arguments: Arguments, points: Arguments) -> Iterable[Truth]:
        """State the other facts. What is true at every index is stated at `points`."""
        return ()

    @abstractmethod
    def exact(self, sample: "Sample", *arguments: Exact) -> Exact: ...


class Reciprocal(IndexedFunction):
    """Its value is 1/q, and 0 where q is 0. Unlike a denominator, it never cancels."""

    def __call__(self, *arguments: Real) -> Real:
        (below,) = arguments
        if term(below).closed or self.atoms.is_positive(below):
            return inverse(below)
        return super().__call__(below)

    def text(self, arguments: Sequence[str]) -> str:
        return f"(1/{bracketed(arguments[0])})"

    def bounds(self, value: Real, arguments: Arguments) -> Iterable[Truth]:
        return [axioms.reciprocal(arguments[0], value)]

    def exact(self, sample: "Sample", *arguments: Exact) -> Exact:
        return 1 / arguments[0] if arguments[0] else ZERO


class Entries(IndexedFunction):
    """This is a sequence, such as a time for each job or position. Before entry 1 it is 0."""

    def __init__(self, atoms: "Atoms", name: str, signed: bool = False) -> None:
        super().__init__(atoms, name)
        self.never_negative = not signed

    def __call__(self, *arguments: Real) -> Real:
        return ZERO if (arguments[0] <= 0) is True else super().__call__(*arguments)

    def bounds(self, value: Real, arguments: Arguments) -> Iterable[Truth]:
        return [implies(arguments[0] <= 0, value == 0)]

    def exact(self, sample: "Sample", *arguments: Exact) -> Exact:
        return sample.tables[self].get(arguments[0], ZERO)


@dataclass(frozen=True, eq=False)
class Call:
    function: IndexedFunction
    arguments: tuple[Real, ...]
    value: Sym


def name_of(variable: Sym) -> str:
    return variable.node.children[0].args[0]


def node_of(value: Real | Truth) -> Node:
    return formula(value) if isinstance(value, bool | SymBool) else term(value)


def variables_in(values: Iterable[Real | Truth]) -> list[str]:
    nodes = (each.node for each in values if isinstance(each, Sym | SymBool))
    return [node.args[0] for node in walk(nodes) if node.op == "var"]


def distinct(values: Iterable[Real]) -> list[Real]:
    return list({term(value): value for value in values}.values())


class Atoms:
    """This holds the variables of one proof, and knows which call each stands for."""

    def __init__(self) -> None:
        self.calls: dict[str, Call] = {}
        self.indices: list[str] = []  # Some loop, sum or search binds each of these.
        self._wholes: set[str] = set()
        self._called: dict[tuple[Any, ...], Sym] = {}
        self._functions: dict[tuple[Any, ...], Any] = {}
        self._uses: Counter[str] = Counter()
        # This keeps a value where it is defined, but leaves no denominator that could be 0.
        self.guarded = Rewriting(partial(axioms.guarded, stand_in=Reciprocal(self, "reciprocal")))

    def unused(self, name: str) -> str:
        self._uses[name] += 1
        return name if self._uses[name] == 1 else f"{name}.{self._uses[name]}"

    def whole(self, name: str, never_negative: bool = False) -> Sym:
        self._wholes.add(name)
        return real(name, never_negative)

    def index(self, name: str = "i") -> Sym:
        self.indices.append(self.unused(name))
        return self.whole(self.indices[-1])

    def shared(self, key: tuple[Any, ...], make: Callable[[], T]) -> T:
        """Make something once for each key, so that equal definitions are one function."""
        if key not in self._functions:
            self._functions[key] = make()
        return self._functions[key]

    def call(self, function: IndexedFunction, arguments: Arguments) -> Sym:
        nodes = tuple(term(self.guarded(each)) for each in arguments)
        if (function, nodes) not in self._called:
            name = self.unused(function.text([text_of(each) for each in nodes]))
            value = self._called[function, nodes] = real(name, function.never_negative)
            self.calls[name] = Call(function, tuple(map(number, nodes)), value)
            if function.whole:
                self._wholes.add(name)
        return self._called[function, nodes]

    def names_in(self, values: Iterable[Real | Truth]) -> list[str]:
        """List the variables, with those in the arguments of calls."""
        names = variables_in(values)
        for name in names:
            if name in self.calls:
                names += [n for n in variables_in(self.calls[name].arguments) if n not in names]
        return names

    def indices_in(self, values: Iterable[Real | Truth]) -> list[Sym]:
        return [self.whole(name) for name in self.names_in(values) if name in self.indices]

    def calls_in(self, values: Iterable[Real | Truth]) -> list[Call]:
        return [self.calls[name] for name in self.names_in(values) if name in self.calls]

    def text(self, value: Real | Truth, **symbols: str) -> str:
        """Write the value for a reader, between dollars."""
        for name in variables_in([value]):
            if call := self.calls.get(name):
                arguments = [self.text(each, **symbols)[1:-1] for each in call.arguments]
                symbols[name] = call.function.text(arguments).replace("beta", "β")
        return f"${Notation(symbols)(node_of(value))}$"

    def mentions(self, value: Real | Truth, variable: Sym) -> bool:
        return name_of(variable) in self.names_in([value])

    def substitution(self, *pairs: tuple[Sym, Real]) -> Rewriting:
        """Return a function that puts values for variables, inside arguments too."""
        values = {name_of(variable): term(value) for variable, value in pairs}
        return Rewriting(_SubstitutionInCalls(self, values))

    def call_of(self, atom: Node) -> Call | None:
        return self.calls.get(atom.args[0]) if atom.op == "var" else None

    def is_positive(self, value: Real) -> bool:
        """Tell whether its form alone shows the value to be positive, as that of 1 + β does."""
        node = term(value)
        return terms.never_negative(node) and any(
            all(map(self._is_positive, monomial)) for monomial, _ in node.args
        )

    def _is_positive(self, atom: Node) -> bool:
        if atom.op == "inv":
            return self.is_positive(number(atom.args[0]))
        return (call := self.call_of(atom)) is not None and call.function.positive

    def divides_by(self, value: Real, index: Sym) -> bool:
        """Tell whether a denominator varies with the index, and so may become 0."""
        return any(
            self.mentions(below, index) and not self.is_positive(below)
            for below in axioms.denominators(node_of(value))
        )

    def is_whole(self, value: Real) -> bool:
        """Tell whether its form alone shows the value to be whole."""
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

    def tightened(self, value: Truth) -> Truth:
        """Write a < b as a + 1 ≤ b if both are whole, since the solver sees only reals."""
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

    def gaps(self, conditions: Iterable[Truth]) -> Iterator[Truth]:
        """State of each test inside a term that it holds or fails in its tightened form."""
        for node in walk(map(formula, conditions)):
            if node.op == "ite":
                sides = (node.args[0], terms.negate(node.args[0]))
                yield condition(terms.connect("or", map(self._tightened, sides)))


class _SubstitutionInCalls(Substitution):
    def __init__(self, atoms: Atoms, values: Mapping[str, Node]) -> None:
        super().__init__(values, _cancelled)
        self._atoms = atoms

    def visit(self, node: Node) -> Node:
        if (call := self._atoms.call_of(node)) and node.args[0] not in self._values:
            return term(call.function(*map(Rewriting(self), call.arguments)))
        return super().visit(node)


class Sample:
    """A sample gives every term an exact value. `tables` define the free functions."""

    def __init__(
        self, atoms: Atoms, values: Mapping[str, Any], tables: Mapping[IndexedFunction, Any]
    ) -> None:
        self.atoms, self.values, self.tables = atoms, values, tables
        self._called: dict[tuple[Any, ...], Exact] = {}

    def at(self, *pairs: tuple[Sym, Exact | int]) -> "Sample":
        """Give values to some indices, on which a function depends only through its arguments."""
        here = copy(self)
        here.values = {**self.values, **{name_of(index): Exact(value) for index, value in pairs}}
        return here

    def __call__(self, value: Real | Truth) -> Any:
        values = dict(self.values)
        for name in variables_in([value]):
            if call := self.atoms.calls.get(name):
                key: tuple[Any, ...] = (call.function, *map(self, call.arguments))
                if key not in self._called:
                    self._called[key] = Exact(call.function.exact(self, *key[1:]))
                values[name] = self._called[key]
        return value_at(Point(values), value)


def product(left: Real, right: Real) -> Real:
    return number(_cancelled(term(left * right)))


def reciprocal(value: Real) -> Real:
    """Invert a value that is not 0. Each evident factor gets a denominator of its own."""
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
    """Reduce by q·(1/q) = 1, and by partial fractions where denominators differ by a constant."""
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
