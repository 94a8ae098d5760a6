"""A bound with n in an exponent, as a quantity of each position. Nothing here is trusted."""

import ast
from copy import deepcopy

from tdcheck.proof.kernel.rule_setting import RuleSetting
from tdcheck.symbolic.values import term
from tdcheck.usercode.tracing.tracer import explore

_WHOLE = range(-3, 4)


def running_bound(setting: RuleSetting) -> str | None:
    """The claim's bound with 1 + growth in place of (1 + β)^n, if it has such a power."""
    rewriting = _Rewriting(setting)
    text = ast.unparse(rewriting.visit(deepcopy(setting.claim.bound.tree))).replace(" ** ", "^")
    return text.replace(" * ", "*").replace(" / ", "/") if rewriting.changed else None


class _Rewriting(ast.NodeTransformer):
    def __init__(self, setting: RuleSetting) -> None:
        self._setting, self.changed = setting, False

    def visit_Name(self, node: ast.Name) -> ast.AST:
        short = self._setting.claim.abbreviations.get(node.id)
        return (
            node if short is None or short.names <= {"beta"} else self.visit(deepcopy(short.tree))
        )

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        return ast.parse(repr(node.value), mode="eval").body

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        setting, bound = self._setting, self._setting.claim.bound
        if isinstance(node.op, ast.Pow):
            sides = node.left, node.right
            values = setting.values
            for path in explore(lambda: [bound.evaluate(side, values()) for side in sides]).paths:
                base, exponent = map(term, path.value)
                weights = dict(exponent.args)
                times, shift = weights.pop(term(setting.n).children, 0), weights.pop((), 0)
                whole = times and not weights and times in _WHOLE and shift in _WHOLE
                if whole and base is term(1 + setting.beta):
                    self.changed = True
                    text = _product({"(1 + growth)": int(times), "(1 + beta)": int(shift)})
                    return ast.parse(text, mode="eval").body
        return self.generic_visit(node)


def _product(exponents: dict[str, int]) -> str:
    above = [base for base, count in exponents.items() for _ in range(count)]
    below = [base for base, count in exponents.items() for _ in range(-count)]
    return "/".join(["*".join(above) or "1", *below])
