"""What is declared of each number that a job has. `Job` holds the declarations."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from tdcheck.model.numbers import Exact


@dataclass(frozen=True)
class Field:
    """One number of each job. Every engine, file format and report takes its fields from these.

    symbol: its letter in a printed proof. title: its heading in a table.
    is_time: it is 0 or more, and scales with the other times. Otherwise it is a positive factor.
    default: the value that it has for as long as no code reads it. None if it must be given.
    plural: what a scope calls it when it varies. columns: its other usual titles in a file.
    """

    name: str
    symbol: str
    title: str
    is_time: bool = True
    default: Exact | None = None
    plural: str = ""
    columns: str = ""


def declared(symbol: str, default: int | None = None, **more: Any) -> Any:
    """Declare an attribute of `Job` as a field."""
    value = None if default is None else Exact(default)
    metadata = {"symbol": symbol, "default": value, **more}
    if value is None:
        return dataclasses.field(metadata=metadata)
    return dataclasses.field(default=value, metadata=metadata)


def fields_of(kind: Any) -> dict[str, Field]:
    return {
        each.name: Field(each.name, **{"title": each.name, **each.metadata})
        for each in dataclasses.fields(kind)
        if each.metadata
    }
