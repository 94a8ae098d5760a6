"""The steps of Theorem 15's upper bound."""

from collections.abc import Callable, Iterator
from typing import Any

from tdcheck import RatioClaim, Schedule, ScheduleClaim, require

from ..notation import Comparison, Numbered, X
from ..pseudomatchings import inversion_matching


def eq_4(own: Schedule, optimal: Schedule) -> Iterator[Any]:
    both = Comparison(own, optimal)
    for k in filter(both.is_critical, both.own.positions):
        first = range(1, k + 1)
        yield require(both.own.cost(first), "<=", both.optimal.cost(first), f"k = {k}")


def eq_5(own: Schedule, optimal: Schedule) -> Any:
    both = Comparison(own, optimal)
    _, well_ordered, _ = both.split()
    return require(both.own.cost(well_ordered), "<=", both.optimal_cost(well_ordered))


def matching(own: Schedule, optimal: Schedule) -> Iterator[Any]:
    return inversion_matching(own, optimal).weak_conditions()


def eq_6(own: Schedule, optimal: Schedule) -> Any:
    both = Comparison(own, optimal)
    _, _, inverted = both.split()
    bound = (1 + 1 / own.beta) * both.optimal_cost(both.well_ordered)
    return require(both.own.cost(inverted), "<=", bound)


def eq_7(own: Schedule, optimal: Schedule) -> Any:
    both = Comparison(own, optimal)
    s, (k, well_ordered, inverted) = both.own, both.split()
    head = sum(s.x ** (s.n - i + 1) * (s.q[i] + s.fixed_cost([i])) for i in range(1, k + 1))
    return require(s.T, "==", head + s.fixed_cost(well_ordered) + s.cost(inverted))


def eq_7_repaired(own: Schedule, optimal: Schedule) -> Any:
    both = Comparison(own, optimal)
    s, (k, well_ordered, inverted) = both.own, both.split()
    head = s.cost(range(1, k + 1))
    return require(s.T, "==", head + s.fixed_cost(well_ordered) + s.cost(inverted))


def eq_8(own: Schedule, optimal: Schedule) -> Iterator[Any]:
    both = Comparison(own, optimal)
    best = both.optimal
    yield require(best.T, ">=", best.cost(best.positions), "first term")
    yield require(best.T, ">=", both.optimal_cost(both.well_ordered), "second term")


def eq_8_in_own_order(own: Schedule, optimal: Schedule) -> Any:
    s, best, pi = Numbered(own), Numbered(optimal), Comparison(own, optimal).pi
    gaps = sum(s.x ** (s.n - i + 1) * best.q[pi[i]] for i in s.positions)
    return require(best.T, ">=", gaps + s.fixed_cost(s.positions))


def step(name: str, check: Callable[..., Any], title: str, **more: Any) -> ScheduleClaim:
    more = {"expected": "proved", "where": X, **more}
    return ScheduleClaim(name, check, ["ectf", "optimal"], title=title, **more)


STEPS = [
    RatioClaim(
        "line-768",
        "non-interfering",
        at_most="3 + 1/beta",
        title="The bound, for the schedule that the proof names: the non-interfering one",
        source="l.768",
        reading="A slip of the pen, read literally.",
        expected="refuted",
        repair=RatioClaim(
            "line-768-repaired",
            "ectf",
            at_most="3 + 1/beta",
            n=3,
            title="S is ECTF's schedule",
            expected="proved",
        ),
    ),
    step(
        "eq-4",
        eq_4,
        "Up to a critical job, ECTF is not behind the optimum",
        source="Eq. (4)",
        shown="sum(x^(n-i+1)*q[i] + x^(n-i)*alpha[i], i, 1, k)"
        " <= sum(x^(n-i+1)*q_star[gamma[i]] + x^(n-i)*alpha[gamma[i]], i, 1, k)",
    ),
    step("eq-5", eq_5, "Late well-ordered jobs cost no more than in the optimum", source="Eq. (5)"),
    step(
        "matching",
        matching,
        "The late inverted jobs have a weak pseudomatching",
        source="l.825",
        expected="holds",
    ),
    step(
        "eq-6",
        eq_6,
        "Late inverted jobs cost at most (1 + 1/β)·T*",
        source="Eq. (6)",
        expected="holds",
    ),
    step(
        "eq-7",
        eq_7,
        "The makespan, where the late well-ordered and inverted jobs cost W and I",
        source="Eq. (7)",
        expected="refuted",
        shown="T == sum(x^(n-i+1)*(q[i] + x^(n-i)*alpha[i]), i, 1, k) + W + I",
        repair=step(
            "eq-7-repaired",
            eq_7_repaired,
            "The bracket opens before the first factor",
            shown="T == sum(x^(n-i+1)*q[i] + x^(n-i)*alpha[i], i, 1, k) + W + I",
        ),
    ),
    step(
        "line-772",
        eq_8_in_own_order,
        "Eq. (8), with γ listing the jobs of S as the text has it",
        source="l.772",
        reading="A slip of the pen, read literally.",
        expected="refuted",
        shown="T_star >= sum(x^(n-i+1)*q_star[i] + x^(n-i)*alpha[i], i, 1, n)",
        repair=step(
            "eq-8",
            eq_8,
            "With γ listing S*, both terms bound T*",
            source="Eq. (8)",
            shown="T_star >= sum(x^(n-i+1)*q_star[gamma[i]] + x^(n-i)*alpha[gamma[i]], i, 1, n)",
        ),
    ),
]
