"""Terms and conditions in a normal form that belongs to no solver.

A number is a polynomial over atoms: variables, maxima, if-then-elses, reciprocals and calls.
Nodes are interned, so equal terms are one object and a comparison made twice is recognised.
"""

import zlib
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, Final, Literal, TypeAlias
from weakref import WeakValueDictionary

from tdcheck.errors import Untraceable
from tdcheck.model.numbers import RELATIONS, common_unit

# Mypy refuses a comparison of `Node.op` with any other string.
Op: TypeAlias = Literal[
    "poly", "var", "max", "ite", "inv", "call", "<", "<=", "==", "flag", "and", "or", "not",
    "exactly",
]  # fmt: skip

EULER = "e"
COMPARISONS: Final = ("<", "<=", "==")
MAX_MONOMIALS = 20_000
# Tracing runs the same code once for each path, and so builds the same terms again and again.
_remembered = lru_cache(maxsize=4096)


class Node:
    """A node is a term or a condition. For each `op`, the `args` are as follows.

    poly: (monomial, coefficient) pairs · var: name, non-negative? · max: two polys ·
    ite: condition, two polys · inv: a poly · `<`, `<=`, `==`: a poly, compared with 0 ·
    call: a name from `functions`, then polys ·
    flag: name · and, or, not: conditions · exactly: a count, then conditions
    """

    __slots__ = ("__weakref__", "args", "children", "closed", "op", "rank")

    def __init__(self, op: Op, args: tuple[Any, ...]) -> None:
        self.op, self.args = op, args
        if op == "poly":
            self.children = tuple(atom for monomial, _ in args for atom in monomial)
            shape = [(_ranks(monomial), *weight.as_integer_ratio()) for monomial, weight in args]
        else:
            self.children = tuple(arg for arg in args if isinstance(arg, Node))
            shape = [arg.rank if isinstance(arg, Node) else _digest(arg) for arg in args]  # type: ignore[misc]
        # The rank orders terms the same way in every process, so that solvers' answers repeat.
        self.rank: int = hash((_digest(op), *shape))
        # A term is closed if no variable but e occurs in it.
        self.closed: bool = (
            args[0] == EULER
            if op in ("var", "flag")
            else all(child.closed for child in self.children)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _node, (self.op, *self.args)  # The receiving process interns it anew.


Monomial: TypeAlias = tuple[Node, ...]
_interned: WeakValueDictionary[tuple[str, tuple[Any, ...]], Node] = WeakValueDictionary()


def _digest(value: object) -> int:
    return zlib.crc32(str(value).encode())


def _ranks(monomial: Monomial) -> tuple[int, ...]:
    return tuple([atom.rank for atom in monomial])


def _by_rank(nodes: Iterable[Node]) -> tuple[Node, ...]:
    return tuple(sorted(nodes, key=lambda node: node.rank))


def _node(op: Op, *args: Any) -> Node:
    node = _interned.get((op, args))
    if node is None:
        node = _interned[op, args] = Node(op, args)
    return node


TRUE, FALSE = _node("and"), _node("or")
_ONE = Fraction(1)


def polynomial(weights: Iterable[tuple[Monomial, Fraction]]) -> Node:
    summed: dict[Monomial, Fraction] = {}
    for monomial, weight in weights:
        summed[monomial] = summed[monomial] + weight if monomial in summed else weight
    kept = [pair for pair in summed.items() if pair[1]]
    return _node("poly", *sorted(kept, key=lambda pair: _ranks(pair[0])))


@_remembered
def constant(value: Fraction | int) -> Node:
    return polynomial([((), Fraction(value))])


def product_of(monomial: Monomial) -> Node:
    return _node("poly", (monomial, _ONE))


def variable(name: str, non_negative: bool = True) -> Node:
    """Make a real variable. Every solver is told of `non_negative`, so terms may rely on it."""
    return product_of((_node("var", name, non_negative),))


def flag(name: str) -> Node:
    return _node("flag", name)


def call(name: str, *arguments: Node) -> Node:
    return product_of((_node("call", name, *arguments),))


def value_of(poly: Node) -> Fraction | None:
    """Return the polynomial's value, if it is a constant."""
    if poly.children:
        return None
    return poly.args[0][1] if poly.args else Fraction(0)


@_remembered
def add(*polys: Node) -> Node:
    return polynomial(pair for poly in polys for pair in poly.args)


@_remembered
def scale(poly: Node, factor: Fraction | int) -> Node:
    if not factor:
        return constant(0)
    return _node("poly", *((monomial, weight * factor) for monomial, weight in poly.args))


@_remembered
def subtract(left: Node, right: Node) -> Node:
    return polynomial([*left.args, *((monomial, -weight) for monomial, weight in right.args)])


@_remembered
def multiply(left: Node, right: Node) -> Node:
    for one, other in ((left, right), (right, left)):
        if (factor := value_of(one)) is not None:
            return scale(other, factor)
    for one, other in ((left, right), (right, left)):
        if cases := table_cases(one):
            same = table_cases(other)
            yes, no = same[1:] if same and same[0] is cases[0] else (other, other)
            return choose(cases[0], multiply(cases[1], yes), multiply(cases[2], no))
    if len(left.args) * len(right.args) > MAX_MONOMIALS:
        raise Untraceable("a product has too many terms; use a smaller power")
    return polynomial(
        (_by_rank(first + second), a * b) for first, a in left.args for second, b in right.args
    )


def _is_table(node: Node) -> bool:
    """Tell whether a term only chooses among constants, as a rate drawn from a set does."""
    if node.op == "poly":
        return all(_is_table(atom) for atom in node.children)
    return node.op == "ite" and _is_table(node.args[1]) and _is_table(node.args[2])


def table_cases(poly: Node) -> tuple[Node, Node, Node] | None:
    """Split a table on its first condition, which keeps products with it linear."""
    if not poly.children or not _is_table(poly):
        return None
    atom = poly.children[0]
    weight = dict(poly.args)[(atom,)]
    rest = polynomial(pair for pair in poly.args if pair[0] != (atom,))
    condition, yes, no = atom.args
    return condition, add(rest, scale(yes, weight)), add(rest, scale(no, weight))


def reciprocal(poly: Node) -> Node:
    """Return 1/poly. Its value at 0 is arbitrary: whoever divides rules that case out first."""
    if (value := value_of(poly)) is not None:
        return constant(1 / value if value else 0)
    if cases := table_cases(poly):
        return choose(cases[0], reciprocal(cases[1]), reciprocal(cases[2]))
    return product_of((_node("inv", poly),))


def never_negative(node: Node) -> bool:
    """This test is cheap, and may say False of a term that is in fact never negative."""
    if node.op == "poly":
        return all(weight > 0 for _, weight in node.args) and all(
            never_negative(atom) for atom in node.children
        )
    if node.op == "var":
        return node.args[1]
    if node.op == "call":
        return node.args[0] == "power" or (node.args[0] == "floor" and never_negative(node.args[1]))
    if node.op == "max":
        return any(never_negative(arg) for arg in node.args)
    if node.op == "ite":
        return never_negative(node.args[1]) and never_negative(node.args[2])
    return never_negative(node.args[0])


@_remembered
def maximum(left: Node, right: Node) -> Node:
    """What both sides share is taken out, so that all spellings of one maximum are one atom."""
    difference = subtract(left, right)
    if never_negative(difference):
        return left
    if never_negative(scale(difference, -1)):
        return right
    if _is_table(left) and _is_table(right):
        return choose(compare("<=", difference), right, left)
    unit = _unit(difference)
    more = polynomial((m, weight / unit) for m, weight in difference.args if weight > 0)
    less = polynomial((m, -weight / unit) for m, weight in difference.args if weight < 0)
    atom = product_of((_node("max", *_by_rank((more, less))),))
    return add(left, scale(subtract(atom, more), unit))


def choose(condition: Node, yes: Node, no: Node) -> Node:
    if condition is TRUE or yes is no:
        return yes
    if condition is FALSE:
        return no
    if condition.op in ("<", "<=") and not (_is_table(yes) and _is_table(no)):
        # This may be a maximum or a minimum that is spelled with `if`.
        rise = subtract(no, yes)
        rise = scale(rise, 1 / _unit(rise))
        if condition.args[0] is rise:
            return maximum(yes, no)
        if condition.args[0] is scale(rise, -1):
            return subtract(add(yes, no), maximum(yes, no))
    return product_of((_node("ite", condition, yes, no),))


def _unit(poly: Node) -> Fraction:
    """Return the largest number of which every coefficient is a whole multiple."""
    return common_unit([weight for _, weight in poly.args])


@_remembered
def compare(op: Op, poly: Node) -> Node:
    """Return the condition `poly op 0`, for op in COMPARISONS."""
    poly = _without_denominators(poly)
    if (value := value_of(poly)) is not None:
        return TRUE if RELATIONS[op](value, 0) else FALSE
    factor = (-1 if op == "==" and poly.args[0][1] < 0 else 1) / _unit(poly)
    return _node(op, poly if factor == 1 else scale(poly, factor))


def _without_denominators(poly: Node) -> Node:
    """Multiply through by each denominator known to be positive: solvers do better without."""
    for atom in poly.children:
        if atom.op == "inv" and not atom.closed and never_negative(atom):
            return _without_denominators(times_denominator(poly, atom))
    return poly


def times_denominator(poly: Node, inverse: Node) -> Node:
    """Return poly·q, where `inverse` is the atom 1/q and q is not 0."""
    parts = []
    for monomial, weight in poly.args:
        if inverse in monomial:
            at = monomial.index(inverse)
            parts.append(scale(product_of(monomial[:at] + monomial[at + 1 :]), weight))
        else:
            parts.append(scale(multiply(product_of(monomial), inverse.args[0]), weight))
    return add(*parts)


@_remembered
def negate(condition: Node) -> Node:
    if condition is TRUE or condition is FALSE:
        return FALSE if condition is TRUE else TRUE
    if condition.op in ("<", "<="):
        return _node("<=" if condition.op == "<" else "<", scale(condition.args[0], -1))
    return condition.args[0] if condition.op == "not" else _node("not", condition)


def connect(op: Op, conditions: Iterable[Node]) -> Node:
    """Return the `and` or the `or` of conditions."""
    deciding = FALSE if op == "and" else TRUE
    parts: dict[Node, None] = {}
    for condition in conditions:
        if condition is deciding:
            return deciding
        parts.update(dict.fromkeys(condition.args if condition.op == op else (condition,)))
    return next(iter(parts)) if len(parts) == 1 else _node(op, *parts)


def conjuncts(condition: Node) -> tuple[Node, ...]:
    return condition.args if condition.op == "and" else (condition,)


def with_children(node: Node, children: Sequence[Node]) -> Node:
    """Rebuild the node from what its children become when variables exchange their names."""
    if node.op == "poly":
        atoms = iter(children)
        return polynomial((_by_rank([next(atoms) for _ in m]), weight) for m, weight in node.args)
    if node.op == "==":
        return compare("==", children[0])
    head = node.args[: len(node.args) - len(children)]
    return _node(node.op, *head, *(_by_rank(children) if node.op == "max" else children))


def exactly(count: int, conditions: Sequence[Node]) -> Node:
    """Return the condition that exactly `count` of these conditions hold."""
    count -= sum(condition is TRUE for condition in conditions)
    undecided = [each for each in conditions if each is not TRUE and each is not FALSE]
    if not 0 <= count <= len(undecided):
        return FALSE
    return _node("exactly", count, *undecided) if undecided else TRUE
