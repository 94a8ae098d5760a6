"""Finding the line at which a user wrote a number."""

import dis
import linecache
import math
import sys
import warnings
from collections.abc import Iterator
from fractions import Fraction
from types import CodeType

from tdcheck.model.numbers import from_float
from tdcheck.usercode.origins import is_written_by_user
from tdcheck.usercode.reach import reachable

_NAMED = {"maxsize": sys.maxsize, "max": sys.float_info.max, "epsilon": sys.float_info.epsilon}


def users_code_in(root: object) -> list[CodeType]:
    return [c for c in reachable(root) if isinstance(c, CodeType) and is_written_by_user(c)]


def place_of_number(number: Fraction, codes: list[CodeType], used_at: str | None) -> str:
    """`file:line` in these functions or their modules; `used_at` if the number is computed."""
    reached = {(code.co_filename, code.co_firstlineno) for code in codes}
    written = [
        (code.co_name == "<module>", f"{file}:{line}" != used_at, file, line)
        for file in {file for file, _ in reached}
        for code in _compiled(file)
        if code.co_name == "<module>" or (file, code.co_firstlineno) in reached
        for line, value in _numbers(code)
        if abs(value) == abs(number)
    ]
    if written:
        return "{2}:{3}".format(*min(written))
    return used_at or f"{codes[0].co_filename}:{codes[0].co_firstlineno}"


def _compiled(file: str) -> list[CodeType]:
    """The compiler works out expressions such as 10**9."""
    try:
        with warnings.catch_warnings(action="ignore"):
            codes = [compile("".join(linecache.getlines(file)), file, "exec")]
    except (SyntaxError, ValueError):
        return []
    for code in codes:
        codes += [each for each in code.co_consts if isinstance(each, CodeType)]
    return codes


def _numbers(code: CodeType) -> Iterator[tuple[int, Fraction]]:
    for step in dis.get_instructions(code):
        if not (step.positions and step.positions.lineno):
            continue
        value = step.argval if step.opcode in dis.hasconst else None
        if step.opname == "LOAD_ATTR":
            value = _NAMED.get(step.argval)
        for each in value if isinstance(value, tuple) else [value]:
            if isinstance(each, int) or (isinstance(each, float) and math.isfinite(each)):
                exact = from_float(each) if isinstance(each, float) else Fraction(each)
                yield step.positions.lineno, exact
