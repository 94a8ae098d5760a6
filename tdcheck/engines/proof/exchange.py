"""Exchange: a rule is optimal if moving its job ahead of a neighbour never hurts.

Where a reference first departs from the rule, the rule's job is moved forward to that place. Each
job that it passes was waiting when it was chosen, and so had no smaller key then.
"""

from tdcheck.engines.proof.attempt import Attempt, Reach
from tdcheck.engines.proof.ledger import Stuck, named
from tdcheck.engines.shared.findings import Proof
from tdcheck.model.jobs import Job
from tdcheck.model.numbers import Number
from tdcheck.symbolic.values import all_of


def exchange(attempt: Attempt) -> Proof:
    now, time = attempt.variables(now="now", time="t")
    choice = attempt.choice(now)
    chosen, rival = choice.chosen, choice.rival
    attempt.ledger.say(
        "Take an optimal order, and the first place where it departs from the rule's. There, at "
        "the time $now$, the rule takes a job $(r, a)$ that the optimum runs later. Swap it with "
        "the job $j$ before it, from a time $t ≥ now$, until it has reached that place."
    )
    attempt.reach = Reach.SWAP if _asks_optimality(attempt) else Reach.UNSUITED
    swapped, kept = _pair(chosen, rival, time), _pair(rival, chosen, time)
    no_worse = [swapped[1] <= kept[1]]
    if attempt.claim.cost.total != "makespan":
        no_worse.append(sum(swapped) <= sum(kept))
    attempt.show("the swap", [choice.preferred, named("later", now <= time)], all_of(no_worse))
    attempt.ledger.say(
        "No later job is delayed, so the order stays optimal, and agrees with the rule for longer."
    )
    attempt.within_bound("1")
    return attempt.proof("exchange of neighbours: the rule is optimal", "exchange")


def _pair(first: Job, second: Job, time: Number) -> tuple[Number, Number]:
    end = first.completion(time)
    return end, second.completion(end)


def _asks_optimality(attempt: Attempt) -> bool:
    try:
        attempt.ledger.branch().show(
            "", attempt.setting.hypotheses, attempt.value(attempt.claim.bound) <= 1
        )
    except Stuck:
        return False
    return True
