"""Trying invariants for the induction over positions."""

from itertools import islice, product

from tdcheck.findings.kinds import Proof
from tdcheck.formulas.formula import Formula
from tdcheck.model.numbers import Number
from tdcheck.proof.arguments.attempt import Attempt
from tdcheck.proof.arguments.lockstep.axiom import beside_reference, within
from tdcheck.proof.arguments.lockstep.growth_bound import running_bound
from tdcheck.proof.arguments.lockstep.invariants import proposals
from tdcheck.proof.arguments.lockstep.text import LockstepText
from tdcheck.proof.failures import Reach, Stuck
from tdcheck.proof.ledger import Ledger
from tdcheck.symbolic import terms
from tdcheck.symbolic.printing.text import text_of
from tdcheck.symbolic.terms import Node
from tdcheck.symbolic.transform import walk
from tdcheck.symbolic.values import formula, term

_PROPOSALS = 4
_CASE_SPLITS = 2


def search(attempt: Attempt) -> Proof:
    claim = attempt.setting.claim
    system, choice, latest = beside_reference(attempt.setting)
    text = LockstepText(system, choice, latest)
    cases = _cases([*choice.rival_key, choice.rival.completion(choice.now)])
    bound = running_bound(attempt.setting) or claim.bound.text
    attempt.reach = Reach.SEARCH

    def proof_with(invariant: list[Formula]) -> Proof:
        ledger = Ledger({"the step of the invariant": cases})
        text.write(ledger, invariant)
        attempt.given["invariant"] = formula(system.at(invariant, system.before))
        return attempt.apply(ledger, invariant=invariant, bound=bound)

    if claim.given_invariant is not None:
        return proof_with([claim.given_invariant])
    goal = within(bound, "makespan", system)
    for invariant in islice(proposals(system, bound, goal), _PROPOSALS):
        try:
            return proof_with(invariant)
        except Stuck:
            continue
    try:
        return proof_with([goal])
    except Stuck as stuck:
        reason = f"no invariant was found; with the bound itself, {stuck}"
        raise Stuck(reason, stuck.finding.state) from None


def _cases(values: list[Number]) -> dict[str, Node]:
    """Split on the first few branches in these terms: each test, true or false."""
    tests = [
        terms.compare("<=", terms.subtract(*node.args)) if node.op == "max" else node.args[0]
        for node in walk(map(term, values))
        if node.op in ("max", "ite")
    ]
    sides = [(test, terms.negate(test)) for test in dict.fromkeys(tests)][:_CASE_SPLITS]
    cases = filter(None, product(*sides))
    return {" and ".join(map(text_of, case)): terms.connect("and", case) for case in cases}
