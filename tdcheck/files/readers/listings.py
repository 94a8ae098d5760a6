"""What the readers of tables and of JSON share: the user's choices, and jobs as text."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from tdcheck.errors import InputError, clip


@dataclass(frozen=True)
class JobText:
    """One job's fields as text, and where they stand."""

    where: str
    fields: dict[str, str]


@dataclass(frozen=True)
class Reading:
    """How the user asked for a file to be read.

    `note` hears of what is overridden or left out, and `doubt` of what could be read another way.
    """

    columns: list[str] | None
    decimal: str | None
    instance: str | None
    note: Callable[[str], None]
    doubt: Callable[[str], None]

    def choose(self, labels: Sequence[str]) -> int:
        """Which of a file's instances to read. One without a name has an empty label."""
        count = len(labels)
        listed = [
            f"{at} ({clip(name, 24)})" if name else str(at) for at, name in enumerate(labels, 1)
        ]
        known = ", ".join(listed if count <= 6 else [*listed[:4], "…", listed[-1]])
        if self.instance is None:
            if count > 1:
                raise InputError(f"it holds {count} instances; choose with --instance: {known}")
            return 0
        wanted = self.instance.strip().rstrip(":")
        if re.fullmatch(r"[0-9]{1,9}", wanted):
            found = [at for at in range(count) if at + 1 == int(wanted)]
        else:
            found = [at for at in range(count) if labels[at] == wanted]
        if len(found) != 1:
            raise InputError(f"--instance {clip(wanted)} is not one of its instances: {known}")
        if count > 1:
            self.note(f"reading instance {listed[found[0]]} of {count}")
        return found[0]

    def among(self, records: list[JobText]) -> list[JobText]:
        """The jobs to read, where each may name its instance."""
        keys = [each.fields.get("instance") for each in records]
        labels = [label for label in dict.fromkeys(keys) if label is not None]
        if labels and self.instance is not None:
            for record, key in zip(records, keys, strict=True):
                if not key:
                    raise InputError(f"{record.where}: instance is missing")
            chosen = self.instance if self.instance in labels else labels[self.choose(labels)]
            return [each for each, key in zip(records, keys, strict=True) if key == chosen]
        if labels[1:]:
            self.tell_merged(f"jobs that name {len(labels)} instances")
        return records

    def tell_merged(self, what: str) -> None:
        self.doubt(f"{what} are read as one instance; --instance chooses among them")


@dataclass(frozen=True)
class Listing:
    records: list[JobText]
    # These are stated for the whole instance.
    beta: str | None = None
    machines: str | None = None
    # These optional fields cannot be read, each for the reason given.
    flaws: tuple[tuple[str, InputError], ...] = ()
    # In tdcheck's own format, a job leaves out a field that has its default.
    omits_defaults: bool = False
    speeds: list[str] | None = None
