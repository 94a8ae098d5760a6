"""Theorem 17: a schedule that is good for makespan is good for total completion time."""

from collections.abc import Callable
from typing import Any

from tdcheck import Schedule, ScheduleClaim, require

from ..notation import Number

SCHEDULES = ["any-schedule", "optimal-makespan", "optimal-total-completion"]


def within_scaled_rho(own: Schedule, best_makespan: Schedule, best_sum: Schedule) -> Any:
    rho = own.makespan / best_makespan.makespan
    return require(own.total_completion, "<=", (1 + 1 / own.beta) * rho * best_sum.total_completion)


def with_coefficient(coefficient: Callable[[Number], Number]) -> Callable[..., Any]:
    def sum_bound(own: Schedule, best_makespan: Schedule, best_sum: Schedule) -> Any:
        rho = own.makespan / best_makespan.makespan
        extra = coefficient(own.beta) * (own.max_release + own.total_alpha)
        return require(own.total_completion, "<=", rho * (best_sum.total_completion + extra))

    return sum_bound


def sum_within_makespan(schedule: Schedule) -> Any:
    return require(schedule.total_completion, "<=", (1 + 1 / schedule.beta) * schedule.makespan)


claim = ScheduleClaim(
    "theorem-makespan-to-sum",
    within_scaled_rho,
    SCHEDULES,
    n=2,
    title="A schedule with ratio ρ for makespan has ratio at most (1 + 1/β)·ρ for total completion",
    shown="sum(C[i], i, 1, n)/sum(C_star[i], i, 1, n) <= (1 + 1/beta)*(T/T_star)",
    source="Theorem 17",
    reading="For any feasible schedule; ρ is its true ratio.",
    expected="proved",
    steps=[
        ScheduleClaim(
            "line-938",
            with_coefficient(lambda beta: 1 / beta),
            ["any-order", *SCHEDULES[1:]],
            n=2,
            title="ΣC ≤ ρ·ΣC* + (ρ/β)·(r_max + Σα)",
            source="l.938–939",
            expected="refuted",
            shown="sum(C[i], i, 1, n) <= rho*sum(C_star[i], i, 1, n)"
            " + rho/beta*(r_max + sum(alpha[i], i, 1, n))",
            repair=ScheduleClaim(
                "line-938-repaired",
                with_coefficient(lambda beta: (1 + beta) / beta),
                SCHEDULES,
                n=2,
                title="The coefficient is ρ·(1 + β)/β",
                expected="proved",
                shown="sum(C[i], i, 1, n) <= rho*sum(C_star[i], i, 1, n)"
                " + rho*(1 + beta)/beta*(r_max + sum(alpha[i], i, 1, n))",
            ),
        ),
        ScheduleClaim(
            "shortcut",
            sum_within_makespan,
            ["any-schedule"],
            title="Any schedule has ΣC ≤ (1 + 1/β)·T, which gives the theorem at once",
            expected="proved",
            shown="sum(C[i], i, 1, n) <= (1 + 1/beta)*T",
        ),
    ],
)
