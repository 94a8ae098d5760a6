"""The linear program of any algorithm's decisions on one instance, found by running it."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NoReturn

from tdcheck.algorithms.base import TieBreak
from tdcheck.engines.search.frame import Frame
from tdcheck.engines.search.linear import row
from tdcheck.errors import Untraceable
from tdcheck.model.jobs import Instance, Job
from tdcheck.model.numbers import Number
from tdcheck.symbolic import terms
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import Point, Region, is_linear
from tdcheck.symbolic.values import oracle, real, term
from tdcheck.usercode.calls import Endless, patience
from tdcheck.usercode.sandbox import symbolic_builtins


class _Follower:
    """Takes each branch as the instance does."""

    def __init__(self, point: Point) -> None:
        self._point = point
        self.tests: dict[Node, None] = {}

    def branch(self, condition: Node) -> bool:
        self.tests[condition] = None
        return self._point(condition)

    def refuse(self, reason: str) -> NoReturn:
        raise Untraceable(reason)


def followed(
    run: Callable[[], Sequence[Number]], point: Point, code: Callable[..., Any] | None
) -> tuple[Sequence[Number], list[Node]]:
    """The results of a run on symbolic jobs that branches as at the point, and its tests."""
    follower = _Follower(point)
    token = oracle.set(follower)
    try:
        with symbolic_builtins(code), patience():
            results = run()
    except (Exception, Endless) as error:
        raise Untraceable(str(error)) from None
    finally:
        oracle.reset(token)
    if not is_linear([*map(term, results), *follower.tests]):
        raise Untraceable("the algorithm multiplies variables")
    return results, list(follower.tests)


def constrain(frame: Frame, instance: Instance, ties: TieBreak) -> dict[int, float]:
    """Keep the algorithm's decisions as they are, and give its cost as a linear function."""
    problem = frame.problem
    pairs = zip(instance.jobs, frame.release.tolist(), frame.alpha.tolist(), strict=True)
    jobs = []
    values: dict[str, Fraction] = {}
    for job, release, alpha in pairs:
        jobs.append(Job(real(str(release)), real(str(alpha)), job.beta, job.index, job.name))
        values |= {str(release): job.release, str(alpha): job.alpha}
    point, algorithm, objective = Point(values), problem.algorithm, problem.objective
    (cost,), tests = followed(
        lambda: [objective(algorithm.run(jobs, objective, ties))], point, algorithm.code
    )

    def entries(poly: Node) -> dict[int, Fraction | int]:
        return {int(m[0].args[0]) if m else frame.one: weight for m, weight in poly.args}

    region = Region(point)
    for test in tests:
        region.keep(test)
    gain = entries(region.piece(term(cost)))
    for each in dict.fromkeys(region.comparisons):
        if each is not terms.TRUE:
            frame.blocks.append(row(entries(each.args[0]), each.op == "<"))
        if each.op == "==":
            frame.blocks.append(row(entries(terms.scale(each.args[0], -1))))
    return {column: float(weight) for column, weight in gain.items()}
