"""The family behind Theorem 12's lower bound: each job is shorter than the one before."""

from tdcheck import FamilyClaim, Identity

from ..notation import Number, X

SCALES = ["10*k", "1000"]


def printed(k: int, beta: Number, B: Number) -> list[tuple[Number, Number]]:
    return [(sum((1 + beta) ** i * B for i in range(j)), B + k - j) for j in range(1, k + 1)]


def shifted(k: int, beta: Number, B: Number) -> list[tuple[Number, Number]]:
    """The repaired family: each release is the printed one of the job before."""
    return [(sum((1 + beta) ** i * B for i in range(j - 1)), B + k - j) for j in range(1, k + 1)]


OPTIMUM = "sum(x^(n-j)*B, j, 1, n) + sum(x^(n-j)*(n-j), j, 1, n)"

STEPS = [
    Identity(
        "line-641",
        "sum(x^(i-1)*B, i, 1, j) + n - j > sum(x^(i-1)*B, i, 1, j+1)",
        index="j",
        positive="B",
        when="j < n and B >= 10*n",
        where=X,
        title="A job started at r_j would run past r_(j+1)",
        source="l.641",
        expected="refuted",
        repair=Identity(
            "line-641-repaired",
            "completion(sum(x^(i-1)*B, i, 1, j-1), B + n - j) > sum(x^(i-1)*B, i, 1, j)",
            index="j",
            positive="B",
            when="j < n",
            where=X,
            title="The same, with r_j summed over i < j",
            expected="proved",
        ),
    ),
    FamilyClaim(
        "family-cost",
        "non-interfering",
        printed,
        "cost == x^n*sum(x^(i-1)*B, i, 1, n) + sum(x^(n-j)*(B + j - 1), j, 1, n)",
        scales=SCALES,
        where=X,
        title="Non-Interfering's makespan on the family",
        source="l.646",
        expected="proved",
    ),
    FamilyClaim(
        "family-optimum",
        "non-interfering",
        printed,
        f"optimum == {OPTIMUM}",
        scales=SCALES,
        where=X,
        title="The optimal makespan on the family",
        source="l.651",
        expected="refuted",
        repair=FamilyClaim(
            "family-optimum-repaired",
            "non-interfering",
            shifted,
            f"optimum == {OPTIMUM}",
            scales=SCALES,
            where=X,
            title="The same, with r_j summed over i < j",
            expected="holds",
        ),
    ),
    Identity(
        "family-closed-form",
        f"{OPTIMUM} == (B - x/beta)*(x^n - 1)/beta + n*x^n/beta",
        positive="B",
        where=X,
        title="That optimum in closed form, which is O((1 + β)^n·B) for B ≥ n",
        source="l.651",
        expected="proved",
    ),
    Identity(
        "family-growth",
        "x^(n+1)*sum(x^(i-1)*B, i, 1, n) / sum(x^(i-1)*2*B, i, 1, n+1) >= x^(n+1)/(2*(x + 1))",
        positive="B",
        where=X,
        title="With n + 1 ≤ B jobs, the two makespans give the ratio's growth for every n",
        source="l.654",
        expected="proved",
    ),
]
