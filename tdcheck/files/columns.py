"""The names that people give to a job's fields."""

import re
import unicodedata
from collections.abc import Sequence

from tdcheck.errors import InputError, unknown_name

REQUIRED = ("release", "alpha")

# The first name of each field is its own. A subscript i or j may follow any of them.
_NAMES = {
    "release": "release releasetime releasedate releases releasetimes arrival arrivaltime ready "
    "readytime r",
    "alpha": "alpha α fixed fixedtime fixedpart fixedprocessingtime basicprocessingtime "
    "processingtime a p",
    "beta": "beta β rate deteriorationrate b",
    "name": "name jobname job id jobid label",
}
_FIELDS = {name: field for field, names in _NAMES.items() for name in names.split()}
_UNIT = re.compile(r"\([^)]*\)|\[[^\]]*\]")


def _plain(title: str) -> str:
    folded = unicodedata.normalize("NFKC", title).casefold()
    return "".join(char for char in _UNIT.sub("", folded) if char.isalnum())


def field_of(title: str) -> str | None:
    plain = _plain(title)
    return _FIELDS.get(plain) or (_FIELDS.get(plain[:-1]) if plain.endswith(("i", "j")) else None)


def is_header(titles: Sequence[str]) -> bool:
    return set(REQUIRED) <= set(map(field_of, titles))


def assign(titles: Sequence[str]) -> dict[str, int]:
    """Each field's column. Among rivals only the field's own name decides."""
    columns = {}
    for field in _NAMES:
        rivals = [at for at, title in enumerate(titles) if field_of(title) == field]
        own = [at for at in rivals if _plain(titles[at]) == field] or rivals
        if len(own) > 1 and field != "name":
            both = " and ".join(repr(titles[at].strip()) for at in own[:2])
            raise InputError(f"both {both} could be {field}; rename or remove one")
        if own:
            columns[field] = own[0]
    return columns


def given_titles(columns: str | Sequence[str]) -> list[str]:
    """The titles of `--columns release,alpha`, where `-` skips a column."""
    titles = [
        each.strip() for each in (columns.split(",") if isinstance(columns, str) else columns)
    ]
    for title in titles:
        if title not in ("-", "_", "") and field_of(title) is None:
            raise unknown_name("column", title, [*_NAMES, "-"])
    if not is_header(titles):
        raise InputError("--columns must name release and alpha, as in --columns release,alpha")
    return titles
