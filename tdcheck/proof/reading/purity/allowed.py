"""The syntax, functions and types of Python that pure code may use."""

import abc
import ast
import bisect
import builtins
import enum
import functools
import itertools
import logging
import math
import operator
import statistics
import typing
from decimal import Decimal
from fractions import Fraction
from types import MappingProxyType, NoneType
from typing import Any

from tdcheck.algorithms.registry import builtin
from tdcheck.claims.requirement import Requirement, require
from tdcheck.model.jobs import FIELDS, Job, completion_time, later
from tdcheck.model.numbers import Exact, exact
from tdcheck.model.schedule import Schedule, schedule_of
from tdcheck.symbolic.values import Sym


def _members(module: Any, names: str) -> list[Any]:
    return [getattr(module, name) for name in names.split()]


SYNTAX = (
    *(ast.expr_context, ast.operator, ast.unaryop, ast.boolop, ast.cmpop, ast.pattern),
    *_members(ast, "FunctionDef Lambda arguments arg keyword Call Return Yield YieldFrom Expr"),
    *_members(ast, "Assign AnnAssign AugAssign NamedExpr Name Attribute Subscript Slice Starred"),
    *_members(
        ast, "If IfExp For While Break Continue Pass Match match_case Import ImportFrom alias"
    ),
    *_members(ast, "Assert Raise Try ExceptHandler BoolOp BinOp UnaryOp Compare"),
    *_members(ast, "Constant JoinedStr FormattedValue Tuple List Set Dict"),
    *_members(ast, "ListComp SetComp DictComp GeneratorExp comprehension"),
)

# These return an iterator, which remembers how far it has been read.
LAZY = (
    *_members(builtins, "enumerate filter iter map reversed zip"),
    *_members(itertools, "accumulate chain combinations combinations_with_replacement count"),
    *_members(itertools, "dropwhile islice pairwise permutations product repeat starmap takewhile"),
)
# These use up an iterator that they are given, and do not keep it.
CONSUMERS = (*_members(builtins, "all any dict list max min next set sorted sum tuple"), math.prod)
# These read the attribute that a string names. Each comes with the arguments that are such names.
BY_NAME = (
    (getattr, slice(1, 2)),
    (operator.attrgetter, slice(None)),
    (operator.methodcaller, slice(1)),
)
# These give the same object whenever they are given the same name.
LOOKUPS = (builtin, logging.getLogger)
FUNCTIONS = (
    *LAZY,
    *CONSUMERS,
    *_members(builtins, "abs bool divmod float format frozenset int isinstance len pow print"),
    *_members(builtins, "range repr round slice str"),
    *(each for each in vars(math).values() if isinstance(each, type(math.sqrt))),
    *_members(operator, "add sub mul truediv floordiv mod pow neg abs not_ getitem itemgetter"),
    *_members(operator, "lt le eq ne ge gt"),
    *_members(bisect, "bisect_left bisect_right"),
    *_members(statistics, "mean median"),
    *_members(functools, "partial reduce"),
    *_members(logging, "debug info warning"),
    *(Fraction, Decimal, Exact, exact, later, completion_time, require, Job, schedule_of),
)

CONSTANTS = (NoneType, bool, int, float, str, bytes, range, slice, Fraction, Decimal, Exact, Sym)
MUTABLE = (list, dict, set)
COLLECTIONS = (*MUTABLE, tuple, frozenset, MappingProxyType)
# A user's class may derive from these, and be an instance of these.
BASES = (object, tuple, int, str, abc.ABC, typing.Generic, enum.Enum, enum.IntEnum, enum.ReprEnum)
METACLASSES = (type, abc.ABCMeta, enum.EnumType)
# It may define these. With arithmetic of its own, a sum of its objects could do anything.
SPECIAL_METHODS = {
    "__call__",
    "__getitem__",
    "__len__",
    "__repr__",
    "__str__",
    "__hash__",
    "__eq__",
}

# These methods of lists, dicts and sets change nothing. Any other is taken to change its owner.
READ_ONLY = {"copy", "count", "get", "index", "items", "keys", "values", "union", "intersection"}
LOGGING = {"debug", "info", "warning"}
OF_A_JOB = {*FIELDS, "index", "name", "start", "completion", "left", "remaining", "shop"}
ATTRIBUTES = OF_A_JOB | {
    *Schedule.__annotations__,
    *Requirement.__annotations__,
    *(name for kind in (*CONSTANTS, *COLLECTIONS, Schedule) for name in dir(kind)),
}


def is_among(value: object, allowed: tuple[Any, ...]) -> bool:
    """Unlike `in`, this calls no `__eq__` of a user's."""
    return any(value is each for each in allowed)
