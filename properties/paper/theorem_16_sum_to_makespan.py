"""Theorem 16: a schedule that is good for total completion time is good for makespan."""

from collections.abc import Iterator
from typing import Any

from tdcheck import Schedule, ScheduleClaim, require

from ..notation import Number

OPTIMA = ["optimal-total-completion", "optimal-makespan"]


def within_one_plus_rho(own: Schedule, best_sum: Schedule, best_makespan: Schedule) -> Any:
    rho = own.total_completion / best_sum.total_completion
    return require(own.makespan, "<=", (1 + rho) * best_makespan.makespan)


def busy_time(schedule: Schedule) -> Number:
    """Σ (β·s_i + α_i)."""
    return schedule.makespan - schedule.total_idle


def chain(own: Schedule, best_sum: Schedule, best_makespan: Schedule) -> Iterator[Any]:
    rho = own.total_completion / best_sum.total_completion
    yield require(own.total_completion, "<=", rho * best_makespan.total_completion, "l.897")
    yield require(own.makespan, "<=", own.max_release + rho * busy_time(best_makespan), "l.907")
    yield require(best_makespan.makespan, ">=", own.max_release, "l.910")


def idle_bound(schedule: Schedule) -> Any:
    return require(schedule.total_idle, "<=", schedule.max_release)


claim = ScheduleClaim(
    "theorem-sum-to-makespan",
    within_one_plus_rho,
    ["any-order", *OPTIMA],
    n=2,
    title="Without needless idling, ratio ρ for total completion time gives 1 + ρ for makespan",
    shown="T/T_star <= 1 + sum(C[i], i, 1, n)/sum(C_star[i], i, 1, n)",
    source="Theorem 16",
    reading="For schedules without needless idling, which the proof assumes; ρ is the true ratio.",
    expected="proved",
    steps=[
        ScheduleClaim(
            "line-901",
            idle_bound,
            ["any-order"],
            title="Without needless idling, the gaps add up to at most the last release",
            source="l.901",
            expected="proved",
            shown="sum(q[i], i, 1, n) <= r_max",
        ),
        ScheduleClaim(
            "line-907",
            chain,
            ["any-order", *OPTIMA],
            n=2,
            title="The chain of bounds on T",
            source="l.897–910",
            expected="proved",
            shown="T <= r_max + rho*sum(beta*s_star[i] + alpha[i], i, 1, n)",
        ),
        ScheduleClaim(
            "needless-idling",
            within_one_plus_rho,
            ["any-schedule", *OPTIMA],
            n=2,
            title="The statement, for schedules that may idle needlessly",
            expected="refuted",
        ),
    ],
)
