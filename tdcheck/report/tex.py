"""The report as LaTeX. Its tables and charts need only the tikz package and its patterns."""

import unicodedata
from collections.abc import Iterator, Sequence

from tdcheck.checking.results import Result
from tdcheck.claims.witness import Witness
from tdcheck.model.display import cell_text, printable
from tdcheck.pictures.layout import Chart
from tdcheck.report.text import command_of, facts, heading, pointers, tally

_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,graphicx,tikz}
\usetikzlibrary{patterns}
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\sloppy
% Shrinks what is wider than the page.
\newcommand{\fitted}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
\begin{document}"""

_MATH = {
    "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≈": r"\approx", "∈": r"\in", "∪": r"\cup",
    "·": r"\cdot", "′": "'", "²": "^2", "ℓ": r"\ell", "−": "-", "<": "<", ">": ">", "|": "|",
    "\\": r"\backslash", "~": r"\sim", "Σ": r"\Sigma", "Ω": r"\Omega", "α": r"\alpha",
    "β": r"\beta", "γ": r"\gamma", "ε": r"\varepsilon", "π": r"\pi", "ρ": r"\rho", "ω": r"\omega",
}  # fmt: skip
_TEXT = {
    "^": r"\^{}", "–": "--", "—": "---", "…": r"\dots{}", "ß": r"\ss{}", "-": "-{}", '"': "''",
    "`": r"\`{}", "[": "{[}", "]": "{]}", "*": "{*}",
    **{char: f"\\{char}" for char in "#$%&_{}"},
}  # fmt: skip
_ACCENTS = {
    "\u0300": "`",
    "\u0301": "'",
    "\u0302": "^",
    "\u0303": "~",
    "\u0308": '"',
    "\u0327": "c",
}
_WIDTH, _ROW = 14.0, 0.42  # centimetres
_MAX_JOBS = 40


def _character(char: str) -> str:
    if char in _MATH:
        return f"${_MATH[char]}${{}}"
    if char in _TEXT or char.isascii():
        return _TEXT.get(char, char)
    parts = unicodedata.normalize("NFD", char)
    if parts[0].isascii() and parts[0].isalpha() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"{{[}}U+{ord(char):04X}{{]}}"


def _text(value: object) -> str:
    return "".join(map(_character, printable(cell_text(value))))


def tex(results: Sequence[Result], note: str | None) -> str:
    lines = [_PREAMBLE, r"\section*{tdcheck report}", _text(f"{tally(results)}. {note or ''}")]
    for result in results:
        lines += [rf"\subsection*{{{_text(result.claim)}: {result.verdict}}}", *_body(result)]
        rows = [*pointers(result), ("reproduce", command_of(result))]
        lines += [_row(*row) for row in rows if row[0] != "reading"]
        for part in result.parts:
            lines += [rf"\subsubsection*{{{_text(part.claim)}: {part.verdict}}}", *_body(part)]
    return "\n\n".join([*lines, r"\end{document}"]) + "\n"


def _row(label: str, text: str) -> str:
    return rf"\emph{{{_text(label)}:}} {_text(text)}"


def _body(result: Result) -> Iterator[str]:
    yield _text(heading(result))
    yield from (rf"\fitted{{$\displaystyle {line}$}}" for line in result.mathematics)
    yield "\\\\\n".join(_row(*row) for row in facts(result))
    if result.witness and not result.parts:
        yield from _witness(result.witness, result.labels)


def _witness(witness: Witness, labels: Sequence[str]) -> Iterator[str]:
    if witness.values:
        yield _text(witness.values_text())
    if witness.instance is None or witness.size > _MAX_JOBS:
        return
    header, rows = witness.table(labels)
    head, *body = (" & ".join(map(_text, row)) + r" \\" for row in [list(header), *rows])
    opening = rf"\begin{{tabular}}{{l{'r' * (len(header) - 1)}}}"
    yield "\n".join(
        [r"\fitted{%", opening, r"\hline", head, r"\hline", *body, r"\hline\end{tabular}}"]
    )
    yield "\n".join(_tikz(witness.chart(labels)))


def _tikz(chart: Chart) -> Iterator[str]:
    yield rf"\begin{{tikzpicture}}[x={_WIDTH}cm, y=-{_ROW}cm, font=\footnotesize]"
    row = 0.0
    for panel in chart.panels:
        yield rf"\node[anchor=west, inner xsep=0] at (0,{row}) {{{_text(panel.title)}}};"
        for bar in panel.bars:
            row += 1
            top, bottom = f"{row - 0.35:.2f}", f"{row + 0.35:.2f}"
            spans = (
                (r"\fill[pattern=dots]", bar.free, bar.start),
                (r"\draw[fill=black!65]", bar.start, bar.middle),
                (r"\draw[pattern=north east lines]", bar.middle, bar.end),
            )
            for command, left, right in spans:
                if right > left:
                    yield f"{command} ({left:.4f},{top}) rectangle ({right:.4f},{bottom});"
            yield rf"\node[left=3pt] at (0,{row}) {{{_text(bar.name)}}};"
            release = rf"({bar.release:.4f},{row}) node {{$\triangleright$}}"
            yield rf"\draw[dotted] {release} -- ({bar.start:.4f},{row});"
        row += 1.5
    yield rf"\draw[->] (0,{row - 0.5}) -- (1.03,{row - 0.5});"
    for at, label in chart.ticks:
        yield rf"\draw ({at:.4f},{row - 0.5}) -- ++(0,0.2) node[below] {{{_text(label)}}};"
    key = r"$\triangleright$ release, solid $\alpha$, hatched $\beta s$, dots idle"
    yield rf"\node at (0.5,{row + 1.5}) {{{chart.axis_label}; {key}}};"
    yield r"\end{tikzpicture}"
