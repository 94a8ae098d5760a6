import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import COMMAND, document, tdcheck

CLAIMS = """
from tdcheck import *
print("loading")

@priority_rule
def longest(job, now):
    print("asked")
    return -job.alpha

good = RatioClaim("good", "ectf", "1 + 1/beta", n=2)
bad = RatioClaim("bad", longest, "3/2", when="n <= 2", n=2, expected="refuted")
"""
INSTANCE = '{"beta": "6", "jobs": [{"release": "0", "alpha": "8"}, {"release": "7", "alpha": "1"}]}'


def test_the_main_job():
    done = tdcheck("verify", "theorem-ectf", "--fresh")
    assert done.returncode == 0
    assert done.stdout.startswith("theorem-ectf: proved (every n and every β > 0)\n")
    for evidence in (
        "sympy",
        "n ≤ 6",
        "reaches 2",
        "tightest",
        "hypothesis",
        ".tdcheck/counterexamples",
    ):
        assert evidence in done.stdout
    assert len(done.stdout.splitlines()) <= 24


def test_theorem_12_is_refuted_stored_replayed_and_run():
    (found,) = document("verify", "theorem-12", "--fresh", "--store", "kept", code=1)["results"]
    witness = found["witness"]
    assert (found["claim"], found["verdict"]) == ("theorem-non-interfering", "refuted")
    assert found["breaks_at"] == "theorem-non-interfering/eq-3-third"
    assert Fraction(witness["ratio"]) > Fraction("5.71829")
    (file,) = Path("kept").iterdir()
    runs = document("run", file, "--algorithm", "non-interfering", "--algorithm", "optimal")[
        "schedules"
    ]
    assert [run["makespan"] for run in runs] == [
        witness[side]["cost"] for side in ("algorithm", "reference")
    ]
    again = tdcheck("verify", "theorem-12", "--store", "kept")
    assert (again.returncode, list(Path("kept").iterdir())) == (1, [file])
    assert "stored, and replayed" in again.stdout
    assert "preprint" in again.stdout


def test_a_stored_record_refutes_a_bound_that_small_cases_meet():
    question = ("verify", "--algorithm", "ectf", "--at-most", "2.4", "--beta", "1/10")
    (result,) = document(*question, code=1)["results"]
    assert len(result["witness"]["jobs"]) == 40
    assert document(*question, "-n", 2)["results"][0]["verdict"] == "holds"


def test_steps_are_results_of_their_own():
    results = document("verify", "lemma-2", "--steps", "--fresh", code=1)["results"]
    assert [(each["claim"], each["verdict"]) for each in results] == [
        ("lemma-fixed-cost", "proved"),
        ("lemma-fixed-cost/line-323", "refuted"),
        ("lemma-fixed-cost/line-323-repaired", "proved"),
    ]
    assert results[1]["witness"]["values"]["alpha"] != "1"


def test_expected_says_what_changed():
    Path("claims.py").write_text(CLAIMS)
    assert [each["verdict"] for each in document("verify", "claims.py", code=1)["results"]] == [
        "proved",
        "refuted",
    ]
    assert tdcheck("verify", "claims.py::bad", "--expected").returncode == 0
    Path("claims.py").write_text(CLAIMS.replace('"3/2"', '"2 + beta"'))
    done = tdcheck("verify", "claims.py::bad", "--expected", "--junit", "out.xml")
    assert done.returncode == 1
    assert "bad is holds, but is recorded as refuted" in done.stderr
    assert "no longer refutes bad" in done.stderr
    assert ElementTree.parse("out.xml").find("testsuite").get("failures") == "1"


def test_a_quick_question_with_its_proof_for_others_to_check():
    question = ("verify", "--algorithm", "ectf", "--at-most", "2", "--when", "beta >= 1", "-n", 2)
    (result,) = document(*question, "--export-smt", "smt", "--cross-check")["results"]
    scripts = [path.read_text() for path in Path("smt").glob("*.smt2")]
    assert result["verdict"] == "proved"
    assert result["cross_check"] == {"confirmed": len(scripts), "undecided": 0, "disagreements": 0}
    assert all("(set-info :status" in each and each.endswith("(check-sat)\n") for each in scripts)
    assert {line.split(":")[0].split(",")[0] for line in result["proof"]} >= {
        "Invariant",
        "Base",
        "Step",
        "Conclusion",
    }


def test_worst_prints_the_contracts_json_and_a_picture():
    worst = document("worst", "non-interfering", "-n", 2, "--beta", 6, "--plot", "w.png")
    assert (worst["ratio"], worst["status"], worst["attained"]) == ("50/7", "exact", False)
    assert Path("w.png").read_bytes().startswith(b"\x89PNG")


def test_worst_in_cubes_with_hints():
    worst = document("worst", "ectf", "-n", 8, "--beta", "1/4", "--workers", 2)
    assert (worst["ratio"], worst["status"]) == ("325089/153725", "exact")


def test_worst_falls_back_on_search_for_untraceable_code():
    Path("mine.py").write_text(
        CLAIMS.replace("-job.alpha", "-float(job.alpha)").replace("print", "str")
    )
    worst = document("worst", "mine.py:longest", "-n", 2, "--beta", 1, code=3)
    assert worst["status"] == "lower-bound"
    assert worst["note"].startswith("mine.py:8: ")
    assert Fraction(worst["ratio"]) > 1


