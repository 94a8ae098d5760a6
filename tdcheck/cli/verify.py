"""`tdcheck verify`."""

from collections.abc import Sequence
from pathlib import Path

import click

from tdcheck.checking.coq_files import coq_summary, not_checked_by_coq, write_coq_files
from tdcheck.checking.inquiry import Options
from tdcheck.checking.results import Result, exit_code
from tdcheck.checking.verify import check, export_obligations
from tdcheck.claims.base import Verdict
from tdcheck.claims.schedules import RatioClaim
from tdcheck.claims.witness import Witness
from tdcheck.cli import shared
from tdcheck.cli.exits import INTERRUPTED
from tdcheck.errors import InputError
from tdcheck.files.catalogue import Target, catalogue, find_targets, version_note, with_steps
from tdcheck.files.output import write_atomically
from tdcheck.files.store import SHIPPED, Store
from tdcheck.model.numbers import Exact
from tdcheck.report import summaries, terminal
from tdcheck.report.json_output import result_document
from tdcheck.report.verdicts import show_results
from tdcheck.specification.instances import Instances
from tdcheck.tasks.pool import Resources


@click.command("verify")
@click.argument("names", nargs=-1, metavar="[TARGET]...")
@click.option("--all", "everything", is_flag=True, help="Check the whole catalogue.")
@shared.narrowing
@click.option("--steps", is_flag=True, help="Check the steps of the printed proofs too.")
@click.option("--proof", is_flag=True, help="Print each proof, or where it failed.")
@click.option("--expected", is_flag=True, help="Exit 0 only if verdicts are the recorded ones.")
@shared.fresh
@shared.store
@click.option("--export-smt", metavar="DIR", help="Write the obligations as SMT-LIB 2.")
@click.option("--export-coq", metavar="DIR", help="Write each proof or counterexample for Coq.")
@click.option("--cross-check", is_flag=True, help="Have cvc5 and Coq check the verdicts again.")
@click.option("--require", type=click.Choice(["coq"]), help="Exit 3 unless Coq accepts each proof.")
@click.option("--junit", metavar="FILE", callback=shared.writable, help="Write JUnit XML.")
@shared.plot
@click.option("--algorithm", metavar="A", help="Ask about this algorithm, with --at-most.")
@click.option("--at-most", metavar="FORMULA", help="The bound, in beta, n and m.")
@click.option("--when", metavar="CONDITION", help="Such as 'beta >= 1', or 'beta == 0'.")
@shared.objective
@shared.over
@shared.seed
@shared.resources
@shared.as_json
def command(
    names: tuple[str, ...],
    everything: bool,
    n: int | None,
    betas: tuple[Exact, ...],
    steps: bool,
    proof: bool,
    expected: bool,
    fresh: bool,
    store: str | None,
    export_smt: str | None,
    export_coq: str | None,
    cross_check: bool,
    require: str | None,
    junit: str | None,
    plot: str | None,
    algorithm: str | None,
    at_most: str | None,
    when: str | None,
    objective: str,
    over: Instances,
    seed: int,
    resources: Resources,
    as_json: bool,
) -> int:
    """Prove or refute claims.

    A TARGET is a claim's id, its number in the paper (theorem-15), `published` for results
    from the literature, a Python file of claims, or file.py::id. A quick question needs none:

    tdcheck verify --algorithm ectf --at-most 2 --when "beta >= 1"
    """
    targets = [*(catalogue() if everything else []), *find_targets(names)]
    targets += _quick_question(algorithm, at_most, when, objective, over, betas)
    if not targets:
        raise InputError("name a claim, or give --all; `tdcheck list` shows the claims")
    targets = with_steps(targets, steps)
    options = Options(
        n,
        betas,
        seed,
        export=export_smt is not None,
        cross_check=cross_check,
        limit_tasks=resources.timeout is None,
        explain=proof or as_json,
        export_coq=export_coq is not None,
        require_coq=require is not None,
    )
    witnesses = Store(store, fresh, terminal.warn)
    with shared.working(resources) as pool:
        results = check(targets, options, witnesses, pool)
    changes = [change for result in results for change in result.surprises()]
    changes += [f"{path} is damaged" for path in witnesses.damaged]
    unchecked = list(not_checked_by_coq(results)) if require else []
    try:
        show(results, targets, as_json, proof, changes if expected else None)
    finally:  # A closed pipe must not cost the files.
        if export_smt is not None:
            count = export_obligations(results, Path(export_smt))
            terminal.warn(f"{count} obligations written to {export_smt}", "note")
        if options.runs_coq:
            for note in (*unchecked, coq_summary(results)):
                terminal.warn(note, "note")
        if export_coq is not None:
            for note in write_coq_files(results, Path(export_coq)):
                terminal.warn(note, "note")
        if junit is not None:
            write_atomically(Path(junit), summaries.junit(results, expected))
        shared.draw(plot, *_most_telling(results))
    if pool.interrupted:
        return INTERRUPTED
    code = int(bool(changes)) if expected else exit_code(each.verdict for each in results)
    return exit_code([Verdict.UNKNOWN]) if unchecked and not code else code


