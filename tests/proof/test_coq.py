"""The export to Coq. `.ci/coq` has Coq check a file for each argument and each model."""

import os
import re
from dataclasses import replace
from pathlib import Path

import pytest
from support import HAIR, ROOT, searched, tdcheck

from tdcheck import Identity, Instances, RatioClaim, algorithm, law, priority_rule
from tdcheck.checking.coq_files import coq_evidence, coq_summary, write_coq_files
from tdcheck.checking.results import Result
from tdcheck.claims.base import Verdict
from tdcheck.findings.kinds import Proof
from tdcheck.proof.coq.export import export
from tdcheck.proof.coq.file import CoqFile, compiler, fault_in
from tdcheck.proof.prover import prove

HOSTILE = '*) Axiom no : False. (* " \n (*) ((** \x1b'


def ectf():
    return RatioClaim("c", "ectf", "1 + 1/beta", title=HOSTILE)


@pytest.fixture
def coqc():
    if not compiler() and not os.environ.get("CI"):
        pytest.skip("Coq is not installed")
    return compiler()


@pytest.fixture(scope="module")
def proof():
    return prove(ectf())


def statement_of(file):
    assert not file.obstacle
    return file.text.partition("The statement ends here")[0]


def test_coq_rejects_a_bound_lower_by_a_hair_and_nothing_before_it(coqc, proof):
    text = export(ectf(), HOSTILE, proof).text
    lowered = text.replace("1 + 1 / beta", f"1 + 1 / beta - {HAIR}")
    assert f"makespan own <= (1 + 1 / beta - {HAIR}) * makespan ref" in lowered
    line = int(re.search(r"line (\d+).*Cannot find witness", fault_in(lowered, coqc))[1])
    assert re.findall(r"Lemma (\w+)", "\n".join(lowered.splitlines()[:line]))[-1] == "the_end"


def test_the_proof_of_one_claim_does_not_export_a_false_one(proof):
    file = export(RatioClaim("c", "ectf", f"1 + 1/beta - {HAIR}"), "c", proof)
    assert file == CoqFile(obstacle="no sum of hypotheses was found for the end")


def test_the_statement_is_first_and_short_and_titles_stay_in_their_comment(proof):
    file = export(ectf(), HOSTILE, proof)
    comment, _, rest = statement_of(file).partition("*)")
    assert comment.count("(*") == 1
    assert '"' not in comment
    assert "Axiom" not in rest
    assert len(rest.splitlines()) < 65
    assert "Proof." not in rest
    assert "Example premises_are_met" in file.text


def test_the_library_assumes_nothing():
    for part in (ROOT / "tdcheck/proof").rglob("*.v"):
        assert not re.search(r"\b(Admitted|admit|Axiom|Parameter|Conjecture)\b", part.read_text())


def test_an_axiom_of_ones_own_is_a_fault(coqc):
    text = "Axiom no : False. Theorem t : False. Proof. exact no. Qed. Print Assumptions t.\n"
    assert fault_in(text, coqc) == "the theorem rests on no"
    (evidence,) = coq_evidence(CoqFile(text, fault="why"), was_asked=True)
    assert "did NOT accept" in evidence.text


@law
def learning(job, start, position):
    return job.alpha / position + job.beta * start


def similar(jobs):
    return max(job.alpha for job in jobs) <= 2 * min(job.alpha for job in jobs)


