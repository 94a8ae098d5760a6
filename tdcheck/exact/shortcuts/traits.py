"""Preconditions of shortcuts. Those on a rule are proved by Z3, for any jobs at any time."""

from functools import lru_cache

from tdcheck.algorithms.rule import PriorityRule
from tdcheck.algorithms.tracing import precedes, traced_rule
from tdcheck.exact.encoding.layout import equal
from tdcheck.model.jobs import FIELDS, later
from tdcheck.model.numbers import Exact, Number
from tdcheck.model.shop import Shop
from tdcheck.specification.templates import AnonymousJob, proves
from tdcheck.symbolic.terms import FALSE, Node
from tdcheck.symbolic.values import all_of, condition, implies, negation, real
from tdcheck.usercode.memory import learned


def is_one_linear_machine(shop: Shop) -> bool:
    """Return whether the jobs run whole, one after another, and each takes α + β·start."""
    return shop.machines == 1 and shop.is_linear and not shop.preemptive


@lru_cache(maxsize=256)
def may_all_yield(yielding: Node) -> bool:
    """Return False if there is no cycle, because jobs yield only down, or only up, one field."""
    pairs = [(real(f"this.{name}"), real(f"that.{name}")) for name in FIELDS]
    orders = (each for own, other in pairs for each in (other < own, own < other))
    return yielding is not FALSE and not any(
        proves(implies(condition(yielding), each)) for each in orders
    )


@learned(64)
def prefers_earlier_start(rule: PriorityRule, beta: Exact) -> bool:
    """Return whether only the key decides, and it sees time only as the start, rising with it."""
    traced = traced_rule(rule, beta)
    if rule.yields_to or rule.not_before or traced.key_fails is not False:
        return False

    def key(release: Number, now: Number) -> list[Number]:
        return traced.key(AnonymousJob(release, real("alpha"), beta), now)[0]

    release, now, early, late = map(real, ("release", "now", "early", "late"))
    start = later(now, release)
    same = map(equal, key(release, now), key(start, start))
    rises = implies(early < late, negation(precedes(key(late, late), key(early, early))))
    return proves(all_of([*same, rises]))
