"""The last busy block, for rules that never idle while a job is released.

A job ends a block that runs without a gap from some time t. None of the block's jobs is released
before t, so no schedule is through with them much sooner.
"""

from tdcheck.model.numbers import Number
from tdcheck.proof.arguments.common import never_idles, released_load
from tdcheck.proof.failures import Reach, Stuck
from tdcheck.proof.kernel.axioms import Axiom, Ratio
from tdcheck.proof.kernel.rule_setting import THE_PAPERS_MODEL, RuleSetting
from tdcheck.proof.kernel.setting import Cited
from tdcheck.symbolic.values import Condition, all_of

RATIO = "(1 + beta)^(n-1)"


def invariant(x: Number, begin: Number, load: Number, power: Number, time: Number) -> Condition:
    """This holds after j jobs of the block, of total α `load`. `power` is (1 + β)^(j-1)."""
    return all_of([power >= 1, time <= power * (x * begin + load)])


def outline(setting: RuleSetting) -> Ratio:
    x, say = 1 + setting.beta, setting.prover.say
    if not setting.is_makespan:
        raise Stuck("the objective is not the makespan")
    now, begin, load, power, best, growth = setting.variables(
        makespan="E", begin="t", load="S", power="X", optimum="C", growth="P"
    )
    choice = setting.choice(now)
    setting.demand(*never_idles(choice))
    setting.prover.reach = Reach.STEP
    say(
        "Let the rule's last block without a gap begin at $t$. The rule never idles while a job "
        "is released, so none in the block is released before $t$. After $j$ of them, of total "
        "fixed time $S$, let $X = (1+β)^(j−1)$. Invariant: $E ≤ X·((1+β)·t + S)$."
    )
    a = choice.chosen.alpha
    setting.demand(
        "the block's first job", [], invariant(x, begin, a, 1, x * begin + a), routine=True
    )
    assumed = Cited("invariant", invariant(x, begin, load, power, now))
    setting.demand(
        "next job",
        [assumed, Cited("no gap", choice.start <= now)],
        invariant(x, begin, load + a, x * power, choice.end),
    )
    released = Cited(
        "releases",
        released_load(x * begin, load, best),
        "Any schedule ends at some $C ≥ (1+β)·t + S$",
    )
    fewer = Cited("size", power <= growth, "$X ≤ P = (1+β)^(n−1)$")
    setting.demand("the end", [assumed, released, fewer], now <= growth * best)
    return Ratio("the last busy block: (1 + β)^(n-1)", RATIO)


AXIOM = Axiom(
    title="the last busy block",
    needs=THE_PAPERS_MODEL,
    outline=outline,
    tests=[
        "test_a_busy_block_holds_no_job_released_before_it",
        "test_no_schedule_is_through_with_late_jobs_sooner",
    ],
    coq="last_block",
)
