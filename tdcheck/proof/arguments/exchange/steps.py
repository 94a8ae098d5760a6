"""Exchange: a rule is optimal if moving its job ahead of a neighbour never hurts.

Where a reference first departs from the rule, the rule's job is moved forward to that place. Each
job that it passes was waiting when it was chosen, and so had no smaller key then.
"""

from itertools import product

from tdcheck.findings.kinds import Proof
from tdcheck.model.jobs import Instance, Job, later
from tdcheck.model.numbers import Exact, Number
from tdcheck.proof.arguments.attempt import Attempt, Reach
from tdcheck.proof.arguments.exchange.seeds import seeds_at
from tdcheck.proof.arguments.timing import Place
from tdcheck.proof.ledger import Fails, Stuck, named
from tdcheck.proof.reading.uniform import premise_of_some
from tdcheck.specification.templates import exact_or_none
from tdcheck.symbolic.values import Condition, all_of, any_of

_SEEDED_POSITIONS = (1, 8, 128)
_MARGINS = (Exact(1, 20), Exact(0))


def exchange(attempt: Attempt) -> Proof:
    timing, say = attempt.timing, attempt.ledger.say
    now, time, first, position = attempt.variables(now="now", time="t", first="i", position="k")
    places = {"first": first, "position": position, "next": position + 1}
    origin, *pair = (timing.place(*each) for each in places.items())
    choice = attempt.choice(now, origin)
    chosen, rival = choice.chosen, choice.rival
    say(
        "Take an optimal order, and the first place where it departs from the rule's. There, at "
        "the time $now$, the rule takes a job $(r, a)$ that the optimum runs later. Swap it with "
        "the job $j$ before it, from a time $t ≥ now$, until it has reached that place."
    )
    known = [choice.preferred, named("later", now <= time)]
    known.append(named("premise", premise_of_some(attempt.claim.over.premise, chosen, rival)))
    if timing.varies:
        say("That place is position $i$, and the two jobs are at positions $k ≥ i$ and $k + 1$.")
        known.append(
            named("positions", all_of([first <= position, timing.known_of(origin, *pair)]))
        )
        for name, prime in zip(places, ("″", "", "′"), strict=True):
            for at, factor in enumerate(origin.factors, 1):
                attempt.ledger.notation[f"{name}.{factor}"] = "f" + f"_{at}" * (at > 1) + prime
        if origin.factors:
            say("A power of the position counts as any monotone sequence: $f$ at $k$, then $f′$.")
    if attempt.is_true(attempt.value(attempt.claim.bound) <= 1):
        attempt.reach = Reach.SWAP
    (end, cost), (old_end, old_cost) = (
        _pair(attempt, jobs, time, pair) for jobs in ((chosen, rival), (rival, chosen))
    )
    try:
        attempt.show("the swap", known, all_of([end <= old_end, cost <= old_cost]))
    except Fails as failure:
        if attempt.reach is not Reach.SWAP:
            raise
        raise _seeded(attempt, failure, known, (cost, old_cost), time, position) from None
    attempt.show("no waiting on purpose", [], choice.start <= chosen.start(now), routine=True)
    _waiting_never_pays(attempt, chosen, now, time, pair[0])
    say("No later job is delayed, so the order stays optimal, and agrees with the rule for longer.")
    attempt.within_bound("1")
    return attempt.proof("exchange of neighbours: the rule is optimal", "exchange")


def _seeded(
    attempt: Attempt,
    failure: Fails,
    known: list[Condition],
    costs: tuple[Number, Number],
    time: Number,
    position: Number,
) -> Stuck:
    """With a state, if there is one, where the swap clearly costs more at an early position."""
    seeds: tuple[Instance, ...] = ()
    for margin, count in product(_MARGINS, _SEEDED_POSITIONS if attempt.timing.varies else (1,)):
        early = any_of(position == at + 1 for at in range(count))
        try:
            attempt.show(
                "the swap",
                [*known, early],
                costs[0] <= costs[1] + margin * abs(costs[1]),
                routine=True,
            )
        except Fails as clearer:
            failure, pair = clearer, (attempt.chosen, attempt.rival)
            seeds = seeds_at(clearer.point, attempt.claim.over, pair, time, position)
            break
        except Stuck:
            break
    return Stuck(str(failure), failure.finding.state, seeds)


def _pair(
    attempt: Attempt, jobs: tuple[Job, Job], time: Number, places: list[Place]
) -> tuple[Number, Number]:
    """When the two jobs end, and their part in the cost."""
    costs = []
    for job, place in zip(jobs, places, strict=True):
        # No law is negative, so a release at 0 delays nothing and needs no case in the proof.
        start = time if exact_or_none(job.release) == 0 else job.start(time)
        time = attempt.timing.end(job, start, place)
        costs.append(attempt.claim.cost.of_job(job, start, time))
    if attempt.is_makespan:
        return time, time
    return time, sum(costs) if attempt.fold == "sum" else later(*costs)


def _waiting_never_pays(
    attempt: Attempt, job: Job, now: Number, time: Number, place: Place
) -> None:
    """So some optimum never waits, and the jobs behind a swap lose nothing by starting earlier."""
    timing, objective = attempt.timing, attempt.claim.cost
    known = [timing.known_of(place), job.release <= now, now <= time]
    ends = [timing.end(job, start, place) for start in (now, time)]
    costs = [objective.of_job(job, *run) for run in zip((now, time), ends, strict=True)]
    attempt.show("that a later start ends no earlier", known, ends[0] <= ends[1], routine=True)
    attempt.show("that a later start costs no less", known, costs[0] <= costs[1], routine=True)
