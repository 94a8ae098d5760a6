import inspect
import math
import sys
from fractions import Fraction

import pytest

from tdcheck import (
    Identity,
    Instances,
    RatioClaim,
    ScheduleClaim,
    algorithm,
    builtin,
    not_before,
    priority_rule,
    require,
    verify,
    worst,
)
from tdcheck.checking.inquiry import Inquiry, Options
from tdcheck.checking.verdicts import result_of
from tdcheck.cli.verify import _quick_question
from tdcheck.discovery import passes
from tdcheck.discovery.sweep import Sweep, SweepCell
from tdcheck.errors import InputError
from tdcheck.files.catalogue import Target
from tdcheck.files.store import NoStore
from tdcheck.findings.constants import breakdowns, hinges
from tdcheck.findings.first_release import covers_later_releases
from tdcheck.findings.kinds import Agreement, Campaign, Exhausted, Fuzzed, Plan, WorstCase
from tdcheck.findings.problem import problem_of
from tdcheck.fuzzing.agreement import check_property
from tdcheck.model.jobs import Instance
from tdcheck.model.numbers import Exact
from tdcheck.model.objectives import MAKESPAN
from tdcheck.report.json_output import result_document
from tdcheck.report.sweep import sweep_csv, sweep_document

AT_ZERO = "the first release at 0"


def line_of(function, text):
    lines, first = inspect.getsourcelines(function)
    return f"{__file__}:{first + next(at for at, line in enumerate(lines) if text in line)}"


@pytest.mark.parametrize(
    "findings",
    [
        [],
        [Fuzzed(9, 9, 3)],
        [Plan(3, (Exact(1),)), Exhausted(1, Exact(1), True)],
        [Agreement("rule", 1, "they differ")],
    ],
)
def test_an_unknown_keeps_its_premises(findings):
    claim = RatioClaim("c", "ectf", 9, when="beta >= 1", over=Instances(release_times=2))
    inquiry = Inquiry(claim, "c", "", Options(), NoStore(), None, findings)
    result = result_of(Target("c", claim), [inquiry])
    assert result.verdict == "unknown"
    assert "with beta >= 1 and at most 2 release times" in result_document(result)["scope"]


def test_a_refutation_keeps_its_premises():
    result = verify(RatioClaim("c", "ectf", 1, when="beta == 1"), workers=1)
    assert (result.verdict, result.scope) == ("refuted", "n = 2, β = 1, with beta == 1")


@pytest.mark.parametrize("name", ["ectf", "non-idling", "non-interfering", "best-of-two"])
def test_the_built_in_rules_are_indifferent_to_the_first_release(name):
    assert covers_later_releases(builtin(name), MAKESPAN, Instances(), None)


@pytest.mark.parametrize(
    ("key", "over", "indifferent"),
    [
        (lambda job, now: job.release + job.alpha, {}, True),
        (lambda job, now: max(job.release, job.alpha), {}, False),
        (lambda job, now: job.alpha if now == 0 else -job.alpha, {}, False),
        (lambda job, now: min(job.release, 10**9), {}, False),
        (lambda job, now: math.sqrt(job.alpha), {}, False),
        (lambda job, now: job.alpha, {"rates": [1, 2]}, False),
    ],
)
def test_indifference_to_the_first_release_must_be_proved(key, over, indifferent):
    shown = covers_later_releases(priority_rule(key), MAKESPAN, Instances(**over), None)
    assert shown == indifferent


def test_scopes_say_where_the_first_release_is_zero():
    patient = algorithm(lambda jobs: [not_before(job, 3 * job.release) for job in jobs])
    assert verify(RatioClaim("c", patient, 1), n=1, beta=1, workers=1).scope.endswith(AT_ZERO)
    assert worst(patient, 1, 1, workers=1).scope.endswith(AT_ZERO)
    cell = SweepCell(
        problem_of(patient, 1, 1, "makespan", None), WorstCase(1, "exact", True, None), {}
    )
    assert sweep_document(Sweep([cell], []))["scope"] == AT_ZERO
    assert sweep_csv(Sweep([cell], [])).endswith(f",{AT_ZERO}\n")


def test_a_ratio_without_ties_is_against_the_optimum():
    found = worst("ectf", 3, 500, workers=1)
    assert AT_ZERO not in found.scope
    assert 1 < found.tie_free.ratio == found.tie_free.against_optimum().ratio <= found.ratio


def test_a_reference_that_is_not_optimal_comes_with_the_optimum():
    claim = ScheduleClaim("c", lambda a, b: a.makespan >= b.makespan, ["optimal", "ectf"])
    document = result_document(verify(claim, n=2, beta=1, workers=1))
    witness = document["witness"]
    own, last, best = (Exact(witness[key]["cost"]) for key in ("algorithm", "reference", "optimum"))
    assert Exact(witness["ratio"]) == own / last < 1
    assert (best, witness["optimum"]["ratio"]) == (own, "1")


def capped(job, now):
    end = job.completion(now)
    return min(end, 10**7)


def nudged(jobs):
    slack = 1e-6
    first, second = jobs
    return jobs[::-1] if second.alpha < first.alpha - slack else jobs


def nudged_by_share(jobs):
    first, second = jobs
    return jobs[::-1] if second.alpha < first.alpha * (1 - 1e-6) else jobs


def weighted(job, now):
    return 5000 * job.release + job.alpha


