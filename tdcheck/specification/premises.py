"""A user's premise on the jobs of an instance."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any

from tdcheck.errors import InputError
from tdcheck.model.jobs import (
    Job,
    by_name,
    default_name,
    values_of,
)
from tdcheck.model.shop import Shop
from tdcheck.specification.functions import (
    check_parameters,
    in_file,
)
from tdcheck.specification.templates import (
    Template,
    Values,
    condition_template,
    job_in,
    variables,
)
from tdcheck.symbolic.values import SymBool
from tdcheck.usercode.memory import learned


def premise_of(given: Callable[..., Any] | str | None) -> Callable[..., Any] | None:
    found = in_file(given, "premise", inspect.isfunction) if isinstance(given, str) else given
    if given is not None and not callable(found):
        raise InputError(f"{given!r} is no premise: give a function of the jobs, or file.py:name")
    if found is not None:
        check_parameters(found, "jobs")
    return found


def premise_on(premise: Callable[..., Any], jobs: Sequence[Job]) -> bool:
    result = premise(list(jobs))
    if not isinstance(result, bool | SymBool):
        raise InputError("a premise must return True or False")
    return bool(result)


@learned(64)
def premise_template(premise: Callable[..., Any], shop: Shop, n: int, shared: bool) -> Template:
    names = [f"in{at}" for at in range(n)]

    def call(values: Values) -> bool:
        rows = [by_name(values_of(job_in(values, role))) for role in names]
        rate = {"beta": rows[0]["beta"]} if shared else {}
        jobs = [
            Job(**row | rate, index=at, name=default_name(at), shop=shop)
            for at, row in enumerate(rows)
        ]
        return premise_on(premise, jobs)

    return condition_template(call, variables(*names), premise, pruned=True)
