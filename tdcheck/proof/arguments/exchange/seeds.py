"""The way from a state in which a swap hurts to a counterexample."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product

from tdcheck.claims.schedules import RatioClaim
from tdcheck.claims.witness import Witness
from tdcheck.errors import InputError
from tdcheck.findings.kinds import Found
from tdcheck.findings.simplify import presentable
from tdcheck.model.jobs import Instance, Job, values_of
from tdcheck.model.numbers import ZERO, Number
from tdcheck.model.schedule import placed
from tdcheck.specification.instances import Instances
from tdcheck.symbolic.transform import Point
from tdcheck.symbolic.values import value_at


def seeds_at(
    point: Point, over: Instances, pair: Sequence[Job], time: Number, position: Number
) -> tuple[Instance, ...]:
    """Instances that end with the two jobs, after others that may fill the time and positions."""
    rows = [[value_at(point, value) for value in values_of(job)] for job in pair]
    ahead = max(0, int(value_at(point, position)) - 1)
    void, filling = ([ZERO, alpha, *rows[0][2:]] for alpha in (ZERO, value_at(point, time)))
    fronts = [[void] * ahead, [rows[0]] * ahead, [void] * (ahead - 1) + [filling]]
    return tuple(
        over.nearest([*front, *last], pair[0].shop)
        for front, last in product(fronts, (rows, rows[::-1]))
    )


def try_seeds(claim: RatioClaim, seeds: Sequence[Instance]) -> Iterator[Found]:
    """Compare the algorithm's run on each with that run with two neighbours swapped."""
    for instance in seeds:
        with suppress(InputError):  # The search reports users' errors, on smaller instances.
            if not claim.admits(instance):
                continue
            own = claim.subject.run(instance.jobs, claim.cost)
            jobs = own.jobs
            swaps = (
                placed([*jobs[:at], jobs[at + 1], jobs[at], *jobs[at + 2 :]])
                for at in range(len(jobs) - 1)
            )
            witness = Witness(instance, (own, min(swaps, key=claim.cost)), claim.cost)
            if claim.judge(witness).failure:
                witness, detail = presentable(claim, witness)
                yield Found(witness, "failed swap", detail)
                return
