"""`tdcheck list`."""

import click

from tdcheck.algorithms.registry import ALGORITHMS
from tdcheck.cli import shared
from tdcheck.files.catalogue import catalogue, find_targets, with_steps
from tdcheck.model.objectives import OBJECTIVES
from tdcheck.report import terminal
from tdcheck.report.json_output import claims_document


@click.command("list", short_help="List the claims and algorithms.")
@click.argument("names", nargs=-1, metavar="[TARGET]...")
@click.option("--steps", is_flag=True, help="List the steps of the proofs too.")
@shared.as_json
def command(names: tuple[str, ...], steps: bool, as_json: bool) -> None:
    """List the claims, with their recorded verdicts, and the algorithms.

    A TARGET, such as `published` or a Python file, lists its claims instead.
    """
    targets = with_steps(find_targets(names) if names else catalogue(), steps)
    if as_json:
        built_in = {"algorithms": list(ALGORITHMS), "objectives": list(OBJECTIVES)}
        shared.print_json({"claims": claims_document(targets), **built_in})
        return
    rows = [
        (
            target.id,
            terminal.styled(claim.expected or "", terminal.STYLES.get(claim.expected or "", "")),
            ": ".join(filter(None, (claim.source, claim.title or claim.statement))),
        )
        for target in targets
        for claim in [target.claim]
    ]
    terminal.table(rows, ("claim", "recorded", "statement"))
    if not names:
        terminal.say()
        terminal.say("Results from the literature: tdcheck list published")
        terminal.say(f"algorithms: {', '.join(ALGORITHMS)}")
        terminal.say(f"objectives: {', '.join(OBJECTIVES)}")
