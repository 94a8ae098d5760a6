"""Exchange: a rule is optimal if moving its job ahead of a neighbour never hurts.

Where a reference first departs from the rule, the rule's job is moved forward to that place. Each
job that it passes was waiting when it was chosen, and so had no smaller key then.
"""

from collections.abc import Callable, Sequence
from functools import partial
from operator import add
from typing import NamedTuple, TypeAlias

from tdcheck.model.jobs import later
from tdcheck.model.numbers import Number
from tdcheck.proof.arguments.common import never_waits
from tdcheck.proof.failures import Reach
from tdcheck.proof.kernel.axioms import Axiom, Ratio
from tdcheck.proof.kernel.rule_setting import Choice, RuleSetting, one_machine
from tdcheck.proof.kernel.setting import AnyJob, Cited, Demand
from tdcheck.proof.reading.timing import AnyPosition
from tdcheck.proof.reading.uniform import premise_of_some
from tdcheck.specification.templates import exact_or_none
from tdcheck.symbolic.values import Condition, all_of

SWAP = "the swap"
# It runs a job at some position from a start or a free time, and gives the job's end and its cost.
Run: TypeAlias = Callable[[AnyJob, Number], tuple[Number, Number]]


class Swap(NamedTuple):
    """When the two jobs end and what they cost, with the rule's job first and in the old order."""

    end: Number
    cost: Number
    old_end: Number
    old_cost: Number

    def never_hurts(self, given: Sequence[Condition]) -> Demand:
        return Demand(SWAP, given, [self.end <= self.old_end, self.cost <= self.old_cost])


def swap_of(choice: Choice, time: Number, runs: Sequence[Run], join: Callable[..., Number]) -> Swap:
    """The two jobs are neighbours from `time` on. `runs` has one entry for each position."""

    def in_order(first: AnyJob, second: AnyJob) -> tuple[Number, Number]:
        between, cost = runs[0](first, time)
        end, more = runs[1](second, between)
        return end, join(cost, more)

    return Swap(*in_order(choice.chosen, choice.rival), *in_order(choice.rival, choice.chosen))


def later_start(
    job: AnyJob, soon: Number, late: Number, run: Run, *known: Condition
) -> list[Demand]:
    """With these some optimum never waits, and the jobs behind a swap may start earlier."""
    given = [*known, job.release <= soon, soon <= late]
    (end, cost), (late_end, late_cost) = run(job, soon), run(job, late)
    return [
        Demand("that a later start ends no earlier", given, end <= late_end, routine=True),
        Demand("that a later start costs no less", given, cost <= late_cost, routine=True),
    ]


def _run(
    setting: RuleSetting, at: AnyPosition, job: AnyJob, start: Number
) -> tuple[Number, Number]:
    end = setting.timing.end(job, start, at)
    return end, end if setting.is_makespan else setting.claim.cost.of_job(job, start, end)


def _run_next(
    setting: RuleSetting, at: AnyPosition, job: AnyJob, free: Number
) -> tuple[Number, Number]:
    # No law is negative, so a release at 0 delays nothing and needs no case in the proof.
    return _run(setting, at, job, free if exact_or_none(job.release) == 0 else job.start(free))


def last_cost(first: Number, second: Number) -> Number:
    """The makespan is the cost of the job that comes last."""
    return second


def neighbours(setting: RuleSetting) -> tuple[Choice, list[Condition], Swap]:
    """The rule's choice, what is known when its job follows the rival, and the swap of the two."""
    timing, say = setting.timing, setting.prover.say
    now, time, first, position = setting.variables(now="now", time="t", first="i", position="k")
    places = {"first": first, "position": position, "next": position + 1}
    origin, *pair = (timing.place(*each) for each in places.items())
    choice = setting.choice(now, origin)
    say(
        "Take an optimal order, and the first place where it departs from the rule's. There, at "
        "the time $now$, the rule takes a job $(r, a)$ that the optimum runs later. Swap it with "
        "the job $j$ before it, from a time $t ≥ now$, until it has reached that place."
    )
    premise = premise_of_some(setting.claim.over.premise, choice.chosen, choice.rival)
    known = [choice.preferred, Cited("later", now <= time), Cited("premise", premise)]
    if timing.varies:
        say("That place is position $i$, and the two jobs are at positions $k ≥ i$ and $k + 1$.")
        in_order = all_of([first <= position, timing.known_of(origin, *pair)])
        known.append(Cited("positions", in_order))
        for name, prime in zip(places, ("″", "", "′"), strict=True):
            for at, factor in enumerate(origin.factors, 1):
                symbol = "f" if at == 1 else f"f_{at}"
                setting.prover.notation[f"{name}.{factor}"] = symbol + prime
        if origin.factors:
            say("A power of the position counts as any monotone sequence: $f$ at $k$, then $f′$.")
    join = last_cost if setting.is_makespan else add if setting.fold == "sum" else later
    runs: list[Run] = [partial(_run_next, setting, at) for at in pair]
    return choice, known, swap_of(choice, time, runs, join)


def outline(setting: RuleSetting) -> Ratio:
    choice, known, swap = neighbours(setting)
    if setting.is_shown(setting.value(setting.claim.bound) <= 1):
        setting.prover.reach = Reach.SWAP
    setting.demand(*swap.never_hurts(known))
    setting.demand(*never_waits(choice))
    time, position = setting.variables(time="t", position="k")
    at = setting.timing.place("position", position)
    run, is_position = partial(_run, setting, at), setting.timing.known_of(at)
    for demand in later_start(choice.chosen, choice.now, time, run, is_position):
        setting.demand(*demand)
    setting.prover.say(
        "No later job is delayed, so the order stays optimal, and agrees with the rule for longer."
    )
    return Ratio("exchange of neighbours: the rule is optimal", "1")


AXIOM = Axiom(
    title="the exchange of neighbours",
    needs=[one_machine],
    outline=outline,
    tests=["test_swaps_of_neighbours_lead_from_any_order_to_the_rules"],
    coq="exchange",
)
