"""Merge by time, then a tail: the ratio (1 + β)^(1/β) for rules that choose as ECTF does.

The rule's k-th completion E is set beside a reference's i-th, C, for every k ≤ i. A is the total α
of the reference's first i jobs, and d = i - k. Once the rule has passed C, few steps are left.
"""

from tdcheck.model.numbers import ZERO, Number
from tdcheck.proof.arguments.common import is_done_by, over_all_positions
from tdcheck.proof.failures import Reach
from tdcheck.proof.kernel.axioms import Axiom, Ratio
from tdcheck.proof.kernel.rule_setting import THE_PAPERS_MODEL, Choice, RuleSetting
from tdcheck.proof.kernel.setting import Cited, Demand
from tdcheck.symbolic.values import Condition, all_of

LIMIT = "(1 + beta)^(1/beta)"
WHOLE_STEPS = "(1 + beta)^ceil(1/beta)/(beta*ceil(1/beta))"
# Both are y^t ≤ 1 + t(y - 1), for t in [0, 1].
_BERNOULLI = {"u ≤ 1": "$X = G^u ≤ 1 + u(G − 1)$", "u ≥ 1": "$X = G·(1+β)^(d − 1/β) ≤ G·u$"}


def invariant(beta: Number, d: Number, own: Number, load: Number, time: Number) -> Condition:
    return all_of([beta * d * own + load <= time, beta * (d + 1) * own + load <= (1 + beta) * time])


def counting(beta: Number, d: Number, own: Number, following: Number, load: Number) -> Condition:
    """At least d of the reference's jobs still wait, so what bounds each α bounds A/d."""
    return d * (following - (1 + beta) * own) <= load


def tail(
    beta: Number, own: Number, j: Number, time: Number, power: Number, used: Number, last: Number
) -> Condition:
    """This is Chebyshev's sum inequality after j steps from `own`. `power` is (1 + β)^j."""
    grown = beta * j * (time - power * own) <= (power - 1) * used
    return all_of([1 + beta * j <= power, used <= j * last, grown])


def bernoulli(beta: Number, j: Number, power: Number, limit: Number) -> list[Condition]:
    """One of these holds of (1 + β)^j and (1 + β)^(1/β), if β(j - 1) < 1."""
    u = beta * j
    return [all_of([u <= 1, power <= 1 + u * (limit - 1)]), all_of([u >= 1, power <= limit * u])]


def below_longest(j: Number, power: Number, most: Number, below: Number) -> Condition:
    """This holds of (1 + β)^j and (1 + β)^(N-1), for 1 ≤ j < N = ⌈1/β⌉."""
    return all_of([(most - 1) * (power - 1) <= j * (below - 1), below <= most])


def waiting_job(choice: Choice, time: Number) -> Demand:
    """Past the reference's time, the rule ends as early as with a job that is done by then."""
    done = Cited("done", is_done_by(choice.rival, time), "Job $j$ can be done by $C$")
    given = [choice.preferred, done, Cited("passed", time < choice.end)]
    at_once = (1 + choice.rival.beta) * choice.now + choice.rival.alpha
    return Demand("a waiting job", given, choice.end <= at_once)


def outline(setting: RuleSetting, whole_steps: bool) -> Ratio:
    beta, x, say = setting.beta, 1 + setting.beta, setting.prover.say
    own, time, load, d = setting.variables(
        makespan="E", ref_makespan="C", ref_total_alpha="A", d="d"
    )
    following, next_time, alpha = setting.variables(
        next_makespan="E′", next_ref_makespan="C′", ref_alpha="α"
    )
    choice = setting.choice(own)
    setting.demand("a positive rate", [], beta > 0, routine=True)
    say(
        "For $k ≤ i$, let $E$ be the rule's $k$-th completion time and $E′$ its next, $C$ any "
        "reference's $i$-th, $A$ the total $α$ of the reference's first $i$ jobs, and $d = i − k$. "
        "If $E′ > C$, each of those jobs that still waits has $E′ ≤ (1+β)·E + α_j$."
    )
    setting.demand(*waiting_job(choice, time))
    setting.prover.reach = Reach.STEP

    say(
        "Invariant, by induction on $i$ and $k$: $β·d·E + A ≤ C$ and $β(d+1)·E + A ≤ (1+β)·C$. "
        "Where $E > C$ it comes from $k − 1$ by a rule step, and elsewhere from $i − 1$ by a "
        "reference step, or for $d = 0$ from $A ≤ C$."
    )
    assumed = Cited("invariant", invariant(beta, d, own, load, time))
    counted = Cited(
        "counting",
        counting(beta, d, own, following, load),
        "At least $d$ of them wait, so $d(E′ − (1+β)·E) ≤ A$",
    )
    setting.demand(
        "level step", [load <= time, own <= time], invariant(beta, ZERO, own, load, time), True
    )
    setting.demand(
        "reference step",
        [assumed, Cited("law", x * time + alpha <= next_time), Cited("order", own <= next_time)],
        invariant(beta, d + 1, own, load + alpha, next_time),
    )
    passing = [assumed, counted, d >= 1, Cited("passing", time < following)]
    setting.possible("the hypotheses of the step", passing)
    setting.demand("rule step", passing, invariant(beta, d - 1, following, load, time))

    say("Now fix $i$, and take the last $k$ with $E ≤ C$. The rule has a tail of $d$ steps.")
    setting.demand("short tail", passing, beta * (d - 1) < 1)
    final, power = _tail(setting, own, d, load, time, assumed)
    reached = Cited("whole tail", beta * d * final <= beta * d * own + (power - 1) * time)
    known = [reached, assumed, d >= 1, Cited("choice of k", own <= time)]
    within = _within_whole_steps if whole_steps else _within_limit
    ratio = within(setting, known, d, power, final, time)
    say(over_all_positions(setting))
    return Ratio(f"merge by time, then a tail: {ratio}", ratio)


