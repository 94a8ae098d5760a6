"""Merge by time, then a tail: the ratio (1 + β)^(1/β) for rules that choose as ECTF does.

The rule's k-th completion E is set beside a reference's i-th, C, for every k ≤ i. A is the total α
of the reference's first i jobs, and d = i - k. Once the rule has passed C, few steps are left.
"""

from tdcheck.findings.kinds import Proof
from tdcheck.findings.record import Hypothesis
from tdcheck.model.numbers import ZERO, Number
from tdcheck.proof.arguments.attempt import Attempt, Reach, is_done_by
from tdcheck.proof.ledger import Stuck, named
from tdcheck.symbolic.values import Condition, all_of, condition

_LIMIT = "(1 + beta)^(1/beta)"
_WHOLE_STEPS = "(1 + beta)^ceil(1/beta)/(beta*ceil(1/beta))"
# Both are y^t ≤ 1 + t(y - 1), for t in [0, 1].
_BERNOULLI = {"u ≤ 1": "$X = G^u ≤ 1 + u(G − 1)$", "u ≥ 1": "$X = G·(1+β)^(d − 1/β) ≤ G·u$"}


def invariant(beta: Number, d: Number, own: Number, load: Number, time: Number) -> Condition:
    return all_of([beta * d * own + load <= time, beta * (d + 1) * own + load <= (1 + beta) * time])


def counting(beta: Number, d: Number, own: Number, following: Number, load: Number) -> Condition:
    """Trusted: d of the reference's jobs still wait, so what bounds each α bounds A/d."""
    return d * (following - (1 + beta) * own) <= load


def tail(
    beta: Number, own: Number, j: Number, time: Number, power: Number, used: Number, last: Number
) -> Condition:
    """After j steps from `own`; `power` is (1 + β)^j. It is Chebyshev's sum inequality."""
    grown = beta * j * (time - power * own) <= (power - 1) * used
    return all_of([1 + beta * j <= power, used <= j * last, grown])


def bernoulli(beta: Number, j: Number, power: Number, limit: Number) -> list[Condition]:
    """Trusted: one of these holds of (1 + β)^j and (1 + β)^(1/β), if β(j - 1) < 1."""
    u = beta * j
    return [all_of([u <= 1, power <= 1 + u * (limit - 1)]), all_of([u >= 1, power <= limit * u])]


def below_longest(j: Number, power: Number, most: Number, below: Number) -> Condition:
    """Trusted: of (1 + β)^j and (1 + β)^(N-1), for 1 ≤ j < N = ⌈1/β⌉."""
    return all_of([(most - 1) * (power - 1) <= j * (below - 1), below <= most])


def merge_by_time(attempt: Attempt) -> Proof:
    beta, x, say = attempt.beta, attempt.x, attempt.ledger.say
    own, time, load, d = attempt.variables(
        makespan="E", ref_makespan="C", ref_total_alpha="A", d="d"
    )
    following, next_time, alpha = attempt.variables(
        next_makespan="E′", next_ref_makespan="C′", ref_alpha="α"
    )
    choice = attempt.choice(own)
    attempt.show("a positive rate", [], beta > 0, routine=True)
    say(
        "For $k ≤ i$, let $E$ be the rule's $k$-th completion time and $E′$ its next, $C$ any "
        "reference's $i$-th, $A$ the total $α$ of the reference's first $i$ jobs, and $d = i − k$. "
        "If $E′ > C$, each of those jobs that still waits has $E′ ≤ (1+β)·E + α_j$."
    )
    done = named("done", is_done_by(choice.rival, time), "Job $j$ can be done by $C$")
    attempt.show(
        "a waiting job",
        [choice.preferred, done, named("passed", time < choice.end)],
        choice.end <= x * own + choice.rival.alpha,
    )
    attempt.reach = Reach.STEP

    say(
        "Invariant, by induction on $i$ and $k$: $β·d·E + A ≤ C$ and $β(d+1)·E + A ≤ (1+β)·C$. "
        "Where $E > C$ it comes from $k − 1$ by a rule step, and elsewhere from $i − 1$ by a "
        "reference step, or for $d = 0$ from $A ≤ C$."
    )
    assumed = named("invariant", invariant(beta, d, own, load, time))
    counted = named(
        "counting",
        counting(beta, d, own, following, load),
        "At least $d$ of them wait, so $d(E′ − (1+β)·E) ≤ A$",
    )
    attempt.show(
        "level step", [load <= time, own <= time], invariant(beta, ZERO, own, load, time), True
    )
    attempt.show(
        "reference step",
        [assumed, named("law", x * time + alpha <= next_time), named("order", own <= next_time)],
        invariant(beta, d + 1, own, load + alpha, next_time),
    )
    passing = [assumed, counted, d >= 1, named("passing", time < following)]
    attempt.ledger.possible("the hypotheses of the step", [*attempt.setting.hypotheses, *passing])
    attempt.show("rule step", passing, invariant(beta, d - 1, following, load, time))

    say("Now fix $i$, and take the last $k$ with $E ≤ C$. The rule has a tail of $d$ steps.")
    attempt.show("short tail", passing, beta * (d - 1) < 1)
    final, power = _tail(attempt, own, d, load, time, assumed)
    reached = named("whole tail", beta * d * final <= beta * d * own + (power - 1) * time)
    known = [reached, assumed, d >= 1, named("choice of k", own <= time)]
    branch = attempt.ledger.branch()
    try:
        return _within_limit(attempt, known, d, power, final, time)
    except Stuck:
        attempt.ledger = branch
        return _within_whole_steps(attempt, known, d, power, final, time)


