"""A whole Coq file: the statement, the parts of the library that it needs, and the proof."""

import re
from importlib.resources import files

from tdcheck.claims.base import Checkable
from tdcheck.engines.coq.arguments import ARGUMENTS, proof_by
from tdcheck.engines.coq.file import CoqFile
from tdcheck.engines.coq.instances import Case, small_case
from tdcheck.engines.coq.statement import Statement
from tdcheck.engines.coq.syntax import NotExportable
from tdcheck.engines.shared.findings import Found, Proof
from tdcheck.engines.shared.record import Record
from tdcheck.errors import Untraceable, clip

_END_OF_STATEMENT = (
    "(** * The statement ends here. Coq checks the rest, which need not be read. *)\n"
)


def export(claim: Checkable, name: str, basis: Proof | Found) -> CoqFile:
    try:
        return CoqFile(_text(Statement(claim), name, basis))
    except (NotExportable, Untraceable) as obstacle:
        return CoqFile(obstacle=str(obstacle))


def _text(statement: Statement, name: str, basis: Proof | Found) -> str:
    claim = statement.claim
    if isinstance(basis, Found):
        case = Case(statement, basis.witness, whole=True)
        shown, proofs = [case.definitions()], [case.meets_premises(), case.decides()]
    else:
        proof = _proof(statement, basis.record)
        case = Case(statement, small_case(statement), whole=False)
        shown, proofs = [], [case.definitions(), case.meets_premises(), proof]
    refuted = isinstance(basis, Found) and not claim.existential
    theorem = "claim_fails : ~ claim" if refuted else "claim_holds : claim"
    about = [name, claim.title, ", ".join([claim.statement, *claim.premises()])]
    stated, proved = statement.text(list(case.on_jobs)), "\n".join(proofs)
    return "\n".join(
        [
            "(* " + "\n   ".join(inert(line) for line in about if line),
            f"   The last theorem of this file is [{theorem}]. Check it with coqc. *)\n",
            _library("model"),
            *[_library("yielding")] * (statement.rule.yields_to is not None),
            *[_library("rounding")] * bool(rounds := re.search(r"\b(floor|ceil)\b", stated)),
            stated,
            *shown,
            _END_OF_STATEMENT,
            *[_library("rounding")] * (not rounds and "ceil" in proved),
            _library("arithmetic"),
            *[_library("euler")] * ("e_facts" in proved),
            _library("evaluation"),
            proved,
            f"Print Assumptions {theorem.split()[0]}.\n",
        ]
    )


def _proof(statement: Statement, record: Record) -> str:
    """By the argument that proved the claim, or else by any other that the library has."""
    if statement.rule.yields_to is not None:
        raise NotExportable("the Coq library has no argument for a rule that yields")
    obstacles = {}
    for name in sorted(ARGUMENTS, key=lambda name: name != record.argument):
        try:
            proof = proof_by(name, statement, record.given)
        except NotExportable as obstacle:
            obstacles[name] = str(obstacle)
        else:
            return "\n".join([_library("counting"), _library(name), "End Argument.\n", proof])
    lacking = f"the Coq library lacks the argument that proved it ({record.argument or 'lemmas'})"
    raise NotExportable(obstacles.get(record.argument, lacking))


def _library(part: str) -> str:
    return (files(__package__) / "library" / f"{part}.v").read_text(encoding="utf-8")


def inert(text: str) -> str:
    """One line that cannot end a comment, begin one, or begin a string within one."""
    printable = "".join(char if char.isprintable() else " " for char in clip(text, 300))
    return re.sub(r"(?<=\()(?=\*)|(?<=\*)(?=\))", " ", printable.replace('"', "'"))
