"""Comparing what was traced or read from a user's code with what the code really gives.

Agreement proves nothing. But a difference shows that the code tells symbolic numbers from exact
ones, or keeps state, and then nothing that was derived from it may be used.
"""

import operator
import random
from collections.abc import Callable, Mapping
from typing import Any

from tdcheck.errors import Untraceable
from tdcheck.model.numbers import Exact, Number
from tdcheck.symbolic.transform import Point
from tdcheck.symbolic.values import Sym, value_at
from tdcheck.usercode.calls import Endless, patience, place_of
from tdcheck.usercode.tracing.tracer import Trace, explore

_SPOT_CHECKS = 40


def compare_with_real(
    code: Callable[..., Any],
    derived: Any,
    real: Any,
    agree: Callable[[Any, Any], bool] = operator.eq,
    refusal: type[BaseException] = Untraceable,
) -> None:
    """Refuse the code unless what was derived from it agrees with its real result."""
    if not agree(derived, real):
        raise refusal(
            f"{place_of(code)}: the traced run differs from a real one; do not test the type of "
            "numbers, or keep state between calls"
        )


def checked_trace(
    call: Callable[[Mapping[str, Number]], tuple[Any, ...]],
    given: Mapping[str, Number],
    code: Callable[..., Any],
    pruned: bool = False,
) -> Trace[tuple[Any, ...]]:
    """Trace a call of `code`, and compare it with real calls at some points, ties among them."""
    trace = explore(lambda: call(given), code, [] if pruned else None)
    draw = random.Random(0)
    for _ in range(_SPOT_CHECKS):
        top = draw.choice((2, 6, 10**4, 10**12))
        values = {
            name: Exact(draw.randint(0, top), draw.choice((1, 1, 3))) + name.endswith(".beta")
            if isinstance(value, Sym)
            else value
            for name, value in given.items()
        }
        point = Point(values)
        traced = [
            tuple(value_at(point, part) for part in path.value)
            for path in trace.paths
            if value_at(point, path.guard)
        ]
        try:
            with patience():
                actual = [call(values)]
        except (Exception, Endless, SystemExit):
            actual = []
        compare_with_real(code, traced, actual)
    return trace
