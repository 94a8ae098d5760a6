"""Facts and steps that several axioms share. This file is trusted."""

from tdcheck.model.numbers import ZERO, Number
from tdcheck.proof.kernel.rule_setting import Choice, RuleSetting
from tdcheck.proof.kernel.setting import AnyJob, Demand
from tdcheck.symbolic.values import Condition


def is_done_by(job: AnyJob, time: Number) -> Condition:
    """This holds of each job that some schedule has completed by this time."""
    return job.completion(ZERO) <= time


def released_load(earliest: Number, load: Number, time: Number) -> Condition:
    """Jobs of total α `load`, each with (1 + β)·release ≥ `earliest`, are all done by `time`."""
    return earliest + load <= time


def never_idles(choice: Choice) -> Demand:
    soonest = choice.rival.start(choice.now)
    return Demand("no needless idling", [choice.preferred], choice.start <= soonest)


def never_waits(choice: Choice) -> Demand:
    soonest = choice.chosen.start(choice.now)
    return Demand("no waiting on purpose", [], choice.start <= soonest, routine=True)


def over_all_positions(setting: RuleSetting) -> str:
    """A bound on the i-th completion time, for every i, is one on the last and on the sum."""
    part = "Take $i = n$" if setting.fold == "max" else "Add this up over $i$"
    return f"{part}, with an optimal reference."
