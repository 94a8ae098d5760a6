"""The registered axioms, and the rules that lead from them to the theorem of a claim.

An axiom is the trusted outline of an argument, in the file `axiom.py` of the argument's folder. The
kernel runs it on premises of the kernel's own making. Each step that the outline demands must be
answered with a theorem of just that step, so a prover can neither skip one nor assume more.
"""

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any, NamedTuple

from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.choices import BestOf
from tdcheck.claims.schedules import InstanceClaim, RatioClaim
from tdcheck.model.numbers import Number
from tdcheck.model.shop import ONE_MACHINE, Shop
from tdcheck.proof.failures import Reach, Stuck
from tdcheck.proof.kernel.rule_setting import RuleSetting
from tdcheck.proof.kernel.seal import Sealed, is_genuine, issue, require
from tdcheck.proof.kernel.setting import Prover, Setting
from tdcheck.proof.kernel.statements import ProvedClaim, is_theorem_of, statement_of
from tdcheck.symbolic.values import all_of, any_of

# The folders of `proof/arguments` whose axioms bound a rule's ratio, from the quickest to try.
ARGUMENTS = (
    "exchange",
    "last_block",
    "loads",
    "proportional_loads",
    "early_and_late",
    "lockstep",
    "merge",
)
LEMMAS = "lemmas"


class Axiom(NamedTuple):
    """If the model has what it `needs` and the demands of `outline` are met, its result holds.

    needs: facts of the model. Each axiom also has alike machines and no preemption.
    outline: takes a setting and the parameters that a search chose, and returns a `Ratio`.
    tests: those in tests/proof/test_axioms.py that try what it takes on trust on real runs.
    coq: the theorem that proves it in the file `theorem.v` beside it, if there is one.
    """

    title: str
    needs: Sequence[Callable[[RuleSetting], None]]
    outline: Callable[..., Any]
    tests: Sequence[str]
    coq: str | None = None


class Ratio(NamedTuple):
    """What an outline arrives at. `value` is given where `text` is no formula of the claim's."""

    summary: str
    text: str
    value: Number | None = None
    routine: bool = False  # The printed proof does not compare it with the claim's bound.


class ShopBound(Sealed):
    """The algorithm keeps within the claim's bound on the claim's instances in this shop."""

    claim: RatioClaim
    algorithm: Algorithm
    shop: Shop
    summary: str = ""


def axiom_of(argument: str) -> Axiom:
    require(argument in (*ARGUMENTS, LEMMAS), f"a registered axiom, which {argument} is not")
    return import_module(f"tdcheck.proof.arguments.{argument}.axiom").AXIOM


def by_axiom(
    argument: str,
    claim: RatioClaim,
    algorithm: Algorithm,
    shop: Shop,
    prover: Prover,
    **parameters: object,
) -> ShopBound:
    require(argument != LEMMAS, "an axiom on rules")
    axiom, setting = axiom_of(argument), RuleSetting(claim, algorithm, shop, prover)
    for need in axiom.needs:
        need(setting)
    ratio = axiom.outline(setting, **parameters)
    _demand_within_bound(setting, ratio)
    fields = {"claim": claim, "algorithm": algorithm, "shop": shop}
    return issue(ShopBound, fields | {"summary": ratio.summary})


def _demand_within_bound(setting: RuleSetting, ratio: Ratio) -> None:
    setting.prover.reach, bound = Reach.BOUND, setting.claim.bound
    value = setting.value(ratio.text) if ratio.value is None else ratio.value
    asked = setting.value(bound)
    if (
        not setting.claim.cost.is_proportional
    ):  # Of a negative cost, only optimality can be claimed.
        is_sound = any_of([all_of([asked == 1, value >= 1]), setting.cost >= 0])
        setting.demand_of_any_run("that no cost is negative", is_sound)
    try:
        setting.demand("the bound", [], value <= asked, ratio.routine)
    except Stuck as stuck:
        reason = f"it gives {ratio.text}, which was not shown to be at most {bound}"
        raise Stuck(reason, stuck.finding.state) from None


def by_empty_premise(claim: RatioClaim, shop: Shop, prover: Prover) -> ShopBound:
    """Any bound holds in a shop that the claim's premise rules out."""
    Setting(claim, shop, prover).demand("that the premise rules the shop out", [], False, True)
    return issue(ShopBound, {"claim": claim, "algorithm": claim.subject, "shop": shop})


def by_part(best: BestOf, theorem: ShopBound) -> ShopBound:
    """The best of several algorithms costs no more than any one of them."""
    require(is_genuine(theorem, ShopBound) and isinstance(best, BestOf), "a theorem and a best_of")
    require(any(part is theorem.algorithm for part in best.parts), "a theorem of one of its parts")
    summary = f"as its part {theorem.algorithm.name}, by {theorem.summary}"
    return issue(ShopBound, vars(theorem) | {"algorithm": best, "summary": summary})


def in_every_shop(claim: RatioClaim, theorems: Sequence[ShopBound]) -> ProvedClaim:
    for each in theorems:
        is_own = is_genuine(each, ShopBound) and each.claim is claim
        require(is_own and each.algorithm is claim.subject, "theorems of this very claim")
    covered = [each.shop for each in theorems]
    require(all(shop in covered for shop in claim.over.shops), "a theorem for each shop")
    return _proved(claim, ())


def from_lemmas(
    claim: InstanceClaim, lemmas: Sequence[tuple[InstanceClaim, Any]], prover: Prover
) -> ProvedClaim:
    """Each lemma comes with its theorem. One that has None instead stays an open hypothesis."""
    assumed: list[str] = []
    for lemma, theorem in lemmas:
        if theorem is None and not isinstance(lemma, RatioClaim):
            assumed.append(lemma.id)
        else:
            require(is_theorem_of(lemma, theorem), f"a theorem of the lemma {lemma.id}")
            assumed += theorem.assumed
    axiom_of(LEMMAS).outline(Setting(claim, ONE_MACHINE, prover), [lemma for lemma, _ in lemmas])
    return _proved(claim, tuple(assumed))


def _proved(claim: InstanceClaim, assumed: tuple[str, ...]) -> ProvedClaim:
    require(not claim.existential, "a claim on every instance")
    fields = {"claim": claim, "statement": statement_of(claim)}
    return issue(ProvedClaim, fields | {"assumed": assumed})
