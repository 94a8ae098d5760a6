"""The errors that reach a user as a message, never as a traceback."""

import os
from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A call, file, formula or piece of user code is wrong. The message names the cause."""


class TooLarge(InputError):
    """A value takes more digits or terms than tdcheck computes. That says nothing of a claim."""


class Untraceable(BaseException):
    """Code did something that has no sound symbolic reading.

    Not an `Exception`, so that `except Exception` in the traced code cannot hide it.
    """


def unknown_name(what: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not known, with the nearest names that are."""
    names = list(known)
    nearest = get_close_matches(name.lower(), names, n=2, cutoff=0.6)
    nearest = nearest or [each for each in names if name and name.lower() in each][:3]
    if nearest:
        hint = "Did you mean " + " or ".join(repr(each) for each in nearest) + "?"
    else:
        hint = f"Known: {', '.join(names[:12]) or 'none'}{', …' if len(names) > 12 else '.'}"
    return InputError(f"unknown {what} {clip(name)!r}. {hint}")


def clip(text: str, width: int = 60) -> str:
    """Shorten text that a message quotes."""
    return text if len(text) <= width else text[: width - 1] + "…"


def debugging() -> bool:
    """Whether to show tracebacks of our own faults."""
    return bool(os.environ.get("TDCHECK_DEBUG"))
