"""Proofs as theorems in LaTeX and HTML. Mathematics is typeset only from an allow-list."""

import re
from collections.abc import Callable, Sequence
from typing import TypeAlias

from latex2mathml.converter import convert

from tdcheck.checking.results import Result
from tdcheck.findings.record import MATHEMATICS
from tdcheck.model.display import escaped
from tdcheck.report.tex_text import tex_text

_GREEK = ("alpha", "beta", "gamma", "delta", "kappa", "lambda", "mu", "rho", "sigma", "tau")
_SYMBOLS = {
    **{letter: rf"\{name} " for letter, name in zip("αβγδκλμρστ", _GREEK, strict=True)},
    "≤": r"\le ", "≥": r"\ge ", "≠": r"\ne ", "−": "-", "·": r"\cdot ", "*": r"\cdot ",
    "Σ": r"\sum ", "∈": r"\in ", "→": r"\to ", "∞": r"\infty ", "…": r"\dots ", "≈": r"\approx ",
    "⌈": r"\lceil ", "⌉": r"\rceil ", "⌊": r"\lfloor ", "⌋": r"\rfloor ", "′": "'",
    "\u2062": " ",
    **{char: char for char in "0123456789 ()[]+-/=<>,.:;"},
}  # fmt: skip
_OPERATORS = ("max", "min", "log", "exp")
_BRACKETED = r"\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"  # Brackets may be three deep.
_TOKEN = re.compile(
    r"(?P<name>\((?!max|min|log|exp|floor)[A-Za-z]{2}[A-Za-z ][A-Za-z0-9 ]*(\)|: ))"
    r"|(?P<link> (and|or|if|else) )"
    rf"|(?P<word>[A-Za-z]+)|(?P<script>[_^](?P<part>{_BRACKETED}|[A-Za-z0-9]+|\w))|.",
    re.DOTALL,
)
# A paper writes βE for β·E. The dot stays before a number, and before a hypothesis that is cited.
_NEEDLESS_DOT = re.compile(r"·(?=[^\W\d]|\((?![A-Za-z]{2})[^()≤≥<>=]*\))")
_STEP = re.compile(
    r"(?!Facts)([^:.$]*(?:\$[^$]*\$[^:.$]*)?:) .*\bby (?:\$|\(|expansion|the solver)"
)
_SHORT = 60
_Typesetter: TypeAlias = Callable[[str], str]


def _latex(formula: str) -> str | None:
    """Typeset a formula of a proof's prose, or return None if it holds anything but mathematics.

    Arguments write their formulas by hand, and results are stored as text, so this must parse them.
    """
    pieces: list[str | None] = []
    scripts = ""
    for token in _TOKEN.finditer(_NEEDLESS_DOT.sub("\u2062", formula)):
        text, part = token[0], token["part"]
        kind = text[0] if part else "^" if text == "′" else ""
        if kind and (kind in scripts or not pieces):
            pieces.append("{}")  # TeX allows one of each on a symbol.
        scripts = scripts + kind if kind else ""
        if part:
            inner = _latex(part[1:-1] if part[0] == "(" else part)
            pieces.append(None if inner is None else f"{kind}{{{inner}}}")
        elif token["name"] or token["link"]:
            pieces.append(rf"\text{{{text}}}")
        elif token["word"]:
            named = rf"\{text} " if text in _OPERATORS else rf"\mathrm{{{text}}}"
            pieces.append(named if text[1:] else text)
        else:
            pieces.append(_SYMBOLS.get(text))
    return None if None in pieces else "".join(filter(None, pieces))


def _typeset(line: str, as_text: _Typesetter, as_formula: _Typesetter) -> str:
    pieces = []
    for at, piece in enumerate(MATHEMATICS.split(line)):
        formula = _latex(piece) if at % 2 and piece.strip() else None
        pieces.append(as_formula(formula) if formula else as_text(piece))
    return "".join(pieces)


def _words(result: Result) -> str:
    """Write what comes before the displayed statement."""
    title = f"{result.title.rstrip('.')}. " if result.title else ""
    if not result.objective:
        return f"{title or result.statement + '. '}This holds for {result.scope}."
    return (
        f"{title}For {result.scope}, and however ties are broken, the cost of {result.labels[0]} "
        f"({result.objective.replace('-', ' ')}) and the optimal cost, marked with a star, satisfy"
    )


def _paragraphs(
    lines: Sequence[str], as_text: _Typesetter, as_formula: _Typesetter, as_title: _Typesetter
) -> list[str]:
    """A paragraph ends with a step, unless only a short line follows."""
    paragraphs: list[list[str]] = [[]]
    for before, line in zip(("", *lines), lines, strict=False):
        if _STEP.match(before) and len(line) > _SHORT:
            paragraphs.append([])
        at = step.end(1) if (step := _STEP.match(line)) else 0
        title, rest = (_typeset(each, as_text, as_formula) for each in (line[:at], line[at:]))
        paragraphs[-1].append((title and as_title(title)) + rest)
    return ["\n".join(each) for each in paragraphs]


def theorem_in_tex(result: Result) -> str:
    """It needs amsmath, amssymb and amsthm, and an environment `theorem`."""
    paragraphs = _paragraphs(result.typeset_proof, _tex_prose, _tex_formula, r"\emph{{{}}}".format)
    return "\n".join(
        [
            r"\begin{theorem}",
            _tex_prose(_words(result)),
            *(rf"\[ {line} \]" for line in result.mathematics),
            "\\end{theorem}\n\\begin{proof}",
            "\n\n".join(paragraphs),
            r"\end{proof}",
        ]
    )


def _tex_prose(text: str) -> str:
    """Escape text, but leave out the guards that are not needed, since a manuscript is edited."""
    guarded = re.sub(r"\{\\ensuremath\{(\\\w+)\}\}", r"$\1$", tex_text(text))
    return re.sub(r"(?<=-)\{\}(?=\w)|(?<=\$)\{\}(?= )", "", guarded)


def _tex_formula(formula: str) -> str:
    return "$" + re.sub(r" +(?=[ )]|$)", "", formula) + "$"


def _breakable(formula: str) -> str:
    """A browser breaks no line within one formula, so a sum is given term by term."""
    parts, depth = [""], 0
    for piece in re.split(r"(?= \+ )", formula):
        if depth == 0 and len(parts[-1]) > 30:
            parts.append("{}")
        parts[-1] += piece
        depth += sum(map(piece.count, "({")) - sum(map(piece.count, ")}"))
    return "<wbr>".join(map(convert, parts))


def displayed_in_html(result: Result) -> str:
    lines = (convert(line, display="block") for line in result.mathematics)
    return "".join(f'<div class="math">{line}</div>' for line in lines)


def theorem_in_html(result: Result) -> str:
    lines = _paragraphs(result.typeset_proof, escaped, _breakable, "<em>{}</em>".format)
    lines[0] = f"<em>Proof.</em> {lines[0]}"
    lines[-1] += " ∎"
    return (
        f'<div class="theorem"><p><strong>Theorem.</strong> <em>{escaped(_words(result))}</em></p>'
        + displayed_in_html(result)
        + "".join(f"<p>{line}</p>" for line in lines)
        + "</div>"
    )
