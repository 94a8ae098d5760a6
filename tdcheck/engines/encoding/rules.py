"""The runs of a priority rule."""

from collections.abc import Sequence

from tdcheck.algorithms.rule import PriorityRule
from tdcheck.algorithms.tracing import TracedRule, precedes, traced_rule
from tdcheck.engines.encoding.layout import Layout, Order, equal
from tdcheck.engines.encoding.machines import Place, SymbolicFloor
from tdcheck.model.jobs import completion_time, later
from tdcheck.model.numbers import Number
from tdcheck.model.schedule import Schedule
from tdcheck.model.shop import LINEAR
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
    floor, fails = SymbolicFloor(layout, label), False
    for k, here in enumerate(order.jobs):
        waiting = {j: negation(done) for j, done in enumerate(order.done[k]) if done is not True}
        place = floor.place()
        step = _Step(rule, layout, waiting, here.picks, place, f"{k + 1}.{label}")
        fails = any_of([fails, *step.fails])
        # Once the code has raised an error, its values say nothing.
        layout.constraints += [any_of([fails, each]) for each in step.constraints]
        floor.fill(place, here, step.start, step.end)
    return floor.schedule(), fails


class _Step:
    """One step: the picked job ends at `end`, and no waiting job has a smaller key."""

    def __init__(
        self,
        rule: PriorityRule,
        layout: Layout,
        waiting: dict[int, Condition],
        picks: Sequence[Condition],
        place: Place,
        label: str,
    ) -> None:
        self._layout, self._waiting, self._picks, self._now = layout, waiting, picks, place.now
        self._jobs = {j: layout.jobs[j] for j in waiting}
        self.constraints: list[Condition] = []
        self.fails: list[Condition] = []
        self._variables: dict[tuple[Node, ...], Number] = {}
        traces = {k: traced_rule(rule, layout.beta, layout.shop, k) for k in place.positions}
        self._time(next(iter(traces.values())), place, label)
        for k, there in place.positions.items():
            self._choose(traces[k], there, label if there is True else f"{label}.at{k}")

    def _time(self, traced: TracedRule, place: Place, label: str) -> None:
        layout, picks, starts, ends = self._layout, self._picks, {}, {}
        for j, job in self._jobs.items():
            hold, raises = traced.hold(job)
            self.fails.append(all_of([picks[j], raises]))
            starts[j] = job.start(later(self._now, hold))
            ends[j] = layout.end(job, starts[j], place.positions, picks[j])
        self.start = first_case((picks[j], start) for j, start in starts.items())
        if traced.starts_with_end or layout.beta is None or layout.shop.law is not LINEAR:
            self.end = self._picked(ends, f"end{label}", non_negative=True)
            return
        # Tying the end to the parts that keys are made of is ten times faster.
        start = self._picked(starts, f"at{label}", True)
        alpha = self._picked({j: job.alpha for j, job in self._jobs.items()}, f"a{label}", True)
        self.end = completion_time(start, alpha, layout.beta)
        self._variables[tuple(map(term, ends.values()))] = self.end
        self.constraints.append(start >= self._now)

    def _choose(self, traced: TracedRule, there: Condition, label: str) -> None:
        """If the job takes the position that this trace is for, none has a smaller key."""
        waiting, picks = self._waiting, self._picks
        keys = {j: traced.key(job, self._now) for j, job in self._jobs.items()}
        least = [
            self._picked({j: key[at] for j, (key, _) in keys.items()}, f"key{at + 1}.{label}")
            for at in range(len(traced.parts))
        ]
        yields, raises = _yielding(traced, self._layout, waiting, self._now)
        raises = any_of([raises, *(all_of([waiting[j], keys[j][1]]) for j in waiting)])
        self.fails.append(all_of([there, raises]))
        all_yield = any(each is not False for each in yields.values()) and flag(f"yields{label}")
        for j, (key, _) in keys.items():
            behind = all_of([yields[j], negation(all_yield)])
            needs = [
                implies(waiting[j], any_of([behind, by_cases(precedes(least, key))])),
                implies(all_of([waiting[j], all_yield]), yields[j]),
                implies(picks[j], negation(behind)),
            ]
            self.constraints += [implies(there, each) for each in needs]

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
