"""A first guess at the fields of a job that some code reads. No verdict rests on it."""

import dis
from itertools import pairwise
from types import CodeType

from tdcheck.model.jobs import Job
from tdcheck.usercode.reach import reachable


def named_fields(root: object) -> set[str]:
    codes = [each for each in reachable(root) if isinstance(each, CodeType)]
    return {name for name in Job.watched if any(_names(code, name) for code in codes)}


def _names(code: CodeType, name: str) -> bool:
    """It counts as an attribute of an argument or a local value, but not of a global or `self`."""
    settings = "self" if "." in code.co_qualname.replace(".<locals>.", "") else None
    return name in code.co_names and any(
        (step.opname, step.argval) == ("LOAD_ATTR", name)
        and before.opname != "LOAD_GLOBAL"
        and (settings is None or before.argval != settings)
        for before, step in pairwise(dis.get_instructions(code))
    )
