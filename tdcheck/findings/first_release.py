"""Deciding whether it matters that instances have their first release at 0.

Let the first release be c. With releases r − c and fixed times α + βc, any order runs exactly c
earlier, and so has a ratio no lower. The premise therefore loses nothing for an algorithm that
may take the same order after that shift.
"""

from collections.abc import Sequence

from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.choices import AnyOrder, BestOf, Optimal
from tdcheck.algorithms.rule import PriorityRule
from tdcheck.algorithms.tracing import precedes, traced_rule
from tdcheck.errors import Untraceable
from tdcheck.findings.problem import Problem, is_home
from tdcheck.model.numbers import ZERO, Exact, Number
from tdcheck.model.objectives import Objective
from tdcheck.specification.instances import COMMON_RELEASE, Instances
from tdcheck.specification.templates import AnonymousJob, iff
from tdcheck.symbolic.values import Condition, formula, negation, real

_SECONDS = 3.0


def with_release_premise(premises: list[str], space: Instances) -> list[str]:
    """Add that the first release is at 0, for a scope not shown to cover later ones."""
    if space.positive_releases:
        return premises
    if COMMON_RELEASE in premises:
        return [f"{each} at 0" if each == COMMON_RELEASE else each for each in premises]
    return [*premises, "the first release at 0"]


def premises_of(problems: Sequence[Problem]) -> list[str]:
    """Return in words the premises of worst ratios that differ only in n and β."""
    algorithm, objective, space = problems[0].algorithm, problems[0].objective, problems[0].space
    betas = {problem.beta for problem in problems}
    covered = all(covers_later_releases(algorithm, objective, space, beta) for beta in betas)
    return space.premises() if covered else with_release_premise(space.premises(), space)


def covers_later_releases(
    algorithm: Algorithm, objective: Objective, space: Instances, beta: Exact | None
) -> bool:
    """Return whether a later first release is proved no worse, at every β if `beta` is None."""
    if not is_home(algorithm, objective, space):
        return False
    if isinstance(algorithm, BestOf):
        return all(covers_later_releases(part, objective, space, beta) for part in algorithm.parts)
    if not isinstance(algorithm, PriorityRule):
        return isinstance(algorithm, AnyOrder | Optimal)
    from tdcheck.symbolic.solver import solve

    shared = real("beta") if beta is None else beta
    rates = [shared if space.rates is None else real(f"rate{at}") for at in (0, 1)]
    try:
        facts = _same_choices(algorithm, beta, rates)
    except Untraceable:
        return False
    return all(
        fact is True or solve([formula(negation(fact))], _SECONDS).status == "unsat"
        for fact in facts
    )


def _same_choices(rule: PriorityRule, beta: Exact | None, rates: list[Number]) -> list[Condition]:
    traced, shift, now = traced_rule(rule, beta), real("shift"), real("now")
    given = [(real(f"r{at}"), real(f"a{at}"), rate) for at, rate in enumerate(rates)]
    late = [AnonymousJob(release + shift, alpha, rate) for release, alpha, rate in given]
    early = [AnonymousJob(release, alpha + rate * shift, rate) for release, alpha, rate in given]

    def answers(jobs: list[AnonymousJob], time: Number) -> list[Condition]:
        (key, fails), (rival, _) = (traced.key(each, time) for each in jobs)
        return [precedes(key, rival), fails, *traced.yields(jobs[0], jobs[1], time)]

    # The first choice is made at time 0 in both instances, and the others after the first release.
    return [
        iff(before, after)
        for then, earlier in ((ZERO, ZERO), (now + shift, now))
        for before, after in zip(answers(late, then), answers(early, earlier), strict=True)
    ]
