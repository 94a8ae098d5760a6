"""Verdicts in a terminal: the answer first, then one line for each piece of evidence."""

from collections.abc import Iterator, Sequence

from rich.text import Text

from tdcheck.checking.results import Result
from tdcheck.claims.base import Verdict
from tdcheck.report import terminal
from tdcheck.report.terminal import STYLES, Cell, styled
from tdcheck.report.text import detail, evidence, heading, pointers, tally, witness_rows

# More results than this are listed in a table, and only the failing ones in full.
_IN_FULL = 3


def _verdict(result: Result) -> Text:
    return styled(str(result.verdict), STYLES[result.verdict])


def show_results(results: Sequence[Result], proofs: bool, failures: bool) -> None:
    """Among many results, those that fail are shown in full only with `failures`."""
    detailed = list(results)
    if len(results) > 1:
        terminal.say(styled(tally(results), "bold"))
    if len(results) > _IN_FULL:
        terminal.table([_verdict(each), each.claim, each.scope] for each in results)
        detailed = [each for each in results if proofs or (failures and _needs_a_look(each))]
    for result in detailed:
        if len(results) > 1:
            terminal.say()
        _show(result, proofs)


def _needs_a_look(result: Result) -> bool:
    return not result.verdict.passes and not result.is_only_fuzzed


def _show(result: Result, proofs: bool) -> None:
    terminal.say(styled(result.claim, "bold"), ": ", _verdict(result), f" ({result.scope})")
    terminal.say(heading(result))
    rows: list[tuple[Cell, Cell]] = []
    for part in result.parts:
        lines = list(_lines(part, proofs, is_part=True))
        title = styled(part.title or part.statement, "bold")
        if part.verdict is Verdict.PROVED and not (
            proofs or part.witness or part.tightest or part.coq
        ):
            rows.append((_verdict(part), f"{part.title or part.statement} ({lines[0][0]})"))
        else:
            rows += [(_verdict(part), title), *((f"  {label}", text) for label, text in lines)]
    if not result.parts:
        rows += _lines(result, proofs)
    terminal.table([*rows, *pointers(result)], indent=2)


def _lines(result: Result, proofs: bool, is_part: bool = False) -> Iterator[tuple[str, str]]:
    yield from detail(result)
    if witness := result.witness:
        yield from witness_rows(witness, result.labels)
        if result.verdict is Verdict.REFUTED:
            yield from terminal.strips(witness.schedules, result.labels, witness.objective)
    yield from result.evidence if is_part else evidence(result)  # A part's scope has no line.
    if proofs:
        yield from (("" if at else "proof", line) for at, line in enumerate(result.proof))
