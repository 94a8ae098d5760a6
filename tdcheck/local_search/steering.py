"""Making a priority rule take a given order, although on the present values it would not.

So a move may change the order alone, and leave it to the linear program to find the values.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeGuard

import numpy as np

from tdcheck.algorithms.base import Algorithm, keeping_to
from tdcheck.algorithms.keys import hold_of
from tdcheck.algorithms.rule import PriorityRule
from tdcheck.findings.problem import Problem
from tdcheck.local_search.linear import Rows
from tdcheck.local_search.pair_conditions import PairConditions, conditions, pair_conditions_of
from tdcheck.local_search.tape import Tape, Tracked
from tdcheck.model.jobs import TIMES, Job, later
from tdcheck.model.numbers import Number
from tdcheck.model.schedule import Schedule
from tdcheck.model.shop import Place
from tdcheck.model.watching import attributes_of


def _pair_conditions(rule: PriorityRule, problem: Problem) -> PairConditions | None:
    space = problem.space
    if problem.beta is None or not space.shop.is_linear or set(space.varied) - set(TIMES):
        return None
    return pair_conditions_of(rule, problem.beta, space.shop)


def can_steer(part: Algorithm, problem: Problem) -> TypeGuard[PriorityRule]:
    return isinstance(part, PriorityRule) and (
        part.yields_to is None or _pair_conditions(part, problem) is not None
    )


def steered(
    rule: PriorityRule,
    problem: Problem,
    order: Sequence[Job],
    stale: bool,
    tape: Tape,
    blocks: list[Rows],
) -> Schedule:
    """Schedule this order, or the rule's own if it is `stale`, and note its conditions."""
    if stale:
        noted = len(tape.rows)
        order = rule.run(order, ties=keeping_to([job.index for job in order])).jobs
        del tape.rows[noted:]
    pairs, shop = _pair_conditions(rule, problem), order[0].shop
    zero = tape.pinned(0)
    state, places, starts, ends, on = shop.initial(zero), [], [], [], []
    for at, job in enumerate(order):
        # In a linear shop it does not matter which of two free machines is taken.
        place = state.place(tape.least(state.free) if shop.is_linear else None)
        places.append((place.now, start := tape.pinned(job.start(place.now))))
        if pairs is None:
            keys = [_key(rule, each, place) for each in order[at:]]
            for other in keys[1:]:
                _keep_ahead(tape, keys[0], other)
        on.append(place.machine)
        starts.append(later(start, hold_of(rule, job)) if rule.not_before else start)
        ends.append(tape.pinned(shop.end(job, starts[-1], place.position, place.machine)))
        state = state.after(place.machine, ends[-1])
        if not shop.is_linear and ends[-1] < starts[-1]:
            tape.refuse("a processing time is negative")
    if pairs is not None:
        nows, readies = zip(*places, strict=True)
        numbers: dict[str, Any] = {"now": nows, "start": readies}
        numbers |= {name: [attributes_of(job)[name] for job in order] for name in TIMES}
        columns = {
            name: np.array([min((each if type(each) is Tracked else zero).form) for each in listed])
            for name, listed in numbers.items()
        }
        noise = np.random.default_rng(tape.draw.getrandbits(64))
        blocks += conditions(pairs, columns, np.array(tape.values), noise)
    on_several = (*on,) if shop.machines > 1 else ()
    return Schedule((*order,), (*starts,), (*ends,), on=on_several, m=shop.machines)


def _parts(key: Any) -> list[Number]:
    return list(key) if isinstance(key, tuple | list) else [key]


def _key(rule: PriorityRule, job: Job, place: Place) -> list[Number]:
    """Return the job's key. One that goes through floats gets its slopes by finite differences."""
    now, *where = place
    tape, floats = now.tape, now.tape.floats
    key = _parts(rule.key(job.at(*where), now))
    if tape.floats == floats:
        return key
    noted, sloped = len(tape.rows), list(key)
    for name, time in {"now": now, **{name: attributes_of(job)[name] for name in TIMES}}.items():
        if type(time) is Tracked:
            step: Number = 1e-7 * ((now.value + tape.of(job.release + job.alpha).value) or 1.0)
            moved = job if name == "now" else replace(job, **{name: time + step})
            changed = rule.key(moved.at(*where), now + step if name == "now" else now)
            for at, part in enumerate(_parts(changed)):
                if type(part) is not Tracked and math.isfinite(part - key[at]):
                    sloped[at] += (time - time.value) * (float(part - key[at]) / step)
    del tape.rows[noted:]
    return sloped


def _keep_ahead(tape: Tape, key: Sequence[Number], other: Sequence[Number]) -> None:
    """Require `key <= other`. A part that nearly decides is made to, and any other may tie."""
    for at, (mine, theirs) in enumerate(zip(key, other, strict=False), 1):
        if type(gap := mine - theirs) is not Tracked:
            if mine == theirs:
                continue
            if mine > theirs:
                tape.keep(0, "<", 0)  # No values will do.
            return
        # Where the program is only a guess, a tie could fall either way.
        decides = gap.value < 0 or tape.draw.random() < 0.3 if at < len(key) else not tape.linear
        if decides and gap.form:
            tape.keep(gap, "<", 0)
            return
        tape.keep(gap, "<=", 0)