def _within_limit(
    attempt: Attempt, known: list[Condition], d: Number, power: Number, final: Number, time: Number
) -> Proof:
    (limit,) = attempt.variables(limit="G")
    attempt.ledger.say("With $u = β·d$ and $G = (1+β)^(1/β)$, the tail ends by $G·C$.")
    for case, fact in zip(_BERNOULLI, bernoulli(attempt.beta, d, power, limit), strict=True):
        cited = named("Bernoulli", fact, _BERNOULLI[case])
        attempt.show(f"the end, when ${case}$", [*known, cited], final <= limit * time)
    attempt.within_bound(_LIMIT)
    return attempt.by_positions(f"merge by time, then a tail: {_LIMIT}", "merge")


def _within_whole_steps(
    attempt: Attempt, known: list[Condition], d: Number, power: Number, final: Number, time: Number
) -> Proof:
    """A little less than the limit, since the tail's length is a whole number."""
    beta, x = attempt.beta, attempt.x
    most, below = attempt.variables(most="N", below="Z")
    attempt.ledger.say(
        "With $N = ⌈1/β⌉$ and $Z = (1+β)^(N−1)$, the tail has at most $N$ steps, and ends by "
        "$(1+β)·Z·C/(β·N)$."
    )
    goal = beta * most * final <= x * below * time
    whole = named("rounding", all_of([beta * (most - 1) < 1, beta * most >= 1]))
    attempt.show("the end, when $d = N$", [*known, d == most, power == x * below], goal)
    shorter = named(
        "Bernoulli",
        below_longest(d, power, most, below),
        "$X ≤ 1 + d·(Z − 1)/(N − 1)$, and $Z ≤ N$ as $β·(N−1) < 1$",
    )
    between = named("shorter tail", beta * (most - 1) * (final - time) <= (below - 1) * time)
    attempt.show("a shorter tail", [*known, shorter, d + 1 <= most], condition(between.condition))
    attempt.show("the end, when $d < N$", [between, whole, most >= 2, below <= most], goal)
    attempt.within_bound(_WHOLE_STEPS)
    return attempt.by_positions(f"merge by time, then a tail: {_WHOLE_STEPS}", "merge", whole=True)


def _tail(
    attempt: Attempt, own: Number, d: Number, load: Number, time: Number, assumed: Hypothesis
) -> tuple[Number, Number]:
    """Variables for the rule's i-th completion and for (1 + β)^d, once they are related."""
    beta, x = attempt.beta, attempt.x
    j, now, later, power, used, last, b = attempt.variables(
        j="j", tail_time="T", next_tail_time="T′", power="X", used="S", last="b", next_last="b′"
    )
    attempt.ledger.say(
        "Sort the waiting jobs among the reference's first $i$ by $α$. After $j$ steps of the tail "
        "let $T$ be the time, $X = (1+β)^j$, $b$ the $j$-th of these $α$ and $S$ the sum of the "
        "first $j$. Tail: $1 + β·j ≤ X$, $S ≤ j·b$ and $β·j·(T − X·E) ≤ (X − 1)·S$."
    )
    attempt.show("first tail step", [now <= x * own + b], tail(beta, own, 1, now, x, b, b), True)
    before = named("tail", tail(beta, own, j, now, power, used, last))
    waiting = named(
        "waiting",
        later <= x * now + b,
        "One of the $j+1$ shortest still waits, so $T′ ≤ (1+β)·T + b′$",
    )
    attempt.show(
        "tail step",
        [before, j >= 1, named("sorted", last <= b), waiting],
        tail(beta, own, j + 1, later, x * power, used + b, b),
    )
    after = named("tail", tail(beta, own, d, now, power, used, last))
    attempt.show(
        "whole tail",
        [after, assumed, named("load", used <= load)],
        beta * d * now <= beta * d * own + (power - 1) * time,
    )
    return now, power
