"""The tables of docs/performance.md, and the gallery: `python -m benchmarks [PART...]`."""

import sys

from benchmarks.concrete import commands, optima
from benchmarks.exact import machines, reach, sizes
from benchmarks.gallery import gallery
from benchmarks.open_case import open_case
from benchmarks.programs import programs
from benchmarks.searching import search

PARTS = {
    part.__name__: part
    for part in (sizes, machines, reach, programs, search, commands, optima, open_case, gallery)
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"unknown part {unknown.pop()!r}; the parts are {', '.join(PARTS)}")
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
