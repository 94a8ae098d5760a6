"""What Z3 proves of a priority rule's own functions, for any jobs at any time."""

from functools import lru_cache

from tdcheck.model.jobs import FIELDS
from tdcheck.modelling.templates import proves
from tdcheck.symbolic.terms import FALSE, Node
from tdcheck.symbolic.values import condition, implies, real


@lru_cache(maxsize=256)
def may_all_yield(yielding: Node) -> bool:
    """Not if jobs only yield to those with less, or only to those with more, of one value."""
    pairs = [(real(f"this.{name}"), real(f"that.{name}")) for name in FIELDS]
    orders = (each for own, other in pairs for each in (other < own, own < other))
    return yielding is not FALSE and not any(
        proves(implies(condition(yielding), each)) for each in orders
    )
