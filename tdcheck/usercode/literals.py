"""Finding the line at which a user wrote a number."""

import dis
import math
import sys
from collections.abc import Iterator
from fractions import Fraction
from types import CodeType

from tdcheck.model.numbers import from_float
from tdcheck.usercode.sources import source_of

_NAMED = {"maxsize": sys.maxsize, "max": sys.float_info.max, "epsilon": sys.float_info.epsilon}


def place_of_number(number: Fraction, codes: list[CodeType], used_at: str | None) -> str:
    """Find the number in these functions or their modules. A computed one is put at `used_at`."""
    sources = filter(None, map(source_of, codes))
    modules = [
        code for source in set(sources) for code in source.codes if code.co_name == "<module>"
    ]
    written = [
        (code in modules, f"{code.co_filename}:{line}" != used_at, code.co_filename, line)
        for code in (*codes, *modules)
        for line, value in _numbers(code)
        if abs(value) == abs(number)
    ]
    if written:
        return "{2}:{3}".format(*min(written))
    return used_at or f"{codes[0].co_filename}:{codes[0].co_firstlineno}"


def _numbers(code: CodeType) -> Iterator[tuple[int, Fraction]]:
    """Instructions are read, since the compiler has worked out expressions such as 10**9."""
    for step in dis.get_instructions(code):
        if not (step.positions and step.positions.lineno):
            continue
        # Python 3.14 loads 0 to 255 by an instruction that `hasconst` does not list.
        is_constant = step.opcode in dis.hasconst or step.opname == "LOAD_SMALL_INT"
        value = step.argval if is_constant else None
        if step.opname == "LOAD_ATTR":
            value = _NAMED.get(step.argval)
        for each in value if isinstance(value, tuple) else [value]:
            if isinstance(each, int) or (isinstance(each, float) and math.isfinite(each)):
                exact = from_float(each) if isinstance(each, float) else Fraction(each)
                yield step.positions.lineno, exact
