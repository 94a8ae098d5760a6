"""This is the one module that talks to Z3."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import chain, count, repeat
from typing import Any, Literal, TypeVar

import z3

from tdcheck.symbolic.smtlib import Writer, variable_named
from tdcheck.symbolic.terms import Node, connect, negate
from tdcheck.symbolic.transform import Point, is_linear, relaxation

T = TypeVar("T")

# Past this many megabytes Z3 gives up, which costs an `unknown` and not the machine.
z3.set_param("memory_max_size", 1700)
# The older simplex starts up faster. A limit on steps, unlike one on time, needs no thread.
_SCREENING = {"arith.solver": 2, "arith.propagation_mode": 0, "rlimit": 20_000_000}


@dataclass(frozen=True)
class Answer:
    """Z3's own results are all truthy; this one has no truth value to mistake."""

    status: Literal["sat", "unsat", "unknown"]
    point: Point | None = None  # It is set when sat. An irrational value is rounded.

    def __bool__(self) -> bool:
        raise TypeError("compare Answer.status instead")


class Solver:
    """This solver is incremental. It has a context of its own, so that its answers repeat."""

    def __init__(
        self, conditions: Iterable[Node] = (), make: Callable[..., Any] = z3.SimpleSolver
    ) -> None:
        self._context = z3.Context()
        self._z3 = make(ctx=self._context)
        if make is z3.SimpleSolver:
            self._z3.set(phase_selection=0)  # Trying false first halves the time on our problems.
        self._writer = Writer(native=True)
        self._switches: dict[Node, Any] = {}
        self.add(*conditions)

    def add(self, *conditions: Node) -> None:
        self._z3.from_string(self._writer.assertions(conditions))

    def check(self, *assumed: Node, seconds: float | None = None, model: bool = True) -> Answer:
        """Decide what was added, together with conditions assumed for this call only."""
        switches = [self._switch(condition) for condition in assumed]
        self._z3.set(timeout=2**32 - 1 if seconds is None else max(1, int(seconds * 1000)))
        result = self._z3.check(*switches)
        if result == z3.sat:
            return Answer("sat", _point(self._z3.model()) if model else None)
        return Answer("unsat" if result == z3.unsat else "unknown")

    def core(self, assumed: Sequence[Node]) -> list[Node]:
        """Return those of the assumed conditions that were enough for the last `unsat`."""
        used = {str(switch) for switch in self._z3.unsat_core()}
        return [each for each in assumed if str(self._switches[each]) in used]

    def _switch(self, condition: Node) -> Any:
        if condition not in self._switches:
            name = f"assume!{len(self._switches)}"
            declared = self._writer.declare([condition])
            body = self._writer(condition)
            self._z3.from_string(
                f"{declared}(declare-const {name} Bool)(assert (=> {name} {body}))"
            )
            self._switches[condition] = z3.Bool(name, self._context)
        return self._switches[condition]


def questions(conditions: Sequence[Node] = ()) -> Callable[..., Answer]:
    """Return a `Solver.check` for thousands of small questions, which would slow one solver."""
    solvers = chain.from_iterable(repeat(Solver(conditions), 300) for _ in count())
    return lambda *assumed, **options: next(solvers).check(*assumed, **options)


