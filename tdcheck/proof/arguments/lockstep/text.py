"""The induction over positions as a reader is told it, with primes for the values after a step."""

from collections.abc import Sequence

from tdcheck.claims.schedules import REFERENCE
from tdcheck.formulas.formula import Formula
from tdcheck.model.jobs import Job, completion_time
from tdcheck.proof.arguments.lockstep.axiom import is_among
from tdcheck.proof.arguments.totals import System
from tdcheck.proof.kernel.rule_setting import Choice
from tdcheck.proof.kernel.setting import Demand
from tdcheck.proof.ledger import Ledger, named
from tdcheck.symbolic.values import all_of, real

_SYMBOLS = {
    "makespan": ("E", ""),
    "total_completion": ("F", "is the sum of the rule's first $k$ completion times"),
    "total_alpha": ("W", "is the total $α$ of the rule's first $k$ jobs"),
    "growth": ("g", "is $(1+β)^k − 1$"),
    "ref_makespan": ("C", ""),
    "ref_total_completion": ("S", "is the sum of the reference's first $k$ completion times"),
    "ref_total_alpha": ("A", "is the total $α$ of the reference's first $k$ jobs"),
    "ref_total_idle": ("I", "is the reference's idle time so far"),
    "ref_max_release": ("R", "is the latest release among the reference's first $k$ jobs"),
    "ref_max_alpha": ("M", "is the largest $α$ among the reference's first $k$ jobs"),
}
_MOVE = {"ref_start": "s", "ref_job.alpha": "α", "ref_job.release": "q"}


class LockstepText:
    def __init__(self, system: System, choice: Choice, latest: Job) -> None:
        self._system = system
        self._next = after = {name: real(f"{name}'") for name in system.before}
        time, longest = (REFERENCE + name for name in ("makespan", "max_alpha"))
        defined = {name: after[name] == value for name, value in system.after.items()}
        setting = system.setting
        known = [system.at(system.known, state) for state in (system.before, after)]
        moves = [*system.moves[:2], *defined.values(), *known]
        # Each saves the reader a step or a case.
        law = completion_time(system.before[time], latest.alpha, latest.beta) <= after[time]
        short_cuts = [after[longest] <= after[time]]
        short_cuts.append(after[longest] <= system.before[longest] + latest.alpha)
        for each in (law, *short_cuts):
            setting.demand("a fact on the reference's step", moves, each, routine=True)
        self._hypotheses = [
            named("end", defined["makespan"]),
            named("law", law),
            choice.preferred,
            all_of(is_among(choice.rival, after)),
            *short_cuts,
            *setting.hypotheses,
            *moves,
        ]

    def write(self, ledger: Ledger, invariant: Sequence[Formula]) -> None:
        """Tell of the induction whose steps the axiom demands in other variables."""
        for name, (symbol, meaning) in _SYMBOLS.items():
            ledger.notation |= {name: symbol, f"{name}'": f"{symbol}′"}
            ledger.meanings |= {symbol: meaning} if meaning else {}
        ledger.notation |= _MOVE
        ledger.meanings |= {"s": "is when the reference starts its job", "q": "is its release"}
        system = self._system
        assumed = named("invariant", system.at(invariant, system.before))
        ledger.say(
            "Let $E$ and $C$ be the $k$-th completion times of the rule and of any reference.",
            assumed,
            "Base: it holds at $k = 0$, where all is 0.",
            "Next the rule takes a job $(r, a)$, and the reference one of fixed time $α$; primes "
            "mark the new values. Of the reference's first $k+1$ jobs, some $j$ was still waiting.",
        )
        step = Demand("step", [assumed, *self._hypotheses], system.at(invariant, self._next))
        ledger.say(step.as_step())
