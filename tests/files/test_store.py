import json
from dataclasses import replace
from pathlib import Path

import pytest

from tdcheck import InputError, Instance, not_before, read_instance, schedule_of
from tdcheck.claims.witness import Witness
from tdcheck.files.output import write_atomically
from tdcheck.files.store import SHIPPED, Entry, Store

# As format 1 wrote it. It must open in every release.
FORMAT_1 = {
    "format": 1,
    "claim": "theorem-non-interfering",
    "part": "upper-bound",
    "kind": "counterexample",
    "engine": "z3",
    "beta": "6",
    "jobs": [{"release": "0", "alpha": "8"}, {"release": "7", "alpha": "1"}],
    "objective": "makespan",
    "algorithm": {"order": [1, 0], "cost": "358"},
    "reference": {"order": [0, 1], "cost": "57"},
    "ratio": "358/57",
}


def entry(hold=0, claim="theorem-non-interfering"):
    jobs = (instance := Instance([(0, 8), (7, 1)], 6)).jobs
    schedules = (schedule_of([not_before(jobs[1], hold), jobs[0]]), schedule_of(jobs))
    return Entry(claim, "upper-bound", "counterexample", "z3", Witness(instance, schedules))


def test_format_1_is_written_and_read():
    path = Store("store").save(entry())
    assert json.loads(path.read_text()) == FORMAT_1
    assert Store("store").entries() == [replace(entry(), path=path)]
    assert read_instance(path) == entry().witness.instance


def test_waiting_survives_the_store():
    Store("store").save(entry(hold=9))
    assert Store("store").entries()[0].witness.schedules[0].starts == (9, 64)


def test_a_witness_is_never_stored_twice():
    Store("store").save(entry()).rename("store/renamed.json")
    assert (
        Store("store", fresh=True).save(replace(entry(), engine="hypothesis")).name
        == "renamed.json"
    )
    assert len(list(Path("store").iterdir())) == 1


@pytest.mark.parametrize(
    "change",
    [
        {"format": 2},
        {"claim": None},
        {"ratio": "7"},
        {"jobs": [1, 2]},
        {"jobs": []},
        {"beta": "-1"},
        {"algorithm": {"order": [0, 0]}},
        {"algorithm": {"order": [1, 0], "cost": "359"}},
        {"algorithm": {"order": [1, 0], "starts": ["0", "1"]}},
        {"values": 3},
    ],
    ids=str,
)
def test_a_damaged_file_is_named_and_left_untouched(change):
    path = Store("store").save(entry())
    path.write_text(damaged := json.dumps(FORMAT_1 | change))
    warnings = []
    store = Store("store", warn=warnings.append)
    assert store.entries() == []
    assert str(path) in warnings[0]
    assert store.save(entry()) != path
    assert path.read_text() == damaged


def test_finds_go_to_the_users_folder_whatever_the_claim_is_called():
    shipped = sorted(SHIPPED.iterdir())
    path = Store().save(entry(claim="../../up/\x1b[2J"))
    assert path.parent == Path(".tdcheck/counterexamples")
    assert sorted(SHIPPED.iterdir()) == shipped


def test_a_store_that_cannot_be_written_costs_a_warning():
    Path("file").touch()
    warnings = []
    assert Store("file/store", warn=warnings.append).save(entry()) is None
    assert "not saved" in warnings[0]


def test_a_failed_write_leaves_the_old_file(monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    Path("kept").write_text("old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="No space"):
        write_atomically(Path("kept"), "new")
    assert [path.read_text() for path in Path().iterdir()] == ["old"]
