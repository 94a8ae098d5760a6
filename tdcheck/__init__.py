"""Prove, refute and measure approximation ratios in time-dependent scheduling.

The names here are the public interface. They load on first use, to keep start-up short.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tdcheck.algorithms.program import algorithm
    from tdcheck.algorithms.registry import best_of, builtin
    from tdcheck.algorithms.rule import priority_rule
    from tdcheck.api import search, verify, worst
    from tdcheck.claims.base import Theorem
    from tdcheck.claims.family import FamilyClaim
    from tdcheck.claims.identity import Identity
    from tdcheck.claims.requirement import require
    from tdcheck.claims.schedules import RatioClaim, ScheduleClaim
    from tdcheck.errors import InputError
    from tdcheck.files.readers.instances import read_instance
    from tdcheck.model.jobs import Instance, Job
    from tdcheck.model.schedule import Schedule, not_before, schedule_of
    from tdcheck.specification.functions import law, objective
    from tdcheck.specification.instances import Instances
    from tdcheck.symbolic.values import E

__all__ = [
    "E",
    "FamilyClaim",
    "Identity",
    "InputError",
    "Instance",
    "Instances",
    "Job",
    "RatioClaim",
    "Schedule",
    "ScheduleClaim",
    "Theorem",
    "algorithm",
    "best_of",
    "builtin",
    "law",
    "not_before",
    "objective",
    "priority_rule",
    "read_instance",
    "require",
    "schedule_of",
    "search",
    "verify",
    "worst",
]

_HOMES = {
    "algorithms.program": ("algorithm",),
    "algorithms.registry": ("best_of", "builtin"),
    "algorithms.rule": ("priority_rule",),
    "api": ("search", "verify", "worst"),
    "claims.base": ("Theorem",),
    "claims.family": ("FamilyClaim",),
    "claims.identity": ("Identity",),
    "claims.requirement": ("require",),
    "claims.schedules": ("RatioClaim", "ScheduleClaim"),
    "errors": ("InputError",),
    "files.readers.instances": ("read_instance",),
    "model.jobs": ("Instance", "Job"),
    "model.schedule": ("Schedule", "not_before", "schedule_of"),
    "specification.functions": ("law", "objective"),
    "specification.instances": ("Instances",),
    "symbolic.values": ("E",),
}


def _load(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:  # so that a type checker still catches a misspelt name
    __getattr__ = _load
