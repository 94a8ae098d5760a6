"""The steps of Theorem 12's upper bound."""

from collections.abc import Callable, Iterator
from typing import Any

from tdcheck import Identity, Job, Schedule, ScheduleClaim, algorithm, not_before, require

from ..notation import Number, Numbered, X, last_critical


@algorithm
def waits_for_latest(jobs: list[Job]) -> Iterator[Any]:
    """Algorithm 1 does not say which interfering job to wait for. This waits for the latest."""
    now: Number = 0
    while jobs:
        now = max(now, min(job.release for job in jobs))
        job = min((each for each in jobs if each.release <= now), key=lambda each: each.alpha)
        end = job.completion(now)
        arrivals = [o.release for o in jobs if now < o.release < end and o.alpha < job.alpha]
        if not arrivals:
            jobs.remove(job)
            yield not_before(job, now)
        now = max(arrivals, default=end)


def prefix_loads(s: Numbered, first: int, since: int) -> Number:
    """Σ over k ≥ since of β·x^(n-k) times the load of positions first..k-1."""
    return sum(s.beta * s.x ** (s.n - k) * s.load(first, k - 1) for k in s.after(since - 1))


def eq_1(s: Numbered, best: Numbered) -> Any:
    last = last_critical(s, best)
    fixed = s.load(last + 1, s.n) + prefix_loads(s, last + 1, last + 2)
    return require(s.T, "==", s.x ** (s.n - last) * s.C[last] + s.gap_cost(s.after(last)) + fixed)


def gaps_below_releases(s: Numbered, best: Numbered) -> Iterator[Any]:
    for i in s.positions:
        yield require(s.q[i], "<=", s.r[i], f"q_{i} against r_{i}")


def eq_2(s: Numbered, best: Numbered) -> Any:
    last = last_critical(s, best)
    releases = sum(s.x ** (s.n - i + 1) * s.r[i] for i in s.after(last))
    fixed = best.load(1, s.n) + prefix_loads(best, 1, last + 2)
    return require(s.T, "<=", s.x ** (s.n - last) * best.C[last] + releases + 2 * fixed)


def eq_3_first(s: Numbered, best: Numbered) -> Any:
    last = last_critical(s, best)
    return require(best.T, ">=", s.x ** (s.n - last) * best.C[last])


def eq_3_second(s: Numbered, best: Numbered) -> Any:
    return require(best.T, ">=", best.load(1, s.n) + prefix_loads(best, 1, 2))


def eq_3_third(s: Numbered, best: Numbered) -> Any:
    weighted = sum(s.beta ** (s.n - i + 1) * s.r[i] for i in s.positions)
    return require(best.T, ">=", weighted, "T* against Σ β^(n-i+1)·r_i")


def step(
    name: str, check: Callable[..., Any], title: str, own: Any = "non-interfering", **more: Any
) -> ScheduleClaim:
    def numbered(own: Schedule, optimal: Schedule) -> Any:
        return check(Numbered(own), Numbered(optimal))

    numbered.__name__ = check.__name__
    more = {"expected": "proved", "where": X, **more}
    return ScheduleClaim(name, numbered, [own, "optimal"], title=title, **more)


ANY_WAIT = "If the machine may wait for any interfering job; here, for the latest."
EQ_2 = (
    "T <= x^(n-ell)*C_star[gamma[ell]] + sum(x^(n-i+1)*r[i], i, ell+1, n)"
    " + 2*sum(alpha[i], i, 1, n)"
    " + 2*sum(beta*x^(n-k)*sum(alpha[gamma[i]], i, 1, k-1), k, ell+2, n)"
)

STEPS = [
    step(
        "eq-1",
        eq_1,
        "The makespan, from the last critical job on",
        source="Eq. (1)",
        shown="T == x^(n-ell)*C[ell] + sum(x^(n-i+1)*q[i] + alpha[i], i, ell+1, n)"
        " + sum(beta*x^(n-k)*sum(alpha[i], i, ell+1, k-1), k, ell+2, n)",
    ),
    step(
        "line-613",
        gaps_below_releases,
        "Each gap is at most the next job's release",
        waits_for_latest,
        source="l.613",
        reading=ANY_WAIT,
        expected="refuted",
        shown="q[i] <= r[i]",
        repair=step(
            "line-613-repaired",
            gaps_below_releases,
            "The same, waiting for the earliest",
            shown="q[i] <= r[i]",
        ),
    ),
    step(
        "eq-2-any-wait",
        eq_2,
        "The upper bound on the makespan",
        waits_for_latest,
        source="Eq. (2)",
        reading=ANY_WAIT,
        expected="refuted",
        shown=EQ_2,
        repair=step(
            "eq-2",
            eq_2,
            "The same, waiting for the earliest",
            source="Eq. (2)",
            expected="holds",
            shown=EQ_2,
        ),
    ),
    step(
        "eq-3-first",
        eq_3_first,
        "T* bounds the critical prefix",
        source="Eq. (3), first term",
        shown="T_star >= x^(n-ell)*C_star[gamma[ell]]",
    ),
    step(
        "eq-3-second",
        eq_3_second,
        "T* bounds the fixed cost",
        source="Eq. (3), second term",
        shown="T_star >= sum(alpha[j], j, 1, n)"
        " + sum(beta*x^(n-k)*sum(alpha[gamma[i]], i, 1, k-1), k, 2, n)",
    ),
    step(
        "eq-3-third",
        eq_3_third,
        "T* ≥ Σ β^(n-i+1)·r_i, with jobs in the algorithm's order",
        shown="T_star >= sum(beta^(n-i+1)*r[i], i, 1, n)",
        source="Eq. (3), third term",
        reading="Lemma 11 numbers jobs by release, but Eq. (2) needs the algorithm's order.",
        expected="refuted",
    ),
    Identity(
        "line-628",
        "(1 + 1/beta)^(n+1) <= e",
        when="beta >= n + 1",
        title="(1 + 1/β)^(n+1) ≤ e for β ≥ n + 1",
        source="l.628",
        expected="proved",
    ),
]
