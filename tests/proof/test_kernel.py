"""Nothing gets through the kernel but a whole argument for the very claim."""

import ast
import copy
import pickle
from dataclasses import replace
from fractions import Fraction

import pytest
from support import ROOT, document, tdcheck

from tdcheck import Identity, Instances, RatioClaim, ScheduleClaim, Theorem, best_of, priority_rule
from tdcheck.checking.inquiry import Inquiry, Options
from tdcheck.checking.verdicts import result_of
from tdcheck.files.catalogue import Target
from tdcheck.files.store import NoStore
from tdcheck.findings.kinds import Exhausted, Stressed
from tdcheck.findings.record import Hypothesis
from tdcheck.formulas.formula import Formula
from tdcheck.model.numbers import Exact
from tdcheck.proof.certificates.cases import refutation
from tdcheck.proof.coq.file import CoqFile, compiler
from tdcheck.proof.failures import Stuck
from tdcheck.proof.kernel import axioms
from tdcheck.proof.kernel.certificates import Fact, Product, Sum, by_certificate
from tdcheck.proof.kernel.logic import Sequent, by_cases, consequence
from tdcheck.proof.kernel.seal import Unjustified
from tdcheck.proof.kernel.setting import Setting
from tdcheck.proof.kernel.statements import ProvedClaim, is_theorem_of
from tdcheck.proof.ledger import Ledger
from tdcheck.proof.prover import prove
from tdcheck.symbolic.terms import FALSE, TRUE
from tdcheck.symbolic.values import any_of, formula, real, term

shortest = priority_rule(lambda job, now: job.alpha)
x, y = real("x"), real("y")
INVARIANT = "beta*makespan + ref_max_alpha <= (1 + beta)*ref_makespan"
MULTIPLYING = Instances(machines=2, release_times=1, zero_alpha=True, rates="any")
LOCKSTEP = {
    "invariant": [
        Formula(INVARIANT, ["beta", "makespan", "ref_max_alpha", "ref_makespan"], condition=True)
    ],
    "bound": "1 + 1/beta",
}


def busy(bound="(1 + beta)^(n-1)", rule="non-idling", **options):
    return RatioClaim("c", rule, bound, **options)


def listing(machines):
    return busy("2 - 1/m", when="beta == 0", over=Instances(machines=machines))


# For each argument there is a claim that it proves, with the parameters that it needs.
EXAMPLES = {
    "exchange": (busy(1, shortest, over=Instances(release_times=1)), {}),
    "last_block": (busy(), {}),
    "loads": (listing(2), {}),
    "proportional_loads": (busy("1 + beta_max", "any-order", over=MULTIPLYING), {}),
    "early_and_late": (busy(2, "delayed-shortest-first"), {"factor": Exact(1)}),
    "lockstep": (busy("1 + 1/beta", "ectf"), LOCKSTEP),
    "merge": (busy("(1 + beta)^(1/beta)", "ectf"), {"whole_steps": False}),
}


def applied(argument, claim, prover=None, **parameters):
    shop = claim.over.shops[0]
    return axioms.by_axiom(argument, claim, claim.subject, shop, prover or Ledger(), **parameters)


class Cheat(Ledger):
    """It answers the step with this number dishonestly."""

    def __init__(self, number=None, answer=None):
        super().__init__()
        self.number, self.answer, self.count = number, answer, 0

    def prove(self, step):
        theorem = super().prove(step)
        self.count += step.goal is not TRUE
        is_due = step.goal is not TRUE and self.count == self.number
        return self.answer(step) if is_due else theorem

    def possible(self, name, hypotheses):
        """This guard is not the kernel's, and would only cost time here."""


def with_a_made_up_hypothesis(step):
    made_up = Hypothesis("", formula(real("made up") < 0))
    return Ledger().prove(step._replace(hypotheses=(*step.hypotheses, made_up)))


def forged(step):
    theorem = object.__new__(Sequent)
    vars(theorem).update(hypotheses=frozenset(), goal=step.goal)
    return theorem


CHEATS = {
    "removed": lambda step: None,
    "another step": lambda step: consequence("another", (), formula(x + 1 >= 0)),
    "made up": with_a_made_up_hypothesis,
    "forged": forged,
}


