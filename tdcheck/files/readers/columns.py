"""The names that people give to a job's fields."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from functools import lru_cache

from tdcheck.errors import InputError, clip, unknown_name
from tdcheck.files.readers.listings import Reading
from tdcheck.model.jobs import OPTIONAL
from tdcheck.model.shop import MAX_MACHINES

TIMES = ("release", "alpha")
CORE = (*TIMES, "beta")

_BURSTS = "burst bursts bursttime bursttimes burstlength bt cpuburst cpubursttime cpuburstlength"
# A field's own name ranks first, then the usual ones, then others. A subscript i or j may follow.
_NAMES = {
    "release": (
        "release",
        "releasetime releasedate releases releasetimes arrival arrivaltime ready readytime r",
        "at arr arrtime arrive arrivetime arrivals arrivaltimes arrivaldate releasedates "
        "readytimes submit submittime submissiontime earlieststart head heads",
    ),
    "alpha": (
        "alpha",
        "α fixed fixedtime fixedpart fixedprocessingtime basicprocessingtime processingtime a p",
        f"{_BURSTS} alphas duration durations length lengths processing processingtimes proctime "
        "processtime ptime pt runtime runningtime executiontime exectime service servicetime "
        "cputime basictime normalprocessingtime",
    ),
    "beta": ("beta", "β rate deteriorationrate b", "betas"),
    **{name: (name, field.columns) for name, field in OPTIONAL.items()},
    "name": (
        "name",
        "jobname job id jobid label",
        "names jobs ids jobindex jobno pid process processes processid processname task tasks "
        "taskid taskname",
    ),
    "instance": ("instance", "instanceid instancename dataset testcase"),
}
_RANKED = {
    name: (field, rank)
    for field, ranks in _NAMES.items()
    for rank, names in enumerate(ranks)
    for name in names.split()
}
_UNIT = re.compile(r"\([^)]*\)|\[[^\]]*\]")
_NUMBER = re.compile(r"\s*[-+.]?\d[\d.,/eE+-]*\s*")

_COUNT_OF = r"(n|nb|no|nr|num|number|total)?(of)?(%s)(count)?"
_MACHINES = re.compile(_COUNT_OF % r"(identical|parallel)*(machine|processor)s?")
_JOBS = re.compile(_COUNT_OF % "n|jobs?|tasks?|processes")


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def _plain(title: str) -> str:
    folded = unicodedata.normalize("NFKC", title).casefold()
    return "".join(char for char in _UNIT.sub("", folded) if char.isalnum())


@lru_cache(maxsize=1000)
def _known(title: str) -> str | None:
    plain = _plain(title)
    bare = plain if plain in _RANKED or not plain.endswith(("i", "j")) else plain[:-1]
    return bare if bare in _RANKED else None


def field_of(title: str) -> str | None:
    name = _known(title)
    return name and _RANKED[name][0]


def counts_machines(name: str, value: str) -> bool:
    """Whether this setting is the number of machines.

    `machine` may name one of them. `m` has other meanings too, so its value must be such a number.
    """
    if name.split()[-1:] == ["m"]:
        return bool(re.fullmatch(r"[1-9][0-9]?", value)) and int(value) <= MAX_MACHINES
    plain = _plain(name)
    return bool(_MACHINES.fullmatch(plain)) and plain not in ("machine", "processor")


def counts_jobs(name: str) -> bool:
    return bool(_JOBS.fullmatch(_plain(name)))


def is_header(titles: Iterable[str]) -> bool:
    return set(TIMES) <= set(map(field_of, titles))


def names_alpha(titles: Sequence[str]) -> bool:
    """A letter alone proves little: it must stand among other known titles."""
    known = [name for name in map(_known, titles) if name]
    alphas = [name for name in known if _RANKED[name][0] == "alpha"]
    mostly_known = 2 * len(known) >= sum(bool(title.strip()) for title in titles)
    return any(len(name) > 1 or mostly_known for name in alphas)


def are_ids(values: Iterable[str]) -> bool:
    """Whether a column counts its rows, or holds no number."""
    cells = [value.strip() for value in values]
    counts = (list(map(str, range(first, first + len(cells)))) for first in (0, 1))
    return (cells in counts and len(cells) > 1) or not any(map(is_number, cells))


def assign(titles: Sequence[str], holds_ids: Callable[[int], bool] | None = None) -> dict[str, int]:
    """Each field's column. Among rivals the rank of the name decides."""
    names = [_known(title) for title in titles]
    # In course material P is the process or its priority, and no processing time.
    bursts = any(name in _BURSTS.split() for name in names)
    other_alpha = any(_RANKED[name] == ("alpha", 2) for name in names if name)
    numbered = other_alpha and titles[0].strip() == "P" and holds_ids is not None and holds_ids(0)

    def rank(at: int) -> int:
        name = names[at] or ""
        if name == "p" and (bursts or (numbered and at == 0)):
            return 3
        return max(_RANKED[name][1], name != _plain(titles[at]))

    columns = {}
    for field in _NAMES:
        rivals = sorted((at for at, each in enumerate(titles) if field_of(each) == field), key=rank)
        if field in CORE and rivals[1:] and rank(rivals[0]) == rank(rivals[1]):
            both = " and ".join(repr(titles[at].strip()) for at in rivals[:2])
            raise InputError(f"both {both} could be {field}; remove one, or give --columns")
        if rivals:
            columns[field] = rivals[0]
    return columns


