"""What the arguments may assume of users' code for every number of jobs.

The reader shows that the code treats every job alike. What it computes for one job is then found
by tracing the code itself.
"""

import math
from collections.abc import Callable
from copy import copy
from functools import partial, reduce
from itertools import pairwise, permutations
from typing import Any, Literal

from tdcheck.algorithms.keys import key_parts
from tdcheck.algorithms.program import Program
from tdcheck.algorithms.rule import PriorityRule
from tdcheck.errors import Untraceable
from tdcheck.model.jobs import Job, later
from tdcheck.model.numbers import Number, total
from tdcheck.model.objectives import Fold, Objective
from tdcheck.model.shop import Shop
from tdcheck.proof.failures import Stuck
from tdcheck.proof.reading.rounds.shapes import Atomic, Column, Reordering, Shape, described
from tdcheck.proof.reading.rounds.statements import Rounds
from tdcheck.specification.functions import UserObjective
from tdcheck.specification.premises import premise_on
from tdcheck.specification.templates import (
    AnonymousJob,
    job_in,
    proves,
    schedule_in,
    schedule_variables,
    variables,
)
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import walk
from tdcheck.symbolic.values import Condition, all_of, any_of, formula, implies, real, term
from tdcheck.usercode.calls import place_of
from tdcheck.usercode.memory import learned
from tdcheck.usercode.tracing.tracer import explore

_INDEX = "sorted.index"
# An objective is compared with its jobs' own costs on schedules of this many jobs.
_COMPARED = 3


def as_rule(program: Program, shop: Shop) -> PriorityRule:
    """A rule that has the program's run among its own, if the program only sorts the jobs."""
    reader = Rounds(shop.machines)
    machines = [shop.machines] if program.takes_machines else []
    try:
        result = reader.shape_of(program.function, Column(Atomic.JOB), *machines)
        is_order = isinstance(result, Column) and result.item is Atomic.JOB and result.is_aligned
        if not is_order or reader.computes:
            raise Stuck(f"{reader.ending or place_of(program.function)}: this is no sorted list")
        key = partial(_sort_key, result.order)
        return PriorityRule(partial(_first_parts, key, _parts_before_index(key, program, shop)))
    except Stuck as stuck:
        reason = f"the algorithm is no priority rule, and does more than sort the jobs: {stuck}"
        raise Stuck(reason) from None


class _ListedJob(AnonymousJob):
    """A job as a sort's key sees it: anywhere in the input, and at no position on a machine."""

    index = real(_INDEX)


def _sort_key(order: Reordering, job: Job) -> tuple[Number, ...]:
    """One key for all the steps. Sorts are stable, so the last one counts first."""
    job = copy(job)
    object.__setattr__(job, "__class__", _ListedJob)
    object.__setattr__(job, "_position", None)
    keys: tuple[Number, ...] = ()
    for step in order:
        if step.turns:
            keys = tuple(-part for part in keys)
            continue
        key = job if step.key is None else step.key(job)
        listed = key if isinstance(key, tuple | list) else [key]
        # Jobs compare by their index.
        parts = key_parts([job.index if part is job else part for part in listed])
        # The closing infinity puts a key before those that it begins.
        keys = (*(-part if step.descending else part for part in (*parts, -math.inf)), *keys)
        if any(isinstance(part, float) for part in parts):
            raise Untraceable("a sort's key is infinite")
    return keys


def _first_parts(key: Callable[[Job], Any], count: int | None, job: Job, now: Number) -> Any:
    return key(job)[:count]


def _parts_before_index(key: Callable[[Job], Any], program: Program, shop: Shop) -> int | None:
    """How much of the key a rule can use. Leaving out the rest only opens ties."""
    try:
        trace = explore(lambda: key(job_in(variables("any"), "any", shop)), key)
        if not trace.paths:
            raise Untraceable(trace.failures[0].error)
    except Untraceable as refusal:  # The joined key has no line, so the program's is given.
        raise Stuck(str(refusal).replace(place_of(key), place_of(program.function))) from None
    if any(_reads_index(formula(path.guard)) for path in (*trace.paths, *trace.failures)):
        raise Stuck(f"{place_of(program.function)}: a key tests a job's index")
    parts = (each for path in trace.paths for each in enumerate(path.value))
    finite = ((at, part) for at, part in parts if not isinstance(part, float))
    return min((at for at, part in finite if _reads_index(term(part))), default=None)


