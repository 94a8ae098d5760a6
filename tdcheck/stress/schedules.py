"""Trials of a ratio or a property."""

from collections.abc import Iterator, Sequence
from typing import Any

from tdcheck.algorithms.base import Algorithm, first
from tdcheck.algorithms.choices import AnyOrder, Optimal
from tdcheck.algorithms.program import Program
from tdcheck.claims.base import Judgement
from tdcheck.claims.estimates import quick_bracket
from tdcheck.claims.schedules import InstanceClaim, RatioClaim
from tdcheck.claims.witness import Witness
from tdcheck.findings.simplify import presentable, with_fewest_jobs
from tdcheck.formulas.formula import Formula
from tdcheck.model.jobs import Instance, Job
from tdcheck.model.numbers import Exact
from tdcheck.model.optimum.subsets import simple_orders
from tdcheck.model.schedule import Schedule, placed
from tdcheck.stress.readings import Readings
from tdcheck.stress.shapes import InstanceGenerator
from tdcheck.stress.trials import Scenario, Trials

_MOVED_JOBS = 250  # Local moves schedule about this many jobs in all.
_RANDOM_TIES = 64  # Beyond this size ties go by input order, for which rules have a fast run.
_SHRINKING_SECONDS = 2.0


class ScheduleTrials(Trials[InstanceClaim]):
    """Where jobs have rates of their own, a scenario's "beta" is the largest."""

    sizes = (2, 3, 4, 5, 6, 7, 9, 12, 16, 21, 30, 31, 32, 33, 35, 37, 41, 200, 47, 64, 101)
    allowance = 65_000

    def __init__(self, claim: InstanceClaim, seed: int) -> None:
        super().__init__(claim, seed)
        self._generator = InstanceGenerator(claim.over, self.named_values, self.draw)
        self._readings = Readings(claim, self.draw)

    def formulas(self) -> Sequence[Formula]:
        return [self.claim.bound] if isinstance(self.claim, RatioClaim) else []

    def code(self) -> Sequence[object]:
        claim = self.claim
        return [claim.code, claim.cost, claim.over.law, claim.over.premise, *claim.sources]

    def drawn(self, n: int, beta: Exact) -> Scenario:
        over = self.claim.over
        scenario = {"n": Exact(n), "beta": beta, "m": Exact(self.draw.choice(over.shops).machines)}
        if listed := over.rate_set:
            ends = self.draw.choice(([listed[0], listed[-1]], self.draw.choices(listed, k=2)))
            scenario |= {"beta": max(ends), "beta_min": min(ends)}
        elif over.rates is not None and beta == 0:
            scenario |= {"beta": self.draw.choice((beta, self.positive())), "beta_min": beta}
        elif over.rates is not None:
            scenario["beta_min"] = Exact(beta / self.draw.choice((1, 2, 8)))
        return scenario

    def variables(self, scenario: Scenario) -> dict[str, Any]:
        n, beta = scenario["n"], scenario["beta"]
        return self.claim.parameters(n, beta, scenario.get("beta_min"), int(scenario["m"]))

    def movable(self) -> Sequence[str]:
        over = self.claim.over
        if over.rate_set:
            return []
        return ["beta"] if over.rates is None else ["beta", "beta_min"]

    def moved(self, scenario: Scenario, name: str, root: Exact) -> list[Scenario]:
        near = super().moved(scenario, name, root)
        return [each for each in near if each.get("beta_min", 0) <= each["beta"]]

    def steps(self, scenario: Scenario) -> int:
        n = int(scenario["n"])
        compares_all = any(not isinstance(each, Program | AnyOrder) for each in self.claim.sources)
        return _MOVED_JOBS + n * (30 + (n // 2 if compares_all else 0))

    def tried(self, scenario: Scenario) -> tuple[Witness, Judgement] | None:
        claim = self.claim
        shop = next(each for each in claim.over.shops if each.machines == scenario["m"])
        instances = self._generator.instances(int(scenario["n"]), shop, self._rates_at(scenario))
        instance = next(filter(claim.admits, instances), None)
        if instance is None or (schedules := self._schedules(instance)) is None:
            return None
        judgement = claim.judge_runs(schedules)
        if judgement.applies and self.misreading is None:
            self.misreading = next(self._readings.differences(schedules), None)
        return Witness(instance, schedules, claim.cost), judgement

    def _rates_at(self, scenario: Scenario) -> list[Exact]:
        largest = scenario["beta"]
        least = scenario.get("beta_min", largest)
        listed = [rate for rate in self.claim.over.rate_set if least <= rate <= largest]
        return listed or [least, Exact((least + largest) / 2), largest]

    def _schedules(self, instance: Instance) -> tuple[Schedule, ...] | None:
        is_ratio = isinstance(self.claim, RatioClaim)
        runs = []
        for source in self.claim.sources[:1] if is_ratio else self.claim.sources:
            if (run := self._run(source, instance.jobs)) is None:
                return None
            runs.append(run)
        return (*runs, self._reference(runs[0])) if is_ratio else tuple(runs)

    def _run(self, source: Algorithm, jobs: Sequence[Job]) -> Schedule | None:
        """Return None for an optimum that is out of reach, since nothing else may stand for it."""
        if isinstance(source, Optimal):
            found = quick_bracket(jobs, source.objective or self.claim.cost)
            return found.schedule if found.optimal else None
        at_random = len(jobs) <= _RANDOM_TIES and self.draw.random() < 2 / 3
        return source.run(jobs, self.claim.cost, self.draw.choice if at_random else first)

    def _reference(self, own: Schedule) -> Schedule:
        """Return the best of a few orders and of the algorithm's own, after some local moves."""
        cost, n = self.claim.cost, len(own)
        orders = simple_orders(own.jobs)
        best = min([own, *map(placed, orders)], key=cost)
        least = cost(best)
        for _ in range(min(n * n, 1 + _MOVED_JOBS // n)):
            order, at = list(best), self.draw.randrange(n)
            order.insert(self.draw.choice((at + 1, self.draw.randrange(n))), order.pop(at))
            if (moved_cost := cost(moved := placed(order))) < least:
                best, least = moved, moved_cost
        return best

    def smaller(self, witness: Witness) -> Iterator[Witness]:
        def breaks(case: Witness) -> bool:
            return self.claim.judge(case).failure is not None

        yield (witness := with_fewest_jobs(witness, breaks, _SHRINKING_SECONDS))
        yield presentable(self.claim, witness)[0]
