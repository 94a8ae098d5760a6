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
# What the standard library's real numbers rest on.
_AXIOMS = {"sig_forall_dec", "sig_not_dec", "functional_extensionality_dep", "classic"}


@dataclass(frozen=True)
class CoqFile:
    """Its text, or the `obstacle` to writing it. `fault` is empty once Coq has accepted it."""

    text: str = ""
    obstacle: str = ""
    fault: str | None = None


def compiler() -> list[str] | None:
    if coqc := shutil.which("coqc"):
        return [coqc]
    return [rocq, "compile"] if (rocq := shutil.which("rocq")) else None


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
            return f"it took more than {SECONDS} s"
        except OSError as error:
            return f"it cannot be run: {error.strerror}"
    if run.returncode:
        message = run.stderr[max(0, run.stderr.rfind('File "')) :]
        return clip(" ".join(message.split()), 200) or f"it ended with status {run.returncode}"
    _, listed, axioms = run.stdout.partition("Axioms:")
    if not listed:
        return "it did not list the theorem's axioms"
    others = set(re.findall(r"^(?:\w+\.)*(\w+)", axioms, re.MULTILINE)) - _AXIOMS
    return f"the theorem rests on {', '.join(sorted(others))}" if others else ""
