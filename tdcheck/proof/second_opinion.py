"""A second opinion on obligations, from cvc5."""

from importlib.util import find_spec
from typing import Any

from tdcheck.findings.kinds import Obligation

SECONDS = 5.0
TO_GET_CVC5 = "install tdcheck with its extra, [cvc5]"


def has_cvc5() -> bool:
    return find_spec("cvc5") is not None


def second_opinion(obligation: Obligation) -> str:
    """cvc5's answer to the exported text: sat, unsat or unknown."""
    import cvc5

    manager = cvc5.TermManager()
    solver = cvc5.Solver(manager)
    solver.setOption("tlimit-per", str(int(SECONDS * 1000)))
    parser = cvc5.InputParser(solver)
    # cvc5 aborts when its answer differs from a stated one, and the difference is what we want.
    lines = [line for line in obligation.script.splitlines() if not line.startswith("(set-info")]
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, "\n".join(lines), "obligation")
    output = ""
    command: Any
    while not (command := parser.nextCommand()).isNull():
        output = command.invoke(solver, parser.getSymbolManager()).strip()
    return output if output in ("sat", "unsat") else "unknown"
