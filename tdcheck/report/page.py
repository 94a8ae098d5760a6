"""The report as one HTML page that needs no network."""

from collections.abc import Iterable, Sequence
from importlib.resources import files

from tdcheck.checking.results import Result
from tdcheck.model.display import escaped
from tdcheck.report.proofs import displayed_in_html, theorem_in_html
from tdcheck.report.text import command_of, facts, heading, tally, with_definitions

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def page(results: Sequence[Result], note: str | None) -> str:
    anchors = {result.claim: f"claim-{at}" for at, result in enumerate(results)}

    def link(claim: str, parent: str | None = None) -> str:
        short = claim.removeprefix(f"{parent}/") if parent in anchors else claim
        shown = escaped(short or claim)
        return f'<a href="#{anchors[claim]}">{shown}</a>' if claim in anchors else shown

    glance = "".join(
        f'<tr class="{"step" if result.step_of in anchors else ""}"><td>{_badge(result)}</td>'
        f"<td>{link(result.claim, result.step_of)}</td>"
        f"<td>{escaped(heading(result))}<br><small>{escaped(result.scope)}</small></td></tr>"
        for result in results
    )
    sections = []
    for result, code in with_definitions(results):
        failing = [
            link(each.claim)
            + (" (the proof breaks here)" if each.claim == result.breaks_at else "")
            for each in results
            if each.step_of == result.claim and not each.verdict.passes
        ]
        rows = [("failing steps", ", ".join(failing))] if failing else []
        rows += [("repair", link(result.repair))] if result.repair else []
        rows.append(("reproduce", f"<code>{escaped(command_of(result))}</code>"))
        sections.append(
            f'<section id="{anchors[result.claim]}">'
            f"<h2>{_badge(result)} {escaped(result.claim)}</h2>"
            f"{_listing(code)}{_body(result)}{_list(rows)}</section>"
        )
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f"<title>tdcheck report</title><style>{style}</style></head><body><main>"
        f"<h1>tdcheck report</h1><p><strong>{tally(results)}.</strong> {escaped(note or '')}</p>"
        '<table class="glance"><thead><tr><th>verdict</th><th>claim</th>'
        f"<th>statement and scope</th></tr></thead><tbody>{glance}</tbody></table>\n"
        + "\n".join(sections)
        + "</main></body></html>\n"
    )


def _badge(result: Result) -> str:
    return f'<span class="verdict {result.verdict}">{result.verdict}</span>'


def _list(rows: Iterable[tuple[str, str]]) -> str:
    items = "".join(f"<dt>{escaped(label)}</dt><dd>{body}</dd>" for label, body in rows)
    return f"<dl>{items}</dl>"


def _listing(code: str) -> str:
    return code and "<pre>" + "\n".join(map(escaped, code.split("\n"))) + "</pre>"


def _body(result: Result) -> str:
    if result.typeset_proof:
        pieces = [theorem_in_html(result)]
    else:
        pieces = [f"<p>{escaped(heading(result))}</p>", displayed_in_html(result)]
    pieces.append(_list((label, escaped(text)) for label, text in facts(result)))
    if result.proof and not result.typeset_proof:
        steps = "".join(f"<li>{escaped(line)}</li>" for line in result.proof)
        title = "Where the induction stops"
        pieces.append(f"<details><summary>{title}</summary><ol>{steps}</ol></details>")
    if result.witness and not result.parts:
        pieces.append(f'<div class="witness">{result.witness.html(result.labels)}</div>')
    elif result.tightest:
        tightest = result.tightest.html(result.labels)
        pieces.append(
            "<details><summary>Tightest case</summary>"
            f'<div class="witness">{tightest}</div></details>'
        )
    for part in result.parts:
        pieces.append(
            f'<div class="part"><h3>{_badge(part)} {escaped(part.claim)}</h3>{_body(part)}</div>'
        )
    return "".join(pieces)
