"""A whole Coq file: the statement, the parts of the library that it needs, and the proof."""

import re

from tdcheck.algorithms.program import Program
from tdcheck.claims.base import Checkable
from tdcheck.claims.schedules import RatioClaim
from tdcheck.errors import Untraceable, clip
from tdcheck.findings.kinds import Found, Proof
from tdcheck.findings.record import Record
from tdcheck.model.jobs import Instance
from tdcheck.proof.arguments.attempt import defined_by
from tdcheck.proof.coq.file import CoqFile
from tdcheck.proof.coq.instances import Case, small_case
from tdcheck.proof.coq.model import CoqModel, library
from tdcheck.proof.coq.statement import Statement
from tdcheck.proof.coq.syntax import NotExportable
from tdcheck.proof.failures import Stuck
from tdcheck.proof.kernel.axioms import ARGUMENTS

_END_OF_STATEMENT = (
    "(** * The statement ends here. Coq checks the rest, which need not be read. *)\n"
)


def export(claim: Checkable, name: str, basis: Proof | Found) -> CoqFile:
    if not isinstance(claim, RatioClaim):
        return CoqFile(obstacle="the Coq library states ratios, and this is another kind of claim")
    try:
        return CoqFile(_text(claim, name, basis))
    except (NotExportable, Stuck, Untraceable) as obstacle:
        return CoqFile(obstacle=str(obstacle))


def _text(claim: RatioClaim, name: str, basis: Proof | Found) -> str:
    if isinstance(basis, Found):
        statement = _statement(claim, basis.witness.instance)
        case = Case(statement, basis.witness, whole=True)
        shown, proofs = [case.definitions()], [case.meets_premises(), case.decides()]
    else:
        statement, proof = _proof(claim, basis.record)
        case = Case(statement, small_case(statement), whole=False)
        shown, proofs = [], [case.definitions(), case.meets_premises(), proof]
    refuted = isinstance(basis, Found) and not claim.existential
    theorem = "claim_fails : ~ claim" if refuted else "claim_holds : claim"
    about = [name, claim.title, ", ".join([claim.statement, *claim.premises()])]
    if statement.one_size:
        about.append(f"It is stated for {statement.model.size} jobs, which is enough to decide it.")
    elif callable(claim.over.premise):
        about.append("It is stated without the premise on the jobs, which it does not need.")
    if isinstance(claim.subject, Program):
        about.append("The algorithm only sorts. The key is that of its sort, and ties are open.")
    stated, proved = statement.text(list(case.on_jobs)), "\n".join(proofs)
    # Rounding is defined before the statement only if the statement speaks of it.
    before = ["yielding"] if statement.rule.yields_to is not None else []
    after = ["arithmetic", "euler"] if "e_facts" in proved else ["arithmetic"]
    if re.search(r"\b(floor|ceil)\b", stated):
        before.append("rounding")
    elif "ceil" in proved:
        after.insert(0, "rounding")
    return "\n".join(
        [
            "(* " + "\n   ".join(inert(line) for line in about if line),
            f"   The last theorem of this file is [{theorem}]. Check it with coqc. *)\n",
            statement.model.text(),
            *map(library, before),
            stated,
            *shown,
            _END_OF_STATEMENT,
            *map(library, [*after, "evaluation"]),
            proved,
            f"Print Assumptions {theorem.split()[0]}.\n",
        ]
    )


def _statement(claim: RatioClaim, witness: Instance | None, slots: bool = False) -> Statement:
    """One text speaks of every number of machines, so the code must give that text for each."""
    shop = witness.shop if witness else claim.over.shops[0]
    statement = Statement(claim, CoqModel(claim, shop, witness, slots))
    for other in claim.over.shops:
        if other == shop:
            continue
        if _code_of(Statement(claim, CoqModel(claim, other, witness, slots))) != _code_of(
            statement
        ):
            raise NotExportable(
                f"its code differs between m = {shop.machines} and m = {other.machines}; "
                "state a claim for each number of machines"
            )
    return statement


def _code_of(statement: Statement) -> list[str]:
    """All that was traced from the user's code."""
    has_premise = statement.model.size and callable(statement.over.premise)
    return [
        statement.model.text(),
        statement.text([statement.own_premise()] if has_premise else []),
    ]


def _proof(claim: RatioClaim, record: Record) -> tuple[Statement, str]:
    """Use the argument that proved the claim, or else any other that the library has."""
    obstacles = {}
    for name in sorted(ARGUMENTS, key=lambda name: name != record.argument):
        if (argument := defined_by(name, "coq", "EXPORT")) is None:
            continue
        statement = _statement(claim, None, argument.on_machines)
        if statement.rule.yields_to is not None:
            raise NotExportable("the Coq library has no argument for a rule that yields")
        try:
            return statement, argument.proof(name, statement, record.given)
        except NotExportable as obstacle:
            obstacles[name] = str(obstacle)
    lacking = f"the Coq library lacks the argument that proved it ({record.argument})"
    raise NotExportable(obstacles.get(record.argument, lacking))


def inert(text: str) -> str:
    """One line that cannot end a comment, begin one, or begin a string within one."""
    printable = "".join(char if char.isprintable() else " " for char in clip(text, 300))
    return re.sub(r"(?<=\()(?=\*)|(?<=\*)(?=\))", " ", printable.replace('"', "'"))
