"""What became of each claim in Coq, and the files that are written."""

from collections.abc import Iterator, Sequence
from itertools import chain, count
from pathlib import Path

from tdcheck.checking.inquiry import Inquiry
from tdcheck.checking.results import Checker, Evidence, Result
from tdcheck.claims.base import Verdict
from tdcheck.files.output import slug, write_atomically
from tdcheck.proof.coq.file import HOW_TO_GET, CoqFile, compiler


def coq_file(inquiry: Inquiry, verdict: Verdict) -> CoqFile | None:
    if not inquiry.options.needs_coq(verdict is Verdict.PROVED):
        return None
    files = inquiry.all(CoqFile)
    if files and files[-1].rejected:  # It is kept, so that the rejection can be looked into.
        return files[-1]
    if verdict not in (Verdict.PROVED, Verdict.REFUTED):
        obstacle = f"the verdict is {verdict}, so there is no theorem"
        return CoqFile(obstacle=obstacle) if inquiry.options.export_coq else None
    return files[-1] if files else CoqFile(obstacle="it was not finished in time")


def coq_evidence(file: CoqFile, was_asked: bool) -> Iterator[Evidence]:
    if file.obstacle:
        yield Evidence("coq", f"not exported: {file.obstacle}")
    elif file.fault:
        yield Evidence("coq", f"coqc did NOT accept the export: {file.fault}")
    elif file.is_accepted:
        yield Evidence("coq", "coqc accepted the whole theorem, with no axiom but the reals'")
    elif was_asked:
        why = "it was not finished in time" if compiler() else f"no coqc was found; {HOW_TO_GET}"
        yield Evidence("coq", f"not checked: {why}")


def coq_summary(results: Sequence[Result]) -> str:
    """Sum up Coq's opinions, for a listing that is too long to show each claim's evidence."""
    if not compiler():
        return f"no coqc was found; to have it check the theorems, {HOW_TO_GET}"
    files = [leaf.coq for result in results for leaf in result.leaves() if leaf.coq]
    accepted = sum(each.is_accepted for each in files)
    exported = sum(bool(each.text) for each in files)
    return f"theorems that coqc accepted: {accepted} of the {exported} that were exported"


def not_checked_by_coq(results: Sequence[Result]) -> Iterator[str]:
    """Say of each proved claim or part that Coq has not accepted why it has not."""
    for result in results:
        for leaf in result.leaves():
            if leaf.checked_by not in (None, Checker.COQ):
                name = result.claim if leaf is result else f"{result.claim} / {leaf.claim}"
                yield f"{name} is proved, but not by Coq ({dict(leaf.evidence)['coq']})"


def write_coq_files(results: Sequence[Result], folder: Path) -> list[str]:
    """Write a file for each claim that has one, and say in lines what was done."""
    written: list[str] = []
    notes = []
    for result in results:
        for leaf in result.leaves():
            names = [result.claim] if leaf is result else [result.claim, leaf.claim]
            if leaf.coq is not None and leaf.coq.obstacle:
                notes.append(f"{' / '.join(names)} is not exported: {leaf.coq.obstacle}")
            elif leaf.coq is not None:
                written.append(_file_name(names, written))
                write_atomically(folder / written[-1], leaf.coq.text)
    files = "file" if len(written) == 1 else "files"
    notes.append(f"{len(written)} Coq {files} written to {folder}")
    if written:
        missing = "" if compiler() else f"; no coqc was found, so first {HOW_TO_GET}"
        notes.append(f"to check one: coqc {folder / written[0]}{missing}")
    return notes


def _file_name(names: Sequence[str], taken: Sequence[str]) -> str:
    """Coq wants an identifier."""
    stem = "__".join(map(slug, names)).replace("-", "_")
    stem = stem if stem[0].isalpha() else f"claim_{stem}"
    numbered = chain([f"{stem}.v"], (f"{stem}_{number}.v" for number in count(2)))
    return next(name for name in numbered if name not in taken)
