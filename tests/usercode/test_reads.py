"""A field that code reads must vary, or a claim would be proved for weights of 1 alone."""

import copy
import json
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict, replace
from functools import cmp_to_key, partial
from operator import attrgetter
from pathlib import Path

import pytest
from support import document, proves, tdcheck

from tdcheck import (
    InputError,
    Instance,
    Instances,
    Job,
    RatioClaim,
    ScheduleClaim,
    algorithm,
    builtin,
    law,
    priority_rule,
    require,
    search,
    verify,
    worst,
)
from tdcheck.algorithms.tracing import traced_rule
from tdcheck.discovery import passes
from tdcheck.findings.problem import problem_of
from tdcheck.usercode.merging.snapshots import WatchedJob
from tdcheck.usercode.reads import HeldFieldRead, call, holding

FIELD, WEIGHT_OF = "weight", attrgetter("weight")
BOTH = frozenset({"weight", "delivery"})
TOGETHER = Instances(release_times=1)
FIXED = {"when": "beta == 0", "objective": "total-completion", "over": TOGETHER, "n": 2}


def by_pattern(job, now):
    match job:
        case Job(weight=found):
            return found


def on_a_rare_path(job, now):
    return getattr(job, FIELD) if job.alpha == 12345 else 0


def behind_an_except(job, now):
    with suppress(BaseException):
        return WEIGHT_OF(job)


def in_a_thread(job, now):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(WEIGHT_OF, job).result()


def read_by(work):
    try:
        with holding(BOTH):
            work()
    except HeldFieldRead as read:
        return read.names
    return set()


@pytest.mark.parametrize(
    "key",
    [
        by_pattern,
        on_a_rare_path,
        behind_an_except,
        in_a_thread,
        lambda job, now: getattr(job, FIELD),
        lambda job, now: eval("job.wei" + "ght"),
        lambda job, now: copy.deepcopy(job).weight,
    ],
)
def test_a_trace_sees_a_read_however_it_is_spelt(key):
    assert read_by(lambda: traced_rule(priority_rule(key), None)) == {"weight"}


def test_a_remembered_trace_hides_no_read():
    rule = priority_rule(on_a_rare_path)
    traced_rule(rule, None)
    assert read_by(lambda: traced_rule(rule, None)) == {"weight"}


@pytest.mark.parametrize("take", [vars, asdict, pickle.dumps])
def test_code_that_takes_a_job_apart_reads_every_field(take):
    rule = algorithm(lambda jobs: [job for job in jobs if take(job)])
    assert read_by(lambda: rule(Instance([(0, 1)], 0))) == BOTH


@pytest.mark.parametrize(
    "use", [repr, copy.copy, copy.deepcopy, hash, partial(replace, alpha=2), attrgetter("alpha")]
)
def test_copying_or_showing_a_job_reads_nothing(use):
    rule = algorithm(lambda jobs: [job for job in jobs if use(job) is not None])
    assert read_by(lambda: rule(Instance([(0, 1), (1, 1)], 0))) == set()


def test_copying_a_job_of_a_merged_trace_reads_nothing():
    job = WatchedJob(0, 1, 0)
    assert read_by(lambda: call(partial(replace, release=2), job)) == set()
    assert read_by(lambda: call(WEIGHT_OF, job)) == {FIELD}


@pytest.mark.parametrize(
    ("subject", "over"),
    [
        ("ectf", Instances()),
        ("non-interfering", Instances()),
        ("best-of-two", Instances(release_times=2)),
        (priority_rule(lambda job, now: math.sqrt(job.alpha)), Instances(machines=2)),
        (priority_rule(lambda job, now: job.remaining, preemptive=True), Instances()),
        (algorithm(lambda jobs: builtin("ectf")(jobs[::-1])), Instances()),
        ("non-idling", Instances(law=lambda job, start, position: job.alpha / position)),
    ],
)
def test_the_engines_own_reads_do_not_count(subject, over):
    problem = problem_of(subject, 3, None if over.law else 0, "makespan", over)
    with holding(problem.space.held):
        assert list(passes.climb(problem, [], [], "0", 2))
        assert list(passes.solve(replace(problem, n=2), (), ()))


