"""Trials of an identity."""

import ast
from collections.abc import Iterator, Sequence
from typing import Any

from tdcheck.claims.base import Judgement
from tdcheck.claims.identity import Identity, entry_name
from tdcheck.claims.witness import Witness
from tdcheck.formulas.formula import Formula
from tdcheck.model.numbers import ZERO, Exact
from tdcheck.stress.trials import Scenario, Trials

_TRIES = 4  # Entries are drawn this often, until they meet `given`.
_STEPS_OF_A_CASE, _CHEAP = 15, 60


class IdentityTrials(Trials[Identity]):
    # An identity with sums uses up the allowance early, so a spread of sizes comes first.
    sizes = (*range(1, 9), 30, 31, 47, 200, 101, 64, *range(9, 301), *range(1, 301))
    allowance = 25_000

    def formulas(self) -> Sequence[Formula]:
        return [self.claim.conclusion, *self.claim.conditions, *self.claim.definitions.values()]

    def drawn(self, n: int, beta: Exact) -> Scenario:
        scenario = {"n": Exact(n), "beta": beta}
        scenario |= {name: self.positive() for name in self.claim.positive}
        if self.claim.index:
            scenario[self.claim.index] = Exact(self.draw.choice(self._indices(n)))
        return scenario

    def _indices(self, n: int) -> list[int]:
        """Return both ends of 1..n, some indices that the constants name, and a random one."""
        wholes = [int(each) for each in self.constants if 1 < each < n]
        named = self.draw.sample(wholes, min(2, len(wholes)))
        past = [each + 1 for each in named[:1]]
        return list(dict.fromkeys([1, n, *named, *past, self.draw.randint(1, n)]))

    def scenarios(self, n: int, beta: Exact | None) -> Iterator[Scenario]:
        """Yield each scenario, and where a case is cheap, copies with other values of the index."""
        for scenario in super().scenarios(n, beta):
            yield scenario
            if (index := self.claim.index) and self.steps(scenario) <= _CHEAP:
                others = (scenario | {index: Exact(each)} for each in self._indices(n))
                yield from (other for other in others if other != scenario)

    def variables(self, scenario: Scenario) -> dict[str, Any]:
        return self.claim.expand(scenario)

    def movable(self) -> Sequence[str]:
        return ["beta", *self.claim.scalars]

    def moved(self, scenario: Scenario, name: str, root: Exact) -> list[Scenario]:
        if name != self.claim.index:
            return super().moved(scenario, name, root)
        wholes = range(max(1, int(root) - 1), min(int(scenario["n"]), int(root) + 1) + 1)
        return [scenario | {name: Exact(whole)} for whole in wholes]

    def steps(self, scenario: Scenario) -> int:
        n = int(scenario["n"])
        conclusion, *for_each_entry = (_operations(each.tree, n) for each in self.formulas())
        entries = n * (sum(for_each_entry) + len(self.claim.sequences))
        return _STEPS_OF_A_CASE + conclusion + entries

    def tried(self, scenario: Scenario) -> tuple[Witness, Judgement] | None:
        for _ in range(_TRIES if self.claim.conditions else 1):
            witness = Witness(values=scenario | self._entries(int(scenario["n"])))
            if (judgement := self.claim.judge(witness)).applies:
                return witness, judgement
        return None

    def _entries(self, n: int) -> dict[str, Exact]:
        """Draw the entries. Sequences are often made equal, since `given` tends to compare them."""
        entries: dict[str, Exact] = {}
        sequence: list[Exact] = []
        for name in self.claim.sequences:
            if not sequence or self.draw.random() < 2 / 3:
                sequence = self._sequence(n)
            entries |= {entry_name(name, at): value for at, value in enumerate(sequence, 1)}
        return entries

    def _sequence(self, n: int) -> list[Exact]:
        draw, value = self.draw, self.positive()
        varied = [Exact(draw.randint(0, 12)) for _ in range(n)]
        spike = [ZERO] * n
        spike[draw.choice((0, -1, draw.randrange(n)))] = value
        return draw.choice((varied, sorted(varied), sorted(varied)[::-1], spike, [value] * n))

    def smaller(self, witness: Witness) -> Iterator[Witness]:
        claim = self.claim
        for n in range(1, witness.size):
            values = {name: witness.values[name] for name in ("n", "beta", *claim.scalars)}
            values |= {name: witness.values[name] for name in claim.entries(n)} | {"n": Exact(n)}
            if claim.index:
                values[claim.index] = min(values[claim.index], Exact(n))
            if claim.judge(shorter := Witness(values=values)).failure:
                yield shorter
                return


def _operations(node: ast.AST, n: int) -> int:
    """Estimate how many steps the formula takes, if each sum has n terms."""
    inner = sum(_operations(child, n) for child in ast.iter_child_nodes(node))
    match node:
        case ast.Call(func=ast.Name(id="sum" | "largest")):
            return n * (inner + 1)
        case ast.BinOp(op=ast.Pow()) | ast.Call():
            return inner + 4
        case ast.BinOp() | ast.Subscript() | ast.Compare():
            return inner + 1
    return inner
