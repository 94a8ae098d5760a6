"""Output on systems other than this one, each difference simulated."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from pylatexenc.latexencode import get_builtin_uni2latex_dict
from support import tdcheck

from tdcheck.report.tex import tex
from tdcheck.report.tex_text import tex_text
from tdcheck.report.text import command_of


def test_latex_spells_names_and_symbols():
    assert tex_text("Erdős") == tex_text("Erdo\u030bs") == r"Erd{\H{o}}s"
    assert tex_text("δ") == r"{\ensuremath{\delta}}"
    assert "U+" not in tex_text("Dvořák Łukasz Dębski Țițeica Nguyễn Þór «λ → ∞» ⌈x⌉ ≤ √2")
    assert tex_text("中") == "{[}U+4E2D{]}"


@pytest.mark.skipif(not shutil.which("pdflatex") and not os.environ.get("CI"), reason="no pdflatex")
def test_every_character_compiles():
    codes = sorted({*range(0x500), *range(0x1E00, 0x1F00), *get_builtin_uni2latex_dict()})
    body = "\n\n".join(tex_text(f"a{chr(code) * 2}b") for code in codes)
    source = tex([], None).replace(r"\end{document}", body + "\n\\end{document}")
    Path("all.tex").write_text(source, encoding="ascii")
    options = ["-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "-draftmode"]
    done = subprocess.run(["pdflatex", *options, "all.tex"], capture_output=True, timeout=120)
    assert done.returncode == 0, done.stdout[-600:]
    assert b"Missing character" not in Path("all.log").read_bytes()


def test_redirected_output_is_utf8_whatever_the_code_page():
    table = "name,r,a,γ\nŁ,0,1,x\n"
    done = tdcheck("run", "-", "--beta", 1, stdin=table, PYTHONIOENCODING="cp1252")
    assert "Ł" in done.stdout
    assert "'γ'" in done.stderr


@pytest.mark.parametrize(
    ("platform", "address", "written"),
    [
        ("win32", r"C:\work\mine.py::bound", r"C:\work\mine.py::bound"),
        ("win32", r"My Files\mine.py::bound", r'"My Files\mine.py::bound"'),
        ("win32", "mine.py::a&b^2", '"mine.py::a&b^2"'),
        ("darwin", "My Files/mine.py::bound", "'My Files/mine.py::bound'"),
    ],
)
def test_a_command_is_quoted_for_the_systems_shell(monkeypatch, platform, address, written):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        command = command_of(SimpleNamespace(arguments=(address, "--beta", "1/2")))
    assert command == f"tdcheck verify {written} --beta 1/2"
