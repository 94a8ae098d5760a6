"""Proofs as theorems in LaTeX and HTML. Mathematics is typeset only from an allow-list."""

import re
from collections.abc import Callable, Sequence

from latex2mathml.converter import convert

from tdcheck.checking.results import Result
from tdcheck.engines.shared.record import MATHEMATICS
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
_TOKEN = re.compile(
    r"(?P<name>\((?!max|min|log|exp)[A-Za-z]{3}[A-Za-z0-9 ]*[):])|(?P<link> (and|or|if|else) )"
    r"|(?P<word>[A-Za-z]+)|(?P<script>[_^](?P<part>\((?:[^()]|\([^()]*\))*\)|[A-Za-z0-9]+|\w))|.",
    re.DOTALL,
)
# A paper writes βE for β·E. The dot stays before a number, and before a hypothesis that is cited.
_NEEDLESS_DOT = re.compile(r"·(?=[^\W\d]|\((?![A-Za-z]{3})[^()≤≥<>=]*\))")
_LABEL, _STEP = re.compile(r"[^:.]{1,50}: "), re.compile(r"[^:.]{1,50}: .*\bby ")
_SHORT = 50


def _latex(formula: str) -> str | None:
    """None if it holds anything but mathematics."""
    pieces: list[str | None] = []
    scripts = ""
    for token in _TOKEN.finditer(_NEEDLESS_DOT.sub("\u2062", formula)):
        text, part = token[0], token["part"]
        kind = text[0] if part else "^" if text == "′" else ""
        if kind and (kind in scripts or not pieces):
            pieces.append("{}")  # TeX allows one of each on a symbol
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


def _typeset(line: str, as_text: Callable[[str], str], as_formula: Callable[[str], str]) -> str:
    pieces = []
    for at, piece in enumerate(MATHEMATICS.split(line)):
        formula = _latex(piece) if at % 2 and piece.strip() else None
        pieces.append(as_formula(formula) if formula else as_text(piece))
    return "".join(pieces)


def _words(result: Result) -> str:
    """What comes before the displayed statement."""
    title = f"{result.title.rstrip('.')}. " * bool(result.title)
    if not result.objective:
        return f"{title or result.statement + '. '}This holds for {result.scope}."
    return (
        f"{title}For {result.scope}, and however ties are broken, the {result.objective} of "
        f"{result.labels[0]} and the optimum, marked with a star, satisfy"
    )


def _paragraphs(lines: Sequence[str]) -> list[list[str]]:
    """Prose that follows a step begins a new part of the argument."""
    paragraphs: list[list[str]] = [[]]
    for before, line in zip(("", *lines), lines, strict=False):
        if _STEP.match(before) and not _LABEL.match(line) and len(line) > _SHORT:
            paragraphs.append([])
        paragraphs[-1].append(line)
    return paragraphs


def theorem_in_tex(result: Result) -> str:
    """It needs amsmath, amssymb and amsthm, and an environment `theorem`."""
    paragraphs = (
        "\n".join(_typeset(line, _tex_prose, _tex_formula) for line in each)
        for each in _paragraphs(result.typeset_proof)
    )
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
    """Without the guards that are not needed, since a manuscript is edited."""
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


def theorem_in_html(result: Result) -> str:
    lines = [_typeset(line, escaped, _breakable) for line in result.typeset_proof]
    lines[0] = f"<em>Proof.</em> {lines[0]}"
    lines[-1] += " ∎"
    displayed = (convert(line, display="block") for line in result.mathematics)
    return (
        f'<div class="theorem"><p><strong>Theorem.</strong> <em>{escaped(_words(result))}</em></p>'
        + "".join(f'<div class="math">{line}</div>' for line in displayed)
        + "".join(f"<p>{line}</p>" for line in lines)
        + "</div>"
    )
