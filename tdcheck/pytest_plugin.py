"""This plugin collects claims as pytest items.

pytest loads this at every start, so it imports nothing else of tdcheck until a claim is met, and
it must load under old releases of pytest and pluggy too.
"""

from __future__ import annotations

import sys
from collections.abc import Generator
from pathlib import Path
from typing import TYPE_CHECKING, Any
from weakref import WeakSet

import pytest

if TYPE_CHECKING:
    from tdcheck.claims.base import Claim

_collected: WeakSet[pytest.Collector] = WeakSet()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("tdcheck")
    group.addoption("--tdcheck-timeout", type=float, metavar="S", help="Seconds for each claim.")
    group.addoption("--tdcheck-store", metavar="DIR", help="Where witnesses are read and saved.")


@pytest.hookimpl(hookwrapper=True)
def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> Generator[None, Any, None]:
    """Files named `claims.py`, `claims_*.py` or `*_claims.py` count as test modules."""
    outcome = yield
    collectors = [] if outcome.excinfo else outcome.get_result()
    words = file_path.stem.split("_")
    named = file_path.suffix == ".py" and "claims" in (words[0], words[-1])
    taken = any(isinstance(each, pytest.Module) for each in collectors)
    if named and not taken and b"tdcheck" in file_path.read_bytes():
        collectors.append(pytest.Module.from_parent(parent, path=file_path))


def pytest_pycollect_makeitem(collector: pytest.Collector, obj: object) -> list[ClaimItem] | None:
    """All claims of a module are collected when the first one is met."""
    base = sys.modules.get("tdcheck.claims.base")
    if base is None or not isinstance(collector, pytest.Module) or collector in _collected:
        return None
    members = obj if type(obj) in (list, tuple) else [obj]
    if not any(issubclass(type(each), base.Claim) for each in members):  # type: ignore[attr-defined]
        return None
    from tdcheck.files.catalogue import claims_in

    _collected.add(collector)
    claims = claims_in(collector.obj)
    return [ClaimItem.from_parent(collector, name=claim.id, claim=claim) for claim in claims]


# Collecting took other arguments before pytest 7, which would reject these hooks.
if int(pytest.__version__.partition(".")[0]) < 7:
    del pytest_collect_file, pytest_pycollect_makeitem


class ClaimItem(pytest.Item):
    """A claim passes with its recorded verdict, or else `proved` or `holds`; `unknown` fails."""

    def __init__(self, *, claim: Claim, **options: Any) -> None:
        super().__init__(**options)
        self.claim = claim

    def runtest(self) -> None:
        from tdcheck.api import verify
        from tdcheck.errors import InputError
        from tdcheck.model.display import printable
        from tdcheck.report.text import account

        timeout, store = (self.config.getoption(f"tdcheck_{name}") for name in ("timeout", "store"))
        try:
            result = verify(self.claim, timeout=timeout, store=store)
        except InputError as error:
            lines = [str(error)]
        else:
            if result.verdict != "unknown" and not result.surprises():
                return
            lines = result.surprises() or [f"{result.claim} is unknown"]
            lines += [f"  {label}: {text}" for label, text in account(result)]
        pytest.fail("\n".join(map(printable, lines)), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, f"claim {self.name}"
