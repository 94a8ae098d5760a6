"""A worst case in a terminal."""

from collections.abc import Iterator

from tdcheck.claims.witness import ratio_of
from tdcheck.findings.kinds import WorstCase
from tdcheck.findings.problem import Problem
from tdcheck.model.numbers import annotated_text, rounded_text
from tdcheck.report import terminal
from tdcheck.report.text import jobs_text, witness_rows


def answer_text(worst: WorstCase) -> str:
    if worst.ratio is None:
        return "unbounded" if worst.status == "unbounded" else "not known"
    if worst.status == "lower-bound":
        return f"at least {annotated_text(worst.ratio)} (lower bound)"
    how = "attained" if worst.attained else "a supremum that no instance attains"
    return f"{annotated_text(worst.ratio)} (exact, {how})"


def show_worst(problem: Problem, worst: WorstCase) -> None:
    terminal.say("worst ratio ", terminal.styled(answer_text(worst), "bold"))
    terminal.say(f"{problem.algorithm.name}: {worst.scope}")
    rows = [("note", worst.note)] if worst.note else []
    rows += [("constant", hinge) for hinge in worst.hinges]
    terminal.table([*rows, *_witness_rows(problem, worst)], indent=2)


def _witness_rows(problem: Problem, worst: WorstCase) -> Iterator[tuple[str, str]]:
    witness = worst.fewest or worst.witness
    if witness is None:
        return
    if witness.is_unbounded:
        yield "witness", "the optimum costs nothing, and the algorithm does not"
    if witness.ratio != worst.ratio:
        yield "witness", f"ratio {annotated_text(ratio_of(witness))}"
    if worst.fewest is not None:
        yield "size", f"{witness.size} of the {problem.n} jobs are enough for this ratio"
    labels = (problem.algorithm.name, "reference")
    yield from witness_rows(witness, labels)
    yield from terminal.strips(witness.schedules, labels, witness.objective)
    if worst.ties:
        yield "ties", "the ratio depends on " + ", ".join(worst.ties)
    if worst.tie_free is not None and worst.tie_free.instance is not None:
        ratio = rounded_text(ratio_of(worst.tie_free))
        yield "without ties", f"ratio {ratio} on {jobs_text(worst.tie_free.instance)}"
