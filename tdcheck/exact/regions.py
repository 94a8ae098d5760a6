"""Maximising the ratio within one region of decisions, which is a linear program."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from tdcheck.symbolic import terms
from tdcheck.symbolic.solver import Solver, maximize
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import Point, Polyhedron

# Constants are multiplied by this variable, which makes any linear rule scale-free.
_SCALE = "region.scale"


@dataclass(frozen=True)
class RegionMaximum:
    """The ratio tends to `ratio` (None: grows without bound) from `inside` toward `edge`.

    `edge` lies in the region's closure, so every point short of it lies in the region.
    """

    ratio: Fraction | None
    inside: Point
    edge: Point
    reference: Fraction  # This is the reference's cost at `inside`.

    def near(self, distance: Fraction) -> Point | None:
        """Return the point at this fraction of the way back from the edge, if it is finite."""
        weight, rest = distance / self.reference, 1 - distance
        # Where no constant occurs, any scale will do.
        scale = weight + rest * self.edge.values.get(_SCALE, 1)
        if not scale:
            return None
        mixed = dict(self.inside.values)
        for name in {*self.inside.values, *self.edge.values}:
            start = self.inside.values.get(name, 0)
            if not isinstance(start, bool):
                mixed[name] = (weight * start + rest * self.edge.values.get(name, 0)) / scale
        return Point(mixed)


def region_maximum(
    conditions: Sequence[Node], own: Node, reference: Node, point: Point
) -> RegionMaximum | None:
    """Maximise own/reference over the region of a solution. Return None if Z3 fails to."""
    region = Polyhedron(point)
    for condition in conditions:
        region.keep(condition)
    top, bottom = (_homogeneous(region(cost)) for cost in (own, reference))
    closure = [
        terms.compare("==" if each.op == "==" else "<=", _homogeneous(each.args[0]))
        for each in dict.fromkeys(region.comparisons)
        if each is not terms.TRUE
    ]
    # Optimize answers with some point even when there is no maximum, so first look for a ray.
    endless = Solver([*closure, _equals(bottom, 0), _equals(top, 1)]).check().point
    if endless is not None:
        return RegionMaximum(None, point, endless, point(reference))
    program = [*closure, _equals(bottom, 1)]
    edge = maximize(top, program)
    if edge is None or not all(map(edge, program)):
        return None
    return RegionMaximum(edge(top), point, edge, point(reference))


def _homogeneous(poly: Node) -> Node:
    scale = terms.variable(_SCALE).children
    return terms.polynomial((monomial or scale, weight) for monomial, weight in poly.args)


def _equals(poly: Node, value: int) -> Node:
    return terms.compare("==", terms.subtract(poly, terms.constant(value)))
