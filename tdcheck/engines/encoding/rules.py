"""The runs of a priority rule."""

from collections.abc import Sequence

from tdcheck.algorithms.rule import PriorityRule
from tdcheck.algorithms.tracing import TracedRule, precedes, traced_rule
from tdcheck.engines.encoding.layout import Layout, Order, equal
from tdcheck.model.jobs import completion_time
from tdcheck.model.numbers import ZERO, Number
from tdcheck.model.schedule import Schedule
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.values import (
    Condition,
    all_of,
    any_of,
    by_cases,
    first_case,
    flag,
    implies,
    negation,
    real,
    term,
)


def rule_run(
    rule: PriorityRule, layout: Layout, order: Order, label: str
) -> tuple[Schedule, Condition]:
    """Constrain the order to be a run of the rule. Also gives when its code raises an error."""
    traced = traced_rule(rule, layout.beta)
    now: Number = ZERO
    starts, completions, fails = [], [], False
    for k, here in enumerate(order.jobs):
        waiting = {j: negation(done) for j, done in enumerate(order.done[k]) if done is not True}
        step = _Step(traced, layout, waiting, here.picks, now, f"{k + 1}.{label}")
        fails = any_of([fails, step.fails])
        # Once the code has raised an error, its values say nothing.
        layout.constraints += [any_of([fails, each]) for each in step.constraints]
        starts.append(first_case((here.picks[j], layout.jobs[j].start(now)) for j in waiting))
        completions.append(now := step.end)
    return Schedule(tuple(order.jobs), tuple(starts), tuple(completions)), fails


class _Step:
    """One position: the picked job ends at `end`, and no waiting job has a smaller key."""

    def __init__(
        self,
        traced: TracedRule,
        layout: Layout,
        waiting: dict[int, Condition],
        picks: Sequence[Condition],
        now: Number,
        label: str,
    ) -> None:
        self._picks = picks
        self.constraints: list[Condition] = []
        self._variables: dict[tuple[Node, ...], Number] = {}
        jobs = {j: layout.jobs[j] for j in waiting}
        ends = {j: job.completion(now) for j, job in jobs.items()}
        if traced.starts_with_end or layout.beta is None:
            self.end = self._picked(ends, f"end{label}", non_negative=True)
        else:
            # Tying the end to the parts that keys are made of is ten times faster.
            start = self._picked({j: job.start(now) for j, job in jobs.items()}, f"at{label}", True)
            alpha = self._picked({j: job.alpha for j, job in jobs.items()}, f"a{label}", True)
            self.end = completion_time(start, alpha, layout.beta)
            self._variables[tuple(map(term, ends.values()))] = self.end
            self.constraints.append(start >= now)
        keys = {j: traced.key(job, now) for j, job in jobs.items()}
        least = [
            self._picked({j: key[at] for j, (key, _) in keys.items()}, f"key{at + 1}.{label}")
            for at in range(len(traced.parts))
        ]
        yields, raises = _yielding(traced, layout, waiting, now)
        self.fails = any_of([raises, *(all_of([waiting[j], keys[j][1]]) for j in waiting)])
        all_yield = any(each is not False for each in yields.values()) and flag(f"yields{label}")
        for j, (key, _) in keys.items():
            behind = all_of([yields[j], negation(all_yield)])
            self.constraints += [
                implies(waiting[j], any_of([behind, by_cases(precedes(least, key))])),
                implies(all_of([waiting[j], all_yield]), yields[j]),
                implies(picks[j], negation(behind)),
            ]

    def _picked(self, values: dict[int, Number], name: str, non_negative: bool = False) -> Number:
        """A variable that equals the picked job's value; one for each such list of values."""
        listed = tuple(map(term, values.values()))
        if listed not in self._variables:
            variable = self._variables[listed] = real(name, non_negative)
            self.constraints += [
                implies(self._picks[j], by_cases(equal(variable, value)))
                for j, value in values.items()
            ]
        return self._variables[listed]


def _yielding(
    traced: TracedRule, layout: Layout, waiting: dict[int, Condition], now: Number
) -> tuple[dict[int, Condition], Condition]:
    """For each job, whether it yields to a waiting one; and when asking raises an error."""
    yields, raises = {}, []
    for j in waiting:
        pairs = {i: traced.yields(layout.jobs[j], layout.jobs[i], now) for i in waiting if i != j}
        yields[j] = any_of(all_of([waiting[i], by_cases(pairs[i][0])]) for i in pairs)
        raises += [all_of([waiting[j], waiting[i], pairs[i][1]]) for i in pairs]
    return yields, any_of(raises)
