"""The counterexample store: one JSON file for each witness."""

import hashlib
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from pathlib import Path

from tdcheck.claims.witness import Witness
from tdcheck.errors import InputError
from tdcheck.files.documents import (
    FORMAT,
    NeedsCode,
    check_format,
    parse_json,
    present,
    readable_json,
    witness_document,
    witness_from,
)
from tdcheck.files.output import slug, write_atomically
from tdcheck.files.readers.decoding import decode, read_bytes
from tdcheck.model.jobs import FIELDS, OPTIONAL, data, values_of

DEFAULT_FOLDER = Path(".tdcheck", "counterexamples")

_PACKAGE = Path(__file__).parent.parent
# The folder is inside the package when that is installed, and beside it in a checkout.
SHIPPED = _PACKAGE / "counterexamples"
if not SHIPPED.is_dir():
    SHIPPED = _PACKAGE.parent / "counterexamples"

COUNTEREXAMPLE, EXAMPLE, TIGHT, RECORD = "counterexample", "example", "tight", "record"
_NAMED_FIELDS = 5  # Later fields count in a name only where they vary, so that old names stay.


@dataclass(frozen=True)
class Entry:
    """An entry's `kind` says whether its witness is a counterexample, an example that proves "some
    instance", a claim's tightest case, or a search's record.
    """

    claim: str
    part: str
    kind: str
    engine: str
    witness: Witness
    path: Path | None = None

    @property
    def identity(self) -> str:
        """Return a digest that ignores the engine, and the order in which jobs are listed."""
        witness = self.witness
        runs: list[object] = [
            [*map(data, each.jobs), each.starts] for each in witness.schedules[:1]
        ]
        facts = (self.claim, self.part, self.kind, sorted(witness.values.items()), runs)
        instance = witness.instance
        if instance and (instance.shop.words() or instance.varying[-1] in OPTIONAL):
            first, count = witness.schedules[0], list(FIELDS).index(instance.varying[-1]) + 1
            rows = (values_of(job)[: max(count, _NAMED_FIELDS)] for job in first.jobs)
            runs.append([instance.shop.words(), first.on, first.completions, *rows])
        return hashlib.sha256(repr(facts).encode(errors="replace")).hexdigest()[:10]


class Store:
    """A store reads the given folder alone, or else the default one and the shipped witnesses.

    With `fresh`, nothing stored is offered, though finds are still saved.
    """

    def __init__(
        self,
        folder: str | Path | None = None,
        fresh: bool = False,
        warn: Callable[[str], None] = lambda _: None,
    ) -> None:
        self.folder = Path(folder or os.environ.get("TDCHECK_STORE") or DEFAULT_FOLDER)
        if folder and os.path.lexists(self.folder) and not self.folder.is_dir():
            raise InputError(f"the store {self.folder} is not a folder")
        self._folders = [self.folder] if folder or fresh else [self.folder, SHIPPED]
        self._fresh, self._warn = fresh, warn
        self.damaged: list[Path] = []
        self._needing_code: list[Path] = []

    @cached_property
    def _known(self) -> dict[str, Entry]:
        known: dict[str, Entry] = {}
        for entry in self._read():
            known.setdefault(entry.identity, entry)
        return known

    def _read(self) -> Iterator[Entry]:
        for path in (each for folder in self._folders for each in sorted(folder.glob("*.json"))):
            try:
                yield read_entry(path)
            except NeedsCode:
                self._needing_code.append(path)
            except InputError as error:
                self.damaged.append(path)
                self._warn(f"{path} is damaged, and is left as it is: {error}")

    def entries(self, *own: object) -> list[Entry]:
        """Witnesses under a user's law or objective are given only if that is among `own`."""
        if self._fresh:
            return []
        entries = list(self._known.values())
        for path in self._needing_code if own else ():
            with suppress(InputError):  # It is for other code, or this code now rejects it.
                entries.append(read_entry(path, own))
        return entries

    def save(self, entry: Entry) -> Path | None:
        """Save the entry and return its path, or warn and return None if it cannot be written."""
        if entry.identity in self._known:
            return self._known[entry.identity].path
        stem = f"{slug(entry.claim)}-{entry.kind}-{entry.identity}"
        names = (f"{stem}{f'-{turn}' if turn else ''}.json" for turn in count())
        path = self.folder / next(name for name in names if self.folder / name not in self.damaged)
        document = {"format": FORMAT, "claim": entry.claim}
        document |= present(part=entry.part)
        document |= {"kind": entry.kind, "engine": entry.engine, **witness_document(entry.witness)}
        try:
            write_atomically(path, readable_json(document) + "\n")
        except InputError as error:
            self._warn(f"{error}; the witness is shown but not saved (see --store)")
            return None
        self._known[entry.identity] = replace(entry, path=path)
        return path


def read_entry(path: Path, own: Sequence[object] = ()) -> Entry:
    document = parse_json(decode(read_bytes(path)).text)
    if not isinstance(document, dict) or not isinstance(document.get("claim"), str):
        raise InputError("it names no claim")
    check_format(document)
    part, kind, engine = (
        str(document.get(key, default))
        for key, default in (("part", ""), ("kind", COUNTEREXAMPLE), ("engine", "unknown"))
    )
    return Entry(document["claim"], part, kind, engine, witness_from(document, own), path)


class NoStore(Store):
    """This store reads nothing and writes nothing."""

    def entries(self, *own: object) -> list[Entry]:
        return []

    def save(self, entry: Entry) -> None:
        return None
