"""The linear program in which priority rules take the orders that a sketch prescribes.

A rule's traced key gives one condition for each pair of jobs. Wherever that condition has
alternatives, the one that the sketch comes nearest to meeting is kept.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from tdcheck.algorithms.rule import PriorityRule
from tdcheck.algorithms.tracing import precedes, traced_rule
from tdcheck.engines.encoding.layout import equal
from tdcheck.engines.search.frame import Frame
from tdcheck.engines.search.linear import Array, Rows, row
from tdcheck.errors import Untraceable
from tdcheck.model.jobs import completion_time
from tdcheck.model.numbers import Exact
from tdcheck.modelling.templates import AnonymousJob
from tdcheck.symbolic import terms
from tdcheck.symbolic.shapes import split_cases
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import Substitution, is_linear, walk
from tdcheck.symbolic.values import Condition, all_of, formula, negation, real, term

_ONE = "one"
_SPLITS = 12


@dataclass(frozen=True)
class Templates:
    """Conditions on the variables now, start, end, and the data of `job`, `other` and `third`."""

    timing: Node  # job runs from start to end
    precedes: Node  # job's key is at most other's
    stays: Node  # job does not yield to other
    blocked: Node  # other yields to third


def templates_of(rule: PriorityRule, beta: Exact) -> Templates:
    traced = traced_rule(rule, beta)
    job, other, third = (
        AnonymousJob(real(f"{role}.release"), real(f"{role}.alpha"), beta)
        for role in ("job", "other", "third")
    )
    now, start, end = map(real, ("now", "start", "end"))
    with_start = Substitution({}, known={term(job.start(now)).children[0]: term(start)})

    def shaped(node: Node) -> Node:
        node = split_cases(node, _SPLITS)
        if not is_linear([node]) or any(each.op in ("max", "ite") for each in walk([node])):
            raise Untraceable("the key is not piecewise linear in few pieces")
        return node

    def of_chosen(condition: Condition) -> Node:
        return shaped(with_start(formula(condition)))

    timing = [equal(start, job.start(now)), equal(end, completion_time(start, job.alpha, beta))]
    return Templates(
        shaped(formula(all_of(timing))),
        of_chosen(precedes(traced.key(job, now)[0], traced.key(other, now)[0])),
        of_chosen(negation(traced.yields(job, other, now)[0])),
        shaped(formula(traced.yields(other, third, now)[0])),
    )


class _Chooser:
    """Applies a template to many jobs at once. `columns` gives each variable's column for each."""

    def __init__(self, frame: Frame, columns: dict[str, Array], noise: np.random.Generator) -> None:
        self._frame, self._noise = frame, noise
        self._count = len(columns["now"])
        self._columns = columns | {_ONE: np.full(self._count, frame.one)}
        self._slacks: dict[Node, Array] = {}

    def _linear(self, comparison: Node) -> tuple[tuple[Fraction, ...], Array]:
        weights = comparison.args[0].args
        names = [monomial[0].args[0] if monomial else _ONE for monomial, _ in weights]
        return tuple(w for _, w in weights), np.stack([self._columns[name] for name in names], 1)

    def slack(self, node: Node) -> Array:
        """By how much the sketch meets the condition, from -1 to 1. Ties fall at random."""
        if node not in self._slacks:
            if node.op in ("<", "<="):
                weights, columns = self._linear(node)
                parts = np.array(weights, dtype=float) * self._frame.values[columns]
                relative = -parts.sum(1) / (np.abs(parts).sum(1) + self._frame.smallest * 1e-6)
                slack = (
                    relative + self._noise.normal(0, 1e-8, self._count) - 1e-7 * (node.op == "<")
                )
            elif node.args:
                slacks = [self.slack(child) for child in node.args]
                slack = np.min(slacks, 0) if node.op == "and" else np.max(slacks, 0)
            else:
                slack = np.full(self._count, 2.0 if node is terms.TRUE else -2.0)
            self._slacks[node] = slack
        return self._slacks[node]

    def keep(self, node: Node, where: Array | None = None) -> None:
        where = np.ones(self._count, bool) if where is None else where
        if not where.any():
            return
        if node.op in ("<", "<="):
            weights, columns = self._linear(node)
            self._frame.blocks.append(Rows(weights, columns[where], node.op == "<"))
        elif node.op == "and":
            for child in node.args:
                self.keep(child, where)
        elif node.args:
            nearest = np.argmax([self.slack(child) for child in node.args], 0)
            for at, child in enumerate(node.args):
                self.keep(child, where & (nearest == at))


def constrain(
    frame: Frame, parts: Sequence[Templates], noise: np.random.Generator
) -> dict[int, float]:
    """Make each rule take its order, and give the least of their costs as a linear function."""
    costs = [frame.counted(_run(frame, at, part, noise)) for at, part in enumerate(parts)]
    if len(costs) == 1:
        return dict.fromkeys(costs[0].tolist(), 1.0)
    size = min(frame.values[cost].sum() for cost in costs)
    least = int(frame.columns([size], [size])[0])
    frame.blocks += [row({least: 1, **dict.fromkeys(cost.tolist(), -1)}) for cost in costs]
    return {least: 1.0}


def _run(frame: Frame, at: int, templates: Templates, noise: np.random.Generator) -> Array:
    order, (starts, ends) = frame.orders[at], frame.times[at]
    start, end = frame.columns(starts, starts), frame.columns(ends, ends)
    now = frame.before(end)

    def chooser(**positions: Array) -> _Chooser:
        here = positions["job"]
        columns = {"now": now[here], "start": start[here], "end": end[here]}
        for role, places in positions.items():
            columns[f"{role}.release"] = frame.release[order[places]]
            columns[f"{role}.alpha"] = frame.alpha[order[places]]
        return _Chooser(frame, columns, noise)

    n = len(order)
    chooser(job=np.arange(n)).keep(templates.timing)
    first, second = np.triu_indices(n, 1)
    pairs = chooser(job=first, other=second)
    pairs.keep(templates.stays)
    ahead = pairs.slack(templates.precedes)
    excused = np.zeros(len(first), bool)
    behind = np.flatnonzero(ahead < -1e-6)
    if templates.blocked is not terms.FALSE and len(behind):
        # A later job with a smaller key must yield to some job that is still waiting.
        job, other = np.repeat(first[behind], n), np.repeat(second[behind], n)
        third = np.tile(np.arange(n), len(behind))
        slack = chooser(job=job, other=other, third=third).slack(templates.blocked)
        slack = np.where((third >= job) & (third != other), slack, -2).reshape(-1, n)
        better = slack.max(1) > ahead[behind]
        excused[behind[better]] = True
        blockers = slack.argmax(1)[better]
        chooser(job=first[excused], other=second[excused], third=blockers).keep(templates.blocked)
    pairs.keep(templates.precedes, ~excused)
    return end
