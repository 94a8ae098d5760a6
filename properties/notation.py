"""The paper's notation for a schedule, with positions numbered from 1."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from tdcheck import Schedule

Number: TypeAlias = Any

X = {"x": "1 + beta"}


class Numbered:
    """`C[k]`, `s[k]`, `q[k]`, `r[k]` and `alpha[k]` belong to the k-th job run. `C[0]` is 0."""

    def __init__(self, schedule: Schedule) -> None:
        self.n, self.beta, self.x = len(schedule), schedule.beta, 1 + schedule.beta
        self.T = schedule.makespan
        self.C = (0, *schedule.completions)
        self.s = (0, *schedule.starts)
        self.q = (0, *schedule.gaps)
        self.r = (0, *(job.release for job in schedule))
        self.alpha = (0, *(job.alpha for job in schedule))
        self.positions = range(1, self.n + 1)

    def after(self, k: int) -> range:
        return range(k + 1, self.n + 1)

    def gap_cost(self, positions: Iterable[int]) -> Number:
        return sum(self.x ** (self.n - i + 1) * self.q[i] for i in positions)

    def fixed_cost(self, positions: Iterable[int]) -> Number:
        return sum(self.x ** (self.n - i) * self.alpha[i] for i in positions)

    def cost(self, positions: Iterable[int]) -> Number:
        """What these positions contribute to the makespan, by Lemma 1."""
        listed = list(positions)
        return self.gap_cost(listed) + self.fixed_cost(listed)

    def load(self, first: int, last: int) -> Number:
        return sum(self.alpha[first : last + 1])


def last_critical(own: Numbered, optimal: Numbered) -> int:
    """The last position that completes no later than in the optimum, or 0 (Section 4.1)."""
    return next((k for k in reversed(own.positions) if own.C[k] <= optimal.C[k]), 0)


class Comparison:
    """ECTF's schedule beside an optimal one, in the terms of Section 5.

    A job is named by its position in ECTF's schedule, and `pi[i]` is its position in the optimum.
    """

    def __init__(self, own: Schedule, optimal: Schedule) -> None:
        self.own, self.optimal = Numbered(own), Numbered(optimal)
        self.pi = (0, *(optimal.position(job) + 1 for job in own))
        self.well_ordered = [i for i in self.own.positions if i >= self.pi[i]]

    def rivals(self, i: int) -> list[int]:
        """The jobs that run after position i here, and no later than position i in the optimum."""
        return [j for j in self.own.after(i) if self.pi[j] <= i]

    def is_critical(self, i: int) -> bool:
        if i in self.well_ordered:
            return bool(self.own.q[i] > 0)
        return any(self.own.r[j] > self.own.C[i - 1] for j in self.rivals(i))

    def split(self) -> tuple[int, list[int], list[int]]:
        """The last critical job k, or 0; then the well-ordered and the inverted jobs after it."""
        k = next((i for i in reversed(self.own.positions) if self.is_critical(i)), 0)
        late = self.own.after(k)
        return k, [i for i in late if i >= self.pi[i]], [i for i in late if i < self.pi[i]]

    def optimal_cost(self, jobs: Iterable[int]) -> Number:
        """What these jobs' fixed times contribute to the optimal makespan."""
        return self.optimal.fixed_cost(self.pi[i] for i in jobs)
