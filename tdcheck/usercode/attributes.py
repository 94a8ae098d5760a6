"""Which of a job's attributes some code may read."""

import dis
from itertools import pairwise
from operator import attrgetter
from types import CodeType

from tdcheck.usercode.origins import is_written_by_user
from tdcheck.usercode.reach import reachable

_BY_NAME = {"getattr", "attrgetter", "vars", "__dict__", "__getattribute__"}
_ALL_FIELDS = {"asdict", "astuple"}


def reads_attribute(root: object, name: str) -> bool:
    """In doubt it does: a value that is wrongly held constant hides counterexamples."""
    found = list(reachable(root))
    codes = [each for each in found if isinstance(each, CodeType)]
    if any(_reads(code, name) for code in codes):
        return True
    if any(is_written_by_user(code) and _ALL_FIELDS & set(code.co_names) for code in codes):
        return True
    if any(type(each) is attrgetter and repr(name) in repr(each) for each in found):
        return True
    # The name may be anywhere: in a setting, a default or a list of fields.
    named = any(isinstance(each, str) and each == name for each in found)
    return named and any(_looks_up(code, name) for code in codes)


def _reads(code: CodeType, name: str) -> bool:
    """Of an argument or a local value; a global's or a method's `self` is no job."""
    settings = "self" if "." in code.co_qualname.replace(".<locals>.", "") else None
    return name in code.co_names and any(
        (step.opname, step.argval) == ("LOAD_ATTR", name)
        and before.opname != "LOAD_GLOBAL"
        and (settings is None or before.argval != settings)
        for before, step in pairwise(dis.get_instructions(code))
    )


def _looks_up(code: CodeType, name: str) -> bool:
    """Whether it gets attributes by their names as text, as `case Job(weight=w)` also does."""
    return (is_written_by_user(code) or name in code.co_consts) and (
        not _BY_NAME.isdisjoint(code.co_names)
        or any(step.opname == "MATCH_CLASS" for step in dis.get_instructions(code))
    )
