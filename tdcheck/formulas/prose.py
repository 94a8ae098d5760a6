"""Formulas as the text of a proof has them: Σ_(i=1)^n x^i·α_i, between dollars."""

import ast
import re

from tdcheck.formulas.formula import Formula
from tdcheck.model.numbers import exact_text

_GREEK = {"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "rho": "ρ", "mu": "μ"}
_LOGIC, _RELATION, _SUM, _PRODUCT, _POWER, _ATOM = range(6)
_SIGNS = {
    ast.Lt: "<", ast.LtE: "≤", ast.Eq: "=", ast.NotEq: "≠", ast.GtE: "≥", ast.Gt: ">",
    ast.And: "and", ast.Or: "or",
}  # fmt: skip
# Each with how tightly it binds, and how tightly its sides must.
_INFIX = {
    ast.Add: (" + ", _SUM, _SUM, _SUM),
    ast.Sub: (" − ", _SUM, _SUM, _PRODUCT),
    ast.Mult: ("·", _PRODUCT, _PRODUCT, _PRODUCT),
    ast.Div: ("/", _PRODUCT, _PRODUCT, _POWER),
}


def in_prose(formula: Formula) -> str:
    return f"${_part(formula.tree)}$"


def symbol_of(name: str) -> str:
    return re.sub(r"[a-z]+", lambda word: _GREEK.get(word[0], word[0]), name)


def script(text: str) -> str:
    """An index or an exponent."""
    return text if text.isalnum() else f"({text.replace(' + ', '+').replace(' − ', '−')})"


def _part(node: ast.expr, binding: int = _LOGIC) -> str:
    text, own = _written(node)
    return text if own >= binding else f"({text})"


def _written(node: ast.expr) -> tuple[str, int]:
    match node:
        case ast.Constant():
            text = exact_text(node.value)  # type: ignore[arg-type]
            return text, _PRODUCT if "/" in text else _ATOM
        case ast.Name(id=name):
            return symbol_of(name), _ATOM
        case ast.Subscript():
            return f"{_part(node.value)}_{script(_part(node.slice))}", _ATOM
        case ast.BinOp(op=ast.Pow()):
            return f"{_part(node.left, _ATOM)}^{script(_part(node.right))}", _POWER
        case ast.BinOp():
            sign, own, left, right = _INFIX[type(node.op)]
            left = _ATOM if isinstance(node.left, ast.Call) and own == _PRODUCT else left
            return _part(node.left, left) + sign + _part(node.right, right), own
        case ast.UnaryOp(op=ast.Not()):
            return f"not({_part(node.operand)})", _ATOM
        case ast.UnaryOp():
            return "−" * isinstance(node.op, ast.USub) + _part(node.operand, _PRODUCT), _SUM
        case ast.BoolOp():
            sign = f" {_SIGNS[type(node.op)]} "
            return sign.join(_part(each, _RELATION) for each in node.values), _LOGIC
        case ast.Compare():
            links = zip(node.ops, node.comparators, strict=True)
            rest = "".join(f" {_SIGNS[type(op)]} {_part(side, _SUM)}" for op, side in links)
            return _part(node.left, _SUM) + rest, _RELATION
        case ast.IfExp():
            return "({} if {} else {})".format(
                *map(_part, (node.body, node.test, node.orelse))
            ), _ATOM
        case ast.Call(func=ast.Name(id="sum" | "largest" as fold), args=[body, index, low, high]):
            span = f"_{script(f'{_part(index)}={_part(low)}')}^{script(_part(high))}"
            return f"{'Σ' if fold == 'sum' else 'max'}{span} {_part(body, _PRODUCT)}", _PRODUCT
        case ast.Call(func=ast.Name(id=name)):
            return f"{name}({', '.join(map(_part, node.args))})", _ATOM
    raise AssertionError("the parser let through a node that has no meaning")
