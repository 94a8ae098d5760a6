"""Formulas as text and as LaTeX. Only parsed names and numbers are written, never raw text."""

import ast

from tdcheck.formulas.formula import Formula
from tdcheck.model.numbers import exact_text
from tdcheck.symbolic.printing.printer import LATEX, TEXT, Tree, printed

_FORMS: dict[type, str] = {
    ast.Lt: "<", ast.LtE: "≤", ast.Eq: "=", ast.NotEq: "≠", ast.GtE: "≥", ast.Gt: ">",
    ast.Add: "+", ast.Sub: "−", ast.Mult: "·", ast.Div: "/", ast.Pow: "^",
    ast.UAdd: "positive", ast.USub: "negative", ast.Not: "not", ast.And: "and", ast.Or: "or",
    ast.Subscript: "entry",
}  # fmt: skip


def in_prose(formula: Formula) -> str:
    """Write the formula as the text of a proof has it: Σ_(i=1)^n x^i·α_i, between dollars."""
    return f"${printed(_tree(formula.tree), TEXT)}$"


def latex_of(formula: Formula) -> str:
    return printed(_tree(formula.tree), LATEX)


def _tree(node: ast.expr) -> Tree | str:
    match node:
        case ast.Constant():
            top, _, bottom = exact_text(node.value).partition("/")  # type: ignore[arg-type]
            return Tree("/", (top, bottom)) if bottom else top
        case ast.Name(id=name):
            return Tree("starred name" if name.endswith("_star") else "name", [name])
        case ast.Compare():
            chain = _tree(node.left)
            for op, side in zip(node.ops, node.comparators, strict=True):
                chain = Tree(_FORMS[type(op)], (chain, _tree(side)))
            return chain
        case ast.IfExp():
            return Tree("if", [_tree(part) for part in (node.body, node.test, node.orelse)])
        case ast.Call(func=ast.Name(id=name)):
            return Tree(name, [_tree(part) for part in node.args])
    parts = [_tree(part) for part in ast.iter_child_nodes(node) if isinstance(part, ast.expr)]
    return Tree(_FORMS[type(getattr(node, "op", node))], parts)
