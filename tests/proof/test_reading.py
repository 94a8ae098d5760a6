"""What is read from source agrees with real runs, also at sizes that no search reaches."""

import ast
import itertools
import linecache
import runpy

import pytest
from writing import write

from tdcheck.model.numbers import Exact
from tdcheck.proof.failures import Stuck
from tdcheck.proof.ledger import Ledger
from tdcheck.proof.reading.interpreter.sequences import listed
from tdcheck.proof.reading.interpreter.statements import Interpreter
from tdcheck.proof.reading.interpreter.values import Num, integer, rational
from tdcheck.proof.reading.source import definition_of
from tdcheck.proof.sizes.indexed.atoms import Atoms, Sample
from tdcheck.proof.sizes.indexed.deduction import Deduction
from tdcheck.proof.sizes.indexed.paths import Paths
from tdcheck.symbolic.values import real

PRELUDE = """
import functools, itertools, math
from fractions import Fraction
LIMIT, TABLE, CALLS = 50, [3, 1, 4], []
def over(k, limit=50): return max(0, k - limit)
over_51 = functools.partial(over, limit=51)
def above(limit): return lambda k: k > limit
def remembers(k, seen=[]): seen.append(k); return len(seen)
def late(f): return lambda k: f(k) + (k >= 50)
@late
def wrapped(k): return k
@functools.cache
def cached(k): return k
class Box:
    def __init__(self, k): self.k = k
    @property
    def over(self): return over(self.k)
    def grow(self): self.k = self.k + 1
"""


def function_of(body, prelude=PRELUDE):
    """Statements are parted by |, and the last one is what is returned."""
    *statements, result = body.split(" | ")
    lines = "".join(f"    {line}\n" for line in (*statements, f"return {result}"))
    write({"code.py": f"{prelude}\ndef f(k, beta):\n{lines}"})
    linecache.clearcache()
    return runpy.run_path("code.py")["f"]


def read(function):
    """A function that computes the same list of numbers from what was read."""
    atoms, beta = Atoms(), real("beta")
    k = atoms.whole("k", never_negative=True)
    paths = Paths(atoms, [beta > 0, k >= 1])

    def parts():
        reader = Interpreter(paths)
        return reader.parts(reader.read(function, integer(k), Num(beta)))

    cases = paths.cases(parts)
    Deduction(paths, Ledger()).settle()

    def values(k, beta):
        sample = Sample(atoms, {"k": Exact(k), "beta": beta}, {})
        (found,) = (parts for when, parts in cases if sample(when))
        return [here(rational(item)) for item, here in listed(found, sample)]

    return values


@pytest.mark.parametrize(
    "body",
    [
        "[over(k), over(k, limit=2), over_51(k)]",
        "[1 if k < LIMIT else 2, int(above(49)(k)), wrapped(k), Box(k).over]",
        "[k // 50, k % 50, (49 - k) // 50, -k % 3, int(k * beta), math.ceil(Fraction(k, 50))]",
        "[j for j in range(k) if j != 50] + [j for j in range(50, k)]",
        "[*range(k, 49, -1), len(range(50, k)), sum(range(50, k))]",
        "[1] * (k - 50) + [2] * (2 - k)",
        "[*range(k)][:50] + [*range(k)][-50:][::-1] + [*range(k)][50:-1]",
        "a = [*range(k + 50)] | [a[k - 50], a[-k], TABLE[-1], TABLE[min(k, 2)]]",
        "[sum(beta * (1 + beta) ** j for j in range(k) if j < 50), sum(j * j for j in range(k))]",
        "[max(min(j, 100 - j) for j in range(k)), min(range(50, k), default=-1)]",
        "[next((j for j in reversed(range(k)) if j < 50), -1), int(50 in range(k))]",
        "[int(any(j > 49 for j in range(k))), int(all(j < 50 for j in range(k)))]",
        "[a * b for a, b in zip(range(k), range(50))] + [i - j for i, j in enumerate(range(k), 5)]",
        "[b - a for a, b in itertools.pairwise([j * j for j in range(k)])]",
        "t, a = 1, [] | for j in range(k): a.append(t); t = (1 + beta) * t + j | a + [t]",
        "a = [] | for j in range(k): |     if j == 50: continue |     a += [j] | a",
        "a = [] | b = a | for j in range(k - 50): b.append(j) | a",
        "if k == 50: return [] | [k]",
        "range = lambda n: [0] * min(n, 50) | range(k)",
        "def g(): |     yield 0 |     if k > 50: return |     yield from range(k) | list(g())",
        "[0.1 * beta * k, 0.1 + 0.2, beta**-2]",
    ],
)
def test_code_that_changes_its_ways_is_read_as_it_runs(body):
    function = function_of(body)
    values = read(function)
    for k, beta in zip((1, 2, 3, 50, 51, 52), itertools.cycle((Exact(1), Exact(2, 3)))):
        assert values(k, beta) == function(k, beta)


