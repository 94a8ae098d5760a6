"""The question of one algorithm's worst ratio, over the instances of one size."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain, islice

from tdcheck.algorithms.base import Algorithm, keeping_to
from tdcheck.algorithms.choices import BestOf
from tdcheck.algorithms.registry import resolve
from tdcheck.claims.witness import Witness, ratio_of
from tdcheck.errors import InputError
from tdcheck.findings.simplify import simplified
from tdcheck.model.jobs import TIMES, Instance, by_name, values_of
from tdcheck.model.numbers import Exact, non_negative
from tdcheck.model.objectives import Objective
from tdcheck.model.schedule import Delayed, Schedule, placed
from tdcheck.specification.functions import objective_of
from tdcheck.specification.instances import Instances

MAX_EXACT_SIZE = 40
_TIED_RUNS = 200


def is_home(algorithm: Algorithm, objective: Objective, space: Instances) -> bool:
    """Return whether this is the home model, with no user's premise and no rule that waits."""
    return space.premise is None and not algorithm.holds_back and space.is_home(objective)


@dataclass(frozen=True)
class Problem:
    """A problem asks for a worst ratio. `beta` is None where jobs have their own rates."""

    algorithm: Algorithm
    objective: Objective
    n: int
    beta: Exact | None
    space: Instances

    @property
    def is_home(self) -> bool:
        return is_home(self.algorithm, self.objective, self.space)

    @property
    def parts(self) -> Sequence[Algorithm]:
        """Return the algorithms whose best schedule counts."""
        return self.algorithm.parts if isinstance(self.algorithm, BestOf) else [self.algorithm]

    def witness_on(self, instance: Instance, *orders: Sequence[int]) -> Witness | None:
        """Run the algorithm exactly, so that whatever comes of it is a true witness.

        The last order is the reference's. Those before it break ties: one, or one for each part.
        """
        if not self.space.admits(instance.jobs):
            return None
        *own, reference = orders
        parts = self.parts if len(own) > 1 else [self.algorithm]
        runs = [
            part.run(instance.jobs, self.objective, keeping_to(order))
            for part, order in zip(parts, own, strict=True)
        ]
        run = min(runs, key=self.objective)
        best = min(placed(instance.jobs[at] for at in reference), run, key=self.objective)
        return Witness(instance, (run, best), self.objective)

    def runs_behind(self, witness: Witness) -> list[Schedule]:
        """Return a run of each part, with ties broken so that none beats the witness's own."""
        assert witness.instance is not None
        own, jobs, cost = witness.schedules[0], witness.instance.jobs, self.objective
        if len(self.parts) == 1:
            return [own]

        def behind(part: Algorithm) -> Schedule:
            like = part.run(jobs, cost, keeping_to(own.order))
            runs = chain([like], islice(part.runs(jobs, cost), _TIED_RUNS))
            return next((run for run in runs if cost(run) >= cost(own)), like)

        return list(map(behind, self.parts))

    def padded(self, witness: Witness) -> Witness | None:
        """Grow a smaller witness to this size, by adding jobs that tend to change nothing."""
        assert witness.instance is not None
        rows = list(map(values_of, witness.instance.jobs))
        times = dict.fromkeys(TIMES, 0) | {"release": min(row[0] for row in rows)}
        filler = tuple((by_name(rows[0]) | times).values())
        front, reference = range(len(rows), self.n), witness.schedules[-1]
        instance = witness.instance.with_jobs(rows + [filler] * len(front))
        orders = ([*front, *each.order] for each in (*self.runs_behind(witness), reference))
        grown = self.witness_on(instance, *orders)
        if grown is None or self.is_home:
            return grown
        # The reference keeps its machines, since the optimum may be out of reach.
        jobs = [instance.jobs[at] for at in reference.order]
        plan = map(Delayed, jobs, reference.holds, reference.machines)
        kept = placed([*(instance.jobs[at] for at in front), *plan])
        own, best = grown.schedules
        best = min(best, kept, key=self.objective)
        return replace(grown, schedules=(own, best)).against_optimum()

    def best_padded(self, witnesses: Iterable[Witness]) -> Witness | None:
        """Return the best witness of this size that these, of no larger size, give."""
        best = None
        for witness in sorted(witnesses, key=lambda each: (-ratio_of(each), each.size)):
            if best is not None and ratio_of(best) >= ratio_of(witness):
                break
            grown = witness if witness.size == self.n else self.padded(witness)
            best = max(filter(None, (best, grown)), key=ratio_of, default=None)
        return best

    def replays(self, witness: Witness) -> bool:
        assert witness.instance is not None
        jobs = witness.instance.jobs
        return (
            len(jobs) == self.n
            and self.beta in (None, witness.beta)
            and self.space.admits(jobs)
            and self.algorithm.produces(witness.schedules[0], jobs, self.objective)
        )

    def polished(self, witness: Witness, least: Fraction | None) -> Witness:
        """Return a simple witness with a ratio of at least `least`, against the true optimum.

        With None, the algorithm must pay where the reference does not.
        """

        def good(case: Witness) -> bool:
            bad = case.is_unbounded if least is None else ratio_of(case) >= least
            return bad and self.replays(case)

        assert witness.instance is not None
        by_release = witness.listing(sorted(witness.instance.jobs, key=values_of))
        witness = by_release if good(by_release) else witness
        return simplified(witness.against_optimum(), good).against_optimum()


def problem_of(
    algorithm: Algorithm | str,
    n: int,
    beta: object,
    objective: Objective | str,
    over: Instances | None,
    largest: int = MAX_EXACT_SIZE,
) -> Problem:
    """Check what a user gave, and make a problem of it."""
    subject, cost = resolve(algorithm), objective_of(objective)
    space = (over or Instances()).used_by(subject, cost)
    space = space.holding_rate(subject, cost) if beta is None else space.varying(["beta"])
    if "beta" in space.held:
        beta = 0
    if not isinstance(n, int) or not 1 <= n <= largest:
        raise InputError(f"n is {n}, and must be a whole number from 1 to {largest}")
    if (beta is None) == (space.rates is None):
        raise InputError(
            "give either one beta for all jobs (--beta, which is 0 for fixed times), "
            "or their own rates (--rates)"
        )
    if len(space.shops) > 1:
        raise InputError("give one number of machines (--machines); only `verify` takes several")
    rate = None if beta is None else non_negative(beta, "beta")
    return Problem(subject, cost, n, rate, space)
