"""Finding claims: in the catalogue, or in a user's file."""

import importlib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from types import ModuleType

from tdcheck.claims.base import Claim, Theorem, claim_list
from tdcheck.errors import InputError, unknown_name
from tdcheck.usercode.loading.files import load_file


@dataclass(frozen=True)
class Target:
    """A target is a claim under its full id, which for a step is `claim/step`.

    `file` is the user's file that holds it.
    """

    id: str
    claim: Claim
    file: str | None = None
    step_of: str | None = None

    @property
    def repair(self) -> str | None:
        prefix = self.id.removesuffix(self.claim.id)
        return None if self.claim.repair is None else prefix + self.claim.repair.id

    @property
    def address(self) -> str:
        """Return the name by which the command line finds it."""
        return self.id if self.file is None else f"{self.file}::{self.id}"

    def steps(self) -> list["Target"]:
        return [
            Target(f"{self.id}/{each.id}", each, self.file, self.id)
            for each in self.claim.all_steps()
        ]


def claims_in(module: ModuleType) -> list[Claim]:
    """Return a module's top-level claims, alone or in lists, but no part or step of another."""
    members = vars(module).values()
    found = {
        id(item): item
        for member in members
        for item in (member if isinstance(member, list | tuple) else [member])
        if isinstance(item, Claim)
    }
    for claim in list(found.values()):
        for inner in (*claim.all_steps(), *(claim.parts if isinstance(claim, Theorem) else ())):
            found.pop(id(inner), None)
    return list(claim_list([target.claim for target in _listed(found.values())], "a file"))


def _listed(claims: Iterable[Claim]) -> list[Target]:
    return list(dict.fromkeys(with_repairs([Target(claim.id, claim) for claim in claims])))


@cache
def catalogue() -> list[Target]:
    return _listed(importlib.import_module("tdcheck.properties.index").CLAIMS)


@cache
def published() -> list[Target]:
    return _listed(importlib.import_module("tdcheck.properties.published.index").CLAIMS)


def file_targets(file: str) -> list[Target]:
    module = load_file(file)
    try:
        claims = claims_in(module)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    if not claims:
        raise InputError(f"{file} has no claim at its top level, as in bound = RatioClaim(...)")
    return [Target(claim.id, claim, file) for claim in claims]


def find_targets(names: Sequence[str]) -> list[Target]:
    """Each name is an id, a number as in `theorem-15`, `published`, `file.py` or `file.py::id`."""
    found = [target for name in names for target in _named(name)]
    return list({target.address: target for target in found}.values())


def _named(name: str) -> list[Target]:
    file, separator, wanted = re.sub(r"\.py:(?!:)", ".py::", name, count=1).partition("::")
    if name == "published":
        return published()
    if not separator and not name.endswith(".py"):
        try:
            return [_pick(name, catalogue())]
        except InputError:
            return [_pick(name, [*catalogue(), *published()])]
    return [_pick(wanted, file_targets(file))] if separator else file_targets(file)


def _pick(name: str, targets: Sequence[Target]) -> Target:
    known = {alias: target for target in reversed(targets) if (alias := target.claim.alias)}
    known |= {target.id: target for target in targets}
    head, slash, step = name.partition("/")
    if name not in known and slash and head in known:
        steps = {target.claim.id: target for target in known[head].steps()}
        if step not in steps:
            raise unknown_name(f"step of {head}", step, steps)
        return steps[step]
    if name not in known:
        raise unknown_name("claim", name, reversed(known))
    return known[name]


def with_steps(targets: Sequence[Target], steps: bool = True) -> list[Target]:
    """Return each target once, followed by its steps if they are wanted."""
    listed = [each for target in targets for each in (target, *(target.steps() if steps else ()))]
    return list({target.address: target for target in listed}.values())


def with_repairs(targets: Sequence[Target]) -> list[Target]:
    """Return each target, followed by its repair."""
    listed = []
    for target in targets:
        listed.append(target)
        if target.repair is not None and target.claim.repair is not None:
            listed.append(replace(target, id=target.repair, claim=target.claim.repair))
    return listed


def version_note(targets: Sequence[Target], failing: Sequence[bool]) -> str | None:
    """Say which version of the paper was read, if a fault in it is reported."""
    faults = (target for target, fails in zip(targets, failing, strict=False) if fails)
    cited = {
        each.step_of or each.id
        for each in faults
        if each.file is None and (each.claim.source or each.step_of)
    }
    if not cited or cited.isdisjoint(each.id for each in catalogue()):
        return None
    index = importlib.import_module("tdcheck.properties.index")
    return f"Statements are those of {index.VERSION}."
