import math
import os
import signal
from dataclasses import replace
from fractions import Fraction

import pytest

from tdcheck import Identity, Instances, RatioClaim, ScheduleClaim, Theorem, priority_rule, verify
from tdcheck.checking.inquiry import Inquiry, Options
from tdcheck.checking.results import exit_code
from tdcheck.checking.verdicts import result_of
from tdcheck.checking.work import Opinion
from tdcheck.claims.base import Verdict
from tdcheck.files.catalogue import Target
from tdcheck.files.store import NoStore
from tdcheck.findings.kinds import (
    Agreement,
    Exhausted,
    Fuzzed,
    Obligation,
    Plan,
    Proof,
    Stressed,
    Undecided,
)
from tdcheck.model.numbers import Exact
from tdcheck.proof.coq.file import CoqFile

ONE, TWO = Exact(1), Exact(2)
PLAN = Plan(2, (ONE, TWO))
SEARCHED = [Exhausted(n, beta, True) for n in (1, 2) for beta in (ONE, TWO)]
STEP = Obligation("the step", "unsat", "")
PROOF = Proof("induction", "", (), (STEP,))
STRESSED_PROOF = [PROOF, Stressed(30, 200)]


@pytest.mark.parametrize(
    ("findings", "verdict"),
    [
        ([], "unknown"),
        ([Fuzzed(10**6, 10**6, 8)], "unknown"),
        ([PLAN, *SEARCHED], "holds"),
        ([PLAN, *SEARCHED[:-1]], "unknown"),
        ([PLAN, *SEARCHED[1:]], "unknown"),
        ([PLAN, *SEARCHED, Undecided("out of time")], "unknown"),
        ([PLAN, *(replace(each, met=False) for each in SEARCHED)], "vacuous"),
        ([PLAN, *(replace(each, met=None) for each in SEARCHED)], "unknown"),
        ([PLAN, *SEARCHED, Agreement("rule", 1, "they differ")], "unknown"),
        ([PLAN, *SEARCHED, *STRESSED_PROOF], "proved"),
        ([PLAN, *SEARCHED[:1], *STRESSED_PROOF, Undecided("out of time")], "proved"),
        ([PLAN, *STRESSED_PROOF], "unknown"),
        ([PLAN, *(replace(each, met=False) for each in SEARCHED), *STRESSED_PROOF], "vacuous"),
        ([PLAN, *SEARCHED, *STRESSED_PROOF, Undecided("no replay", unexplained=True)], "unknown"),
        ([PLAN, *SEARCHED, *STRESSED_PROOF, Opinion(STEP, "unknown")], "proved"),
        ([PLAN, *SEARCHED, *STRESSED_PROOF, Opinion(STEP, "sat")], "unknown"),
        ([PLAN, *SEARCHED, PROOF], "holds"),
        ([PLAN, *SEARCHED, PROOF, Undecided("out of time in the stress test")], "unknown"),
        ([PLAN, *SEARCHED, PROOF, Stressed(30, 200, misreading="the key")], "unknown"),
        ([PLAN, *SEARCHED, *STRESSED_PROOF, CoqFile("text", fault="it took too long")], "proved"),
        ([PLAN, *SEARCHED, *STRESSED_PROOF, CoqFile("text", fault="no", rejected=True)], "unknown"),
    ],
)
def test_findings_give_no_better_verdict_than_they_earn(findings, verdict):
    claim = Identity("c", "n + beta >= 1")
    inquiry = Inquiry(claim, "c", "", Options(cross_check=True), NoStore(), None, findings)
    assert result_of(Target("c", claim), [inquiry]).verdict == verdict


def test_exit_codes():
    assert [exit_code([each]) for each in Verdict] == [1, 1, 3, 0, 0]
    assert exit_code([Verdict.UNKNOWN, Verdict.REFUTED, Verdict.PROVED]) == 1


