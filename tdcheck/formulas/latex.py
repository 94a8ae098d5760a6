"""Formulas as LaTeX. Only parsed names and numbers are written, never a user's raw text."""

import ast
import re

from tdcheck.formulas.formula import Formula
from tdcheck.model.numbers import exact_text

_GREEK = ("alpha", "beta", "gamma", "delta", "rho", "pi", "mu", "ell", "lambda")
_SIGNS = {
    ast.Lt: "<", ast.LtE: r"\le", ast.Eq: "=", ast.NotEq: r"\ne", ast.GtE: r"\ge", ast.Gt: ">",
    ast.Add: "+", ast.Sub: "-", ast.And: r"\;\text{and}\;", ast.Or: r"\;\text{or}\;",
}  # fmt: skip
_LOGIC, _RELATION, _SUM, _PRODUCT, _POWER, _ATOM = range(6)


def latex_of(formula: Formula) -> str:
    return _written(formula.tree)[0]


def name_of(name: str) -> str:
    """`beta_max` gets a subscript, and `T_star` a star."""
    head, *rest = [part for part in re.split(r"[^A-Za-z0-9]+", name) if part] or ["x"]
    text = rf"\{head}" if head in _GREEK else head if len(head) == 1 else rf"\mathrm{{{head}}}"
    if rest == ["star"]:
        return f"{text}^{{*}}"
    return rf"{text}_{{\mathrm{{{','.join(rest)}}}}}" if rest else text


def _part(node: ast.expr, binding: int = _LOGIC) -> str:
    text, own = _written(node)
    return text if own >= binding else rf"\left({text}\right)"


def _written(node: ast.expr) -> tuple[str, int]:
    """The text, and how tightly it binds."""
    match node:
        case ast.Constant():
            top, _, bottom = exact_text(node.value).partition("/")  # type: ignore[arg-type]
            return (rf"\frac{{{top}}}{{{bottom}}}", _POWER) if bottom else (top, _ATOM)
        case ast.Name(id=name):
            return name_of(name), _POWER if name.endswith("_star") else _ATOM
        case ast.Subscript():
            return f"{{{_part(node.value)}}}_{{{_part(node.slice)}}}", _ATOM
        case ast.BinOp(op=ast.Div()):
            return rf"\frac{{{_part(node.left)}}}{{{_part(node.right)}}}", _POWER
        case ast.BinOp(op=ast.Pow()):
            return f"{{{_part(node.left, _ATOM)}}}^{{{_part(node.right)}}}", _POWER
        case ast.BinOp(op=ast.Mult()):
            left = _part(node.left, _POWER if isinstance(node.left, ast.Call) else _PRODUCT)
            right = _part(node.right, _PRODUCT)
            times = r"\cdot" if re.match(r"\{?[0-9]|\\frac", right) else r"\,"
            return f"{left} {times} {right}", _PRODUCT
        case ast.BinOp():
            right = _part(node.right, _PRODUCT)
            return f"{_part(node.left, _SUM)} {_SIGNS[type(node.op)]} {right}", _SUM
        case ast.UnaryOp(op=ast.Not()):
            return rf"\neg {_part(node.operand, _ATOM)}", _RELATION
        case ast.UnaryOp():
            return "-" * isinstance(node.op, ast.USub) + _part(node.operand, _PRODUCT), _SUM
        case ast.BoolOp():
            sign = f" {_SIGNS[type(node.op)]} "
            return sign.join(_part(value, _RELATION) for value in node.values), _LOGIC
        case ast.Compare():
            links = zip(node.ops, node.comparators, strict=True)
            rest = "".join(f" {_SIGNS[type(op)]} {_part(side)}" for op, side in links)
            return _part(node.left) + rest, _RELATION
        case ast.IfExp():
            yes, test, no = map(_part, (node.body, node.test, node.orelse))
            return rf"{yes} \;\text{{if}}\; {test} \;\text{{else}}\; {no}", _LOGIC
        case ast.Call(func=ast.Name(id="sum" | "largest" as fold), args=[body, index, low, high]):
            i, first, last = map(_part, (index, low, high))
            sign = rf"\sum_{{{i}={first}}}^{{{last}}}"
            if fold == "largest":
                sign = rf"\max_{{{first} \le {i} \le {last}}}"
            return f"{sign} {_part(body, _PRODUCT)}", _PRODUCT
        case ast.Call(func=ast.Name(id="completion"), args=[start, alpha]):
            return rf"(1 + \beta) \, {_part(start, _PRODUCT)} + {_part(alpha, _SUM)}", _SUM
        case ast.Call(func=ast.Name(id="sqrt"), args=[only]):
            return rf"\sqrt{{{_part(only)}}}", _POWER
        case ast.Call(func=ast.Name(id="floor" | "ceil" as name), args=[only]):
            return rf"\left\l{name} {_part(only)} \right\r{name}", _ATOM
        case ast.Call(func=ast.Name(id=name)):
            return rf"\{name}\left({', '.join(map(_part, node.args))}\right)", _ATOM
    raise AssertionError("the parser let through a node that has no meaning")