class Screen:
    """A screen answers thousands of small questions quickly, with a variable for each product.

    So facts that it refutes are impossible, and others may be impossible too.
    """

    def __init__(self, assuming: Sequence[Node] = ()) -> None:
        self._context = z3.Context()
        self._z3 = z3.SimpleSolver(ctx=self._context)
        self._z3.set(**_SCREENING)
        self._parser, self._writer = z3.ParserContext(self._context), Writer(True, inline=True)
        self._relaxed = relaxation()
        self._in_session = False
        self._signs: list[Any] = []  # These say which variables are never negative.
        self._formulas: dict[Node, Any] = {}
        self._z3.add(*map(self._formula, assuming))

    def _formula(self, fact: Node) -> Any:
        if fact not in self._formulas:
            text = self._writer.assertions([self._relaxed(fact)])
            *signs, self._formulas[fact] = self._parser.from_string(text)
            self._signs += signs
            for sign in signs:
                self._z3.add(sign)
        return self._formulas[fact]

    def _check(self, facts: Sequence[Node], read: Callable[[int], T]) -> T:
        """Ask through Z3's C interface, since its Python one would take longer than the answer."""
        asts = (z3.Ast * len(facts))(*(self._formula(fact).ast for fact in facts))
        with self.session():
            context, solver = self._context.ref(), self._z3.solver
            return read(z3.Z3_solver_check_assumptions(context, solver, len(facts), asts))

    def refutes(self, facts: Sequence[Node]) -> bool:
        return self._check(facts, lambda result: result == z3.Z3_L_FALSE)

    def conflict(self, facts: Sequence[Node]) -> list[Node] | None:
        """Return some of the facts that are impossible already, or None if none are refuted."""

        def core(result: int) -> list[Node] | None:
            if result != z3.Z3_L_FALSE:
                return None
            blamed = {each.get_id() for each in self._z3.unsat_core()}
            found = {self._formulas[fact].get_id(): fact for fact in facts}
            return [found[at] for at in found if at in blamed or not blamed <= found.keys()]

        return self._check(facts, core)

    def implied(self, facts: Sequence[Node], candidates: Sequence[Node]) -> list[Node]:
        """Return the candidates that are shown to follow from the facts."""
        left = {each: self._formula(each) for each in candidates}

        def surviving(result: int) -> list[Node] | None:
            if result != z3.Z3_L_TRUE:
                return None if result == z3.Z3_L_FALSE else []
            model = self._z3.model()
            return [each for each in left if z3.is_true(model.eval(left[each], True))]

        with self.session():
            while left:
                kept = self._check([*facts, connect("or", map(negate, left))], surviving)
                if kept is None:
                    break
                left = {each: left[each] for each in kept if len(kept) < len(left)}
        return list(left)

    @contextmanager
    def session(self) -> Iterator[None]:
        """Group questions that share large facts, so that Z3 takes those in only once."""
        if self._in_session:
            yield
            return
        self._z3.push()
        self._in_session, old = True, len(self._signs)
        try:
            yield
        finally:
            self._in_session = False
            self._z3.pop()
            for sign in self._signs[old:]:
                self._z3.add(sign)


def _nlsat(ctx: Any) -> Any:
    steps = ("simplify", "card2bv", "bit-blast", "propagate-values", "qfnra-nlsat")
    return z3.Then(*steps, ctx=ctx).solver()


def solve(conditions: Sequence[Node], seconds: float | None = None) -> Answer:
    """Decide one problem.

    Neither of Z3's nonlinear procedures wins throughout, so they take turns of doubling length.
    """
    if is_linear(conditions):
        return Solver(conditions).check(seconds=seconds)
    deadline = time.monotonic() + (float("inf") if seconds is None else seconds)
    turn = 0.25
    while turn < 10**4:
        for make in (z3.SimpleSolver, _nlsat):
            left = deadline - time.monotonic()
            if left <= 0:
                return Answer("unknown")
            answer = Solver(conditions, make).check(seconds=min(turn, left))
            if answer.status != "unknown":
                return answer
        turn *= 2
    return Answer("unknown")


def maximize(goal: Node, comparisons: Sequence[Node]) -> Point | None:
    """Return a best point of a bounded linear program without strict inequalities, if Z3 finds one.

    Callers check the point themselves: Optimize is not trusted.
    """
    optimizer = z3.Optimize(ctx=z3.Context())
    writer = Writer()
    text = writer.assertions(comparisons) + writer.declare([goal])
    optimizer.from_string(f"{text}(maximize {writer(goal)})")
    return _point(optimizer.model()) if optimizer.check() == z3.sat else None


def _point(model: Any) -> Point:
    values: dict[str, Fraction | bool] = {}
    for declared in model.decls():
        name = variable_named(declared.name())
        if name is None or declared.arity():
            continue
        value = model[declared]
        if z3.is_bool(value):
            values[name] = z3.is_true(value)
            continue
        if z3.is_algebraic_value(value):
            value = value.approx(30)
        top, _, bottom = value.as_string().partition("/")
        values[name] = Fraction(int(Decimal(top)), int(Decimal(bottom or 1)))
    return Point(values)
