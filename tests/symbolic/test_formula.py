import re
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from latex2mathml.converter import convert

from tdcheck import InputError
from tdcheck.formulas.formula import Formula
from tdcheck.formulas.printing import latex_of
from tdcheck.model.numbers import Exact

VALUES = {"n": Exact(3), "beta": Exact(1, 2)}


def value(text, **options):
    return Formula(text, VALUES, **options)(VALUES)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 1/beta^2", 5),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("(1+β)**(n-1)", Fraction(9, 4)),
        ("0.1 + 0.2", Fraction(3, 10)),
        ("1.00000000000000000001 - 1", Fraction(1, 10**20)),
        ("min(n, 2, max(beta, 1))", 1),
        ("min(e, 3) - e", 0),
        ("1 if n > 2 and not beta >= 1 else 1/0", 1),
    ],
)
def test_formulas_are_exact(text, expected):
    assert value(text) == expected


def test_sums_over_nothing_are_zero():
    assert value("sum(i, i, 1, n) + sum(i, i, n, 1)", sequences=()) == 6


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("1 + 1/betta", "Did you mean 'beta'"),
        ("9**9**9", "too large"),
        ("(10^9999)^9999", "too large"),
        ("1/(n - 3)", "division by zero at n = 3"),
        ("(-2)^beta", "only whole powers"),
        ("2 beta", "cannot be read"),
        ("beta >= 1", "a number is needed"),
        ("beta.real", "not allowed"),
        ("n[0]", "not allowed"),
        ("sin(2)", "unknown function"),
        ("1" + "+1" * 900, "nested|cannot be read"),
        ("(" * 300 + "1" + ")" * 300, "cannot be read"),
    ],
)
def test_bad_formulas_say_why(text, why):
    with pytest.raises(InputError, match=why):
        value(text)


def test_formulas_are_never_run():
    with pytest.raises(InputError):
        value("open('made', 'w')")
    assert not Path("made").exists()


WORDS = re.findall(
    r"\S+",
    "n beta e 0 1 2 0.5 1e3 + - * / ^ ( ) ( ) , min max sqrt log exp ceil < == and not [ . x '",
)


@settings(max_examples=600)
@given(st.one_of(st.lists(st.sampled_from(WORDS), max_size=9).map(" ".join), st.text(max_size=12)))
def test_any_text_gives_a_value_or_a_clear_error(text):
    with suppress(InputError):
        formula = Formula(text, VALUES)
        assert not isinstance(formula(VALUES), float | bool)
        assert convert(latex_of(formula)).startswith("<math")


def test_latex_keeps_the_brackets_that_matter():
    typeset = latex_of(Formula("n - (1 + beta)^(n-1)*(2 - n)/3", VALUES))
    assert typeset == r"n - \frac{{\left(1 + \beta\right)}^{n - 1} \, \left(2 - n\right)}{3}"