def columns_of(
    titles: Sequence[str], holds_ids: Callable[[int], bool], reading: Reading
) -> dict[str, int]:
    """Assign the columns, and say what is left out or in doubt."""
    columns = assign(titles, holds_ids)
    unused = [title.strip() for at, title in enumerate(titles) if at not in columns.values()]
    unused = list(filter(None, unused))
    if not unused:
        return columns
    if "release" not in columns:
        check_no_release(unused)
    plural = "s" if len(unused) > 1 else ""
    reading.note(f"ignoring the column{plural} {clip(', '.join(map(repr, unused)))}")
    taken = titles[columns["alpha"]].strip()
    if "alpha" in map(field_of, unused) or (_known(taken) == "p" and holds_ids(columns["alpha"])):
        reading.doubt(f"{taken!r} is taken for alpha; give --columns if that is another column")
    return columns


def check_no_release(unused: Iterable[str]) -> None:
    """A misspelt title must not pass for an instance without release times."""
    for title in unused:
        plain = _plain(title)
        near = get_close_matches(plain, ("release", "arrival", "releasetime"), cutoff=0.8)
        if near or re.search("releas|arriv", plain):
            raise InputError(f"{clip(title)!r} could be release; rename it, or give --columns")


def given_titles(columns: str | Sequence[str]) -> list[str]:
    """The titles of `--columns release,alpha`, where `-` skips a column."""
    listed = columns.split(",") if isinstance(columns, str) else columns
    titles = [each.strip() if each.strip(" _") else "-" for each in listed]
    for title in titles:
        if title != "-" and field_of(title) is None:
            raise unknown_name("column", title, [*_NAMES, "-"])
    if "alpha" not in assign(titles):
        raise InputError("--columns must name alpha, as in --columns release,alpha")
    return titles


def overridden(header: Sequence[str], width: int, reading: Reading) -> list[str]:
    """The titles of `--columns`, in place of a header over rows of `width` cells.

    A shorter list picks among the header's own titles, and must keep their order.
    """
    given = reading.columns or []
    wanted = assign(given)
    named = [field_of(title) for title in header]
    if len(given) in (width, len(header)):
        if any(field in named and named[at : at + 1] != [field] for field, at in wanted.items()):
            reading.note("--columns overrides the header")
        return [*given, *["-"] * (len(header) - len(given))]
    own = assign(header)
    places = [own.get(field, -1) for field in sorted(wanted, key=wanted.__getitem__)]
    if -1 in places or places != sorted(places):
        raise InputError(
            f"--columns lists {len(given)} columns, and the header {len(header)}; list them all, "
            "with - for one to skip"
        )
    return [title if at in places else "-" for at, title in enumerate(header)]
