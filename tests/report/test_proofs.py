"""Proofs as theorems in LaTeX and HTML."""

import re
from xml.etree import ElementTree

import pytest

from tdcheck.checking.results import Result
from tdcheck.claims.base import Verdict
from tdcheck.formulas.formula import Formula
from tdcheck.formulas.printing import in_prose
from tdcheck.report import page, tex
from tdcheck.report.proofs import theorem_in_tex


def proved(*lines, **more):
    return Result(claim="c", verdict=Verdict.PROVED, scope="every n", typeset_proof=lines, **more)


def test_a_proof_is_set_as_a_paper_would():
    result = proved("Step: $β·E′ ≤ (1+β)^(n−1)·C_k$ by $2·β·(no idling) + (1+β)·(a ≤ b)$.")
    source = tex.tex([result], None)
    assert re.findall(r"\\begin\{(theorem|proof)\}", source) == ["theorem", "proof"]
    assert r"\emph{Step:} $\beta E' \le (1+\beta)^{n-1} C_{k}$ by" in source
    assert r"$2 \beta \cdot \text{(no idling)} + (1+\beta)\cdot (a \le b)$" in source
    html = page.page([result], None)
    assert "<em>Proof.</em> <em>Step:</em>" in html
    assert all(
        ElementTree.fromstring(each) is not None for each in re.findall("<math.*?</math>", html)
    )
    assert "<msub>" in html


def test_names_and_titles_stay_text():
    hostile = r"$\input{x}$ $<script>$ 100% $a}$"
    result = proved(
        f"Step {hostile}: it is, by (key).", title=hostile, labels=(hostile,), objective=hostile
    )
    source = theorem_in_tex(result)
    assert "\\input" not in source
    assert not re.search(r"(?<!\\)%", source)
    assert len(re.findall(r"(?<!\\)\{", source)) == len(re.findall(r"(?<!\\)\}", source))
    assert "<script>" not in page.page([result], None)


@pytest.mark.parametrize(
    ("formula", "written"),
    [
        ("sum(beta^(n-i)*a[i], i, 1, n) == n", "Σ_(i=1)^n β^(n−i)·a_i = n"),
        ("n - (beta - 1) <= n/(beta*n)", "n − (β − 1) ≤ n/(β·n)"),
        ("sum(i + 1, i, 1, n)*n >= (beta^2)^n", "(Σ_(i=1)^n (i + 1))·n ≥ (β^2)^n"),
    ],
)
def test_formulas_keep_their_brackets(formula, written):
    parsed = Formula(formula, ["n", "beta"], condition=True, sequences=["a"])
    assert in_prose(parsed) == f"${written}$"
