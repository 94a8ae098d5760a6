"""Users' laws and objectives: plain functions, made to take exact and symbolic values alike."""

import inspect
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, NoReturn, TypeAlias

from tdcheck.errors import InputError, Untraceable, unknown_name
from tdcheck.model.jobs import Job, later, on_instance, values_of
from tdcheck.model.numbers import (
    ZERO,
    Exact,
    Number,
    RoundedFloat,
    refusing_rounded,
    short_text,
    total,
)
from tdcheck.model.objectives import Fold, Objective, objective_named
from tdcheck.model.schedule import Schedule
from tdcheck.model.shop import LINEAR, Law, LawError, Shop
from tdcheck.specification.templates import (
    Template,
    Values,
    bindings,
    changed,
    exact_or_none,
    job_in,
    number_from,
    number_template,
    proves,
    schedule_bindings,
    schedule_in,
    schedule_variables,
    variables,
)
from tdcheck.symbolic.values import Condition, Sym, all_of, any_of, negation, oracle, real
from tdcheck.usercode.calls import Endless, describe, patience, patiently, place_of
from tdcheck.usercode.loading.files import load_file
from tdcheck.usercode.memory import learned
from tdcheck.usercode.reads import call
from tdcheck.usercode.shipping.pickle_identity import PickledByIdentity
from tdcheck.usercode.tracing.sandbox import uncached

Function: TypeAlias = Callable[..., Any]
_SMALL = 30  # jobs; the cost of more may rightly take seconds


def check_parameters(function: Function, *names: str) -> None:
    try:
        inspect.signature(function).bind(*names)
    except (TypeError, ValueError):
        wanted = f"a function of ({', '.join(names)})" + (", used or not" if names[1:] else "")
        raise InputError(f"{place_of(function)}: {name_of(function)} must be {wanted}") from None


def name_of(function: Function) -> str:
    return getattr(function, "__name__", type(function).__name__).replace("_", "-")


def in_file(address: str, what: str, fits: Callable[[Any], bool]) -> Any:
    """What `file.py:name` names, or None if the text has another form."""
    file, _, name = (f"{address}:" if address.endswith(".py") else address).rpartition(":")
    file = file.removesuffix(":")
    if not file.endswith(".py"):
        return None
    members = vars(load_file(file))
    if name in members:
        found = members[name]
        if isinstance(getattr(found, "name", None), str):
            found.name = found.name.replace("<lambda>", name)
        return found
    defined = [key for key, value in members.items() if fits(value)]
    if not name:
        raise InputError(f"name the {what}, as in {file}:{next(iter(defined), f'my_{what}')}")
    raise unknown_name(f"{what} in {file}", name, defined)


def _by_template(*values: Number) -> bool:
    """Whether these are symbolic values outside a trace, which need a function's template."""
    return oracle.get() is None and any(isinstance(value, Sym) for value in values)


class _UnknownPosition:
    def _used(self, *_: object) -> NoReturn:
        raise InputError("the law needs a position; write job.completion(now, position)")

    __bool__ = __index__ = __hash__ = __neg__ = __float__ = _used


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow"):
    setattr(_UnknownPosition, f"__{_name}__", _UnknownPosition._used)
    setattr(_UnknownPosition, f"__r{_name}__", _UnknownPosition._used)
for _name in ("lt", "le", "gt", "ge", "eq", "ne"):
    setattr(_UnknownPosition, f"__{_name}__", _UnknownPosition._used)


class UserLaw(PickledByIdentity, Law):
    def __init__(self, function: Function) -> None:
        check_parameters(function, "job", "start", "position")
        self.function, self.name = uncached(function), name_of(function)

    @property
    def words(self) -> str:
        rounding = " with its irrational factors as Python rounds them" if _rounds(self) else ""
        return super().words + rounding

    def __call__(self, job: Job, start: Number, position: Any) -> Number:
        """The processing time, so that one law can call another."""
        return number_from(patiently(self.function, job, start, position), "the processing time")

    def end(self, job: Job, start: Number, position: int | None) -> Number:
        if position is not None and _by_template(start, *values_of(job)):
            return start + self._at(job, start, position)[0]
        try:
            at = _UnknownPosition() if position is None else Exact(position)
            return start + self(job, start, at)
        except Untraceable:
            raise
        except (Exception, SystemExit) as error:
            raise LawError(describe(error, place_of(self.function))) from error

    def run(self, job: Job, start: Number, position: int) -> Number:
        end = self.end(job, start, position)
        if _by_template(start, end) or end >= start:
            return end
        when = "" if oracle.get() else f": {short_text(end - start)} at time {short_text(start)}"
        cure = "write max(0, …), or keep it positive by a premise"
        raise LawError(f"{place_of(self.function)}: the processing time is negative{when}; {cure}")

    def fails(self, job: Job, start: Number, position: int) -> Condition:
        return self._at(job, start, position)[1]

    def _at(self, job: Job, start: Number, position: int) -> tuple[Number, Condition]:
        template = _law_template(self, job.shop, position, exact_or_none(job.beta))
        return template.at(bindings(law=job) | {"law.start": start})