@pytest.mark.parametrize(
    "body",
    [
        # State, which a loop that is read once would miss.
        "[remembers(k)]",
        "CALLS.append(k) | [over(len(CALLS))]",
        "global LIMIT | LIMIT -= 1 | [k]",
        "box = Box(k) | box.grow() | [box.k]",
        "a = [] | for j in range(k): a.append(over(len(a))) | a",
        "a = [0] | a.extend(over(len(a)) for j in range(k)) | a",
        "a = [0] | a += (over(len(a)) for j in range(k)) | a",
        "a = [0] * k | a[-1] = 1 | a",
        "a = [0] * k | a.pop() | a",
        "a, b = [], [] | for j in range(k): a.append(b); b.append(j) | a[0]",
        "t = 1 | for j in range(k): t = 1 if t > 50 else t + 1 | [t]",
        "t = 0 | late = (over(t) for j in range(1)) | t = k | list(late)",
        "fs = [lambda: j for j in range(k)] | [over(fs[0]())]",
        "def g(b): |     yield lambda b=b: len(b) |     b.append(0) | [h() for h in g([])]",
        "once = (j for j in range(50, k)) | [*once, *once]",
        # Ends that come early, and errors that come late.
        "a = [] | for j in range(k): |     if j == 50: break |     a.append(j) | a",
        "for j in range(k): |     if j == 50: return [1] | [0]",
        "t = k | while t > 50: t -= 1 | [t]",
        "assert k < 50 | [k]",
        "if k == 50: raise ValueError | [k]",
        "[beta / (k - 50)]",
        "[([0] * 50)[k]]",
        "[max(range(k, 50))]",
        "[sum(beta / (k - 50) for j in range(k - 50))]",
        "[sum((k - 50) ** j for j in range(k - 50))]",
        # Floats, which are exact only for a while.
        "[k / 2]",
        "[2.0**k + 1]",
        "[2**-k]",
        "[(1 + beta) ** (beta * k)]",
        "[sum(0.1 for j in range(k))]",
        "[math.sqrt(k * k)]",
        "[int(50 - k * beta)]",
        "[cached(k)]",
    ],
)
def test_code_that_cannot_be_followed_is_refused(body):
    with pytest.raises(Stuck):
        read(function_of(body))


def test_a_shadowed_builtin_is_the_users_own():
    function = function_of("[len(range(k))]", "def len(a): return min(sum(1 for _ in a), 50)")
    assert read(function)(70, Exact(1)) == [50]


@pytest.mark.parametrize("text", ["def f(k, beta):\n    return [k]", "", "def ("])
def test_source_that_is_not_the_running_code_is_refused(text):
    function = function_of("[min(k, 50)]", "")
    write({"code.py": f"\n{text}"})
    linecache.clearcache()
    with pytest.raises(Stuck, match="source"):
        read(function)


def test_two_lambdas_on_a_line_are_not_confused():
    function = function_of("[b(k)]", "a, b = lambda k: k, lambda k: min(k, 50)")
    assert "min" in ast.unparse(definition_of(function.__globals__["b"].__code__))
    assert "min" not in ast.unparse(definition_of(function.__globals__["a"].__code__))
