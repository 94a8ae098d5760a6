"""Claims about the schedules of every instance: ratios, and properties in general."""

import re
from abc import abstractmethod
from collections.abc import Callable, Collection, Iterator, Sequence
from copy import copy
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Self

from tdcheck.algorithms.base import Algorithm, running
from tdcheck.algorithms.choices import AnyOrder
from tdcheck.algorithms.registry import ANY_SCHEDULE, SCHEDULES, resolve
from tdcheck.claims.base import (
    OUTSIDE,
    RATES,
    Checkable,
    Claim,
    Judgement,
    claim_list,
    judgement_of,
)
from tdcheck.claims.requirement import Requirement, as_requirements, require, value_text
from tdcheck.claims.witness import Witness
from tdcheck.errors import InputError
from tdcheck.formulas.formula import Formula
from tdcheck.formulas.printing import latex_of
from tdcheck.model.jobs import Instance, on_instance
from tdcheck.model.numbers import Exact, Number, annotated_text, short_text
from tdcheck.model.objectives import Objective
from tdcheck.model.schedule import Schedule
from tdcheck.specification.functions import UserObjective, check_parameters, objective_of
from tdcheck.specification.instances import Instances
from tdcheck.symbolic.values import real
from tdcheck.usercode.calls import place_of

# An invariant may name these running quantities of a schedule.
TOTALS = ("makespan", "total_completion", "total_alpha", "total_idle", "max_release", "max_alpha")
# In an invariant for a priority rule, the reference's quantities carry this prefix.
REFERENCE = "ref_"
# The rule's own quantities are these. After k positions, growth is (1 + β)^k - 1.
RULE_TOTALS = ("makespan", "total_completion", "total_alpha", "growth")


