"""Do an algorithm's symbolic runs and its real ones agree, with nothing extra or missing?"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.registry import ANY_ORDER
from tdcheck.exact.encoding.runs import Encoding
from tdcheck.findings.kinds import Agreement, Campaign
from tdcheck.fuzzing.claims import instances_for
from tdcheck.fuzzing.driver import smallest_failing
from tdcheck.model.jobs import Instance, values_of
from tdcheck.model.numbers import Exact
from tdcheck.model.objectives import MAKESPAN, Objective
from tdcheck.model.schedule import Schedule
from tdcheck.specification.instances import Instances
from tdcheck.symbolic.solver import Solver
from tdcheck.symbolic.values import all_of, formula, negation, value_at

_BETAS = tuple(map(Exact, ("1", "1/3", "5")))
MAX_JOBS = 4


def _shape(schedule: Schedule) -> tuple[object, ...]:
    """A run, up to the exchange of equal jobs."""
    return tuple(zip(map(values_of, schedule.jobs), schedule.completions, strict=True))


class Comparison:
    """One encoding for each size and β, pinned to instance after instance."""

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
        pinned = [
            formula(variable == value)
            for symbolic, job in zip(listing.jobs, instance.jobs, strict=True)
            for variable, value in zip(values_of(symbolic), values_of(job), strict=True)
        ]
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
    """`traced` is the algorithm to encode, where a test wants it to be a different one."""
    over = over.used_by(algorithm)
    comparison = Comparison(algorithm, objective, over, traced or algorithm)
    betas = campaign.betas[:3] or _BETAS
    narrowed = Campaign(betas=betas, only_betas=True, seeds=campaign.seeds)
    cases = instances_for(narrowed, min(campaign.size or MAX_JOBS, MAX_JOBS), over)
    tried = 0

    def difference(instance: Instance) -> str | None:
        nonlocal tried
        tried += 1
        return comparison.difference(instance)

    found = smallest_failing(cases, difference, campaign.seed, campaign.examples)
    return Agreement(algorithm.name, tried, found)
