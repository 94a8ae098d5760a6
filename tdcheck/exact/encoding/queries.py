"""A claim at one size and β, as conditions for a solver."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from tdcheck.claims.base import Checkable
from tdcheck.claims.identity import Identity
from tdcheck.claims.requirement import Requirement
from tdcheck.claims.schedules import InstanceClaim, RatioClaim
from tdcheck.claims.witness import Witness
from tdcheck.exact.encoding.layout import BETA
from tdcheck.exact.encoding.runs import Encoding
from tdcheck.model.numbers import Exact, Number
from tdcheck.specification.instances import Instances
from tdcheck.symbolic.transform import Point
from tdcheck.symbolic.values import Condition, all_of, any_of, negation, real, value_at
from tdcheck.usercode.tracing.tracer import Trace, explore


@dataclass(frozen=True)
class Query:
    """A query's cases are the solutions of `constraints` and `refinements()`.

    `premise` picks the cases that the claim speaks of, `violation` those that break it, and `fails`
    those on which some code raises an error. `rerun` runs that code on a solution.
    """

    constraints: Sequence[Condition]
    premise: Condition
    violation: Condition
    fails: Condition
    decode: Callable[[Point], Witness]
    rerun: Callable[[Point], object]
    refinements: Callable[[], Sequence[Condition]] = field(default=tuple)


def symbolic_rate(claim: Checkable) -> tuple[Number, Condition]:
    """Return β as a variable, and its range before `when` narrows it."""
    beta = real(BETA)
    return beta, claim.allows_zero_rate or beta > 0


def queries(claim: Checkable, n: int, beta: Exact | None) -> Iterator[Query]:
    """Yield queries that together cover the size, at every rate if `beta` is None."""
    rate, in_range = symbolic_rate(claim)
    if beta is not None:
        rate, in_range = beta, beta > 0 or claim.allows_zero_rate
    if isinstance(claim, InstanceClaim):
        for space in claim.over.each():
            yield _instance_query(claim, space, n, rate, in_range)
    elif isinstance(claim, Identity):
        for index in range(1, n + 1 if claim.index else 2):
            fixed = {claim.index: Exact(index)} if claim.index else {}
            yield _identity_query(claim, n, rate, in_range, fixed)


def broken(trace: Trace[list[Requirement]]) -> Condition:
    return trace.where(lambda requirements: any_of(negation(each.met) for each in requirements))


def _instance_query(
    claim: InstanceClaim, space: Instances, n: int, rate: Number, in_range: Condition
) -> Query:
    encoding = Encoding(claim.sources, claim.cost, n, rate, space, isinstance(claim, RatioClaim))
    constraints, schedules = [*encoding.constraints, in_range], encoding.schedules
    scaled: Condition = True
    if isinstance(claim, RatioClaim):
        (own, reference), run = encoding.costs, schedules[0]
        if encoding.scale_free:  # The reference may be taken to cost 1, which is far faster.
            scaled, reference = reference <= 1, Exact(1)
        sizes = run.n, run.beta, run.beta_min, run.m
        trace = explore(lambda: claim.compared(own, reference, claim.limit(*sizes), run))
    else:
        structure = encoding.layout.structure
        trace = explore(lambda: claim.requirements(schedules), claim.code, structure)

    def rerun(point: Point) -> None:
        encoding.rerun(point)
        claim.judge(encoding.witness(point))

    return Query(
        constraints,
        trace.where(bool),
        all_of([scaled, broken(trace)]),
        any_of([encoding.fails, trace.fails]),
        encoding.witness,
        rerun,
        lambda: encoding.optimality,
    )


def _identity_query(
    claim: Identity, n: int, rate: Number, in_range: Condition, fixed: dict[str, Exact]
) -> Query:
    case = {"n": Exact(n), "beta": rate, **fixed}
    case |= {name: real(name) for name in (*claim.positive, *claim.entries(n))}
    given, given_fails = claim.assumptions(case)
    trace = explore(lambda: claim.requirements(case))

    def decode(point: Point) -> Witness:
        return Witness(values={name: value_at(point, value) for name, value in case.items()})

    return Query(
        [in_range, *(case[name] > 0 for name in claim.positive), given],
        trace.where(bool),
        broken(trace),
        any_of([given_fails, trace.fails]),
        decode,
        lambda point: claim.judge(decode(point)),
    )