@dataclass(eq=False, repr=False, kw_only=True)
class InstanceClaim(Checkable):
    """A claim about some schedules of each instance.

    over: premises on the instances. uses: claims that its proof may use, once they are proved.
    invariant: a condition on running totals that holds after each position.
    """

    objective: Objective | str = "makespan"
    over: Instances = field(default_factory=Instances)
    uses: Sequence[Claim] = ()
    invariant: str | None = None

    @property
    @abstractmethod
    def sources(self) -> tuple[Algorithm, ...]:
        """Return the algorithm that each of its schedules comes from."""

    @property
    def code(self) -> Callable[..., Any] | None:
        """Return the user's function behind `conclusions`, if there is one."""
        return None

    @abstractmethod
    def conclusions(self, schedules: Sequence[Schedule]) -> list[Requirement]: ...

    def prepare_instances(self, totals: Sequence[str]) -> None:
        if not isinstance(self.over, Instances):
            raise InputError("over takes Instances(...), such as Instances(release_times=2)")
        self.cost = objective_of(self.objective)
        self.over = self.over.used_by(self.cost, *self.sources, self.code)
        self.uses = claim_list(self.uses, "uses")
        shared = ["beta"] if self.over.rates is None else []
        machines = [] if "m" in dict(self.where) else ["m"]
        self.parse_premise(["n", "beta_min", "beta_max", *shared, *machines])
        reserved = {*TOTALS, *RULE_TOTALS, *(REFERENCE + name for name in TOTALS)}
        if taken := reserved & set(self.abbreviations):
            raise InputError(f"the name {taken.pop()!r} is taken")
        self.given_invariant = None
        if self.invariant is not None:
            self.given_invariant = Formula(self.invariant, [*self.names, *totals], condition=True)

    def settle_rates(self, *formulas: Formula | None) -> None:
        """Take the range of the rates from what the claim says of them, if it says anything."""
        if super().allows_zero_rate:
            self.over = self.over.with_zero_rates()
        stated = (*formulas, self.premise, self.given_invariant, *self.abbreviations.values())
        if self.listed_betas or any(each.names & {*RATES, "growth"} for each in stated if each):
            self.over = self.over.varying(["beta"])
        else:
            self.over = self.over.holding_rate(self.cost, *self.sources, self.code)

    @property
    def ignores_rate(self) -> bool:
        return "beta" in self.over.held

    @property
    def allows_zero_rate(self) -> bool:
        return self.ignores_rate or super().allows_zero_rate

    def varying(self, names: Collection[str]) -> Self:
        """Return the claim with these fields varying, now that its code was seen to read them."""
        wider = copy(self)
        wider.over = self.over.varying(names)
        return wider

    @property
    def is_home(self) -> bool:
        """Return whether it is in the home model, and about no rule that waits on purpose."""
        return self.over.is_home(self.cost) and not any(each.holds_back for each in self.sources)

    def variables(self, schedule: Schedule) -> dict[str, Number]:
        return self.parameters(schedule.n, schedule.beta, schedule.beta_min, schedule.m)

    def parameters(
        self, n: Number, beta: Number, beta_min: Number = None, m: int | None = None
    ) -> dict[str, Number]:
        least = beta if beta_min is None or self.over.rates is None else beta_min
        count = m or self.over.machines
        values = {"n": n, "beta": beta, "beta_max": beta, "beta_min": least}
        return self.expand(values | {"m": Exact(count) if isinstance(count, int) else real("m")})

    def requirements(self, schedules: Sequence[Schedule]) -> list[Requirement]:
        """Return what the claim asks of schedules of any kind, or nothing where `when` fails."""
        if self.premise and not self.premise(self.variables(schedules[0])):
            return []
        return self.conclusions(schedules)

    def admits(self, instance: Instance) -> bool:
        zero_allowed = self.allows_zero_rate or self.over.rates is not None
        return self.over.admits(instance.jobs) and (zero_allowed or instance.beta != 0)

    def judge(self, witness: Witness) -> Judgement:
        instance, schedules = witness.instance, witness.schedules
        if instance is None or len(schedules) != len(self.sources) or not self.admits(instance):
            return OUTSIDE
        if witness.objective != self.cost or not all(
            source.produces(schedule, instance.jobs, self.cost)
            for source, schedule in zip(self.sources, schedules, strict=True)
        ):
            return OUTSIDE
        return self.judge_runs(schedules)

    def judge_runs(self, schedules: Sequence[Schedule]) -> Judgement:
        """Judge exact schedules that are known to come from the sources."""
        if self.code is None:
            return judgement_of(self.requirements(schedules))
        with running(self.code, sorted(schedules[0].jobs)):
            return judgement_of(self.requirements(schedules))

    def premises(self) -> list[str]:
        return super().premises() + self.over.premises()