def test_a_bound_first_false_at_21_jobs_merely_holds():
    result = verify(RatioClaim("c", "ectf", "2 - 10^-6", when="beta == 1"), n=4, beta=1)
    assert (result.verdict, result.scope) == ("holds", "β = 1, n ≤ 4, with beta == 1")


def test_the_scope_tells_every_beta_from_some():
    result = verify(RatioClaim("c", "non-interfering", "(1 + beta)^(n-1) + 1", n=4, betas=[1, 2]))
    assert (result.verdict, result.scope) == ("holds", "every β, n ≤ 3; β ∈ {1, 2}, n ≤ 4")


def test_a_narrow_window_of_beta_is_refuted_by_default():
    result = verify(RatioClaim("c", "ectf", "min(1 + 1/beta, 1 + 10^6*(beta - 0.7391)^2)", n=3))
    assert result.verdict == "refuted"
    assert abs(result.witness.beta - Fraction("0.7391")) < Fraction(1, 1000)


def test_an_empty_premise_is_vacuous_even_if_a_proof_exists():
    assert verify(RatioClaim("c", "ectf", 1, when="beta < 0"), n=2).verdict == "vacuous"
    assert (
        verify(RatioClaim("c", "ectf", 2, when="beta >= 1"), n=2, beta="1/2").verdict == "vacuous"
    )


@pytest.mark.parametrize(("most", "verdict"), [(0, "vacuous"), (1, "holds")])
def test_a_premise_may_admit_no_instance_of_the_largest_size(most, verdict):
    claim = RatioClaim("c", "non-idling", 1, over=Instances(premise=lambda jobs: len(jobs) <= most))
    assert verify(claim, n=2, beta=1, workers=1).verdict == verdict


def test_a_theorem_takes_its_weakest_part():
    parts = [Identity("true", "n >= 1"), RatioClaim("small", "non-idling", 100, n=2, betas=[1])]
    result = verify(Theorem("t", parts), beta=1)
    assert (result.verdict, [part.verdict for part in result.parts]) == (
        "holds",
        ["proved", "holds"],
    )


def test_a_theorem_keeps_the_scope_of_each_part():
    parts = [Identity("all", "n >= 1"), Identity("some", "beta >= 1", when="beta >= 2")]
    assert verify(Theorem("t", parts), n=1).scope.endswith(
        "some: every n and β > 0, with beta >= 2"
    )


def test_the_scope_names_zero_only_if_the_claim_covers_it():
    def scope(**options):
        return verify(RatioClaim("c", "non-idling", 9, **options), n=2, beta=[0, 1]).scope

    assert (scope(), scope(when="beta >= 0")) == (
        "β = 1, n ≤ 2",
        "β ∈ {0, 1}, n ≤ 2, with beta >= 0",
    )


def test_some_instance_is_proved_by_one_and_never_refuted_by_none():
    assert verify(RatioClaim("c", "ectf", at_least="7/4"), n=3, beta=1).verdict == "proved"
    assert verify(RatioClaim("c", "ectf", at_least="7/4 + 10^-9"), n=3, beta=1).verdict == "unknown"


def test_untraceable_code_can_be_refuted_but_never_holds():
    rooted = priority_rule(lambda job, now: math.sqrt(job.completion(now)))
    result = verify(RatioClaim("c", rooted, 100), n=2, beta=1)
    assert result.verdict == "unknown"
    assert "test_verdicts.py" in result.detail
    assert verify(RatioClaim("c", rooted, "11/10"), n=3, beta=1).verdict == "refuted"


def test_a_time_out_is_unknown_and_says_what_was_established():
    result = verify(RatioClaim("c", "non-interfering", "2^(n-1) + 1/2"), n=30, beta=1, timeout=6)
    assert result.verdict == "unknown"
    assert "out of time" in result.detail


def test_a_worker_that_keeps_dying_gives_unknown():
    def dies(schedule):
        os.kill(os.getpid(), signal.SIGKILL)

    result = verify(ScheduleClaim("c", dies, ["ectf"]), n=2, beta=1)
    assert result.verdict == "unknown"
    assert "killed" in result.detail