def _most_telling(results: Sequence[Result]) -> tuple[Witness | None, Sequence[str]]:
    """The first counterexample, or else the first example or tightest case, with its labels."""
    leaves = [leaf for result in results for leaf in result.leaves()]
    cases = [
        (leaf.witness, leaf) for leaf in sorted(leaves, key=lambda leaf: leaf.verdict.strength)
    ]
    cases += [(leaf.tightest, leaf) for leaf in leaves]
    return next(
        ((case, leaf.labels) for case, leaf in cases if case and case.schedules), (None, ())
    )


def _quick_question(
    algorithm: str | None,
    at_most: str | None,
    when: str | None,
    objective: str,
    over: Instances,
    betas: Sequence[Exact],
) -> list[Target]:
    if algorithm is None or at_most is None:
        if algorithm or at_most or when or objective != "makespan" or over != Instances():
            raise InputError(
                "--when, --objective and the model's options belong to a quick question, which "
                "needs both --algorithm and --at-most; a claim has when=, objective= and over="
            )
        return []
    claim = RatioClaim(
        "question",
        algorithm,
        at_most,
        when=when,
        objective=objective,
        over=over,
        betas=betas or None,
    )
    claim.id = ", ".join([claim.statement, *claim.premises()])
    claim.title = "The bound, on every instance and however ties are broken"
    return [Target(claim.id, claim)]


def show(
    results: Sequence[Result],
    targets: Sequence[Target],
    as_json: bool,
    proofs: bool = False,
    changes: Sequence[str] | None = None,
) -> None:
    """`changes` is what --expected found, if it was given."""
    leaves = [leaf for result in results for leaf in result.leaves()]
    for leaf in leaves:
        for path in leaf.stale:
            terminal.warn(f"{path} no longer refutes its claim")
        if leaf.coq and leaf.coq.fault:
            terminal.warn(f"{leaf.claim}: coqc did not accept the export: {leaf.coq.fault}")
        if leaf.is_disputed:
            terminal.warn(f"{leaf.claim}: {leaf.detail}", "error")
    if as_json:
        compared = {} if changes is None else {"changes": list(changes)}
        shared.print_json({"results": list(map(result_document, results)), **compared})
    else:
        show_results(results, proofs, failures=changes is None)
        _show_places([path for leaf in leaves for path in leaf.saved])
        if note := version_note(targets, [not each.verdict.passes for each in results]):
            terminal.say(terminal.styled(note, "dim"))
    for change in changes or ():
        terminal.warn(change, "changed")
    if changes == [] and not as_json:
        terminal.say("Every verdict is the recorded one.")


def _show_places(paths: Sequence[Path]) -> None:
    own = sorted({path for path in paths if path.parent != SHIPPED})
    if len(own) == 1:
        terminal.say(f"Witness saved in {own[0]}")
    elif own:
        terminal.say(f"{len(own)} witnesses saved in {own[0].parent}")
