"""What a user's function does on one input, as a digest that any process can compare."""

import dataclasses
import hashlib
import io
import logging
import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from fractions import Fraction
from itertools import islice
from typing import Any

from tdcheck.errors import Untraceable
from tdcheck.model.jobs import Job
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import walk
from tdcheck.symbolic.values import Sym, SymBool
from tdcheck.usercode import calls
from tdcheck.usercode.tracing.tracer import paths


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]


def _term_text(root: Node) -> str:
    names: dict[Node, str] = {}
    for node in walk([root]):
        names[node] = digest(node.op + _text(node.args, names))
    return names[root]


def _text(value: Any, names: dict[Node, str]) -> str:
    if isinstance(value, Node):
        return names[value]
    if isinstance(value, Sym | SymBool):
        return _term_text(value.node)
    if isinstance(value, int | Fraction):
        return f"{value.numerator:x}/{value.denominator:x}"
    if isinstance(value, Job):
        return _text((value.index, value.release, value.alpha, value.beta), names)
    if isinstance(value, tuple | list):
        return f"({' '.join(_text(each, names) for each in value)})"
    if dataclasses.is_dataclass(value):
        return _text([getattr(value, each.name) for each in dataclasses.fields(value)], names)
    return str(value) if isinstance(value, str | float) else type(value).__name__


def behaviour(
    run: Callable[[], Any], code: Callable[..., Any], traced: int, seconds: float
) -> str | None:
    """Digest the result, or the terms of the first `traced` paths. None means a time-out."""
    try:
        with quietly(), calls.patience(seconds, waiting=True):
            return digest(_text(_traced(run, code, traced) if traced else _exact(run), {}))
    except calls.Endless:
        return None


@contextmanager
def quietly() -> Iterator[None]:
    """Calls that the user has not asked for run with no output, and with a fixed seed."""
    state, level, silence = random.getstate(), logging.root.manager.disable, io.StringIO()
    random.seed(0)
    logging.disable()
    try:
        with redirect_stdout(silence), redirect_stderr(silence):
            yield
    finally:
        logging.disable(level)
        random.setstate(state)


def _exact(run: Callable[[], Any]) -> object:
    try:
        with calls.patience():
            return run()
    except (Exception, SystemExit, Untraceable) as error:
        if isinstance(error.__cause__, calls.Endless):
            raise error.__cause__ from None
        return type(error.__cause__ or error).__name__


def _traced(run: Callable[[], Any], code: Callable[..., Any], count: int) -> object:
    seen: list[object] = []
    try:
        for path in islice(paths(run, code, assuming=(), sample=count), count):
            seen.append((path.guard, path.value, path.error is None))
    except Untraceable as refusal:
        if isinstance(refusal.__context__, calls.Endless):
            raise refusal.__context__ from None
    return seen