@dataclass(eq=False, repr=False)
class RatioClaim(InstanceClaim):
    """A bound on an algorithm's cost over the optimum, however ties are broken.

    `at_most` speaks of every instance. `at_least` says that some instance is this bad.
    """

    algorithm: Algorithm | str
    at_most: object = None
    _: KW_ONLY
    at_least: object = None
    default_size = 5

    def prepare(self) -> None:
        if (self.at_most is None) == (self.at_least is None):
            raise InputError("a ratio claim takes either at_most or at_least")
        self.subject = resolve(self.algorithm, SCHEDULES)
        self.prepare_instances([*RULE_TOTALS, *(REFERENCE + name for name in TOTALS)])
        self.bound = Formula(self.at_least if self.existential else self.at_most, self.names)
        self.settle_rates(self.bound)

    @property
    def existential(self) -> bool:
        return self.at_least is not None

    @property
    def sources(self) -> tuple[Algorithm, ...]:
        # The optimum is the best of all references, so no minimum is ever encoded.
        return self.subject, ANY_SCHEDULE

    def mathematics(self) -> Iterator[str]:
        cost = self.cost.symbol
        sign = r"\ge" if self.existential else r"\le"
        some = r"\quad\text{on some instance}" if self.existential else ""
        yield rf"\frac{{{cost}}}{{{cost}^{{*}}}} {sign} {latex_of(self.bound)}{some}"
        yield from self.typeset(None)

    @property
    def statement(self) -> str:
        sign = "≥" if self.existential else "≤"
        text = f"{self.subject.name}: {self.cost.name} ratio {sign} {self.bound}"
        return self.with_abbreviations(f"{text} on some instance" if self.existential else text)

    def limit(
        self, n: Number, beta: Number, beta_min: Number = None, m: int | None = None
    ) -> Number | None:
        """Return the bound's value, or None where the premise fails."""
        values = self.parameters(n, beta, beta_min, m)
        return self.bound(values) if not self.premise or self.premise(values) else None

    def conclusions(self, schedules: Sequence[Schedule]) -> list[Requirement]:
        own, reference = map(self.cost, schedules)
        return self.compared(own, reference, self.bound(self.variables(schedules[0])), schedules[0])

    def compared(
        self, own: Number, reference: Number, bound: Number | None, schedule: Schedule
    ) -> list[Requirement]:
        """Return what is asked of these costs. Against an optimum of 0, any positive cost fails."""
        if bound is None or (self.existential and own <= 0):
            return []
        if not self.cost.is_proportional and (self.existential or bound != 1) and reference < 0:
            raise negative_cost(self.cost, schedule)
        return [require(own, "<" if self.existential else "<=", bound * reference)]

    def judge_runs(self, schedules: Sequence[Schedule]) -> Judgement:
        judgement = super().judge_runs(schedules)
        if judgement.failure is None:
            return judgement
        own, reference = map(self.cost, schedules)
        if reference <= 0:
            costs = f"cost {short_text(own)} where the reference has {short_text(reference)}"
            return Judgement(True, f"{costs}, so no ratio bounds it" if reference == 0 else costs)
        value = value_text(self.bound(self.variables(schedules[0])))
        bound = self.bound.text
        if value != bound:
            bound += f" ≈ {value[1:]}" if value.startswith("≈") else f" = {value}"
        verb = "reaches" if self.existential else "exceeds"
        return Judgement(True, f"ratio {annotated_text(own / reference)} {verb} {bound}")


def negative_cost(objective: Objective, schedule: Schedule) -> InputError:
    where = place_of(objective.function) if isinstance(objective, UserObjective) else objective.name
    return InputError(
        f"{where}: the cost can be negative"
        f"{on_instance(schedule)}, and then a ratio means nothing; only optimality (at most 1) "
        "can be claimed of it, unless you shift it or a premise keeps it positive"
    )


@dataclass(eq=False, repr=False)
class ScheduleClaim(InstanceClaim):
    """A property of schedules of one instance.

    `check` gets one schedule for each entry of `schedules`, and returns or yields conditions.
    On a case where it gives none, the premise is not met.
    shown: a formula in any names, for reports to typeset. It is not checked.
    """

    check: Callable[..., Any]
    schedules: Sequence[Algorithm | str]
    _: KW_ONLY
    shown: str | None = None

    def prepare(self) -> None:
        if not isinstance(self.schedules, list | tuple) or not self.schedules:
            raise InputError('schedules takes a list, such as ["ectf", "optimal"]')
        self._sources = tuple(resolve(each, SCHEDULES) for each in self.schedules)
        check_parameters(self.check, *(f"{each.name} schedule" for each in self._sources))
        self.prepare_instances(TOTALS)
        self.settle_rates()
        if self.over.preemption:
            raise InputError("only ratios can be claimed of preemptive schedules, not properties")
        self._shown = None
        if self.shown is not None:
            names = re.findall(r"[A-Za-z]\w*", str(self.shown))
            self._shown = Formula(self.shown, names, condition=True, sequences=names)

    def mathematics(self) -> Iterator[str]:
        return self.typeset(self._shown)

    @property
    def sources(self) -> tuple[Algorithm, ...]:
        return self._sources

    def premises(self) -> list[str]:
        if any(isinstance(each, AnyOrder) and not each.may_wait for each in self.sources):
            return [*super().premises(), "no needless idling"]
        return super().premises()

    @property
    def code(self) -> Callable[..., Any]:
        return self.check

    @property
    def statement(self) -> str:
        names = ", ".join(source.name for source in self.sources)
        return f"{getattr(self.check, '__name__', 'property')}({names})"

    def conclusions(self, schedules: Sequence[Schedule]) -> list[Requirement]:
        return as_requirements(self.check(*schedules))