def test_search_saves_a_replayable_record():
    found = document("search", "ectf", "-n", 9, "--beta", 1, "--timeout", 8, "--store", "kept")
    assert found["status"] == "lower-bound"
    assert len(found["witness"]["jobs"]) == 9
    assert 1 < Fraction(found["ratio"]) <= 2 - Fraction(1, 256)
    (file,) = Path("kept").iterdir()
    assert json.loads(file.read_text())["ratio"] == found["ratio"]


def test_fuzz_refutes_but_never_confirms():
    names = ("theorem-12", "table-makespan", "ectf")
    results = document("fuzz", *names, "--examples", 30, code=1)["results"]
    assert [each["verdict"] for each in results] == ["refuted", "unknown", "unknown"]
    assert tdcheck("fuzz", "table-makespan", "--examples", 5).returncode == 3


def test_run_reads_standard_input():
    schedules = json.loads(tdcheck("run", "-", "--json", stdin=INSTANCE).stdout)["schedules"]
    assert schedules[0] == {
        "algorithm": "ectf",
        "order": [0, 1],
        "makespan": "57",
        "total_completion": "65",
    }
    assert len(schedules) == 5


def test_run_prints_huge_values_in_full_or_rounded():
    table = "release,alpha\n" + "0,1\n" * 5000
    arguments = ("run", "-", "--beta", 9, "--algorithm", "best-of-two")
    assert (
        json.loads(tdcheck(*arguments, "--json", stdin=table).stdout)["schedules"][0]["makespan"]
        == "1" * 5000
    )
    assert "≈1.111111e+4999" in tdcheck(*arguments, stdin=table).stdout
    assert "past the limit" in tdcheck("run", "-", "--beta", "1e-999", stdin=table).stderr


def test_an_optimum_out_of_time_is_labelled():
    arguments = ("run", "-", "--beta", "1/10", "--algorithm", "optimal", "--json")
    table = "r,a\n1,9\n8,7\n2,1\n4,2\n"
    done = tdcheck(*arguments, "--timeout", "1e-9", stdin=table)
    (cut,), (best,) = (
        json.loads(each.stdout)["schedules"] for each in (done, tdcheck(*arguments, stdin=table))
    )
    assert (done.returncode, cut["optimal"], "optimal" in best) == (3, False, False)
    assert Fraction(cut["lower_bound"]) <= Fraction(best["makespan"]) <= Fraction(cut["makespan"])


@pytest.mark.parametrize(
    ("arguments", "why"),
    [
        ("verfy", "Did you mean 'verify'"),
        ("verify", "--all"),
        ("verify theorem-etcf", "Did you mean 'theorem-ectf'"),
        ("verify theorem-12/eq-9", "unknown step"),
        ("verify absent.py", "cannot read absent.py"),
        ("verify broken.py", "broken.py:2: NameError"),
        ("verify claim.py:c", "error: claim.py:2: formula 'sin(2)'"),
        ("verify endless.py --timeout 1", "endless.py:1: still running after 1 s"),
        ("worst ectf -n 2 --beta 1 --beta 2", "more than once"),
        ("verify theorem-15 -n 0", "n is 0"),
        ("verify theorem-15 --timeout nan", "timeout is nan"),
        ("verify theorem-15 --when beta>1", "quick question"),
        ("verify theorem-15 --plot x.bmp", ".svg, .png or .pdf"),
        ("verify --algorithm ectf --at-most 9+1/(beta-7)^2", "division by zero at beta = 7"),
        ("verify --algorithm ectf --at-most 9^9^9", "too large"),
        ("worst ectf -n 2 --beta 1/0", "'1/0' divides by zero"),
        ("worst ectf -n 2 --beta -1", "must not be negative"),
        ("worst ectf -n 2", "--beta"),
        ("worst ectf -n 999 --beta 1", "from 1 to 40"),
        ("worst ectf -n two --beta 1", "'two' is not a valid integer"),
        ("sweep ectf -n 5..2 --beta 1", "no list of sizes"),
        ("run absent.csv", "absent.csv: cannot be read"),
        ("report --out x.doc", ".html, .md or .tex"),
    ],
)
def test_a_wrong_call_exits_2_and_names_the_cause(arguments, why):
    Path("broken.py").write_text("import tdcheck\nnonsense\n")
    Path("claim.py").write_text("import tdcheck\nc = tdcheck.RatioClaim('c', 'ectf', 'sin(2)')\n")
    Path("endless.py").write_text("while True: len('')\n")
    done = tdcheck(*arguments.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert why in done.stderr


@pytest.mark.parametrize("arguments", [["--help"], ["list", "--steps"], ["run", "jobs.json"]])
def test_light_commands_load_no_heavy_library(arguments):
    Path("jobs.json").write_text(INSTANCE)
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments],
        capture_output=True,
        text=True,
    )
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "click" in loaded
    assert not loaded & {
        "z3",
        "sympy",
        "hypothesis",
        "numpy",
        "matplotlib",
        "openpyxl",
        "distributed",
    }


def test_output_survives_an_ascii_terminal_and_a_closed_pipe():
    assert tdcheck("list", PYTHONIOENCODING="ascii").returncode == 0
    with subprocess.Popen(
        [*COMMAND, "list"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
