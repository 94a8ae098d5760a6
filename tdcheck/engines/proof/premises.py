"""What a premise on all the jobs says of one or two of them."""

import ast
import builtins
import inspect
import itertools
from collections.abc import Callable
from itertools import permutations
from types import FunctionType
from typing import Any

from tdcheck.engines.proof.ledger import Stuck
from tdcheck.engines.proof.reading.source import definition_of
from tdcheck.errors import Untraceable
from tdcheck.model.jobs import Job
from tdcheck.modelling.space import premise_on
from tdcheck.symbolic.values import Condition, any_of
from tdcheck.usercode.tracer import explore

_TUPLES = (itertools.combinations, itertools.permutations)


def premise_of_some(premise: Any, *jobs: Job) -> Condition:
    """Of distinct jobs of an instance, in whichever order it lists them. True says nothing."""
    try:
        if not (isinstance(premise, FunctionType) and _is_hereditary(premise)):
            return True
        return any_of(_holds(premise, listed) for listed in permutations(jobs))
    except (Stuck, Untraceable):
        return True


def _holds(premise: Callable[..., Any], jobs: tuple[Job, ...]) -> Condition:
    trace = explore(lambda: premise_on(premise, jobs), premise)
    return any_of([trace.where(), trace.fails])


def _is_hereditary(premise: FunctionType) -> bool:
    """Whether it only says that all jobs, or all tuples of them, pass some tests."""
    definition = definition_of(premise.__code__)
    body: ast.AST | None
    match definition.body:
        case [ast.Return(body)] | [ast.Expr(ast.Constant()), ast.Return(body)]:
            pass
        case ast.expr() as body:
            pass
        case _:
            return False
    if not (positional := [*definition.args.posonlyargs, *definition.args.args]):
        return False
    nodes = list(ast.walk(definition))
    bound = {node.id for node in nodes if isinstance(node, ast.Name) and _is_stored(node)}
    bound |= {node.arg for node in nodes if isinstance(node, ast.arg)}
    outer = inspect.getclosurevars(premise).nonlocals
    scope = vars(builtins) | premise.__globals__ | dict(outer) | dict.fromkeys(bound)
    loops = None if body is None else _loops(body, scope)
    if loops is None or any(isinstance(node, ast.NamedExpr) for node in nodes):
        return False
    ranged_over = {_source(loop.iter, scope) for loop in loops}
    uses = (node for node in nodes if isinstance(node, ast.Name) and node.id == positional[0].arg)
    return all(use in ranged_over for use in uses)


def _is_stored(name: ast.Name) -> bool:
    return not isinstance(name.ctx, ast.Load)


def _named(node: ast.AST, scope: dict[str, Any]) -> Any:
    match node:
        case ast.Name(name):
            return scope.get(name)
        case ast.Attribute(module, name) if _named(module, scope) is itertools:
            return getattr(itertools, name, None)
    return None


def _loops(test: ast.AST, scope: dict[str, Any], wanted: Any = all) -> list[Any] | None:
    """The `for` clauses of `all(...) and not any(...)`; None for a test of another form."""
    match test:
        case ast.BoolOp(ast.And(), parts) if wanted is all:
            found = [_loops(part, scope) for part in parts]
            return None if None in found else [loop for loops in found for loop in loops or ()]
        case ast.UnaryOp(ast.Not(), inner) if wanted is all:
            return _loops(inner, scope, any)
        case ast.Call(function, [ast.GeneratorExp(_, loops) | ast.ListComp(_, loops)], []):
            return loops if _named(function, scope) is wanted else None
    return None


def _source(iterable: ast.AST, scope: dict[str, Any]) -> ast.AST:
    match iterable:
        case ast.Call(function, [items, ast.Constant(int())], []):
            if any(_named(function, scope) is each for each in _TUPLES):
                return items
    return iterable
