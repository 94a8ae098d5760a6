"""Does a property ask the same of symbolic schedules as of real ones?"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from tdcheck.algorithms.base import running
from tdcheck.claims.requirement import Requirement
from tdcheck.claims.schedules import ScheduleClaim
from tdcheck.claims.witness import Witness
from tdcheck.exact.encoding.runs import Encoding
from tdcheck.findings.kinds import Agreement, Campaign
from tdcheck.fuzzing.agreement import MAX_JOBS
from tdcheck.fuzzing.claims import cases_for
from tdcheck.fuzzing.driver import smallest_failing
from tdcheck.model.jobs import values_of
from tdcheck.model.numbers import Exact
from tdcheck.symbolic.solver import Solver
from tdcheck.symbolic.terms import EULER
from tdcheck.symbolic.transform import Point
from tdcheck.symbolic.values import E, approximation, formula, value_at
from tdcheck.usercode.calls import place_of
from tdcheck.usercode.tracing.tracer import Trace, explore


def check_property(claim: ScheduleClaim, campaign: Campaign) -> Agreement:
    """Pin the encoding to real runs, and compare both sides of each requirement."""

    @cache
    def encoded(
        n: int, beta: Exact | None, m: int
    ) -> tuple[Encoding, Solver, Trace[list[Requirement]]]:
        encoding = Encoding(claim.sources, claim.cost, n, beta, replace(claim.over, machines=m))
        trace = explore(
            lambda: claim.requirements(encoding.schedules), claim.code, encoding.layout.structure
        )
        solver = Solver(map(formula, encoding.constraints))
        return encoding, solver, trace

    tried = 0

    def difference(case: Witness | None) -> str | None:
        nonlocal tried
        if case is None or case.instance is None or not claim.admits(case.instance):
            return None
        tried += 1
        encoding, solver, trace = encoded(
            case.size, None if claim.over.rates else case.beta, case.instance.machines
        )
        pinned = [
            formula(variable == value)
            for symbolic, run in zip(encoding.schedules, case.schedules, strict=True)
            for variables, values in zip(
                (symbolic.completions, symbolic.on, *map(values_of, symbolic.jobs)),
                (run.completions, run.on, *map(values_of, run.jobs)),
                strict=True,
            )
            for variable, value in zip(variables, values, strict=True)
        ]
        answer = solver.check(*pinned)
        if answer.status == "unsat":
            return f"the encoding lacks a run, on {case.instance}"
        if answer.point is None:
            return None
        point = Point({**answer.point.values, EULER: approximation(E)})
        # Equal jobs may have changed places, so the real schedules are read back.
        schedules = encoding.witness(point).schedules
        with running(claim.code, case.instance.jobs):
            real = _asked(claim.requirements(schedules), point)
        if [real] == [_asked(p.value, point) for p in trace.paths if value_at(point, p.guard)]:
            return None
        return (
            f"{place_of(claim.code)}: the traced property differs from a real run on "
            f"{case.instance}; compare jobs with ==, and keep no state between calls"
        )

    # Each β costs a trace, and a habit that misleads the tracer shows at any.
    beta = campaign.betas[len(campaign.betas) // 2] if campaign.betas else Exact(1)
    size = min(campaign.size or MAX_JOBS, MAX_JOBS)
    cases = cases_for(claim, replace(campaign, size=size, betas=(beta,), only_betas=True))
    found = smallest_failing(cases, difference, campaign.seed, campaign.examples)
    return Agreement(claim.statement, tried, found)


def _asked(requirements: Sequence[Requirement], point: Point) -> list[list[object]]:
    """In any order, since that of a set of jobs says nothing."""
    return sorted(
        [value_at(point, part) for part in each.comparison or (0, "", each.met)]
        for each in requirements
    )
