"""Terms in plain ASCII, as messages quote them. The text also names variables and sorts terms."""

from collections.abc import Sequence
from fractions import Fraction

from tdcheck.model.numbers import short_text
from tdcheck.symbolic.terms import COMPARISONS, Monomial, Node
from tdcheck.symbolic.transform import Walker


def text_of(node: Node) -> str:
    return _Text()(node)


class _Text(Walker[str]):
    def visit(self, node: Node) -> str:
        op, args = node.op, node.args
        if op in ("var", "flag"):
            return args[0]
        if op == "poly":
            return self._sum(args)
        if op in COMPARISONS:
            left = [pair for pair in args[0].args if pair[1] > 0]
            right = [(monomial, -weight) for monomial, weight in args[0].args if weight < 0]
            return f"{self._sum(left)} {op} {self._sum(right)}"
        parts = list(map(self, node.children))
        if op in ("and", "or"):
            return f"({f' {op} '.join(parts)})" if parts else str(op == "and").lower()
        if op == "ite":
            return f"({parts[1]} if {parts[0]} else {parts[2]})"
        if op == "inv":
            return f"1/({parts[0]})"
        if op == "call" and args[0] == "power":
            return "^".join(map(bracketed, parts))
        return f"{args[0] if op == 'call' else op}({', '.join(sorted(parts))})"

    def _sum(self, weights: Sequence[tuple[Monomial, Fraction]]) -> str:
        products = []
        for monomial, weight in weights:
            factors = sorted(map(self, monomial), key=len)
            if abs(weight) != 1 or not factors:
                factors.insert(0, short_text(abs(weight)))
            products.append(("- " if weight < 0 else "+ ") + "*".join(factors))
        ordered = sorted(products, key=lambda product: (product[0], len(product), product))
        return " ".join(ordered).removeprefix("+ ") or "0"


def bracketed(text: str) -> str:
    return text if text.isalnum() else f"({text})"