def _reads_index(root: Node) -> bool:
    return any(node.op == "var" and node.args[0] == _INDEX for node in walk([root]))


@learned(16)
def fold_of(objective: Objective, shop: Shop) -> Fold | Literal["mean"]:
    """How the jobs' own costs, `objective.of_job`, make up the objective for every n."""
    if not isinstance(objective, UserObjective):
        fold = objective.fold(_COMPARED, shop)
        assert fold is not None
        return fold
    reader = Rounds(shop.machines)
    try:
        kind = reader.shape_of(objective.function, Atomic.SCHEDULE)
        place = reader.ending or place_of(objective.function)
        if kind is Atomic.EXTREME and reader.extremes >= _COMPARED:
            raise Stuck(f"{place}: more than two maxima are combined")
        if not isinstance(kind, Atomic) or kind not in (Atomic.SUM, Atomic.MEAN, Atomic.EXTREME):
            raise Stuck(f"{place}: the result is {described(kind)}")
        if not _joins_own_costs(objective, kind, shop):
            raise Stuck(f"{place}: it was not shown to join what each job costs when it is alone")
    except Stuck as stuck:
        reason = f"the objective is not one sum, mean or maximum over the jobs: {stuck}"
        raise Stuck(reason) from None
    return "sum" if kind is Atomic.SUM else "mean" if kind is Atomic.MEAN else "max"


def _joins_own_costs(objective: UserObjective, kind: Atomic, shop: Shop) -> bool:
    """Whether each job's cost is defined, and the objective joins these costs for three jobs.

    That settles every n. A sum or a mean can differ from that of the costs only by a constant.
    A function of two extremes has the same value on all jobs as on two that attain them and any
    third, so it is at least the cost of each job, and equal to the cost of one.
    """
    alone, schedule = (
        schedule_in(schedule_variables(n, shop, None), n, shop) for n in (1, _COMPARED)
    )
    if objective.fails(alone) is not False or objective.fails(schedule) is not False:
        return False
    whole, ends = objective(schedule), schedule.completions
    costs = list(map(objective.of_job, schedule.jobs, schedule.starts, ends))
    if kind is not Atomic.EXTREME:
        return proves(whole * (_COMPARED if kind is Atomic.MEAN else 1) == total(costs))
    # On one machine the makespan is written as the last completion time.
    in_order = shop.machines > 1 or all_of(a <= b for a, b in pairwise(ends))
    return proves(implies(in_order, whole == reduce(later, costs)))


@learned(16)
def why_left_out(premise: Any) -> str:
    """Why proofs cannot use a premise on the jobs. It is empty if any part of an instance that
    meets the premise meets it too.
    """
    reader = Rounds()
    reader.purity.keeps_results = True  # What is made for one job may meet each other job.
    try:
        kind = reader.shape_of(premise, Column(Atomic.JOB))
    except Stuck as stuck:
        return str(stuck)
    if isinstance(kind, Shape) and kind is not Atomic.ALL:
        return f"{reader.ending}: it is no condition on all jobs or all pairs of them"
    return ""


def premise_of_some(premise: Any, *jobs: Job) -> Condition:
    """What the premise says of distinct jobs of an instance, in whichever order it lists them."""
    if not callable(premise) or why_left_out(premise):
        return True
    try:
        return any_of(_holds(premise, listed) for listed in permutations(jobs))
    except Untraceable:
        return True


def _holds(premise: Callable[..., Any], jobs: tuple[Job, ...]) -> Condition:
    trace = explore(lambda: premise_on(premise, jobs), premise)
    return any_of([trace.where(), trace.fails])
