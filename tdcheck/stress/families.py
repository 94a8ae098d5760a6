"""Trials of a family."""

from collections.abc import Iterator, Sequence
from typing import Any

from tdcheck.claims.base import Judgement
from tdcheck.claims.family import FamilyClaim
from tdcheck.claims.witness import Witness
from tdcheck.formulas.formula import Formula
from tdcheck.model.numbers import Exact
from tdcheck.stress.trials import Scenario, Trials
from tdcheck.symbolic.values import Sym


class FamilyTrials(Trials[FamilyClaim]):
    """A scenario holds the index of the formula for B under "scale"."""

    sizes = (*range(1, 7), *range(1, 7), 9, 14, 30, 31, 47, 200, 101, 64, 36)
    allowance = 40_000
    _jobs_per_size = 1  # This is n // k in the last member that was made.

    def formulas(self) -> Sequence[Formula]:
        return [self.claim.conclusion, *self.claim.scale_formulas]

    def code(self) -> Sequence[object]:
        return [self.claim.jobs, self.claim.subject, self.claim.cost]

    def drawn(self, n: int, beta: Exact) -> Scenario:
        scale = self.draw.randrange(len(self.claim.scale_formulas))
        return {"n": Exact(n), "beta": beta, "scale": Exact(scale)}

    def _arguments(self, scenario: Scenario) -> tuple[int, Exact, Any]:
        k, beta = scenario["n"], scenario["beta"]
        return int(k), beta, self.claim.scale_formulas[scenario["scale"]]({"k": k, "beta": beta})

    def variables(self, scenario: Scenario) -> dict[str, Any]:
        values = {"k": scenario["n"], "beta": scenario["beta"]}
        assert self.claim.premise is not None
        if "B" in self.claim.premise.names or self.claim.abbreviations:
            values["B"] = self._arguments(scenario)[2]
        return self.claim.expand(values)

    def steps(self, scenario: Scenario) -> int:
        n = int(scenario["n"]) * self._jobs_per_size
        return n * (n // 2 + 60)

    def tried(self, scenario: Scenario) -> tuple[Witness, Judgement] | None:
        k, beta, scale = self._arguments(scenario)
        if isinstance(scale, Sym) or not (tried := self.claim.large_member(k, beta, scale)):
            return None
        self._jobs_per_size = max(1, tried[0].size // k)
        return tried

    def smaller(self, witness: Witness) -> Iterator[Witness]:
        assert witness.beta is not None
        for k in range(1, int(witness.values["k"])):
            for scale in range(len(self.claim.scale_formulas)):
                scenario = {"n": Exact(k), "beta": witness.beta, "scale": Exact(scale)}
                if (tried := self.tried(scenario)) and tried[1].failure:
                    yield tried[0]
                    return
