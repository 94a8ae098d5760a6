import operator
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tdcheck import E
from tdcheck.model.jobs import later
from tdcheck.model.numbers import RELATIONS, Exact
from tdcheck.symbolic.powers.functions import floor
from tdcheck.symbolic.shapes import is_scale_free
from tdcheck.symbolic.solver import Solver, solve
from tdcheck.symbolic.transform import Point, Walker
from tdcheck.symbolic.values import (
    by_cases,
    choose,
    flag,
    formula,
    negation,
    number,
    real,
    substitution,
    term,
    value_at,
)

NAMES = "abc"
OPERATIONS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "max": later,
    "if": lambda a, b: choose(a < b, 2 * a, b + 1),
    "min by if": lambda a, b: choose(a <= b, a, b),
    "table": lambda a, b: choose(a < 1, 2, 3) * b,
}
trees = st.recursive(
    st.one_of(st.sampled_from(NAMES), st.integers(-2, 3).map(Exact)),
    lambda inner: st.tuples(st.sampled_from(list(OPERATIONS)), inner, inner),
    max_leaves=7,
)
points = st.fixed_dictionaries(dict.fromkeys(NAMES, st.integers(0, 6).map(lambda v: Exact(v, 2))))


def built(tree, values):
    if isinstance(tree, tuple):
        return OPERATIONS[tree[0]](built(tree[1], values), built(tree[2], values))
    return values.get(tree, tree)


@given(trees, trees, st.sampled_from(list(RELATIONS)), points)
def test_terms_mean_the_same_everywhere(left, right, relation, values):
    symbols = {name: real(name) for name in NAMES}
    truth = RELATIONS[relation](built(left, values), built(right, values))
    condition = RELATIONS[relation](built(left, symbols), built(right, symbols))
    assert value_at(Point(values), built(left, symbols)) == built(left, values)
    assert substitution(values)(condition) is truth
    assert value_at(Point(values), by_cases(condition)) is truth
    assert value_at(Point(values), by_cases(negation(condition))) is not truth
    pinned = [formula(symbols[name] == value) for name, value in values.items()]
    assert solve([*pinned, formula(condition)]).status == ("sat" if truth else "unsat")


def test_spellings_of_one_maximum_are_one_term():
    now, release, alpha = map(real, ("now", "release", "alpha"))
    spellings = [
        2 * later(now, release) + alpha,
        later(2 * now + alpha, alpha + release * 2),
        choose(now > release, 2 * now + alpha, 2 * release + alpha),
    ]
    assert len({term(each) for each in spellings}) == 1


def test_e_is_compared_beyond_any_float():
    below = Fraction("2.7182818284590452353602874713526624977572470936999")
    assert below < E < below + Fraction(1, 10**49)
    assert (E * E - 1) / (1 - E) == -E - 1
    assert Fraction("1.39221119117733") < 1 / (E - 2)


def test_only_homogeneous_conditions_count_as_scale_free():
    a, b = real("a"), real("b")
    assert is_scale_free([formula(later(a, b) < 2 * a)], bool)
    assert not is_scale_free([formula(later(a, 1) < 2 * b)], bool)
    assert not is_scale_free([formula(a * b < a)], bool)


def test_a_function_of_a_time_is_not_scale_free():
    a, b = real("a"), real("b")
    assert not is_scale_free([formula(number(floor(term(a))) * b < b)], bool)
    assert is_scale_free([formula(number(floor(term(a))) * b < b)], lambda name: name == "b")


def test_a_walker_visits_each_node_once_however_deep_and_shared():
    class Leaves(Walker):
        def visit(self, node):
            visited.append(node)
            return sum(map(self, node.children)) or 1

    visited, leaves, value = [], Leaves(), real("a")
    for _ in range(2000):
        value = choose(flag("f"), value, 2 * value)
    leaves.visit_all([term(value)])
    assert leaves(term(value)) == 2**2001 - 1
    assert len(visited) == len(set(visited))


def test_an_answer_has_no_truth_value_to_mistake():
    with pytest.raises(TypeError):
        bool(Solver().check())
