"""Hypothesis strategies for instances that are rich in ties and near-ties."""

from collections.abc import Sequence
from typing import Any

from hypothesis import assume
from hypothesis import strategies as st

from tdcheck.fuzzing.premises import repaired
from tdcheck.model.fields import Field
from tdcheck.model.jobs import FIELDS, REQUIRED, Instance, Job, completion_time, values_of
from tdcheck.model.numbers import ZERO, Exact
from tdcheck.model.schedule import schedule_of
from tdcheck.model.shop import Shop
from tdcheck.specification.instances import Instances, rate_list
from tdcheck.specification.ranges import Range

_RATES = tuple(map(Exact, ("1", "1/2", "2", "3", "1/4", "1/10", "6", "10", "1/100", "100")))
_NUDGES = st.sampled_from([Exact(each) for each in ("0", "0", "0", "1/100", "-1/100", "1", "-1")])
_WEIGHTS = st.one_of(st.integers(1, 4), st.integers(1, 100)).map(Exact)
_SIZES = st.one_of(st.integers(0, 4), st.integers(0, 40), st.integers(0, 2000)).map(Exact)


def rates() -> st.SearchStrategy[Exact]:
    """Draw positive rates, small and large."""
    any_fraction = st.builds(Exact, st.integers(1, 60), st.integers(1, 24))
    return st.one_of(st.sampled_from(_RATES), any_fraction)


def _rate_source(beta: Any) -> st.SearchStrategy[Exact]:
    if beta is None:
        return rates()
    return beta if isinstance(beta, st.SearchStrategy) else st.sampled_from(rate_list(beta, "beta"))


def _own_rates(over: Instances) -> st.SearchStrategy[Exact]:
    if over.zero_rates:
        return st.one_of(st.just(ZERO), rates())
    return st.sampled_from(over.rate_set) if over.rate_set else rates()


def _completed(draw: st.DrawFn, rows: Sequence[Sequence[Exact]], over: Instances) -> Instance:
    """Draw what the rows lack, and return the nearest instance within the premises."""
    times = st.one_of(_SIZES, st.sampled_from([time for row in rows for time in row[:2]]))

    def completed(row: Sequence[Exact]) -> list[Exact]:
        had = dict(zip(FIELDS, row, strict=False))

        def value(field: Field, allowed: Range) -> Exact:
            if field.name in had and allowed.holds_of(had[field.name]):
                return had[field.name]
            if allowed.listed:
                return draw(st.sampled_from(allowed.listed))
            return draw(times if field.is_time else _WEIGHTS)

        return over.job_values(value, **{name: had[name] for name in REQUIRED})

    full = list(map(completed, rows))
    shops: list[Shop] = over.shops
    instance = over.nearest(full, draw(st.sampled_from(shops)) if shops[1:] else shops[0])
    if over.premise is not None and not over.admits(instance.jobs):
        instance = repaired(instance, over)
        assume(over.admits(instance.jobs))
    return instance


@st.composite
def instances(
    draw: st.DrawFn,
    min_jobs: int = 1,
    max_jobs: int = 6,
    beta: Any = None,
    over: Instances = Instances(),  # noqa: B008 - it is frozen
) -> Instance:
    """Draw instances within the premises, whose releases lie at or near completion times.

    `beta` is a value, a list of values or a strategy; by default it is any positive rate.
    """
    shared = draw(_rate_source(beta))
    rows: list[tuple[Exact, Exact, Exact]] = []
    landmarks = [ZERO]
    for _ in range(draw(st.integers(min_jobs, max_jobs))):
        rate = shared if over.rates is None else draw(_own_rates(over))
        rows.append(_job_near(draw, landmarks, [row[1] for row in rows], rate))
        release, alpha, _ = rows[-1]
        after = draw(st.sampled_from(landmarks))
        landmarks += [Job(release, alpha, rate).completion(now) for now in (after, landmarks[-1])]
    return _completed(draw, draw(st.permutations(rows)), over)


def _job_near(
    draw: st.DrawFn, landmarks: Sequence[Exact], alphas: Sequence[Exact], rate: Exact
) -> tuple[Exact, Exact, Exact]:
    mark = st.sampled_from(landmarks)
    style = draw(st.integers(0, 4))
    release = draw(_SIZES) if style == 4 else draw(mark) / (1 + rate if style == 3 else 1)
    release = max(ZERO, release + draw(_NUDGES)) if style else ZERO
    style = draw(st.integers(0, 4))
    if style == 3 and alphas:
        alpha = draw(st.sampled_from(alphas)) + draw(_NUDGES)
    elif style == 4:  # It completes just when another does.
        alpha = draw(mark) - completion_time(max(release, draw(mark)), ZERO, rate) + draw(_NUDGES)
    else:
        alpha = draw(_SIZES) if style else ZERO
    return Exact(release), Exact(max(ZERO, alpha)), rate


@st.composite
def mutations(
    draw: st.DrawFn,
    seeds: Sequence[Instance],
    max_jobs: int = 8,
    beta: Any = None,
    over: Instances = Instances(),  # noqa: B008 - it is frozen
) -> Instance:
    """Draw one of the seeds after a few small changes, or none."""
    seed = draw(st.sampled_from(seeds))
    rows = [list(values_of(job)) for job in seed.jobs[:max_jobs]]
    keep_rates = draw(st.booleans()) and beta is None
    if over.rates is not None:
        for row in rows:
            if not over.ranges["beta"].holds_of(row[2]):
                row[2] = draw(_own_rates(over))
    elif not (keep_rates and seed.beta):
        shared = draw(_rate_source(beta))
        rows = [[*row[:2], shared, *row[3:]] for row in rows]
    for _ in range(draw(st.integers(0, 3))):
        at, change = draw(st.integers(0, len(rows) - 1)), draw(st.integers(0, 3))
        landmarks = [ZERO, *schedule_of(Instance(sorted(rows)).jobs).completions]
        if change == 0:
            side = draw(st.integers(0, 1))
            factor = draw(st.sampled_from((1, 2, Exact(1, 2), Exact(11, 10), Exact(9, 10))))
            rows[at][side] = max(ZERO, rows[at][side] * factor + draw(_NUDGES))
        elif change == 1 and len(rows) > 1:
            del rows[at]
        elif change == 2 and len(rows) < max_jobs:
            rows.append(list(rows[at]))
        elif len(rows) < max_jobs:
            rows.append(list(_job_near(draw, landmarks, [row[1] for row in rows], rows[at][2])))
    return _completed(draw, rows, over)
