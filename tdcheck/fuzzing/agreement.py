"""Checking that the symbolic runs of an algorithm or a property agree with its real ones."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache

from tdcheck.algorithms.base import Algorithm, running
from tdcheck.algorithms.registry import ANY_ORDER
from tdcheck.claims.requirement import Requirement
from tdcheck.claims.schedules import ScheduleClaim
from tdcheck.claims.witness import Witness
from tdcheck.exact.encoding.runs import Encoding
from tdcheck.findings.kinds import Agreement, Campaign
from tdcheck.fuzzing.claims import cases_for, instances_for
from tdcheck.fuzzing.driver import smallest_failing
from tdcheck.model.jobs import Instance, values_of
from tdcheck.model.numbers import Exact, Number
from tdcheck.model.objectives import MAKESPAN, Objective
from tdcheck.model.schedule import Schedule
from tdcheck.specification.instances import Instances
from tdcheck.symbolic.solver import Solver
from tdcheck.symbolic.terms import EULER, Node
from tdcheck.symbolic.transform import Point
from tdcheck.symbolic.values import E, all_of, approximation, formula, negation, value_at
from tdcheck.usercode.calls import place_of
from tdcheck.usercode.tracing.tracer import Trace, explore

_BETAS = tuple(map(Exact, ("1", "1/3", "5")))
_MAX_JOBS = 4


def _shape(schedule: Schedule) -> tuple[object, ...]:
    """Return what identifies a run, up to the exchange of equal jobs."""
    return tuple(zip(map(values_of, schedule.jobs), schedule.completions, strict=True))


def _pinned(symbolic: Iterable[Sequence[Number]], exact: Iterable[Sequence[Number]]) -> list[Node]:
    """Return the conditions that each row of symbolic numbers equals its row of exact ones."""
    rows = zip(symbolic, exact, strict=True)
    return [formula(own == value) for row in rows for own, value in zip(*row, strict=True)]


class RunComparison:
    """This keeps one encoding for each size and β, and pins it to one instance after another."""

    def __init__(
        self, algorithm: Algorithm, objective: Objective, over: Instances, traced: Algorithm
    ) -> None:
        self._algorithm, self._objective = algorithm, objective

        @cache
        def encoded(n: int, beta: Exact | None, m: int) -> tuple[Encoding, Solver]:
            encoding = Encoding((traced, ANY_ORDER), objective, n, beta, replace(over, machines=m))
            return encoding, Solver(map(formula, (*encoding.constraints, *encoding.optimality)))

        self._encoded = encoded
        self._shared = over.rates is None

    def _symbolic_runs(self, instance: Instance) -> Iterator[Schedule]:
        encoding, solver = self._encoded(
            len(instance.jobs), instance.beta if self._shared else None, instance.machines
        )
        run, listing = encoding.schedules
        pinned = _pinned(map(values_of, listing.jobs), map(values_of, instance.jobs))
        pinned += map(formula, encoding.listed_as(listing))
        while (point := solver.check(*pinned).point) is not None:
            ends = tuple(value_at(point, end) for end in run.completions)
            yield Schedule(encoding.witness(point).schedules[0].jobs, (), ends)
            same = [
                symbolic == value_at(point, symbolic)
                for job, end in zip(run.jobs, run.completions, strict=True)
                for symbolic in (*values_of(job), end)
            ]
            pinned.append(formula(negation(all_of(same))))

    def difference(self, instance: Instance) -> str | None:
        real = set(map(_shape, self._algorithm.runs(instance.jobs, self._objective)))
        seen = set()
        for schedule in self._symbolic_runs(instance):
            seen.add(_shape(schedule))
            if _shape(schedule) not in real:
                return f"the encoding has a run that the algorithm lacks, on {instance}"
        return f"the encoding lacks a run of the algorithm, on {instance}" if real - seen else None


def check_agreement(
    algorithm: Algorithm,
    campaign: Campaign,
    objective: Objective = MAKESPAN,
    over: Instances = Instances(),  # noqa: B008 - it is frozen
    traced: Algorithm | None = None,
) -> Agreement:
    """Compare real runs with encoded ones. A test may give another algorithm to be `traced`."""
    over = over.used_by(algorithm)
    comparison = RunComparison(algorithm, objective, over, traced or algorithm)
    betas = campaign.betas[:3] or _BETAS
    narrowed = Campaign(betas=betas, only_betas=True, seeds=campaign.seeds)
    cases = instances_for(narrowed, min(campaign.size or _MAX_JOBS, _MAX_JOBS), over)
    tried = 0

    def difference(instance: Instance) -> str | None:
        nonlocal tried
        tried += 1
        return comparison.difference(instance)

    found = smallest_failing(cases, difference, campaign.seed, campaign.examples)
    return Agreement(algorithm.name, tried, found)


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
        beta = None if claim.over.rates else case.beta
        encoding, solver, trace = encoded(case.size, beta, case.instance.machines)
        answer = solver.check(*_pinned(_rows(encoding.schedules), _rows(case.schedules)))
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
    size = min(campaign.size or _MAX_JOBS, _MAX_JOBS)
    cases = cases_for(claim, replace(campaign, size=size, betas=(beta,), only_betas=True))
    found = smallest_failing(cases, difference, campaign.seed, campaign.examples)
    return Agreement(claim.statement, tried, found)


def _rows(schedules: Sequence[Schedule]) -> Iterator[Sequence[Number]]:
    for each in schedules:
        yield from (each.completions, each.on, *map(values_of, each.jobs))


def _asked(requirements: Sequence[Requirement], point: Point) -> list[list[object]]:
    """Return the requirements' values, sorted because a set of jobs may give them in any order."""
    return sorted(
        [value_at(point, part) for part in each.comparison or (0, "", each.met)]
        for each in requirements
    )
