"""Loads: on m machines, a rule that never idles while a job is released is within 2 - 1/m.

Follow the run up to a job j. Since the last moment t at which all machines stood idle, the rule has
started work W. That work has kept one machine busy until j's release, and all of them since.
"""

from tdcheck.findings.kinds import Proof
from tdcheck.model.jobs import Job, later
from tdcheck.model.numbers import ZERO, Exact, Number
from tdcheck.proof.arguments.attempt import Attempt, Reach, released_load, size
from tdcheck.proof.ledger import Stuck, named
from tdcheck.symbolic.values import Condition, all_of


def past(time: Number, release: Number) -> Number:
    """How far a machine is taken beyond j's release. The load is the sum of this."""
    return later(time - release, ZERO)


def invariant(release: Number, load: Number, top: Number, begin: Number, work: Number) -> Condition:
    """`top` is when the last machine is free."""
    return load + top - past(top, release) <= begin + work


def between(m: Number, release: Number, now: Number, top: Number, load: Number) -> Condition:
    """Trusted: each machine is free at some time from `now` to `top`."""
    return all_of([now <= top, m * past(now, release) <= load, load <= m * past(top, release)])


def loads(attempt: Attempt) -> Proof:
    m, say = Exact(attempt.setting.shop.machines), attempt.ledger.say
    if attempt.fold != "max":
        raise Stuck("the objective is a sum")
    now, top, load, begin, work, span = attempt.variables(
        now="now", top="T", load="L", begin="t", work="W", span="C"
    )
    choice = attempt.choice(now)
    job, length = choice.rival, size(choice.chosen)
    attempt.show("no needless idling", [choice.preferred], choice.start <= job.start(now))
    attempt.reach = Reach.STEP
    say(
        f"Let $m = {m}$. Follow the run up to any job $j$. Let $t$ be the last moment at "
        "which all machines stood idle, $W$ the work started since, $T$ the time when the last "
        "machine is free, and $L$ the total time for which machines are taken after $r_j$. "
        "Invariant: $L + min(T, r_j) ≤ t + W$."
    )
    r = job.release
    machines = named(
        "machines", between(m, r, now, top, load), "Each machine is free between $now$ and $T$"
    )
    assumed = named("invariant", invariant(r, load, top, begin, work))
    known = [machines, named("no idling", choice.start <= job.start(now))]
    after = load - past(now, r) + past(choice.end, r), later(top, choice.end)
    attempt.show(
        "after a pause", [*known, top < choice.start], invariant(r, *after, choice.start, length)
    )
    attempt.show(
        "without a pause",
        [*known, assumed, choice.start <= top],
        invariant(r, *after, begin, work + length),
    )
    volume = named(
        "volume",
        released_load(begin, work + size(job), m * span),
        "Neither that work nor $j$ is released before $t$, so $t + W + p_j ≤ m·C$, where $C$ is "
        "when the optimum ends",
    )
    return _conclude(attempt, job, now, span, [machines, assumed, volume])


def _conclude(
    attempt: Attempt, job: Job, now: Number, span: Number, known: list[Condition]
) -> Proof:
    """The rule takes j at `now`. Its cost is within a factor of the largest in the optimum."""
    other, best = attempt.variables(ref_start="s", optimum="Z")
    m, cost = Exact(attempt.setting.shop.machines), attempt.claim.cost.of_job
    start, end = job.start(now), other + size(job)
    own, theirs = cost(job, start, start + size(job)), cost(job, other, end)
    feasible = job.release <= other
    attempt.show("that a job costs at least its completion time", [feasible], end <= theirs, True)
    optimum = named(
        "optimum",
        all_of([feasible, end <= span, span <= best, theirs <= best]),
        "The optimum starts $j$ at $s ≥ r_j$, and costs some $Z ≥ C$ that is at least $j$'s cost",
    )
    known = [*known, optimum]
    ratio = 2 - 1 / m if attempt.is_true(own <= (2 - 1 / m) * best, known) else Exact(2)
    attempt.ledger.possible("the facts together", [*attempt.setting.hypotheses, *known])
    attempt.show("the cost of $j$, if the rule takes it now", known, own <= ratio * best)
    attempt.within_bound(str(ratio))
    return attempt.proof(f"loads: {ratio}", "loads")


def proportional_loads(attempt: Attempt) -> Proof:
    """If a job multiplies the time by 1 + β, then in logarithms it has a fixed time."""
    m = Exact(attempt.setting.shop.machines)
    now, work, own, longest, span, start = attempt.variables(
        now="now", work="W", own="p", longest="P", span="C", log_start="s"
    )
    choice = attempt.choice(now)
    attempt.show("no waiting on purpose", [], choice.start <= choice.chosen.start(now), True)
    attempt.reach = Reach.STEP
    attempt.ledger.say(
        f"Let $m = {m}$, and take the logarithm of each time over the common release. Then a job "
        "has the fixed time $p = log(1+β)$, at most some $P$. Let it start at $s$, after work $W$, "
        "and let the optimum end at $C$."
    )
    known = [
        named(
            "first free", m * start <= work, "It takes the machine that is free first, so $m·s ≤ W$"
        ),
        named("volume", work + own <= m * span, "The optimum does all work, so $W + p ≤ m·C$"),
        named("longest", own <= longest),
    ]
    attempt.show("its end", known, start + own <= span + (1 - 1 / m) * longest)
    ratio = f"(1 + beta_max)^({1 - 1 / m})"
    attempt.within_bound(ratio)
    return attempt.proof(f"loads, in logarithms: {ratio}", "proportional-loads")
