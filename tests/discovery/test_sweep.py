import csv
import json
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest
from support import COMMAND, document, eventually, tdcheck

from tdcheck.discovery.closed_form import fits
from tdcheck.formulas.formula import Formula
from tdcheck.model.numbers import Exact

RULE = (
    "from tdcheck import *\n@priority_rule\ndef mine(job, now):\n    return job.completion(now)\n"
)


def same(text, other):
    points = [{"n": Exact(n), "beta": Exact(beta, 7)} for n in (2, 9, 20) for beta in (3, 11, 50)]
    return all(Formula(text, at)(at) == Formula(other, at)(at) for at in points)


@pytest.mark.parametrize(
    ("name", "betas", "formula", "when"),
    [
        ("ectf", "1/2,1,2,3", "1 + (1 - (1 + beta)^(1-n))/beta", "1 <= beta <= 3"),
        ("non-idling", "1/2,2", "(1 + beta)^(n-1)", "1/2 <= beta <= 2"),
        ("non-interfering", "1/2,1,2", "(1 + beta)^(n-1) + 1/(1 + beta)", "1/2 <= beta <= 2"),
    ],
)
def test_closed_forms_and_families_are_recovered(name, betas, formula, when):
    sweep = document("sweep", name, "-n", "2..4", "--beta", betas)
    guess = sweep["closed_form"]
    assert same(guess["text"], formula)
    assert (guess["status"], guess["when"]) == ("conjecture", when)
    assert guess["tested"] > 0
    assert sweep["family"]["tested"] > 0


def test_a_formula_that_no_built_in_has_is_fitted_too():
    formula = Formula("2/(1 + beta) + n*beta^2 - n/2", ("n", "beta"))
    table = {
        b: {n: formula({"n": Exact(n), "beta": b}) for n in (2, 3, 4)}
        for b in map(Exact, (1, 2, 5))
    }
    assert same(next(fits(table)).text, formula.text)


def test_where_nothing_fits_it_says_so():
    done = tdcheck(
        "sweep", "ectf", "-n", "2..5", "--beta", "1/4,1/2", "--at-most", 2, "--plot", "s.pdf"
    )
    assert done.stdout.count("nothing fits") == 2
    assert done.stdout.count("EXCEEDS") == 1
    assert Path("s.pdf").read_bytes().startswith(b"%PDF")


def test_a_cell_out_of_time_is_a_lower_bound():
    (cell,) = document("sweep", "best-of-two", "-n", 9, "--beta", 1, "--cell-timeout", 3)["cells"]
    assert cell["status"] == "lower-bound"


def test_a_cell_that_never_started_has_a_lower_bound():
    Path("mine.py").write_text(RULE)
    sweep = document("sweep", "mine.py:mine", "-n", "2,9", "--beta", 1, "--timeout", 0.001, code=3)
    for cell in sweep["cells"]:
        assert (cell["status"], len(cell["witness"]["jobs"])) == ("lower-bound", cell["n"])
        assert 1 <= Fraction(cell["ratio"]) < 2


def test_csv_keeps_names_as_text():
    Path("mine.py").write_text(RULE + "named = best_of(mine, name='=1+1')\n")
    done = tdcheck("sweep", "mine.py:named", "-n", 2, "--beta", 1, "--csv")
    (row,) = csv.DictReader(done.stdout.splitlines())
    assert (row["algorithm"], row["ratio"], row["status"]) == ("'=1+1", "3/2", "exact")


def test_a_killed_sweep_resumes_and_a_changed_algorithm_starts_anew():
    Path("mine.py").write_text(RULE)
    sweep = ["sweep", "mine.py:mine", "--beta", "1/2", "--out", "cells", "-n"]
    with subprocess.Popen([*COMMAND, *sweep, "2,3,30"], stdout=subprocess.DEVNULL) as process:
        eventually(lambda: len(list(Path("cells").glob("*.json"))) == 2)
        process.kill()
    cells = document(*sweep, "2..4")["cells"]
    assert [cell.get("reused") for cell in cells] == [True, True, None]
    assert cells[1]["ratio"] == "35/18"

    tampered = next(Path("cells").glob("*-n3-*.json"))
    tampered.write_text(text := json.dumps(json.loads(tampered.read_text()) | {"ratio": "3"}))
    done = tdcheck(*sweep, "3", "--csv")
    assert tampered.name in done.stderr
    assert ("35/18" in done.stdout, tampered.read_text()) == (True, text)

    Path("mine.py").write_text(RULE.replace("job.completion(now)", "job.release"))
    cells = document(*sweep, "2,3")["cells"]
    assert not any(cell.get("reused") for cell in cells)
    assert Fraction(cells[1]["ratio"]) == Fraction(9, 4)
