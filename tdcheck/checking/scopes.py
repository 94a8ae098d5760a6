"""The words for how far a verdict reaches, and for what stands in its way."""

import ast
from itertools import groupby

from tdcheck.checking.inquiry import Inquiry
from tdcheck.checking.results import ONLY_FUZZED
from tdcheck.checking.work import AnyFirstRelease
from tdcheck.claims.base import Checkable, Verdict
from tdcheck.claims.family import FamilyClaim
from tdcheck.claims.schedules import InstanceClaim
from tdcheck.claims.witness import Witness
from tdcheck.findings.first_release import with_release_premise
from tdcheck.findings.kinds import Found, Plan, Undecided
from tdcheck.model.numbers import ZERO, Exact, short_text
from tdcheck.specification.instances import set_text

NOTHING = "nothing is established"
_FIXED_TIMES = "beta == 0"  # A scope need not say this premise twice.


def scope_and_detail(inquiry: Inquiry, verdict: Verdict) -> tuple[str, str]:
    """The verdict's scope without the premises, and what explains it."""
    if found := inquiry.first(Found):
        return case_text(inquiry.claim, found.witness), found.detail
    if verdict is Verdict.PROVED:
        return _proved_text(inquiry.claim), ""
    established = searched_text(inquiry)
    if verdict is Verdict.HOLDS:
        return established, ""
    if verdict is Verdict.VACUOUS:
        return established, f"no case in this scope meets the premises{_vacuity_hint(inquiry)}"
    if established:
        sought = "example" if inquiry.claim.existential else "counterexample"
        return f"no {sought} with {established}", _obstacle(inquiry)
    return "only tested" if inquiry.was_fuzzed else NOTHING, _obstacle(inquiry)


def _proved_text(claim: Checkable) -> str:
    if claim.ignores_rate:
        return "every n"
    rates = "β ≥ 0" if claim.allows_zero_rate else "every β > 0"
    rates = "β = 0" if _FIXED_TIMES in claim.premises() else rates
    narrowed = claim.premise and claim.premise.names
    rates = own_rates(claim) or (rates.removeprefix("every ") if narrowed else rates)
    if isinstance(claim, FamilyClaim):
        return f"every k and {rates}, {claim.scales_text}"
    return f"every n and {rates}"


def _vacuity_hint(inquiry: Inquiry) -> str:
    claim, plan = inquiry.claim, inquiry.first(Plan)
    if plan and plan.betas == (ZERO,) and not claim.allows_zero_rate:
        return "; β > 0 is understood, unless a premise says beta == 0 or beta >= 0"
    needs_size = inquiry.was_fuzzed or (claim.premise and "n" in claim.premise.names)
    return "; if they need more jobs, raise -n" if needs_size else ""


def _obstacle(inquiry: Inquiry) -> str:
    questions = inquiry.all(Undecided)
    if questions:
        worst = max(questions, key=lambda each: (each.untraceable, each.unexplained))
        hint = "; try a longer --timeout or a smaller -n" if worst.out_of_time else ""
        return worst.reason + hint
    if inquiry.options.only_fuzz:
        return f"{ONLY_FUZZED}, which settles nothing; try verify"
    if inquiry.claim.existential:
        return "no example was found; try a larger -n, another --beta, or search"
    return "no case was shown to meet the premises; try another --beta"


def case_text(claim: Checkable, witness: Witness) -> str:
    if claim.ignores_rate:
        return f"n = {witness.size}"
    rate = "jobs' own rates" if witness.beta is None else f"β = {short_text(witness.beta)}"
    return f"n = {witness.size}, {rate}"


def with_premises(scope: str, inquiry: Inquiry) -> str:
    claim = inquiry.claim
    premises = [each for each in claim.premises() if each != _FIXED_TIMES or "β = 0" not in scope]
    if isinstance(claim, InstanceClaim) and _names_one_shop(claim):
        listed = f"m ∈ {set_text(Exact(shop.machines) for shop in claim.over.shops)} machines"
        premises = [each for each in premises if each != listed]
    # A single case stands whatever its first release is.
    general = scope != NOTHING and not inquiry.first(Found)
    if general and isinstance(claim, InstanceClaim) and not inquiry.first(AnyFirstRelease):
        premises = with_release_premise(premises, claim.over)
    if premises[1:]:
        premises = [f"({each})" if " or " in each else each for each in premises]
    return f"{scope}, with {' and '.join(premises)}" if premises else scope


def _names_one_shop(claim: InstanceClaim) -> bool:
    """Whether `when` asks for one of the listed numbers of machines, as `m == 2 and ...` does."""
    if claim.premise is None or "m" in claim.abbreviations:
        return False
    tree = claim.premise.tree
    is_conjunction = isinstance(tree, ast.BoolOp) and isinstance(tree.op, ast.And)
    conjuncts = ast.iter_child_nodes(tree) if is_conjunction else [tree]
    counts = [shop.machines for shop in claim.over.shops]
    equations = {text for m in counts for text in (f"m == {m}", f"{m} == m")}
    return any(ast.unparse(each) in equations for each in conjuncts)


def own_rates(claim: Checkable) -> str:
    if not isinstance(claim, InstanceClaim) or claim.over.rates is None:
        return ""
    if listed := claim.over.rate_set:
        return f"each job's rate in {set_text(listed)}"
    return "any rate for each job" if claim.over.zero_rates else "any positive rate for each job"


def searched_text(inquiry: Inquiry) -> str:
    claim, plan = inquiry.claim, inquiry.first(Plan)
    if claim.ignores_rate:
        reached = inquiry.searched_to(ZERO)
        return f"n ≤ {reached}" if reached else ""
    size = "k" if isinstance(claim, FamilyClaim) else "n"
    every, pieces = inquiry.searched_to(None), []
    if every:
        pieces.append(f"{own_rates(claim) or 'every β'}, {size} ≤ {every}")
    betas = [beta for beta in (plan.betas if plan else ()) if beta is not None]
    for reached, same in groupby(sorted(betas, key=inquiry.searched_to), inquiry.searched_to):
        if reached > every:
            listed = tuple(same)
            rates = (
                f"β = {short_text(listed[0])}" if len(listed) == 1 else f"β ∈ {set_text(listed)}"
            )
            pieces.append(f"{rates}, {size} ≤ {reached}")
    if pieces and isinstance(claim, FamilyClaim):
        pieces[-1] += f", {claim.scales_text}"
    return "; ".join(pieces)
