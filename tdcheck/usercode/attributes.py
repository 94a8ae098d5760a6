"""Which of a job's attributes some code may read."""

import dis
from itertools import pairwise
from types import CodeType

from tdcheck.usercode.reach import reachable

_BY_NAME = {"getattr", "attrgetter", "vars", "__dict__"}


def reads_attribute(root: object, name: str) -> bool:
    """Of an argument or a local value; a global's or `self`'s own attribute is no job's."""
    return any(
        _reads(value, name)
        if isinstance(value, CodeType)
        else isinstance(value, str) and "attrgetter(" in value and f"'{name}'" in value
        for value in reachable(root)
    )


def _reads(code: CodeType, name: str) -> bool:
    if _BY_NAME & set(code.co_names) and name in code.co_consts:
        return True
    return name in code.co_names and any(
        (step.opname, step.argval) == ("LOAD_ATTR", name)
        and before.opname != "LOAD_GLOBAL"
        and before.argval != "self"
        for before, step in pairwise(dis.get_instructions(code))
    )
