"""Early and late steps: the ratio 2 for rules that let a job wait in proportion to its α.

A job's level is max((1 + β)·start, λ·α). A step is early if its level is low beside the
reference's time. There the rule gains a reserve B, which pays for the late steps that follow.
"""

from tdcheck.model.jobs import later
from tdcheck.model.numbers import Number
from tdcheck.proof.arguments.common import is_done_by, over_all_positions, released_load
from tdcheck.proof.failures import Reach, Stuck
from tdcheck.proof.kernel.axioms import Axiom, Ratio
from tdcheck.proof.kernel.rule_setting import THE_PAPERS_MODEL, Choice, RuleSetting
from tdcheck.proof.kernel.setting import AnyJob, Cited, Demand
from tdcheck.symbolic.printing.text import text_of
from tdcheck.symbolic.values import implies, inverse, term


def early_reserve(alpha: Number, load: Number, longest: Number) -> Number:
    """This is S - min(a, μ), over the reference's jobs so far that the rule had not run."""
    return load + later(-alpha, -longest)


def late_reserve(reserve: Number, alpha: Number, reference_alpha: Number) -> Number:
    """It stays non-negative while the rule takes a job no longer than any of those."""
    return reserve + reference_alpha - alpha


def _level(job: AnyJob, now: Number, factor: Number) -> Number:
    return later((1 + job.beta) * job.start(now), factor * job.alpha)


def least_level(choice: Choice, factor: Number) -> Demand:
    own, other = (_level(job, choice.now, factor) for job in (choice.chosen, choice.rival))
    return Demand("the least level", [choice.preferred], own <= other, routine=True)


def prompt_end(choice: Choice, factor: Number) -> Demand:
    latest = _level(choice.chosen, choice.now, factor) + choice.chosen.alpha
    return Demand("the step's end", [], choice.end <= latest, routine=True)


def past_a_shorter_job(choice: Choice, factor: Number) -> Demand:
    job, rival = choice.chosen, choice.rival
    given = [choice.preferred, Cited("shorter", rival.alpha < job.alpha)]
    is_far_off = _level(job, choice.now, factor) <= (1 + rival.beta) * rival.release
    return Demand("the step past a shorter job", given, is_far_off)


def late_step(choice: Choice, factor: Number, ratio: Number, time: Number) -> list[Demand]:
    job, rival = choice.chosen, choice.rival
    done = Cited("done", is_done_by(rival, time), "Job $j$ can be done by $C′$")
    late = Cited("late", (ratio - 1) * time < _level(job, choice.now, factor))
    given, at_once = [choice.preferred, done, late], (1 + job.beta) * choice.now + job.alpha
    return [
        Demand("the choice of the shortest in a late step", given, job.alpha <= rival.alpha),
        Demand("the end of a late step", given, choice.end <= at_once),
    ]


def outline(setting: RuleSetting, factor: Number) -> Ratio:
    if not setting.is_constant(factor):
        raise Stuck("the factor λ is not the same for all jobs and times")
    x, say = 1 + setting.beta, setting.prover.say
    own, time, next_time, following = setting.variables(
        makespan="E", ref_makespan="C", next_ref_makespan="C′", next_makespan="E′"
    )
    kappa, reserve, load, longest, alpha = setting.variables(
        level="κ", reserve="B", waiting_alpha="S", longest="μ", ref_alpha="α"
    )
    choice = setting.choice(own)
    setting.demand("a positive factor", [], factor > 0, routine=True)
    setting.demand(*least_level(choice, factor))
    ratio = 1 + later(factor, inverse(factor))
    rho, scaled = text_of(term(ratio)), "a" if term(factor) is term(1) else "λ·a"
    a = choice.chosen.alpha
    setting.prover.reach = Reach.STEP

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
    setting.demand(*prompt_end(choice, factor))
    setting.demand(*past_a_shorter_job(choice, factor))
    for demand in late_step(choice, factor, ratio, next_time):
        setting.demand(*demand)

    say(
        f"Invariant: $E + B ≤ {times}·C$, where an early step sets $B = S − min(a, μ)$ and a late "
        "one adds $α − a$. As late steps take the shortest, counting the terms above each "
        "threshold gives $B ≥ 0$."
    )
    far_off = Cited(
        "far off",
        implies(longest < a, released_load(kappa, load, next_time)),
        "If $μ < a$ then all these jobs are far off, and $κ + S ≤ C′$",
    )
    setting.demand(
        "early step",
        [
            Cited("early", kappa <= (ratio - 1) * next_time),
            Cited("end", following <= kappa + a),
            Cited("level", factor * a <= kappa),
            Cited("load", load <= next_time),
            far_off,
        ],
        following + early_reserve(a, load, longest) <= ratio * next_time,
    )
    setting.demand(
        "late step",
        [
            Cited("invariant", own + reserve <= ratio * time),
            Cited("no idling", following <= x * own + a),
            Cited("law", x * time + alpha <= next_time),
        ],
        following + late_reserve(reserve, a, alpha) <= ratio * next_time,
    )
    say(f"So $E_i ≤ {times}·C_i$.", over_all_positions(setting))
    return Ratio(f"early and late steps: {rho}", rho, ratio)


AXIOM = Axiom(
    title="the argument by early and late steps",
    needs=THE_PAPERS_MODEL,
    outline=outline,
    tests=[
        "test_the_reserve_stays_non_negative_while_steps_take_the_shortest",
        "test_no_schedule_is_through_with_late_jobs_sooner",
    ],
    coq="delayed",
)
