"""Telling a clear violation from one by a hair."""

import copy
from dataclasses import replace
from typing import Any

from tdcheck.claims.base import Checkable
from tdcheck.claims.requirement import Requirement
from tdcheck.claims.schedules import RatioClaim
from tdcheck.model.numbers import Exact
from tdcheck.symbolic.values import all_of


def loosened(claim: Checkable, margin: Exact) -> Checkable:
    """Return the claim that each comparison holds to within this share of its right side.

    Whatever breaks it breaks the claim itself.
    """
    loose: Any = copy.copy(claim)
    method = "compared" if isinstance(claim, RatioClaim) else "requirements"
    if strict := getattr(claim, method, None):
        setattr(loose, method, lambda *case: [_within(each, margin) for each in strict(*case)])
    return loose


def _within(requirement: Requirement, margin: Exact) -> Requirement:
    if requirement.comparison is None or requirement.comparison[1] == "!=":
        return requirement
    left, relation, right = requirement.comparison
    slack = margin * abs(right)
    below = ">" in relation or left <= right + slack
    above = "<" in relation or left >= right - slack
    return replace(requirement, met=all_of([below, above]))
