import os
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt
from support import tdcheck

from tdcheck import Identity, Instance, Instances, Job, RatioClaim, builtin, priority_rule, verify
from tdcheck.checking.definitions import definitions
from tdcheck.claims.witness import Witness
from tdcheck.model.objectives import MAKESPAN
from tdcheck.pictures.images import image_of
from tdcheck.pictures.layout import chart_of
from tdcheck.report import page, summaries, tex

HOSTILE = '<script>document.title="x"</script> $\\input{x}$ 100% [a](b) | _c_ & \x1b[2J é 中'


def program(name):
    """CI installs these, so there a missing one is a failure."""
    if not shutil.which(name) and not os.environ.get("CI"):
        pytest.skip(f"{name} is not installed")
    return name


def named_witness():
    instance = Instance([Job(0, 8, 6, name="$<b>x_{1}\\"), Job(7, 1, 6, name=HOSTILE)])
    return Witness(instance, (builtin("non-interfering")(instance), builtin("optimal")(instance)))


@pytest.fixture(scope="module")
def results():
    false = verify(RatioClaim(HOSTILE, "non-interfering", "3 + e", title=HOSTILE), beta=6)
    return [
        replace(false, witness=named_witness(), definitions=f"```\n  {HOSTILE}\n\n\n[1] !`"),
        verify(Identity("sum", "sum(i, i, 1, n) == n*(n+1)/2"), n=1),
    ]


def test_definitions_hold_the_code_and_the_numbers_that_it_names():
    slope, unused = 3, 4

    def factor(position):
        return slope * position

    def ageing(job, start, position):
        return job.alpha * factor(position)

    @priority_rule
    def shortest(job, now):
        return job.alpha

    text = definitions(RatioClaim("c", shortest, unused, over=Instances(law=ageing)))
    assert [block.split("\n")[0] for block in text.split("\n\n")] == [
        "slope = 3",
        "def factor(position):",
        "def ageing(job, start, position):",
        "@priority_rule",
    ]


def rendered_by_browser(file):
    flags = ["--headless", "--disable-gpu", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    flags += [
        "--host-resolver-rules=MAP * ~NOTFOUND",
        f"--user-data-dir={Path('profile').absolute()}",
    ]
    command = [program("chromium"), *flags, "--dump-dom", Path(file).absolute().as_uri()]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout


def test_the_page_in_a_browser(results):
    # The probe may run only because the page's own policy is taken out.
    probe = """<script>onload = () => document.body.dataset.seen = [
        [...document.images].every(image => image.naturalWidth > 0), document.images.length,
        document.querySelector("mfrac").getBoundingClientRect().height > 20,
        document.documentElement.scrollWidth <= innerWidth, document.scripts.length]</script>"""
    html = page.page(results, None)
    assert not re.search(r'(src|href)="(?!#|data:)', html)
    Path("page.html").write_text(re.sub(r"<meta http-equiv[^>]*>", probe, html))
    seen = rendered_by_browser("page.html")
    assert 'data-seen="true,1,true,true,1"' in seen
    assert "<title>tdcheck report</title>" in seen


def compiles(file):
    command = [
        program("pdflatex"),
        "-halt-on-error",
        "-interaction=batchmode",
        "-no-shell-escape",
        file,
    ]
    return subprocess.run(command, capture_output=True, timeout=120).returncode == 0


def test_latex_compiles_whatever_the_names(results):
    Path("report.tex").write_text(source := tex.tex(results, None))
    assert source.isascii()
    assert "tikzpicture" in source
    assert compiles("report.tex")


def test_markdown_and_junit_keep_text_as_text(results):
    html = MarkdownIt("commonmark").enable("table").render(summaries.markdown(results, None))
    assert set(re.findall(r"<(\w+)", html)) <= {
        "h1",
        "h2",
        "p",
        "strong",
        "table",
        "thead",
        "tbody",
        "tr",
        "th",
        "td",
        "ul",
        "li",
        "pre",
        "code",
    }
    assert html.count("<td>") == 6
    assert "100% [a](b) | _c_ &amp;" in html
    cases = ElementTree.fromstring(summaries.junit(results, expected=False)).findall(".//testcase")
    assert [case[0].tag for case in cases] == ["failure", "system-out"]
    assert cases[0].get("name").startswith("<script>")


def test_the_terminal_gets_no_control_characters_or_markup():
    done = tdcheck("run", "-", "--beta", 1, stdin='name,r,a\n"[red]a\x1b[2J",0,1\n')
    assert "[red]a\\x1b[2J" in done.stdout
    assert "\x1b" not in done.stdout


@pytest.mark.parametrize("suffix", ["html", "md", "tex"])
def test_a_report_leads_from_the_claim_to_the_step_and_the_repair(suffix):
    assert (
        tdcheck("report", "lemma-7", "-n", 2, "--beta", 1, "--out", f"r.{suffix}").returncode == 0
    )
    text = Path(f"r.{suffix}").read_text().replace("-{}", "-")
    for wanted in (
        "vacuous",
        "line-409",
        "lemma-weak-pseudomatching-repaired",
        "tdcheck verify",
        "preprint",
    ):
        assert wanted in text
    assert suffix != "tex" or compiles("r.tex")


def test_a_chart_stays_legible_when_times_grow_exponentially():
    schedule = builtin("ectf")(Instance([(0, 1)] * 30, 10**20))
    chart = chart_of([schedule], ["ectf"], MAKESPAN)
    assert chart.logarithmic
    assert all(bar.end - bar.start > 0.02 for bar in chart.panels[0].bars[1:])
    assert 3 < len(chart.ticks) < 11


def test_pictures_and_notebooks_take_any_name():
    witness = named_witness()
    assert ElementTree.fromstring(image_of(witness.chart(["a", "b"]), "svg")).tag.endswith("svg")
    for shown in (witness, witness.instance, witness.schedules[0]):
        assert "&lt;script&gt;" in shown._repr_html_()
        assert "<script>" not in shown._repr_html_()
