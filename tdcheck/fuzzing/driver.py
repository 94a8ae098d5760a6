"""Running Hypothesis as a library: seeded, quiet, and leaving no files."""

import tempfile
import warnings
from collections.abc import Callable, Sequence
from itertools import cycle
from typing import Any, TypeVar

import hypothesis
from hypothesis import strategies as st
from hypothesis.configuration import set_hypothesis_home_dir
from hypothesis.errors import Flaky, Unsatisfiable

from tdcheck.algorithms.base import TieBreak

T = TypeVar("T")


class _Failing(Exception):
    pass


def tie_break(choices: Sequence[int]) -> TieBreak:
    """Break ties by a drawn list, so that they shrink with the rest of the case."""
    turns = cycle(choices or [0])
    return lambda options: options[next(turns) % len(options) if len(options) > 1 else 0]


TIES = st.lists(st.integers(0, 11), max_size=8)


def smallest_failing(
    cases: st.SearchStrategy[Any], failure: Callable[[Any], T | None], seed: int, examples: int
) -> T | None:
    """Return what `failure` says of the smallest case for which it does not return None."""
    failures: list[T] = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=examples,
        database=None,
        deadline=None,
        report_multiple_bugs=False,
        verbosity=hypothesis.Verbosity.quiet,
        suppress_health_check=list(hypothesis.HealthCheck),
        phases=[hypothesis.Phase.generate, hypothesis.Phase.target, hypothesis.Phase.shrink],
    )
    @hypothesis.given(cases)
    def attempt(case: Any) -> None:
        if (found := failure(case)) is not None:
            failures.append(found)
            raise _Failing

    with tempfile.TemporaryDirectory() as home, warnings.catch_warnings(action="ignore"):
        set_hypothesis_home_dir(home)
        try:
            attempt()
        except (_Failing, Flaky, Unsatisfiable):
            pass
        finally:
            set_hypothesis_home_dir(None)
    return failures[-1] if failures else None
