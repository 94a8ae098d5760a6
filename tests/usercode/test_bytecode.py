"""What depends on the version of Python. These tests need no solver and start no process."""

import pytest

from tdcheck import Instance, ScheduleClaim
from tdcheck.errors import Untraceable
from tdcheck.files.catalogue import catalogue, with_steps
from tdcheck.symbolic.values import real, substitution
from tdcheck.usercode.tracing.identity_tests import identity_tests
from tdcheck.usercode.tracing.tracer import explore

MISSING = object()
FIRST, SECOND = Instance([(0, 1), (0, 1)], 1).jobs


def marked(x, y):
    best = MISSING
    for value in (x, y):
        if best is MISSING or value < best:
            best = value
    return best == x


def optional(x, y):
    small = x if x < y else None
    return small is None


def among_jobs(x, y):
    chosen, first = FIRST if x < y else SECOND, FIRST
    return any(each is first for each in [chosen])


def through_a_name(x, y):
    yes, less = True, x < y
    return less is yes


@pytest.mark.parametrize(
    "function",
    [
        lambda x, y: any(value > 1 for value in (x, y)),
        lambda x, y: all(value > 1 for value in (x, y)),
        lambda x, y: tuple(value + 1 for value in (x, y)) < (2, 3),
        lambda x, y: list(value for value in (x, y) if value > 1) == [x],  # noqa: C400
        lambda x, y: len(set(at for at, value in enumerate((x, y)) if value > 1)) == 1,  # noqa: C401
        lambda x, y: sorted([x, y])[0] == min(value for value in (x, 1)),
        marked,
        optional,
        among_jobs,
    ],
)
def test_a_trace_agrees_with_the_function(function):
    trace = explore(lambda: bool(function(real("x"), real("y"))), function)
    holds = trace.where(bool)
    for x in range(4):
        for y in range(4):
            assert substitution({"x": x, "y": y})(holds) == function(x, y)


@pytest.mark.parametrize(
    "function",
    [
        lambda x, y: (x < y) is True,
        lambda x, y: (x < y) is not False,
        lambda x, y: max(x, y) is x,
        lambda x, y: any((value < 1) is True for value in (x, y)),
        lambda x, y: type(x) is int,
        through_a_name,
    ],
)
def test_an_identity_test_on_a_value_is_refused(function):
    with pytest.raises(Untraceable):
        explore(lambda: bool(function(real("x"), real("y"))), function)


def test_the_catalogues_properties_pass_the_watch():
    claims = [target.claim for target in with_steps(catalogue())]
    checks = [claim.check for claim in claims if isinstance(claim, ScheduleClaim)]
    assert len(checks) > 20
    for check in checks:
        assert isinstance(identity_tests(check), dict)
