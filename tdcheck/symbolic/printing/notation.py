"""Terms in the notation of a paper, such as β·E + M ≤ (1+β)·C."""

from collections.abc import Mapping
from itertools import groupby

from tdcheck.model.numbers import short_text
from tdcheck.symbolic import terms
from tdcheck.symbolic.printing.grouping import Term, factored, grouped
from tdcheck.symbolic.printing.printer import TEXT, Tree, printed, script
from tdcheck.symbolic.printing.text import bracketed
from tdcheck.symbolic.terms import COMPARISONS, Node

_SIGNS = {"<": "<", "<=": "≤", "==": "="}
# By custom these symbols are for numbers that multiply times.
_SCALARS = frozenset(("β", "λ", "ρ", "d", "e", "j", "m", "n", "u", "g", "G", "N", "P", "X", "Z"))


class Notation:
    """`symbols` names some variables. The others keep their names, with β for beta.

    It is no `Walker`, since a subclass may abbreviate a part differently from one line to the next.
    """

    def __init__(self, symbols: Mapping[str, str]) -> None:
        self._symbols = symbols

    def __call__(self, node: Node) -> str:
        return printed(self._tree(node), TEXT)

    def _tree(self, node: Node) -> Tree | str:
        op, args = node.op, node.args
        if op in ("var", "flag"):
            return self._symbols.get(args[0]) or args[0].replace("beta", "β")
        if op == "poly":
            return self._sum(grouped(node, self._is_scalar))
        if op in COMPARISONS:
            return self.relation(args[0], _SIGNS[op])
        if op == "not" and args[0].op == "==":
            return self.relation(args[0].args[0], "≠")
        if op in ("and", "or"):
            return Tree(op, list(map(self._nested, args))) if args else str(op == "and").lower()
        if op == "ite":
            return Tree("if", [self(args[1]), self(args[0]), self(args[2])])
        if op == "inv":
            return Tree("/", ["1", self._tight(args[0])])
        if op == "call" and args[0] == "power":
            return "^".join(map(self._tight, node.children))
        parts = sorted(map(self, node.children), key=lambda each: (-len(each) // 8, each))
        return Tree(args[0] if op == "call" else op, parts)

    def multiplier(self, poly: Node) -> str:
        """Write the polynomial as a factor in front of something. The factor 1 is left out."""
        term = factored(poly)
        text = self._product(term) if term.weight > 0 else self._tight(poly)
        return "" if text == "1" else text

    def _is_scalar(self, atom: Node) -> bool:
        if atom.op == "var":
            return self(atom).partition("_")[0].rstrip("′") in _SCALARS
        return all(self._is_scalar(each) for each in atom.children)

    def _nested(self, node: Node) -> str:
        return f"({self(node)})" if node.op in ("and", "or") else self(node)

    def _tight(self, poly: Node) -> str:
        is_scalar = all(map(self._is_scalar, poly.children))
        return script(self(poly)) if is_scalar else bracketed(self(poly))

    def relation(self, poly: Node, sign: str) -> str:
        """Write `poly sign 0`, with each term on the side where it is added."""
        every = grouped(poly, self._is_scalar)
        left = [each for each in every if each.weight > 0]
        right = [Term(-weight, factors) for weight, factors in every if weight < 0]
        return printed(Tree(sign, [self._sum(left), self._sum(right)]), TEXT)

    def _sum(self, parts: list[Term]) -> str:
        text = " ".join(f"{'−' if t.weight < 0 else '+'} {self._product(t)}" for t in parts)
        return text.replace("− ", "−", 1) if text.startswith("−") else text[2:] or "0"

    def _product(self, term: Term) -> str:
        above = [] if abs(term.weight) == 1 else [short_text(abs(term.weight))]
        below: list[str] = []
        for factor, same in groupby(term.factors):
            whole = factor.args[0] if factor.op == "inv" else factor
            text = self._tight(whole) if whole.op == "poly" else self(whole)
            if (times := len(list(same))) > 1:
                text = f"{self._tight(_as_poly(whole))}^{times}"
            (below if factor.op == "inv" else above).append(text)
        if term.weight.denominator > 1 and (above[1:] or below):
            above[0] = f"({above[0]})"
        return "/".join(["·".join(above) or "1", *below])


def _as_poly(node: Node) -> Node:
    return node if node.op == "poly" else terms.product_of((node,))