@pytest.mark.parametrize(
    ("code", "jobs", "written", "named"),
    [
        (capped, [(0, 10**8), (0, 10**7)], "10**7", "sentinel 10000000"),
        (nudged, [(0, "1e-7"), (0, 0)], "1e-6", "tolerance 1e-06"),
        (nudged_by_share, [(0, 10**7), (0, 10**7 - 1)], "1e-6", "tolerance 0.999999"),
        (weighted, [(1, 0), (0, 5001)], "5000", None),
        (capped, [(0, 2), (1, 0)], "10**7", None),
    ],
)
def test_a_constant_is_named_only_where_the_case_hinges_on_it(code, jobs, written, named):
    subject = (algorithm if "nudged" in code.__name__ else priority_rule)(code)
    problem = problem_of(subject, 2, 1, "makespan", None)
    said = list(hinges(subject, problem.witness_on(Instance(jobs, 1), (0, 1), (1, 0))))
    assert len(said) == bool(named)
    assert all(f"{named} at {line_of(code, written)};" in each for each in said)


def test_worst_and_verify_name_the_sentinel():
    rule = priority_rule(capped)
    assert line_of(capped, "10**7") in worst(rule, 2, 1, workers=1).hinges[0]
    refuted = verify(RatioClaim("c", rule, 2), n=2, beta=1, workers=1)
    assert line_of(capped, "10**7") in dict(refuted.evidence)["constant"]


def shortest(jobs):
    while jobs:
        least, pick = sys.maxsize, None
        for job in jobs:
            if job.alpha < least:
                least, pick = job.alpha, job
        jobs.remove(pick)
        yield pick


def test_code_that_fails_beyond_its_sentinel_is_told_so():
    with pytest.raises(InputError, match="fails on times that reach the sentinel") as raised:
        worst(algorithm(shortest), 2, 1, workers=1)
    assert line_of(shortest, "maxsize") in str(raised.value)
    assert not list(breakdowns(problem_of(priority_rule(capped), 2, 1, "makespan", None)))


def test_a_clear_violation_is_shown_in_place_of_a_slight_one():
    result = verify(RatioClaim("c", "ectf", "3/2 - 10^-9"), n=3, beta=1, workers=1)
    assert result.witness.ratio > Fraction(165, 100)
    assert result.detail.startswith(f"ratio {result.witness.ratio}")


def test_a_clear_violation_of_an_identity_is_shown():
    result = verify(Identity("c", "n <= 1 - 10^-9"), n=2, beta=1, workers=1)
    assert (result.verdict, result.witness.size) == ("refuted", 2)


def test_a_slight_violation_stands_where_there_is_no_other():
    result = verify(RatioClaim("c", "ectf", "3/2 - 10^-9"), n=2, beta=1, workers=1)
    assert (result.verdict, result.witness.ratio) == ("refuted", Fraction(3, 2))


def test_a_property_is_compared_with_real_runs():
    def two_faced(own, best):
        factor = 50 if own.__class__.__name__ == "Schedule" else 60
        return require(own.makespan, "<=", factor * best.makespan)

    def plain(own, best):
        return require(own.makespan, "<=", 50 * best.makespan)

    result = verify(ScheduleClaim("c", two_faced, ["ectf", "optimal"]), n=2, beta=1, workers=1)
    assert result.verdict == "unknown"
    assert line_of(two_faced, "def") in result.detail
    honest = ScheduleClaim("c", plain, ["non-idling", "any-schedule"])
    agreement = check_property(honest, Campaign(examples=20, size=3))
    assert agreement.tried > 10
    assert agreement.difference is None


def test_the_size_of_a_claim_bounds_all_its_work():
    def at_most_two(jobs):
        assert len(jobs) <= 2
        return jobs

    result = verify(RatioClaim("c", algorithm(at_most_two), 9, n=2, when="beta == 1"), workers=1)
    assert result.verdict == "holds"
    assert result.scope.startswith("β = 1, n ≤ 2")


def test_worst_has_a_lower_bound_however_soon_time_runs_out():
    found = worst("non-idling", 12, 1, timeout=0.001, workers=1)
    assert (found.status, found.witness.size) == ("lower-bound", 12)
    assert found.ratio == found.witness.against_optimum().ratio > 2


@pytest.mark.parametrize("length", [1, 1000])
def test_worst_has_a_lower_bound_under_a_narrow_premise(length):
    over = Instances(premise=lambda jobs: all(job.alpha == length for job in jobs))
    found = worst("ectf", 7, 1, over=over, timeout=0.001, workers=1)
    assert found.ratio >= 1
    assert [job.alpha for job in found.witness.instance.jobs] == [length] * 7


def test_smaller_sizes_give_a_bound_before_the_full_one_is_traced():
    by_alpha = algorithm(lambda jobs: sorted(jobs, key=lambda job: job.alpha))
    first = next(passes.solve_upwards(problem_of(by_alpha, 12, 1, "makespan", None), (), ()))
    assert (first.status, first.witness.size) == ("lower-bound", 12)
    assert first.ratio > 1


@pytest.mark.parametrize(("subject", "verdict"), [("non-idling", "holds"), ("ectf", "refuted")])
def test_a_quick_question_at_rate_zero_is_checked_there(subject, verdict):
    (target,) = _quick_question(subject, "1", None, "makespan", Instances(), (Exact(0),))
    result = verify(target.claim, n=2, beta=0, workers=1)
    assert (result.verdict, "β = 0" in result.scope) == (verdict, True)
