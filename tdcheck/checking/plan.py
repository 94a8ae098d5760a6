"""The plan for one claim: replay, scout, then search, prove and fuzz side by side.

A proof is followed by a stress test. All that is given up as soon as the case that is sought is
found.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from tdcheck.algorithms.choices import AnyOrder, Optimal
from tdcheck.checking import widening, work
from tdcheck.checking.actions import Action, Actions, follow, only
from tdcheck.checking.inquiry import Inquiry
from tdcheck.claims.family import FamilyClaim
from tdcheck.claims.schedules import InstanceClaim, RatioClaim, ScheduleClaim
from tdcheck.findings.kinds import STRESS_TEST, Campaign, Found, NoProof, Plan, Proof, Undecided
from tdcheck.model.jobs import Instance
from tdcheck.model.numbers import Exact, short_text
from tdcheck.proof.arguments.exchange.seeds import try_seeds
from tdcheck.proof.coq.file import CoqFile
from tdcheck.proof.second_opinion import has_cvc5
from tdcheck.tasks.pool import OUT_OF_TIME, Task
from tdcheck.tasks.process import INTERNAL_ERROR

# Without --timeout, one task that a verdict needs is given up after this long.
_TASK_SECONDS = 600.0
# Where no size is asked for, a question that multiplies variables has this long; later ones less.
_NONLINEAR_SECONDS = 10.0, 2.0
# Optional work has so many seconds. The search of every β has more with -n.
_EVERY_BETA_SECONDS = 10.0, 60.0
_TIGHTEST_SECONDS = 6.0
_CLARITY_SECONDS = 4.0
_SEEDS_SECONDS = 20.0
_EXPLAINING_SECONDS = 60.0
_EVERY_BETA_SIZE = 3
_OPINIONS_PER_TASK = 4
_AGREEMENT_SHARE = 8  # One instance is compared for every so many fuzzed cases.
_BLIND_EXAMPLES = 1500  # So many are tried of code that only fuzzing can check.


def _whole(inquiry: Inquiry) -> Actions:
    yield from _seek(inquiry)
    if found := inquiry.first(Found):
        yield from _clarify(inquiry, found)
    inquiry.save()
    if found := inquiry.first(Found):  # By now this is the clearer one.
        yield from _to_coq(inquiry, found)
    if inquiry.options.cross_check and has_cvc5() and not found:
        yield _second_opinions(inquiry)


def _seek(inquiry: Inquiry) -> Actions:
    claim, options = inquiry.claim, inquiry.options
    if stored := inquiry.stored():
        replayed = yield Action("stored witnesses", work.replay, (claim, stored), 0)
        if not replayed or inquiry.adopt_stored():
            return
    if options.only_fuzz:
        yield Action("fuzzing", work.fuzz, (claim, _campaign(inquiry)), 0)
        return
    scouting = (claim, inquiry.size, inquiry.betas, options.exporting)
    scouted = yield Action("search", work.scout, scouting, 0)
    if not scouted or inquiry.first(Found) is not None:
        return
    branches = _tests(inquiry)
    if not inquiry.untraceable:
        branches += [_proof(inquiry), *_searches(inquiry)]
    yield branches


def _clarify(inquiry: Inquiry, found: Found) -> Actions:
    if found.engine == STRESS_TEST:
        yield Action("smaller case", widening.shrink, (inquiry.claim, found), 0, _CLARITY_SECONDS)
        return
    if inquiry.claim.existential or isinstance(inquiry.claim, FamilyClaim):
        return
    size = 0 if inquiry.options.only_fuzz or inquiry.untraceable else inquiry.size
    case = (inquiry.claim, found, size, _campaign(inquiry), _CLARITY_SECONDS)
    yield Action("clearer case", widening.clarify, case, 0, _CLARITY_SECONDS + 2)


def _proof(inquiry: Inquiry) -> Actions:
    if not inquiry.claim.existential:
        yield Action("induction", work.prove, (inquiry.claim,), 1)
    if seeds := [s for failed in inquiry.all(NoProof) for s in failed.seeds if _covers(inquiry, s)]:
        case = (inquiry.claim, seeds)
        yield Action(
            "search from the failed swap", try_seeds, case, inquiry.size + 1, _SEEDS_SECONDS
        )
    if proof := inquiry.first(Proof):
        # A proof speaks of every n and β, whatever the search was narrowed to.
        if inquiry.adopt_stored(narrowed=False):
            return
        if inquiry.options.stress:
            yield Action(STRESS_TEST, work.stress, (inquiry.claim, inquiry.options.seed), 1)
        if inquiry.options.explain:
            yield Action("writing of the proof", work.explain, (proof,), 1, _EXPLAINING_SECONDS)
        yield from _to_coq(inquiry, proof)


def _covers(inquiry: Inquiry, instance: Instance) -> bool:
    """Whether it lies within what the user narrowed the search to."""
    small = not inquiry.size_is_given or len(instance.jobs) <= inquiry.size
    return small and inquiry.covers_rate(instance.beta)


def _to_coq(inquiry: Inquiry, basis: Proof | Found) -> Actions:
    if inquiry.options.needs_coq(isinstance(basis, Proof) or inquiry.claim.existential):
        name = " / ".join(filter(None, (inquiry.claim_id, inquiry.part)))
        arguments = (inquiry.claim, name, basis, inquiry.options.runs_coq)
        yield Action("export to Coq", work.to_coq, arguments, 1, _TASK_SECONDS)


def _searches(inquiry: Inquiry) -> list[Actions]:
    plan = inquiry.first(Plan)
    assert plan is not None
    searches = [_search_at(inquiry, beta) for beta in plan.betas]
    if not (inquiry.betas or None in plan.betas or isinstance(inquiry.claim, FamilyClaim)):
        searches.append(_search_every_beta(inquiry, plan))
    return searches


def _search_at(inquiry: Inquiry, beta: Exact | None) -> Actions:
    """Work is ordered by size, so that a time limit leaves the most established."""
    claim, size = inquiry.claim, inquiry.size
    at = "" if beta is None else f", β = {short_text(beta)}"
    for n in range(inquiry.searched_to(beta) + 1, size + 1):
        arguments = (claim, n, beta, inquiry.options.exporting, None, _nonlinear_seconds(inquiry))
        ended = yield Action(f"search at n = {n}{at}", work.search, arguments, n)
        if not ended or inquiry.searched_to(beta) < n:
            return
    if isinstance(claim, RatioClaim) and not claim.existential:
        case = (claim, size, beta)
        yield Action(f"tightest case{at}", work.tightest, case, size + 2, _TIGHTEST_SECONDS)


def _nonlinear_seconds(inquiry: Inquiry) -> float:
    """Such questions about schedules, as any weights give, tend to be settled at once or never."""
    options = inquiry.options
    asked = options.n or (inquiry.claim.n and not inquiry.first(Proof))
    if asked or not options.limit_tasks or not isinstance(inquiry.claim, InstanceClaim):
        return math.inf
    return _NONLINEAR_SECONDS[any(each.out_of_time for each in inquiry.all(Undecided))]


def _search_every_beta(inquiry: Inquiry, plan: Plan) -> Actions:
    size = inquiry.options.n or min(inquiry.size, _EVERY_BETA_SIZE)
    seconds = _EVERY_BETA_SECONDS[size > _EVERY_BETA_SIZE]
    arguments = (inquiry.claim, size, plan.betas, inquiry.options.exporting, seconds)
    yield Action("search of every β", work.search_every_beta, arguments, 3, seconds + 2)


def _tests(inquiry: Inquiry) -> list[Actions]:
    """Fuzzing, and the comparison of what is traced with what really runs."""
    claim, campaign = inquiry.claim, _campaign(inquiry)
    if isinstance(claim, FamilyClaim):
        return []
    late = min(inquiry.size, claim.n or claim.default_size) + 0.5
    steps = [Action("fuzzing", work.fuzz, (claim, campaign), late)]
    few = replace(campaign, examples=max(1, campaign.examples // _AGREEMENT_SHARE))
    what = "comparison of symbolic and real runs"
    if isinstance(claim, ScheduleClaim) and not inquiry.untraceable:
        steps.append(Action(what, work.compare_property, (claim, few), late))
    if isinstance(claim, RatioClaim) and not (inquiry.untraceable or claim.existential):
        steps += [
            Action(what, work.compare_runs, (source, few, claim.cost, claim.over), late)
            for source in claim.sources
            if not isinstance(source, AnyOrder | Optimal)
        ]
    return list(map(only, steps))


def _campaign(inquiry: Inquiry) -> Campaign:
    options, plan = inquiry.options, inquiry.first(Plan)
    favoured = tuple(beta for beta in plan.betas if beta is not None) if plan else ()
    return Campaign(
        options.seed,
        max(options.examples, _BLIND_EXAMPLES) if inquiry.untraceable else options.examples,
        inquiry.size if inquiry.size_is_given else None,
        inquiry.betas or favoured or inquiry.claim.listed_betas,
        bool(inquiry.betas),
        [entry.witness.instance for entry in inquiry.store.entries() if entry.witness.instance],
    )


def _second_opinions(inquiry: Inquiry) -> list[Actions]:
    obligations = inquiry.obligations()
    return [
        only(Action("cvc5", work.cross_check, (obligations[at : at + _OPINIONS_PER_TASK],), 99, 30))
        for at in range(0, len(obligations), _OPINIONS_PER_TASK)
    ]


def begin(inquiry: Inquiry) -> None:
    """Put the plan's first task on the inquiry's pool; running the pool does the rest."""
    limit = _TASK_SECONDS if inquiry.options.limit_tasks else math.inf

    def begin_again(read: frozenset[str]) -> None:
        """All that was found so far is about instances in which these fields do not vary."""
        assert isinstance(inquiry.claim, InstanceClaim)
        inquiry.pool.cancel(inquiry)
        inquiry.restart(inquiry.claim.varying(read))
        begin(inquiry)

    def start(action: Action, resume: Callable[[bool], None]) -> None:
        def ended(problem: str | None) -> None:
            is_needed = action.optional_seconds is None
            if problem is not None and (is_needed or problem.startswith(INTERNAL_ERROR)):
                inquiry.note(_failure(action, problem))
            if inquiry.first(Found):
                inquiry.pool.cancel(inquiry)
            resume(problem is None)

        task = Task(
            f"{inquiry.claim_id}: {action.what}",
            action.function,
            action.arguments,
            inquiry.note,
            ended,
            action.priority,
            action.optional_seconds or limit,
            owner=inquiry,
            about=f"claim {inquiry.claim_id}",
            on_read=begin_again,
        )
        inquiry.pool.submit(task)

    follow(_whole(inquiry), start, settled=lambda: bool(inquiry.first(Found)))


def _failure(action: Action, problem: str) -> NoProof | CoqFile | Undecided:
    if action.function is work.to_coq:
        return CoqFile(obstacle=problem)
    if action.function is work.prove:
        return NoProof(problem)
    return Undecided(f"{problem} in the {action.what}", out_of_time=problem == OUT_OF_TIME)