def _within_limit(
    setting: RuleSetting,
    known: list[Condition],
    d: Number,
    power: Number,
    final: Number,
    time: Number,
) -> str:
    (limit,) = setting.variables(limit="G")
    setting.prover.say("With $u = β·d$ and $G = (1+β)^(1/β)$, the tail ends by $G·C$.")
    for case, fact in zip(_BERNOULLI, bernoulli(setting.beta, d, power, limit), strict=True):
        cited = Cited("Bernoulli", fact, _BERNOULLI[case])
        setting.demand(f"the end, when ${case}$", [*known, cited], final <= limit * time)
    return LIMIT


def _within_whole_steps(
    setting: RuleSetting,
    known: list[Condition],
    d: Number,
    power: Number,
    final: Number,
    time: Number,
) -> str:
    """This ratio is a little less than the limit, since the tail's length is a whole number."""
    beta, x = setting.beta, 1 + setting.beta
    most, below = setting.variables(most="N", below="Z")
    setting.prover.say(
        "With $N = ⌈1/β⌉$ and $Z = (1+β)^(N−1)$, the tail has at most $N$ steps, and ends by "
        "$(1+β)·Z·C/(β·N)$."
    )
    goal = beta * most * final <= x * below * time
    whole = Cited("rounding", all_of([beta * (most - 1) < 1, beta * most >= 1]))
    setting.demand("the end, when $d = N$", [*known, d == most, power == x * below], goal)
    shorter = Cited(
        "Bernoulli",
        below_longest(d, power, most, below),
        "$X ≤ 1 + d·(Z − 1)/(N − 1)$, and $Z ≤ N$ as $β·(N−1) < 1$",
    )
    between = Cited("shorter tail", beta * (most - 1) * (final - time) <= (below - 1) * time)
    setting.demand("a shorter tail", [*known, shorter, d + 1 <= most], between.condition)
    setting.demand("the end, when $d < N$", [between, whole, most >= 2, below <= most], goal)
    return WHOLE_STEPS


def _tail(
    setting: RuleSetting, own: Number, d: Number, load: Number, time: Number, assumed: Cited
) -> tuple[Number, Number]:
    """Give variables for the rule's i-th completion and for (1 + β)^d, once they are related."""
    beta, x = setting.beta, 1 + setting.beta
    j, now, later, power, used, last, b = setting.variables(
        j="j", tail_time="T", next_tail_time="T′", power="X", used="S", last="b", next_last="b′"
    )
    setting.prover.say(
        "Sort the waiting jobs among the reference's first $i$ by $α$. After $j$ steps of the tail "
        "let $T$ be the time, $X = (1+β)^j$, $b$ the $j$-th of these $α$ and $S$ the sum of the "
        "first $j$. Tail: $1 + β·j ≤ X$, $S ≤ j·b$ and $β·j·(T − X·E) ≤ (X − 1)·S$."
    )
    setting.demand(
        "first tail step", [now <= x * own + b], tail(beta, own, 1, now, x, b, b), routine=True
    )
    before = Cited("tail", tail(beta, own, j, now, power, used, last))
    waiting = Cited(
        "waiting",
        later <= x * now + b,
        "One of the $j+1$ shortest still waits, so $T′ ≤ (1+β)·T + b′$",
    )
    setting.demand(
        "tail step",
        [before, j >= 1, Cited("sorted", last <= b), waiting],
        tail(beta, own, j + 1, later, x * power, used + b, b),
    )
    after = Cited("tail", tail(beta, own, d, now, power, used, last))
    setting.demand(
        "whole tail",
        [after, assumed, Cited("load", used <= load)],
        beta * d * now <= beta * d * own + (power - 1) * time,
    )
    return now, power


AXIOM = Axiom(
    title="the merge by time",
    needs=THE_PAPERS_MODEL,
    outline=outline,
    tests=[
        "test_the_merge_counts_the_waiting_jobs_and_the_tail_takes_them_by_size",
        "test_bernoulli_covers_every_length_of_tail",
    ],
    coq="merge_sharp",
)
