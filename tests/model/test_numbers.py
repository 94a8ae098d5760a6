import pickle
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tdcheck import InputError
from tdcheck.model.numbers import Exact, exact, exact_text, short_text, total


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("3", 3),
        ("0.1", "1/10"),
        ("1/3", "1/3"),
        ("2e-3", "1/500"),
        (" 1.5/2 ", "3/4"),
        (0.1, "1/10"),
        (1 / 3, "1/3"),
    ],
)
def test_numbers_are_read_exactly(written, value):
    assert exact(written) == Fraction(value)


@pytest.mark.parametrize(
    ("written", "why"),
    [
        ("", "empty"),
        ("nan", "finite"),
        ("1/0", "zero"),
        ("1,5", "comma"),
        ("1e999999", "digits"),
        ("1/-2", "finite"),
        (True, "finite"),
    ],
)
def test_a_bad_number_says_which_and_why(written, why):
    with pytest.raises(InputError, match=f"--beta.*{why}"):
        exact(written, "--beta")


def test_float_literals_do_not_make_results_inexact():
    result = 0.1 * Exact(3) + 0.2
    assert type(result) is Exact
    assert result == Fraction(1, 2)
    assert Exact(1, 10) == 0.1
    assert Exact(10**400) < float("inf")


@given(st.fractions(), st.fractions())
def test_exact_numbers_behave_as_fractions(a, b):
    x, y = Exact(a), Exact(b)
    assert (x < y, x <= y, x == y, x != y, x >= y) == (a < b, a <= b, a == b, a != b, a >= b)
    assert (x + y, x - y, x * y, hash(x)) == (a + b, a - b, a * b, hash(a))
    assert total([x, y, x]) == 2 * a + b


def test_numbers_too_long_for_str_still_print_and_travel():
    huge = Exact(7**9000, 3)
    assert exact_text(huge).endswith("1/3")
    assert len(exact_text(huge)) > 7000
    assert short_text(huge).startswith("≈")
    assert pickle.loads(pickle.dumps(huge)) == huge
