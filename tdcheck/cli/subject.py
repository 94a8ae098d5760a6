"""Finding what `worst`, `search` and `sweep` measure: an algorithm, or the one in a claim."""

import re
from dataclasses import dataclass, fields, replace

import click
from click.core import ParameterSource

from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.registry import resolve
from tdcheck.claims.base import Claim, leaves
from tdcheck.claims.schedules import RatioClaim
from tdcheck.errors import InputError
from tdcheck.files.catalogue import find_targets
from tdcheck.model.objectives import Objective
from tdcheck.specification.functions import objective_of
from tdcheck.specification.instances import Instances
from tdcheck.usercode.loading.files import load_file


@dataclass(frozen=True)
class RatioSubject:
    """`claim` is the bound that was named, as long as no option changes what it speaks of."""

    algorithm: Algorithm
    objective: Objective
    over: Instances
    claim: RatioClaim | None = None


def subject_of(name: str, objective: str, over: Instances) -> RatioSubject:
    """Look up a name. A claim brings its objective and model, which typed options override."""
    if file := re.match(r".*\.py(?=:|$)", name):
        load_file(file[0])  # A file that fails is then not run again for its claims.
    try:
        algorithm = resolve(name)
    except InputError:
        if not (claims := _claims_named(name)):
            raise
    else:
        return RatioSubject(algorithm, objective_of(objective), over)
    claim = _only_bound(name, claims)
    typed = {each.name: getattr(over, each.name) for each in fields(over) if _is_typed(each.name)}
    if "speeds" in typed:
        typed["machines"] = over.machines
    cost = objective_of(objective) if _is_typed("objective") else claim.cost
    space = replace(claim.over, **typed)
    is_covered = cost == claim.cost and space in claim.over.each()
    return RatioSubject(claim.subject, cost, space, claim if is_covered else None)


def _is_typed(option: str) -> bool:
    return click.get_current_context().get_parameter_source(option) is ParameterSource.COMMANDLINE


def _claims_named(name: str) -> list[Claim]:
    try:
        return [target.claim for target in find_targets([name])]
    except InputError:
        return []


def _only_bound(name: str, claims: list[Claim]) -> RatioClaim:
    if claims[1:]:
        example = f"{name}::{claims[0].id}" if name.endswith(".py") else claims[0].id
        raise InputError(f"name an algorithm, or one claim, as in {example}")
    ratios = [part for part in leaves(claims[0]) if isinstance(part, RatioClaim)]
    bounds = [part for part in ratios if not part.existential] or ratios
    if len({(part.subject, part.cost, part.over) for part in bounds}) != 1:
        raise InputError(f"{name} is not about one ratio; name an algorithm instead")
    return bounds[0]
