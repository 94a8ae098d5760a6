"""The last busy block, for rules that never idle while a job is released.

A job ends a block that runs without a gap from some time t. None of the block's jobs is released
before t, so no schedule is through with them much sooner.
"""

from tdcheck.findings.kinds import Proof
from tdcheck.model.numbers import Number
from tdcheck.proof.arguments.attempt import Attempt, Reach, released_load
from tdcheck.proof.ledger import Stuck, named
from tdcheck.symbolic.values import Condition, all_of


def invariant(x: Number, begin: Number, load: Number, power: Number, time: Number) -> Condition:
    """After j jobs of the block, of total α `load`; `power` is (1 + β)^(j-1)."""
    return all_of([power >= 1, time <= power * (x * begin + load)])


def last_block(attempt: Attempt) -> Proof:
    x, say = attempt.x, attempt.ledger.say
    if not attempt.is_makespan:
        raise Stuck("the objective is not the makespan")
    now, begin, load, power, best, growth = attempt.variables(
        makespan="E", begin="t", load="S", power="X", optimum="C", growth="P"
    )
    choice = attempt.choice(now)
    attempt.show("no needless idling", [choice.preferred], choice.start <= choice.rival.start(now))
    attempt.reach = Reach.STEP
    say(
        "Let the rule's last block without a gap begin at $t$. The rule never idles while a job "
        "is released, so none in the block is released before $t$. After $j$ of them, of total "
        "fixed time $S$, let $X = (1+β)^(j−1)$. Invariant: $E ≤ X·((1+β)·t + S)$."
    )
    a = choice.chosen.alpha
    attempt.show("the block's first job", [], invariant(x, begin, a, 1, x * begin + a), True)
    assumed = named("invariant", invariant(x, begin, load, power, now))
    attempt.show(
        "next job",
        [assumed, named("no gap", choice.start <= now)],
        invariant(x, begin, load + a, x * power, choice.end),
    )
    released = named(
        "releases",
        released_load(x * begin, load, best),
        "Any schedule ends at some $C ≥ (1+β)·t + S$",
    )
    fewer = named("size", power <= growth, "$X ≤ P = (1+β)^(n−1)$")
    attempt.show("the end", [assumed, released, fewer], now <= growth * best)
    attempt.within_bound("(1 + beta)^(n-1)")
    return attempt.proof("the last busy block: (1 + β)^(n-1)", "busy-block")