@learned(64)
def _rounds(law: UserLaw) -> bool:
    """Whether it computes with a float such as `position ** -0.32`, which is read as a decimal."""
    try:
        with refusing_rounded("it is"), patience():
            for at in range(1, 8):
                law(Job(Exact(at), Exact(3), Exact(2)), Exact(7), Exact(at))
    except (Exception, Endless, SystemExit) as error:
        return isinstance(error.__cause__ or error, RoundedFloat)
    return False


@learned(1024)
def _law_template(law: UserLaw, shop: Shop, position: int, beta: Exact | None) -> Template:
    """The law's trace. Where it fails its value is not negative, so the schedule still exists."""
    start = real("law.start")
    given = variables("law", beta=beta) | {"law.start": start}

    def run(values: Values) -> Number:
        return law(job_in(values, "law", shop), values["law.start"], Exact(position))

    traced = number_template(run, given, law.function)
    fails = any_of([traced.fails, traced.value < 0])
    if proves(negation(all_of([fails, start >= given["law.release"]]))):
        return Template(traced.value, False)
    return Template(later(traced.value, ZERO), fails)


class UserObjective(PickledByIdentity, Objective):
    symbol, total, is_proportional = "f", "", False

    def __init__(self, function: Function) -> None:
        check_parameters(function, "schedule")
        self.function, self.name = uncached(function), name_of(function)

    def __call__(self, schedule: Schedule) -> Number:
        if _by_template(*schedule_bindings(schedule).values()):
            return self._at(schedule)[0]
        try:
            cost = (patiently if len(schedule) <= _SMALL else call)(self.function, schedule)
            return number_from(cost, "the cost")
        except Untraceable:
            raise
        except (Exception, SystemExit) as error:
            reason = describe(error, place_of(self.function))
            raise InputError(reason + on_instance(schedule)) from error

    def fails(self, schedule: Schedule) -> Condition:
        return self._at(schedule)[1]

    def _at(self, schedule: Schedule) -> tuple[Number, Condition]:
        first = schedule.jobs[0]
        shared = all(isinstance(job.beta, Exact) and job.beta == first.beta for job in schedule)
        template = _cost_template(self, first.shop, len(schedule), first.beta if shared else None)
        return template.at(schedule_bindings(schedule))

    def charges_for_nothing(self, jobs: Sequence[Job]) -> Condition:
        """Whether the cost is defined and not 0 if these jobs, in this order, all end at time 0."""
        shop, zeros = jobs[0].shop, (ZERO,) * len(jobs)
        if not any(isinstance(job.alpha, Sym) for job in jobs):
            try:
                return self(Schedule((*jobs,), zeros, zeros, m=shop.machines)) != 0
            except InputError:
                return False
        void = (changed(job, release=ZERO, alpha=ZERO) for job in jobs)
        cost, fails = self._at(Schedule((*void,), zeros, zeros, m=shop.machines))
        return all_of([cost != 0, negation(fails)])

    def of_job(self, job: Job, start: Number, end: Number) -> Number:
        return self(Schedule((job,), (start,), (end,), m=job.shop.machines))

    def fold(self, n: int, shop: Shop) -> Fold | None:
        return _fold(self, n, shop)


@learned(256)
def _cost_template(objective: UserObjective, shop: Shop, n: int, beta: Exact | None) -> Template:
    def run(values: Values) -> Number:
        return number_from(objective.function(schedule_in(values, n, shop)), "the cost")

    return number_template(run, schedule_variables(n, shop, beta), objective.function)


@learned(256)
def _fold(objective: UserObjective, n: int, shop: Shop) -> Fold | None:
    schedule = schedule_in(schedule_variables(n, shop, None), n, shop)
    try:
        whole = objective(schedule)
        costs = list(map(objective.of_job, schedule.jobs, schedule.starts, schedule.completions))
        if _cost_template(objective, shop, 1, None).fails is not False:
            return None
    except Untraceable:
        return None
    if proves(whole == total(costs)):
        return "sum"
    return "max" if proves(whole == reduce(later, costs)) else None


def law(function: Function) -> UserLaw:
    """Make a law of `function(job, start, position)`, the job's processing time.

    `position` counts from 1 on the job's machine.
    """
    return UserLaw(function)


def objective(function: Function) -> UserObjective:
    """Make an objective of `function(schedule)`, a cost to minimise."""
    return UserObjective(function)


def law_of(given: Law | Function | str | None) -> Law:
    """The law that is given as itself, as a function or as `file.py:name`."""
    found: Any = given
    if isinstance(given, str):
        found = in_file(given, "law", lambda value: isinstance(value, Law))
    if given is None or isinstance(found, Law):
        return found or LINEAR
    if not inspect.isfunction(found):
        raise InputError(f"{given!r} is no law: give a function with @law, or file.py:name")
    return UserLaw(found)


def objective_of(given: Objective | Function | str) -> Objective:
    """The objective that is given as itself, as a function, by name or as `file.py:name`."""
    found: Any = given
    if isinstance(given, str):
        found = in_file(given, "objective", lambda value: isinstance(value, Objective))
        found = objective_named(given) if found is None else found
    if isinstance(found, Objective):
        return found
    if not inspect.isfunction(found):
        raise InputError(f"{given!r} is no objective: give a name, or a function with @objective")
    return UserObjective(found)
