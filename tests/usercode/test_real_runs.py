"""A trace is used only if real calls agree with it."""

import pytest

from tdcheck.errors import Untraceable
from tdcheck.symbolic.values import real
from tdcheck.usercode.tracing.real_runs import checked_trace


def traced(code):
    return checked_trace(lambda values: (code(values["x"]),), {"x": real("x")}, code)


def test_code_that_tells_symbolic_numbers_apart_at_one_value_is_refused():
    assert len(traced(lambda x: 1 if x == 2 else x).paths) == 2
    with pytest.raises(Untraceable, match="differs from a real one"):
        traced(lambda x: x.__class__.__name__ == "Sym" if x == 2 else x)
