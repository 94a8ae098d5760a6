"""A worst case in a terminal."""

from tdcheck.engines.findings import WorstCase
from tdcheck.engines.problem import Problem
from tdcheck.model.numbers import annotated_text, short_text
from tdcheck.model.space import set_text
from tdcheck.report import terminal
from tdcheck.report.schedules import witness_rows


def problem_text(problem: Problem) -> str:
    space = problem.space
    if problem.beta is not None:
        rates = f"β = {short_text(problem.beta)}"
    else:
        rates = f"rates in {set_text(space.rate_set)}" if space.rate_set else "any rates"
    facts = [problem.objective.name, f"n = {problem.n}", rates, *space.premises()]
    return f"{problem.algorithm.name}: {', '.join(facts)}"


def answer_text(worst: WorstCase) -> str:
    if worst.ratio is None:
        return "unbounded" if worst.status == "unbounded" else "not known"
    if worst.status == "lower-bound":
        return f"at least {annotated_text(worst.ratio)} (lower bound)"
    how = "attained" if worst.attained else "a supremum that no instance attains"
    return f"{annotated_text(worst.ratio)} (exact, {how})"


def show_worst(problem: Problem, worst: WorstCase) -> None:
    terminal.say("worst ratio ", terminal.styled(answer_text(worst), "bold"))
    terminal.say(problem_text(problem))
    rows = [("note", worst.note)] if worst.note else []
    if worst.witness is not None and worst.witness.ratio is not None:
        if worst.witness.ratio != worst.ratio:
            rows.append(("witness", f"ratio {annotated_text(worst.witness.ratio)}"))
        rows += witness_rows(worst.witness, (problem.algorithm.name, "reference"))
    terminal.table(rows, indent=2)
