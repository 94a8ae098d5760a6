import math
import random
from decimal import Context, Decimal
from fractions import Fraction

import pytest
from latex2mathml.converter import convert

from tdcheck import InputError
from tdcheck.formulas.formula import Formula
from tdcheck.formulas.printing import latex_of
from tdcheck.model.numbers import Exact
from tdcheck.symbolic.powers.enclosures import enclose
from tdcheck.symbolic.values import term

VALUES = {"n": Exact(8), "beta": Exact(1, 2)}


def value(text, **options):
    return Formula(text, VALUES, **options)(VALUES)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sqrt(4)", 2),
        ("8**(1/3)", 2),
        ("(27/8)^(-2/3)", Fraction(4, 9)),
        ("log(1) + exp(0) + 0^0 + sqrt(0)", 2),
        ("(1+beta)**(1/beta)", Fraction(9, 4)),
        ("(1+beta)**ceil(1/beta + 1e-30)", Fraction(27, 8)),
        ("floor(-beta) + ceil(-beta)", -1),
        ("floor(100*e) + ceil(sqrt(2))", 273),
        ("sqrt(2)*sqrt(8)", 4),
        ("((1+sqrt(5))/2)^2 - (1+sqrt(5))/2", 1),
        ("sqrt(3 + 2*sqrt(2)) - sqrt(2)", 1),
        ("ceil(log(n)/log(2))", 3),
        ("log(12) - log(3) - 2*log(2)", 0),
        ("log(e^3) + exp(log(2))", 5),
        ("(-2)^3 + (-sqrt(2))^2 + (-1)^sqrt(4)", -5),
        ("1^(10^100)", 1),
    ],
)
def test_rational_values_are_exact(text, expected):
    assert type(value(text)) is Exact and value(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "1.6180339887498948482 < (1+sqrt(5))/2 < 1.6180339887498948483",
        "e - 1e-11 < (1 + 1e-12)^1e12 < e",
        "sqrt(1 + 1e-500) > 1",
        "sqrt(8) == 2*sqrt(2) != sqrt(8 + 1e-200)",
        "exp(20000) > 10^8000",
    ],
)
def test_irrational_values_are_compared_truly(text):
    assert value(text, condition=True) is True
    assert value(f"not ({text})", condition=True) is False


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("log(0)", "only a positive number"),
        ("log(sqrt(2)^2 - 2)", "only a positive number"),
        ("sqrt(-1)", "no root"),
        ("sqrt(e - n)", "no root.* at n = 8"),
        ("0^(-beta)", "division by zero"),
        ("1/log(2*beta)", "division by zero"),
        ("exp(exp(exp(n)))", "too large"),
        ("exp(-10^9)", "too near 0"),
        ("floor(exp(10^5))", "too large to round"),
        ("1 if exp(1e-2000) > 1 else 2", "cannot be decided"),
        ("log(n, 2)", r"write log\(x\)"),
        ("sqrt", "unknown name"),
        ("2e+1", r"ambiguous.*2\*e\+1.*2E\+1"),
        ("1 + 2.5e-1", "ambiguous"),
    ],
)
def test_bad_values_say_why(text, why):
    with pytest.raises(InputError, match=why):
        value(text)


def test_powers_of_ten_have_a_spelling():
    assert value("2E+1 + 2e1 + 1e-1") == Fraction(401, 10)


def test_enclosures_hold_the_value_that_another_library_gives():
    draw, wide = random.Random(1), Context(prec=200)
    for _ in range(60):
        x, y = (Decimal(draw.randint(1, 10**6)).scaleb(-draw.randint(3, 9)) for _ in "xy")
        cases = {f"log({x})": wide.ln(x), f"exp({x})": wide.exp(x), f"{x}^{y}": wide.power(x, y)}
        for text, true in cases.items():
            for digits in (6, 96):
                low, high = enclose(term(value(text)), digits)
                assert low <= Fraction(true) <= high <= low + abs(low) / 10**digits


def test_a_variable_may_have_the_name_of_a_function():
    assert Formula("sqrt + sqrt(sqrt)", ["sqrt"])({"sqrt": Exact(9)}) == 12


def test_functions_are_typeset():
    typeset = latex_of(Formula("sqrt(n)^ceil(1/beta) + log(floor(n))", VALUES))
    assert r"\left(\sqrt{n}\right)}^{\left\lceil \frac{1}{\beta} \right\rceil}" in typeset
    assert "<msqrt>" in convert(typeset) and "⌊" in convert(typeset).replace("&#x0230A;", "⌊")


@pytest.mark.parametrize(
    ("given", "meant"),
    [(1 + 2 / 3, "5/3"), (0.1 * 3, "3/10"), (1.1 * 1.1, "121/100"), (1 - 0.9 + 2, "21/10"),
     (2 - 1e-9, "1999999999/1000000000"), (7 / 3 - 1 / 7, "46/21"), (2.0**52 + 1, str(2**52 + 1))],
)  # fmt: skip
def test_a_float_is_the_simple_number_that_it_was_rounded_from(given, meant):
    assert Formula(given, ()).text == meant
    assert Exact(1) * given == Fraction(meant)


@pytest.mark.parametrize("given", [math.e, math.sqrt(2), (1 + 5**0.5) / 2, 100.1 - 100, 2 - 1e-14])
def test_a_bound_refuses_any_other_long_float(given):
    with pytest.raises(InputError, match="rounded; write it as text"):
        Formula(given, ())
    assert Exact(1) * given == Fraction(repr(given))
