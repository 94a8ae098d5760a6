"""A user's script for the first release, which uses its whole manual. Never adapt this file."""

from fractions import Fraction

import rules
from hypothesis import find
from tdcheck.properties.pseudomatchings import (
    BoundingGraph,
    Pseudomatching,
    inversion_matching,
    load_matchings,
)

from tdcheck import (
    InputError,
    Instance,
    Job,
    Schedule,
    builtin,
    read_instance,
    schedule_of,
    search,
    verify,
    worst,
)
from tdcheck.strategies import instances, mutations

instance = Instance([(0, 8), (7, 1)], beta=6)
assert instance.beta == 6
assert Instance([(0, 0.1, 1), Job(7, 1, 2, 0, "rush")]).beta is None
job = instance.jobs[1]
assert (job.release, job.alpha, job.beta, job.index, job.name) == (7, 1, 6, 1, "J2")
assert (job.start(2), job.completion(2)) == (7, 50)

run = builtin("non-interfering")(instance)
assert isinstance(run, Schedule)
assert (run.order, run.starts, run.completions, run.gaps) == ((1, 0), (7, 50), (50, 358), (7, 0))
assert (run.jobs[0], run.position(job), run.n, run.beta, run.beta_min) == (job, 0, 2, 6, 6)
assert (run.makespan, run.total_completion, run.total_alpha, run.total_idle) == (358, 408, 9, 7)
assert (run.max_release, run.max_alpha) == (7, 8)
assert "358" in run._repr_html_()
for name in ("ectf", "non-idling", "best-of-two", "optimal"):
    assert builtin(name)(instance).makespan == schedule_of(instance.jobs).makespan == 57
own = (rules.earliest_end, rules.considerate, rules.patient, rules.either_way, rules.careful)
assert [each(instance).makespan for each in own] == [57, 358, 358, 57, 57]

notes = []
options = {"beta": 6, "decimal": ",", "encoding": "utf-8", "sheet": None, "note": notes.append}
table = read_instance("jobs.csv", columns="release,alpha,-", **options)
assert table == instance
assert read_instance("jobs.csv", beta=6) == instance
try:
    Instance([(-1, 1)], beta=1)
except InputError as error:
    assert "negative" in str(error)
else:
    raise AssertionError("a negative release was taken")

result = verify(rules.too_good, n=2, beta=1, timeout=200, workers=1)
assert (result.claim, result.verdict) == ("too-good", "refuted")
assert "n = 2" in result.scope
first, *_, reference = result.witness.schedules
assert result.witness.ratio == first.makespan / reference.makespan > Fraction(5, 4)
assert (len(result.witness.instance.jobs), dict(result.witness.values)) == (2, {})
assert verify(rules.waits, store="store").verdict == "refuted"

exact = worst("ectf", 2, 1, objective="makespan")
assert (exact.ratio, exact.status, exact.attained) == (Fraction(3, 2), "exact", True)
assert exact.witness.ratio == exact.ratio
found = search(rules.earliest_end, 2, 1, seed=1, timeout=1, workers=1)
assert found.status == "lower-bound"
assert found.ratio is None or found.witness.ratio == found.ratio <= exact.ratio

assert len(find(instances(min_jobs=2, max_jobs=2, beta=[1, 2]), bool).jobs) == 2
assert len(find(mutations([instance], max_jobs=3, beta=6), bool).jobs) <= 3

graph = BoundingGraph(a=[1, 2, 2], o=[2, 1, 1])
assert Pseudomatching(graph, [(1, 1), (2, 1), (3, 1)]).is_rho(3)
assert graph.find_rho(2).edges == [(2, 1), (3, 1), (1, 2)]
assert graph.find_weak() and not graph.find_weak(strict=True)
pair = Instance([(1, 0), (0, 2)], beta=1)
assert inversion_matching(builtin("ectf")(pair), builtin("optimal")(pair)).is_weak()
assert all(
    each.is_rho(2)
    for each in load_matchings(builtin("non-interfering")(pair), builtin("optimal")(pair))
)
