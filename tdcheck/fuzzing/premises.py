"""Moving a random instance into a user's premise, which chance alone seldom meets."""

from dataclasses import replace

from tdcheck.errors import Untraceable
from tdcheck.exact.encoding.layout import Layout
from tdcheck.model.jobs import Instance, values_of
from tdcheck.specification.instances import Instances
from tdcheck.symbolic.values import Sym, formula, value_at

_SECONDS = 1.0


def repaired(instance: Instance, over: Instances) -> Instance:
    """Keep each value in turn if the premises can still be met, and let Z3 choose the others."""
    from tdcheck.symbolic.solver import Solver

    layout = Layout(len(instance.jobs), instance.beta, replace(over, machines=instance.machines))
    try:
        met, _ = over.premise_at(layout.jobs)
    except Untraceable:
        return instance
    solver = Solver(map(formula, [*layout.constraints, met]))
    if (point := solver.check(seconds=_SECONDS).point) is None:
        return instance
    for symbolic, job in zip(layout.jobs, instance.jobs, strict=True):
        for variable, value in zip(values_of(symbolic), values_of(job), strict=True):
            if isinstance(variable, Sym):
                kept = formula(variable == value)
                if (found := solver.check(kept, seconds=_SECONDS).point) is not None:
                    point = found
                    solver.add(kept)
    return instance.with_jobs(
        [value_at(point, each) for each in values_of(job)] for job in layout.jobs
    )
