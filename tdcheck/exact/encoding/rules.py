"""The runs of a priority rule."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from tdcheck.algorithms.rule import PriorityRule
from tdcheck.algorithms.tracing import TracedRule, precedes, traced_rule
from tdcheck.exact.encoding.layout import Layout, SymbolicOrder, equal_by_cases
from tdcheck.exact.encoding.machines import SymbolicState, Vacancy
from tdcheck.exact.shortcuts.traits import may_all_yield
from tdcheck.model.jobs import completion_time, later
from tdcheck.model.numbers import ZERO, Number
from tdcheck.model.schedule import Schedule
from tdcheck.specification.templates import changed
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import Substitution
from tdcheck.symbolic.values import (
    Condition,
    all_of,
    any_of,
    by_cases,
    condition,
    first_case,
    flag,
    formula,
    implies,
    negation,
    number,
    real,
    term,
)


def rule_run(
    rule: PriorityRule, layout: Layout, order: SymbolicOrder, label: str
) -> tuple[Schedule, Condition]:
    """Constrain the order to be a run of the rule. Also return when its code raises an error."""
    state = SymbolicState(layout, label)
    fails: Condition = False
    for k, here in enumerate(order.jobs):
        waiting = {j: negation(done) for j, done in enumerate(order.done[k]) if done is not True}
        place = state.place()
        step = _RuleStep(rule, layout, waiting, here.picks, place, f"{k + 1}.{label}")
        fails = any_of([fails, *step.fails])
        # Once the code has raised an error, its values say nothing.
        layout.constraints += [any_of([fails, each]) for each in step.constraints]
        state.fill(place, here, step.start, step.end)
    return state.schedule(), fails


class _RuleStep:
    """In one step of a rule, the picked job ends at `end` and no waiting job has a smaller key."""

    def __init__(
        self,
        rule: PriorityRule,
        layout: Layout,
        waiting: dict[int, Condition],
        picks: Sequence[Condition],
        place: Vacancy,
        label: str,
    ) -> None:
        self._layout, self._waiting, self._picks, self._now = layout, waiting, picks, place.now
        self._jobs = {j: layout.jobs[j] for j in waiting}
        self.constraints: list[Condition] = []
        self.fails: list[Condition] = []
        self._variables: dict[tuple[Node, ...], Number] = {}
        # These jobs may be picked. `_time` rewrites them in the picked job's variables, if any.
        self._candidates = {j: job for j, job in self._jobs.items() if picks[j] is not False}
        self._picked_start: Number = None
        traces = {at: traced_rule(rule, layout.beta, layout.shop, *at) for at in place.places}
        self._time(next(iter(traces.values())), place, label)
        for at, there in place.places.items():
            name = label if there is True else f"{label}.at{at[0]}.{at[1]}"
            self._choose(traces[at], there, name)

    def _time(self, traced: TracedRule, place: Vacancy, label: str) -> None:
        layout, picks, starts, ends = self._layout, self._picks, {}, {}
        for j, job in self._jobs.items():
            hold, raises = traced.hold(job)
            self.fails.append(all_of([picks[j], raises]))
            starts[j] = job.start(later(self._now, hold))
            ends[j] = layout.end(job, starts[j], place.places, picks[j])
        self.start = first_case((picks[j], start) for j, start in starts.items())
        if traced.starts_with_end or not layout.has_shared_rate or not layout.shop.is_linear:
            self.end = self._picked(ends, f"end{label}", non_negative=True)
            return
        # With the key and the end made of the same variables, a conflict need not say which job
        # was picked. That is ten times faster.
        start = self._picked(starts, f"at{label}", True)
        alpha = self._picked({j: job.alpha for j, job in self._jobs.items()}, f"a{label}", True)
        self.end = completion_time(start, alpha, layout.beta)
        self.constraints.append(start >= self._now)
        self._candidates = {j: changed(job, alpha=alpha) for j, job in self._candidates.items()}
        if term(traced.holding.value) is term(ZERO):
            self._picked_start = start

    def _choose(self, traced: TracedRule, there: Condition, label: str) -> None:
        """Require that no waiting job has a smaller key, if the picked job is `there`."""
        waiting, now = self._waiting, self._now
        keys = {j: traced.key(job, now) for j, job in self._jobs.items()}
        of_picked = _starting_at(traced, self._picked_start)
        own = {j: of_picked.key(job, now)[0] for j, job in self._candidates.items()}
        least = [
            self._picked({j: key[at] for j, key in own.items()}, f"key{at + 1}.{label}")
            for at in range(len(traced.parts))
        ]
        yields, raises = _yielding(traced, self._layout, waiting, now)
        raises = any_of([raises, *(all_of([waiting[j], keys[j][1]]) for j in waiting)])
        self.fails.append(all_of([there, raises]))
        all_yield = may_all_yield(formula(traced.yielding)) and flag(f"yields{label}")
        needs = [any_of([all_yield, each]) for each in self._picked_is_free(of_picked)]
        for j, (key, _) in keys.items():
            behind = all_of([yields[j], negation(all_yield)])
            needs.append(implies(waiting[j], any_of([behind, by_cases(precedes(least, key))])))
            needs.append(implies(all_of([waiting[j], all_yield]), yields[j]))
        self.constraints += [implies(there, each) for each in needs]

    def _picked_is_free(self, traced: TracedRule) -> Iterator[Condition]:
        if traced.yielding is False:
            return
        for i, other in self._jobs.items():
            stays = all_of([self._waiting[i], negation(self._picks[i])])
            cases = {
                j: by_cases(negation(traced.yields(job, other, self._now)[0]))
                for j, job in self._candidates.items()
                if j != i
            }
            if len(set(map(formula, cases.values()))) == 1:
                yield implies(stays, next(iter(cases.values())))
            else:
                yield from (implies(all_of([stays, self._picks[j]]), cases[j]) for j in cases)

    def _picked(self, values: dict[int, Number], name: str, non_negative: bool = False) -> Number:
        """Return a term for the picked job's value. Equal lists of values share one variable."""
        values = {j: value for j, value in values.items() if self._picks[j] is not False}
        listed = tuple(map(term, values.values()))
        if len(set(listed)) == 1 and all(atom.op == "var" for atom in listed[0].children):
            return number(listed[0])
        if listed not in self._variables:
            variable = self._variables[listed] = real(name, non_negative)
            cases = ((self._picks[j], value) for j, value in values.items())
            self.constraints += equal_by_cases(variable, cases)
        return self._variables[listed]


def _starting_at(traced: TracedRule, start: Number) -> TracedRule:
    """Put `start` in place of the job's start in the rule's terms, unless it is None."""
    if start is None:
        return traced
    (atom,) = term(later(real("key.now"), real("this.release"))).children
    put = Substitution({}, known={atom: term(start)})
    parts = tuple(number(put(term(part))) for part in traced.parts)
    return replace(traced, parts=parts, yielding=condition(put(formula(traced.yielding))))


def _yielding(
    traced: TracedRule, layout: Layout, waiting: dict[int, Condition], now: Number
) -> tuple[dict[int, Condition], Condition]:
    """Return whether each job yields to a waiting one, and when asking raises an error."""
    yields, raises = {}, []
    for j in waiting:
        pairs = {i: traced.yields(layout.jobs[j], layout.jobs[i], now) for i in waiting if i != j}
        yields[j] = any_of(all_of([waiting[i], by_cases(pairs[i][0])]) for i in pairs)
        raises += [all_of([waiting[j], waiting[i], pairs[i][1]]) for i in pairs]
    return yields, any_of(raises)