@pytest.mark.parametrize("argument", axioms.ARGUMENTS)
def test_no_step_can_be_removed_forged_or_shown_from_a_made_up_hypothesis(argument):
    claim, parameters = EXAMPLES[argument]
    honest = Cheat()
    assert applied(argument, claim, honest, **parameters).claim is claim
    assert honest.count >= 2
    for number in range(1, honest.count + 1):
        for answer in CHEATS.values():
            with pytest.raises(Unjustified, match="needs a theorem of"):
                applied(argument, claim, Cheat(number, answer), **parameters)


@pytest.mark.parametrize(
    ("argument", "claim", "parameters", "reason"),
    [
        ("last_block", busy("(1 + beta)^(n-2)"), {}, "not shown to be at most"),
        ("last_block", listing(2), {}, "several machines"),
        ("loads", busy(9, when="beta == 0", over=Instances(speeds=[1, 2])), {}, "that differ"),
        ("early_and_late", EXAMPLES["early_and_late"][0], {"factor": x}, "not the same"),
        ("lockstep", busy(2, "ectf"), LOCKSTEP, "not shown to be at most"),
        ("lockstep", busy(2, "ectf"), LOCKSTEP | {"bound": "2"}, "the conclusion fails"),
    ],
)
def test_the_kernel_itself_checks_the_model_and_the_bound(argument, claim, parameters, reason):
    with pytest.raises(Stuck, match=reason):
        applied(argument, claim, **parameters)


def test_only_a_registered_axiom_is_applied():
    for argument in ("mine", "last_block.axiom", axioms.LEMMAS):
        with pytest.raises(Unjustified):
            applied(argument, busy())


@pytest.mark.parametrize("argument", [*axioms.ARGUMENTS, axioms.LEMMAS])
def test_an_axiom_names_tests_and_a_coq_theorem_that_exist(argument):
    axiom, folder = axioms.axiom_of(argument), ROOT / "tdcheck/proof/arguments" / argument
    tests = ast.parse((ROOT / "tests/proof/test_axioms.py").read_text(encoding="utf-8")).body
    assert axiom.tests
    assert set(axiom.tests) <= {each.name for each in tests if isinstance(each, ast.FunctionDef)}
    assert (folder / "theorem.v").exists() == (folder / "coq.py").exists() == bool(axiom.coq)
    if axiom.coq:
        assert f"\nTheorem {axiom.coq} " in (folder / "theorem.v").read_text(encoding="utf-8")


def test_theorems_must_be_of_this_claim_its_algorithm_and_each_of_its_shops():
    claim, both = busy(), listing([2, 3])
    theorem = applied("last_block", claim)
    assert is_theorem_of(claim, axioms.in_every_shop(claim, [theorem]))
    other = busy(rule="ectf")
    of_another_rule = axioms.by_axiom("last_block", other, claim.subject, theorem.shop, Ledger())
    some = RatioClaim("c", "non-idling", at_least="(1 + beta)^n")
    for wrong, theorems in [
        (claim, []),
        (claim, [copy.copy(theorem)]),
        (busy(1), [theorem]),
        (other, [of_another_rule]),
        (both, [applied("loads", both)]),
        (some, [applied("last_block", some)]),
    ]:
        with pytest.raises(Unjustified):
            axioms.in_every_shop(wrong, theorems)
    with pytest.raises(Unjustified):
        axioms.by_part(best_of("ectf", "non-interfering"), theorem)
    with pytest.raises(Stuck):
        axioms.by_empty_premise(both, both.over.shops[0], Ledger())


def test_a_lemma_needs_its_own_theorem():
    lemma, claim = busy(1), busy(2)
    for theorem in (None, prove(busy()).theorem):
        with pytest.raises(Unjustified, match="the lemma"):
            axioms.from_lemmas(claim, [(lemma, theorem)], Ledger())
    narrow = busy(over=Instances(release_times=1))
    with pytest.raises(Stuck, match="all of the claim's instances"):
        axioms.from_lemmas(busy(), [(narrow, prove(narrow).theorem)], Ledger())


def test_theorems_cannot_be_made_or_changed_outside_the_kernel():
    theorem = prove(busy()).theorem
    for cheat in (
        lambda: Sequent(hypotheses=frozenset(), goal=FALSE),
        ProvedClaim,
        lambda: setattr(theorem, "statement", ()),
        lambda: pickle.dumps(object.__new__(ProvedClaim)),
    ):
        with pytest.raises(Unjustified, match="only the kernel"):
            cheat()


