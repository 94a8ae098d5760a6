"""The conditions under which a priority rule takes a given order, for all pairs of jobs at once.

A rule's traced key gives one condition for each pair of jobs. Wherever that condition has
alternatives, the one that the sketch comes nearest to meeting is kept.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from tdcheck.algorithms.rule import PriorityRule
from tdcheck.algorithms.tracing import precedes, traced_rule
from tdcheck.errors import Untraceable
from tdcheck.local_search.linear import Array, Rows
from tdcheck.local_search.tape import ONE
from tdcheck.model.jobs import FACTORS, FIELDS, TIMES
from tdcheck.model.numbers import Exact
from tdcheck.model.shop import Shop
from tdcheck.specification.templates import changed, job_in, variables
from tdcheck.symbolic import terms
from tdcheck.symbolic.shapes import split_cases
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import Substitution, is_linear, walk
from tdcheck.symbolic.values import Condition, formula, negation, real, term
from tdcheck.usercode.memory import learned

_ONE = "one"
_SPLITS = 12


@dataclass(frozen=True)
class PairConditions:
    """These conditions are on `now`, `start`, and the values of `job`, `other` and `third`."""

    precedes: Node  # The key of `job` is at most that of `other`.
    stays: Node  # `job` does not yield to `other`.
    blocked: Node  # `other` yields to `third`.


@learned(64)
def pair_conditions_of(rule: PriorityRule, beta: Exact, shop: Shop) -> PairConditions | None:
    """Trace the rule for jobs with this rate and no weights, under the default law."""
    factors = {"beta": beta} | {name: FIELDS[name].default for name in FACTORS[1:]}
    job, other, third = (
        changed(job_in(variables(role), role, shop), **factors)
        for role in ("job", "other", "third")
    )
    now, start = real("now"), real("start")
    with_start = Substitution({}, known={term(job.start(now)).children[0]: term(start)})

    def shaped(node: Node) -> Node:
        node = split_cases(node, _SPLITS)
        if not is_linear([node]) or any(each.op in ("max", "ite") for each in walk([node])):
            raise Untraceable("the key is not piecewise linear in few pieces")
        return node

    def of_chosen(condition: Condition) -> Node:
        return shaped(with_start(formula(condition)))

    try:
        traced = traced_rule(rule, beta, shop)
        return PairConditions(
            of_chosen(precedes(traced.key(job, now)[0], traced.key(other, now)[0])),
            of_chosen(negation(traced.yields(job, other, now)[0])),
            shaped(formula(traced.yields(other, third, now)[0])),
        )
    except Untraceable:
        return None


class _Chooser:
    """This applies a condition to many jobs at once. `columns` says where their variables are."""

    def __init__(
        self, values: Array, columns: dict[str, Array], noise: np.random.Generator
    ) -> None:
        self._values, self._noise = values, noise
        self._count = len(columns["now"])
        self._columns = columns | {_ONE: np.full(self._count, ONE)}
        self._slacks: dict[Node, Array] = {}

    def _linear(self, comparison: Node) -> tuple[tuple[Fraction, ...], Array]:
        weights = comparison.args[0].args
        names = [monomial[0].args[0] if monomial else _ONE for monomial, _ in weights]
        return tuple(w for _, w in weights), np.stack([self._columns[name] for name in names], 1)

    def slack(self, node: Node) -> Array:
        """Return by how much the sketch meets the condition, from -1 to 1. Ties fall at random."""
        if node not in self._slacks:
            if node.op in ("<", "<="):
                weights, columns = self._linear(node)
                parts = np.array(weights, dtype=float) * self._values[columns]
                relative = -parts.sum(1) / (np.abs(parts).sum(1) + 1e-300)
                slack = relative + self._noise.normal(0, 1e-8, self._count)
                if node.op == "<":
                    slack -= 1e-7
            elif node.args:
                slacks = [self.slack(child) for child in node.args]
                slack = np.min(slacks, 0) if node.op == "and" else np.max(slacks, 0)
            else:
                slack = np.full(self._count, 2.0 if node is terms.TRUE else -2.0)
            self._slacks[node] = slack
        return self._slacks[node]

    def rows(self, node: Node, where: Array | None = None) -> Iterator[Rows]:
        where = np.ones(self._count, bool) if where is None else where
        if not where.any():
            return
        if node.op in ("<", "<="):
            weights, columns = self._linear(node)
            yield Rows(weights, columns[where], node.op == "<")
        elif node.op == "and":
            for child in node.args:
                yield from self.rows(child, where)
        elif node.args:
            nearest = np.argmax([self.slack(child) for child in node.args], 0)
            for at, child in enumerate(node.args):
                yield from self.rows(child, where & (nearest == at))


def conditions(
    wanted: PairConditions, columns: dict[str, Array], values: Array, noise: np.random.Generator
) -> Iterator[Rows]:
    """Yield the rows for an order. `columns` locates `now`, `start` and the times, by position."""

    def chooser(**positions: Array) -> _Chooser:
        named = {name: columns[name][positions["job"]] for name in ("now", "start")}
        for role, places in positions.items():
            named |= {f"{role}.{name}": columns[name][places] for name in TIMES}
        return _Chooser(values, named, noise)

    n = len(columns["now"])
    first, second = np.triu_indices(n, 1)
    pairs = chooser(job=first, other=second)
    yield from pairs.rows(wanted.stays)
    ahead = pairs.slack(wanted.precedes)
    excused = np.zeros(len(first), bool)
    behind = np.flatnonzero(ahead < -1e-6)
    if wanted.blocked is not terms.FALSE and len(behind):
        # A later job with a smaller key must yield to some job that is still waiting.
        job, other = np.repeat(first[behind], n), np.repeat(second[behind], n)
        third = np.tile(np.arange(n), len(behind))
        slack = chooser(job=job, other=other, third=third).slack(wanted.blocked)
        slack = np.where((third >= job) & (third != other), slack, -2).reshape(-1, n)
        better = slack.max(1) > ahead[behind]
        excused[behind[better]] = True
        blockers = slack.argmax(1)[better]
        excuses = chooser(job=first[excused], other=second[excused], third=blockers)
        yield from excuses.rows(wanted.blocked)
    yield from pairs.rows(wanted.precedes, ~excused)
