"""What becomes of a proof that is wrong."""

import sys

import pytest

from tdcheck import Identity, Instances, RatioClaim, verify
from tdcheck.checking import work
from tdcheck.checking.inquiry import Inquiry, Options
from tdcheck.checking.verdicts import result_of
from tdcheck.files.catalogue import Target
from tdcheck.files.store import NoStore
from tdcheck.findings.kinds import Found, Proof
from tdcheck.proof.coq.file import CoqFile, checked
from tdcheck.stress.campaign import stress
from tdcheck.tasks.pool import Pool


def late():
    return Identity("late", "n <= 40 or beta == 1")


@pytest.fixture
def gullible_prover(monkeypatch):
    """Every claim is proved. The finding is handed over at once, since workers see no patch."""
    submit = Pool.submit

    def with_a_made_up_proof(pool, task):
        if task.function is not work.prove:
            return submit(pool, task)
        task.on_item(Proof("induction", "made up", (), ()))
        return task.on_end(None)

    monkeypatch.setattr(Pool, "submit", with_a_made_up_proof)


def test_a_false_proof_is_refuted_however_the_search_is_narrowed(gullible_prover, monkeypatch):
    narrowed = {"n": 1, "beta": 1, "workers": 1}
    result = verify(late(), store="store", **narrowed)
    assert (result.verdict, result.witness.size) == ("refuted", 41)
    assert "the prover was at fault" in dict(result.evidence)["warning"]

    monkeypatch.setenv("TDCHECK_NO_STRESS", "1")
    assert verify(late(), store="store", **narrowed).saved == result.saved
    unguarded = verify(late(), **narrowed)
    assert (unguarded.verdict, dict(unguarded.evidence)["stress test"]) == ("proved", "turned off")


@pytest.mark.parametrize(
    ("script", "rejected"),
    [
        ("sys.exit('Error: Tactic failure: Cannot find witness.')", True),
        ("print('Closed under the global context')", True),
        ("sys.exit('Error: Out of memory.')", False),
        ("sys.exit('Error: Timeout!')", False),
        ("sys.exit(137)", False),
    ],
)
def test_only_an_opinion_of_coq_is_a_rejection(script, rejected):
    file = checked("text", [sys.executable, "-c", f"import sys; {script}"])
    assert file.fault
    assert file.rejected == rejected


def test_a_missing_coqc_rejects_nothing():
    assert not checked("text", ["./no-coqc"]).rejected


def test_a_rejected_export_undoes_a_proof_and_not_a_counterexample():
    def result(*findings):
        rejection = CoqFile("text", fault="no", rejected=True)
        options = Options(cross_check=True)
        inquiry = Inquiry(late(), "late", "", options, NoStore(), None, [*findings, rejection])
        return result_of(Target("late", late()), [inquiry])

    undone = result(Proof("induction", "", (), ()))
    assert undone.detail.startswith("DISAGREEMENT: coqc rejects")
    assert undone.coq.text == "text"
    assert isinstance(found := stress(late()), Found)
    assert result(found).verdict == "refuted"


def test_an_example_keeps_its_size_and_names_its_machines_once():
    over = Instances(machines=[2, 3], release_times=1)
    claim = RatioClaim(
        "c", "any-order", at_least="3/2", when="beta == 0 and m == 2", over=over, n=3
    )
    result = verify(claim, n=1, workers=1)
    assert result.verdict == "proved"
    assert result.scope == "n = 3, β = 0, with beta == 0 and m == 2 and a common release"
