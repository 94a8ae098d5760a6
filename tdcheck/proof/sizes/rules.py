"""The one way in which a proof for every size may look at a priority rule."""

from tdcheck.algorithms.rule import PriorityRule
from tdcheck.algorithms.tracing import TracedRule, traced_rule
from tdcheck.proof.reading.purity.reached import needs_pure
from tdcheck.symbolic.values import Real


def traced_if_pure(rule: PriorityRule, beta: Real) -> TracedRule:
    """One trace stands for every call of the key, so a key that keeps state is refused."""
    needs_pure("the rule", rule)
    return traced_rule(rule, beta)
