"""One argument's try at a ratio claim. Nothing here is trusted."""

from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from tdcheck.algorithms.base import Algorithm
from tdcheck.claims.schedules import RatioClaim
from tdcheck.findings.kinds import Proof
from tdcheck.model.jobs import FIELDS
from tdcheck.model.shop import Shop
from tdcheck.proof.failures import Reach
from tdcheck.proof.kernel.axioms import axiom_of, by_axiom
from tdcheck.proof.kernel.rule_setting import RuleSetting
from tdcheck.proof.ledger import Ledger
from tdcheck.symbolic.terms import Node


def defined_by(argument: str, file: str, name: str) -> Any:
    """What a file in the argument's folder defines under this name, or None without the file."""
    module = f"{__package__}.{argument}.{file}"
    return getattr(import_module(module), name) if find_spec(module) else None


class Attempt:
    """setting: a copy of the premises to search in. What is shown there is no part of the proof.

    given: the terms that the search chose, for the export to Coq.
    """

    def __init__(self, argument: str, claim: RatioClaim, algorithm: Algorithm, shop: Shop) -> None:
        self._argument, self._problem = argument, (claim, algorithm, shop)
        self.setting = RuleSetting(claim, algorithm, shop, Ledger())
        self.reach = Reach.UNSUITED
        self.given: dict[str, Node] = {}

    def run(self) -> Proof:
        for need in axiom_of(self._argument).needs:
            need(self.setting)
        self.reach = Reach.MODEL
        search = defined_by(self._argument, "search", "search") or Attempt.apply
        return search(self)

    def apply(self, ledger: Ledger | None = None, **parameters: Any) -> Proof:
        """Have the kernel apply the argument's axiom with these parameters, or raise Stuck."""
        ledger = ledger or Ledger()
        ledger.reach = self.reach
        for name, field in FIELDS.items():
            letter = field.title if len(field.title) == 1 else field.symbol
            ledger.notation |= {f"chosen.{name}": field.symbol, f"rival.{name}": f"{letter}_j"}
        try:
            theorem = by_axiom(self._argument, *self._problem, ledger, **parameters)
        finally:
            self.reach = ledger.reach
        proof = ledger.proof("induction", theorem.summary, self._argument, **self.given)
        return replace(proof, theorem=theorem)
