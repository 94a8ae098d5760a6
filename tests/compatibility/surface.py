"""Prints what a release offers: Python names and arguments, options, claim ids, JSON keys, exits.

To record a release, give it a folder here with its `commands.txt`, and run this there under that
release, with the output in `surface.txt`. The commands fill `store` and `cells`.
"""

import contextlib
import inspect
import io
import json
import shlex
from pathlib import Path

import tdcheck
from tdcheck import strategies
from tdcheck.cli.main import run
from tdcheck.cli.main import tdcheck as group
from tdcheck.properties import pseudomatchings

# These say by which way a result was reached, which a release is free to change.
INCIDENTAL = ("evidence", "note", "tightest")


def signatures():
    members = {name: getattr(tdcheck, name) for name in tdcheck.__all__}
    members |= {name: getattr(strategies, name) for name in ("instances", "mutations")}
    for name in ("BoundingGraph", "Pseudomatching", "inversion_matching", "load_matchings"):
        members[name] = getattr(pseudomatchings, name)
    for name, member in members.items():
        yield f"name {name}"
        if name in ("E", "InputError", "Schedule"):  # users make none of these
            continue
        for at, each in enumerate(inspect.signature(member).parameters.values()):
            if each.name.startswith("_"):  # private
                continue
            if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL):
                yield f"argument {name} {each.name}"
            if each.kind is each.POSITIONAL_OR_KEYWORD:
                yield f"argument {name} {each.name} at {at}"


def options():
    for name in group.list_commands(None):
        for option in group.get_command(None, name).params:
            flags = (each for each in option.opts + option.secondary_opts if each[0] == "-")
            yield from (f"option {name} {flag}" for flag in flags)


def keys(value, path=""):
    if isinstance(value, list):
        for item in value:
            yield from keys(item, path)
    elif isinstance(value, dict):
        for key in value.keys() - INCIDENTAL:
            yield f"{path}.{key}"
            yield from keys(value[key], f"{path}.{key}")


def outputs():
    for number, command in enumerate(Path("commands.txt").read_text().splitlines(), 1):
        with contextlib.redirect_stdout(io.StringIO()) as output:
            code = run([*shlex.split(command), "--json"])
        label = f"{number}-{command.split()[0]}"
        yield f"exit {label} {code}"
        document = json.loads(output.getvalue() or "{}")
        yield from (f"key {label} {key}" for key in keys(document))
        yield from (f"claim {each['claim']}" for each in document.get("claims", ()))
        for each in document.get("results", ()):
            verdict = each["verdict"].replace("proved", "holds")
            yield f"verdict {label} {each['claim']!a} {verdict}"
        for each in document.get("cells", ()):
            yield f"cell {label} n={each['n']} {each['ratio']} {each['status']}"
        for each in document.get("schedules", ()):
            yield f"schedule {label} {each['algorithm']} {each.get('cost', each['makespan'])}"


if __name__ == "__main__":
    print(*sorted({*signatures(), *options(), *outputs()}), sep="\n")
