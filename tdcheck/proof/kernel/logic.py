"""Implications between conditions on real variables, and the rules that derive them."""

from collections.abc import Sequence
from functools import lru_cache

from tdcheck.findings.kinds import Obligation
from tdcheck.proof.failures import Fails, Stuck
from tdcheck.proof.kernel.seal import Sealed, is_genuine, issue, require
from tdcheck.symbolic import terms
from tdcheck.symbolic.powers import enclosures
from tdcheck.symbolic.powers.abstraction import settle
from tdcheck.symbolic.smtlib import script
from tdcheck.symbolic.terms import Node

SECONDS = 15.0
_DIGITS = 24


class Sequent(Sealed):
    """For all values of the variables, the hypotheses imply the goal.

    obligations: the problems that Z3 decided for it. laws: the facts on powers that it was given.
    """

    hypotheses: frozenset[Node]
    goal: Node
    obligations: tuple[Obligation, ...] = ()
    laws: tuple[str, ...] = ()


def shows(theorem: Sequent, hypotheses: Sequence[Node], goal: Node) -> bool:
    """Whether it is a theorem of this goal that assumes nothing but these hypotheses."""
    if not is_genuine(theorem, Sequent):
        return False
    return theorem.goal is goal and theorem.hypotheses <= set(hypotheses)


def counterexample_problem(hypotheses: Sequence[Node], goal: Node) -> list[Node]:
    return enclosures.bounded([*hypotheses, terms.negate(goal)], _DIGITS)


@lru_cache(maxsize=256)  # Arguments share their first steps, and a search repeats them.
def consequence(name: str, hypotheses: tuple[Node, ...], goal: Node) -> Sequent:
    """Have Z3 show that the hypotheses imply the goal, or raise Stuck."""
    if goal is terms.TRUE:
        return issue(Sequent, {"hypotheses": frozenset(), "goal": goal})
    answer, problem, laws = settle(counterexample_problem(hypotheses, goal), SECONDS)
    if answer.point is not None:
        raise Fails(name, answer.point)
    if answer.status != "unsat":
        raise Stuck(f"Z3 did not decide {name} (it has up to {SECONDS:g} s)")
    decided = Obligation(name, "unsat", script(problem, name, "unsat"))
    fields = {"hypotheses": frozenset(hypotheses), "goal": goal}
    return issue(Sequent, fields | {"obligations": (decided,), "laws": laws})


def by_cases(
    hypotheses: Sequence[Node], goal: Node, cases: Sequence[tuple[Node, Sequent]]
) -> Sequent:
    """Discharge cases of which one always holds, given a theorem of the goal in each."""
    for case, theorem in cases:
        require(shows(theorem, [*hypotheses, case], goal), "a theorem of the goal in each case")
    some_case = terms.connect("or", [case for case, _ in cases])
    theorems = [consequence("that the cases cover all", (), some_case), *(t for _, t in cases)]
    obligations = tuple(each for theorem in theorems for each in theorem.obligations)
    fields = {"hypotheses": frozenset(hypotheses), "goal": goal}
    return issue(Sequent, fields | {"obligations": obligations})
