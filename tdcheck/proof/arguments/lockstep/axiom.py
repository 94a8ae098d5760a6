"""A priority rule's ratio for every n: its run beside any schedule, position by position.

The step uses one counting fact. Among any schedule's first k jobs, one is not among the rule's
first k-1; call it the rival. The rule's k-th job has a key no larger than the rival's.
"""

from collections.abc import Sequence

from tdcheck.claims.schedules import REFERENCE, RULE_TOTALS, TOTALS
from tdcheck.formulas.formula import Formula
from tdcheck.model.jobs import Job
from tdcheck.model.numbers import ZERO, Number
from tdcheck.proof.arguments.common import is_done_by
from tdcheck.proof.arguments.totals import State, System, extended, schedule_system
from tdcheck.proof.kernel.axioms import Axiom, Ratio
from tdcheck.proof.kernel.rule_setting import THE_PAPERS_MODEL, Choice, RuleSetting
from tdcheck.proof.kernel.setting import AnyJob, Cited, Demand
from tdcheck.symbolic.values import Condition, E, all_of, implies, real

_AT_THE_END = "conclusion, at $k = n$ with an optimal reference"


def is_among(job: AnyJob, reference: State) -> list[Condition]:
    """These hold of each job that the reference has run so far."""
    return [
        is_done_by(job, reference[REFERENCE + "makespan"]),
        job.alpha <= reference[REFERENCE + "max_alpha"],
        job.release <= reference[REFERENCE + "max_release"],
    ]


def advanced(totals: State, job: AnyJob, start: Number) -> State:
    """The rule's own totals once it has run one more job."""
    grown = extended({**dict.fromkeys(TOTALS, ZERO), **totals}, job, start)
    grown["growth"] = (1 + job.beta) * (1 + totals["growth"]) - 1
    return {name: grown[name] for name in RULE_TOTALS}


def at_the_end(state: State, n: Number, beta: Number) -> Condition:
    """This holds once both schedules have run all n jobs. (1 + β)^n ≤ e^(nβ) gives the second."""
    same_jobs = state["total_alpha"] == state[REFERENCE + "total_alpha"]
    return all_of([same_jobs, implies(n * beta <= 1, 1 + state["growth"] <= E)])


def beside_reference(setting: RuleSetting) -> tuple[System, Choice, Job]:
    """One more position of both schedules, with the rule's choice and the reference's next job."""
    before = {name: real(name) for name in RULE_TOTALS}
    choice = setting.choice(before["makespan"])
    reference = schedule_system(setting, may_wait=True, prefix=REFERENCE)
    latest, moves = setting.job(REFERENCE + "job"), reference.moves
    setting.demand("the reference's newest job", moves, is_among(latest, reference.after), True)
    was, still_is = (is_among(choice.rival, state) for state in (reference.before, reference.after))
    setting.demand("the reference's earlier jobs", [*moves, *was], still_is, routine=True)
    system = System(
        setting,
        {**before, **reference.before},
        {**advanced(before, choice.chosen, choice.start), **reference.after},
        [*moves, all_of(still_is), choice.preferred.condition],
        reference.known,
    )
    setting.possible("the hypotheses of the step", system.step_hypotheses())
    return system, choice, latest


def within(bound: str, total: str, system: System) -> Formula:
    """The condition that this total of the rule's is within the bound of the reference's."""
    names = [*system.setting.claim.names, *system.before]
    return Formula(f"{total} <= ({bound})*{REFERENCE}{total}", names, condition=True)


def outline(setting: RuleSetting, invariant: Sequence[Formula], bound: str) -> Ratio:
    """`bound` is a formula in the claim's names and `growth`, which ends at (1 + β)^n - 1."""
    system, _, _ = beside_reference(setting)
    facts = [system.at(system.known, system.before)]
    system.induct("the invariant", invariant)
    facts.append(Cited("invariant", system.at(invariant, system.before)))
    total = "makespan" if setting.is_makespan else "total_completion"
    each_position, final = (within(bound, each, system) for each in ("makespan", total))
    uses_end = any(each.names & {"total_alpha", "growth"} for each in invariant)
    ended = Cited(
        "all run",
        not uses_end or at_the_end(system.before, setting.n, setting.beta),
        "At $k = n$ both have run the same jobs, and $(1+β)^n ≤ e$ if $n·β ≤ 1$",
    )
    given, reached = [*facts, ended], system.at([final], system.before)
    if setting.is_makespan:  # A bound on each position would be no easier to show.
        setting.demand("the conclusion", given, reached, routine=True)
    if setting.is_makespan or setting.is_shown(reached, given, "the conclusion"):
        setting.prover.say(Demand(_AT_THE_END, [*setting.hypotheses, *given], reached).as_step())
    else:
        is_within = system.at([each_position], system.before)
        setting.demand("the bound at each position", facts, is_within)
        system.known = [each_position]
        system.induct("the bound on the sum", [final])
        setting.prover.say("Conclusion: add this up over $k$, with an optimal reference.")
    value = setting.value(bound, growth=setting.value("(1 + beta)^n - 1"))
    return Ratio(f"invariant {' and '.join(map(str, invariant))}", bound, value, routine=True)


AXIOM = Axiom(
    title="induction over positions",
    needs=THE_PAPERS_MODEL,
    outline=outline,
    tests=["test_totals_follow_any_schedule_and_a_rival_is_always_left"],
    coq="lockstep_at_end",
)
