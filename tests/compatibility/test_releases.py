"""Each folder here was made with a release. Every later release must run and open all of it."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import document

from tdcheck import read_instance

HERE = Path(__file__).parent
# The false claims of each release's `rules.py`, whose counterexamples are in its store.
REFUTED = {
    "first_release": "too-good waits own-rates at-once",
    "second_release": "parallel weighted delivered learned interrupted waits own-rates family",
}


@pytest.fixture(params=sorted(each.parent.name for each in HERE.glob("*/surface.txt")))
def release(request):
    return request.param


@pytest.fixture
def stored(release):
    """Copies a release's folder to the current one. What it stored must be left as it is."""
    shutil.copytree(HERE / release, ".", dirs_exist_ok=True)
    files = {path: path.read_bytes() for path in Path().glob("*/*.json")}
    yield list(files)
    assert {path: path.read_bytes() for path in files} == files


def python(script):
    done = subprocess.run([sys.executable, script], capture_output=True, timeout=900)
    assert done.returncode == 0, done.stderr.decode()
    assert b"damaged" not in done.stderr
    return done.stdout.decode()


def test_its_program_runs(stored):
    python("program.py")


def test_its_names_options_ids_keys_and_exit_codes_remain(stored):
    promised = set(Path("surface.txt").read_text().splitlines())
    assert promised - set(python(HERE / "surface.py").splitlines()) == set()


def test_its_store_refutes_without_a_search(release, stored):
    claims = [f"rules.py::{name}" for name in REFUTED[release].split()]
    results = document("verify", *claims, "--store", "store", code=1)["results"]
    assert ["stored" in str(each["evidence"]) for each in results] == [True] * len(claims)


def test_its_witnesses_and_cells_are_instances(stored):
    for path in stored:
        saved = json.loads(path.read_text())
        witness = saved.get("witness", saved)
        if "jobs" not in witness:
            continue
        instance = read_instance(path, strict=True, note=print)
        assert instance.machines == witness.get("machines", 1)
        for job, written in zip(instance.jobs, witness["jobs"], strict=True):
            fields = {"beta": witness.get("beta"), "weight": "1", "delivery": "0"} | written
            assert {field: str(getattr(job, field)) for field in fields} == fields
