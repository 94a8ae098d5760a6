"""What a researcher would write without tdcheck, as the baseline.

Jobs are numbered in the algorithm's order, a permutation matrix gives the reference, and
z3.Optimize pushes the algorithm's cost up while the reference's is at most 1.

    python -m benchmarks.textbook ALGORITHM N BETA OBJECTIVE
"""

import sys
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from typing import Any

import z3

Job = tuple[Any, Any]  # release, alpha


class Model:
    def __init__(self, n: int, beta: Fraction) -> None:
        self.n, self.x = n, z3.RealVal(1 + beta)
        self.solver = z3.Optimize()
        self.jobs = [(z3.Real(f"r{j}"), z3.Real(f"a{j}")) for j in range(n)]
        self.solver.add([value >= 0 for job in self.jobs for value in job])
        self.solver.add(z3.Or([release == 0 for release, _ in self.jobs]))

    @staticmethod
    def start(job: Job, now: Any) -> Any:
        return z3.If(now >= job[0], now, job[0])

    def end(self, job: Job, now: Any) -> Any:
        return self.x * self.start(job, now) + job[1]

    def matrix(self, name: str) -> list[list[Any]]:
        matrix = [[z3.Bool(f"{name}.{k}.{j}") for j in range(self.n)] for k in range(self.n)]
        for line in (*matrix, *zip(*matrix, strict=True)):
            self.solver.add(z3.PbEq([(cell, 1) for cell in line], 1))
        return matrix

    def permuted(self, name: str) -> list[Job]:
        placed = [(z3.Real(f"{name}.r{k}"), z3.Real(f"{name}.a{k}")) for k in range(self.n)]
        for (release, alpha), row in zip(placed, self.matrix(name), strict=True):
            for cell, job in zip(row, self.jobs, strict=True):
                self.solver.add(z3.Implies(cell, z3.And(release == job[0], alpha == job[1])))
        return placed

    def reference(self) -> list[Any]:
        """Lower bounds on its completions are enough, and the fastest plain form that we found."""
        ends = [z3.RealVal(0), *(z3.Real(f"end{k}") for k in range(self.n))]
        for now, end, row in zip(ends, ends[1:], self.matrix("reference"), strict=False):
            for cell, (release, alpha) in zip(row, self.jobs, strict=True):
                late_enough = [end >= self.x * ready + alpha for ready in (now, release)]
                self.solver.add(z3.Implies(cell, z3.And(late_enough)))
        return ends[1:]

    def completions(self, order: list[Job], rule: Callable[..., list[Any]]) -> list[Any]:
        ends = [z3.RealVal(0)]
        for k, job in enumerate(order):
            self.solver.add(rule(self, job, order[k + 1 :], ends[-1]))
            ends.append(self.end(job, ends[-1]))
        return ends[1:]


def ectf(model: Model, job: Job, rest: list[Job], now: Any) -> list[Any]:
    return [model.end(job, now) <= model.end(other, now) for other in rest]


def start_plus_alpha(model: Model, job: Job, rest: list[Job], now: Any) -> list[Any]:
    return [model.start(job, now) + job[1] <= model.start(o, now) + o[1] for o in rest]


def non_idling(model: Model, job: Job, rest: list[Job], now: Any) -> list[Any]:
    own, starts = model.start(job, now), [model.start(other, now) for other in rest]
    pairs = zip(starts, rest, strict=True)
    return [z3.Or(own < start, z3.And(own == start, job[1] <= other[1])) for start, other in pairs]


def non_interfering(model: Model, job: Job, rest: list[Job], now: Any) -> list[Any]:
    def blocked(one: Job) -> Any:
        return z3.Or([z3.And(o[1] < one[1], o[0] < model.end(one, now)) for o in (job, *rest)])

    first = [z3.Or(blocked(o), model.start(job, now) <= model.start(o, now)) for o in rest]
    return [z3.Not(blocked(job)), *first]


RULES = {
    "ectf": ectf,
    "non-idling": non_idling,
    "non-interfering": non_interfering,
    "start-plus-alpha": start_plus_alpha,
}


def worst_ratio(name: str, n: int, beta: Fraction, objective: str) -> Fraction:
    model = Model(n, beta)

    def cost(ends: list[Any]) -> Any:
        return ends[-1] if objective == "makespan" else z3.Sum(ends)

    if name == "best-of-two":
        late = z3.Real("late")
        model.solver.add([z3.Or(release == 0, release == late) for release, _ in model.jobs])
        one = cost(model.completions(model.jobs, non_idling))
        other = cost(model.completions(model.permuted("second"), non_interfering))
        own = z3.If(one <= other, one, other)
    else:
        own = cost(model.completions(model.jobs, RULES[name]))
    model.solver.add(cost(model.reference()) <= 1)
    goal = model.solver.maximize(own)
    if model.solver.check() != z3.sat:
        raise SystemExit("no answer")
    return Fraction(goal.upper_values()[1].as_string())


def lpt_bound(m: int, n: int) -> z3.Solver:
    """That LPT exceeds 4/3 − 1/(3m), which has no solution.

    Free times are kept sorted, and job j takes one of the reference's first j machines.
    """
    solver, times = z3.Solver(), [z3.Real(f"p{j}") for j in range(n)]
    solver.add([longer >= shorter for longer, shorter in pairwise([*times, 0])])
    free = [z3.RealVal(0)] * m
    for time in times:
        end, rest, free = free[0] + time, free[1:], []
        for other in rest:
            free.append(z3.If(end <= other, end, other))
            end = z3.If(end <= other, other, end)
        free.append(end)
    takes = [[z3.Bool(f"on{j}.{at}") for at in range(min(j + 1, m))] for j in range(n)]
    solver.add([z3.Or(row) for row in takes])
    for at in range(min(m, n)):
        load = [z3.If(row[at], time, 0) for row, time in zip(takes[at:], times[at:], strict=True)]
        solver.add(z3.Sum(load) <= 1)
    solver.add(free[-1] > z3.RealVal(Fraction(4, 3) - Fraction(1, 3 * m)))
    return solver


if __name__ == "__main__":
    print(worst_ratio(sys.argv[1], int(sys.argv[2]), Fraction(sys.argv[3]), sys.argv[4]))
