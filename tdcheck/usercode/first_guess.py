"""A first guess at the fields of a job that some code reads. No verdict rests on it."""

import dis
from itertools import pairwise
from types import CodeType

from tdcheck.model.jobs import Job
from tdcheck.model.objectives import Objective
from tdcheck.usercode.reach import reachable


def named_fields(root: object) -> set[str]:
    """The guess is exact for built-in objectives, whose reads nothing watches later."""
    found = list(reachable(root))
    codes = [each for each in found if isinstance(each, CodeType)]
    named = {name for name in Job.watched if any(_names(code, name) for code in codes)}
    return named.union(*(each.fields_read() for each in found if type(each) is Objective))


def _names(code: CodeType, name: str) -> bool:
    """Whether the code reads this attribute of anything but a global or `self`."""
    settings = "self" if "." in code.co_qualname.replace(".<locals>.", "") else None
    return name in code.co_names and any(
        (step.opname, step.argval) == ("LOAD_ATTR", name)
        and before.opname != "LOAD_GLOBAL"
        and (settings is None or before.argval != settings)
        for before, step in pairwise(dis.get_instructions(code))
    )
