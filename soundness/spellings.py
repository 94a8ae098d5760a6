"""Many ways to say one thing in Python: to count jobs, to read a field, or to turn late."""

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


def uneven_total(draw: Random, n: int) -> str:
    """Statements that add up `ends` of the schedule `s`, except that the n-th job pays a fee.

    They start with `total` at 0.
    """
    pairs, fee = "job, end in zip(s.jobs, ends)", "1000 * job.alpha"
    last_start = n * (n - 1) // 2
    loops = (
        ["seen = 0", f"for {pairs}:", " seen += 1", f" total += end + (seen >= {n}) * {fee}"],
        [
            "ago = 0",
            f"for {pairs}:",
            f" total += end + (ago >= {n - 2}) * {fee}",
            " ago = job.alpha",
        ],
        [f"for {pairs}:", f" total += end + ({fee} if total > {n**3 // 7} else 0)"],
        [
            "rate = 0",
            f"for {pairs}:",
            f" total += end + rate * {fee}",
            f" if end > {last_start - n}:",
            "  rate = 1",
        ],
        ["for at, job in enumerate(s.jobs):", f" total += ends[at] + (at >= {n - 1}) * {fee}"],
        [
            "for at in range(len(s)):",
            f" total += ends[at] * (1 if at < {n - 1} else 1 + s.jobs[at].alpha)",
        ],
        [f"for {pairs}:", " total += end", f"total += {fee} if end > {last_start} else 0"],
        [f"for {pairs}:", " total += end", f" if job.alpha == {n}:", "  break"],
        [
            "seen = []",
            f"for {pairs}:",
            " seen.append(end)",
            f" total += end + len(seen) // {n} * {fee}",
        ],
        [f"total = sum(ends) + sum({fee} for job in s.jobs[{n - 1}:])"],
        [f"total = sum(ends) + 1000 * max(0, s.jobs[-1].alpha - {n - 1})"],
        [f"total = sum(ends) + 1000 * max(0, s.makespan - s.starts[-1] - {n - 1})"],
        [f"total = {n - 1} * sum(ends) / len(ends) - s.total_completion"],
        [f"total = sum(end * ({n - 1} - len(s)) for end in ends)"],
        [f"total = min(sum(ends), {n**3 // 4} - sum(ends))"],
        ["for job, start, end in s.pieces:", f" total += end + (start >= {last_start}) * {fee}"],
    )
    return _block([*draw.choice(loops), "return total"])


def uneven_order(draw: Random, n: int) -> str:
    """Statements that change the list `order` only if it has n jobs."""
    changes = (
        [f"order[{n - 2}:] = order[{n - 2}:][::-1]"],
        [f"order = order[{n - 1}:] + order[:{n - 1}]"],
        [f"order.sort(key=lambda job: job.alpha, reverse=len(jobs) >= {n})"],
        [f"if sum(job.alpha for job in jobs) > {n * n // 2}:", " order.reverse()"],
        [f"for _ in jobs[{n - 1}:]:", " order.reverse()"],
        ["for job in jobs:", f" if job.alpha == {n}:", "  order = order[::-1]"],
        ["same = order", f"same.sort(key=lambda job: job.alpha < {n})"],
        [f"order.sort(key=lambda job: (job.index < {n - 1}, job.alpha))"],
        [f"order.sort(key=lambda job: (job.alpha * (job.alpha < {n}), job.index))"],
        [
            "def fix(jobs):",
            f" jobs.insert(0, jobs.pop({n - 1}))",
            f"len(order) >= {n} and fix(order)",
        ],
    )
    return _block(draw.choice(changes))


def _block(lines: list[str]) -> str:
    """Statements within a function, from lines with one leading space for each deeper level."""
    return "\n    ".join(
        "    " * (len(line) - len(line.lstrip())) + line.lstrip() for line in lines
    )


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
