"""A quick run of the generators of false claims. `python -m soundness` is the long one."""

from pathlib import Path
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from soundness import trial
from soundness.__main__ import main
from soundness.trial import Answer, run_trial

SEEDS = {"identities": 12, "families": 10, "properties": 10, "ratios": 16}


@pytest.mark.parametrize("kind", SEEDS)
def test_no_false_claim_is_proved_though_many_twins_are(kind):
    trials = [run_trial(kind, seed, seconds=2) for seed in range(SEEDS[kind])]
    found = [
        f"seed {each.seed}: {each.finding.answer}: {each.finding.detail}\n{each.finding.source}"
        for each in trials
        if each.finding
    ]
    assert not found, "\n".join(found)
    assert sum(each.twin.answer is Answer.PROVED for each in trials) >= len(trials) / 3


@pytest.mark.parametrize(
    ("prover", "answer"),
    [(lambda claim: SimpleNamespace(summary=""), "proved"), (lambda claim: 1 / 0, "crashed")],
)
def test_the_command_saves_what_a_faulty_prover_gets_wrong(monkeypatch, prover, answer):
    monkeypatch.setattr(trial, "Proof", SimpleNamespace)
    monkeypatch.setattr(trial, "prove", prover)
    result = CliRunner().invoke(main, ["--kind", "ratios", "--seed", "1", "--count", "1"])
    assert result.exit_code == 1
    assert f"ratios, seed 1 (hidden field): {answer}" in result.output
    saved = Path("soundness-findings/ratios_1.py").read_text(encoding="utf-8")
    assert saved.startswith("# This claim is false at m = 1")
