"""Check each published result, and write the manual's gallery from what comes out."""

import json
import re
from pathlib import Path
from typing import Any

from benchmarks.measure import HERE, tdcheck
from tdcheck.files.catalogue import Target, published

_PAGE = HERE.parent / "docs" / "gallery.md"
_INTRODUCTION = """# Gallery

Published results, as tdcheck finds them. Each row links to a short module that stands by itself:
copy the one nearest to your problem. `tdcheck verify published` checks them all.

No source was read in full. The last column says how we know each ratio, and most details of the
algorithms are from memory. The two refutations are themselves the published results. β is 0 unless
the problem says otherwise; with p = βⱼs, time starts above 0.

"Reached" is the worst ratio that tdcheck found unaided, and `→` marks a supremum; a bound in
β_max is reached at the rates of that module's tight case. A proof is for
every n, within the premises that `verify` prints: listed numbers of machines, and in some rows
listed rates or weights. Times are of `tdcheck verify ID --fresh` on two cores.
`python -m benchmarks gallery` writes this page.

| id | problem | algorithm | published ratio | verdict | reached | seconds | source |
|---|---|---|---|---|---|---|---|
"""


def _modules() -> dict[str, Path]:
    """The file of each claim."""
    files = (HERE.parent / "properties" / "published").glob("*.py")
    texts = {file: file.read_text(encoding="utf-8") for file in files}
    return {
        target.id: file.relative_to(HERE.parent)
        for target in published()
        for file, text in texts.items()
        if f'\n    "{target.id}",\n' in text
    }


def _reached(parts: list[dict[str, Any]]) -> str:
    if shown := [each["witness"]["ratio"] for each in parts[1:] if each.get("witness")]:
        exact = ", ".join(shown)
    else:
        exact = (parts[0].get("witness") or parts[0].get("tightest") or {}).get("ratio", "")
    evidence = json.dumps(parts[0]["evidence"])
    limit = re.search(r"supremum (\S+)", evidence)
    return f"→ {limit[1]}" if limit else exact


def _row(target: Target, module: Path) -> str:
    run = tdcheck("verify", target.id, "--fresh", "--json")
    (result,) = json.loads(run.output or "")["results"]
    parts = result.get("parts") or [result]
    stated = re.match(r"(.*): (.*?) is (?:within (.*)|optimal)", target.claim.title)
    assert stated, "a title reads 'problem: algorithm is within ratio', or '… is optimal'"
    verdict = result["verdict"]
    if size := verdict == "holds" and re.search(r"n ≤ \d+", parts[0]["scope"]):
        verdict += f", {size[0]}"
    ratio = stated[3] or ("not 1" if target.claim.expected == "refuted" else "1")
    cells = [f"[{target.id}](../{module.as_posix()})", stated[1], stated[2], ratio, verdict]
    cells += [_reached(parts), f"{run.seconds:.0f}", target.claim.source]
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |\n"


def gallery() -> None:
    modules = _modules()
    rows = [_row(target, modules[target.id]) for target in published()]
    _PAGE.write_text(_INTRODUCTION + "".join(rows), encoding="utf-8")
