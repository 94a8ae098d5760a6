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


@pytest.fixture(params=[each.parent for each in HERE.glob("*/surface.txt")], ids=lambda p: p.name)
def stored(request):
    """Copies a release's folder to the current one. What it stored must be left as it is."""
    shutil.copytree(request.param, ".", dirs_exist_ok=True)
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


def test_its_store_refutes_without_a_search(stored):
    claims = [f"rules.py::{name}" for name in ("too-good", "waits", "own-rates", "at-once")]
    results = document("verify", *claims, "--store", "store", code=1)["results"]
    assert ["stored" in str(each["evidence"]) for each in results] == [True] * len(claims)


def test_its_witnesses_and_cells_are_instances(stored):
    for path in stored:
        saved = json.loads(path.read_text())
        if jobs := saved.get("witness", saved).get("jobs"):
            alphas = [str(job.alpha) for job in read_instance(path).jobs]
            assert alphas == [job["alpha"] for job in jobs]