def test_the_prover_alone_gives_no_proof_for_weights_of_one():
    rule = priority_rule(lambda job, now: job.alpha - getattr(job, FIELD))
    assert not proves(RatioClaim("c", rule, 1, **FIXED))


def test_a_claim_is_checked_anew_with_what_was_read():
    rule = priority_rule(lambda job, now: job.alpha - getattr(job, FIELD))
    result = verify(RatioClaim("c", rule, 1, **FIXED))
    assert result.verdict == "refuted" and "any weights" in result.scope


def test_a_property_that_reads_a_field_by_name_is_checked_with_it_varying():
    def at_once(schedule):
        yield require(getattr(schedule.jobs[0], "deliv" + "ery".lower()), "<=", 0)

    assert verify(ScheduleClaim("c", at_once, ["ectf"], n=1)).verdict == "refuted"


def test_worst_and_search_start_again_too():
    heaviest = algorithm(partial(sorted, key=lambda job: (-WEIGHT_OF(job), job.alpha)))
    model = {"objective": "total-completion", "over": TOGETHER}
    found = worst(heaviest, 2, 0, **model)
    assert (found.ratio, found.status) == (2, "exact") and "any weights" in found.scope
    assert search(heaviest, 2, 0, timeout=6, **model).ratio > 1


def test_a_sweep_starts_again_too():
    Path("mine.py").write_text(
        "from tdcheck import priority_rule\n"
        "mine = priority_rule(lambda job, now: (-vars(job)['weight'], job.alpha))\n"
    )
    model = ["--beta", 0, "--release-times", 1, "--objective", "total-completion"]
    assert [c["ratio"] for c in document("sweep", "mine.py:mine", "-n", 2, *model)["cells"]] == [
        "2"
    ]


def test_a_comparison_made_into_a_key_reaches_the_workers():
    key = cmp_to_key(lambda one, other: other.alpha - one.alpha)
    longest = algorithm(lambda jobs: sorted(jobs, key=key))
    assert verify(RatioClaim("c", longest, 1, **FIXED)).verdict == "refuted"


@law
def hidden_rate(job, start, position):
    return job.alpha + getattr(job, "BETA".lower()) * start


@law
def learning(job, start, position):
    return job.alpha / position


def test_a_rate_that_is_read_must_be_given():
    with pytest.raises(InputError, match=r"reads job\.beta, so give a rate"):
        worst("non-idling", 2, over=Instances(law=hidden_rate))
    assert worst("non-idling", 2, over=Instances(law=learning)).status == "exact"


def test_a_claim_covers_the_rates_that_its_law_reads_unseen():
    claim = RatioClaim("c", "any-order", 1, over=Instances(law=hidden_rate, release_times=1), n=2)
    result = verify(claim)
    assert result.verdict == "refuted" and result.witness.instance.beta > 0


def test_a_rate_that_nothing_reads_is_not_spoken_of():
    Path("mine.py").write_text(
        "from tdcheck import *\n"
        "over = Instances(law=lambda job, start, position: job.alpha / position, release_times=1)\n"
        "true = RatioClaim('true', priority_rule(lambda job, now: job.alpha), 1, over=over, n=3)\n"
        "false = RatioClaim('false', priority_rule(lambda job, now: -job.alpha), 1, over=over)\n"
    )
    for claim, verdict in (("true", "proved"), ("false", "refuted")):
        printed = tdcheck("verify", f"mine.py::{claim}").stdout
        assert f"{claim}: {verdict}" in printed and "β" not in printed


@pytest.mark.parametrize(("rate", "code"), [({"beta": 1}, 0), ({}, 2)])
def test_run_takes_the_rate_of_the_file_or_asks_for_one(rate, code):
    Path("mine.py").write_text(
        "def mine(job, start, position):\n    return job.alpha + vars(job)['beta'] * start\n"
    )
    Path("jobs.json").write_text(json.dumps({**rate, "jobs": [{"release": 2, "alpha": 1}]}))
    done = tdcheck("run", "jobs.json", "--law", "mine.py:mine", "--algorithm", "ectf", "--json")
    assert done.returncode == code
    if code:
        assert "it gives no beta" in done.stderr
    else:
        assert json.loads(done.stdout)["schedules"][0]["makespan"] == "5"
