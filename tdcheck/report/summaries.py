"""Results for CI systems: a Markdown summary, and JUnit XML."""

import re
from collections.abc import Sequence
from xml.etree import ElementTree

from tdcheck.checking.results import Result
from tdcheck.claims.base import Verdict
from tdcheck.model.display import printable
from tdcheck.report.text import account, command_of, heading, tally


def _plain(text: str) -> str:
    """Escape text, so that Markdown shows it as it is."""
    entities = printable(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"[\\`*_\[\]|~$#!@]|(?<=\w):(?=[/\w])|(?<=www)\.", r"\\\g<0>", entities)


def _fenced(code: str) -> list[str]:
    fence = "```" + "`" * code.count("`")
    return [fence + "python", *map(printable, code.split("\n")), fence]


def markdown(results: Sequence[Result], note: str | None) -> str:
    lines = ["# tdcheck report", "", f"**{tally(results)}.** {_plain(note or '')}".strip(), ""]
    lines += ["| verdict | claim | scope |", "|---|---|---|"]
    for result in results:
        verdict = result.verdict if result.verdict.passes else f"**{result.verdict}**"
        lines.append(f"| {verdict} | {_plain(result.claim)} | {_plain(result.scope)} |")
    for result in (each for each in results if not each.verdict.passes):
        lines += ["", f"## {_plain(result.claim)}: {result.verdict}", ""]
        rows = [("statement", heading(result)), *account(result), ("reproduce", command_of(result))]
        lines += [f"- **{_plain(label)}:** {_plain(text)}" for label, text in rows]
        if result.definitions:
            lines += ["", *_fenced(result.definitions)]
    return "\n".join(lines) + "\n"


def junit(results: Sequence[Result], expected: bool) -> bytes:
    """With `expected`, a claim fails when it differs from its record. `unknown` is an error."""
    suite = ElementTree.Element("testsuite", name="tdcheck", tests=str(len(results)))
    counts = {"failure": 0, "error": 0}
    for result in results:
        case = ElementTree.SubElement(
            suite, "testcase", classname="tdcheck", name=printable(result.claim)
        )
        text = "\n".join(printable(f"{label}: {text}") for label, text in account(result))
        failed = [] if result.verdict.passes else [result.verdict]
        if problems := result.surprises() if expected else failed:
            kind = "error" if result.verdict is Verdict.UNKNOWN else "failure"
            counts[kind] += 1
            ElementTree.SubElement(case, kind, message=printable("; ".join(problems))).text = text
        else:
            ElementTree.SubElement(case, "system-out").text = f"{result.verdict}\n{text}"
    suite.attrib |= {"failures": str(counts["failure"]), "errors": str(counts["error"])}
    root = ElementTree.Element("testsuites")
    root.append(suite)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True) + b"\n"
