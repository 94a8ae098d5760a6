"""A question about a worst ratio: whose, and over which instances."""

from dataclasses import dataclass
from fractions import Fraction

from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.registry import resolve
from tdcheck.claims.witness import Witness
from tdcheck.engines.simplify import simplified
from tdcheck.errors import InputError
from tdcheck.model.numbers import Exact, non_negative
from tdcheck.model.schedule import Objective, objective_named
from tdcheck.model.space import Instances

MAX_EXACT_SIZE = 40


@dataclass(frozen=True)
class Problem:
    """`beta` is None where jobs have their own rates."""

    algorithm: Algorithm
    objective: Objective
    n: int
    beta: Exact | None
    space: Instances

    def replays(self, witness: Witness) -> bool:
        assert witness.instance is not None
        jobs = witness.instance.jobs
        return (
            len(jobs) == self.n
            and self.beta in (None, witness.beta)
            and self.space.admits(jobs)
            and self.algorithm.produces(witness.schedules[0], jobs, self.objective)
        )

    def polished(self, witness: Witness, least: Fraction) -> Witness:
        """A simple witness with a ratio of at least `least`, against the true optimum."""

        def good(case: Witness) -> bool:
            return (case.ratio or 0) >= least and self.replays(case)

        return simplified(witness.against_optimum(), good).against_optimum()


def problem_of(
    algorithm: Algorithm | str,
    n: int,
    beta: object,
    objective: str,
    over: Instances | None,
    largest: int = MAX_EXACT_SIZE,
) -> Problem:
    """From what a user gave."""
    space = over or Instances()
    if not isinstance(n, int) or not 1 <= n <= largest:
        raise InputError(f"n is {n}, and must be a whole number from 1 to {largest}")
    if (beta is None) == (space.rates is None):
        raise InputError("give either one beta for all jobs (--beta), or their own rates (--rates)")
    rate = None if beta is None else non_negative(beta, "beta")
    return Problem(resolve(algorithm), objective_named(objective), n, rate, space)
