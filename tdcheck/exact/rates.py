"""Choosing the values of β to search, and checking that formulas are defined throughout."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise, product

from tdcheck.claims.base import Checkable
from tdcheck.claims.schedules import InstanceClaim, RatioClaim
from tdcheck.errors import InputError, Untraceable
from tdcheck.exact.encoding.layout import BETA
from tdcheck.exact.encoding.queries import symbolic_rate
from tdcheck.model.numbers import Exact, Number, short_text
from tdcheck.symbolic import terms
from tdcheck.symbolic.powers import enclosures
from tdcheck.symbolic.powers.abstraction import settle
from tdcheck.symbolic.transform import walk
from tdcheck.symbolic.values import Condition, all_of, any_of, formula, real, substitution
from tdcheck.usercode.tracing.tracer import explore

DEFAULT_BETAS = tuple(map(Exact, ("1/10", "1/2", "1", "3", "10")))
_FEWEST = 3
_SECONDS = 2.0


def has_own_rates(claim: Checkable) -> bool:
    return isinstance(claim, InstanceClaim) and claim.over.rates is not None


def betas_for(claim: Checkable, size: int) -> tuple[Exact, ...]:
    """Return the default rates that `when` allows, its boundaries, and enough others inside it."""
    if claim.listed_betas:
        return claim.listed_betas
    try:
        ranges = [_allowed(claim, n) for n in range(1, size + 1)]
    except Untraceable:
        return DEFAULT_BETAS

    def allows(beta: Exact, among: Sequence[Condition] = ranges) -> bool:
        return any(substitution({BETA: beta})(each) is not False for each in among)

    edges = sorted({root for each in ranges for root in _boundaries(each) if root >= 0})
    chosen = {beta for beta in (*DEFAULT_BETAS, *edges) if allows(beta)}
    between = [(low + high) / 2 for low, high in pairwise([Exact(0), *edges])]
    beyond = [factor * edge for edge in edges[-1:] for factor in (2, 10)]
    for beta in map(Exact, (*between, *beyond)):
        if len(chosen) < _FEWEST and allows(beta):
            chosen.add(beta)
    for each in ranges:
        if not any(allows(beta, [each]) for beta in chosen):
            chosen.update(beta for beta in _solutions(each) if allows(beta, [each]))
    return tuple(sorted(chosen)) or DEFAULT_BETAS


def allows_only(claim: Checkable, size: int, betas: Sequence[Exact | None]) -> bool:
    """Return whether the premise is shown to allow no other β, up to this size."""
    try:
        allowed = any_of(_allowed(claim, n) for n in range(1, size + 1))
    except Untraceable:
        return False
    other = all_of([allowed, *(real(BETA) != beta for beta in betas)])
    return settle(enclosures.relaxed([formula(other)], 24), _SECONDS).answer.status == "unsat"


def _allowed(claim: Checkable, n: int) -> Condition:
    beta, in_range = symbolic_rate(claim)
    premise = claim.premise
    if premise is None:
        return in_range
    return all_of([in_range, explore(lambda: premise(claim.parameters(Exact(n), beta))).where()])


def _boundaries(allowed: Condition) -> Iterator[Exact]:
    """Yield the roots of the comparisons that are linear in β alone."""
    beta = terms.variable(BETA).children
    for node in walk([formula(allowed)]):
        if node.op in terms.COMPARISONS:
            weights = dict(node.args[0].args)
            if beta in weights and set(weights) <= {beta, ()}:
                yield Exact(-weights.get((), 0) / weights[beta])


def _solutions(allowed: Condition) -> Iterator[Exact]:
    point = settle(enclosures.relaxed([formula(allowed)], 24), _SECONDS).answer.point
    if point is not None:
        yield Exact(Fraction(point.values.get(BETA, 1)))


def check_formulas(claim: Checkable, size: int, betas: Sequence[Exact]) -> None:
    """Raise an error if a ratio's bound or premise is undefined somewhere in the range.

    The range is `betas` if there are any, and otherwise every β.
    """
    if not isinstance(claim, RatioClaim) or has_own_rates(claim):
        return
    try:
        for n, shop in product(map(Exact, range(1, size + 1)), claim.over.shops):
            for beta in betas:
                if beta or claim.allows_zero_rate:
                    claim.limit(n, beta, m=shop.machines)
            if not betas:
                _check_every_beta(claim, n, shop.machines)
    except InputError as error:
        raise InputError(f"{error}; mend it, or leave such cases out with `when`") from None


def _check_every_beta(claim: RatioClaim, n: Number, m: int) -> None:
    beta, in_range = symbolic_rate(claim)
    try:
        failures = explore(lambda: claim.limit(n, beta, m=m)).failures
    except Untraceable:
        return  # The search at each value of β still evaluates it.
    for failure in failures:
        for value in _solutions(all_of([in_range, failure.guard])):
            claim.limit(n, value, m=m)
            raise InputError(f"{failure.error} near beta = {short_text(value)}")
