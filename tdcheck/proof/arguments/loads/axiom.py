"""Loads: on m machines, a rule that never idles while a job is released is within 2 - 1/m.

Follow the run up to a job j. Since the last moment t at which all machines stood idle, the rule has
started work W. That work has kept one machine busy until j's release, and all of them since.
"""

from tdcheck.model.jobs import Job, later
from tdcheck.model.numbers import ZERO, Exact, Number
from tdcheck.proof.arguments.common import never_idles, released_load
from tdcheck.proof.failures import Reach, Stuck
from tdcheck.proof.kernel.axioms import Axiom, Ratio
from tdcheck.proof.kernel.rule_setting import RuleSetting, fixed_times, size
from tdcheck.proof.kernel.setting import Cited
from tdcheck.symbolic.values import Condition, all_of


def past(time: Number, release: Number) -> Number:
    """How far a machine is taken beyond j's release. The load is the sum of this."""
    return later(time - release, ZERO)


def invariant(release: Number, load: Number, top: Number, begin: Number, work: Number) -> Condition:
    """`top` is when the last machine is free."""
    return load + top - past(top, release) <= begin + work


def between(m: Number, release: Number, now: Number, top: Number, load: Number) -> Condition:
    """This follows if each machine is free at some time from `now` to `top`."""
    return all_of([now <= top, m * past(now, release) <= load, load <= m * past(top, release)])


def outline(setting: RuleSetting) -> Ratio:
    m, say = Exact(setting.shop.machines), setting.prover.say
    if setting.fold != "max":
        raise Stuck("the objective is a sum")
    now, top, load, begin, work, span = setting.variables(
        now="now", top="T", load="L", begin="t", work="W", span="C"
    )
    choice = setting.choice(now)
    job, length = choice.rival, size(choice.chosen)
    setting.demand(*never_idles(choice))
    setting.prover.reach = Reach.STEP
    say(
        f"Let $m = {m}$. Follow the run up to any job $j$. Let $t$ be the last moment at "
        "which all machines stood idle, $W$ the work started since, $T$ the time when the last "
        "machine is free, and $L$ the total time for which machines are taken after $r_j$. "
        "Invariant: $L + min(T, r_j) ≤ t + W$."
    )
    r = job.release
    machines = Cited(
        "machines", between(m, r, now, top, load), "Each machine is free between $now$ and $T$"
    )
    assumed = Cited("invariant", invariant(r, load, top, begin, work))
    known = [machines, Cited("no idling", choice.start <= job.start(now))]
    after = load - past(now, r) + past(choice.end, r), later(top, choice.end)
    setting.demand(
        "after a pause", [*known, top < choice.start], invariant(r, *after, choice.start, length)
    )
    setting.demand(
        "without a pause",
        [*known, assumed, choice.start <= top],
        invariant(r, *after, begin, work + length),
    )
    volume = Cited(
        "volume",
        released_load(begin, work + size(job), m * span),
        "Neither that work nor $j$ is released before $t$, so $t + W + p_j ≤ m·C$, where $C$ is "
        "when the optimum ends",
    )
    return _conclude(setting, job, now, span, [machines, assumed, volume])


def _conclude(
    setting: RuleSetting, job: Job, now: Number, span: Number, known: list[Condition]
) -> Ratio:
    """The rule takes j at `now`. Its cost is within a factor of the largest in the optimum."""
    other, best = setting.variables(ref_start="s", optimum="Z")
    m, cost = Exact(setting.shop.machines), setting.claim.cost.of_job
    start, end = job.start(now), other + size(job)
    own, theirs = cost(job, start, start + size(job)), cost(job, other, end)
    feasible = job.release <= other
    setting.demand(
        "that a job costs at least its completion time", [feasible], end <= theirs, routine=True
    )
    optimum = Cited(
        "optimum",
        all_of([feasible, end <= span, span <= best, theirs <= best]),
        "The optimum starts $j$ at $s ≥ r_j$, and costs some $Z ≥ C$ that is at least $j$'s cost",
    )
    known = [*known, optimum]
    ratio = 2 - 1 / m if setting.is_shown(own <= (2 - 1 / m) * best, known) else Exact(2)
    setting.possible("the facts together", known)
    setting.demand("the cost of $j$, if the rule takes it now", known, own <= ratio * best)
    return Ratio(f"loads: {ratio}", str(ratio))


AXIOM = Axiom(
    title="the argument by loads",
    needs=[fixed_times],
    outline=outline,
    tests=["test_loads_follow_any_run_that_never_idles"],
    coq="loads",
)
