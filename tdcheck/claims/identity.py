"""Identities and inequalities between formulas, for every n."""

import ast
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from tdcheck.claims.base import OUTSIDE, Checkable, Judgement, judgement_of
from tdcheck.claims.requirement import Requirement, require
from tdcheck.claims.witness import Witness
from tdcheck.errors import InputError
from tdcheck.formulas.formula import Arithmetic, Formula
from tdcheck.formulas.printing import latex_of
from tdcheck.model.numbers import ZERO, Exact, Number
from tdcheck.symbolic.printing.printer import latex_name
from tdcheck.symbolic.values import Condition, all_of, any_of, real
from tdcheck.usercode.tracing.tracer import Trace, explore

# This names the index in `given` and in recurrences.
INDEX = "i"
# A case's n is limited to the first of these if it has sequences, and else to the second.
MAX_SIZE, _MAX_PLAIN_SIZE = 1000, 10**12


def entry_name(sequence: str, index: int) -> str:
    return f"{sequence}[{index}]"


def _is_index(value: Exact, last: Number) -> bool:
    return value.denominator == 1 and 1 <= value <= last


def formula_requirements(formula: Formula, values: Mapping[str, Any]) -> list[Requirement]:
    """Return a condition's requirements, one for each link if it is a chain of comparisons."""
    if not isinstance(formula.tree, ast.Compare):
        return [Requirement(formula(values), formula.text)]
    return [
        require(formula.evaluate(left, values), relation, formula.evaluate(right, values))
        for left, relation, right in formula.comparisons()
    ]


@dataclass(eq=False, repr=False)
class Identity(Checkable):
    """A relation that holds for every n ≥ 1 and β > 0.

    sequences: names of free sequences, each with entries 1..n that are not negative.
    recurrences: sequences defined by a formula for entry i. Entry 0 of any sequence is 0.
    given: conditions that hold for each i in 1..n. positive: names of further positive reals.
    index: the name of a whole number from 1 to n. invariant: a stronger statement to induct on.
    """

    relation: str
    _: KW_ONLY
    sequences: Sequence[str] = ()
    recurrences: Mapping[str, str] = field(default_factory=dict)
    given: Sequence[str] = ()
    positive: Sequence[str] = ()
    index: str | None = None
    invariant: str | None = None
    default_size = 6

    def prepare(self) -> None:
        self.sequences, self.positive = (
            tuple(names.replace(",", " ").split() if isinstance(names, str) else names)
            for names in (self.sequences, self.positive)
        )
        self.scalars = (*self.positive, *([self.index] if self.index else []))
        self.names = {"n", "beta"}
        for name in (*self.scalars, *self.sequences, *self.recurrences):
            self.declare(name)
        self.parse_premise(["n", "beta", *self.scalars])
        every = [*self.sequences, *self.recurrences]

        def parse(text: str, condition: bool = True, *more: str) -> Formula:
            return Formula(text, {*self.names, *more}, condition=condition, sequences=every)

        self.conclusion = parse(self.relation)
        self.given_invariant = None if self.invariant is None else parse(self.invariant)
        given = [self.given] if isinstance(self.given, str) else self.given
        self.conditions = [parse(text, True, INDEX) for text in given]
        self.definitions = {name: parse(t, False, INDEX) for name, t in self.recurrences.items()}
        if (self.conditions or self.definitions) and INDEX in self.names:
            raise InputError(f"the name {INDEX!r} is taken: given and recurrences use it")

    def mathematics(self) -> Iterator[str]:
        defined = [
            f"{{{latex_name(name)}}}_i = {latex_of(f)}" for name, f in self.definitions.items()
        ]
        return self.typeset(self.conclusion, *defined, *map(latex_of, self.conditions))

    @property
    def statement(self) -> str:
        defined = [f"{name}[i] = {formula}" for name, formula in self.definitions.items()]
        assumed = " and ".join([*defined, *(each.text for each in self.conditions)])
        text = f"{self.conclusion}, given {assumed}" if assumed else f"{self.conclusion}"
        return self.with_abbreviations(text)

    def parameters(self, n: Number, beta: Number) -> dict[str, Number]:
        return self.expand({"n": n, "beta": beta} | {name: real(name) for name in self.scalars})

    def entries(self, n: int) -> list[str]:
        """Return the names of the free entries."""
        return [entry_name(name, index) for name in self.sequences for index in range(1, n + 1)]

    def environment(self, case: Mapping[str, Number]) -> dict[str, Any]:
        """Return what the formulas' names mean, given n, beta, the scalars and the free entries."""
        values = self.expand(case)
        known = dict(case)
        pending: set[str] = set()

        def sequence(name: str) -> Callable[[Number], Number]:
            def entry(at: Number) -> Number:
                index = Arithmetic.whole(at, "an index")
                key = entry_name(name, index)
                if not 0 <= index <= case["n"]:
                    raise InputError(f"{key} is outside 0..n")
                if index and key not in known:
                    if key in pending:
                        raise InputError(f"{key} is defined by itself")
                    pending.add(key)
                    known[key] = self.definitions[name]({**values, INDEX: Exact(index)})
                return known[key] if index else ZERO

            return entry

        values.update({name: sequence(name) for name in (*self.sequences, *self.definitions)})
        if self.definitions:
            # Going in order keeps the recursion shallow.
            for index in range(1, int(case["n"]) + 1):
                for name in self.definitions:
                    values[name](Exact(index))
        return values

    def requirements(self, case: Mapping[str, Number]) -> list[Requirement]:
        """Return what the relation asks, or nothing where `when` fails. `given` is not checked."""
        if self.premise and not self.premise(self.expand(case)):
            return []
        return formula_requirements(self.conclusion, self.environment(case))

    def assumptions(self, case: Mapping[str, Number]) -> tuple[Condition, Condition]:
        """Return the conditions under which no `given` is false, and under which one raises.

        Each is traced alone at each index, so that paths do not multiply.
        """

        def traced(formula: Formula, index: int) -> Trace[Condition]:
            return explore(lambda: formula({**self.environment(case), INDEX: Exact(index)}))

        indices = range(1, int(case["n"]) + 1)
        traces = [traced(formula, index) for index in indices for formula in self.conditions]
        return (
            all_of(any_of([trace.where(), trace.fails]) for trace in traces),
            any_of(trace.fails for trace in traces),
        )

    def judge(self, witness: Witness) -> Judgement:
        case = witness.values
        n, beta = case.get("n", ZERO), case.get("beta", ZERO)
        has_entries = self.sequences or self.definitions or self.conditions
        if not _is_index(n, MAX_SIZE if has_entries else _MAX_PLAIN_SIZE):
            return OUTSIDE
        if (
            set(case) != {"n", "beta", *self.scalars, *self.entries(int(n))}
            or min(case.values()) < 0
            or not (beta or self.allows_zero_rate)
            or not all(case[name] for name in self.positive)
            or (self.index and not _is_index(case[self.index], n))
        ):
            return OUTSIDE
        if self.conditions:
            values, indices = self.environment(case), map(Exact, range(1, int(n) + 1))
            if not all(each({**values, INDEX: i}) for i in indices for each in self.conditions):
                return OUTSIDE
        return judgement_of(self.requirements(case))
