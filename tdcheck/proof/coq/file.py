"""An exported file, and Coq's opinion of it."""

import re
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from tdcheck.errors import clip

HOW_TO_GET = "install Coq 8.16 or later, as with `apt install coq`"
SECONDS = 300
# The standard library's real numbers rest on these.
_AXIOMS = {"sig_forall_dec", "sig_not_dec", "functional_extensionality_dep", "classic"}
# Only its message says that coqc lacks time, memory or its standard library.
_LACKING = re.compile(r"rror:\s+(Timeout!|[Oo]ut of memory|Stack overflow|Cannot find a physical)")
_KILLED = (128 + 9, 128 + 15)  # A shell passes SIGKILL and SIGTERM on as these.


class _NoOpinion(Exception):
    """coqc did not come to an end, which says nothing of the theorem."""


@dataclass(frozen=True)
class CoqFile:
    """It has a text, or an `obstacle` to writing it. `fault` is empty once Coq has accepted it.

    rejected: the fault is Coq's opinion of the theorem, and no lack of time or memory.
    """

    text: str = ""
    obstacle: str = ""
    fault: str | None = None
    rejected: bool = False

    @property
    def is_accepted(self) -> bool:
        return self.fault == ""


def compiler() -> list[str] | None:
    if coqc := shutil.which("coqc"):
        return [coqc]
    return [rocq, "compile"] if (rocq := shutil.which("rocq")) else None


def checked(text: str, command: list[str]) -> CoqFile:
    """The file with Coq's opinion of it."""
    try:
        fault = fault_in(text, command)
    except _NoOpinion as reason:
        return CoqFile(text, fault=str(reason))
    return CoqFile(text, fault=fault, rejected=bool(fault))


def fault_in(text: str, command: list[str]) -> str:
    """Why Coq does not accept the file; empty if it does, with no axiom but the reals'."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "Claim.v").write_text(text, encoding="utf-8")
        try:
            run = subprocess.run(
                [*command, "-q", "Claim.v"],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                timeout=SECONDS,
            )
        except subprocess.TimeoutExpired:
            raise _NoOpinion(f"it took more than {SECONDS} s") from None
        except OSError as error:
            raise _NoOpinion(f"it cannot be run: {error.strerror}") from None
    if run.returncode:
        message = run.stderr[max(0, run.stderr.rfind('File "')) :]
        fault = clip(" ".join(message.split()), 200) or f"it ended with status {run.returncode}"
        if run.returncode < 0 or run.returncode in _KILLED or _LACKING.search(message):
            raise _NoOpinion(fault)
        return fault
    _, listed, axioms = run.stdout.partition("Axioms:")
    if not listed:
        return "it did not list the theorem's axioms"
    others = set(re.findall(r"^(?:\w+\.)*(\w+)", axioms, re.MULTILINE)) - _AXIOMS
    return f"the theorem rests on {', '.join(sorted(others))}" if others else ""
