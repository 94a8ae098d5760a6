"""A law at every position at once: the first few one by one, and all later ones as one term."""

from dataclasses import dataclass
from functools import partial
from itertools import permutations
from typing import Any

from tdcheck.errors import Untraceable
from tdcheck.model.jobs import Job
from tdcheck.model.numbers import ZERO, Exact, Number
from tdcheck.model.shop import Law, Shop
from tdcheck.proof.failures import Stuck
from tdcheck.proof.reading.purity.reached import needs_pure
from tdcheck.proof.reading.symbolic_position import (
    POSITION,
    Factors,
    Late,
    accepting_late_positions,
    plain,
)
from tdcheck.specification.functions import UserLaw
from tdcheck.specification.templates import (
    Template,
    bindings,
    job_in,
    number_from,
    proves,
    variables,
)
from tdcheck.symbolic.transform import walk
from tdcheck.symbolic.values import (
    Condition,
    all_of,
    any_of,
    first_case,
    formula,
    implies,
    negation,
    real,
    term,
)
from tdcheck.usercode.memory import learned
from tdcheck.usercode.tracing.real_runs import compare_with_real
from tdcheck.usercode.tracing.tracer import explore

_FIRST_LATE = (1, 2, 4, 8, 16, 32, 64, 128)
_COMPARED = (0, 1, 2, 30)


@dataclass(frozen=True, eq=False)
class AnyPosition:
    """A position as a term, with a variable for each of the law's factors there."""

    position: Number
    factors: dict[str, Number]


class Timing(Law):
    """A shop's law, which takes `AnyPosition` too. `varies` says whether the position matters."""

    def __init__(self, shop: Shop) -> None:
        self._law, self.name = shop.law, shop.law.name
        self._first, self.varies = 1, False
        self._factors: Factors = {}
        self._late = Template(ZERO, False)
        if isinstance(shop.law, UserLaw):
            self._first, self._factors, self._late = from_some_position_on(shop.law, shop)
            nodes = walk([term(self._late.value), formula(self._late.fails)])
            reads = any(node.op == "var" and node.args[0] == POSITION for node in nodes)
            self.varies = reads or bool(self._factors) or self._first > 1

    def place(self, name: str, position: Number) -> AnyPosition:
        factors = self._factors.values()
        return AnyPosition(position, {f.variable: f.named(f"{name}.{f.variable}") for f in factors})

    def known_of(self, *places: AnyPosition) -> Condition:
        """What is true of any positions. A late one need not be taken for a whole number."""
        if not self.varies:
            return True
        known = [
            any_of([at >= self._first, *(at == early for early in range(1, self._first))])
            for at in (place.position for place in places)
        ]
        for factor in self._factors.values():
            values = {place: place.factors[factor.variable] for place in places}
            known += map(factor.in_range, values.values())
            known += [
                implies(a.position <= b.position, factor.in_order(values[a], values[b]))
                for a, b in permutations(places, 2)
            ]
        return all_of(known)

    def end(self, job: Job, start: Number, position: Any) -> Number:
        if not isinstance(position, AnyPosition):
            return self._law.end(job, start, position)
        if not self.varies:
            return self._law.end(job, start, 1)
        at = position.position
        early = [(at == k, self._law.end(job, start, k)) for k in range(1, self._first)]
        return first_case([*early, (True, _at(self._late, job, start, position)[0])])

    def run(self, job: Job, start: Number, position: int) -> Number:
        return self._law.run(job, start, position)

    def fails(self, job: Job, start: Number, position: Any) -> Condition:
        at, late = position.position, _at(self._late, job, start, position)[1]
        early = [all_of([at == k, self._law.fails(job, start, k)]) for k in range(1, self._first)]
        return any_of([*early, all_of([at >= self._first, late])])


def _at(late: Template, job: Job, start: Number, place: AnyPosition) -> tuple[Number, Condition]:
    values = bindings(law=job) | {"law.start": start, POSITION: place.position}
    return late.at(values | place.factors)


@learned(16)
def from_some_position_on(law: UserLaw, shop: Shop) -> tuple[int, Factors, Template]:
    """A position past any table that the law looks into, and the job's end from there on."""
    needs_pure("the law", law.function)
    job, start = job_in(variables("law"), "law", shop), real("law.start")
    for first in _FIRST_LATE:
        factors: Factors = {}
        try:
            late, errors = _traced(law, job, start, Late(first, factors))
        except Untraceable as refusal:
            reason = str(refusal)
            continue
        for at in (first + step for step in _COMPARED):
            values = {each.variable: ZERO + each.at(at) for each in factors.values()}
            end, fails = _at(late, job, start, AnyPosition(Exact(at), values))
            only_late = all_of([job.release <= start, fails, negation(law.fails(job, start, at))])
            if errors and not proves(negation(only_late)):
                raise Stuck(f"the law cannot be read for every position at once: {errors[0]}")
            agree = partial(_equal_unless, fails)
            compare_with_real(law.function, end, law.end(job, start, at), agree, Stuck)
        return first, factors, late
    raise Stuck(reason)


def _equal_unless(fails: Condition, end: Number, real_end: Number) -> bool:
    return proves(any_of([fails, end == real_end]))


def _traced(law: UserLaw, job: Job, start: Number, position: Late) -> tuple[Template, list[Any]]:
    """The job's end, and the errors that the law may raise."""

    def time() -> Number:
        return number_from(plain(law.function(job, start, position)), "the processing time")

    with accepting_late_positions(law.function):
        trace = explore(lambda: start + time(), law.function)
    end = first_case([(path.guard, path.value) for path in trace.paths] or [(True, start)])
    errors = [path.error for path in trace.failures]
    return Template(end, any_of([trace.fails, end < start])), errors
