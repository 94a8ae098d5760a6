"""A priority rule's ratio for every n: its run beside any schedule, position by position.

The step uses one counting fact. Among any schedule's first k jobs, one is not among the rule's
first k-1; call it the rival. The rule's k-th job has a key no larger than the rival's.
"""

import re
from functools import partial
from itertools import islice, product

from tdcheck.claims.schedules import REFERENCE, RULE_TOTALS, TOTALS, RatioClaim
from tdcheck.findings.kinds import Proof
from tdcheck.formulas.formula import Formula
from tdcheck.model.jobs import Job
from tdcheck.model.numbers import ZERO, Number
from tdcheck.proof.arguments.attempt import Attempt, Reach, is_done_by
from tdcheck.proof.arguments.lockstep.growth_bound import running_bound
from tdcheck.proof.arguments.lockstep.invariants import proposals
from tdcheck.proof.arguments.lockstep.text import Telling
from tdcheck.proof.arguments.totals import State, System, extended, schedule_system
from tdcheck.proof.ledger import Ledger, Stuck, named
from tdcheck.symbolic import terms
from tdcheck.symbolic.printing.text import text_of
from tdcheck.symbolic.transform import walk
from tdcheck.symbolic.values import Condition, E, all_of, condition, implies, real, term

_PROPOSALS = 4
_CASE_SPLITS = 2
_AT_THE_END = "conclusion, at $k = n$ with an optimal reference"


def is_among(job: Job, reference: State) -> Condition:
    """What holds of each job that the reference has run so far."""
    return all_of(
        [
            is_done_by(job, reference[REFERENCE + "makespan"]),
            job.alpha <= reference[REFERENCE + "max_alpha"],
            job.release <= reference[REFERENCE + "max_release"],
        ]
    )


def advanced(totals: State, job: Job, start: Number) -> State:
    """The rule's own totals once it has run one more job."""
    grown = extended({**dict.fromkeys(TOTALS, ZERO), **totals}, job, start)
    grown["growth"] = (1 + job.beta) * (1 + totals["growth"]) - 1
    return {name: grown[name] for name in RULE_TOTALS}


def at_the_end(state: State, n: Number, beta: Number) -> Condition:
    """What holds once both schedules have run all n jobs. (1 + β)^n ≤ e^(nβ) gives the second."""
    same_jobs = state["total_alpha"] == state[REFERENCE + "total_alpha"]
    return all_of([same_jobs, implies(n * beta <= 1, 1 + state["growth"] <= E)])


def lockstep(attempt: Attempt) -> Proof:
    claim, ledger = attempt.claim, attempt.ledger
    total = "makespan" if attempt.is_makespan else "total_completion"
    system, telling = _beside_reference(attempt)
    conclude = partial(_conclude, claim, total, system, ledger, telling)
    attempt.reach = Reach.SEARCH
    names = [*claim.names, *system.before]
    bound = _bound_by_position(attempt)
    goal = Formula(f"makespan <= ({bound})*ref_makespan", names, condition=True)
    if claim.given_invariant is not None:
        return conclude([claim.given_invariant], bound)
    for invariant in islice(proposals(system, bound, goal), _PROPOSALS):
        try:
            return conclude(invariant, bound)
        except Stuck:
            continue
    try:
        return conclude([goal], bound)
    except Stuck as stuck:
        reason = f"no invariant was found; with the bound itself, {stuck}"
        raise Stuck(reason, stuck.finding.state) from None


def _bound_by_position(attempt: Attempt) -> str:
    """A formula in the state that is at most the claim's bound once all n jobs have run."""
    claim, running = attempt.claim, running_bound(attempt)
    if running is None:
        return claim.bound.text
    at_the_last = re.sub(r"\bgrowth\b", "((1 + beta)^n - 1)", running)
    own, asked = map(attempt.value, (Formula(at_the_last, claim.names), claim.bound))
    attempt.show("the bound at the last position", [], own <= asked, routine=True)
    return running


def _beside_reference(attempt: Attempt) -> tuple[System, Telling]:
    setting, ledger = attempt.setting, attempt.ledger
    before = {name: real(name) for name in RULE_TOTALS}
    choice = attempt.choice(before["makespan"])
    reference = schedule_system(setting, ledger, may_wait=True, prefix=REFERENCE)
    rival, other, latest = choice.rival, choice.rival_key, setting.job(REFERENCE + "job")
    hypotheses = [*setting.hypotheses, *reference.moves]
    ledger.show("the reference's newest job", hypotheses, is_among(latest, reference.after), True)
    ledger.show(
        "the reference's earlier jobs",
        [*hypotheses, is_among(rival, reference.before)],
        is_among(rival, reference.after),
        routine=True,
    )
    system = System(
        setting,
        {**before, **reference.before},
        {**advanced(before, choice.chosen, choice.start), **reference.after},
        [*reference.moves, is_among(rival, reference.after), condition(choice.preferred.condition)],
        _cases([*other, rival.completion(choice.now)]),
        reference.known,
    )
    ledger.possible("the hypotheses of the step", system.step_hypotheses())
    return system, Telling(ledger, system, choice, latest, is_among)


def _cases(values: list[Number]) -> list[tuple[str, Condition]]:
    """A split on the first few branches in these terms: each test, true or false."""
    tests = [
        terms.compare("<=", terms.subtract(*node.args)) if node.op == "max" else node.args[0]
        for node in walk(map(term, values))
        if node.op in ("max", "ite")
    ]
    sides = [(test, terms.negate(test)) for test in dict.fromkeys(tests)][:_CASE_SPLITS]
    return [
        (" and ".join(map(text_of, case)), condition(terms.connect("and", case)))
        for case in product(*sides)
    ]


def _conclude(
    claim: RatioClaim,
    total: str,
    system: System,
    start: Ledger,
    telling: Telling,
    invariant: list[Formula],
    bound: str,
) -> Proof:
    ledger, system = start.branch(), system.branch()
    facts = [*system.setting.hypotheses, system.at(system.known, system.before)]
    system.prove(ledger, "the invariant", invariant)
    text = " and ".join(map(str, invariant))
    facts.append(telling.induction(ledger, invariant))
    names = [*claim.names, *system.before]
    goal, final = (
        Formula(f"{each} <= ({bound})*{REFERENCE}{each}", names, condition=True)
        for each in ("makespan", total)
    )
    uses_end = any(each.names & {"total_alpha", "growth"} for each in invariant)
    ended = named(
        "all run",
        not uses_end or at_the_end(system.before, system.setting.n, system.setting.beta),
        "At $k = n$ both have run the same jobs, and $(1+β)^n ≤ e$ if $n·β ≤ 1$",
    )
    reached = system.at([final], system.before)
    try:
        ledger.show("the conclusion", [*facts, ended], reached, routine=True)
        ledger.retell(_AT_THE_END, [*facts, ended], reached)
    except Stuck:
        if final.text == goal.text:
            raise
        ledger.show("the bound at each position", facts, system.at([goal], system.before))
        system.known, system.cases = [goal], [("", True)]
        system.prove(ledger, "the bound on the sum", [final])
        ledger.say("Conclusion: add this up over $k$, with an optimal reference.")
    return ledger.proof(
        "induction", f"invariant {text}", "lockstep", invariant=system.at(invariant, system.before)
    )
