"""Terms as SMT-LIB 2 text. Z3 reads this text too, so an export is what was decided."""

from collections.abc import Sequence
from fractions import Fraction
from urllib.parse import quote, unquote

from tdcheck.model.numbers import exact_text
from tdcheck.symbolic import terms
from tdcheck.symbolic.terms import COMPARISONS, Node
from tdcheck.symbolic.transform import Walker, is_linear

# SMT-LIB reads |abs| as its own abs, so every variable's name gets this in front.
_MARK = "$"


def _symbol(name: str) -> str:
    return f"|{_MARK}{quote(name, safe=' #()*+,/:<=>[]^')}|"


def variable_named(symbol: str) -> str | None:
    """Return the name of the variable or flag that a solver's symbol stands for, if any."""
    return unquote(symbol[1:]) if symbol.startswith(_MARK) else None


class Writer(Walker[str]):
    """This walker names each node once, so that text grows with the graph and not with the tree.

    With `native`, counting uses Z3's own operator, which is faster but not standard.
    With `inline`, a maximum is a choice, and costs nothing to a question that does not use it.
    """

    def __init__(self, native: bool = False, inline: bool = False) -> None:
        super().__init__()
        self._native, self._inline = native, inline
        self._commands: list[str] = []

    def declare(self, roots: Sequence[Node]) -> str:
        """Return the commands that the text of these nodes needs, beyond those given before."""
        self.visit_all(roots)
        commands, self._commands = self._commands, []
        return "".join(f"({command})\n" for command in commands)

    def assertions(self, conditions: Sequence[Node]) -> str:
        declared = self.declare(conditions)
        return declared + "".join(f"(assert {self(each)})\n" for each in conditions)

    def visit(self, node: Node) -> str:
        op, command = node.op, self._commands.append
        if op == "poly":
            return self._sum(node.args)
        if op in ("var", "flag"):
            name = _symbol(node.args[0])
            command(f"declare-const {name} {'Real' if op == 'var' else 'Bool'}")
            if op == "var" and node.args[1]:
                command(f"assert (>= {name} 0.0)")
            return name
        name, parts = f"t!{len(self.results)}", list(map(self, node.children))
        if op == "max" and self._inline:
            a, b = parts
            command(f"define-fun {name} () Real (ite (<= {a} {b}) {b} {a})")
        elif op in ("max", "inv", "call"):
            command(f"declare-const {name} Real")
            # A call may take any value, which only adds solutions. `abstraction` says more of it.
            if op != "call":
                command(f"assert {self._meaning(node, name, parts)}")
        else:
            body = self._body(node, parts)
            if op != "ite" and len(body) < 100:
                return body
            command(f"define-fun {name} () {'Real' if op == 'ite' else 'Bool'} {body}")
        return name

    @staticmethod
    def _meaning(node: Node, name: str, parts: list[str]) -> str:
        if node.op == "inv":
            return f"(ite (= {parts[0]} 0.0) (= {name} 0.0) (= (* {name} {parts[0]}) 1.0))"
        a, b = parts
        return f"(and (>= {name} {a}) (>= {name} {b}) (or (<= {name} {a}) (<= {name} {b})))"

    def _body(self, node: Node, parts: list[str]) -> str:
        if node is terms.TRUE or node is terms.FALSE:
            return "true" if node is terms.TRUE else "false"
        if node.op in COMPARISONS:
            weights = node.args[0].args
            left = self._sum([pair for pair in weights if pair[1] > 0])
            right = self._sum([(monomial, -weight) for monomial, weight in weights if weight < 0])
            return f"({node.op.replace('==', '=')} {left} {right})"
        if node.op != "exactly":
            return f"({node.op} {' '.join(parts)})"
        if self._native:
            return f"((_ pbeq {node.args[0]}{' 1' * len(parts)}) {' '.join(parts)})"
        ones = " ".join(f"(ite {part} 1.0 0.0)" for part in parts)
        return f"(= (+ 0.0 {ones}) {node.args[0]}.0)"

    def _sum(self, weights: Sequence[tuple[terms.Monomial, Fraction]]) -> str:
        products = []
        for monomial, weight in weights:
            factors = list(map(self, monomial))
            if weight != 1 or not factors:
                factors.insert(0, _rational(weight))
            products.append(_applied("*", factors))
        return _applied("+", products) if products else "0.0"


def _applied(op: str, parts: list[str]) -> str:
    return parts[0] if len(parts) == 1 else f"({op} {' '.join(parts)})"


def _rational(value: Fraction) -> str:
    text = _applied("/", [f"{part}.0" for part in exact_text(abs(value)).split("/")])
    return f"(- {text})" if value < 0 else text


def script(conditions: Sequence[Node], title: str, answer: str) -> str:
    """Write a whole problem in standard SMT-LIB 2, with its expected answer."""
    comment = "".join(char if char.isprintable() else " " for char in title)
    logic = "QF_LRA" if is_linear(conditions) else "QF_NRA"
    header = f"; {comment}\n(set-logic {logic})\n(set-info :status {answer})\n"
    return header + Writer().assertions(conditions) + "(check-sat)\n"
