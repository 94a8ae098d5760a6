"""Wording that every kind of report shares."""

import unicodedata
from collections import Counter
from collections.abc import Sequence

from tdcheck.checking.results import Result
from tdcheck.claims.base import Verdict


def printable(text: str) -> str:
    """Users' text with control characters spelt out, so that it cannot steer a display."""
    return "".join(
        repr(char)[1:-1] if unicodedata.category(char) in ("Cc", "Cf", "Cs", "Zl", "Zp") else char
        for char in text
    )


def tally(results: Sequence[Result]) -> str:
    counts = Counter(result.verdict for result in results)
    return ", ".join(f"{counts[each]} {each}" for each in reversed(Verdict) if counts[each])


def heading(result: Result) -> str:
    """Its place and its statement in words."""
    return ": ".join(filter(None, (result.source, result.title or result.statement)))


def pointers(result: Result) -> list[tuple[str, str]]:
    """Where a reader goes from a claim that fails."""
    if result.verdict not in (Verdict.REFUTED, Verdict.VACUOUS):
        return []
    leads = [
        ("reading", result.reading),
        ("breaks at", result.breaks_at and f"{result.breaks_at} (checked with --steps)"),
        ("repair", result.repair),
    ]
    return [(label, text) for label, text in leads if text]
