"""Runs the manual's examples.

A block whose first line is `# name.ext` is written to that file. Other `python` blocks are run.
In a `console` block each `$` line is run, and the lines below it must appear in its output. Its
exit code must be the one that the manual gives for those lines.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

from tdcheck.files.catalogue import catalogue, with_steps

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|console|text)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def text_of(page):
    return page.read_text(encoding="utf-8")


def promised_exit_code(command, shown):
    if re.search(r"^error: ", shown, re.MULTILINE):
        return 2
    if re.search(r"tdcheck (verify|fuzz)", command) and "--expected" not in command:
        verdicts = set(re.findall(r"(?:: |\d )(refuted|vacuous|unknown)(?: \(|,|$)", shown, re.M))
        return 1 if verdicts - {"unknown"} else 3 * bool(verdicts)
    return 3 * ("tdcheck worst" in command and "lower bound" in shown)


def check_session(session):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for example in re.split(r"^\$ ", session, flags=re.MULTILINE)[1:]:
        command, *lines = example.splitlines()
        done = subprocess.run(
            f"({command}) 2>&1",
            shell=True,
            capture_output=True,
            encoding="utf-8",
            env=os.environ | {"PATH": path},
        )
        rest = " ".join(done.stdout.split())
        for line in (" ".join(each.split()) for each in lines if each.strip() != "..."):
            assert line in rest, f"{command}\n{done.stdout}"
            rest = rest.partition(line)[2]
        promised = promised_exit_code(command, "\n".join(lines))
        assert done.returncode == promised, f"{command}\n{done.stdout}"


@pytest.mark.parametrize(
    "session",
    ["$ echo fine; exit 70\nfine", "$ echo c: refuted; : tdcheck verify\nc: refuted"],
)
def test_a_wrong_exit_code_fails_an_example(session):
    with pytest.raises(AssertionError, match=r"assert (70 == 0|0 == 1)"):
        check_session(session)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(text_of(p))], ids=lambda p: p.name
)
def test_examples(page):
    for kind, body in BLOCK.findall(text_of(page)):
        if named := re.match(r"# (\w+\.\w+)\n", body):
            Path(named[1]).write_text(body, encoding="utf-8")
        elif kind == "python":
            subprocess.run([sys.executable, "-c", body], check=True)
        else:
            check_session(body)


def test_links_lead_somewhere():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", text_of(page)):
            assert (page.parent / file).exists(), f"{page.name}: {file}"
            if anchor:
                assert f"# {anchor.replace('-', ' ')}\n" in text_of(page.parent / file).lower()


def test_the_findings_are_the_recorded_verdicts():
    findings = text_of(ROOT / "docs" / "findings.md") + text_of(ROOT / "docs" / "open-cases.md")
    stated = dict(re.findall(r"`([\w-]+)` \| (proved|holds|refuted|vacuous) \|", findings))
    assert stated == {target.id: target.claim.expected for target in catalogue()}
    false_steps = {
        t.id for t in with_steps(catalogue()) if t.step_of and t.claim.expected == "refuted"
    }
    assert set(re.findall(r"`([\w-]+/[\w-]+)` \|", findings)) == false_steps
