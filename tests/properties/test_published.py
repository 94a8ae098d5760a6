import ast
import re
import shutil
from fractions import Fraction

import pytest
from support import ROOT, document, tdcheck

from tdcheck import Instance, Job
from tdcheck.claims.base import leaves
from tdcheck.files.catalogue import catalogue, find_targets, published
from tdcheck.model.optimum.bracket import bracket

MODULES = sorted((ROOT / "properties" / "published").glob("*_[12]*.py"))


def test_each_result_is_recorded_and_says_how_it_is_known():
    claims = [target.claim for target in published()]
    assert len(claims) == len(MODULES) >= 20
    assert all(re.search(r"\d{4}, from (memory|abstracts)$", claim.source) for claim in claims)
    assert all(claim.expected for claim in claims)
    assert not {claim.id for claim in claims} & {target.id for target in catalogue()}


@pytest.mark.parametrize("module", MODULES, ids=lambda path: path.stem)
def test_a_module_needs_only_the_public_api(module):
    tree = ast.parse(module.read_text(encoding="utf-8"))
    sources = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    assert sources <= {"tdcheck", "typing", "dataclasses", "collections.abc"}


def test_a_copied_module_is_a_users_file():
    shutil.copy(ROOT / "properties" / "published" / "mosheiov_2001_smith.py", "mine.py")
    (result,) = document("verify", "mine.py", code=1)["results"]
    jobs = result["witness"]["jobs"]
    # It owes nothing to a tie, or to a job of length 0.
    ratios = {Fraction(job["alpha"]) / Fraction(job.get("weight", 1)) for job in jobs}
    assert len(ratios) == len(jobs) == 2 and 0 not in ratios


def test_a_published_refutation_is_not_laid_at_the_papers_door():
    done = tdcheck("verify", "learning-jackson")
    assert done.returncode == 1
    assert "from memory" in done.stdout and "arXiv" not in done.stdout


@pytest.mark.parametrize(
    ("name", "machines", "jobs", "ratio"),
    [
        ("graham-lpt", 3, [(0, p, 0) for p in (5, 5, 4, 4, 3, 3, 3)], "11/9"),
        ("multifit", 2, [(0, p, 0) for p in (3, 3, 2, 2, 2, 2)], "8/7"),
        ("lpt-rev", 2, [(0, p, 0) for p in (3, 3, 2, 2, 2)], "1"),
        ("schrage", 1, [(0, 100, 0), (1, 1, 100)], "201/102"),
        ("potts", 1, [(0, 50, 0), (1, 50, 49), (51, 1, 50)], "151/102"),
        ("delayed-swpt", 1, [(0, 1, 0)], "2"),
    ],
)
def test_the_algorithms_are_the_published_ones_on_known_cases(name, machines, jobs, ratio):
    claim = leaves(find_targets([name])[0].claim)[0]
    instance = Instance([Job(r, p, 0, delivery=q) for r, p, q in jobs], machines=machines)
    best = bracket(instance.jobs, claim.cost, 60).schedule
    assert claim.cost(claim.subject(instance)) / claim.cost(best) == Fraction(ratio)


def test_the_gallery_has_the_recorded_verdicts():
    page = (ROOT / "docs" / "gallery.md").read_text(encoding="utf-8").replace(r"\|", "")
    rows = re.findall(r"^\| \[([\w-]+)\](?:[^|]*\|){4} (\w+)", page, re.MULTILINE)
    assert rows == [(target.id, target.claim.expected) for target in published()]
