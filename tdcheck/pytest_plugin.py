"""Collects claims as pytest items.

pytest loads this at every start, so it imports nothing else of tdcheck until a claim is met.
"""

import sys
from collections.abc import Generator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from tdcheck.claims.base import Claim

_COLLECTED = pytest.StashKey[bool]()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("tdcheck")
    group.addoption("--tdcheck-timeout", type=float, metavar="S", help="Seconds for each claim.")
    group.addoption("--tdcheck-store", metavar="DIR", help="Where witnesses are read and saved.")


@pytest.hookimpl(wrapper=True)
def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> Generator[None, Any, Any]:
    """Files named `claims.py`, `claims_*.py` or `*_claims.py` count as test modules."""
    collectors: list[pytest.Collector] = yield
    words = file_path.stem.split("_")
    named = file_path.suffix == ".py" and "claims" in (words[0], words[-1])
    taken = any(isinstance(each, pytest.Module) for each in collectors)
    if named and not taken and b"tdcheck" in file_path.read_bytes():
        collectors.append(pytest.Module.from_parent(parent, path=file_path))
    return collectors


def pytest_pycollect_makeitem(collector: pytest.Collector, obj: object) -> list["ClaimItem"] | None:
    """All claims of a module are collected when the first one is met."""
    base = sys.modules.get("tdcheck.claims.base")
    if base is None or not isinstance(collector, pytest.Module) or _COLLECTED in collector.stash:
        return None
    members = obj if type(obj) in (list, tuple) else [obj]
    if not any(issubclass(type(each), base.Claim) for each in members):  # type: ignore[attr-defined]
        return None
    from tdcheck.files.catalogue import claims_in

    collector.stash[_COLLECTED] = True
    claims = claims_in(collector.obj)
    return [ClaimItem.from_parent(collector, name=claim.id, claim=claim) for claim in claims]


class ClaimItem(pytest.Item):
    """Passes with the recorded verdict, or else with `proved` or `holds`; never with `unknown`."""

    def __init__(self, *, claim: "Claim", **options: Any) -> None:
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