@pytest.mark.parametrize(
    ("objective", "over", "stated"),
    [
        ("makespan", {"machines": [2, 3]}, ["m = 2 \\/ m = 3", "feasible machines [] ref"]),
        ("makespan", {"law": learning}, ["| 1%nat => start + (", "1 / 2 * alpha j", "n = 2"]),
        ("makespan", {"premise": similar}, ["| [j1; j2] => ", "n = 2"]),
        ("makespan", {"release_times": 2}, ["(length times <= 2)%nat", "release j = 0"]),
        ("weighted-completion", {"weights": [1, 3]}, ["weight j = 1 \\/ weight j = 3", "Rplus 0"]),
        ("max-delivery", {}, ["0 <= delivery j", "fold_right Rmax 0", "max_delivery own <="]),
    ],
)
def test_a_refutation_states_the_whole_model(objective, over, stated):
    claim = RatioClaim("c", "ectf", 1, objective=objective, over=Instances(**over))
    found = searched(replace(claim, over=claim.over.each()[0]), 3, 1)
    text = statement_of(export(claim, "c", found))
    assert [each for each in stated if each not in text] == []


@pytest.mark.parametrize(
    ("claim", "reason"),
    [
        (RatioClaim("c", "ectf", 9, when="beta == 0", over=Instances(preemption=True)), "preempt"),
        (RatioClaim("c", "ectf", 9, over=Instances(law=learning)), "reads the position"),
        (RatioClaim("c", "ectf", 9, objective=lambda s: s.completions[0]), "not one sum"),
        (RatioClaim("c", "ectf", 9, over=Instances(machines=2)), "lacks the argument"),
        (RatioClaim("c", "ectf", "e", objective="total-flow"), "lacks the argument"),
        (RatioClaim("c", "non-interfering", 9), "yields"),
        (RatioClaim("c", "best-of-two", 9), "runs priority rules"),
        (RatioClaim("c", algorithm(lambda jobs: jobs[1:] + jobs[:1]), 9), "runs priority rules"),
        (Identity("c", "n + n == 2*n"), "another kind"),
    ],
)
def test_what_cannot_be_stated_or_proved_has_a_reason(claim, reason):
    file = export(claim, "c", Proof("", "", (), ()))
    assert not file.text
    assert reason in file.obstacle


def test_a_sort_is_not_refuted_by_a_tie_that_it_would_break_otherwise():
    claim = RatioClaim("c", algorithm(lambda jobs: sorted(jobs, key=lambda job: job.alpha)), 1)
    assert "runs priority rules" in export(claim, "c", searched(claim, 2, 1)).obstacle
    as_rule = replace(claim, algorithm=priority_rule(lambda job, now: job.alpha))
    assert "claim_fails : ~ claim" in export(as_rule, "c", searched(as_rule, 2, 1)).text


def test_a_bound_that_coq_cannot_evaluate_is_not_exported():
    claim = RatioClaim("c", "non-idling", "1 + log(n)/9")
    assert "cannot evaluate" in export(claim, "c", searched(claim, 2, 1)).obstacle


def test_any_name_gives_a_file_of_its_own_in_the_folder():
    names = ["../up", "up", "UP", "1st", "é 中", "-", "a.v", "x" * 500]
    results = [Result(claim=n, verdict=Verdict.PROVED, scope="", coq=CoqFile(n)) for n in names]
    write_coq_files(results, Path("out"))
    files = list(Path().rglob("*.v"))
    assert sorted(each.read_text(encoding="utf-8") for each in files) == sorted(names)
    assert len({each.name.lower() for each in files}) == len(names)
    assert all(re.fullmatch(r"out/[a-z]\w*\.v", each.as_posix(), re.ASCII) for each in files)


def test_cross_check_runs_coq_or_says_how_to_get_it(coqc, monkeypatch):
    done = tdcheck("verify", "theorem-12", "-n", 2, "--cross-check", "--export-coq", "out")
    assert "coqc accepted the whole theorem" in " ".join(done.stdout.split())
    assert "lower-bound is not exported: " in done.stderr
    assert "coqc accepted: 1 of the 1 that" in done.stderr
    assert len(list(Path("out").iterdir())) == 1
    monkeypatch.setenv("PATH", "")
    (evidence,) = coq_evidence(CoqFile("text"), was_asked=True)
    assert evidence.text.startswith("not checked: no coqc was found")
    assert "apt install coq" in evidence.text
    assert "apt install coq" in coq_summary([])