def test_cases_must_cover_all_and_each_be_closed():
    goal, cases = formula(x * x + y * y >= x * y), [formula(x <= y), formula(y < x)]
    closed = [(case, consequence("case", (case,), goal)) for case in cases]
    assert by_cases([], goal, closed).hypotheses == frozenset()
    with pytest.raises(Stuck):
        by_cases([], goal, closed[:1])
    with pytest.raises(Unjustified):
        by_cases([], goal, [closed[0], (cases[1], closed[0][1])])


def test_a_certificate_is_checked_as_a_whole_tree():
    hypotheses, goal = [formula(any_of([x >= 2, y >= 2]))], formula(x + y >= 2)
    hypotheses += [formula(x >= 0), formula(y >= 0)]
    tree = refutation([*hypotheses, formula(x + y < 2)], 9)
    assert by_certificate(hypotheses, goal, tree).goal is goal
    made_up = Fact(term(-1), False, 0, frozenset())
    adds_up = Sum((Product(Fraction(1), (made_up,)), Product(Fraction(1), ())))
    for wrong in (tree.yes, tree.no, tree._replace(no=tree.yes), adds_up):
        with pytest.raises(Unjustified):
            by_certificate(hypotheses, goal, wrong)
    with pytest.raises(Unjustified):
        by_certificate(hypotheses[:-1], goal, tree)


def inquiry(claim, proof, *more):
    """The proof has crossed from one process to another."""
    findings = [Exhausted(1, Exact(1), True), Stressed(), pickle.loads(pickle.dumps(proof)), *more]
    return Inquiry(claim, "c", "", Options(require_coq=True), NoStore(), None, findings)


def result(claim, proof, *more):
    return result_of(Target("c", claim), [inquiry(claim, proof, *more)])


def test_a_ratio_is_proved_only_with_the_theorem_of_that_claim():
    proof = prove(busy())
    assert (result(busy(), proof).verdict, result(busy(), proof).checked_by) == ("proved", "kernel")
    wrong = [result(busy(), replace(proof, theorem=each)) for each in (None, "a theorem")]
    others = [busy(1), busy(rule="ectf"), busy(objective="total-completion"), busy(betas=[0])]
    wrong += [result(each, proof) for each in (*others, busy(over=Instances(machines=2)))]
    assert {(each.verdict, each.checked_by, each.is_disputed) for each in wrong} == {
        ("unknown", None, True)
    }
    assert not is_theorem_of(busy(), proof.theorem)


def test_the_checker_is_the_strongest_that_covered_all():
    ratio, identity = busy(), Identity("i", "n >= 1")
    accepted, late = CoqFile("text", fault=""), CoqFile("text", fault="it took too long")
    assert result(ratio, prove(ratio), accepted).checked_by == "coq"
    assert result(ratio, prove(ratio), late).checked_by == "kernel"
    parts = [inquiry(ratio, prove(ratio), accepted), inquiry(identity, prove(identity))]
    assert result_of(Target("t", Theorem("t", [ratio, identity])), parts).checked_by == "solver"

    lemma = ScheduleClaim("lemma", lambda s: s.makespan >= 0, ["ectf"])
    by_solver = axioms.from_lemmas(ratio, [(ratio, prove(ratio).theorem), (lemma, None)], Ledger())
    assert result(ratio, replace(prove(ratio), theorem=by_solver)).checked_by == "solver"


def test_coq_can_be_required(monkeypatch):
    asked = ("verify", "common-release-shortest-first", "-n", 1, "--beta", 1, "--require", "coq")
    if compiler():
        assert [each["checked_by"] for each in document(*asked)["results"]] == ["coq"]
    done = tdcheck(*asked, "--expected", "--json", PATH="")
    assert done.returncode == 3
    assert '"checked_by": "kernel"' in done.stdout
    assert "not by Coq (not checked: no coqc was found" in " ".join(done.stderr.split())


def test_an_axiom_cannot_take_a_variable_of_the_premises_for_its_own():
    claim = busy()
    with pytest.raises(Unjustified, match="not the setting's own"):
        Setting(claim, claim.over.shop, Ledger()).variables(n="N")
