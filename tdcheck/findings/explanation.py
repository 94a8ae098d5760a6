"""Explaining a worst case: its scope, and which jobs, ties and constants matter."""

import time
from dataclasses import replace
from fractions import Fraction
from operator import attrgetter

from tdcheck.algorithms.base import keeping_to
from tdcheck.algorithms.rule import PriorityRule
from tdcheck.algorithms.tracing import precedes, traced_rule
from tdcheck.claims.witness import Witness, ratio_of
from tdcheck.errors import Untraceable
from tdcheck.findings.constants import breakdowns, hinges
from tdcheck.findings.first_release import premises_of
from tdcheck.findings.kinds import WorstCase
from tdcheck.findings.problem import Problem
from tdcheck.findings.sampling import sampled
from tdcheck.findings.simplify import simplified, ties_in, with_fewest_jobs
from tdcheck.model.jobs import TIMES, data
from tdcheck.model.numbers import ZERO, short_text
from tdcheck.model.schedule import schedule_of
from tdcheck.specification.instances import set_text
from tdcheck.specification.templates import AnonymousJob
from tdcheck.symbolic.values import by_cases, formula, negation, real, value_at
from tdcheck.usercode.shipping.behaviour import quietly

# Each question gets this long, so that a command still stops promptly.
_SECONDS = 0.3
_NEAR = Fraction(99, 100)
_MAX_TIE_FREE_JOBS = 24


@quietly()
def explained(problem: Problem, worst: WorstCase) -> WorstCase:
    worst = replace(worst, scope=_scope(problem))
    witness = worst.witness
    if worst.status == "lower-bound":
        witness = max(filter(None, (witness, sampled(problem))), key=ratio_of, default=None)
    if witness is None or witness.ratio is None:
        return worst
    ratio = witness.ratio
    fewest = with_fewest_jobs(
        witness,
        lambda case: case.ratio == ratio and replace(problem, n=case.size).replays(case),
        _SECONDS,
    )
    core = replace(problem, n=fewest.size)
    if fewest.size < witness.size or worst.status == "lower-bound":
        simple = core.polished(fewest, ratio_of(witness))
        padded = simple if simple.size == problem.n else problem.padded(simple)
        # A better reference may turn up, which raises a lower bound and nothing else.
        if padded is not None and padded.ratio == simple.ratio:
            witness, fewest = padded, simple
    if worst.status == "lower-bound":
        witness = witness.against_optimum()
        worst = replace(worst, ratio=witness.ratio)
    if fewest.size == witness.size or fewest.against_optimum().ratio != witness.ratio:
        core, fewest = problem, witness
    ties = _decisive_ties(core, fewest)
    return replace(
        worst,
        witness=witness,
        fewest=fewest if fewest.size < witness.size else None,
        ties=ties,
        tie_free=_tie_free(core, fewest) if ties else None,
        hinges=(*hinges(problem.algorithm, fewest), *(breakdowns(problem) if worst.note else ())),
    )


def _scope(problem: Problem) -> str:
    space = problem.space
    if problem.beta is not None:
        rates = f"β = {short_text(problem.beta)}"
    else:
        rates = f"rates in {set_text(space.rate_set)}" if space.rate_set else "any rates"
    said = [] if "beta" in space.held else [rates]
    return ", ".join([problem.objective.name, f"n = {problem.n}", *said, *premises_of([problem])])


def _decisive_ties(problem: Problem, witness: Witness) -> tuple[str, ...]:
    """Return the ties that, broken the other way, give a cheaper schedule."""
    rule, own = problem.algorithm, witness.schedules[0]
    if not isinstance(rule, PriorityRule):
        return ()
    deadline = time.monotonic() + _SECONDS
    winners: dict[str, list[str]] = {}
    unchecked = []
    for place, rival in ties_in(rule, own):
        if time.monotonic() > deadline:
            unchecked.append(f"perhaps more from position {place + 1} on")
            break
        order = dict.fromkeys([*own.order[:place], rival.index, *own.order])
        other = rule.run(own.jobs, problem.objective, keeping_to(list(order)))
        if problem.objective(other) < problem.objective(own):
            winners.setdefault(rival.name, []).append(own.jobs[place].name)
    return (*(f"{' '.join(names)} before {rival}" for rival, names in winners.items()), *unchecked)


def _tie_free(problem: Problem, witness: Witness) -> Witness | None:
    """Return a witness within 1% of the ratio, on which the rule takes this order without ties."""
    from tdcheck.symbolic.solver import solve

    rule, (own, reference) = problem.algorithm, witness.schedules
    assert isinstance(rule, PriorityRule) and witness.instance is not None
    if not problem.is_home or rule.yields_to is not None or witness.size > _MAX_TIE_FREE_JOBS:
        return None
    try:
        traced = traced_rule(rule, problem.beta)
    except Untraceable:
        return None
    # Equal values stay equal and zeros stay zero, which keeps the premises and the look.
    jobs = [
        AnonymousJob(
            job.release and real(f"r{job.release}"), job.alpha and real(f"a{job.alpha}"), job.beta
        )
        for job in witness.instance.jobs
    ]
    run = schedule_of(jobs[index] for index in own.order)
    least = 1 + (ratio_of(witness) - 1) * _NEAR
    cost, best = map(problem.objective, (run, schedule_of(jobs[i] for i in reference.order)))
    wanted = [best > 0, cost >= (least + ratio_of(witness)) / 2 * best]
    for place, now in enumerate((ZERO, *run.completions[:-1])):
        key = traced.key(run.jobs[place], now)[0]
        for later, real_job in zip(run.jobs[place:], own.jobs[place:], strict=True):
            if data(real_job) != data(own.jobs[place]):
                wanted.append(by_cases(negation(precedes(traced.key(later, now)[0], key))))
    point = solve(list(map(formula, wanted)), _SECONDS).point
    if point is None:
        return None

    def good(case: Witness) -> bool:
        return (
            ratio_of(case) >= least
            and problem.replays(case)
            and not any(ties_in(rule, case.schedules[0]))
        )

    near = witness.with_times(
        [value_at(point, v) for job in jobs for v in attrgetter(*TIMES)(job)]
        + [ZERO] * 2 * len(jobs)
    )
    return simplified(near, good).against_optimum() if good(near) else None
