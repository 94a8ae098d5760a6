"""Bounding graphs and their pseudomatchings (Definitions 3, 4 and 6). Nodes count from 1."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from tdcheck import InputError, Schedule, require

from .notation import Comparison, Number, Numbered, last_critical


@dataclass(frozen=True)
class BoundingGraph:
    """The complete bipartite graph on two lists of numbers of one length."""

    a: Sequence[Number]
    o: Sequence[Number]

    def __post_init__(self) -> None:
        if len(self.a) != len(self.o):
            raise InputError("a bounding graph needs two lists of one length")

    @property
    def nodes(self) -> range:
        return range(1, len(self.a) + 1)

    def find_rho(self, rho: Number) -> "Pseudomatching | None":
        """A ρ-pseudomatching, if there is one: the largest a go to the largest o."""
        if rho < 1:
            return None if self.nodes else Pseudomatching(self, ())
        a, o = (sorted(self.nodes, key=lambda i: -side[i - 1]) for side in (self.a, self.o))
        found = Pseudomatching(self, [(i, o[rank // int(rho)]) for rank, i in enumerate(a)])
        return found if found.is_rho(rho) else None

    def find_weak(self, strict: bool = False) -> "Pseudomatching | None":
        """A weak pseudomatching, if there is one: each a goes to the largest o that it may."""
        edges = [
            (i, max(range(1, i + 1 - strict), key=lambda j: self.o[j - 1], default=i))
            for i in self.nodes
        ]
        found = Pseudomatching(self, edges)
        return found if found.is_weak(strict) else None


@dataclass(frozen=True)
class Pseudomatching:
    """Edges (i, j) from a_i to o_j. `covering` lists the a to be matched, if not all of them."""

    graph: BoundingGraph
    edges: Sequence[tuple[int, int]]
    covering: Sequence[int] | None = None

    def __post_init__(self) -> None:
        if not all(end in self.graph.nodes for edge in self.edges for end in edge):
            raise InputError(f"an edge must join nodes from 1 to {len(self.graph.nodes)}")

    def _shared_conditions(self) -> Iterator[Any]:
        degree = Counter(i for i, _ in self.edges)
        for i in self.graph.nodes:
            wanted = int(self.covering is None or i in self.covering)
            yield require(degree[i], "==", wanted, f"edges at a_{i}")
        for i, j in self.edges:
            yield require(self.graph.a[i - 1], "<=", self.graph.o[j - 1], f"a_{i} against o_{j}")

    def rho_conditions(self, rho: Number) -> Iterator[Any]:
        """Definition 4, condition by condition."""
        yield from self._shared_conditions()
        for j, degree in Counter(j for _, j in self.edges).items():
            yield require(degree, "<=", rho, f"edges at o_{j}")

    def weak_conditions(self, strict: bool = False) -> Iterator[Any]:
        """Definition 6 with i ≥ j; with `strict`, as printed, i > j."""
        yield from self._shared_conditions()
        for i, j in self.edges:
            yield require(i, ">" if strict else ">=", j, "an edge's ends")

    def is_rho(self, rho: Number) -> bool:
        return all(self.rho_conditions(rho))

    def is_weak(self, strict: bool = False) -> bool:
        return all(self.weak_conditions(strict))


def load_matchings(own: Schedule, optimal: Schedule) -> Iterator[Pseudomatching]:
    """The 2-pseudomatchings of Lemma 10's proof, one for each k after the last critical job."""
    mine, best = Numbered(own), Numbered(optimal)
    last = last_critical(mine, best)
    pi = Comparison(own, optimal).pi
    borrowed: dict[int, int] = {}  # for jobs that are not among the optimum's first k
    for k in mine.after(last):
        borrowed = {i: j for i, j in borrowed.items() if pi[i] > k}
        if pi[k] > k:
            later = (pi[i] for i in mine.after(k) if pi[i] <= k)
            borrowed[k] = next(j for j in later if j not in borrowed.values())
        matched = range(last + 1, k + 1)
        graph = BoundingGraph(mine.alpha[1 : k + 1], best.alpha[1 : k + 1])
        yield Pseudomatching(graph, [(i, borrowed.get(i, pi[i])) for i in matched], matched)


def inversion_matching(own: Schedule, optimal: Schedule) -> Pseudomatching:
    """The weak pseudomatching of Theorem 15's proof, on the late inverted jobs."""
    both = Comparison(own, optimal)
    s, (_, _, inverted) = both.own, both.split()
    graph = BoundingGraph([s.x * s.q[i] + s.alpha[i] for i in s.positions], both.optimal.alpha[1:])
    return Pseudomatching(graph, [(i, both.pi[both.rivals(i)[0]]) for i in inverted], inverted)
