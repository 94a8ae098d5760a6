"""A text counts as a function's source only if it compiles to exactly the code that runs."""

import __future__

import ast
import dis
from fractions import Fraction

import pytest

from tdcheck.usercode.literals import place_of_number
from tdcheck.usercode.loading.imports import remember_source
from tdcheck.usercode.merging.checkpoints import instrumented
from tdcheck.usercode.sources import source_of, text_of

DEFINITION = "def f(x):\n    y = math.floor(x)\n    return y + 100\n"
TEXT = f"import math\n{DEFINITION}"


def defined(shown=TEXT, by_statement=False, flags=0, file="cell.py"):
    """Compile TEXT, while its file seems to hold what is shown."""
    remember_source(file, shown.splitlines(keepends=True))
    body, names = ast.parse(TEXT).body, {}
    for part in [[each] for each in body] if by_statement else [body]:
        exec(compile(ast.Module(part, []), file, "exec", flags, dont_inherit=True), names)
    return names["f"]


@pytest.mark.parametrize("by_statement", [False, True])
@pytest.mark.parametrize("flags", [0, __future__.annotations.compiler_flag])
def test_the_source_is_found_in_a_file_and_in_a_notebook(by_statement, flags):
    function = defined(TEXT, by_statement, flags)
    assert text_of(function.__code__) == DEFINITION
    assert instrumented(function) is not None


@pytest.mark.parametrize(("old", "new"), [("100", "200"), ("+", "-"), ("def", "de(")])
def test_an_edit_that_keeps_every_name_and_position_is_noticed(old, new):
    function = defined(TEXT.replace(old, new), file="edited.py")
    assert source_of(function.__code__) is None
    assert text_of(function.__code__) == ""
    assert instrumented(function) is None


def test_a_small_integer_is_found_as_python_3_14_loads_it(monkeypatch):
    real = dis.get_instructions

    def as_in_3_14(code):
        for step in real(code):
            changes = {"opname": "LOAD_SMALL_INT", "opcode": dis.opmap["NOP"]}
            yield step._replace(**changes) if step.argval == 100 else step

    monkeypatch.setattr(dis, "get_instructions", as_in_3_14)
    assert place_of_number(Fraction(100), [defined().__code__], "elsewhere") == "cell.py:4"
