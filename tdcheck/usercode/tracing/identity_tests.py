"""The watch on `is`, which no symbolic value can overload.

`a is b` is traced faithfully when b is None or a job that is one object throughout. Anything
else, such as `condition is True`, would silently lose a branch, and is refused.
"""

import dis
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from types import CodeType, FrameType
from typing import Any, TypeAlias

from tdcheck.errors import Untraceable
from tdcheck.model.jobs import Job
from tdcheck.usercode.memory import learned
from tdcheck.usercode.origins import is_written_by_user, originals
from tdcheck.usercode.reach import reachable

# For each piece of code, this maps the offset of each `is` to the name of its right operand.
Sites: TypeAlias = dict[CodeType, dict[int, str]]

_LOADS = ("LOAD_FAST", "LOAD_DEREF", "LOAD_GLOBAL", "LOAD_NAME", "STORE_FAST_LOAD_FAST")


def _refusal(code: CodeType, line: int | None) -> str:
    return f"{code.co_filename}:{line}: `is` cannot be traced here; write == instead"


def _is_harmless(operand: dis.Instruction) -> bool:
    """None is harmless. So is a built-in, which Python 3.14 tests before it inlines a call."""
    if operand.opname == "LOAD_COMMON_CONSTANT":
        return re.search(r"\b(any|all|tuple|list|set|None)\b", operand.argrepr) is not None
    return (operand.opname, operand.argval) == ("LOAD_CONST", None)


@learned(256)
def identity_tests(function: Callable[..., Any] | None) -> Sites:
    """The tests that depend on what their operand turns out to be. Others are refused now."""
    sites: Sites = {}
    # The function itself is the user's even if it is installed as a package.
    home = getattr(getattr(function, "__code__", None), "co_filename", None)
    for code in reachable(function):
        if not isinstance(code, CodeType) or not (
            is_written_by_user(code) or code.co_filename == home
        ):
            continue
        if found := dict(_tests_in(code)):
            sites[code] = found
    return sites


def _tests_in(code: CodeType) -> Iterator[tuple[int, str]]:
    for before, step in pairwise(dis.get_instructions(code)):
        if step.opname != "IS_OP" or _is_harmless(before):
            continue
        if step.is_jump_target or not before.opname.startswith(_LOADS):
            raise Untraceable(_refusal(code, step.positions and step.positions.lineno))
        names = before.argval if isinstance(before.argval, tuple) else (before.argval,)
        yield step.offset, names[-1]


def _is_one_object(value: object) -> bool:
    return value is None or type(value) is object or (isinstance(value, Job) and value.is_unique)


@contextmanager
def identity_watch(sites: Sites) -> Iterator[None]:
    if not sites:
        yield
        return
    refusals: list[str] = []
    entered, stepped = set(), set()

    def notice(frame: FrameType, event: str, argument: object) -> Any:
        code = frame.f_code
        if code not in sites:
            if originals.get(code) not in sites:
                return None
            sites[code] = dict(_tests_in(code))  # Checkpoints have moved the offsets.
        frame.f_trace_opcodes = True
        entered.add(code)
        if event == "opcode":
            stepped.add(code)
            name = sites[code].get(frame.f_lasti)
            if name and not _is_one_object(frame.f_locals.get(name, frame.f_globals.get(name, 0))):
                refusals.append(_refusal(code, frame.f_lineno))
        return notice

    previous = sys.gettrace()
    sys._getframe().f_trace_opcodes = True  # Python 3.12 needs this before it reports any
    sys.settrace(notice)
    try:
        yield
    finally:
        sys.settrace(previous)
        refusals += [_refusal(code, code.co_firstlineno) for code in entered - stepped]
        if refusals:
            raise Untraceable(refusals[0])
