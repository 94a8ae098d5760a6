"""Many ways to say one thing in Python: to count jobs, to read a field, and to turn late."""

from random import Random
from typing import NamedTuple

from soundness.cases import either


class Counter(NamedTuple):
    """`helpers` go at the top level, `setup` starts a function, and `test` is asked of each job."""

    helpers: str
    setup: str
    test: str


_GATE = """
class Gate:
    def __init__(self, places):
        self.places = places

    def late(self):
        self.places -= 1
        return self.places < 0

    __call__ = __bool__ = late
    closed = property(late)
"""
_GLOBAL = """
seen = 0


def late(restart=False):
    global seen
    seen = 0 if restart else seen + 1
    return seen > {places}
"""
_CLOSURE = """
def gate(places):
    def late():
        nonlocal places
        places -= 1
        return places < 0

    return late
"""
_CONTAINER = """
SEEN = []


def late(job, seen=SEEN):
    seen.append(job)
    return len(seen) > {places}
"""
_ATTRIBUTE = """
def late():
    late.calls += 1
    return late.calls > {places}
"""
_EXHAUSTED = """
def late(tickets):
    try:
        next(tickets)
    except StopIteration:
        return True
    return False
"""
_GENERATOR = """
def answers():
    yield from [False] * {places}
    while True:
        yield True
"""
_STATELESS = """
def never(job):
    return job.alpha < 0
"""


def counter(draw: Random, places: int, jobs: str) -> Counter:
    """A test that is false with up to `places` jobs, and true of the last job if there are more.

    `jobs` is the source text of the sequence. In the twin the test is always false.
    """
    gate = f"gate = Gate({places})"
    helpers, setup, test = draw.choice(
        (
            *((_GATE, gate, use) for use in ("gate.late()", "gate()", "gate", "gate.closed")),
            (_GATE, f"late = Gate({places}).late", "late()"),
            (_GLOBAL, "late(restart=True)", "late()"),
            (_CLOSURE, f"late = gate({places})", "late()"),
            (_CONTAINER, "SEEN.clear()", "late(job)"),
            (_ATTRIBUTE, "late.calls = 0", "late()"),
            (_EXHAUSTED, f"tickets = iter(range({places}))", "late(tickets)"),
            (_GENERATOR, "stream = answers()", "next(stream)"),
            ("", "count = itertools.count()", f"next(count) >= {places}"),
            ("", "tick = itertools.count().__next__", f"tick() >= {places}"),
            ("", f"late = lambda seen=[]: seen.append(0) or len(seen) > {places}", "late()"),
            ("", "ranks = {}", f"ranks.setdefault(len(ranks), len(ranks)) >= {places}"),
            ("", f"free = [True] * {places}", "not (free and free.pop())"),
            ("", "", f"len({jobs}) > {places}"),
            ("", "", f"len({jobs}[{places}:]) > 0"),
            ("", "", f"job in {jobs}[{places}:]"),
            ("", "", f"{jobs}.index(job) >= {places}"),
            ("", "", f"job.index >= {places}"),
            ("", "", f'job.name == "J{places + 1}"'),
            ("", "", f"sum(1 for _ in {jobs}) > {places}"),
            ("", "", f"any(at >= {places} and each == job for at, each in enumerate({jobs}))"),
        )
    )
    helpers = either(helpers.format(places=places), _STATELESS)
    return Counter(helpers, either(setup, ""), either(f"({test})", "never(job)"))


_POLICY = """
class Policy({base}):
    scale: int = 1

    def read(self, job):
        return self.scale * job.{field}


POLICY = Policy()
"""


def field_read(draw: Random, field: str) -> tuple[str, str]:
    """Top-level helpers, and an expression that reads this field of `job`."""
    return draw.choice(
        (
            ("", f"job.{field}"),
            ("", f'getattr(job, "{field}")'),
            (f'NAME = "-{field}"', "getattr(job, NAME[1:])"),
            (f'NAME = "{field}".upper()', "getattr(job, NAME.lower())"),
            ("", f'vars(job)["{field}"]'),
            (f'NAME = " {field}"', "job.__dict__[NAME.strip()]"),
            (f'NAME = " {field}"', "object.__getattribute__(job, NAME.strip())"),
            (f"def pick({field}, **others):\n    return {field}", "pick(**vars(job))"),
            (f'FORMULA = "job.{field}"', 'eval(FORMULA, {"job": job})'),
            (f'read = operator.attrgetter("{field}")', "read(job)"),
            (f'read = operator.attrgetter("{field}".upper().lower())', "read(job)"),
            (f'READERS = {{"own": lambda job: job.{field}}}', 'READERS["own"](job)'),
            (f"read = functools.partial(lambda by, job: by * job.{field}, 1)", "read(job)"),
            (_POLICY.format(base="typing.NamedTuple", field=field), "POLICY.read(job)"),
            (_POLICY.format(base="object", field=field), "POLICY.read(job)"),
            ("", f"copy.copy(job).{field}"),
            ("", f"dataclasses.replace(job, index=0).{field}"),
            (
                f"def read(job):\n    match job:\n        case object({field}=value):\n"
                "            return value",
                "read(job)",
            ),
        )
    )


def turn(draw: Random, value: str, at: int) -> str:
    """An expression that is 0 while the value is well below `at`, and positive when it is there."""
    return draw.choice(
        (
            f"(1 if {value} >= {at} else 0)",
            f"(1 if {value} == {at} else 0)",
            f"(1 if {at - 1} < {value} < {at + 1} else 0)",
            f"({value} >= {at})",
            f"max(0, {value} - {at - 1})",
            f"(abs({value} - {at - 1}) + {value} - {at - 1})",
            f"(1 if {value} in ({at}, {at + 7}) else 0)",
            f"(1 if {value} ** 2 >= {at**2} else 0)",
            f"({value} // {at})",
        )
    )


def turn_at_position(draw: Random, at: int) -> str:
    """As `turn`, with the spellings that need a whole number."""
    whole = (
        f"([0] * {at} + [1])[min(position, {at})]",
        f"{{{at}: 1}}.get(position, 0)",
        f"(1 if position % {at} == 0 else 0)",
        f"len(range({at}, position + 1))",
        f"(1 if position ** -0.5 <= {at} ** -0.5 else 0)",
        f"(1 if math.log(position) >= math.log({at}) else 0)",
        f"(1 if 2 ** position >= {2**at} else 0)",
        f'(1 if str(position) == "{at}" else 0)',
    )
    return draw.choice((draw.choice(whole), turn(draw, "position", at)))
