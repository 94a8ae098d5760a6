"""Early and late steps: the ratio 2 for rules that let a job wait in proportion to its α.

A job's level is max((1 + β)·start, λ·α). A step is early if its level is low beside the
reference's time. There the rule gains a reserve B, which pays for the late steps that follow.
"""

from tdcheck.findings.kinds import Proof
from tdcheck.model.jobs import Job, later
from tdcheck.model.numbers import ZERO, Exact, Number
from tdcheck.proof.arguments.attempt import Attempt, Choice, Reach, is_done_by, released_load
from tdcheck.proof.ledger import Stuck, named
from tdcheck.symbolic.printing.text import text_of
from tdcheck.symbolic.values import implies, inverse, substitution, term


def early_reserve(alpha: Number, load: Number, longest: Number) -> Number:
    """S - min(a, μ), of the reference's jobs so far that the rule had not run."""
    return load + later(-alpha, -longest)


def late_reserve(reserve: Number, alpha: Number, reference_alpha: Number) -> Number:
    """Trusted: it stays non-negative while the rule takes a job no longer than any of those."""
    return reserve + reference_alpha - alpha


def early_and_late(attempt: Attempt) -> Proof:
    x, say = attempt.x, attempt.ledger.say
    own, time, next_time, following = attempt.variables(
        makespan="E", ref_makespan="C", next_ref_makespan="C′", next_makespan="E′"
    )
    kappa, reserve, load, longest, alpha = attempt.variables(
        level="κ", reserve="B", waiting_alpha="S", longest="μ", ref_alpha="α"
    )
    choice = attempt.choice(own)
    factor = _factor(attempt, choice)
    ratio = 1 + later(factor, inverse(factor))
    rho, scaled = text_of(term(ratio)), "a" if term(factor) is term(1) else "λ·a"
    a, rival, level = choice.chosen.alpha, choice.rival, _level(choice.chosen, own, factor)
    attempt.reach = Reach.STEP

    if scaled != "a":
        say(f"Let $λ = {text_of(term(factor))}$ and $ρ = 1 + max(λ, 1/λ)$.")
    times, threshold = ("2", "C′") if scaled == "a" else ("ρ", "(ρ − 1)·C′")
    say(
        "In step $i$ the rule goes from $E$ to $E′$ with a job $(r, a)$, and any reference from "
        "$C$ to $C′$ with a fixed time $α$. "
        f"The step's level is $κ = max((1+β)·max(E, r), {scaled})$. "
        f"It is early if $κ ≤ {threshold}$, and otherwise late. Let $j$ be one of the reference's "
        "first $i$ jobs that still waits; their $α_j$ have the sum $S$, and the largest is $μ$. "
        f"Job $j$ has the level $κ_j = max((1+β)·max(E, r_j), {scaled[:-1]}α_j)$."
    )
    attempt.show("the step's end", [], choice.end <= level + a, routine=True)
    shorter = named("shorter", rival.alpha < a)
    attempt.show(
        "the step past a shorter job", [choice.preferred, shorter], level <= x * rival.release
    )
    done = named("done", is_done_by(rival, next_time), "Job $j$ can be done by $C′$")
    late = [choice.preferred, done, named("late", (ratio - 1) * next_time < level)]
    attempt.show("the choice of the shortest in a late step", late, a <= rival.alpha)
    attempt.show("the end of a late step", late, choice.end <= x * own + a)

    say(
        f"Invariant: $E + B ≤ {times}·C$, where an early step sets $B = S − min(a, μ)$ and a late "
        "one adds $α − a$. As late steps take the shortest, counting the terms above each "
        "threshold gives $B ≥ 0$."
    )
    far_off = named(
        "far off",
        implies(longest < a, released_load(kappa, load, next_time)),
        "If $μ < a$ then all these jobs are far off, and $κ + S ≤ C′$",
    )
    attempt.show(
        "early step",
        [
            named("early", kappa <= (ratio - 1) * next_time),
            named("end", following <= kappa + a),
            named("level", factor * a <= kappa),
            named("load", load <= next_time),
            far_off,
        ],
        following + early_reserve(a, load, longest) <= ratio * next_time,
    )
    attempt.show(
        "late step",
        [
            named("invariant", own + reserve <= ratio * time),
            named("no idling", following <= x * own + a),
            named("law", x * time + alpha <= next_time),
        ],
        following + late_reserve(reserve, a, alpha) <= ratio * next_time,
    )
    say(f"So $E_i ≤ {times}·C_i$.")
    attempt.within_bound(rho, ratio)
    return attempt.by_positions(f"early and late steps: {rho}", "delayed", factor=factor)


def _level(job: Job, now: Number, factor: Number) -> Number:
    return later((1 + job.beta) * job.start(now), factor * job.alpha)


def _factor(attempt: Attempt, choice: Choice) -> Number:
    """A λ for which the rule takes a job of least level: 1, or what the key's first part shows."""
    factors = [Exact(1)]
    for first in choice.rival_key[:1]:
        by_alpha, by_time = (
            substitution({"rival.release": ZERO, "rival.alpha": alpha, "makespan": 1 - alpha})(
                first
            )
            for alpha in (Exact(1), ZERO)
        )
        in_scale = term(by_time) is term(attempt.x)
        factors.append(by_alpha if in_scale else attempt.x * by_alpha * inverse(by_time))
    for factor in factors:
        own, other = (_level(job, choice.now, factor) for job in (choice.chosen, choice.rival))
        try:
            attempt.show("a positive factor", [], factor > 0, routine=True)
            attempt.show("the least level", [choice.preferred], own <= other, routine=True)
        except Stuck:
            continue
        return factor
    raise Stuck("the key does not order jobs by max((1 + β)·start, λ·α)")
