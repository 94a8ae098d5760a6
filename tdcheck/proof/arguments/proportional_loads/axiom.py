"""Loads in logarithms: a job that multiplies the time by 1 + β has a fixed time there."""

from tdcheck.model.numbers import Exact
from tdcheck.proof.arguments.common import never_waits
from tdcheck.proof.failures import Reach, Stuck
from tdcheck.proof.kernel.axioms import Axiom, Ratio
from tdcheck.proof.kernel.rule_setting import RuleSetting, default_law
from tdcheck.proof.kernel.setting import Cited


def times_that_multiply(setting: RuleSetting) -> None:
    over = setting.claim.over
    if not (over.zero_alpha and over.release_times == 1 and setting.is_makespan):
        raise Stuck("it needs α = 0, a common release and the makespan")


def outline(setting: RuleSetting) -> Ratio:
    m = Exact(setting.shop.machines)
    now, work, own, longest, span, start = setting.variables(
        now="now", work="W", own="p", longest="P", span="C", log_start="s"
    )
    choice = setting.choice(now)
    setting.demand(*never_waits(choice))
    setting.prover.reach = Reach.STEP
    setting.prover.say(
        f"Let $m = {m}$, and take the logarithm of each time over the common release. Then a job "
        "has the fixed time $p = log(1+β)$, at most some $P$. Let it start at $s$, after work $W$, "
        "and let the optimum end at $C$."
    )
    known = [
        Cited(
            "first free", m * start <= work, "It takes the machine that is free first, so $m·s ≤ W$"
        ),
        Cited("volume", work + own <= m * span, "The optimum does all work, so $W + p ≤ m·C$"),
        Cited("longest", own <= longest),
    ]
    setting.demand("its end", known, start + own <= span + (1 - 1 / m) * longest)
    ratio = f"(1 + beta_max)^({1 - 1 / m})"
    return Ratio(f"loads, in logarithms: {ratio}", ratio)


AXIOM = Axiom(
    title="the argument by loads, in logarithms,",
    needs=[default_law, times_that_multiply],
    outline=outline,
    tests=["test_times_that_multiply_have_loads_in_logarithms"],
)
