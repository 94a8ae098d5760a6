"""Theorem 13: Non-Idling, for small β and in general."""

from typing import Any

from tdcheck import E, FamilyClaim, Identity, RatioClaim, Schedule, ScheduleClaim, Theorem, require

from ..notation import Number, Numbered, X


def long_job_first(k: int, beta: Number, B: Number) -> list[tuple[Number, Number]]:
    return [(0, B), *[(1, 0)] * k]


def on_family(name: str, relation: str, title: str, expected: str, **more: Any) -> FamilyClaim:
    more.setdefault("scales", [2, "(1 + beta)^(k+1)"])
    return FamilyClaim(
        name,
        "non-idling",
        long_job_first,
        relation,
        where=X,
        title=title,
        expected=expected,
        **more,
    )


def gap_cost(own: Schedule, optimal: Schedule) -> Any:
    s = Numbered(own)
    return require(s.gap_cost(s.positions), "<=", optimal.makespan)


def fixed_cost(own: Schedule, optimal: Schedule) -> Any:
    s = Numbered(own)
    grown = s.x**s.n * own.total_alpha
    yield require(s.fixed_cost(s.positions), "<=", grown)
    yield require(grown, "<=", E * own.total_alpha)
    yield require(own.total_alpha, "<=", optimal.makespan)


STEPS = [
    ScheduleClaim(
        "gap-cost",
        gap_cost,
        ["non-idling", "optimal"],
        title="The gaps cost at most T*",
        source="l.685",
        expected="proved",
        shown="sum((1 + beta)^(n-i+1)*q[i], i, 1, n) <= T_star",
    ),
    ScheduleClaim(
        "fixed-cost",
        fixed_cost,
        ["non-idling", "optimal"],
        when="beta <= 1/n",
        title="The fixed times cost at most e·T* when β ≤ 1/n",
        source="l.688",
        expected="proved",
        shown="sum((1 + beta)^(n-i)*alpha[i], i, 1, n) <= (1 + beta)^n*sum(alpha[i], i, 1, n)"
        " <= e*sum(alpha[i], i, 1, n) <= e*T_star",
    ),
    on_family("family-cost", "cost == x^k*B", "Non-Idling's makespan", "proved", source="l.695"),
    on_family(
        "family-optimum",
        "optimum == x^(k+1) + B",
        "The optimal makespan on the family",
        "refuted",
        source="l.696",
        repair=on_family(
            "family-optimum-repaired",
            "optimum == min(x^k*B, x^(k+1) + B)",
            "The long job may also be best run first",
            "proved",
        ),
    ),
    Identity(
        "family-growth",
        "x^n*x^(n+1)/(x^(n+1) + x^(n+1)) == x^n/2",
        where=X,
        title="With B = (1 + β)^(k+1), the two makespans give the ratio's growth for every k",
        source="l.699",
        expected="proved",
    ),
]

claim = Theorem(
    "theorem-non-idling",
    [
        RatioClaim(
            "upper-bound",
            "non-idling",
            at_most="1 + e",
            when="beta <= 1/n",
            invariant="makespan <= ref_makespan + (1 + growth)*total_alpha",
            title="Its ratio is at most 1 + e when β ≤ 1/n",
            expected="proved",
        ),
        on_family(
            "lower-bound",
            "cost/optimum >= x^n/(2*x)",
            "Its ratio grows as (1 + β)^n",
            "proved",
            scales=["(1 + beta)^(k+1)"],
        ),
    ],
    title="Non-Idling is (1 + e)-approximate for β ≤ 1/n, and Ω((1 + β)^n) in general",
    source="Theorem 13",
    reading="Ω(·) is read for fixed β, as ratio ≥ (1 + β)^(n-1)/2 on the paper's family.",
    expected="proved",
    steps=STEPS,
)
